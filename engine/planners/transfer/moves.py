"""The compiled steps that the transfer methods are made of."""

from __future__ import annotations

import math

import numpy as np

from ...base.jit.by_reference import by_reference
from ...base.jit.decorators import Struct, inlined, inner, kernel
from ...base.jit.rng import below, uniform
from ...routing.methods.published.chaotic_velocity import Flock, choose_vehicle
from ...routing.search.problem_arrays import NONE
from .arrays import CART, HAULER, MIN_AMOUNT, Timetable, TransferArrays
from .dispatch import MOST_CHANGED, THRIFTY, DispatchScratch, visit_thriftily, work_on
from .stock import settle, sweep
from .vehicle_day import begin_day, end_day, may_go_on, restore_day, resume_day, try_collect, unload

TOP_UP_RATE = 0.7
NEW_STATION_RATE = 0.3


@kernel
def dispatch(
    data: TransferArrays, schedule: Timetable, scratch: DispatchScratch, vehicle: int, rule: int, tip: int
) -> None:
    """Fill the rest of a vehicle's day by a rule."""
    data = by_reference(data)
    schedule = by_reference(schedule)
    scratch = by_reference(scratch)
    resume_day(data, schedule, vehicle)
    work_on(data, schedule, scratch, vehicle, rule, tip)
    end_day(data, schedule, vehicle)
    sweep(data, schedule)


@kernel
def settle_amounts(data: TransferArrays, schedule: Timetable) -> None:
    settle(by_reference(data), by_reference(schedule))


@inlined
def _next_tip(data: TransferArrays, calls: np.ndarray, position: int) -> int:
    while data.spots[calls[position].place].site != NONE:
        position += 1
    return calls[position].place


@kernel
def follow(data: TransferArrays, schedule: Timetable, vehicle: int, type_index: int, calls: np.ndarray) -> None:
    """Send a cart or a direct truck down a list of sites and tips, for up to the amounts given and as time allows."""
    data = by_reference(data)
    schedule = by_reference(schedule)
    begin_day(data, schedule, vehicle, type_index)
    for position in range(len(calls)):
        call = calls[position]
        tip = _next_tip(data, calls, position)
        if call.place != tip:
            try_collect(data, schedule, vehicle, call.place, call.amount, tip)
        elif schedule.days[vehicle].load > 0:
            unload(data, schedule, vehicle, tip)
    end_day(data, schedule, vehicle)
    sweep(data, schedule)


@inner
def _take_back(data: TransferArrays, schedule: Timetable, scratch: DispatchScratch, vehicle: int, slot: int) -> None:
    """Save a vehicle's day, and begin it anew at any depot that it may use."""
    day = schedule.days[vehicle]
    scratch.saved_days[slot] = day
    for call in range(day.calls):
        scratch.saved_calls[slot, call] = schedule.calls[vehicle, call]
    type_index = below(scratch.random, 2 * len(data.vehicle_types))
    is_open = (
        type_index < len(data.vehicle_types)
        and data.vehicle_types[type_index].pool == data.vehicle_types[day.type_index].pool
    )
    begin_day(data, schedule, vehicle, type_index if is_open else day.type_index)


@inlined
def _is_no_worse(schedule: Timetable, delivered: float, distance_m: float) -> bool:
    totals = schedule.totals[0]
    is_equal = totals.delivered >= delivered - MIN_AMOUNT
    return totals.delivered > delivered + MIN_AMOUNT or (is_equal and totals.distance_m <= distance_m + MIN_AMOUNT)


@kernel
def choose_vehicles(flock: Flock, best_of_all: float, fleet_size: int, vehicles: np.ndarray) -> None:
    """Update every particle's velocity, and write down the vehicle that it picks."""
    for particle in range(len(vehicles)):
        vehicles[particle] = choose_vehicle(flock, particle, best_of_all, fleet_size)


@kernel
def rebuild_route(
    data: TransferArrays, schedule: Timetable, scratch: DispatchScratch, vehicle: int, rule: int
) -> float:
    """Give a vehicle a new day by a rule, keep the better of the two, and return what is delivered."""
    data = by_reference(data)
    schedule = by_reference(schedule)
    scratch = by_reference(scratch)
    totals = schedule.totals[0]
    delivered = totals.delivered
    distance_m = totals.distance_m
    _take_back(data, schedule, scratch, vehicle, 0)
    work_on(data, schedule, scratch, vehicle, rule, NONE)
    end_day(data, schedule, vehicle)
    sweep(data, schedule)
    if not _is_no_worse(schedule, delivered, distance_m):
        begin_day(data, schedule, vehicle, data.fleet[vehicle])
        restore_day(data, schedule, vehicle, scratch.saved_days[0], scratch.saved_calls[0])
        sweep(data, schedule)
    return totals.delivered


