"""What all shift plans of one run share: the streets, the points that can be served, and the walks between them."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from functools import partial

import numpy as np
import pandas as pd
import shapely

from ...base.errors import InputError
from ...base.progress import Progress
from ...base.translating import tr
from ...collection.fleet import Shift
from ...collection.instance_builder import build_instance
from ...collection.permits import narrowed
from ...collection.pickups import pickups_of
from ...collection.preparing import prepare
from ...collection.service_area import ServiceArea
from ...collection.split_loads import loads_in_parts
from ...collection.unserved import refusals
from ...routing.limits import LOADS
from ...tables.inputs.layer import Layer
from ...tables.inputs.points import centres, read_stops, stop_names
from ...tables.inputs.timetable import check_kept_times
from .reach import Reach, read_homes, with_nearest_stops
from .settings import ShiftHourSettings, ShiftRouteSettings, Walk
from .shift_hours import amount_shares, named_shifts
from .todays_times import times_by_shift
from .walking import Walks


@dataclass(frozen=True)
class ServablePoints:
    """Its *points* are the stops that some vehicle can serve. The others are set aside, and nobody's alternative."""

    service_area: ServiceArea | None
    stops: pd.DataFrame
    """Every stop. `reason` is empty for the points."""
    names: list[str]
    is_servable: np.ndarray
    """[point, shift]"""
    pins: np.ndarray
    """[point, shift]"""
    reach: Reach
    times_s: np.ndarray
    """[point, shift]: today's, and NaN where there is none."""

    @property
    def points(self) -> pd.DataFrame:
        return self.stops[self.stops["reason"] == ""]


def find_servable_points(
    layers: Mapping[str, Layer], settings: ShiftRouteSettings, shifts: list[Shift], radius_m: float, progress: Progress
) -> ServablePoints:
    """Return the points of some layers in metres. A radius that is too large is refused before the slow work."""
    names = [shift.name for shift in shifts]
    stops = read_stops(layers["stops"], settings, progress)
    pins = named_shifts(layers["stops"], settings.pin_field, stops["stop_id"].to_numpy(), names, progress)
    check_kept_times(settings)
    times_s = times_by_shift(layers["stops"], stop_names(stops), shifts, settings, progress)
    homes = read_homes(layers, settings, progress)
    located = centres(layers["stops"].shapes)
    Walks(located[~shapely.is_missing(located)]).check_radius(radius_m)

    if "roads" not in layers:
        stops = stops.assign(point=located, reason=np.where(shapely.is_missing(located), "no_geometry", ""))
        return servable_among(None, stops, names, pins, settings, progress, homes=homes, times_s=times_s)
    service_area, stops = prepare(layers, settings, shifts, stops, progress)
    if service_area.has_day_districts:
        stops = _with_days(stops)
    return servable_among(service_area, stops, names, pins, settings, progress, homes=homes, times_s=times_s)


def _with_days(stops: pd.DataFrame) -> pd.DataFrame:
    """A point is an alternative only on its own day, so one that names no district gets that of its nearest."""
    attached = stops[stops["reason"] == ""]
    dayless, others = (attached[(attached["district"] == "") == is_empty] for is_empty in (True, False))
    if dayless.empty or others.empty:
        return stops
    nearest = shapely.STRtree(others["point"].to_numpy()).nearest(dayless["point"].to_numpy())
    found = pd.Series(others["district"].to_numpy()[nearest], dayless.index)
    return stops.assign(district=found.reindex(stops.index).fillna(stops["district"]))


def servable_among(
    service_area: ServiceArea | None,
    stops: pd.DataFrame,
    names: list[str],
    pins: np.ndarray,
    settings: ShiftRouteSettings,
    progress: Progress,
    *,
    homes: pd.DataFrame | None = None,
    times_s: np.ndarray | None = None,
) -> ServablePoints:
    """Return the points among some attached stops. Homes that have no nearest stop yet get one of these."""
    is_servable = np.ones_like(pins)
    if service_area is not None:
        stops, is_servable = set_aside_impossible(service_area, stops, names, pins, settings.day_share, progress)
    is_point = (stops["reason"] == "").to_numpy()
    if homes is not None and "stop_row" not in homes:
        homes = with_nearest_stops(homes, stops["point"][is_point])
    reach = reach_of(stops[is_point], homes, service_area, settings)
    times_s = np.full(pins.shape, np.nan) if times_s is None else times_s
    return ServablePoints(service_area, stops, names, is_servable[is_point], pins[is_point], reach, times_s[is_point])


def reach_of(
    points: pd.DataFrame, homes: pd.DataFrame | None, service_area: ServiceArea | None, settings: ShiftHourSettings
) -> Reach:
    return Reach(
        points,
        homes,
        service_area.network if service_area else None,
        settings.max_snap,
        is_along_streets=settings.walk == Walk.STREETS,
        has_days=bool(service_area and service_area.has_day_districts),
    )


def types_by_shift(service_area: ServiceArea, names: list[str]) -> list[frozenset[int]]:
    types = list(enumerate(service_area.fleet.types))
    return [frozenset(index for index, vehicle_type in types if vehicle_type.shift == name) for name in names]


def part_counts(service_area: ServiceArea, pickups: pd.DataFrame, names: list[str]) -> np.ndarray:
    """Return the full loads of each pick-up in the shift with the smallest vehicles; 1 if no shift needs parts."""
    in_shifts = (
        pickups.assign(vehicle_types=[narrowed(allowed, types) for allowed in pickups["vehicle_types"]])
        for types in types_by_shift(service_area, names)
    )
    return np.max([loads_in_parts(service_area, of_shift) for of_shift in in_shifts], axis=0)


def set_aside_impossible(
    service_area: ServiceArea,
    stops: pd.DataFrame,
    names: list[str],
    pins: np.ndarray,
    day_percent: float,
    progress: Progress,
) -> tuple[pd.DataFrame, np.ndarray]:
    """Give a reason to the stops that cannot be served as pinned or at all. Also return [stop, shift]: which can."""
    # Each stop is tried with the most that one visit would have to take.
    tried = pickups_of(service_area, stops)
    shares = amount_shares(pins, day_percent).max(axis=1)[tried["stop"]]
    tried[list(LOADS)] = tried[list(LOADS)].mul(np.where(shares > 0, shares, 1.0), axis=0)
    tried[list(LOADS)] = tried[list(LOADS)].div(part_counts(service_area, tried, names), axis=0)
    instance = build_instance(service_area, tried, progress)
    pickups = instance.pickups.set_index("stop")
    why = pickups[["reason", "detail"]].copy()
    is_servable = np.zeros_like(pins)
    for shift, types in enumerate(types_by_shift(service_area, names)):
        if not types:
            raise InputError(
                tr(
                    'No vehicle works the {names} shift. Add it to a row\'s "shifts" in the fleet table.',
                    names=names[shift],
                )
            )
        refused = progress.wait_for(partial(refusals, instance, types))
        is_refused = pickups["task"].isin(refused)
        is_servable[pickups.index, shift] = (pickups["task"] >= 0) & ~is_refused
        for stop, task in pickups.loc[is_refused & pins[pickups.index, shift], "task"].items():
            why.loc[stop] = refused[task]
    stops = stops.copy()
    stops.loc[why.index, ["reason", "detail"]] = why
    return stops, is_servable
