// What the pages share. Whatever comes from the town's data is set as text, never as HTML.
const byId = id => document.getElementById(id);
const filled = (text, gaps = {}) => text.replace(/\{(\w+)\}/g, (whole, name) => gaps[name] ?? whole);

function add(parent, tag, text = "", className = "") {
  return parent.appendChild(Object.assign(document.createElement(tag), { textContent: text, className }));
}

function draw(parent, tag, attributes, text = "") {
  const shape = parent.appendChild(document.createElementNS(parent.namespaceURI, tag));
  for (const [name, value] of Object.entries(attributes)) shape.setAttribute(name, value);
  shape.textContent = text;
  return shape;
}

function isoDate(moment) {
  return [moment.getFullYear(), moment.getMonth() + 1, moment.getDate()].map(part => String(part).padStart(2, "0")).join("-");
}

// Some phones keep nothing for a page that was opened from a file.
function remembered(key) {
  try { return JSON.parse(localStorage.getItem(`waste-router-${key}`)); } catch { return null; }
}

function remember(key, value) {
  try { localStorage.setItem(`waste-router-${key}`, JSON.stringify(value)); } catch { /* As above. */ }
}

function download(file) {
  Object.assign(document.createElement("a"), { href: URL.createObjectURL(file), download: file.name }).click();
}
