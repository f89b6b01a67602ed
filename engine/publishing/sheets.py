"""What the route sheets say. The print layout that shows it is QGIS's."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from itertools import groupby
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import shapely

from ..inputs.layer import Layer
from ..progress import Progress
from ..results import Result
from ..storage.workbook import write_workbook
from ..translating import tr
from ..wording import (
    counted,
    figure,
    hours_and_minutes,
    route_name,
    route_title,
    short_clock,
    stream_day_title,
    work_text,
)
from .directions import directions, event_text
from .plan_layers import read_written, spans_m, streets_of
from .residents import residents_table
from .sheet_contents import MOST_IN_LEGEND, Bounds, Column, Listing, Row, Sheet, Sheets
from .specs import SheetSettings

MOST_LISTED_STOPS = 500
"""A longer route's timetable has a row for each street instead of each stop."""
STOPS_A_MAP = 70
MOST_PARTS = 6


def compose_sheets(layers: Mapping[str, Layer], settings: SheetSettings, progress: Progress) -> Result:
    plan = read_written(layers, settings)
    routes = plan.tables["routes"]
    routes = routes.assign(stream_day=[stream_day_title(route) for route in routes.itertuples()])
    chosen = routes[routes["route_id"].isin(plan.chosen)]
    sheets = [_overview(day, shift, own) for (day, shift), own in chosen.groupby(["stream_day", "shift"], sort=False)]
    for route, legs, visits in plan.each("legs", "visits"):
        progress.check()
        whole = _route_sheet(route, legs, visits)
        parts = list(_parts(whole, legs, visits))
        *maps, last = whole._replace(visit_span=(1, 1)) if parts else whole, *parts
        sheets += [*(own._replace(listings=[]) for own in maps), last]

    def write_timetable(path: Path) -> None:
        quiet = progress.part(1, 1)
        write_workbook({"Timetable": residents_table(plan, layers, settings, quiet)}, quiet, path)

    numbers: dict[str, float] = {"ROUTE_COUNT": len(plan.chosen)}
    contents = Sheets(
        sheets, {int(route_id): colour for route_id, colour in plan.colours.items()}, layers["routes"].crs
    )
    return Result({}, numbers, (), {}, files={"timetable": write_timetable}, contents=contents)


def _bounds(*tables: pd.DataFrame) -> Bounds:
    return tuple(shapely.total_bounds(np.concatenate([table["geometry"].to_numpy() for table in tables])).tolist())


def _with_near(bounds: Bounds, visits: pd.DataFrame) -> Bounds:
    """Widen some bounds to take in a depot or site that lies just outside them."""
    box, reach_m = shapely.box(*bounds), 0.2 * max(bounds[2] - bounds[0], bounds[3] - bounds[1])
    near = visits[shapely.distance(visits["geometry"].to_numpy(), box.envelope) <= reach_m]
    return _bounds(near, pd.DataFrame({"geometry": [box]}))


def _figures(routes: Any) -> str:
    stops, distance_m, duration_s = (np.sum(own) for own in (routes.stops, routes.distance_m, routes.duration_s))
    return (
        f"{work_text(stops, np.nansum(routes.served_m))}, {distance_m / 1000:,.1f} km, {hours_and_minutes(duration_s)}"
    )


def _district(route: Any) -> str:
    return tr(f"District {route.district}") if route.district else ""


def _in_district(text: str, route: Any) -> str:
    return ", ".join(filter(None, (_district(route), text)))


def _overview(stream_day: str, shift: str, routes: pd.DataFrame) -> Sheet:
    title = ": ".join(filter(None, (stream_day, tr(f"Overview of the {shift} shift"))))
    # The title names the day once for all.
    routes = routes.assign(day="", stream="")
    columns = (Column("Route"), Column("Stops", True), Column("km", True), Column("Time", True))
    rows = [
        Row(
            (
                _in_district(tr(route_name(route)), route),
                f"{route.stops:,}",
                f"{route.distance_m / 1000:,.1f}",
                hours_and_minutes(route.duration_s),
            )
        )
        for route in routes.itertuples()
    ]
    return Sheet(
        title,
        f"{tr(counted(len(routes), 'route'))}, {_figures(routes)}",
        {int(route.route_id): _in_district(route_title(route), route) for route in routes.itertuples()},
        _bounds(routes),
        None,
        [Listing(title, columns, rows)] if len(routes) > MOST_IN_LEGEND else [],
    )


