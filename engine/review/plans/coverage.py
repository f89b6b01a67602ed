"""The rule of a shift plan, as a draft is held to it: a collection within the walking radius in every shift."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy import sparse

from ...base.code_words import shown_name
from ...base.progress import SILENT
from ...base.translating import tr
from ...base.units import length_text
from ...base.wording import some_of
from ...jobs.results import Result, carrying
from ...planners.shifts.assigning import shifts_open_to
from ...planners.shifts.outputs import ASSIGNED
from ...planners.shifts.reach import Reach, place_names, read_homes, with_nearest_stops
from ...planners.shifts.regions import points_in_regions
from ...planners.shifts.servable_points import reach_of, set_aside_impossible, types_by_shift
from ...planners.shifts.settings import DayShareSettings
from ...planners.shifts.walk_report import (
    describe_walk,
    longest_walk_m,
    point_figures,
    walk_result,
    walk_rows,
    who_lives_at,
)
from ...routing.limits import Rule
from .drafts import Draft
from .faults import Fault
from .given_plan import is_visits
from .given_week import STREAM_DAY
from .unplanned import WAITING


class DayCoverage(NamedTuple):
    """Of the points of one day and stream, or of all in a plan without days."""

    reach: Reach
    served: np.ndarray
    """[point, shift]"""
    in_region: np.ndarray
    walks: pd.DataFrame
    lacks: np.ndarray
    """[start, shift]: no collection lies within the radius, though one could."""
    would_cover: np.ndarray
    """[point, shift]: a few further visits that would mend all of that."""


def shift_names(draft: Draft) -> list[str]:
    return [shift.name for shift in draft.service_area.shifts]


def coverage_of(draft: Draft, made: pd.DataFrame, reasons: pd.Series) -> tuple[Result, list[Fault]]:
    """Return the walks of a draft's pick-ups with the points by shift, and the walks that are too long.

    The result's contents are the lines that say who lacks a collection.
    """
    if made.empty or len(shift_names(draft)) < 2:
        return Result.of([], {}, ()), []
    days = day_coverages(draft, made)
    faults = [fault for day in days for fault in _faults(draft, day, made)]
    walks = pd.concat([day.walks for day in days])
    radius_m = longest_walk_m(walks)
    gaps = list(_describe_gaps(draft, days))
    result = replace(
        Result.of([], {"COVERAGE_RADIUS_M": radius_m} if np.isfinite(radius_m) else {}, gaps), contents=gaps
    )
    if draft.week is not None:
        return result, faults
    (day,) = days
    about = {"has_homes": day.reach.has_homes, "has_people": bool(draft.settings.people_field)}
    layer = draft.layers["stops"]
    rows = _points_by_shift(draft, day).assign(reason=reasons.fillna("").to_numpy())
    table = carrying(ASSIGNED, rows, layer) if len(layer) == len(rows) and not is_visits(layer) else (ASSIGNED, rows)
    result = result.plus(Result.of([table], {}, [describe_walk(radius_m)]))
    return result.plus(walk_result(walks, draft.settings.radius, **about)), faults


def day_coverages(draft: Draft, made: pd.DataFrame) -> list[DayCoverage]:
    """Each day and stream has a coverage of its own, but the regions are ranked by all points."""
    settings = draft.settings
    stops = draft.stops.assign(stop_row=draft.stops.get("stop_row", draft.stops.index))
    attached = stops[stops["reason"] == ""].drop_duplicates("stop_row").set_index("stop_row")["point"]
    is_inside = points_in_regions(
        draft.layers.get("regions"), settings, settings.region_share, attached.to_numpy(), SILENT
    )
    waiting = draft.unassigned["stop"][draft.unassigned["reason"].isin(WAITING)]
    points = stops[stops.index.isin(made["stop"]) | stops.index.isin(waiting)]
    points = points.assign(in_region=points["stop_row"].map(pd.Series(is_inside, attached.index)).astype(bool))
    if draft.service_area.has_day_districts:
        # A point that names no district has the day of its route.
        types = draft.service_area.fleet.types
        days = {route_id: types[route.crew.vehicle_type].district for route_id, route in draft.routes.items()}
        points["district"] = (
            made["route_id"].map(days).groupby(made["stop"]).first().reindex(points.index).fillna(points["district"])
        )
    groups = [rows for _, rows in points.groupby(STREAM_DAY)] if draft.week else [points]
    reaches = _reaches(draft, points, groups)
    return [_day_coverage(draft, reach, rows, made) for reach, rows in zip(reaches, groups, strict=True)]


def _reaches(draft: Draft, points: pd.DataFrame, groups: list[pd.DataFrame]) -> list[Reach]:
    """The walks are slow to find, and most edits leave them as they are."""
    network = draft.service_area.network
    key = [(rows.index.tolist(), rows["district"].tolist()) for rows in groups]
    if draft.memory.get("network") is not network or draft.memory["points"] != key:
        spots = points.drop_duplicates("stop_row").set_index("stop_row")["point"]
        homes = with_nearest_stops(read_homes(draft.layers, draft.settings, SILENT), spots)
        reaches = [reach_of(rows, homes, draft.service_area, draft.settings) for rows in groups]
        draft.memory.update(network=network, points=key, reaches=reaches)
    return draft.memory["reaches"]


def _day_coverage(draft: Draft, reach: Reach, points: pd.DataFrame, made: pd.DataFrame) -> DayCoverage:
    names = shift_names(draft)
    radius_m = draft.settings.radius
    served = np.column_stack([points.index.isin(made["stop"][made["shift"] == name]) for name in names])
    in_region = points["in_region"].to_numpy()
    walks = walk_rows(reach, served, in_region, names, radius_m)
    if not reach.has_homes:
        # A point that is left out is listed as unserved.
        walks["is_ruled"] &= served.any(axis=1)
    lacks = np.zeros((len(walks), len(names)), dtype=bool)
    would_cover = np.zeros_like(served)
    if radius_m:
        near = reach.within(radius_m)
        lacks = (near @ served.astype(np.int32) == 0) & walks["is_ruled"].to_numpy()[:, None]
    if lacks.any():
        may_serve = _may_serve(draft, points, np.unique(near[lacks.any(axis=1)].indices))
        # As in the planner, the rule does not hold where nothing near can be served in some shift.
        lacks &= (near @ may_serve.astype(np.int32) > 0).all(axis=1, keepdims=True)
        for shift in range(len(names)):
            would_cover[_fewest_to_cover(near[lacks[:, shift]], may_serve[:, shift]), shift] = True
    return DayCoverage(reach, served, in_region, walks, lacks, would_cover)


def _may_serve(draft: Draft, points: pd.DataFrame, rows: np.ndarray) -> np.ndarray:
    """Return [point, shift] for some rows of the points, and False for the others."""
    names = shift_names(draft)
    may_serve = np.zeros((len(points), len(names)), dtype=bool)
    may_serve[rows] = True
    if all(types_by_shift(draft.service_area, names)):
        near = points.iloc[rows].reset_index(drop=True)
        _, is_servable = set_aside_impossible(
            draft.service_area, near, names, ~may_serve[rows], DayShareSettings.day_share, SILENT
        )
        may_serve[rows] = shifts_open_to(is_servable, near["in_region"].to_numpy()) & is_servable
    return may_serve


def _fewest_to_cover(near: sparse.csr_matrix, may_serve: np.ndarray) -> list[int]:
    """Take the point that covers most of the rows that are left, again and again."""
    chosen: list[int] = []
    while near.shape[0]:
        chosen.append(int((near.sum(axis=0).A1 * may_serve).argmax()))
        near = near[near[:, chosen[-1]].toarray().ravel() == 0]
    return chosen


def _describe_gaps(draft: Draft, days: list[DayCoverage]) -> Iterator[str]:
    for shift, name in enumerate(shift_names(draft)):
        lacking = pd.concat([day.reach.starts[day.lacks[:, shift]] for day in days])
        cures = pd.concat([day.reach.points[day.would_cover[:, shift]] for day in days])
        if len(lacking):
            yield tr(
                "No {shift} collection lies within {radius} of {who}: {listed}. A further visit would cover that at "
                "{cures}.",
                shift=shown_name(name),
                radius=length_text(draft.settings.radius),
                who=who_lives_at(
                    lacking, has_homes=days[0].reach.has_homes, has_people=bool(draft.settings.people_field)
                ),
                listed=some_of(lacking["name"]),
                cures=some_of(place_names(cures)),
            )


def _faults(draft: Draft, day: DayCoverage, made: pd.DataFrame) -> list[Fault]:
    if not day.lacks.any():
        return []
    reach = day.reach
    routes = made.drop_duplicates("stop").set_index("stop")["route_id"].to_dict()
    near = reach.within(draft.settings.radius)
    ids = reach.starts["name"] if reach.has_homes else reach.points["stop_id"]
    faults = []
    for shift, start in zip(*np.nonzero(day.lacks.T), strict=True):
        cure = next(point for point in near[start].indices if day.would_cover[point, shift])
        detail = tr(
            "No {shift} collection lies within {radius}. Serving {stop_id} in that shift would cover it.",
            shift=shown_name(shift_names(draft)[shift]),
            radius=length_text(draft.settings.radius),
            stop_id=place_names(reach.points.iloc[[cure]]).iloc[0],
        )
        route_id = routes.get(reach.points.index[reach.nearest_point[start]])
        faults.append(Fault(Rule.COVERAGE, route_id, ids.iloc[start], detail, reach.starts["point"].iloc[start]))
    return faults


def _points_by_shift(draft: Draft, day: DayCoverage) -> pd.DataFrame:
    names = np.array(shift_names(draft))
    reach = day.reach
    lacks = np.zeros_like(day.served)
    np.logical_or.at(lacks, reach.nearest_point, day.lacks)
    lists = {"shifts": day.served, "lacks": lacks, "would_cover": day.would_cover}
    columns = {field: [",".join(names[row]) for row in marks] for field, marks in lists.items()}
    rows = pd.DataFrame(columns | point_figures(reach, day.walks, draft.settings.radius), reach.points.index)
    rows = draft.stops[["stop_id"]].join(rows).assign(geometry=draft.stops["point"])
    return rows.assign(
        shifts=rows["shifts"].astype(object).fillna(""),
        **{name: rows[name].mask(rows[name] == "", None) for name in ("lacks", "would_cover")},
    )
