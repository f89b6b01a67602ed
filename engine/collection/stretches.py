"""Merge the pick-ups along one side of a street into stretches, each of which becomes one task."""

from __future__ import annotations

import numpy as np
import pandas as pd

from ..declarations.fleet_settings import Windows
from ..declarations.route_settings import Kerb
from ..routing.problem import LOADS, VehicleType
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

    Each `lane` is merged as if the others were not there. Neighbours in a lane merge if their `group` is the same.
    """
    pickups = in_street_order(service_area, pickups)
    keys = pickups[["street", "ways", "lane", "group"]].assign(facilities=_facilities_passed(service_area, pickups))
    keys = keys.join(pickups[["open_s", "close_s"]].fillna(-1)).assign(types=pd.factorize(pickups["vehicle_types"])[0])
    must_start = (keys != keys.shift()).any(axis=1).to_numpy()
    has_window = pickups["open_s"].notna().to_numpy()
    if service_area.settings.windows != Windows.HARD and has_window.sum() <= MOST_SINGLY_PRICED:
        must_start = must_start | has_window

    types = service_area.fleet.types
    driving_s = pickups["along_m"].diff().to_numpy() * 3.6 / service_area.network.speed_kph[2 * pickups["street"]]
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
    sizes = {limit: pickups[load] for load, limit in LOADS.items()} | {"max_amount": pickups["amount"], "max_stops": 1}
    for limit, size in sizes.items():
        limits = [getattr(vehicle_type, limit) for vehicle_type in types if getattr(vehicle_type, limit) > 0] or [
            np.inf
        ]
        shares = np.maximum(shares, size / min(LOAD_SHARE * max(limits), SMALL_VEHICLE_SHARE * min(limits)))
    return shares


def in_street_order(service_area: ServiceArea, pickups: pd.DataFrame) -> pd.DataFrame:
    """Return the pick-ups side by side of each street, with their `ways`: FORWARD, BACKWARD or the sum of both."""
    pickups = pickups.assign(ways=_ways(service_area, pickups))
    return pickups.sort_values(["street", "ways", "lane", "along_m", "group"], kind="stable", ignore_index=True)


def _ways(service_area: ServiceArea, pickups: pd.DataFrame) -> np.ndarray:
    street, side = pickups["street"].to_numpy(), pickups["side"].to_numpy()
    usable = service_area.is_usable.reshape(-1, 2)[street]
    ways = usable @ np.array([FORWARD, BACKWARD])
    if service_area.settings.kerb == Kerb.EITHER:
        return ways
    is_two_way = (usable & service_area.network.is_legal.reshape(-1, 2)[street]).all(axis=1)
    is_forward = (side < 0) == (service_area.settings.kerb == Kerb.RIGHT)
    return np.where(is_two_way & (side != 0), np.where(is_forward, FORWARD, BACKWARD), ways)


def _facilities_passed(service_area: ServiceArea, pickups: pd.DataFrame) -> np.ndarray:
    """Count the depots and sites before each pick-up on its street: a vehicle may start or turn there."""
    passed = np.zeros(len(pickups), dtype=int)
    for access in service_area.accesses:
        for segment, offset_m in {position for spot in access.facility_spots for position in spot.exits[:1]}:
            along_m = service_area.network.length_m[segment] - offset_m if segment & 1 else offset_m
            passed += (pickups["street"].to_numpy() == segment >> 1) & (pickups["along_m"].to_numpy() > along_m)
    return passed
