"""The tables that a week has beside those of every plan, whether it was just planned, or scored, or edited."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import pandas as pd

from ...base.progress import SILENT
from ...base.translating import tr, tr_plural
from ...base.wording import WEEKDAYS, counted, days_in_full, hours_and_minutes, week_letter
from ...collection.left_out import one_row_each
from ...collection.reporting import plan_result
from ...collection.route_tables import Drawing
from ...collection.service_area import ServiceArea
from ...jobs.results import Result, carrying
from ...tables.inputs.layer import Layer
from ...tables.inputs.weekdays import days_text
from ...tables.storage.workbook import write_workbook
from .day_areas import map_of_days
from .outputs import AREAS, CHANGES, DAY_TOTALS, LETTERS, POINT_DAYS, WEEK_AREAS, YEAR
from .settings import DaySettings
from .streams import Stream, cycle_of
from .year import describe_year, year_table


@dataclass(frozen=True)
class WeekFacts:
    """What a week's tables need beside its routes."""

    streams: Sequence[Stream]
    stops: pd.DataFrame
    """Attached, and with today's days."""
    layer: Layer | None
    """That of the stops, whose fields are carried along."""
    settings: DaySettings
    weekdays: tuple[int, ...]

    def left_by_point(self, left: pd.DataFrame) -> pd.DataFrame:
        """Return one row for each point of some pick-ups that are left, and for each that no vehicle can serve."""
        barred = self.stops.assign(stop_row=self.stops.index)[self.stops["reason"] != ""]
        left = left[~left["stop_row"].isin(barred.index)] if len(left) else barred[:0].assign(stream=0)
        names = left["stream"].map(dict(enumerate(stream.name for stream in self.streams)))
        streams = names.groupby(left["stop_row"].to_numpy()).agg(
            lambda stream_names: ", ".join(dict.fromkeys(stream_names))
        )
        return one_row_each(left.set_index("stop_row"), barred).assign(stream=streams)


def week_result(
    drawing: Drawing,
    route_costs: list[dict[str, Any]],
    left_pickups: pd.DataFrame,
    facts: WeekFacts,
    service_area: ServiceArea,
    *,
    today: pd.DataFrame | None = None,
    kept_colours: Mapping[int, str] | None = None,
) -> Result:
    """Return what `plan_result` does, with the tables of the week."""
    left = facts.left_by_point(left_pickups)
    routed = plan_result(drawing, route_costs, left, facts.stops, service_area, kept_colours=kept_colours)
    made = drawing.visits.reindex(columns=["stop_row", "stream", "week", "day", "shift"]).dropna()
    made = made.astype({"stop_row": int, "week": int})
    routes = routed.tables["routes"]
    stops = facts.stops
    cycle = cycle_of(facts.streams)
    made = made.assign(
        days=made["day"].map({day: 1 << at for at, day in enumerate(WEEKDAYS)}), weeks=2 ** (made["week"] - 1)
    )
    by_stream = pd.DataFrame({name: _any_of(made, ["stop_row", "stream"], name) for name in ("days", "weeks")})
    masks = _any_of(made, ["stop_row"], "days").reindex(stops.index, fill_value=0)
    # A point that the vehicles leave out on some of its days has not been given others.
    is_changed = (stops["today"] > 0) & (masks & ~stops["today"] > 0)
    is_changed |= (stops["today"] > 0) & (masks != stops["today"]) & ~stops.index.isin(left.index)
    points = stops[["stop_id"]].assign(
        days=masks.map(days_text),
        schedule=_schedules(by_stream, facts.streams, cycle).reindex(stops.index, fill_value=""),
        shifts=_shifts(made, service_area).reindex(stops.index, fill_value=""),
        today=stops["today"].map(days_text),
        changed=is_changed.astype(int),
        reason=left["reason"].reindex(stops.index, fill_value=""),
        geometry=stops["point"],
    )
    own_fields = [(POINT_DAYS, points), (CHANGES, points[is_changed])]
    own_fields = [
        table_rows if facts.layer is None else carrying(*table_rows, facts.layer) for table_rows in own_fields
    ]
    totals = _day_totals(routes, facts.weekdays, cycle)
    year = year_table(routes, today, facts.settings)
    areas = zip((AREAS, WEEK_AREAS), map_of_days(service_area, stops, facts.streams, by_stream), strict=True)
    numbers = {
        "ROUTE_COUNT": len(routes),
        "CHANGED_COUNT": int(is_changed.sum()),
        "DAY_SPREAD_PERCENT": float(100 * (1 - totals["hours"].min() / totals["hours"].max())) if len(routes) else 0.0,
        "YEAR_COST": float(year["plan"].iloc[-1]),
    }
    summary = [
        *_describe_days(totals, cycle, numbers["DAY_SPREAD_PERCENT"]),
        tr("In a year: {figures}.", figures=describe_year(year, "plan")),
    ]
    if stops["today"].any():
        share = 100 * numbers["CHANGED_COUNT"] / len(stops)
        summary.append(
            tr_plural(
                is_changed.sum(),
                "{count:,} point changes day ({share:.1f}%).",
                "{count:,} points change day ({share:.1f}%).",
                share=share,
            )
        )
    result = routed.plus(Result.of([*own_fields, *areas, (DAY_TOTALS, totals), (YEAR, year)], numbers, summary))
    letters = pd.DataFrame(result.tables[CHANGES.name].drop(columns="geometry"))
    letters = letters.assign(today=letters["today"].map(days_in_full), days=letters["days"].map(days_in_full))
    shifts = tuple(shift.name for shift in service_area.shifts) if len(service_area.shifts) > 1 else ()
    return replace(
        result, shifts=shifts, files={LETTERS.name: partial(write_workbook, {LETTERS.sheets[0]: letters}, SILENT)}
    )


