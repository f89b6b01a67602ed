"""Merge the pick-ups along one side of a street into stretches, each of which becomes one task."""

from __future__ import annotations

import numpy as np
import pandas as pd

from ..declarations.fleet_settings import Windows
from ..declarations.route_settings import Kerb
from ..routing.limits import TASK_LIMITS
from ..routing.problem import VehicleType
from .service_area import ServiceArea

LOAD_SHARE = 1 / 8
SHIFT_SHARE = 1 / 16
"""A stretch is kept to these shares of the largest vehicle and the shortest shift, so that both can be filled."""
SMALL_VEHICLE_SHARE = 1 / 2
MOST_SINGLY_PRICED = 2000
"""Up to this many stops with priced windows stay apart, so that each is priced by its own time."""

FORWARD, BACKWARD = 1, 2


def merge_into_stretches(service_area: ServiceArea, pickups: pd.DataFrame) -> pd.DataFrame:
    """Return the pick-ups in street order, each with its `stretch`.

    The search then handles one task for a street side, and not one for each house. Each `merge_lane` is merged as if
    the others were not there. A stretch ends where the next pick-up differs in its street, side, `merge_group`, window
    or vehicle types, where a depot or site lies between them, and where the stretch would grow too large to pack well.

    Take 30 bins of 50 kg along one kerb, and trucks of 8,000 kg. A stretch may hold an eighth of a load, so the first
    20 bins make one stretch and the other 10 a second. If the fifth bin has a window, it is a stretch by itself.
    """
    pickups = in_street_order(service_area, pickups)
    keys = pickups[["street", "directions", "merge_lane", "merge_group"]].assign(
        facilities=_facilities_passed(service_area, pickups)
    )
    keys = keys.join(pickups[["open_s", "close_s"]].fillna(-1)).assign(types=pd.factorize(pickups["vehicle_types"])[0])
    must_start = (keys != keys.shift()).any(axis=1).to_numpy()
    has_window = pickups["open_s"].notna().to_numpy()
    if service_area.settings.windows != Windows.HARD and has_window.sum() <= MOST_SINGLY_PRICED:
        must_start = must_start | has_window

    types = service_area.fleet.types
    speeds_kph = service_area.network.speed_kph[service_area.network.segment_of(pickups["street"])]
    driving_s = pickups["along_m"].diff().to_numpy() * 3.6 / speeds_kph
    shift_shares = (pickups["service_s"] + np.where(must_start, 0, driving_s)) / min(t.max_duration_s for t in types)
    load_shares = _load_shares(pickups, types)
    stretches, stretch, load, time = [], -1, 0.0, 0.0
    for starts, own_load, own_time in zip(must_start.tolist(), load_shares, shift_shares, strict=True):
        load, time = load + own_load, time + own_time
        if starts or load > 1 + 1e-9 or time > SHIFT_SHARE:
            stretch, load, time = stretch + 1, own_load, own_time
        stretches.append(stretch)
    return pickups.assign(stretch=np.array(stretches, dtype=int))


def _load_shares(pickups: pd.DataFrame, types: tuple[VehicleType, ...]) -> np.ndarray:
    """Return the share of a stretch that each pick-up fills, by the tightest of the vehicles' limits."""
    shares = np.zeros(len(pickups))
    for limit in TASK_LIMITS.values():
        values = [value for value in map(limit.of, types) if value > 0] or [np.inf]
        room = min(LOAD_SHARE * max(values), SMALL_VEHICLE_SHARE * min(values))
        shares = np.maximum(shares, limit.sizes(pickups) / room)
    return shares


def in_street_order(service_area: ServiceArea, pickups: pd.DataFrame) -> pd.DataFrame:
    """Return the pick-ups side by side of each street, with their `directions`: FORWARD, BACKWARD or their sum."""
    pickups = pickups.assign(directions=_directions(service_area, pickups))
    return pickups.sort_values(
        ["street", "directions", "merge_lane", "along_m", "merge_group"], kind="stable", ignore_index=True
    )


def _directions(service_area: ServiceArea, pickups: pd.DataFrame) -> np.ndarray:
    street, side = pickups["street"].to_numpy(), pickups["side"].to_numpy()
    usable = service_area.is_usable.reshape(-1, 2)[street]
    directions = usable @ np.array([FORWARD, BACKWARD])
    kerb = kerbs(service_area)[street]
    is_two_way = (usable & service_area.network.is_legal.reshape(-1, 2)[street]).all(axis=1)
    return np.where(is_two_way & (side * kerb != 0), np.where(side == kerb, FORWARD, BACKWARD), directions)


def kerbs(service_area: ServiceArea) -> np.ndarray:
    """Return for each street the side that a vehicle collects from: 1 on its left, -1 on its right, 0 on both."""
    network, kerb = service_area.network, service_area.settings.kerb
    sides, near_side = network.streets["sides"].to_numpy(), 1 if kerb.keeps_left else -1
    is_one_sided = network.is_main & (kerb != Kerb.EITHER) | (kerb in (Kerb.RIGHT, Kerb.LEFT))
    own = {"both": 0, "one": near_side, "left": 1, "right": -1}
    return np.select([sides == word for word in own], list(own.values()), np.where(is_one_sided, near_side, 0))


def _facilities_passed(service_area: ServiceArea, pickups: pd.DataFrame) -> np.ndarray:
    """Count the depots and sites before each pick-up on its street: a vehicle may start or turn there."""
    network, passed = service_area.network, np.zeros(len(pickups), dtype=int)
    for access in service_area.accesses:
        for segment, offset_m in {position for spot in access.facility_spots for position in spot.exits[:1]}:
            along_m = network.length_m[segment] - offset_m if network.is_reversed(segment) else offset_m
            is_on_street = pickups["street"].to_numpy() == network.street_of(segment)
            passed += is_on_street & (pickups["along_m"].to_numpy() > along_m)
    return passed