@inner
def _vary(data: TransferArrays, schedule: Timetable, scratch: DispatchScratch, vehicle: int, calls: np.ndarray) -> None:
    """Make a vehicle's old calls again, but for a few, and top its loads up."""
    day = schedule.days[vehicle]
    random = scratch.random
    first_skipped = below(random, len(calls) + 1)
    skipped = int(len(calls) * uniform(random) ** 3) + below(random, 2)
    changes_station = data.vehicle_types[day.type_index].role == CART and uniform(random) < NEW_STATION_RATE
    for position in range(len(calls) + changes_station):
        if changes_station and day.load == 0 and position >= first_skipped * (skipped % 2):
            tip = data.stations[below(random, len(data.stations))].tip
            while may_go_on(data, schedule, day) and visit_thriftily(data, schedule, scratch, vehicle, tip):
                pass
            if day.load > 0:
                unload(data, schedule, vehicle, tip)
            return
        call = calls[position]
        tip = _next_tip(data, calls, position)
        if call.place != tip:
            if not first_skipped <= position < first_skipped + skipped:
                try_collect(data, schedule, vehicle, call.place, math.inf, tip)
            continue
        if day.load == 0 and uniform(random) < 0.5:
            tip = NONE
        while uniform(random) < TOP_UP_RATE and may_go_on(data, schedule, day):
            if not visit_thriftily(data, schedule, scratch, vehicle, tip):
                break
        if day.load > 0:
            unload(data, schedule, vehicle, tip)


@inlined
def _promise(data: TransferArrays, day: Struct) -> float:
    """Return the square of a day's spare time. Spare time is of use only where enough for a trip is gathered."""
    vehicle_type = data.vehicle_types[day.type_index]
    spare_s = vehicle_type.end_s - day.leave_s - data.duration_s[vehicle_type.profile, day.place, vehicle_type.depot]
    return spare_s * spare_s if day.trips < vehicle_type.max_trips else 0.0


@kernel
def polish(data: TransferArrays, schedule: Timetable, scratch: DispatchScratch, steps: int, gathers_time: bool) -> None:
    """Vary the days of one or two vehicles at a time, and keep what delivers more.

    What delivers as much is kept if it drives less; or, if asked, if it gathers spare time on one vehicle.
    """
    data = by_reference(data)
    schedule = by_reference(schedule)
    scratch = by_reference(scratch)
    totals = schedule.totals[0]
    size = len(data.fleet)
    for _ in range(steps):
        delivered = totals.delivered
        distance_m = totals.distance_m
        promise = 0.0
        # Vehicles of one type stand side by side, and have most to trade.
        first = below(scratch.random, size)
        stride = 1 + int((size - 1) * uniform(scratch.random) ** 4)
        changed = 1 + below(scratch.random, min(MOST_CHANGED, size))
        for slot in range(changed):
            promise -= _promise(data, schedule.days[(first + slot * stride) % size])
            _take_back(data, schedule, scratch, (first + slot * stride) % size, slot)
        for slot in range(changed):
            vehicle = (first + slot * stride) % size
            if data.vehicle_types[data.fleet[vehicle]].role != HAULER:
                _vary(data, schedule, scratch, vehicle, scratch.saved_calls[slot, : scratch.saved_days[slot].calls])
            if data.vehicle_types[data.fleet[vehicle]].role == HAULER or uniform(scratch.random) < TOP_UP_RATE:
                work_on(data, schedule, scratch, vehicle, THRIFTY, NONE)
            end_day(data, schedule, vehicle)
            promise += _promise(data, schedule.days[vehicle])
        sweep(data, schedule)
        if gathers_time:
            distance_m = math.inf if promise >= 0 else -math.inf
        if not _is_no_worse(schedule, delivered, distance_m):
            for slot in range(changed):
                vehicle = (first + slot * stride) % size
                begin_day(data, schedule, vehicle, data.fleet[vehicle])
                restore_day(data, schedule, vehicle, scratch.saved_days[slot], scratch.saved_calls[slot])
            sweep(data, schedule)
