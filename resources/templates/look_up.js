"use strict";
// look_up_page.py describes the data. Whatever comes from it is set as text, never as HTML.
const MOST_MATCHES = 12, NEXT_DAYS = 6, DAY_MINUTES = 1440;
const [data, words] = ["data", "words"].map(id => JSON.parse(document.getElementById(id).textContent));
const [search, statusLine, matches, answer] = ["search", "status", "matches", "answer"].map(id => document.getElementById(id));
const language = document.documentElement.lang;

const say = (key, ...parts) => words[key].replace(/\{(\d)\}/g, (_, index) => parts[index]);
const plain = text => text.normalize("NFKD").replace(/\p{M}|['’]/gu, "").toLowerCase().replace(/ß/g, "ss")
  .replace(/[^\p{L}\p{N}]+/gu, " ").trim();

function add(parent, tag, text = "", className = "") {
  return parent.appendChild(Object.assign(document.createElement(tag), { textContent: text, className }));
}

function titleOf([text, street]) {
  const name = data.streets[street];
  return plain(text).includes(plain(name)) ? text : [text, name].filter(Boolean).join(", ");
}

let entries;
function allEntries() {
  const streets = data.streets.map(name => ({ title: name, isStreet: true, addresses: [] }));
  data.addresses.forEach(address => streets[address[1]].addresses.push(address));
  // A point without an address is found through its street.
  const addresses = data.addresses.filter(address => address[0]).map(address => ({ title: titleOf(address), addresses: [address] }));
  return [...streets, ...addresses].filter(entry => entry.title).map(entry => ({ ...entry, key: ` ${plain(entry.title)} ` }));
}

// A whole word fits best, then a word's beginning. A number never matches in the middle of another.
function misfit(key, word) {
  if (key.includes(` ${word} `)) return 0;
  if (key.includes(` ${word}`)) return 1;
  if (key.includes(word) && !/^\d/.test(word)) return 2;
  // "street" finds "St".
  return key.split(" ").some(own => /^\D{2,}$/.test(own) && word.length > own.length && word[0] === own[0]
    && (word.startsWith(own) || (own.length === 2 && word.endsWith(own[1])))) ? 3 : Infinity;
}

function find(text) {
  entries = entries || allEntries();
  const typed = plain(text).split(" ").filter(Boolean), found = [];
  for (const entry of typed.length ? entries : []) {
    let total = 0;
    for (const word of typed) if ((total += misfit(entry.key, word)) === Infinity) break;
    if (total < Infinity) found.push([total, entry]);
  }
  return found.sort((one, other) => one[0] - other[0]).map(pair => pair[1]);
}

function listMatches() {
  const found = find(search.value);
  matches.textContent = answer.textContent = "";
  statusLine.textContent = !search.value.trim() ? "" : !found.length ? say("none")
    : found.length > MOST_MATCHES ? say("many", MOST_MATCHES, found.length.toLocaleString(language)) : say("found", found.length);
  for (const entry of found.slice(0, MOST_MATCHES)) {
    add(add(matches, "li"), "button", entry.isStreet ? say("street", entry.title) : entry.title).onclick = () => show(entry);
  }
}

function clock(minute) {
  const text = [Math.floor(minute / 60) % 24, minute % 60].map(part => String(part).padStart(2, "0")).join(":");
  return minute < DAY_MINUTES ? text : say("after midnight", text);
}

// One line for each shift. A street has the span of its own visits, and an address may have an alternative.
function timeLines(addresses, streamDay) {
  return data.shifts.flatMap((name, shift) => {
    const visits = addresses.flatMap(address => address[3])
      .filter(visit => visit[0] === streamDay && visit[1] === shift && (addresses.length === 1 || visit.length === 3));
    if (!visits.length) return [];
    const minutes = visits.map(visit => visit[2]).sort((one, other) => one - other), last = minutes[minutes.length - 1];
    let text = minutes[0] === last ? say("about", clock(last)) : say("between", clock(minutes[0]), clock(last));
    if (visits[0].length > 3) text = say("elsewhere", text, titleOf(data.addresses[visits[0][3]]), visits[0][4]);
    return [data.shifts.length > 1 ? `${name}: ${text}` : text];
  });
}

function showSchedule(schedule, addresses) {
  const now = new Date(), dateOf = iso => new Date(`${iso}T00:00`);
  const today = new Date(now.getFullYear(), now.getMonth(), now.getDate());
  const days = [...new Set(schedule.dates.map(([iso]) => iso))].filter(iso => dateOf(iso) >= today).slice(0, NEXT_DAYS);
  const list = add(answer, "ol");
  for (const day of days) {
    const item = add(list, "li"), dates = schedule.dates.filter(([iso]) => iso === day);
    add(item, "time", dateOf(day).toLocaleDateString(language, { weekday: "long", day: "numeric", month: "long" })).dateTime = day;
    if (dates[0][2]) add(item, "p", dates[0][2], "moved");
    for (const [, streamDay] of dates.filter(date => date[1] >= 0)) {
      const lines = timeLines(addresses, streamDay);
      lines.forEach(line => add(item, "p", `${schedule.streams[streamDay]}, ${line}`));
    }
  }
  add(answer, "p", say(days.length ? "times" : "over"), "note");
  for (const kind of data.links) add(answer, "a", say(kind)).href = `${schedule.file}.${kind}`;
}

function show(entry) {
  matches.textContent = answer.textContent = statusLine.textContent = "";
  const heading = add(answer, "h2", entry.title), schedules = [...new Set(entry.addresses.map(address => address[2]))];
  if (schedules.length > 1) add(answer, "p", say("several"));
  for (const index of schedules.sort((one, other) => one - other)) {
    const addresses = entry.addresses.filter(address => address[2] === index);
    if (index < 0) add(answer, "p", say("unserved"));
    else add(answer, "h3", say("calendar", data.schedules[index].name));
    const examples = addresses.map(address => address[0]).filter(Boolean).slice(0, 4).join("; ");
    if (schedules.length > 1 && examples) add(answer, "p", say("such as", examples), "note");
    if (index >= 0) showSchedule(data.schedules[index], addresses);
  }
  heading.tabIndex = -1;
  heading.focus();
}

search.oninput = listMatches;
search.form.onsubmit = event => {
  event.preventDefault();
  listMatches();
  if (matches.firstChild) matches.querySelector("button").click();
};
document.onkeydown = event => {
  const stops = [search, ...matches.querySelectorAll("button")], at = stops.indexOf(document.activeElement);
  const next = event.key === "Escape" ? search : at < 0 ? null : stops[at + ({ ArrowDown: 1, ArrowUp: -1 }[event.key] || NaN)];
  if (next) {
    event.preventDefault();
    next.focus();
  }
};
