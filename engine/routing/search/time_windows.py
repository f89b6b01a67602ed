"""Times along a route with windows and a break.

Every node knows its earliest leaving time and its latest arrival, both with the break still due and with it taken.
So one look at the two nodes around a gap tells whether a visit fits there, wherever the break then has to go.

A plan with these rules starts from insertion. A job without them skips all of this.
"""

from __future__ import annotations

import math
from typing import NamedTuple

from ...base.jit.decorators import Struct, inlined, inner
from .problem_arrays import NONE, ProblemArrays
from .state import State, edit_route, undo

ROUNDING_S = 1e-7


class Clock(NamedTuple):
    """When a vehicle can leave a place, and the timing cost so far. An infinite time is impossible."""

    due_s: float
    due_cost: float
    rested_s: float
    rested_cost: float


@inlined
def _rest(vehicle_type: Struct, time_s: float, cost: float) -> tuple[float, float]:
    """Return the time and the cost after a break that is taken as soon as it may be."""
    if time_s > vehicle_type.break_by_s:
        return math.inf, 0.0
    end_s = max(time_s, vehicle_type.break_from_s) + vehicle_type.break_s
    return end_s, cost + vehicle_type.waiting_cost_per_s * (end_s - time_s)


@inlined
def _first_clock(vehicle_type: Struct) -> Clock:
    if vehicle_type.break_s == 0:
        return Clock(math.inf, 0.0, vehicle_type.start_s, 0.0)
    rested_s, rested_cost = _rest(vehicle_type, vehicle_type.start_s, 0.0)
    return Clock(vehicle_type.start_s, 0.0, rested_s, rested_cost)


@inlined
def _serve(vehicle_type: Struct, window: Struct, stay_s: float, arrive_s: float, cost: float) -> tuple[float, float]:
    begin_s = max(arrive_s, window.wait_until_s)
    if begin_s > window.latest_s:
        return math.inf, 0.0
    cost += window.early_price * max(window.open_s - begin_s, 0.0) + window.late_price * max(
        begin_s - window.close_s, 0.0
    )
    return begin_s + stay_s, cost + vehicle_type.waiting_cost_per_s * (begin_s - arrive_s)


@inlined
def _rested_arrival(vehicle_type: Struct, clock: Clock, drive_s: float) -> tuple[float, float]:
    """Return the earliest end of a drive with the break taken, before it or on the way, and the cost until then."""
    if clock.due_s <= vehicle_type.break_by_s:
        end_s = max(clock.due_s + drive_s, vehicle_type.break_from_s) + vehicle_type.break_s
        if end_s < clock.rested_s + drive_s - ROUNDING_S:
            return end_s, clock.due_cost + vehicle_type.waiting_cost_per_s * (end_s - clock.due_s - drive_s)
    return clock.rested_s + drive_s, clock.rested_cost


@inlined
def _serve_with_rest(
    vehicle_type: Struct, window: Struct, stay_s: float, arrive_s: float, cost: float
) -> tuple[float, float]:
    """Serve a street, and take the break on it. It is then finished that much later."""
    begin_s = max(arrive_s, window.wait_until_s)
    is_in_time = begin_s <= min(vehicle_type.break_by_s, window.latest_s - vehicle_type.break_s)
    if not (window.is_pass and is_in_time and begin_s + stay_s >= vehicle_type.break_from_s):
        return math.inf, 0.0
    cost += window.early_price * max(window.open_s - begin_s, 0.0)
    cost += window.late_price * max(begin_s + vehicle_type.break_s - window.close_s, 0.0)
    idle_s = begin_s - arrive_s + vehicle_type.break_s
    return arrive_s + idle_s + stay_s, cost + vehicle_type.waiting_cost_per_s * idle_s


@inlined
def _advance(data: ProblemArrays, vehicle: int, clock: Clock, drive_s: float, place: int) -> Clock:
    """Drive to a place and serve it. The break moves to after it if that gets the vehicle away no later."""
    vehicle_type = data.vehicles[vehicle]
    window = data.windows[vehicle, place]
    stay_s = data.stays[vehicle, place].duration_s
    arrive_s, arrive_cost = _rested_arrival(vehicle_type, clock, drive_s)
    rested_s, rested_cost = _serve(vehicle_type, window, stay_s, arrive_s, arrive_cost)
    if clock.due_s > vehicle_type.break_by_s:
        return Clock(math.inf, 0.0, rested_s, rested_cost)
    inside_s, inside_cost = _serve_with_rest(vehicle_type, window, stay_s, clock.due_s + drive_s, clock.due_cost)
    if inside_s < rested_s - ROUNDING_S:
        rested_s = inside_s
        rested_cost = inside_cost
    due_s, due_cost = _serve(vehicle_type, window, stay_s, clock.due_s + drive_s, clock.due_cost)
    break_end_s, break_cost = _rest(vehicle_type, due_s, due_cost)
    if break_end_s <= rested_s + ROUNDING_S:
        return Clock(due_s, due_cost, break_end_s, break_cost)
    return Clock(due_s, due_cost, rested_s, rested_cost)