def _route_sheet(route: Any, legs: pd.DataFrame, visits: pd.DataFrame) -> Sheet:
    name, stops = tr(route_name(route)), visits[visits["kind"] == "collect"]
    hours = "-".join(short_clock(visits["arrive_s"].iloc[end]) for end in (0, -1))
    loads = tr(counted(int((visits["kind"] == "tip").sum()) or int((visits["kind"] == "refill").sum()) + 1, "load"))
    steps = [
        Row(
            (short_clock(step.time_s), tr(step.text), "" if step.is_event else f"{step.distance_m:,.0f}", step.stops),
            step.is_event,
        )
        for step in directions(legs, visits)
    ]
    has_streets = visits["length_m"].any()
    timetable = (
        Column("Time", True),
        Column("No.", True),
        Column("Serve" if has_streets else "Stop"),
        Column("Load", True),
    )
    driving = (
        Column("Time", True),
        Column("Directions"),
        Column("m", True),
        Column("Serve" if has_streets else "Stops", True),
    )
    return Sheet(
        name,
        ", ".join(filter(None, (_district(route), route.shift, route.vehicle_type, hours, _figures(route), loads))),
        {int(route.route_id): name},
        _with_near(_bounds(stops if len(stops) else visits, legs[legs["activity"] == "collecting"]), visits),
        _bounds(visits, legs),
        [
            Listing(tr(f"{name}: timetable"), timetable, list(_timetable(legs, visits))),
            Listing(tr(f"{name}: directions"), driving, steps),
        ],
    )


def _parts(whole: Sheet, legs: pd.DataFrame, visits: pd.DataFrame) -> Iterator[Sheet]:
    """Yield a map for each part of a route whose own map is too crowded to drive by."""
    stops = visits[visits["kind"] == "collect"]
    count = min(round(len(stops) / STOPS_A_MAP), MOST_PARTS)
    ends_m = legs["distance_m"].cumsum()
    for rows in np.array_split(np.arange(len(stops)), count) if count > 1 else ():
        part_stops = stops.iloc[rows]
        first, last = part_stops.iloc[0], part_stops.iloc[-1]
        from_m, to_m = first["along_m"], stops["along_m"].iloc[min(rows[-1] + 1, len(stops) - 1)]
        driven = legs["seq"][(ends_m >= from_m) & (ends_m - legs["distance_m"] <= to_m)].tolist() or [0]
        yield whole._replace(
            title=tr(f"{whole.title}: stops {first['stop_number']:.0f} to {last['stop_number']:.0f}"),
            bounds=_bounds(part_stops, legs[legs["seq"].isin(driven) & (legs["activity"] == "collecting")]),
            leg_span=(driven[0], driven[-1]),
            visit_span=(int(first["seq"]), int(last["seq"])),
        )


def _timetable(legs: pd.DataFrame, visits: pd.DataFrame) -> Iterator[Row]:
    is_stop = visits["kind"] == "collect"
    streets = streets_of(visits, legs)
    is_street = visits["length_m"] > 0
    if is_stop.sum() > MOST_LISTED_STOPS:
        starts = (streets != streets.shift()) | ~is_stop | ~is_stop.shift(fill_value=False)
        visits = visits.assign(label=streets.where(streets != "", visits["stop_id"]), run=starts.cumsum())
    else:
        # An ID with words in it is taken for an address.
        pairs = zip(visits["stop_id"], streets, strict=True)
        labels = [own if " " in own or not (street and own.isascii()) else f"{own}, {street}" for own, street in pairs]
        visits = visits.assign(label=labels, run=np.arange(len(visits)))
    if is_street.any():
        visits = _in_street_runs(visits, streets)
    for _, run in groupby(visits.itertuples(), key=lambda visit: visit.run):
        street_visits = list(run)
        first, last, time = street_visits[0], street_visits[-1], short_clock(street_visits[0].arrive_s)
        if first.kind == "collect":
            numbers = "-".join(dict.fromkeys(f"{visit.stop_number:.0f}" for visit in (first, last)))
            length_m = sum(visit.length_m for visit in street_visits)
            label = f"{first.label}, {length_m:,.0f} m" if length_m else first.label
            yield Row((time, numbers, label, "" if np.isnan(last.load) else figure(round(last.load, 1))))
        else:
            yield Row((time, "", tr(event_text(first)), ""), is_bold=True)


def _in_street_runs(visits: pd.DataFrame, streets: pd.Series) -> pd.DataFrame:
    """Give one row to the passes that follow on from each other along one side of a street, with no drive between."""
    is_street, (start_m, end_m) = visits["length_m"] > 0, spans_m(visits).T
    names = streets.where(streets != "", visits["stop_id"])
    kerbs = visits["kerb"].map({"left": tr("left kerb"), "right": tr("right kerb")})
    labels = visits["label"].mask(is_street, names.where(kerbs.isna(), names + ", " + kerbs.fillna("")))
    goes_on = (
        is_street & is_street.shift(fill_value=False) & (labels == labels.shift()) & (start_m - np.roll(end_m, 1) < 1)
    )
    starts = ~goes_on.where(is_street, visits["run"] == visits["run"].shift()) | (is_street != is_street.shift())
    return visits.assign(label=labels, run=starts.cumsum())
