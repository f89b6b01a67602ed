// The stops that a driver has marked as missed, blocked or not put out, and the file that takes them to the office.
const marks = { list: remembered(`marks-${data.route}`) || [] };

// A stop is [x, y, its label on the map, its name, its key, its ID].
function markOf(stop) {
  return marks.list.find(mark => mark.point === `P-${stop[4]}` && !isOfEarlierShift(mark.time));
}

function setMark(stop, kind) {
  const earlier = markOf(stop), now = new Date();
  marks.list = marks.list.filter(mark => mark !== earlier);
  if (kind) {
    const when = { date: isoDate(now), clock: now.toTimeString().slice(0, 5), time: now.getTime() };
    marks.list.push({ ...when, kind, address: stop[3], stop_id: stop[5], stream: data.stream, route: data.route, point: `P-${stop[4]}` });
  }
  keepMarks();
}

function keepMarks() {
  remember(`marks-${data.route}`, marks.list);
  byId("send").hidden = !marks.list.length;
  byId("send").textContent = filled(data.words.send, { count: marks.list.length });
}

function askForMarks(stops, redraw) {
  const list = byId("stops");
  list.textContent = "";
  for (const stop of stops) {
    const choice = add(add(list, "label", stop[3]), "select");
    for (const [kind, words] of Object.entries(data.kinds)) choice.add(new Option(words, kind));
    choice.value = markOf(stop)?.kind || "";
    choice.onchange = () => { setMark(stop, choice.value); redraw(); };
  }
  byId("marking").showModal();
}

function marksFile() {
  const columns = ["date", "clock", "kind", "address", "stop_id", "stream", "route", "point"];
  // A spreadsheet would take some beginnings for a formula.
  const cell = value => `"${String(value).replace(/^[=+\-@\t\r]/, "'$&").replace(/"/g, '""')}"`;
  const rows = [columns, ...marks.list.map(mark => columns.map(name => cell(mark[name])))];
  return new File(["\ufeff", ...rows.map(row => `${row.join(",")}\r\n`)], `marks-route-${data.route}-${isoDate(new Date())}.csv`, { type: "text/csv" });
}

async function sendMarks() {
  const files = [marksFile()];
  try {
    if (navigator.canShare?.({ files })) await navigator.share({ files });
    else download(files[0]);
  } catch (error) {
    if (error.name === "AbortError") return;
    download(files[0]);
  }
  for (const mark of marks.list) mark.isSent = true;
  keepMarks();
}

// Marks of an earlier shift stay until they have been sent.
function forgetSentMarks() {
  marks.list = marks.list.filter(mark => !(mark.isSent && isOfEarlierShift(mark.time)));
  keepMarks();
}