@inlined
def _latest_home(vehicle_type: Struct) -> tuple[float, float]:
    """Return the latest return without a break and with one."""
    end_s = vehicle_type.start_s + vehicle_type.max_duration_s
    return min(end_s, vehicle_type.break_by_s), end_s


@inlined
def _cost_at_home(vehicle_type: Struct, clock: Clock, drive_s: float) -> float:
    latest_due_s, latest_rested_s = _latest_home(vehicle_type)
    due_cost = clock.due_cost if clock.due_s + drive_s <= latest_due_s else math.inf
    rested_s, rested_cost = _rested_arrival(vehicle_type, clock, drive_s)
    return min(due_cost, rested_cost if rested_s <= latest_rested_s else math.inf)


@inlined
def _clock_at(state: State, node: int) -> Clock:
    times = state.times[node]
    return Clock(times.due_s, times.due_cost, times.rested_s, times.rested_cost)


@inner
def _cost_to_the_end(data: ProblemArrays, state: State, clock: Clock, drive_s: float, node: int) -> float:
    """Drive on to a node and through the rest of its route, and return the whole timing cost."""
    route = state.routes[state.nodes[node].route]
    while node != route.depot:
        clock = _advance(data, route.vehicle, clock, drive_s, state.nodes[node].place)
        drive_s = float(state.nodes[node].duration_out_s)
        node = state.nodes[node].next
    return _cost_at_home(data.vehicles[route.vehicle], clock, drive_s)


@inner
def timing_cost_via(
    data: ProblemArrays, state: State, vehicle: int, after: int, place: int, site: int, following: int
) -> float:
    """Return a route's timing cost if it went from one node to another by way of a place and perhaps a site.

    It is infinite if the route would be late, and 0 if time has no price. The nodes are NONE for a new route.
    """
    vehicle_type = data.vehicles[vehicle]
    durations = data.duration_s[vehicle_type.profile]
    clock = _first_clock(vehicle_type) if after == NONE else _clock_at(state, after)
    origin = vehicle_type.depot if after == NONE else state.nodes[after].place
    while place != NONE:
        clock = _advance(data, vehicle, clock, float(durations[origin, place]), place)
        origin = place
        place = site
        site = NONE
    if following == NONE:
        return _cost_at_home(vehicle_type, clock, float(durations[origin, vehicle_type.depot]))
    drive_s = float(durations[origin, state.nodes[following].place])
    times = state.times[following]
    rested_s, _ = _rested_arrival(vehicle_type, clock, drive_s)
    if clock.due_s + drive_s > times.latest_due_s and rested_s > times.latest_rested_s:
        return math.inf
    return _cost_to_the_end(data, state, clock, drive_s, following) if data.is_time_priced else 0.0


@inner
def _forwards(data: ProblemArrays, state: State, node: int) -> float:
    """Work out the leaving times after a node whose own are right, and return the route's timing cost."""
    route = state.routes[state.nodes[node].route]
    vehicle_type = data.vehicles[route.vehicle]
    clock = _first_clock(vehicle_type) if node == route.depot else _clock_at(state, node)
    while True:
        times = state.times[node]
        times.due_s, times.due_cost, times.rested_s, times.rested_cost = clock
        drive_s = float(state.nodes[node].duration_out_s)
        node = state.nodes[node].next
        if node == route.depot:
            return _cost_at_home(vehicle_type, clock, drive_s)
        clock = _advance(data, route.vehicle, clock, drive_s, state.nodes[node].place)


@inlined
def time_forwards(data: ProblemArrays, state: State, node: int) -> None:
    edit_route(state, state.nodes[node].route).timing_cost = _forwards(data, state, node)


@inlined
def _latest_arrival(window: Struct, stay_s: float, leave_by_s: float) -> float:
    begin_s = min(window.latest_s, leave_by_s - stay_s)
    return begin_s if begin_s >= window.wait_until_s else -math.inf


