"""A transfer problem and a schedule for it, as the arrays that compiled code works on."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from ...routing.problem import UNREACHABLE, VehicleType
from ...routing.search.problem_arrays import NONE
from .problem import Role, TransferProblem

CART, DIRECT, HAULER = (int(role) for role in Role)
MIN_AMOUNT = 1e-6
"""An amount below this is none."""
MOST_CALLS = 4000
MOST_TRIPS = 500
"""For one vehicle in one shift."""

VEHICLE_TYPE = np.dtype(
    [
        ("role", "i8"),
        ("profile", "i8"),
        ("depot", "i8"),
        ("pool", "i8"),
        ("max_trips", "i8"),
        ("capacity", "f8"),
        ("start_s", "f8"),
        ("end_s", "f8"),
    ]
)
SPOT = np.dtype(
    [
        ("site", "i8"),  # the gather site that this place is a way of, or NONE
        ("station", "i8"),
        ("service_s", "f8"),  # of a run of sites, only that of the last
        ("least_stay_s", "f8"),  # no share of a site's amount is taken in less than that share of this
    ]
)
LEAD = np.dtype([("duration_s", "f8"), ("distance_m", "f8")])
STATION = np.dtype([("tip", "i8"), ("dock", "i8"), ("capacity", "f8"), ("last_load_s", "f8")])
DAY = np.dtype(
    [
        ("type_index", "i8"),
        ("calls", "i8"),
        ("trips", "i8"),
        ("place", "i8"),  # where it is, when it can leave there, and with what
        ("leave_s", "f8"),
        ("load", "f8"),
        ("distance_m", "f8"),
        ("delivered", "f8"),  # by a direct truck
    ]
)
CALL = np.dtype([("place", "i8"), ("amount", "f8"), ("begin_s", "f8")])
BOOKING = np.dtype(
    [
        ("begin_s", "f8"),
        ("offered", "f8"),  # a cart's load; for a hauler, its capacity below zero
        ("moved", "f8"),  # the part of that for which there is room, or waste
        ("stock", "f8"),  # afterwards
        ("vehicle", "i4"),
        ("call", "i4"),
    ]
)
BOOK = np.dtype([("bookings", "i8"), ("hauled", "f8"), ("is_stale", "i8")])
TOTALS = np.dtype([("delivered", "f8"), ("distance_m", "f8")])


class TransferArrays(NamedTuple):
    """What never changes."""

    duration_s: np.ndarray
    """[profile, from, to]"""
    distance_m: np.ndarray
    vehicle_types: np.ndarray
    """The vehicle types."""
    bans: np.ndarray
    """[vehicle type, period, 2]: the hours without driving, in order."""
    spots: np.ndarray
    """By place."""
    leads: np.ndarray
    """[profile, place]: from the start of a run of sites to the last of them. It counts as part of the drive there."""
    ways: np.ndarray
    """[site, 2]: its places, or its one place twice."""
    nearest: np.ndarray
    """[profile, place, rank]: the sites, nearest first."""
    stations: np.ndarray
    landfills: np.ndarray
    """Their places."""
    exits: np.ndarray
    """[vehicle type, place]: where it would unload after a site or dock; NONE if it may not go there."""
    exit_s: np.ndarray
    """[vehicle type, place]: the drive to that."""
    fleet: np.ndarray
    """A type for each vehicle. A vehicle may change to another of its pool."""
    amounts: np.ndarray
    """By site."""


class Timetable(NamedTuple):
    """Every vehicle's day. Calls at stations are appointments, whose amounts give way to what the stock allows."""

    days: np.ndarray
    calls: np.ndarray
    """[vehicle, call]"""
    left: np.ndarray
    """By site."""
    books: np.ndarray
    """By station."""
    bookings: np.ndarray
    """[station, booking], in order of time."""
    totals: np.ndarray
    """One record."""