def _any_of(rows: pd.DataFrame, keys: list[str], column: str) -> pd.Series:
    """Join a column of single bits for each key."""
    return rows.drop_duplicates([*keys, column]).groupby(keys)[column].sum().astype(int)


def _shifts(made: pd.DataFrame, service_area: ServiceArea) -> pd.Series:
    names = list(dict.fromkeys(vehicle_type.shift for vehicle_type in service_area.fleet.types))
    bits = _any_of(
        made.assign(bit=made["shift"].map({name: 1 << at for at, name in enumerate(names)})), ["stop_row"], "bit"
    )
    return bits.map({mask: ",".join(name for at, name in enumerate(names) if mask >> at & 1) for mask in bits.unique()})


def _schedules(by_stream: pd.DataFrame, streams: Sequence[Stream], cycle: int) -> pd.Series:
    """Return texts such as `organics: Mon; garbage: Mon A`."""
    if by_stream.empty:
        return pd.Series(dtype=object)
    codes = (by_stream["days"] + (by_stream["weeks"] * 128)).unstack(fill_value=0)
    names = [stream.name for stream in streams if stream.name in codes]

    def text(name: str, code: int) -> str:
        letters = [week_letter(week + 1) for week in range(cycle) if code >> 7 + week & 1]
        return f"{name}: {days_text(code % 128)} {','.join(letters) if len(letters) < cycle else ''}".strip()

    rows = list(codes[names].itertuples(index=False, name=None))
    texts = {
        row: "; ".join(text(name, code) for name, code in zip(names, row, strict=True) if code) for row in set(rows)
    }
    return pd.Series([texts[row] for row in rows], codes.index)


def _day_totals(routes: pd.DataFrame, weekdays: Sequence[int], cycle: int) -> pd.DataFrame:
    days = pd.MultiIndex.from_product([range(1, cycle + 1), [WEEKDAYS[day] for day in weekdays]], names=["week", "day"])
    sums = routes.groupby(["week", "day"])[["trucks", "stops", "amount", "duration_s", "distance_m", "cost"]].sum()
    sums = sums.reindex(days, fill_value=0).reset_index()
    return sums.assign(vehicles=sums["trucks"], hours=sums["duration_s"] / 3600, distance_km=sums["distance_m"] / 1000)


def _describe_days(totals: pd.DataFrame, cycle: int, spread_percent: float) -> list[str]:
    lines = []
    for week, days in totals.groupby("week"):
        listed = "; ".join(
            f"{tr(day.day)} {counted(day.vehicles, 'vehicle')}, {hours_and_minutes(3600 * day.hours)}"
            for day in days.itertuples()
        )
        lines.append(tr("Week {week}: {listed}.", week=week_letter(week), listed=listed) if cycle > 1 else f"{listed}.")
    busiest = totals["vehicles"].max()
    return [
        *lines,
        tr_plural(
            busiest,
            "The busiest day needs {count:,} vehicle, and the shortest is {spread_percent:.0f}% below the longest.",
            "The busiest day needs {count:,} vehicles, and the shortest is {spread_percent:.0f}% below the longest.",
            spread_percent=spread_percent,
        ),
    ]
