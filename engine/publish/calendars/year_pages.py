"""One schedule's year."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

from ...base.code_words import shown_name
from ...base.palette import light_colour
from ...base.translating import tr, tr_plural
from ...base.wording import MONTH_NAMES, day_name, days_in_full
from ...planners.week.week_fleet import StreamDay
from ...tables.inputs.seasons import Season
from ...tables.inputs.weekdays import days_text, mask_of
from .addresses import Addresses, Calendar
from .collection_dates import Almanac, Collection
from .page_contents import CalendarPage, StreamKey

Collections = list[tuple[StreamDay, Collection]]


def collections_of(schedule: Calendar, seasons: Mapping[str, Season], almanac: Almanac) -> Collections:
    found = [
        (key, collection)
        for key in schedule.stream_days
        for collection in almanac.collections(key.week, key.day, seasons[key.stream])
    ]
    return sorted(found, key=lambda pair: (pair[1].actual or pair[1].usual, list(seasons).index(pair[0].stream)))


def page_of(schedule: Calendar, collections: Collections, addresses: Addresses, year: int) -> CalendarPage:
    """A stream has the same colour and letters on every schedule's page."""
    names = list(addresses.seasons)
    keys = {}
    for index, (name, letters) in enumerate(zip(names, _letters([*map(shown_name, names)]), strict=True)):
        if of_stream := [key for key in schedule.stream_days if key.stream == name]:
            period = addresses.cycle // len({key.week for key in of_stream})
            season = addresses.seasons[name]
            often = (
                tr("every week") if period == 1 else tr_plural(period, "every {count:,} week", "every {count:,} weeks")
            )
            when = ", ".join(
                filter(None, [days_in_full(days_text(mask_of(key.day for key in of_stream))), often, season.shown])
            )
            keys[name] = StreamKey(shown_name(name), letters, light_colour(index), when)
    days: dict[str, list[int]] = {}
    notes = {}
    for key, (usual, actual, cause) in collections:
        reason = f" ({cause})" if cause else ""
        if actual is None:
            notes[usual.isoformat()] = tr("No collection") + reason
        elif (stream := list(keys).index(key.stream)) not in days.setdefault(actual.isoformat(), []):
            days[actual.isoformat()].append(stream)
        if actual not in (None, usual):
            notes[str(actual)] = tr("In place of {day}", day=day_name(usual.weekday())) + reason
        if actual is not None and actual.year != usual.year == year:
            month = tr(MONTH_NAMES[actual.month - 1])
            notes[str(usual)] = (
                tr("Moved to {day} {month} {year}", day=actual.day, month=month, year=actual.year) + reason
            )
    return CalendarPage(schedule.name, f"calendar-{year}-{schedule.code}", list(keys.values()), days, notes)


def _letters(names: Sequence[str]) -> list[str]:
    """Return the first letter of each name, or its first two, or else its number, so that all differ."""
    letters: list[str] = []
    for number, name in enumerate(names, start=1):
        letters.append(
            next(
                letter_choice
                for letter_choice in (name[:1].upper(), name[:2].title(), f"{number}.")
                if letter_choice not in letters
            )
        )
    return letters
