"""One web page on which residents look up their next collections. It holds only addresses, dates and times."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import pandas as pd

from ...base.code_words import shown_name
from ...base.units import unit_of
from ...planners.week.week_fleet import StreamDay
from ..routes.residents import in_natural_order
from ..routes.templates import template
from .addresses import Addresses
from .page_contents import CalendarPage
from .year_pages import Collections

STEP_MINUTES = 5
"""Times are rounded down to this: a truck may come sooner than planned."""


def look_up_page(
    heading: str,
    year: int,
    addresses: Addresses,
    pages: Sequence[CalendarPage],
    collections: Sequence[Collections],
    *,
    has_pdfs: bool,
) -> str:
    """An address is [its text, its street, its schedule, its visits].

    A visit is [which of the schedule's stream days, the shift, the minute], and for an alternative also [the address,
    the walk in metres]. A schedule's date is [the ISO date, which stream day, any note].
    """
    points = addresses.points.sort_values(["street", "address"], key=in_natural_order)
    position = pd.Series(range(len(points)), points.index).to_dict()
    street_codes, streets = pd.factorize(points["street"])
    rows: list[list[Any]] = [
        [*cells, []]
        for cells in zip(points["address"], street_codes.tolist(), points["schedule"].tolist(), strict=True)
    ]
    for visit in addresses.times.itertuples():
        row = rows[position[visit.point]]
        entry = addresses.schedules[row[2]].stream_days.index(StreamDay(visit.week, visit.day, visit.stream))
        minute = int(visit.arrive_s // 60 // STEP_MINUTES * STEP_MINUTES)
        elsewhere = [position[visit.at], unit_of("step").text(visit.walk_m)] if visit.at != visit.point else []
        row[3].append([entry, addresses.shifts.index(visit.shift), minute, *elsewhere])
    schedules = [
        {
            "name": page.name,
            "file": page.file_stem,
            "streams": [shown_name(key.stream) for key in schedule.stream_days],
            "dates": [
                [day, schedule.stream_days.index(key) if collection.actual else -1, page.notes.get(day, "")]
                for key, collection in dated
                for day in [str(collection.actual or collection.usual)]
            ],
        }
        for schedule, page, dated in zip(addresses.schedules, pages, collections, strict=True)
    ]
    data = {
        "streets": streets.tolist(),
        "shifts": [*map(shown_name, addresses.shifts)],
        "schedules": schedules,
        "addresses": rows,
    }
    links = ["pdf", "ics"] if has_pdfs else ["ics"]
    return template("templates/look_up.html.jinja").render(heading=heading, year=year, data=data | {"links": links})
