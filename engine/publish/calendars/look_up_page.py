"""One web page on which residents look up their next collections. It holds only addresses, places, dates and times."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import shapely

from ...base.code_words import shown_name
from ...base.later_packages import later_package
from ...base.local_dates import locale_read
from ...base.translating import for_readers, marked, tr
from ...base.units import unit_of
from ...planners.week.week_fleet import StreamDay
from ..routes.junctions import Junctions
from ..routes.residents import in_natural_order
from ..routes.templates import template
from .addresses import Addresses
from .collection_dates import Almanac
from .icalendar_files import STEP_S, Series
from .page_contents import PrintedYear
from .year_pages import Collections, collections_of, note_on

AROUND_WALKS_M = 150.0


class Worded(NamedTuple):
    """A year in one language. Its holidays have their names in that language."""

    printed: PrintedYear
    almanac: Almanac
    collections: list[Collections]
    """Of each schedule."""


def look_up_page(
    years: Sequence[Worded], addresses: Addresses, series: Sequence[Series], streets: Junctions | None, links: list[str]
) -> str:
    """An address is [its text, its street, its schedule, its visits, whether it names its street itself].

    A visit is [which of the schedule's stream days, the shift, the minute], and for an alternative also [the address,
    the walk]. A schedule's date is [the ISO date, which stream day or -1 for none, the ID of its event]. It has a note
    in each language.
    """
    points = addresses.points.sort_values(["street", "address"], key=in_natural_order)
    position = pd.Series(range(len(points)), points.index).to_dict()
    street_codes, street_names = pd.factorize(points["street"])
    rows: list[list[Any]] = [
        [text, street, schedule, [], int(bool(addresses.neighbours.houses[text].street))]
        for text, street, schedule in zip(
            points["address"], street_codes.tolist(), points["schedule"].tolist(), strict=True
        )
    ]
    for visit in addresses.times.itertuples():
        row = rows[position[visit.point]]
        entry = addresses.schedules[row[2]].stream_days.index(StreamDay(visit.week, visit.day, visit.stream))
        walk = [position[visit.at], round(visit.walk_m / unit_of("step").size)] if visit.at != visit.point else []
        row[3].append([entry, addresses.shifts.index(visit.shift), int(visit.arrive_s // STEP_S * STEP_S // 60), *walk])
    first = years[0]
    data = {
        "streets": street_names.tolist(),
        "addresses": rows,
        "schedules": list(_schedules(first, addresses, series)),
        "year": first.printed.year if addresses.has_days else 0,
        "links": links,
        "map": _map(points, addresses, streets),
        "languages": [_in_language(year, addresses) for year in years],
    }
    with for_readers(first.printed.speech):
        return template("templates/look_up.html.jinja").render(data=data, first=data["languages"][0])


def _dates_around(index: int, year: Worded, addresses: Addresses) -> Collections:
    schedule = addresses.schedules[index]
    return collections_of(schedule, addresses.seasons, year.almanac.around_the_year) if addresses.has_days else []


def _schedules(year: Worded, addresses: Addresses, series: Sequence[Series]) -> Iterator[dict[str, Any]]:
    for index, (schedule, its_series) in enumerate(zip(addresses.schedules, series, strict=True)):
        dates = [
            [str(actual or usual), schedule.stream_days.index(key) if actual else -1, its_series.uid(usual)[:13]]
            for key, (usual, actual, _) in _dates_around(index, year, addresses)
        ]
        cancelled = [[str(day), uid[:13]] for uid, day in its_series.cancelled(year.collections[index]).items()]
        yield {"dates": dates, "cancelled": cancelled, "sequence": its_series.sequence}


def _in_language(year: Worded, addresses: Addresses) -> dict[str, Any]:
    printed = year.printed
    known = {day.year for day in year.almanac.holidays}
    with for_readers(printed.speech):
        # The town has given holidays, but none of that date's year.
        unsure = tr("A holiday may still move this date.") if known else ""
        schedules = [
            {
                "name": page.name,
                "file": page.file_stem,
                "streams": [shown_name(key.stream) for key in schedule.stream_days],
                "notes": [
                    note_on(collection) or ("" if collection.usual.year in known | {printed.year} else unsure)
                    for _, collection in _dates_around(index, year, addresses)
                ],
            }
            for index, (schedule, page) in enumerate(zip(addresses.schedules, printed.pages, strict=True))
        ]
        locale = later_package("babel").Locale.parse(locale_read())
        return {
            "tag": printed.speech.tag,
            "locale": "-".join(filter(None, (locale.language, locale.territory))),
            "name": later_package("babel").Locale(locale.language).display_name,
            "heading": printed.heading,
            "shifts": [*map(shown_name, addresses.shifts)],
            "schedules": schedules,
            "words": _words(),
        }


def _map(points: pd.DataFrame, addresses: Addresses, streets: Junctions | None) -> dict[str, Any] | None:
    """Return each address's place, and the streets as [name, path], in metres whose y runs down. Only walks need it."""
    walks = addresses.times[addresses.times["at"] != addresses.times["point"]]
    if walks.empty:
        return None
    shapes = points["geometry"].to_numpy()
    west, _, _, north = shapely.total_bounds(shapes)

    def on_map(shape: Any) -> list[int]:
        return ((shapely.get_coordinates(shape) - (west, north)) * (1, -1)).round().astype(int).ravel().tolist()

    is_drawn = points.index.isin([*walks["point"], *walks["at"]])
    lines = []
    if streets is not None:
        near = np.unique(shapely.STRtree(streets.lines).query(shapely.buffer(shapes[is_drawn], AROUND_WALKS_M, 2))[1])
        parts, line = shapely.get_parts(shapely.simplify(streets.lines[near], 1.0), return_index=True)
        lines = [[name, on_map(part)] for name, part in zip(streets.names[near][line], parts, strict=True)]
    places = [on_map(shape) if drawn else 0 for shape, drawn in zip(shapes, is_drawn, strict=True)]
    return {"places": places, "lines": lines}


