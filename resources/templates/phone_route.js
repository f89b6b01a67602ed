// The map follows the step that the driver has reached, and the phone remembers which that is.
"use strict";
const LEAST_VIEW_M = 320;
const FAR_M_PER_PIXEL = 2.5;
const map = document.querySelector("svg");
const whole = map.getAttribute("viewBox");
const rows = [...document.querySelectorAll("li.step")];
const lines = [...document.querySelectorAll("path.step")];
const key = "waste-router-" + document.body.dataset.key;
let reached = -1;

function look(view) {
  map.setAttribute("viewBox", view);
  const perPixel = 1 / map.getScreenCTM().a;
  map.style.setProperty("--px", perPixel + "px");
  map.classList.toggle("far", perPixel > FAR_M_PER_PIXEL);
  // Each name is written where it fits on its street, and covers no other.
  const frame = map.getBoundingClientRect();
  const taken = [];
  for (const name of document.querySelectorAll(".name")) {
    const spot = new DOMPoint(name.getAttribute("x"), name.getAttribute("y")).matrixTransform(map.getScreenCTM());
    const isInside = spot.x > frame.left && spot.x < frame.right && spot.y > frame.top && spot.y < frame.bottom;
    const fits = !name.dataset.room || name.dataset.room / perPixel > 4 * name.textContent.length;
    const gap = (other) => Math.hypot(other.spot.x - spot.x, other.spot.y - spot.y);
    const room = name.dataset.room ? 45 : 22;
    const isFree = !taken.some((other) => gap(other) < (other.text === name.textContent ? 200 : room));
    name.style.display = isInside && fits && isFree ? "inline" : "none";
    if (isInside && fits && isFree) taken.push({ spot, text: name.textContent });
  }
  return perPixel;
}

function go(index) {
  reached = Math.max(0, Math.min(index, rows.length - 1));
  rows.forEach((row, at) => {
    row.classList.toggle("now", at === reached);
    for (const own of [row, lines[at]]) own.classList.toggle("done", at < reached);
  });
  const line = lines[reached];
  const box = line.getBBox();
  const side = Math.max(LEAST_VIEW_M, 1.3 * box.width, 1.3 * box.height);
  const perPixel = look([box.x + (box.width - side) / 2, box.y + (box.height - side) / 2, side, side].join(" "));
  for (const id of ["now", "now-core"]) document.getElementById(id).setAttribute("d", line.getAttribute("d"));
  const length = line.getTotalLength();
  const [before, end] = [Math.max(length - 4, 0), length].map((along) => line.getPointAtLength(along));
  const degrees = (Math.atan2(end.y - before.y, end.x - before.x) * 180) / Math.PI;
  const arrow = document.getElementById("arrow");
  arrow.setAttribute("d", length ? "M10 0L-12 11V-11Z" : "");
  arrow.setAttribute("transform", `translate(${end.x} ${end.y}) rotate(${degrees}) scale(${perPixel})`);
  rows[reached].scrollIntoView();
  try {
    localStorage.setItem(key, reached);
  } catch {
    // Some phones keep nothing for a page that was opened from a file.
  }
}

rows.forEach((row, at) => row.addEventListener("click", () => go(at)));
document.getElementById("back").addEventListener("click", () => go(reached - 1));
document.getElementById("next").addEventListener("click", () => go(reached + 1));
document.getElementById("whole").addEventListener("click", () => look(whole));
document.querySelector("nav").hidden = false;
look(whole);
try {
  if (localStorage.getItem(key) !== null) go(Number(localStorage.getItem(key)));
} catch {
  // As above.
}
