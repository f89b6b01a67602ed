// One address's collections as an iCalendar file (RFC 5545). Only the browser knows whose times are wanted.
const EVENT_MINUTES = 15, LETTERS_A_LINE = 18;

// An event has its `uid`, `start`, `summary`, `description` and `location`, or else `isCancelled`. Times are local.
function calendarFile(name, sequence, events) {
  const escaped = text => text.replace(/[\\;,]/g, "\\$&").replace(/\p{Cc}+/gu, " ");
  const digits = text => text.replace(/\D/g, "");
  const local = moment => `${digits(isoDate(moment))}T${digits(moment.toTimeString().slice(0, 8))}`;
  const lines = ["BEGIN:VCALENDAR", "VERSION:2.0", "PRODID:-//Waste Router//Collection calendar//EN", `X-WR-CALNAME:${escaped(name)}`];
  for (const event of events) {
    lines.push(
      "BEGIN:VEVENT", `UID:${event.uid}`, `SEQUENCE:${sequence}`,
      `DTSTAMP:${new Date().toISOString().replace(/[-:]|\.\d+/g, "")}`,
      `DTSTART:${local(event.start)}`, `DTEND:${local(new Date(event.start.getTime() + EVENT_MINUTES * 60000))}`,
      ...["summary", "description", "location"].filter(key => event[key]).map(key => `${key.toUpperCase()}:${escaped(event[key])}`),
      ...(event.isCancelled ? ["STATUS:CANCELLED"] : []), "TRANSP:TRANSPARENT", "END:VEVENT",
    );
  }
  // A line may have 75 bytes, and a letter up to four.
  const piece = new RegExp(`[ -~]{1,74}(?![^ -~])|.{1,${LETTERS_A_LINE}}`, "gu");
  const text = [...lines, "END:VCALENDAR"].map(line => `${line.match(piece).join("\r\n ")}\r\n`).join("");
  return new File([text], "collections.ics", { type: "text/calendar" });
}
