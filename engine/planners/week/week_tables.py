"""The tables that a week has beside those of every plan, whether it was just planned, or scored, or edited."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any

import pandas as pd

from ...base.declarations.service_outputs import ASSUMPTIONS, EFFECTS, NEW_DATES, PLAN_POINTS, YEAR
from ...base.progress import SILENT
from ...base.translating import for_readers, tr, tr_plural
from ...base.wording import WEEKDAYS, counted, days_in_full, hours_and_minutes, sentences, week_letter
from ...collection.left_out import one_row_each
from ...collection.reporting import NOTHING_KEPT, Kept, plan_result
from ...collection.route_tables import Drawing
from ...collection.service.assumptions import unknown_weeks_line
from ...collection.service.effects import describe_effects
from ...collection.service.points import listed, with_point_keys
from ...collection.service.saving import describe_year, service_in, with_effects, year_rows
from ...collection.service_area import ServiceArea
from ...jobs.results import Result, carrying
from ...tables.inputs.layer import Layer
from ...tables.inputs.weekdays import days_text
from ...tables.storage.workbook import write_workbook
from .day_areas import map_of_days
from .outputs import AREAS, CHANGES, DAY_TOTALS, LETTERS, POINT_DAYS, WEEK_AREAS
from .settings import DaySettings
from .streams import Stream, cycle_of
from .today import effects_on_today

_DAYS_TEXTS = {mask: days_text(mask) for mask in range(128)}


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
    today: pd.DataFrame
    """Today's collections."""
    maps: dict[int, Any] = field(default_factory=dict)
    """The last map of days, by the hash of its days. Most edits change none."""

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
    kept: Kept = NOTHING_KEPT,
) -> Result:
    """Return what `plan_result` does, with the tables of the week and its effects on today's service."""
    stops = with_point_keys(facts.stops)
    left = facts.left_by_point(left_pickups)
    result = plan_result(drawing, route_costs, left, stops, service_area, kept)
    made = drawing.visits.reindex(columns=["stop_row", "stream", "week", "day", "shift"]).dropna()
    made = made.astype({"stop_row": int, "week": int})
    made = made.assign(
        days=made["day"].map({day: 1 << at for at, day in enumerate(WEEKDAYS)}), weeks=2 ** (made["week"] - 1)
    )
    by_stream = pd.DataFrame({name: _any_of(made, ["stop_row", "stream"], name) for name in ("days", "weeks")})
    schedules = _schedules(by_stream, facts.streams, cycle_of(facts.streams)).reindex(stops.index, fill_value="")
    result.tables[PLAN_POINTS.name]["schedule"] = schedules.to_numpy(dtype=object)
    changed = pd.Index([])
    if len(facts.today):
        effects = effects_on_today(facts.today, stops["point_key"], service_in(result))
        result = with_effects(result, effects)
        changed = effects.index[effects["effect"].isin(NEW_DATES)]
    points = stops[["stop_id"]].assign(
        days=_any_of(made, ["stop_row"], "days").reindex(stops.index, fill_value=0).map(_DAYS_TEXTS),
        schedule=schedules,
        shifts=_shifts(made, service_area).reindex(stops.index, fill_value=""),
        today=listed(facts.today["point"], facts.today["day"])
        .reindex(stops.index)
        .fillna(stops["today"].map(_DAYS_TEXTS)),
        changed=stops["point_key"].isin(changed).astype(int),
        reason=left["reason"].reindex(stops.index, fill_value=""),
        geometry=stops["point"],
    )
    own_fields = [(POINT_DAYS, points), (CHANGES, points[points["changed"] == 1])]
    own_fields = [rows if facts.layer is None else carrying(*rows, facts.layer) for rows in own_fields]
    if (key := int(pd.util.hash_pandas_object(by_stream).sum())) not in facts.maps:
        facts.maps.clear()
        facts.maps[key] = map_of_days(service_area, stops, facts.streams, by_stream)
    areas = zip((AREAS, WEEK_AREAS), facts.maps[key], strict=True)
    result = result.plus(Result.of([*own_fields, *areas], {"CHANGED_COUNT": len(changed)}, ()))
    result = result.plus(_of_the_days(result.tables["routes"], facts))
    letters = pd.DataFrame(result.tables[CHANGES.name].drop(columns="geometry"))
    with for_readers():
        letters = letters.assign(today=letters["today"].map(days_in_full), days=letters["days"].map(days_in_full))
    return replace(
        result,
        summary=(*result.summary, *_describe_changes(result, facts)),
        shifts=tuple(shift.name for shift in service_area.shifts) if len(service_area.shifts) > 1 else (),
        files={LETTERS.name: partial(write_workbook, {LETTERS.sheets[0]: letters}, SILENT)},
    )


def _of_the_days(routes: pd.DataFrame, facts: WeekFacts) -> Result:
    cycle = cycle_of(facts.streams)
    totals = _day_totals(routes, facts.weekdays, cycle)
    year = year_rows(routes, None, facts.settings)
    spread_percent = float(100 * (1 - totals["hours"].min() / totals["hours"].max())) if len(routes) else 0.0
    summary = [
        *_describe_days(totals, cycle, spread_percent),
        tr("In a year: {figures}.", figures=describe_year(year, "plan")),
    ]
    numbers = {"ROUTE_COUNT": len(routes), "DAY_SPREAD_PERCENT": spread_percent}
    return Result.of([(DAY_TOTALS, totals), (YEAR, year)], numbers, summary)


def _describe_changes(result: Result, facts: WeekFacts) -> Iterator[str]:
    if facts.today.empty:
        return
    count = result.numbers["CHANGED_COUNT"]
    share = 100 * count / len(facts.stops)
    if unknown := facts.today["point"][facts.today["week"].isna()].nunique():
        line = unknown_weeks_line(unknown)
        with for_readers():
            assumed = pd.DataFrame([("weeks", unknown_weeks_line(unknown))], columns=["topic", "detail"])
        result.tables[ASSUMPTIONS.name] = pd.concat([assumed, result.tables[ASSUMPTIONS.name]], ignore_index=True)
        days = tr_plural(
            count,
            "{count:,} point changes day ({share:.1f}%).",
            "{count:,} points change day ({share:.1f}%).",
            share=share,
        )
        yield sentences(days, line)
    else:
        yield tr_plural(
            count,
            "{count:,} point changes day or week ({share:.1f}%).",
            "{count:,} points change day or week ({share:.1f}%).",
            share=share,
        )
    if len(effects := result.tables[EFFECTS.name]["effect"]) > count:
        yield tr("Against today: {effects}", effects=describe_effects(effects))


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
            f"{tr(day.day)} {counted(day.vehicles, 'route')}, {hours_and_minutes(3600 * day.hours)}"
            for day in days.itertuples()
        )
        lines.append(tr("Week {week}: {listed}.", week=week_letter(week), listed=listed) if cycle > 1 else f"{listed}.")
    busiest = totals["vehicles"].max()
    return [
        *lines,
        tr_plural(
            busiest,
            "The busiest day has {count:,} route, and the lightest has {spread_percent:.0f}% fewer hours than the "
            "longest.",
            "The busiest day has {count:,} routes, and the lightest has {spread_percent:.0f}% fewer hours than the "
            "longest.",
            spread_percent=spread_percent,
        ),
    ]
