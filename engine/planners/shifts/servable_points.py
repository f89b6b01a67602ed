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
from ...collection.district_fleets import with_districts
from ...collection.fleet import Shift
from ...collection.instance_builder import build_instance
from ...collection.permits import narrowed
from ...collection.pickups import pickups_of
from ...collection.service_area import ServiceArea, build_service_area
from ...collection.split_loads import loads_in_parts
from ...collection.stop_snapping import attach_stops
from ...collection.unserved import refusals
from ...routing.limits import LOADS
from ...tables.inputs.layer import Layer
from ...tables.inputs.points import centres, read_stops
from .alternatives import walks_between
from .settings import ShiftRouteSettings
from .shift_hours import amount_shares, named_shifts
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
    walks: Walks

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
    located = centres(layers["stops"].shapes)
    Walks(located[~shapely.is_missing(located)]).check_radius(radius_m)

    if "roads" not in layers:
        stops = stops.assign(point=located, reason=np.where(shapely.is_missing(located), "no_geometry", ""))
        return servable_among(None, stops, names, pins, settings, progress)
    service_area = with_districts(build_service_area(layers, settings, shifts, progress), stops)
    return servable_among(service_area, attach_stops(service_area, stops, progress), names, pins, settings, progress)


def servable_among(
    service_area: ServiceArea | None,
    stops: pd.DataFrame,
    names: list[str],
    pins: np.ndarray,
    settings: ShiftRouteSettings,
    progress: Progress,
) -> ServablePoints:
    """Return the points among some attached stops."""
    is_servable = np.ones_like(pins)
    if service_area is not None:
        stops, is_servable = set_aside_impossible(service_area, stops, names, pins, settings.day_share, progress)
    is_point = (stops["reason"] == "").to_numpy()
    positions = stops["point"].to_numpy()[is_point]
    walks = progress.wait_for(
        lambda: walks_between(positions, service_area.network if service_area else None, settings, settings.max_snap)
    )
    return ServablePoints(service_area, stops, names, is_servable[is_point], pins[is_point], walks)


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
