"""The rules by which a vehicle chooses where to go next."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from ...base.jit.decorators import inlined, inner
from ...base.jit.rng import below, uniform
from ...routing.methods.published.gravitational_search import (
    SITES,
    Shortlist,
    enlist,
    first_of,
    gravitate,
    new_shortlist,
    random_bits,
)
from ...routing.search.problem_arrays import NONE
from .arrays import CALL, DAY, HAULER, MIN_AMOUNT, Timetable, TransferArrays
from .stock import find_gains, sweep
from .vehicle_day import arrival_s, can_finish, can_visit, make_call, may_go_on, room, try_collect, unload

NEAREST, RANDOM, GRAVITY, THRIFTY = range(4)
"""The nearest site; any of the near ones; those that gravitational search picks; the one that fills soonest."""
BLINK_RATE = 0.1
PATIENCE = 3.0
"""A hauler goes by the load to this power, for the time that it takes."""
MOST_CHANGED = 2


class DispatchScratch(NamedTuple):
    """Working memory."""

    shortlist: Shortlist
    gains: np.ndarray
    saved_days: np.ndarray
    saved_calls: np.ndarray
    random: np.ndarray


def new_dispatch_scratch(schedule: Timetable, random: np.ndarray) -> DispatchScratch:
    calls = np.zeros((MOST_CHANGED, schedule.calls.shape[1]), CALL)
    return DispatchScratch(
        new_shortlist(), np.zeros(schedule.bookings.shape[1]), np.zeros(MOST_CHANGED, DAY), calls, random
    )


@inlined
def _nearer_way(data: TransferArrays, type_index: int, origin: int, site: int) -> tuple[int, float]:
    durations = data.duration_s[data.vehicle_types[type_index].profile]
    place = data.ways[site, 0]
    other = data.ways[site, 1]
    if durations[origin, other] < durations[origin, place]:
        place = other
    return place, np.float64(durations[origin, place])


@inner
def _list_near(data: TransferArrays, schedule: Timetable, shortlist: Shortlist, vehicle: int) -> int:
    """List the nearest sites that still hold waste and that there is time for, and return their number."""
    day = schedule.days[vehicle]
    count = 0
    vehicle_type = data.vehicle_types[day.type_index]
    time_s = vehicle_type.end_s - day.leave_s - data.spots[data.landfills[0]].service_s
    for site in data.nearest[vehicle_type.profile, day.place]:
        if schedule.left[site] > MIN_AMOUNT:
            place, drive_s = _nearer_way(data, day.type_index, day.place, site)
            if count == SITES or drive_s > time_s:
                break
            if drive_s + data.exit_s[day.type_index, place] < time_s and can_visit(data, day, place, NONE):
                count = enlist(shortlist, count, place, drive_s)
    for index in range(count):
        candidate = shortlist.candidates[index]
        spot = data.spots[candidate.place]
        candidate.amount = schedule.left[spot.site]
        candidate.stay = spot.service_s
        candidate.retreat = data.exit_s[day.type_index, candidate.place]
        for other in range(count):
            shortlist.links[index, other] = data.duration_s[
                vehicle_type.profile, candidate.place, shortlist.candidates[other].place
            ]
    return count


@inner
def _visit_near(
    data: TransferArrays, schedule: Timetable, scratch: DispatchScratch, vehicle: int, rule: int, trip_s: float
) -> bool:
    """Visit a site of the short list, on a trip that has lasted some time. Tell whether there was one."""
    day = schedule.days[vehicle]
    shortlist = scratch.shortlist
    count = _list_near(data, schedule, shortlist, vehicle)
    bits = 1
    if count > 1 and rule == GRAVITY:
        bits = gravitate(
            shortlist, count, day.load, data.vehicle_types[day.type_index].capacity, trip_s, scratch.random
        )
    elif count > 1 and rule == RANDOM:
        bits = random_bits(count, scratch.random)
    place = shortlist.candidates[first_of(bits)].place
    return count > 0 and try_collect(data, schedule, vehicle, place, math.inf, NONE)


@inner
def visit_thriftily(
    data: TransferArrays, schedule: Timetable, scratch: DispatchScratch, vehicle: int, tip: int
) -> bool:
    """Visit the site by which the trip promises to be full and at its tip soonest. Tell whether there was one."""
    day = schedule.days[vehicle]
    vehicle_type = data.vehicle_types[day.type_index]
    space = room(data, day)
    # What it would take to fill the space elsewhere is a guess, which differs from call to call.
    filling_s = (
        (vehicle_type.end_s - vehicle_type.start_s) * 0.01 * 30.0 ** uniform(scratch.random) / vehicle_type.capacity
    )
    best = NONE
    least_s = math.inf
    for site in data.nearest[vehicle_type.profile, day.place]:
        if schedule.left[site] > MIN_AMOUNT:
            place, time_s = _nearer_way(data, day.type_index, day.place, site)
            if time_s + data.spots[place].service_s >= min(least_s, vehicle_type.end_s - day.leave_s):
                break
            time_s += (
                data.exit_s[day.type_index, place] if tip == NONE else data.duration_s[vehicle_type.profile, place, tip]
            )
            if day.leave_s + time_s < vehicle_type.end_s:
                time_s += data.spots[place].service_s + filling_s * max(space - schedule.left[site], 0.0)
                is_seen = time_s < least_s and (best == NONE or uniform(scratch.random) > BLINK_RATE)
                if is_seen and can_visit(data, day, place, tip):
                    best = place
                    least_s = time_s
    return best != NONE and try_collect(data, schedule, vehicle, best, math.inf, tip)


@inner
def _haul_once(
    data: TransferArrays, schedule: Timetable, scratch: DispatchScratch, vehicle: int, patience: float
) -> bool:
    """Fetch a load from the station, and at the time, that pay best. Tell whether there was any to fetch."""
    day = schedule.days[vehicle]
    capacity = data.vehicle_types[day.type_index].capacity
    best = NONE
    best_s = 0.0
    record = 0.0
    sweep(data, schedule)
    for station in range(len(data.stations)):
        dock = data.stations[station].dock
        if not can_visit(data, day, dock, NONE):
            continue
        find_gains(data, schedule, station, scratch.gains)
        bookings = schedule.bookings[station, : schedule.books[station].bookings]
        soonest_s = float(math.ceil(arrival_s(data, day.type_index, day.place, day.leave_s, dock)))
        most = MIN_AMOUNT
        for position in range(len(bookings)):
            gain = min(scratch.gains[position], capacity)
            begin_s = max(bookings[position].begin_s, soonest_s)
            is_overtaken = position + 1 < len(bookings) and bookings[position + 1].begin_s <= begin_s
            if gain > most and not is_overtaken:
                if not can_finish(data, day.type_index, dock, begin_s, data.exits[day.type_index, dock]):
                    break
                time_s = begin_s - day.leave_s + data.exit_s[day.type_index, dock] + 2 * data.spots[dock].service_s
                most = gain
                score = (gain / capacity) ** patience / (time_s + 1)
                if score > record:
                    best = dock
                    best_s = begin_s
                    record = score
    if best != NONE:
        make_call(data, schedule, vehicle, best, 0.0, best_s)
        unload(data, schedule, vehicle, NONE)
    return best != NONE


@inner
def work_on(
    data: TransferArrays, schedule: Timetable, scratch: DispatchScratch, vehicle: int, rule: int, tip: int
) -> None:
    """Let a vehicle make trips until it has no more, or no time, or finds no waste. Only THRIFTY takes a set tip."""
    day = schedule.days[vehicle]
    if data.vehicle_types[day.type_index].role == HAULER:
        patience = PATIENCE if rule == NEAREST else 1 + 2 * PATIENCE * uniform(scratch.random)
        while may_go_on(data, schedule, day) and _haul_once(data, schedule, scratch, vehicle, patience):
            pass
        return
    began_s = day.leave_s
    if rule in (RANDOM, GRAVITY) and len(data.ways):
        try_collect(data, schedule, vehicle, data.ways[below(scratch.random, len(data.ways)), 0], math.inf, NONE)
    while True:
        goes_on = may_go_on(data, schedule, day)
        if goes_on and rule == THRIFTY:
            goes_on = visit_thriftily(data, schedule, scratch, vehicle, tip)
        elif goes_on:
            goes_on = _visit_near(data, schedule, scratch, vehicle, rule, day.leave_s - began_s)
        if not goes_on:
            if day.load == 0:
                return
            began_s = day.leave_s
            unload(data, schedule, vehicle, tip)
