"""Read the table of streams: the kinds of waste, and how often each is collected."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace

from ...base.code_words import USUAL_STREAM
from ...base.errors import InputError
from ...base.progress import Progress
from ...base.translating import tr
from ...base.wording import printable, sentences, some_of
from ...tables.inputs.columns import read_columns
from ...tables.inputs.layer import Layer
from ...tables.inputs.readings import show_reading
from ...tables.inputs.seasons import Season, read_monthly, read_season, season_words
from ...tables.inputs.sum_rows import find_sum_row
from ...tables.inputs.values import quantities
from .settings import MOST_WEEKS

STREAM_NAMES = {
    "name": ("stream",),
    "every_weeks": ("every_week", "weeks"),
    "visits_per_week": ("visits_a_week", "visits"),
    "amount_field": (),
    "amount": (),
    "vehicle_types": ("vehicle_type", "vehicles"),
    "sites": ("site",),
    "season": (),
    "monthly": ("weeks_of_month", "week_of_month", "weeks_of_the_month"),
    "first_week": (),
    **{f"today_{name}_field": (f"today_{name}",) for name in ("days", "week", "route", "order", "time", "trip")},
}
"""Each with its other names."""
_WHOLE_NUMBERS = {"every_weeks": MOST_WEEKS, "visits_per_week": 7, "first_week": MOST_WEEKS}
"""With the most that each may be."""


@dataclass(frozen=True)
class Stream:
    """Each field is a column; docs/week.md describes them."""

    name: str = USUAL_STREAM
    every_weeks: int = 1
    visits_per_week: int = 0
    """0 where the table does not say."""
    amount_field: str = ""
    amount: float = math.nan
    vehicle_types: str = ""
    sites: str = ""
    season: Season = Season()
    first_week: int = 0
    """In the first part of each day's area. Each further part is a week later."""
    today_days_field: str = ""
    today_week_field: str = ""
    today_route_field: str = ""
    today_order_field: str = ""
    today_time_field: str = ""
    today_trip_field: str = ""
    origin: str = ""
    """Names the row in messages; empty for the one stream of a week without a table."""

    def where(self, column: str) -> str:
        return tr('{where}, column "{column}"', where=self.origin, column=column)

    def weeks(self, first: int, cycle: int) -> range:
        """Return the weeks of a cycle in which it is collected, given the first."""
        return range(first, cycle + 1, self.every_weeks)


def cycle_of(streams: Sequence[Stream]) -> int:
    """Return after how many weeks the plan repeats."""
    return math.lcm(*(stream.every_weeks for stream in streams))


def read_streams(table: Layer | None, progress: Progress) -> tuple[Stream, ...]:
    if table is None:
        return (Stream(first_week=1),)
    found = read_columns(table, STREAM_NAMES, progress, needed=["name"])
    if not len(table):
        raise InputError(
            tr('Table "{table}" has no streams. Add a row for each, or plan without the table.', table=table.name)
        )
    names = table.texts(found["name"]).tolist()
    labels = [
        tr('row {at} ("{name}")', at=at, name=name) if name else tr("row {at}", at=at)
        for at, name in zip(table.attributes.index, names, strict=True)
    ]
    streams = [Stream(origin=tr('Table "{table}", {label}', table=table.name, label=label)) for label in labels]
    show_reading(table, found["season"], map(season_words, table.texts(found["season"])), progress)
    for column, field in found.items():
        is_number = column in (*_WHOLE_NUMBERS, "amount")
        cells = quantities(table, field, labels).tolist() if is_number else table.texts(field).tolist()
        streams = [_with_cell(stream, column, cell) for stream, cell in zip(streams, cells, strict=True)]
    _check(streams, table.name)
    return _taking_turns(streams)


def _with_cell(stream: Stream, column: str, cell: float | str) -> Stream:
    value: object = cell
    if column == "monthly":
        monthly = read_monthly(str(cell), stream.where(column)) or stream.season.monthly
        return replace(stream, season=replace(stream.season, monthly=monthly))
    if isinstance(cell, str):
        value = read_season(cell, stream.where(column)) if column == "season" else " ".join(printable(cell).split())
    elif column in _WHOLE_NUMBERS:
        if math.isnan(cell):
            return stream
        if cell % 1 or not 1 <= cell <= _WHOLE_NUMBERS[column]:
            fault = tr(
                "{where} is {cell:g}. Enter a whole number from 1 to {whole_numbers}.",
                where=stream.where(column),
                cell=cell,
                whole_numbers=_WHOLE_NUMBERS[column],
            )
            is_rare = column == "visits_per_week" and cell < 1
            raise InputError(sentences(fault, tr("For less than once a week, use every_weeks.") if is_rare else ""))
        value = int(cell)
    return replace(stream, **{column: value})  # type: ignore[arg-type]


def _check(streams: list[Stream], table: str) -> None:
    names = [stream.name for stream in streams]
    if (row := find_sum_row(names, {}, [False] * len(names))[0]) >= 0:
        raise InputError(
            tr("{where} looks like a row of totals. Delete it, or give it another name.", where=streams[row].origin)
        )
    for index, stream in enumerate(streams):
        if not any(map(str.isalnum, stream.name)):
            raise InputError(
                tr("{where} has no name. Give each stream a name, such as organics.", where=stream.where("name"))
            )
        if stream.name.casefold() in map(str.casefold, names[:index]):
            raise InputError(tr("{where} repeats a name. Give each stream its own.", where=stream.origin))
        if stream.every_weeks > 1 and stream.visits_per_week > 1:
            raise InputError(
                tr(
                    "{where} is collected every {every_weeks} weeks and {visits_per_week} times a week. Set one of "
                    "the two to 1.",
                    where=stream.origin,
                    every_weeks=stream.every_weeks,
                    visits_per_week=stream.visits_per_week,
                )
            )
        if stream.every_weeks > 1 and stream.season.monthly:
            raise InputError(
                tr(
                    "{where} is collected monthly and every {every_weeks} weeks. Leave one of the two empty.",
                    where=stream.origin,
                    every_weeks=stream.every_weeks,
                )
            )
        if stream.first_week > stream.every_weeks:
            raise InputError(
                tr(
                    "{where} is {first_week}. Enter 1 to {every_weeks}.",
                    where=stream.where("first_week"),
                    first_week=stream.first_week,
                    every_weeks=stream.every_weeks,
                )
            )
    if (cycle := cycle_of(streams)) > MOST_WEEKS:
        periods = some_of(
            tr("{stream} every {every_weeks}", stream=stream.name, every_weeks=stream.every_weeks)
            for stream in streams
            if stream.every_weeks > 1
        )
        raise InputError(
            tr(
                'The streams of table "{table}" repeat only after {cycle} weeks ({periods}), and a cycle has at most '
                "{most_weeks}. Use periods that fit together, such as 2 and 4.",
                table=table,
                cycle=cycle,
                periods=periods,
                most_weeks=MOST_WEEKS,
            )
        )


def _taking_turns(streams: list[Stream]) -> tuple[Stream, ...]:
    """Let the streams of one period follow each other week by week, unless the table gives their weeks."""
    earlier = Counter[int]()
    placed = []
    for stream in streams:
        placed.append(
            replace(stream, first_week=stream.first_week or 1 + earlier[stream.every_weeks] % stream.every_weeks)
        )
        earlier[stream.every_weeks] += 1
    return tuple(placed)
