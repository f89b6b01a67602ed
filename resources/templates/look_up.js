// The look-up page. look_up_page.py describes the data. What it shows follows from its link: #address=…&language=….
const MOST_MATCHES = 12, MOST_NAMED = 40, NEXT_DAYS = 6, DAY_MINUTES = 1440;
const LATE_MINUTES = 30;  // A collection is shown as the next for so long after its time.
const data = JSON.parse(byId("data").textContent);
const [search, statusLine, matches, answer] = ["search", "status", "matches", "answer"].map(byId);
let language = data.languages[0], shown = null, notice = "";

const say = (key, gaps) => filled(language.words[key], gaps);
const momentOf = (iso, minute = 0) => new Date(iso.slice(0, 4), iso.slice(5, 7) - 1, iso.slice(8), 0, minute);

// An address that names no street is shown with the one that it is served from.
function titleOf([text, street, , , namesStreet]) {
  return namesStreet ? text : [text, data.streets[street]].filter(Boolean).join(", ");
}

function allEntries() {
  const entries = new Map();
  function enter(key, entry, address) {
    if (!entries.has(key)) entries.set(key, { ...entry, key, addresses: [] });
    entries.get(key).addresses.push(address);
  }
  for (const address of data.addresses) {
    const [text, street] = address, name = data.streets[street], title = titleOf(address);
    if (name) enter(`${name}*`, { title: name, text: name, isStreet: true }, address);
    // A number alone is searched with its street. A point without an address is found only through its street.
    if (text) enter(title, { title, text: /\p{L}{2}/u.test(text) ? text : title }, address);
  }
  return entries;
}

const entries = allEntries(), find = addressSearch([...entries.values()]);

function listMatches() {
  const found = find(search.value), count = found.length.toLocaleString(language.locale);
  matches.textContent = answer.textContent = "";
  shown = null;
  if (!found.length) statusLine.textContent = search.value.trim() ? say("none") : "";
  else statusLine.textContent = say(found.length > MOST_MATCHES ? "many" : "found", { shown: MOST_MATCHES, count });
  for (const { entry } of found.slice(0, MOST_MATCHES)) {
    const title = entry.isStreet ? say("street", { street: entry.title }) : entry.title;
    add(add(matches, "li"), "button", title).onclick = () => choose(entry, "");
  }
  return found;
}

// Enter opens an address only if it has the number that was typed, and says so if anything else differs.
function openBest() {
  const [best, second] = listMatches(), typed = search.value.trim();
  if (!best) return;
  const isClear = best.hasItsNumbers && (!second || second.misfit - best.misfit > 0.05 || best.isExact);
  if (isClear) return choose(best.entry, best.isExact ? "" : typed);
  if (!best.hasItsNumbers) statusLine.textContent = say("inexact", { typed });
}

function clock(minute) {
  const time = momentOf("2001-01-01", minute).toLocaleTimeString(language.locale, { timeStyle: "short" });
  return minute < DAY_MINUTES ? time : say("after midnight", { time });
}

// One for each shift. A street has the span of its own visits, and an address may have an alternative.
function timesOf(addresses, schedule, streamDay) {
  const ofDay = addresses.flatMap(address => address[3].map(visit => [...visit.slice(0, 3), visit[3], visit[4], address]));
  return language.shifts.flatMap((shiftName, shift) => {
    const inShift = ofDay.filter(visit => visit[0] === streamDay && visit[1] === shift);
    const atHome = inShift.filter(visit => visit[3] === undefined);
    const visits = atHome.length || shown.isStreet ? atHome : inShift.slice(0, 1);
    if (!visits.length) return [];
    const minutes = visits.map(visit => visit[2]).sort((one, other) => one - other), first = minutes[0], last = minutes.at(-1);
    const [, , , other, length, home] = visits[0], place = other === undefined ? home : data.addresses[other];
    let time = first === last ? say("about", { time: clock(last) }) : say("between", { start: clock(first), end: clock(last) });
    if (place !== home) {
      const walk = `${length.toLocaleString(language.locale)} ${say("step")}`;
      time = say("elsewhere", { time, address: titleOf(place), walk });
    }
    const what = [language.schedules[schedule].streams[streamDay], ...(language.shifts.length > 1 ? [shiftName] : [])].join(", ");
    return [{ text: `${what}: ${time}`, what, first, last, shift, streamDay, home, place }];
  }).sort((one, other) => one.first - other.first);
}

