// A small map of the walk from an address to the point at which the truck stops.
function drawWalk(map, lines, [homeX, homeY], [truckX, truckY], words) {
  const height = Math.max(140, 1.9 * Math.abs(homeY - truckY), 1.4 * Math.abs(homeX - truckX)), width = 1.5 * height;
  const left = (homeX + truckX - width) / 2, top = (homeY + truckY - height) / 2, unit = width / 330;
  const isInside = (x, y, rim) => x > left + rim && x < left + width - rim && y > top + rim && y < top + height - rim;
  map.setAttribute("viewBox", [left, top, width, height].join(" "));
  map.setAttribute("aria-label", words.map);
  map.style.setProperty("--px", `${unit}px`);
  const taken = [[homeX, homeY], [truckX, truckY]], labels = new Map();
  for (const [name, path] of lines) {
    const xs = path.filter((_, at) => at % 2 === 0), ys = path.filter((_, at) => at % 2);
    if (Math.max(...xs) < left || Math.min(...xs) > left + width || Math.max(...ys) < top || Math.min(...ys) > top + height) continue;
    draw(map, "path", { class: "street", d: `M${path.join(" ")}` });
    for (let at = 1; at < xs.length && name && !labels.has(name); at++) {
      const x = (xs[at - 1] + xs[at]) / 2, y = (ys[at - 1] + ys[at]) / 2;
      if (isInside(x, y, 30 * unit) && taken.every(([otherX, otherY]) => Math.hypot(x - otherX, y - otherY) > 55 * unit)) {
        const degrees = Math.atan((ys[at] - ys[at - 1]) / (xs[at] - xs[at - 1] || 1e-6)) * 180 / Math.PI;
        labels.set(name, { x, y, dy: "0.35em", transform: `rotate(${degrees} ${x} ${y})` });
        taken.push([x, y]);
      }
    }
  }
  labels.forEach((place, name) => draw(map, "text", place, name));
  draw(map, "path", { class: "walk", d: `M${homeX} ${homeY}L${truckX} ${truckY}` });
  const isHomeAbove = homeY < truckY;
  for (const [kind, x, y, isAbove] of [["home", homeX, homeY, isHomeAbove], ["truck", truckX, truckY, !isHomeAbove]]) {
    draw(map, "path", { class: kind, d: `M${x} ${y}h0.01` });
    draw(map, "text", { class: "place", x, y, dy: isAbove ? "-1em" : "1.7em" }, words[kind]);
  }
}
