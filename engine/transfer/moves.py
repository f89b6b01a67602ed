"""The compiled steps that the transfer methods are made of."""

from __future__ import annotations

import math

import numpy as np

from ..jit.by_reference import by_reference
from ..jit.decorators import Record, inlined, inner, kernel
from ..jit.rng import below, uniform
from ..routing.methods.published.chaotic_velocity import Flock, choose_vehicle
from ..routing.search.problem_arrays import NONE
from .arrays import CART, CRUMB, HAULER, Schedule, Town
from .dispatch import MOST_CHANGED, THRIFTY, Desk, visit_thriftily, work_on
from .stock import settle, sweep
from .vehicle_day import begin_day, end_day, may_go_on, restore_day, resume_day, try_collect, unload

TOP_UP_RATE = 0.7
NEW_STATION_RATE = 0.3


@kernel
def dispatch(town: Town, schedule: Schedule, desk: Desk, vehicle: int, rule: int, tip: int) -> None:
    """Fill the rest of a vehicle's day by a rule."""
    town, schedule, desk = by_reference(town), by_reference(schedule), by_reference(desk)
    resume_day(town, schedule, vehicle)
    work_on(town, schedule, desk, vehicle, rule, tip)
    end_day(town, schedule, vehicle)
    sweep(town, schedule)


@kernel
def settle_amounts(town: Town, schedule: Schedule) -> None:
    settle(by_reference(town), by_reference(schedule))


@inlined
def _next_tip(town: Town, calls: np.ndarray, position: int) -> int:
    while town.spots[calls[position].place].site != NONE:
        position += 1
    return calls[position].place


@kernel
def follow(town: Town, schedule: Schedule, vehicle: int, kind: int, calls: np.ndarray) -> None:
    """Send a cart or a direct truck down a list of sites and tips, for up to the amounts given and as time allows."""
    town, schedule = by_reference(town), by_reference(schedule)
    begin_day(town, schedule, vehicle, kind)
    for position in range(len(calls)):
        call, tip = calls[position], _next_tip(town, calls, position)
        if call.place != tip:
            try_collect(town, schedule, vehicle, call.place, call.amount, tip)
        elif schedule.days[vehicle].load > 0:
            unload(town, schedule, vehicle, tip)
    end_day(town, schedule, vehicle)
    sweep(town, schedule)


@inner
def _take_back(town: Town, schedule: Schedule, desk: Desk, vehicle: int, slot: int) -> None:
    """Save a vehicle's day, and begin it anew at any depot that it may use."""
    day = schedule.days[vehicle]
    desk.saved_days[slot] = day
    for call in range(day.calls):
        desk.saved_calls[slot, call] = schedule.calls[vehicle, call]
    kind = below(desk.random, 2 * len(town.kinds))
    is_open = kind < len(town.kinds) and town.kinds[kind].pool == town.kinds[day.kind].pool
    begin_day(town, schedule, vehicle, kind if is_open else day.kind)


@inlined
def _is_no_worse(schedule: Schedule, delivered: float, distance_m: float) -> bool:
    totals = schedule.totals[0]
    is_equal = totals.delivered >= delivered - CRUMB
    return totals.delivered > delivered + CRUMB or (is_equal and totals.distance_m <= distance_m + CRUMB)


@kernel
def choose_vehicles(flock: Flock, best_of_all: float, fleet_size: int, vehicles: np.ndarray) -> None:
    """Update every particle's velocity, and write down the vehicle that it picks."""
    for particle in range(len(vehicles)):
        vehicles[particle] = choose_vehicle(flock, particle, best_of_all, fleet_size)


@kernel
def rebuild_route(town: Town, schedule: Schedule, desk: Desk, vehicle: int, rule: int) -> float:
    """Give a vehicle a new day by a rule, keep the better of the two, and return what is delivered."""
    town, schedule, desk = by_reference(town), by_reference(schedule), by_reference(desk)
    totals = schedule.totals[0]
    delivered, distance_m = totals.delivered, totals.distance_m
    _take_back(town, schedule, desk, vehicle, 0)
    work_on(town, schedule, desk, vehicle, rule, NONE)
    end_day(town, schedule, vehicle)
    sweep(town, schedule)
    if not _is_no_worse(schedule, delivered, distance_m):
        begin_day(town, schedule, vehicle, town.fleet[vehicle])
        restore_day(town, schedule, vehicle, desk.saved_days[0], desk.saved_calls[0])
        sweep(town, schedule)
    return totals.delivered


