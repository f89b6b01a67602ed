"""The rules that a route must keep, as the search asks about them."""

from __future__ import annotations

import math

from ...jit.decorators import Record, inlined, inner
from ..problem import UNREACHABLE
from .problem_arrays import NONE, Rules
from .state import State


@inlined
def may_serve(rules: Rules, vehicle: int, place: int) -> bool:
    return rules.stays[vehicle, place].cost < UNREACHABLE


@inlined
def is_in_shift(state: State, vehicle: Record, task: int) -> bool:
    """Tell whether the coverage rule lets a task into a vehicle's shift."""
    return state.nodes[task].shifts >> vehicle.shift & 1 == 1


@inlined
def holds(vehicle: Record, amount: float, volume: float, second: float) -> bool:
    return amount <= vehicle.capacity and volume <= vehicle.volume_capacity and second <= vehicle.second_capacity


@inlined
def fits_empty(vehicle: Record, job: Record) -> bool:
    """Tell whether a task fits into an empty vehicle."""
    is_allowed = job.amount <= vehicle.max_amount and job.stops <= vehicle.max_stops
    return is_allowed and holds(vehicle, job.amount, job.volume, job.second)


@inlined
def fits_trip(rules: Rules, tip: Record, job: Record) -> bool:
    """Tell whether a task fits on top of a trip's load."""
    if job.amount > tip.room:
        return False
    return not rules.has_side_limits or (job.volume <= tip.volume_room and job.second <= tip.second_room)


@inlined
def fits_day(rules: Rules, vehicle: Record, route: Record, job: Record) -> bool:
    """Tell whether a task keeps a route within its most amount and stops."""
    return not rules.has_side_limits or (
        route.amount + job.amount <= vehicle.max_amount and route.stops + job.stops <= vehicle.max_stops
    )


@inlined
def is_within_limits(rules: Rules, state: State, task: int) -> bool:
    """Tell whether the trip and the route of a task carry no more than they may."""
    tip, route = state.nodes[state.nodes[task].trip], state.routes[state.nodes[task].route]
    kind = rules.vehicles[route.vehicle]
    has_room = min(tip.room, tip.volume_room, tip.second_room) >= 0
    return has_room and route.amount <= kind.max_amount and route.stops <= kind.max_stops


@inner
def is_available(rules: Rules, state: State, vehicle: int) -> bool:
    """Tell whether one more vehicle of a type may be used."""
    wanted = rules.vehicles[vehicle]
    in_use = in_pool = 0
    for route in state.routes[: state.tally[0].route_end]:
        in_use += route.depot != NONE
        in_pool += route.depot != NONE and rules.vehicles[route.vehicle].pool == wanted.pool
    return in_pool < wanted.pool_size and in_use < state.tally[0].route_limit


@inlined
def is_on_time(rules: Rules, state: State, index: int) -> bool:
    route = state.routes[index]
    is_short = route.duration_s <= rules.vehicles[route.vehicle].max_duration_s
    return route.depot == NONE or (is_short and route.timing_cost < math.inf)
