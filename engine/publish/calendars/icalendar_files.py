"""A schedule's year as an iCalendar file (RFC 5545), for residents' own calendars."""

from __future__ import annotations

from datetime import date, datetime, timedelta, timezone
from uuid import NAMESPACE_OID, uuid5

from ...base.later_packages import later_package
from ...base.wording import printable
from .page_contents import CalendarPage


def icalendar_text(heading: str, page: CalendarPage) -> bytes:
    """Each collection day is one event that lasts all day. Its ID stays the same, so a new file updates the old."""
    icalendar = later_package("icalendar")
    now = datetime.now(timezone.utc).replace(microsecond=0)
    calendar = icalendar.Calendar()
    calendar.add("prodid", "-//Waste Router//Collection calendar//EN")
    calendar.add("version", "2.0")
    calendar.add("x-wr-calname", printable(f"{heading}: {page.name}"))
    for day, streams in page.days.items():
        event = icalendar.Event()
        event.add("uid", str(uuid5(NAMESPACE_OID, f"{heading}/{page.file_stem}/{day}")))
        event.add("dtstamp", now)
        event.add("dtstart", date.fromisoformat(day))
        event.add("dtend", date.fromisoformat(day) + timedelta(days=1))
        event.add("summary", printable(", ".join(page.streams[index].name for index in streams)))
        event.add("transp", "TRANSPARENT")
        if day in page.notes:
            event.add("description", printable(page.notes[day]))
        calendar.add_component(event)
    return calendar.to_ical()