def build_transfer_arrays(transfer: TransferProblem) -> TransferArrays:
    problem = transfer.problem
    types = transfer.problem.vehicle_types
    vehicle_types = np.zeros(len(types), VEHICLE_TYPE)
    for name in ("profile", "depot", "pool", "capacity", "start_s"):
        vehicle_types[name] = [getattr(vehicle_type, name) for vehicle_type in types]
    vehicle_types["role"], vehicle_types["max_trips"] = (
        transfer.roles,
        [min(vehicle_type.max_trips, MOST_TRIPS) for vehicle_type in types],
    )
    vehicle_types["end_s"] = [_latest_home_s(vehicle_type) for vehicle_type in types]
    # A capacity typed as good as unlimited would put the flow's figures out of scale.
    vehicle_types["capacity"] = np.minimum(vehicle_types["capacity"], sum(task.amount for task in problem.tasks) + 1)
    periods = [
        [
            (start_s, end_s)
            for start_s, end_s in vehicle_type.no_driving
            if end_s > record["start_s"] and start_s < record["end_s"]
        ]
        for vehicle_type, record in zip(types, vehicle_types, strict=True)
    ]
    bans = np.full((len(types), max(map(len, periods)), 2), np.inf)
    for type_bans, hours in zip(bans, periods, strict=True):
        type_bans[: len(hours)] = np.reshape(hours, (-1, 2))

    spots = np.zeros(problem.place_count, SPOT)
    spots["site"] = spots["station"] = NONE
    ways = np.array([(task.places[0], task.places[-1]) for task in problem.tasks], np.int64)[: transfer.site_count]
    spots["site"][ways] = np.arange(len(ways))[:, None]
    spots["station"][list(transfer.station_at)] = list(transfer.station_at.values())
    is_allowed = np.zeros((len(types), len(spots)), dtype=bool)
    leads = np.zeros(problem.duration_s.within.shape, LEAD)
    leads["duration_s"], leads["distance_m"] = problem.duration_s.within, problem.distance_m.within
    for place, visit in problem.visit_at.items():
        spots["service_s"][place], spots["least_stay_s"][place] = (
            visit.service_s - visit.lead_service_s,
            visit.service_s,
        )
        leads["duration_s"][:, place] += visit.lead_service_s
        is_allowed[list(problem.types_of(visit)), place] = True
    if transfer.least_stays_s:
        spots["least_stay_s"][ways] = np.array(transfer.least_stays_s)[:, None]
    stations = np.array(
        [(station.tip, station.dock, station.capacity, -np.inf) for station in transfer.stations], STATION
    )

    pools = [np.flatnonzero(vehicle_types["pool"] == pool) for pool in range(len(problem.pool_sizes))]
    fleet = np.concatenate([np.resize(pool, int(size)) for pool, size in zip(pools, problem.pool_sizes, strict=True)])
    exits = np.full(is_allowed.shape, NONE, np.int64)
    exit_s = np.full(is_allowed.shape, np.inf)
    amounts = np.array([task.amount for task in problem.tasks[: transfer.site_count]], dtype=float)
    landfills = np.array([site.place for site in problem.sites if site.place not in transfer.station_at], np.int64)
    nearest = np.array(
        [table[:, ways].min(axis=2).argsort(axis=1).astype(np.int32) for table in problem.duration_s.between]
    )
    tables = problem.duration_s.between, problem.distance_m.between
    data = TransferArrays(
        *tables,
        vehicle_types,
        bans,
        spots,
        leads,
        ways,
        nearest,
        stations,
        landfills,
        exits,
        exit_s,
        fleet.astype(np.int64),
        amounts,
    )
    # The haulers come first: a station that they cannot empty is no use to a cart.
    for index in np.argsort(-vehicle_types["role"], kind="stable"):
        _find_exits(data, index, is_allowed[index], [site.place for site in problem.sites])
    return data


def _latest_home_s(vehicle_type: VehicleType) -> float:
    """Return the end of a shift, or the start of the hours without driving in which it ends."""
    end_s = vehicle_type.start_s + min(vehicle_type.max_duration_s, UNREACHABLE / 2)
    return max(
        min([end_s, *(first_s for first_s, last_s in vehicle_type.no_driving if first_s < end_s <= last_s)]),
        vehicle_type.start_s,
    )


def _find_exits(data: TransferArrays, index: int, is_allowed: np.ndarray, tips: list[int]) -> None:
    """Fill in where one vehicle type unloads, and for a hauler until when it can load at each station."""
    vehicle_type = data.vehicle_types[index]
    stations = data.stations
    durations = data.duration_s[vehicle_type["profile"]]
    is_allowed &= durations[vehicle_type["depot"]] + durations[:, vehicle_type["depot"]] < UNREACHABLE
    is_allowed[stations["tip"]] &= (stations["last_load_s"] > vehicle_type["start_s"]) & (stations["capacity"] > 0)
    if not len(ends := np.array(tips)[is_allowed[tips]]):
        return
    is_allowed[tips] = False
    data.exits[index, is_allowed] = ends[durations[:, ends].argmin(axis=1)][is_allowed]
    data.exit_s[index, is_allowed] = durations[:, ends].min(axis=1)[is_allowed]
    if vehicle_type["role"] == HAULER:
        homeward_s = data.spots["service_s"][ends] + durations[ends, vehicle_type["depot"]]
        docks = stations["dock"]
        tail_s = data.spots["service_s"][docks] + (durations[np.ix_(docks, ends)] + homeward_s).min(axis=1)
        latest_s = np.where(is_allowed[docks], vehicle_type["end_s"] - tail_s, -np.inf)
        stations["last_load_s"] = np.maximum(stations["last_load_s"], latest_s)


def new_schedule(data: TransferArrays) -> Timetable:
    """Return a schedule in which every vehicle is at home."""
    vehicle_types = data.vehicle_types[data.fleet]
    service_s = data.spots["service_s"]
    shifts_s = vehicle_types["end_s"] - vehicle_types["start_s"]
    tip_s = max(service_s[data.stations["tip"]].min(), 1.0)
    trips = np.minimum(vehicle_types["max_trips"], shifts_s // tip_s + 1).astype(int)
    quickest_s = max(service_s[data.ways].min(initial=math.inf), 1.0)
    calls = min(shifts_s.max() // quickest_s + 1, len(data.ways) + trips.max(), MOST_CALLS) + 2 * trips.max()
    days = np.zeros(len(vehicle_types), DAY)
    days["type_index"], days["place"], days["leave_s"] = data.fleet, vehicle_types["depot"], vehicle_types["start_s"]
    books = np.zeros(len(data.stations), BOOK)
    bookings = np.zeros((len(books), trips[vehicle_types["role"] != DIRECT].sum()), BOOKING)
    return Timetable(
        days, np.zeros((len(days), int(calls)), CALL), data.amounts.copy(), books, bookings, np.zeros(1, TOTALS)
    )