def _words() -> dict[str, str]:
    """The page fills their gaps."""
    return {
        "label": tr("Your street or address"),
        "languages": tr("Language"),
        "found": tr(marked("Matches: {count}. Choose one.")),
        "many": tr(marked("The best {shown} of {count} matches. Type more to narrow them down.")),
        "none": tr("Nothing matches. Check the spelling, or try the street's name alone."),
        "inexact": tr(marked('There is no "{typed}" in our list. Is it one of these?')),
        "nearest": tr(marked('You typed "{typed}". This is the nearest match.')),
        "street": tr(marked("{street} (the whole street)")),
        "several": tr("This street has several calendars. Add your house number to find yours."),
        "shared": tr("This address has several calendars. The town hall can tell you which is yours."),
        "calendar": tr(marked("Calendar {name}")),
        "houses": tr(marked("For: {addresses}")),
        "today": tr("today"),
        "tonight": tr("tonight"),
        "tomorrow": tr("tomorrow"),
        "daily": tr("On each collection day"),
        "past": tr(marked("Earlier today: {collection}")),
        "about": tr(marked("about {time}")),
        "between": tr(marked("between {start} and {end}")),
        "after midnight": tr(marked("{time}, after midnight")),
        "elsewhere": tr(marked("{time} at {address}, {walk} away")),
        "step": tr(unit_of("step").name),
        "map": tr("Map of the walk from your address to the truck"),
        "home": tr("Your address"),
        "truck": tr("The truck"),
        "unserved": tr("No collection is planned here. Please ask the town hall."),
        "over": tr("This calendar has no further dates. Please ask the town hall for the new one."),
        "cancelled": tr("No collection"),
        "pdf": tr("Calendar to print (PDF)"),
        "mine": tr("Add my times to my calendar"),
        "ics": tr("All dates as a calendar file (ICS)"),
        "link": tr("Link to this page"),
        "times": tr("Times are estimates, so be ready earlier."),
        "exact": tr("Add your house number to see your own time."),
    }
