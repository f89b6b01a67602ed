"""Drive one vehicle's day call by call, and take it back again. All methods keep their books through here."""

from __future__ import annotations

import math

import numpy as np

from ..jit.decorators import Record, inlined, inner
from ..routing.search.problem_arrays import NONE
from .arrays import CART, CRUMB, DIRECT, Schedule, Town
from .stock import book, cancel


@inlined
def arrival_s(town: Town, kind: int, origin: int, leave_s: float, place: int) -> float:
    drive_s = np.float64(town.duration_s[town.kinds[kind].profile, origin, place])
    for period in range(town.bans.shape[1]):
        if leave_s < town.bans[kind, period, 1] and leave_s + drive_s > town.bans[kind, period, 0]:
            leave_s = town.bans[kind, period, 1]
    return leave_s + drive_s


@inlined
def _appointment_s(town: Town, kind: int, origin: int, leave_s: float, place: int) -> float:
    """Return the start of a call. At a station it is a whole second, so that no rounding can reorder two."""
    begin_s = arrival_s(town, kind, origin, leave_s, place)
    return float(math.ceil(begin_s)) if town.spots[place].station != NONE else begin_s


@inner
def can_finish(town: Town, kind: int, place: int, begin_s: float, tip: int) -> bool:
    """Tell whether a vehicle that begins a call then can unload at a tip in time to be of use, and get home."""
    own, spot = town.kinds[kind], town.spots[tip]
    tip_s = _appointment_s(town, kind, place, begin_s + town.spots[place].service_s, tip)
    is_of_use = spot.station == NONE or tip_s <= town.stations[spot.station].last_load_s
    return is_of_use and arrival_s(town, kind, tip, tip_s + spot.service_s, own.depot) <= own.end_s


@inlined
def room(town: Town, day: Record) -> float:
    return town.kinds[day.kind].capacity - day.load


@inlined
def may_go_on(town: Town, schedule: Schedule, day: Record) -> bool:
    """Tell whether a vehicle has room and a trip left."""
    has_trip = day.trips < town.kinds[day.kind].max_trips and day.calls + 2 <= schedule.calls.shape[1]
    return has_trip and room(town, day) > CRUMB


@inner
def can_visit(town: Town, day: Record, place: int, tip: int) -> bool:
    """Tell whether a vehicle has time for a place, and then for a tip; NONE stands for the nearest."""
    nearest = town.exits[day.kind, place]
    begin_s = _appointment_s(town, day.kind, day.place, day.leave_s, place)
    return nearest != NONE and can_finish(town, day.kind, place, begin_s, nearest if tip == NONE else tip)


@inner
def _enter(town: Town, schedule: Schedule, vehicle: int, call: int) -> None:
    """Book a call with its site or station."""
    own, kind = schedule.calls[vehicle, call], town.kinds[schedule.days[vehicle].kind]
    spot = town.spots[own.place]
    if spot.site != NONE:
        schedule.left[spot.site] -= own.amount
    elif spot.station != NONE:
        book(schedule, spot.station, vehicle, call, own.amount if kind.role == CART else -kind.capacity)


@inner
def make_call(town: Town, schedule: Schedule, vehicle: int, place: int, amount: float, not_before_s: float) -> None:
    day = schedule.days[vehicle]
    call = schedule.calls[vehicle, day.calls]
    call.place, call.amount = place, amount
    call.begin_s = max(_appointment_s(town, day.kind, day.place, day.leave_s, place), not_before_s)
    day.distance_m += town.distance_m[town.kinds[day.kind].profile, day.place, place]
    day.place, day.leave_s = place, call.begin_s + town.spots[place].service_s
    day.calls += 1
    _enter(town, schedule, vehicle, day.calls - 1)


@inner
def try_collect(town: Town, schedule: Schedule, vehicle: int, place: int, most: float, tip: int) -> bool:
    """Take up to some amount from a site, if there is waste, room and time."""
    day = schedule.days[vehicle]
    amount = min(schedule.left[town.spots[place].site], room(town, day), most)
    if amount <= CRUMB or not may_go_on(town, schedule, day) or not can_visit(town, day, place, tip):
        return False
    make_call(town, schedule, vehicle, place, amount, 0.0)
    day.load += amount
    return True


@inner
def unload(town: Town, schedule: Schedule, vehicle: int, tip: int) -> None:
    day = schedule.days[vehicle]
    make_call(town, schedule, vehicle, town.exits[day.kind, day.place] if tip == NONE else tip, day.load, 0.0)
    day.delivered += day.load * (town.kinds[day.kind].role == DIRECT)
    day.load = 0.0
    day.trips += 1


@inlined
def _count(schedule: Schedule, day: Record, sign: int) -> None:
    schedule.totals[0].delivered += sign * day.delivered
    schedule.totals[0].distance_m += sign * day.distance_m


@inner
def begin_day(town: Town, schedule: Schedule, vehicle: int, kind: int) -> None:
    """Take back all that a vehicle did, and put it at the depot of a kind."""
    day, cancelled = schedule.days[vehicle], NONE
    _count(schedule, day, -1)
    for call in schedule.calls[vehicle, : day.calls]:
        spot = town.spots[call.place]
        if spot.site != NONE:
            schedule.left[spot.site] += call.amount
        elif spot.station not in (NONE, cancelled):
            cancel(schedule, spot.station, vehicle)
            cancelled = spot.station
    day.kind, day.place, day.leave_s = kind, town.kinds[kind].depot, town.kinds[kind].start_s
    day.calls = day.trips = 0
    day.load = day.distance_m = day.delivered = 0.0


@inner
def end_day(town: Town, schedule: Schedule, vehicle: int) -> None:
    day = schedule.days[vehicle]
    kind = town.kinds[day.kind]
    if day.calls:
        day.distance_m += town.distance_m[kind.profile, day.place, kind.depot]
    _count(schedule, day, 1)


@inner
def resume_day(town: Town, schedule: Schedule, vehicle: int) -> None:
    """Take back a vehicle's drive home."""
    day = schedule.days[vehicle]
    kind = town.kinds[day.kind]
    _count(schedule, day, -1)
    if day.calls:
        day.distance_m -= town.distance_m[kind.profile, day.place, kind.depot]


@inner
def restore_day(town: Town, schedule: Schedule, vehicle: int, saved: Record, calls: np.ndarray) -> None:
    """Give a vehicle, whose day has just been begun, the whole day that it had before."""
    schedule.days[vehicle] = saved
    for call in range(saved.calls):
        schedule.calls[vehicle, call] = calls[call]
        _enter(town, schedule, vehicle, call)
    _count(schedule, saved, 1)
