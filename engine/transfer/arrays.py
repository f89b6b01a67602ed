"""A transfer system and a schedule for it, as the arrays that compiled code works on."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from ..routing.problem import UNREACHABLE, VehicleType
from ..routing.search.problem_arrays import NONE
from .problem import Role, System

CART, DIRECT, HAULER = (int(role) for role in Role)
CRUMB = 1e-6
"""An amount below this is none."""
MOST_CALLS = 4000
MOST_TRIPS = 500
"""For one vehicle in one shift."""

KIND = np.dtype(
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
        ("service_s", "f8"),
    ]
)
STATION = np.dtype([("tip", "i8"), ("dock", "i8"), ("capacity", "f8"), ("last_load_s", "f8")])
DAY = np.dtype(
    [
        ("kind", "i8"),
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


class Town(NamedTuple):
    """What never changes."""

    duration_s: np.ndarray
    """[profile, from, to]"""
    distance_m: np.ndarray
    kinds: np.ndarray
    """The vehicle types."""
    bans: np.ndarray
    """[kind, period, 2]: the hours without driving, in order."""
    spots: np.ndarray
    """By place."""
    ways: np.ndarray
    """[site, 2]: its places, or its one place twice."""
    nearest: np.ndarray
    """[profile, place, rank]: the sites, nearest first."""
    stations: np.ndarray
    landfills: np.ndarray
    """Their places."""
    exits: np.ndarray
    """[kind, place]: where it would unload after a site or dock; NONE if it may not go there."""
    exit_s: np.ndarray
    """[kind, place]: the drive to that."""
    fleet: np.ndarray
    """A kind for each vehicle. A vehicle may change to another of its pool."""
    amounts: np.ndarray
    """By site."""


class Schedule(NamedTuple):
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


def compile_town(system: System) -> Town:
    problem, types = system.problem, system.problem.vehicle_types
    kinds = np.zeros(len(types), KIND)
    for name in ("profile", "depot", "pool", "capacity", "start_s"):
        kinds[name] = [getattr(kind, name) for kind in types]
    kinds["role"], kinds["max_trips"] = system.roles, [min(kind.max_trips, MOST_TRIPS) for kind in types]
    kinds["end_s"] = [_latest_home_s(kind) for kind in types]
    # A capacity typed as good as unlimited would put the flow's figures out of scale.
    kinds["capacity"] = np.minimum(kinds["capacity"], sum(task.amount for task in problem.tasks) + 1)
    periods = [
        [(start_s, end_s) for start_s, end_s in kind.no_driving if end_s > own["start_s"] and start_s < own["end_s"]]
        for kind, own in zip(types, kinds, strict=True)
    ]
    bans = np.full((len(types), max(map(len, periods)), 2), np.inf)
    for own, hours in zip(bans, periods, strict=True):
        own[: len(hours)] = np.reshape(hours, (-1, 2))

    spots = np.zeros(problem.place_count, SPOT)
    spots["site"] = spots["station"] = NONE
    ways = np.array([(task.places[0], task.places[-1]) for task in problem.tasks], np.int64)[: system.site_count]
    spots["site"][ways] = np.arange(len(ways))[:, None]
    spots["station"][list(system.station_at)] = list(system.station_at.values())
    is_allowed = np.zeros((len(types), len(spots)), dtype=bool)
    for place, job in problem.job_at.items():
        spots["service_s"][place] = job.service_s
        is_allowed[list(problem.types_of(job)), place] = True
    stations = np.array([(own.tip, own.dock, own.capacity, -np.inf) for own in system.stations], STATION)

    pools = [np.flatnonzero(kinds["pool"] == pool) for pool in range(len(problem.pool_sizes))]
    fleet = np.concatenate([np.resize(own, int(size)) for own, size in zip(pools, problem.pool_sizes, strict=True)])
    exits, exit_s = np.full(is_allowed.shape, NONE, np.int64), np.full(is_allowed.shape, np.inf)
    amounts = np.array([task.amount for task in problem.tasks[: system.site_count]], dtype=float)
    landfills = np.array([site.place for site in problem.sites if site.place not in system.station_at], np.int64)
    nearest = np.array(
        [own[:, ways].min(axis=2).argsort(axis=1).astype(np.int32) for own in problem.duration_s.between]
    )
    tables = problem.duration_s.between, problem.distance_m.between
    town = Town(
        *tables, kinds, bans, spots, ways, nearest, stations, landfills, exits, exit_s, fleet.astype(np.int64), amounts
    )
    # The haulers come first: a station that they cannot empty is no use to a cart.
    for index in np.argsort(-kinds["role"], kind="stable"):
        _find_exits(town, index, is_allowed[index], [site.place for site in problem.sites])
    return town


def _latest_home_s(kind: VehicleType) -> float:
    """Return the end of a shift, or the start of the hours without driving in which it ends."""
    end_s = kind.start_s + min(kind.max_duration_s, UNREACHABLE / 2)
    return max(
        min([end_s, *(first_s for first_s, last_s in kind.no_driving if first_s < end_s <= last_s)]), kind.start_s
    )


def _find_exits(town: Town, index: int, is_allowed: np.ndarray, tips: list[int]) -> None:
    """Fill in where one kind unloads, and for a hauler until when it can load at each station."""
    kind, stations = town.kinds[index], town.stations
    durations = town.duration_s[kind["profile"]]
    is_allowed &= durations[kind["depot"]] + durations[:, kind["depot"]] < UNREACHABLE
    is_allowed[stations["tip"]] &= (stations["last_load_s"] > kind["start_s"]) & (stations["capacity"] > 0)
    if not len(ends := np.array(tips)[is_allowed[tips]]):
        return
    is_allowed[tips] = False
    town.exits[index, is_allowed] = ends[durations[:, ends].argmin(axis=1)][is_allowed]
    town.exit_s[index, is_allowed] = durations[:, ends].min(axis=1)[is_allowed]
    if kind["role"] == HAULER:
        homeward_s = town.spots["service_s"][ends] + durations[ends, kind["depot"]]
        docks = stations["dock"]
        tail_s = town.spots["service_s"][docks] + (durations[np.ix_(docks, ends)] + homeward_s).min(axis=1)
        latest_s = np.where(is_allowed[docks], kind["end_s"] - tail_s, -np.inf)
        stations["last_load_s"] = np.maximum(stations["last_load_s"], latest_s)


def new_schedule(town: Town) -> Schedule:
    """Return a schedule in which every vehicle is at home."""
    kinds, service_s = town.kinds[town.fleet], town.spots["service_s"]
    shifts_s, tip_s = kinds["end_s"] - kinds["start_s"], max(service_s[town.stations["tip"]].min(), 1.0)
    trips = np.minimum(kinds["max_trips"], shifts_s // tip_s + 1).astype(int)
    quickest_s = max(service_s[town.ways].min(initial=math.inf), 1.0)
    calls = min(shifts_s.max() // quickest_s + 1, len(town.ways) + trips.max(), MOST_CALLS) + 2 * trips.max()
    days = np.zeros(len(kinds), DAY)
    days["kind"], days["place"], days["leave_s"] = town.fleet, kinds["depot"], kinds["start_s"]
    books = np.zeros(len(town.stations), BOOK)
    bookings = np.zeros((len(books), trips[kinds["role"] != DIRECT].sum()), BOOKING)
    return Schedule(
        days, np.zeros((len(days), int(calls)), CALL), town.amounts.copy(), books, bookings, np.zeros(1, TOTALS)
    )
