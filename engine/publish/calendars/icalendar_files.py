"""A schedule's year as an iCalendar file (RFC 5545), for residents' own calendars.

An event is known by its usual date, which no holiday changes. So a later file moves it, and does not add another.
"""

from __future__ import annotations

import re
from collections.abc import Iterator
from datetime import date, datetime, timedelta, timezone
from pathlib import Path
from typing import Any, NamedTuple
from uuid import NAMESPACE_OID, uuid5

import pandas as pd

from ...base.code_words import shown_name
from ...base.later_packages import later_package
from ...base.translating import tr
from ...base.wording import period_text, printable, some_of
from ...planners.week.week_fleet import StreamDay
from .addresses import Addresses
from .page_contents import CalendarPage
from .year_pages import Collections, note_on

_FIRST_SEQUENCE = datetime(2026, 1, 1, tzinfo=timezone.utc)
_FIRST_HEADING = "x-waste-router-first-heading"
_SCHEDULE_NAME = re.compile(r": [^:]*?( \(\d+: .*\))?$")
STEP_S = 300
"""Times are rounded down to this: a truck may come sooner than planned."""


class Series(NamedTuple):
    """What ties the files of one schedule together, from one publishing to the next."""

    heading: str
    """That of the first publishing. The events' IDs come from it, so a later heading must not take its place."""
    code: str
    earlier: list[Any]
    """The events of the file that is being replaced."""
    sequence: int
    """A calendar app takes an event for newer if this is higher. It follows the clock, and so needs no earlier file."""

    @classmethod
    def after(cls, earlier_file: Path, heading: str, code: str) -> Series:
        try:
            earlier = later_package("icalendar").Calendar.from_ical(earlier_file.read_bytes())
            events = earlier.walk("VEVENT")
            # Version 0.1.0 has its heading only in the calendar's name.
            named = _SCHEDULE_NAME.sub("", earlier.get("x-wr-calname", ""))
            heading = str(earlier.get(_FIRST_HEADING) or named or heading)
        except (OSError, ValueError):
            events = []
        seconds = int((datetime.now(timezone.utc) - _FIRST_SEQUENCE).total_seconds())
        sequence = max([seconds, 0, *(int(event.get("sequence", 0)) + 1 for event in events)])
        return cls(printable(heading), code, events, sequence)

    def uid(self, usual: date) -> str:
        return str(uuid5(NAMESPACE_OID, f"{self.heading}/calendar-{usual.year}-{self.code}/{usual}"))

    def cancelled(self, collections: Collections) -> dict[str, date]:
        """Return the earlier events that are no collection now, by their IDs."""
        kept = {self.uid(collection.usual) for _, collection in collections if collection.actual}
        return {str(event["uid"]): event.decoded("dtstart") for event in self.earlier if str(event["uid"]) not in kept}


def icalendar_text(
    heading: str, index: int, page: CalendarPage, collections: Collections, addresses: Addresses, series: Series
) -> bytes:
    """Each collection lasts all day, since the truck comes to each address at another time."""
    icalendar = later_package("icalendar")
    calendar = icalendar.Calendar()
    calendar.add("prodid", "-//Waste Router//Collection calendar//EN")
    calendar.add("version", "2.0")
    calendar.add("x-wr-calname", printable(f"{heading}: {page.name}"))
    calendar.add(_FIRST_HEADING, series.heading)
    now = datetime.now(timezone.utc).replace(microsecond=0)
    for uid, day, texts in _events(index, page, collections, addresses, series):
        event = icalendar.Event()
        parts = {"uid": uid, "sequence": series.sequence, "dtstamp": now, "dtstart": day, "dtend": day + timedelta(1)}
        for name, value in (parts | {name: printable(text) for name, text in texts.items() if text}).items():
            event.add(name, value)
        event.add("transp", "TRANSPARENT")
        calendar.add_component(event)
    return calendar.to_ical()


def _events(
    index: int, page: CalendarPage, collections: Collections, addresses: Addresses, series: Series
) -> Iterator[tuple[str, date, dict[str, str]]]:
    times = dict(_time_lines(index, addresses))
    keys_of: dict[date, list[StreamDay]] = {}
    for key, collection in collections:
        keys_of.setdefault(collection.usual, []).append(key)
    for collection in dict.fromkeys(collection for _, collection in collections):
        if collection.actual:
            keys = keys_of[collection.usual]
            texts = {
                "summary": ", ".join(shown_name(key.stream) for key in keys),
                "description": "\n".join(filter(None, [note_on(collection), *(times[key] for key in keys)])),
                "location": some_of(page.streets),
            }
            yield series.uid(collection.usual), collection.actual, texts
    for uid, day in series.cancelled(collections).items():
        yield uid, day, {"summary": tr("No collection"), "status": "CANCELLED"}


def _time_lines(index: int, addresses: Addresses) -> Iterator[tuple[StreamDay, str]]:
    times: pd.DataFrame = addresses.times
    times = times[(times["at"] == times["point"]) & (times["point"].map(addresses.points["schedule"]) == index)]
    for key, of_day in times.groupby(list(StreamDay._fields)):
        lines = [
            f"{shown_name(key[-1])}, {shown_name(shift)}: "
            + period_text(times_s.min() // STEP_S * STEP_S, (times_s.max() // STEP_S + 1) * STEP_S)
            for shift, times_s in of_day.groupby("shift", sort=False)["arrive_s"]
        ]
        yield StreamDay(*key), "\n".join(lines)
