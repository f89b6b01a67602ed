"""The rule of a shift plan, as a draft is held to it: a collection within the walking radius in every shift."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
import pandas as pd
import shapely

from ...base.code_words import shown_name
from ...base.progress import SILENT
from ...base.translating import tr
from ...base.units import length_text
from ...planners.shifts.alternatives import walks_between
from ...planners.shifts.assigning import shifts_open_to
from ...planners.shifts.regions import points_in_regions
from ...planners.shifts.servable_points import set_aside_impossible, types_by_shift
from ...planners.shifts.settings import DayShareSettings
from ...planners.shifts.walking import Walks
from ...routing.limits import Rule
from .drafts import Draft
from .faults import Fault
from .given_week import STREAM_DAY


def coverage_of(draft: Draft, made: pd.DataFrame) -> tuple[float, list[Fault]]:
    """Return the longest walk from a served point to a collection in another shift, and the walks that are too long."""
    shifts = [shift.name for shift in draft.service_area.shifts]
    if made.empty or len(shifts) < 2:
        return np.nan, []
    if draft.week is None:
        return _coverage(draft, made, shifts)
    # Each day and stream has a coverage of its own, but the regions are ranked by all points.
    points = draft.stops.drop_duplicates("stop_row").query("reason == ''")
    in_region = pd.Series(_is_in_regions(replace(draft, stops=points), points), points["stop_row"])
    stops = draft.stops.assign(in_region=draft.stops["stop_row"].map(in_region))
    by_day = stops.groupby(STREAM_DAY)
    found = [
        _coverage(replace(draft, stops=by_day.get_group(key)), of_day, shifts)
        for key, of_day in made.groupby(STREAM_DAY)
    ]
    return max(walk_m for walk_m, _ in found), [fault for _, faults in found for fault in faults]


def _coverage(draft: Draft, made: pd.DataFrame, shifts: list[str]) -> tuple[float, list[Fault]]:
    settings = draft.settings
    points = made.drop_duplicates("stop")
    walks = _walks(draft, points)
    served = [points["stop"].isin(made["stop"][made["shift"] == shift]).to_numpy() for shift in shifts]
    walks_m = np.where(_is_in_regions(draft, points), [walks.to_nearest(is_served) for is_served in served], 0.0)
    is_too_long = (walks_m >= settings.radius) & bool(settings.radius)
    if len(lacking := np.flatnonzero(is_too_long.any(axis=0))):
        is_too_long[:, lacking] &= ~_is_released(draft, points.iloc[lacking], shifts)
    faults = []
    for shift, row in zip(*np.nonzero(is_too_long), strict=True):
        point = points.iloc[row]
        detail = tr(
            "No {shifts} collection lies within {radius}. Serve it or a neighbour in that shift.",
            shifts=shown_name(shifts[shift]),
            radius=length_text(settings.radius),
        )
        faults.append(Fault(Rule.COVERAGE, point["route_id"], point["stop_id"], detail, point["point"]))
    return float(walks_m.max()), faults


def _is_released(draft: Draft, points: pd.DataFrame, shifts: list[str]) -> np.ndarray:
    """Tell for which points the rule does not hold, as in the planner: in some shift, nothing near can be served."""
    if not all(types_by_shift(draft.service_area, shifts)):
        return np.zeros(len(points), dtype=bool)
    attached = draft.stops[draft.stops["reason"] == ""]
    rows, _ = shapely.STRtree(points["point"].to_numpy()).query_nearest(
        attached["point"].to_numpy(), max_distance=draft.settings.radius, all_matches=False
    )
    near = attached.iloc[rows]
    no_pins = np.zeros((len(near), len(shifts)), dtype=bool)
    _, is_servable = set_aside_impossible(
        draft.service_area,
        near.reset_index(drop=True),
        shifts,
        no_pins,
        DayShareSettings.day_share,
        SILENT,
    )
    may_serve = shifts_open_to(is_servable, _is_in_regions(draft, near)) & is_servable
    walks = _walks(draft, near)
    is_hopeless = np.any([walks.to_nearest(is_open) >= draft.settings.radius for is_open in may_serve.T], axis=0)
    return is_hopeless[near.index.get_indexer(points["stop"])]


def _walks(draft: Draft, points: pd.DataFrame) -> Walks:
    return walks_between(
        points["point"].to_numpy(), draft.service_area.network, draft.settings, draft.settings.max_snap
    )


def _is_in_regions(draft: Draft, points: pd.DataFrame) -> np.ndarray:
    """The regions are ranked by all the points, so all are placed."""
    settings = draft.settings
    attached = draft.stops[draft.stops["reason"] == ""]
    if "in_region" in attached:
        return attached["in_region"][points.get("stop", points.index)].to_numpy(dtype=bool)
    positions = attached["point"].to_numpy()
    is_inside = points_in_regions(draft.layers.get("regions"), settings, settings.region_share, positions, SILENT)
    return is_inside[attached.index.get_indexer(points.get("stop", points.index))]
