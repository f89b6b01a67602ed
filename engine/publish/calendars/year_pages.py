"""One schedule's year."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from datetime import date

from ...base.code_words import shown_name
from ...base.local_dates import local_date
from ...base.palette import light_colour
from ...base.translating import reworded, tr, tr_plural
from ...base.wording import day_name, days_in_full, natural
from ...planners.week.week_fleet import StreamDay
from ...tables.inputs.seasons import LEAP_YEAR, Season
from ...tables.inputs.weekdays import days_text, mask_of
from .addresses import Addresses, Calendar
from .collection_dates import Collection
from .page_contents import CalendarPage, StreamKey

Collections = list[tuple[StreamDay, Collection]]


def collections_of(
    schedule: Calendar, seasons: Mapping[str, Season], dates_of: Callable[[int, int, Season], Iterable[Collection]]
) -> Collections:
    found = [
        (key, collection)
        for key in schedule.stream_days
        for collection in dates_of(key.week, key.day, seasons[key.stream])
    ]
    return sorted(found, key=lambda pair: (pair[1].actual or pair[1].usual, list(seasons).index(pair[0].stream)))


def note_on(collection: Collection) -> str:
    """Say what a holiday does to a collection, on the date that it then has."""
    if collection.actual is None:
        return tr("No collection") + _reason(collection)
    if collection.actual != collection.usual:
        return tr("In place of {day}", day=day_name(collection.usual.weekday())) + _reason(collection)
    return ""


def page_of(index: int, collections: Collections, addresses: Addresses, year: int, suffix: str) -> CalendarPage:
    """`suffix` ends the names of its files, in all languages but the first."""
    schedule = addresses.schedules[index]
    keys = dict(_stream_keys(schedule, addresses))
    days: dict[str, list[int]] = {}
    notes = {}
    for key, collection in collections:
        usual, actual, _ = collection
        if actual and (stream := list(keys).index(key.stream)) not in days.setdefault(actual.isoformat(), []):
            days[actual.isoformat()].append(stream)
        if note := note_on(collection):
            notes[str(actual or usual)] = note
        if actual is not None and actual.year != usual.year == year:
            notes[str(usual)] = tr("Moved to {date}", date=local_date(actual)) + _reason(collection)
    lines = [
        f"{local_date(date.fromisoformat(day), 'MMMEd' if day.startswith(str(year)) else 'yMMMEd')}: {note}"
        for day, note in sorted(notes.items())
    ]
    stem = f"calendar-{year}-{schedule.code}{suffix}"
    return CalendarPage(schedule.name, stem, list(keys.values()), days, notes, lines, _streets(index, addresses))


def _reason(collection: Collection) -> str:
    return f" ({', '.join(map(reworded, collection.cause.split(', ')))})" if collection.cause else ""


def _stream_keys(schedule: Calendar, addresses: Addresses) -> Iterator[tuple[str, StreamKey]]:
    """A stream has the same colour and letters on every schedule's page."""
    names = list(addresses.seasons)
    for index, (name, letters) in enumerate(zip(names, _letters([*map(shown_name, names)]), strict=True)):
        if of_stream := [key for key in schedule.stream_days if key.stream == name]:
            period = addresses.cycle // len({key.week for key in of_stream})
            season = addresses.seasons[name]
            days = days_in_full(days_text(mask_of(key.day for key in of_stream)))
            if season.monthly:
                when = tr("{counts} {days} of the month", counts=season.counts_shown, days=days)
            elif period == 1:
                when = f"{days}, {tr('every week')}"
            else:
                when = f"{days}, {tr_plural(period, 'every {count:,} week', 'every {count:,} weeks')}"
            months = [
                "\u2013".join(local_date(date(LEAP_YEAR, *end), "MMMd") for end in ends) for ends in season.periods
            ]
            yield name, StreamKey(shown_name(name), letters, light_colour(index), ", ".join([when, *months]))


def _streets(index: int, addresses: Addresses) -> list[str]:
    points = addresses.points[(addresses.points["street"] != "") & (addresses.points["schedule"] >= 0)]
    shared = set(points["street"][points["schedule"] != index])
    streets = []
    for street, texts in points[points["schedule"] == index].groupby("street")["address"]:
        numbers = addresses.neighbours.named(sorted(texts, key=natural), street) if street in shared else ""
        if numbers:
            streets.append(f"{street} ({numbers})")
        else:
            streets.append(tr("{street} (in part)", street=street) if street in shared else street)
    return sorted(streets, key=natural)


def _letters(names: Sequence[str]) -> list[str]:
    """Return the first letter of each name, or its first two, or else its number, so that all differ."""
    letters: list[str] = []
    for number, name in enumerate(names, start=1):
        choices = (name[:1].upper(), name[:2].title(), f"{number}.")
        # The Chinese for general waste begins with the numeral one, which reads as a dash or as Monday.
        letters.append(next(choice for choice in choices if choice not in letters and not choice.isnumeric()))
    return letters