// Each date of a schedule, with its `note` and its `times`.
function datesOf(schedule, addresses) {
  const times = language.schedules[schedule].streams.map((_, streamDay) => timesOf(addresses, schedule, streamDay));
  const dates = new Map();
  data.schedules[schedule].dates.forEach(([iso, streamDay, uid], at) => {
    if (!dates.has(iso)) dates.set(iso, { iso, note: "", times: [] });
    dates.get(iso).note ||= language.schedules[schedule].notes[at];
    dates.get(iso).times.push(...(times[streamDay] || []).map(time => ({ ...time, uid })));
  });
  return data.year ? [...dates.values()] : [{ times: times.flat() }];
}

function showDate(list, { iso, note, times }, now) {
  const item = add(list, "li"), head = add(item, "p", iso ? "" : say("daily"), "day");
  if (iso) {
    const daysAhead = Math.round((momentOf(iso) - momentOf(isoDate(now))) / 864e5);
    const nearness = { "-1": "tonight", 0: "today", 1: "tomorrow" }[daysAhead];
    if (nearness) head.append(add(head, "mark", say(nearness)), " ");
    const year = iso.startsWith(now.getFullYear()) ? undefined : "numeric";
    const text = momentOf(iso).toLocaleDateString(language.locale, { weekday: "long", day: "numeric", month: "long", year });
    add(head, "time", text).dateTime = iso;
  }
  if (note) add(item, "p", note, "moved");
  for (const time of times) add(item, "p", time.text);
}

function showSchedule(schedule, addresses) {
  const now = new Date(), today = isoDate(now), all = datesOf(schedule, addresses);
  const isAhead = (iso, time) => !iso || momentOf(iso, time.last + LATE_MINUTES) >= now;
  const ahead = all.map(date => ({ ...date, times: date.times.filter(time => isAhead(date.iso, time)), had: date.times.length }))
    .filter(date => date.times.length || (!date.had && date.iso >= today)).slice(0, NEXT_DAYS);
  const list = add(answer, "ol");
  for (const date of ahead) showDate(list, date, now);
  for (const time of all.find(date => date.iso === today)?.times || []) {
    if (!isAhead(today, time)) add(answer, "p", say("past", { collection: time.text }), "note");
  }
  add(answer, "p", say(ahead.length ? "times" : "over"), "note");
  const walks = new Map(ahead.flatMap(date => date.times).filter(time => time.place !== time.home).map(time => [time.place, time]));
  for (const { home, place, what } of walks.values()) {
    const figure = answer.appendChild(byId("walk").content.firstElementChild.cloneNode(true));
    const places = [home, place].map(address => data.map.places[data.addresses.indexOf(address)]);
    drawWalk(figure.querySelector("svg"), data.map.lines, ...places, language.words);
    figure.querySelector("figcaption").textContent = `${what}: ${titleOf(place)}`;
  }
  if (data.year && !shown.isStreet) add(answer, "button", say("mine"), "link").onclick = () => download(myCalendar(schedule, all));
  for (const kind of data.links) add(answer, "a", say(kind)).href = `${language.schedules[schedule].file}.${kind}`;
}

// A shift's event keeps its ID when its date or its time changes.
function myCalendar(schedule, dates) {
  const { cancelled, sequence } = data.schedules[schedule], place = encodeURIComponent(shown.title).replace(/%/g, "");
  const uidOf = (uid, shift) => `${uid}-${shift}-${place}`, events = new Map();
  for (const [iso, uid] of cancelled) {
    language.shifts.forEach((_, shift) => events.set(uidOf(uid, shift), { start: momentOf(iso), summary: say("cancelled"), isCancelled: true }));
  }
  for (const { iso, note, times } of dates) {
    for (const time of times) {
      const together = times.filter(other => other.uid === time.uid && other.shift === time.shift);
      events.set(uidOf(time.uid, time.shift), {
        start: momentOf(iso, Math.min(...together.map(other => other.first))),
        summary: together.map(other => other.what).join("; "),
        description: [note, ...together.map(other => other.text)].filter(Boolean).join(". "),
        location: [...new Set(together.map(other => titleOf(other.place)))].join("; "),
      });
    }
  }
  return calendarFile(`${language.heading}: ${shown.title}`, sequence, [...events].map(([uid, event]) => ({ ...event, uid })));
}