@inner
def time_backwards(data: ProblemArrays, state: State, node: int, until: int) -> None:
    """Work out the latest arrivals from a node back to just after another. Those further on must be right."""
    route = state.routes[state.nodes[node].route]
    vehicle_type = data.vehicles[route.vehicle]
    home = state.times[route.depot]
    home.latest_due_s, home.latest_rested_s = _latest_home(vehicle_type)
    while node != until:
        here = state.nodes[node]
        times = state.times[node]
        ahead = state.times[here.next]
        due_s = ahead.latest_due_s - here.duration_out_s
        rested_s = ahead.latest_rested_s - here.duration_out_s
        earliest_end_s = vehicle_type.break_from_s + vehicle_type.break_s
        if earliest_end_s <= ahead.latest_rested_s:
            due_s = max(due_s, min(vehicle_type.break_by_s, rested_s - vehicle_type.break_s))
        window = data.windows[route.vehicle, here.place]
        stay_s = data.stays[route.vehicle, here.place].duration_s
        times.latest_due_s = _latest_arrival(window, stay_s, due_s)
        times.latest_rested_s = _latest_arrival(window, stay_s, rested_s)
        if window.is_pass and earliest_end_s <= rested_s:
            begin_s = min(vehicle_type.break_by_s, min(window.latest_s, rested_s - stay_s) - vehicle_type.break_s)
            times.latest_due_s = max(times.latest_due_s, begin_s if begin_s >= window.wait_until_s else -math.inf)
        node = here.previous


@inlined
def retime(data: ProblemArrays, state: State, index: int) -> None:
    """Work out all times of a route."""
    depot = state.routes[index].depot
    if depot != NONE:
        time_forwards(data, state, depot)
        time_backwards(data, state, state.nodes[depot].previous, depot)


@inlined
def retime_around(data: ProblemArrays, state: State, task: int) -> None:
    """Work out the times that a newly inserted task, and any tip that came with it, have changed."""
    node = state.nodes[task]
    depot = state.routes[node.route].depot
    time_forwards(data, state, node.previous)
    time_backwards(data, state, node.next, depot)


@inner
def retime_touched(data: ProblemArrays, state: State) -> None:
    if data.is_timed:
        for saved in state.route_journal[: state.tally[0].saved_routes]:
            retime(data, state, saved.index)


@inner
def undo_with_times(data: ProblemArrays, state: State) -> None:
    touched = state.tally[0].saved_routes if data.is_timed else 0
    undo(state)
    for saved in state.route_journal[:touched]:
        depot = state.routes[saved.index].depot
        if depot != NONE:
            _forwards(data, state, depot)
            time_backwards(data, state, state.nodes[depot].previous, depot)


@inner
def place_break(data: ProblemArrays, state: State, index: int) -> None:
    """Try the break at each visit, on the drive from it, and on the next street that is served.

    With priced windows the quickest place for it need not be the cheapest.
    """
    route = state.routes[index]
    vehicle_type = data.vehicles[route.vehicle]
    node = route.depot
    while node != NONE and state.times[node].due_s <= vehicle_type.break_by_s:
        due = Clock(state.times[node].due_s, state.times[node].due_cost, math.inf, 0.0)
        following = state.nodes[node].next
        for where in range(3):
            ahead = following
            drive_s = float(state.nodes[node].duration_out_s)
            rested_s, rested_cost = _rest(vehicle_type, due.due_s, due.due_cost)
            if where == 1:
                rested_s, rested_cost = _rested_arrival(vehicle_type, due, drive_s)
                drive_s = 0.0
            elif where == 2:
                place = state.nodes[following].place
                window = data.windows[route.vehicle, place]
                stay_s = data.stays[route.vehicle, place].duration_s
                rested_s, rested_cost = _serve_with_rest(
                    vehicle_type, window, stay_s, due.due_s + drive_s, due.due_cost
                )
                ahead = state.nodes[following].next
                drive_s = float(state.nodes[following].duration_out_s)
            if rested_cost < route.timing_cost and rested_s < math.inf:
                cost = _cost_to_the_end(data, state, Clock(math.inf, 0.0, rested_s, rested_cost), drive_s, ahead)
                edit_route(state, index).timing_cost = min(route.timing_cost, cost)
        node = NONE if following == route.depot else following


@inlined
def avoidable_cost(data: ProblemArrays, route: Struct) -> float:
    """Return the most that a further visit could take off a route's timing cost, by filling a wait or an early hour."""
    if not data.is_time_priced:
        return 0.0
    vehicle_type = data.vehicles[route.vehicle]
    break_cost = vehicle_type.break_s * vehicle_type.waiting_cost_per_s
    return route.timing_cost - break_cost if route.timing_cost >= break_cost - 1e-6 else route.timing_cost


@inlined
def avoidable_in_step(data: ProblemArrays, state: State) -> float:
    cost = 0.0
    for saved in state.route_journal[: state.tally[0].saved_routes]:
        route = state.routes[saved.index]
        cost += 0.0 if route.depot == NONE else avoidable_cost(data, route)
    return cost
