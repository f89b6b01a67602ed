"""Drive one vehicle's day call by call, and take it back again. All methods keep their books through here."""

from __future__ import annotations

import math

import numpy as np

from ...base.jit.decorators import Struct, inlined, inner
from ...routing.search.problem_arrays import NONE
from .arrays import CART, DIRECT, MIN_AMOUNT, Timetable, TransferArrays
from .stock import book, cancel


@inlined
def arrival_s(data: TransferArrays, type_index: int, origin: int, leave_s: float, place: int) -> float:
    profile = data.vehicle_types[type_index].profile
    drive_s = data.duration_s[profile, origin, place] + data.leads[profile, place].duration_s
    for period in range(data.bans.shape[1]):
        if leave_s < data.bans[type_index, period, 1] and leave_s + drive_s > data.bans[type_index, period, 0]:
            leave_s = data.bans[type_index, period, 1]
    return leave_s + drive_s


@inlined
def _appointment_s(data: TransferArrays, type_index: int, origin: int, leave_s: float, place: int) -> float:
    """Return the start of a call. At a station it is a whole second, so that no rounding can reorder two."""
    begin_s = arrival_s(data, type_index, origin, leave_s, place)
    return float(math.ceil(begin_s)) if data.spots[place].station != NONE else begin_s


@inner
def can_finish(data: TransferArrays, type_index: int, place: int, begin_s: float, tip: int) -> bool:
    """Tell whether a vehicle that begins a call then can unload at a tip in time to be of use, and get home."""
    vehicle_type = data.vehicle_types[type_index]
    spot = data.spots[tip]
    tip_s = _appointment_s(data, type_index, place, begin_s + data.spots[place].service_s, tip)
    is_of_use = spot.station == NONE or tip_s <= data.stations[spot.station].last_load_s
    return (
        is_of_use and arrival_s(data, type_index, tip, tip_s + spot.service_s, vehicle_type.depot) <= vehicle_type.end_s
    )


@inlined
def room(data: TransferArrays, day: Struct) -> float:
    return data.vehicle_types[day.type_index].capacity - day.load


@inlined
def may_go_on(data: TransferArrays, schedule: Timetable, day: Struct) -> bool:
    """Tell whether a vehicle has room and a trip left."""
    has_trip = day.trips < data.vehicle_types[day.type_index].max_trips and day.calls + 2 <= schedule.calls.shape[1]
    return has_trip and room(data, day) > MIN_AMOUNT


@inner
def can_visit(data: TransferArrays, day: Struct, place: int, tip: int) -> bool:
    """Tell whether a vehicle has time for a place, and then for a tip; NONE stands for the nearest."""
    nearest = data.exits[day.type_index, place]
    begin_s = _appointment_s(data, day.type_index, day.place, day.leave_s, place)
    return nearest != NONE and can_finish(data, day.type_index, place, begin_s, nearest if tip == NONE else tip)


@inner
def _enter(data: TransferArrays, schedule: Timetable, vehicle: int, call: int) -> None:
    """Book a call with its site or station."""
    entered = schedule.calls[vehicle, call]
    vehicle_type = data.vehicle_types[schedule.days[vehicle].type_index]
    spot = data.spots[entered.place]
    if spot.site != NONE:
        schedule.left[spot.site] -= entered.amount
    elif spot.station != NONE:
        book(
            schedule,
            spot.station,
            vehicle,
            call,
            entered.amount if vehicle_type.role == CART else -vehicle_type.capacity,
        )


@inner
def make_call(
    data: TransferArrays, schedule: Timetable, vehicle: int, place: int, amount: float, not_before_s: float
) -> None:
    day = schedule.days[vehicle]
    call = schedule.calls[vehicle, day.calls]
    call.place = place
    call.amount = amount
    call.begin_s = max(_appointment_s(data, day.type_index, day.place, day.leave_s, place), not_before_s)
    profile = data.vehicle_types[day.type_index].profile
    day.distance_m += data.distance_m[profile, day.place, place] + data.leads[profile, place].distance_m
    day.place = place
    day.leave_s = call.begin_s + data.spots[place].service_s
    day.calls += 1
    _enter(data, schedule, vehicle, day.calls - 1)


@inner
def try_collect(data: TransferArrays, schedule: Timetable, vehicle: int, place: int, most: float, tip: int) -> bool:
    """Take up to some amount from a site, if there is waste, room and time."""
    day = schedule.days[vehicle]
    amount = min(schedule.left[data.spots[place].site], room(data, day), most)
    if amount <= MIN_AMOUNT or not may_go_on(data, schedule, day) or not can_visit(data, day, place, tip):
        return False
    make_call(data, schedule, vehicle, place, amount, 0.0)
    day.load += amount
    return True


@inner
def unload(data: TransferArrays, schedule: Timetable, vehicle: int, tip: int) -> None:
    day = schedule.days[vehicle]
    make_call(data, schedule, vehicle, data.exits[day.type_index, day.place] if tip == NONE else tip, day.load, 0.0)
    if data.vehicle_types[day.type_index].role == DIRECT:
        day.delivered += day.load
    day.load = 0.0
    day.trips += 1


@inlined
def _count(schedule: Timetable, day: Struct, sign: int) -> None:
    schedule.totals[0].delivered += sign * day.delivered
    schedule.totals[0].distance_m += sign * day.distance_m


@inner
def begin_day(data: TransferArrays, schedule: Timetable, vehicle: int, type_index: int) -> None:
    """Take back all that a vehicle did, and put it at the depot of a vehicle type."""
    day = schedule.days[vehicle]
    cancelled = NONE
    _count(schedule, day, -1)
    for call in schedule.calls[vehicle, : day.calls]:
        spot = data.spots[call.place]
        if spot.site != NONE:
            schedule.left[spot.site] += call.amount
        elif spot.station not in (NONE, cancelled):
            cancel(schedule, spot.station, vehicle)
            cancelled = spot.station
    day.type_index = type_index
    day.place = data.vehicle_types[type_index].depot
    day.leave_s = data.vehicle_types[type_index].start_s
    day.calls = day.trips = 0
    day.load = day.distance_m = day.delivered = 0.0


@inner
def end_day(data: TransferArrays, schedule: Timetable, vehicle: int) -> None:
    day = schedule.days[vehicle]
    vehicle_type = data.vehicle_types[day.type_index]
    if day.calls:
        day.distance_m += data.distance_m[vehicle_type.profile, day.place, vehicle_type.depot]
    _count(schedule, day, 1)


@inner
def resume_day(data: TransferArrays, schedule: Timetable, vehicle: int) -> None:
    """Take back a vehicle's drive home."""
    day = schedule.days[vehicle]
    vehicle_type = data.vehicle_types[day.type_index]
    _count(schedule, day, -1)
    if day.calls:
        day.distance_m -= data.distance_m[vehicle_type.profile, day.place, vehicle_type.depot]


@inner
def restore_day(data: TransferArrays, schedule: Timetable, vehicle: int, saved: Struct, calls: np.ndarray) -> None:
    """Give a vehicle, whose day has just been begun, the whole day that it had before."""
    schedule.days[vehicle] = saved
    for call in range(saved.calls):
        schedule.calls[vehicle, call] = calls[call]
        _enter(data, schedule, vehicle, call)
    _count(schedule, saved, 1)