@inner
def _vary(town: Town, schedule: Schedule, desk: Desk, vehicle: int, calls: np.ndarray) -> None:
    """Make a vehicle's old calls again, but for a few, and top its loads up."""
    day, random = schedule.days[vehicle], desk.random
    first_skipped = below(random, len(calls) + 1)
    skipped = int(len(calls) * uniform(random) ** 3) + below(random, 2)
    changes_station = town.kinds[day.kind].role == CART and uniform(random) < NEW_STATION_RATE
    for position in range(len(calls) + changes_station):
        if changes_station and day.load == 0 and position >= first_skipped * (skipped % 2):
            tip = town.stations[below(random, len(town.stations))].tip
            while may_go_on(town, schedule, day) and visit_thriftily(town, schedule, desk, vehicle, tip):
                pass
            if day.load > 0:
                unload(town, schedule, vehicle, tip)
            return
        call, tip = calls[position], _next_tip(town, calls, position)
        if call.place != tip:
            if not first_skipped <= position < first_skipped + skipped:
                try_collect(town, schedule, vehicle, call.place, math.inf, tip)
            continue
        if day.load == 0 and uniform(random) < 0.5:
            tip = NONE
        while uniform(random) < TOP_UP_RATE and may_go_on(town, schedule, day):
            if not visit_thriftily(town, schedule, desk, vehicle, tip):
                break
        if day.load > 0:
            unload(town, schedule, vehicle, tip)


@inlined
def _promise(town: Town, day: Record) -> float:
    """Return the square of a day's spare time. Spare time is of use only where enough for a trip is gathered."""
    kind = town.kinds[day.kind]
    spare_s = kind.end_s - day.leave_s - town.duration_s[kind.profile, day.place, kind.depot]
    return spare_s * spare_s * (day.trips < kind.max_trips)


@kernel
def polish(town: Town, schedule: Schedule, desk: Desk, steps: int, gathers_time: bool) -> None:
    """Vary the days of one or two vehicles at a time, and keep what delivers more.

    What delivers as much is kept if it drives less; or, if asked, if it gathers spare time on one vehicle.
    """
    town, schedule, desk = by_reference(town), by_reference(schedule), by_reference(desk)
    totals, size = schedule.totals[0], len(town.fleet)
    for _ in range(steps):
        delivered, distance_m, promise = totals.delivered, totals.distance_m, 0.0
        # Vehicles of one kind stand side by side, and have most to trade.
        first, stride = below(desk.random, size), 1 + int((size - 1) * uniform(desk.random) ** 4)
        changed = 1 + below(desk.random, min(MOST_CHANGED, size))
        for slot in range(changed):
            promise -= _promise(town, schedule.days[(first + slot * stride) % size])
            _take_back(town, schedule, desk, (first + slot * stride) % size, slot)
        for slot in range(changed):
            vehicle = (first + slot * stride) % size
            if town.kinds[town.fleet[vehicle]].role != HAULER:
                _vary(town, schedule, desk, vehicle, desk.saved_calls[slot, : desk.saved_days[slot].calls])
            if town.kinds[town.fleet[vehicle]].role == HAULER or uniform(desk.random) < TOP_UP_RATE:
                work_on(town, schedule, desk, vehicle, THRIFTY, NONE)
            end_day(town, schedule, vehicle)
            promise += _promise(town, schedule.days[vehicle])
        sweep(town, schedule)
        if gathers_time:
            distance_m = math.inf if promise >= 0 else -math.inf
        if not _is_no_worse(schedule, delivered, distance_m):
            for slot in range(changed):
                vehicle = (first + slot * stride) % size
                begin_day(town, schedule, vehicle, town.fleet[vehicle])
                restore_day(town, schedule, vehicle, desk.saved_days[slot], desk.saved_calls[slot])
            sweep(town, schedule)
