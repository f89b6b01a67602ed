// The driver's page. phone_pages.py describes the data. The map's unit is a metre.
const LEAST_VIEW_M = 200, FOLLOWING_VIEW_M = 240, FAR_M_PER_PIXEL = 2.5, WORST_ACCURACY_M = 60;
const REST_HOURS = 6, LONGEST_SHIFT_HOURS = 14;
const map = byId("map"), whole = map.getAttribute("viewBox");
const rows = [...document.querySelectorAll("li.step")], lines = [...document.querySelectorAll("path.step")];
const pathOf = line => line.getAttribute("d").match(/-?\d+/g).map(Number);
const lengthsM = lines.map(line => line.getTotalLength());
const startsM = lengthsM.reduce((starts, length) => [...starts, starts.at(-1) + length], [0]);
let reached = 0, follow = null, watch = null, truck = null, wakeLock = null;

// A night shift runs over midnight, so a new day is told by the time that has passed.
function isOfEarlierShift(time, hours = LONGEST_SHIFT_HOURS) {
  return Date.now() - time > hours * 3600e3;
}

function look(view) {
  map.setAttribute("viewBox", view);
  const screen = map.getScreenCTM(), perPixel = 1 / screen.a, frame = map.getBoundingClientRect();
  map.style.setProperty("--px", `${perPixel}px`);
  map.classList.toggle("far", perPixel > FAR_M_PER_PIXEL);
  // Each name is written where it fits on its street, and covers no other. The step's own numbers come first.
  const taken = [];
  for (const name of [...map.querySelectorAll("#houses .name"), ...map.querySelectorAll("#names .name")]) {
    const spot = new DOMPoint(name.getAttribute("x"), name.getAttribute("y")).matrixTransform(screen);
    const isInside = spot.x > frame.left && spot.x < frame.right && spot.y > frame.top && spot.y < frame.bottom;
    const fits = !name.dataset.room || name.dataset.room / perPixel > 4 * name.textContent.length;
    const gap = other => Math.hypot(other.spot.x - spot.x, other.spot.y - spot.y);
    const isFree = () => !taken.some(other => gap(other) < (other.text === name.textContent ? 200 : name.dataset.room ? 45 : 22));
    const isShown = isInside && fits && isFree();
    name.style.display = isShown ? "inline" : "none";
    if (isShown) taken.push({ spot, text: name.textContent });
  }
  const line = lines[reached], length = lengthsM[reached];
  const [before, end] = [Math.max(length - 4, 0), length].map(along => line.getPointAtLength(along));
  const degrees = Math.atan2(end.y - before.y, end.x - before.x) * 180 / Math.PI;
  byId("arrow").setAttribute("d", length ? "M10 0L-12 11V-11Z" : "");
  byId("arrow").setAttribute("transform", `translate(${end.x} ${end.y}) rotate(${degrees}) scale(${perPixel})`);
}

function lookAtStep() {
  if (truck) return look([truck[0] - FOLLOWING_VIEW_M / 2, truck[1] - FOLLOWING_VIEW_M / 2, FOLLOWING_VIEW_M, FOLLOWING_VIEW_M].join(" "));
  const places = [...pathOf(lines[reached]), ...data.steps[reached].stops.flatMap(stop => stop.slice(0, 2))];
  const [[left, width], [top, height]] = [0, 1].map(axis => {
    const values = places.filter((_, at) => at % 2 === axis), low = Math.min(...values), high = Math.max(...values);
    const size = Math.max(LEAST_VIEW_M, 1.3 * (high - low));
    return [(low + high - size) / 2, size];
  });
  look([left, top, width, height].join(" "));
}

function drawHouses() {
  const houses = byId("houses");
  houses.textContent = "";
  for (const stop of data.steps[reached].stops) {
    const [x, y, label] = stop, kind = markOf(stop) ? "marked" : stop[6] ? "noted" : "house";
    draw(houses, "path", { class: kind, d: `M${x} ${y}h0.01` });
    if (label) draw(houses, "text", { class: "name number", x, y, dy: "-0.7em" }, label);
  }
  lookAtStep();
}

