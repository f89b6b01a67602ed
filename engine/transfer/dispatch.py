"""The rules by which a vehicle chooses where to go next."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from ..jit.decorators import inlined, inner
from ..jit.rng import below, uniform
from ..routing.methods.published.gravitational_search import (
    SITES,
    Shortlist,
    enlist,
    gravitate,
    new_shortlist,
    random_bits,
)
from ..routing.search.problem_arrays import NONE
from .arrays import CALL, CRUMB, DAY, HAULER, Schedule, Town
from .stock import find_gains, sweep
from .vehicle_day import arrival_s, can_finish, can_visit, make_call, may_go_on, room, try_collect, unload

NEAREST, RANDOM, GRAVITY, THRIFTY = range(4)
"""The nearest site; any of the near ones; those that gravitational search picks; the one that fills soonest."""
BLINK_RATE = 0.1
PATIENCE = 3.0
"""A hauler goes by the load to this power, for the time that it takes."""
MOST_CHANGED = 2


class Desk(NamedTuple):
    """Working memory."""

    shortlist: Shortlist
    gains: np.ndarray
    saved_days: np.ndarray
    saved_calls: np.ndarray
    random: np.ndarray


def new_desk(schedule: Schedule, random: np.ndarray) -> Desk:
    calls = np.zeros((MOST_CHANGED, schedule.calls.shape[1]), CALL)
    return Desk(new_shortlist(), np.zeros(schedule.bookings.shape[1]), np.zeros(MOST_CHANGED, DAY), calls, random)


@inlined
def _nearer_way(town: Town, kind: int, origin: int, site: int) -> tuple[int, float]:
    durations, place, other = town.duration_s[town.kinds[kind].profile], town.ways[site, 0], town.ways[site, 1]
    if durations[origin, other] < durations[origin, place]:
        place = other
    return place, np.float64(durations[origin, place])


@inner
def _list_near(town: Town, schedule: Schedule, shortlist: Shortlist, vehicle: int) -> int:
    """List the nearest sites that still hold waste and that there is time for, and return their number."""
    day, count = schedule.days[vehicle], 0
    kind = town.kinds[day.kind]
    time_s = kind.end_s - day.leave_s - town.spots[town.landfills[0]].service_s
    for site in town.nearest[kind.profile, day.place]:
        if schedule.left[site] > CRUMB:
            place, drive_s = _nearer_way(town, day.kind, day.place, site)
            if count == SITES or drive_s > time_s:
                break
            if drive_s + town.exit_s[day.kind, place] < time_s and can_visit(town, day, place, NONE):
                count = enlist(shortlist, count, place, drive_s)
    for index in range(count):
        candidate = shortlist.candidates[index]
        spot = town.spots[candidate.place]
        candidate.amount, candidate.stay = schedule.left[spot.site], spot.service_s
        candidate.retreat = town.exit_s[day.kind, candidate.place]
        for other in range(count):
            shortlist.links[index, other] = town.duration_s[
                kind.profile, candidate.place, shortlist.candidates[other].place
            ]
    return count


@inner
def _visit_near(town: Town, schedule: Schedule, desk: Desk, vehicle: int, rule: int, trip_s: float) -> bool:
    """Visit some sites of the short list, on a trip that has lasted some time. Tell whether there were any."""
    day, shortlist = schedule.days[vehicle], desk.shortlist
    count = _list_near(town, schedule, shortlist, vehicle)
    bits = 1
    if count > 1 and rule == GRAVITY:
        bits = gravitate(shortlist, count, day.load, town.kinds[day.kind].capacity, trip_s, desk.random)
    elif count > 1 and rule == RANDOM:
        bits = random_bits(count, desk.random)
    has_visited = False
    for index in range(count):
        if bits >> index & 1:
            has_visited |= try_collect(town, schedule, vehicle, shortlist.candidates[index].place, math.inf, NONE)
    return has_visited


@inner
def visit_thriftily(town: Town, schedule: Schedule, desk: Desk, vehicle: int, tip: int) -> bool:
    """Visit the site by which the trip promises to be full and at its tip soonest. Tell whether there was one."""
    day = schedule.days[vehicle]
    kind, space = town.kinds[day.kind], room(town, day)
    # What it would take to fill the space elsewhere is a guess, which differs from call to call.
    filling_s = (kind.end_s - kind.start_s) * 0.01 * 30.0 ** uniform(desk.random) / kind.capacity
    best, least_s = NONE, math.inf
    for site in town.nearest[kind.profile, day.place]:
        if schedule.left[site] > CRUMB:
            place, time_s = _nearer_way(town, day.kind, day.place, site)
            if time_s + town.spots[place].service_s >= min(least_s, kind.end_s - day.leave_s):
                break
            time_s += town.exit_s[day.kind, place] if tip == NONE else town.duration_s[kind.profile, place, tip]
            if day.leave_s + time_s < kind.end_s:
                time_s += town.spots[place].service_s + filling_s * max(space - schedule.left[site], 0.0)
                is_seen = time_s < least_s and (best == NONE or uniform(desk.random) > BLINK_RATE)
                if is_seen and can_visit(town, day, place, tip):
                    best, least_s = place, time_s
    return best != NONE and try_collect(town, schedule, vehicle, best, math.inf, tip)


@inner
def _haul_once(town: Town, schedule: Schedule, desk: Desk, vehicle: int, patience: float) -> bool:
    """Fetch a load from the station, and at the time, that pay best. Tell whether there was any to fetch."""
    day = schedule.days[vehicle]
    capacity = town.kinds[day.kind].capacity
    best, best_s, record = NONE, 0.0, 0.0
    sweep(town, schedule)
    for station in range(len(town.stations)):
        dock = town.stations[station].dock
        if not can_visit(town, day, dock, NONE):
            continue
        find_gains(town, schedule, station, desk.gains)
        bookings = schedule.bookings[station, : schedule.books[station].bookings]
        soonest_s, most = float(math.ceil(arrival_s(town, day.kind, day.place, day.leave_s, dock))), CRUMB
        for position in range(len(bookings)):
            gain, begin_s = min(desk.gains[position], capacity), max(bookings[position].begin_s, soonest_s)
            is_overtaken = position + 1 < len(bookings) and bookings[position + 1].begin_s <= begin_s
            if gain > most and not is_overtaken:
                if not can_finish(town, day.kind, dock, begin_s, town.exits[day.kind, dock]):
                    break
                time_s = begin_s - day.leave_s + town.exit_s[day.kind, dock] + 2 * town.spots[dock].service_s
                most, score = gain, (gain / capacity) ** patience / (time_s + 1)
                if score > record:
                    best, best_s, record = dock, begin_s, score
    if best != NONE:
        make_call(town, schedule, vehicle, best, 0.0, best_s)
        unload(town, schedule, vehicle, NONE)
    return best != NONE


@inner
def work_on(town: Town, schedule: Schedule, desk: Desk, vehicle: int, rule: int, tip: int) -> None:
    """Let a vehicle make trips until it has no more, or no time, or finds no waste. Only THRIFTY takes a set tip."""
    day = schedule.days[vehicle]
    if town.kinds[day.kind].role == HAULER:
        patience = PATIENCE if rule == NEAREST else 1 + 2 * PATIENCE * uniform(desk.random)
        while may_go_on(town, schedule, day) and _haul_once(town, schedule, desk, vehicle, patience):
            pass
        return
    began_s = day.leave_s
    if rule in (RANDOM, GRAVITY) and len(town.ways):
        try_collect(town, schedule, vehicle, town.ways[below(desk.random, len(town.ways)), 0], math.inf, NONE)
    while True:
        goes_on = may_go_on(town, schedule, day)
        if goes_on and rule == THRIFTY:
            goes_on = visit_thriftily(town, schedule, desk, vehicle, tip)
        elif goes_on:
            goes_on = _visit_near(town, schedule, desk, vehicle, rule, day.leave_s - began_s)
        if not goes_on:
            if day.load == 0:
                return
            began_s = day.leave_s
            unload(town, schedule, vehicle, tip)