function showAnswer() {
  matches.textContent = answer.textContent = statusLine.textContent = "";
  if (!shown) return;
  if (notice) add(answer, "p", say("nearest", { typed: notice }), "notice");
  add(answer, "h2", shown.title).tabIndex = -1;
  const schedules = [...new Set(shown.addresses.map(address => address[2]))].sort((one, other) => (one >>> 0) - (other >>> 0));
  if (schedules.length > 1) add(answer, "p", say(shown.isStreet ? "several" : "shared"), "notice");
  else if (shown.isStreet && shown.addresses.length > 1) add(answer, "p", say("exact"), "note");
  for (const schedule of schedules) {
    const addresses = shown.addresses.filter(address => address[2] === schedule);
    if (schedule < 0) add(answer, "h3", say("unserved"));
    else if (data.year) add(answer, "h3", say("calendar", { name: language.schedules[schedule].name }));
    const named = [...new Set(addresses.map(([text]) => text.replace(shown.title, "").replace(/^[ ,]+|[ ,]+$/g, "")))].filter(Boolean);
    if (shown.isStreet && schedules.length > 1 && named.length) {
      add(answer, "p", say("houses", { addresses: named.slice(0, MOST_NAMED).join(", ") + (named.length > MOST_NAMED ? ", …" : "") }), "note");
    }
    if (schedule >= 0) showSchedule(schedule, addresses);
  }
  add(answer, "a", say("link")).href = linkTo(shown, language);
}

function linkTo(entry, itsLanguage) {
  const parts = new URLSearchParams(entry ? { address: entry.key } : {});
  if (data.languages.length > 1) parts.set("language", itsLanguage.tag);
  return `#${parts}`;
}

function choose(entry, typed) {
  history.pushState(null, "", linkTo(entry, language));
  followLink(typed);
  answer.querySelector("h2").focus();
}

function followLink(typed = "") {
  const parts = new URLSearchParams(location.hash.slice(1)), address = parts.get("address") || "";
  const tags = [parts.get("language"), ...navigator.languages].filter(Boolean);
  const inTongue = tag => data.languages.find(one => one.tag === tag) || data.languages.find(one => one.tag.split("-")[0] === tag.split("-")[0]);
  language = tags.map(inTongue).find(Boolean) || data.languages[0];
  shown = entries.get(address);
  notice = typed;
  search.value = shown ? shown.title : address.replace(/\*$/, "");
  if (shown) remember(location.pathname, location.hash);
  document.documentElement.lang = language.tag;
  document.title = [shown?.title, language.heading].filter(Boolean).join(" \u2013 ");
  document.querySelector("h1").textContent = [language.heading, data.year].filter(Boolean).join(", ");
  document.querySelector("label").textContent = say("label");
  showLanguages();
  // The address of an old link may be gone.
  if (!shown && address) listMatches();
  else showAnswer();
}

function showLanguages() {
  const list = byId("languages");
  list.textContent = "";
  list.hidden = data.languages.length < 2;
  list.setAttribute("aria-label", say("languages"));
  for (const one of list.hidden ? [] : data.languages) {
    const link = Object.assign(add(list, "a", one.name), { href: linkTo(shown, one), lang: one.tag });
    if (one === language) link.setAttribute("aria-current", "true");
  }
}

search.oninput = listMatches;
search.onfocus = () => shown && search.select();
search.form.onsubmit = event => {
  event.preventDefault();
  openBest();
};
document.onkeydown = event => {
  const stops = [search, ...matches.querySelectorAll("button")], at = stops.indexOf(document.activeElement);
  const next = event.key === "Escape" ? search : at < 0 ? null : stops[at + ({ ArrowDown: 1, ArrowUp: -1 }[event.key] || NaN)];
  if (next) {
    event.preventDefault();
    next.focus();
  }
};
window.onhashchange = () => followLink();
// A page that was left open must not go on saying "today".
document.addEventListener("visibilitychange", () => shown && showAnswer());
if (!location.hash && remembered(location.pathname)) history.replaceState(null, "", remembered(location.pathname));
followLink();
search.focus();
