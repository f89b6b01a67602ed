"""Merge the pick-ups along one side of a street into stretches, each of which becomes one task."""

from __future__ import annotations

import numpy as np
import pandas as pd

from ..base.declarations.fleet_settings import Windows
from ..base.declarations.route_settings import Kerb
from ..routing.limits import TASK_LIMITS
from ..routing.problem import VehicleType
from ..streets.network.streets import StreetNetwork
from .service_area import ServiceArea

LOAD_SHARE = 1 / 8
SHIFT_SHARE = 1 / 16
"""A stretch is kept to these shares of the largest vehicle and the shortest shift, so that both can be filled."""
SMALL_VEHICLE_SHARE = 1 / 2
MOST_SINGLY_PRICED = 2000
"""Up to this many stops with priced windows stay apart, so that each is priced by its own time."""

FORWARD, BACKWARD = 1, 2
TOUCHING_M = 1e-3


def merge_into_stretches(service_area: ServiceArea, pickups: pd.DataFrame) -> pd.DataFrame:
    """Return the pick-ups in street order, each with its `stretch`.

    The search then handles one task for a street side, and not one for each house. Each `merge_lane` is merged as if
    the others were not there. A stretch ends where the next pick-up differs in its street, side, `merge_group`, window
    or vehicle types, where a depot or site lies between them, and where the stretch would grow too large to pack well.

    Take 30 bins of 50 kg along one kerb, and trucks of 8,000 kg. A stretch may hold an eighth of a load, so the first
    20 bins make one stretch and the other 10 a second. If the fifth bin has a window, it is a stretch by itself.
    """
    pickups = in_street_order(service_area, pickups)
    keys = pickups[["street", "directions", "merge_lane", "lane", "merge_group", "urgency"]].assign(
        facilities=_facilities_passed(service_area, pickups)
    )
    keys = keys.join(pickups[["open_s", "close_s", "published_s"]].fillna(-1)).assign(
        types=pd.factorize(pickups["vehicle_types"])[0]
    )
    must_start = (keys != keys.shift()).any(axis=1).to_numpy()
    # A stretch with a pass in it is worked from end to end.
    (start_m, end_m), is_pass = ends_m(pickups), (pickups["length_m"] > 0).to_numpy()
    must_start = must_start | ((is_pass | np.roll(is_pass, 1)) & (np.abs(start_m - np.roll(end_m, 1)) > TOUCHING_M))
    has_window = pickups["open_s"].notna().to_numpy()
    if service_area.settings.windows != Windows.HARD and has_window.sum() <= MOST_SINGLY_PRICED:
        must_start = must_start | has_window

    types = service_area.fleet.types
    speeds_kph = service_area.network.speed_kph[service_area.network.segment_of(pickups["street"])]
    driving_s = np.where(must_start, 0, (start_m - np.roll(end_m, 1)) * 3.6 / speeds_kph)
    shift_shares = (pickups["service_s"] + pickups["work_s"] + driving_s) / min(t.max_duration_s for t in types)
    load_shares = _load_shares(pickups, types)
    stretches = []
    stretch = -1
    load = 0.0
    time = 0.0
    for starts, own_load, own_time in zip(must_start.tolist(), load_shares, shift_shares, strict=True):
        load = load + own_load
        time = time + own_time
        if starts or load > 1 + 1e-9 or time > SHIFT_SHARE:
            stretch = stretch + 1
            load = own_load
            time = own_time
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
    pickups = pickups.assign(directions=directions_of(service_area, pickups))
    return pickups.sort_values(
        ["street", "directions", "merge_lane", "lane", "along_m", "merge_group"], kind="stable", ignore_index=True
    )


def ends_m(pickups: pd.DataFrame) -> tuple[np.ndarray, np.ndarray]:
    """Return where each pick-up begins and ends along its street. For a point that is the same."""
    along_m = pickups["along_m"].to_numpy(dtype=float)
    half_m = pickups["length_m"].to_numpy(dtype=float) / 2
    return along_m - half_m, along_m + half_m


def directions_of(service_area: ServiceArea, pickups: pd.DataFrame, *, everywhere: bool = False) -> np.ndarray:
    """Return in which directions each pick-up may be served: by the fleet, or by a vehicle that gets everywhere."""
    network = service_area.network
    street = pickups["street"].to_numpy()
    side = pickups["side"].to_numpy()
    legal = network.is_legal.reshape(-1, 2)[street]
    usable = legal if everywhere else service_area.is_usable.reshape(-1, 2)[street]
    kerb = kerbs(network, service_area.settings.kerb)[street]
    # A pass along one side keeps to that side's traffic, whatever a crew could reach from the other.
    kerb = np.where((kerb == 0) & (pickups["length_m"] > 0), near_side(service_area.settings.kerb), kerb)
    is_two_way = (usable & legal).all(axis=1)
    by_side = np.where(side == kerb, FORWARD, BACKWARD)
    return np.where(is_two_way & (side * kerb != 0), by_side, usable @ np.array([FORWARD, BACKWARD]))


def near_side(kerb: Kerb) -> int:
    """Return the side on which the traffic drives: 1 on the left, -1 on the right."""
    return 1 if kerb.keeps_left else -1


def kerbs(network: StreetNetwork, kerb: Kerb) -> np.ndarray:
    """Return for each street the side that a vehicle collects from: 1 on its left, -1 on its right, 0 on both."""
    sides = network.streets["sides"].to_numpy()
    near = near_side(kerb)
    is_one_sided = network.is_main & (kerb != Kerb.EITHER) | (kerb in (Kerb.RIGHT, Kerb.LEFT))
    side_of = {"both": 0, "one": near, "left": 1, "right": -1}
    return np.select([sides == word for word in side_of], list(side_of.values()), np.where(is_one_sided, near, 0))


def facility_offsets(service_area: ServiceArea) -> set[tuple[int, float]]:
    """Return the street of each depot and site, and where on it that lies. A vehicle may start or turn there."""
    network = service_area.network
    return {
        (network.street_of(segment), network.length_m[segment] - at_m if network.is_reversed(segment) else at_m)
        for access in service_area.accesses
        for spot in access.facility_spots
        for segment, at_m in spot.exits[:1]
    }


def _facilities_passed(service_area: ServiceArea, pickups: pd.DataFrame) -> np.ndarray:
    """Count the depots and sites before each pick-up on its street."""
    passed = np.zeros(len(pickups), dtype=int)
    for street, along_m in facility_offsets(service_area):
        passed += (pickups["street"].to_numpy() == street) & (pickups["along_m"].to_numpy() > along_m)
    return passed