function go(index) {
  reached = Math.max(0, Math.min(index, rows.length - 1));
  rows.forEach((row, at) => {
    row.classList.toggle("now", at === reached);
    for (const part of [row, lines[at]]) part.classList.toggle("done", at < reached);
  });
  byId("instruction").replaceChildren(...[...rows[reached].querySelector("span").childNodes].map(part => part.cloneNode(true)));
  const next = rows[reached + 1]?.querySelector("span").firstChild.textContent;
  byId("then").textContent = next ? filled(data.words.then, { instruction: next }) : "";
  byId("street").textContent = data.steps[reached].street;
  byId("mark").disabled = !nearStops().length;
  for (const id of ["now", "now-core"]) byId(id).setAttribute("d", lines[reached].getAttribute("d"));
  drawHouses();
  remember(data.key, { reached, time: Date.now() });
}

// The truck is often round the corner before the driver can tap, so those of the last step that collects count too.
function nearStops() {
  const before = data.steps.slice(0, reached).findLast(step => step.stops.length);
  return [...data.steps[reached].stops, ...(before ? before.stops : [])];
}

// The driver knows best: the truck is followed on from a step that they choose.
function goByHand(index) {
  truck = null;
  go(index);
  follow = routeFollower(lines.flatMap(pathOf), startsM[reached]);
}

function onMap(longitude, latitude) {
  const [east, north] = [longitude - data.lonLat[0], latitude - data.lonLat[1]];
  const terms = [1, east, north, east * east, east * north, north * north];
  return data.toMap.map(factors => factors.reduce((sum, factor, at) => sum + factor * terms[at], 0));
}

function moveTruck({ coords }) {
  if (coords.accuracy > WORST_ACCURACY_M) return;
  truck = onMap(coords.longitude, coords.latitude);
  const { alongM, isOff } = follow(...truck);
  byId("truck").setAttribute("d", `M${truck.join(" ")}h0.01`);
  warn(isOff ? data.words.off : "");
  // A tip, the break and the end have no length, and are shown while the truck is at their place.
  const standing = lengthsM.findIndex((length, at) => !length && at >= reached && Math.abs(startsM[at] - alongM) <= LEAST_MOVE_M);
  const driving = startsM.findLastIndex((startM, at) => startM <= alongM && at < rows.length);
  const step = standing >= 0 ? standing : driving;
  // Noise must not take the page back over a corner.
  if (step > reached || (step < reached && startsM[reached] - alongM > OFF_ROUTE_M)) go(step);
  else lookAtStep();
}

function warn(text) {
  if (byId("warning").textContent !== text) byId("warning").textContent = text;
}

async function setFollowing(isOn) {
  byId("follow").setAttribute("aria-pressed", isOn);
  remember("following", isOn);
  if (watch !== null) navigator.geolocation.clearWatch(watch);
  watch = truck = null;
  byId("truck").setAttribute("d", "");
  warn("");
  wakeLock?.release();
  if (!isOn) return;
  watch = navigator.geolocation.watchPosition(moveTruck, () => warn(data.words.lost), { enableHighAccuracy: true });
  wakeLock = await navigator.wakeLock?.request("screen").catch(() => null);
}

function resume() {
  const kept = remembered(data.key), isNewDay = kept && isOfEarlierShift(kept.time, REST_HOURS);
  forgetSentMarks();
  if (!follow || isNewDay) goByHand(kept && !isNewDay ? kept.reached : 0);
  if (isNewDay) scrollTo(0, 0);
  if (!kept || isNewDay) look(whole);
  if (navigator.geolocation && remembered("following")) setFollowing(true);
}

rows.forEach((row, at) => row.addEventListener("click", () => {
  goByHand(at);
  byId("top").scrollIntoView();
}));
byId("back").onclick = () => goByHand(reached - 1);
byId("next").onclick = () => goByHand(reached + 1);
byId("whole").onclick = () => (map.getAttribute("viewBox") === whole ? lookAtStep() : look(whole));
byId("follow").onclick = () => setFollowing(watch === null);
byId("follow").hidden = !navigator.geolocation;
byId("mark").onclick = () => askForMarks(nearStops(), drawHouses);
byId("send").onclick = sendMarks;
for (const part of document.querySelectorAll("nav")) part.hidden = false;
document.addEventListener("visibilitychange", () => document.hidden || resume());
resume();
keepOffline();
