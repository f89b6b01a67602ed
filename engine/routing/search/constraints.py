"""The rules that a route must keep, as the search asks about them."""

from __future__ import annotations

import math

from ...base.jit.decorators import Struct, inlined, inner
from ..problem import UNREACHABLE
from .problem_arrays import NONE, ProblemArrays
from .state import State


@inlined
def may_serve(data: ProblemArrays, vehicle: int, place: int) -> bool:
    return data.stays[vehicle, place].cost < UNREACHABLE


@inlined
def is_in_shift(state: State, vehicle: Struct, task: int) -> bool:
    """Tell whether the coverage rule lets a task into a vehicle's shift, or its pattern onto the vehicle's day."""
    return state.nodes[task].shifts >> vehicle.shift & 1 == 1


@inlined
def holds(vehicle: Struct, amount: float, volume: float, second: float) -> bool:
    return amount <= vehicle.capacity and volume <= vehicle.volume_capacity and second <= vehicle.second_capacity


@inlined
def fits_empty(vehicle: Struct, task_data: Struct) -> bool:
    """Tell whether a task fits into an empty vehicle."""
    is_allowed = task_data.amount <= vehicle.max_amount and task_data.stops <= vehicle.max_stops
    return is_allowed and holds(vehicle, task_data.amount, task_data.volume, task_data.second)


@inlined
def fits_trip(data: ProblemArrays, tip: Struct, task_data: Struct) -> bool:
    """Tell whether a task fits on top of a trip's load."""
    if task_data.amount > tip.room:
        return False
    return not data.has_side_limits or (task_data.volume <= tip.volume_room and task_data.second <= tip.second_room)


@inlined
def fits_day(data: ProblemArrays, vehicle: Struct, route: Struct, task_data: Struct) -> bool:
    """Tell whether a task keeps a route within its most amount and stops."""
    return not data.has_side_limits or (
        route.amount + task_data.amount <= vehicle.max_amount and route.stops + task_data.stops <= vehicle.max_stops
    )


@inlined
def is_within_limits(data: ProblemArrays, state: State, task: int) -> bool:
    """Tell whether the trip and the route of a task carry no more than they may."""
    tip = state.nodes[state.nodes[task].trip]
    route = state.routes[state.nodes[task].route]
    vehicle_type = data.vehicles[route.vehicle]
    has_room = min(tip.room, tip.volume_room, tip.second_room) >= 0
    return has_room and route.amount <= vehicle_type.max_amount and route.stops <= vehicle_type.max_stops


@inner
def is_available(data: ProblemArrays, state: State, vehicle: int) -> bool:
    """Tell whether one more vehicle of a type may be used."""
    wanted = data.vehicles[vehicle]
    if min(wanted.pool_size, state.tally[0].route_limit) > state.tally[0].route_end:
        return True
    in_use = in_pool = 0
    for route in state.routes[: state.tally[0].route_end]:
        in_use += route.depot != NONE
        in_pool += route.depot != NONE and data.vehicles[route.vehicle].pool == wanted.pool
    return in_pool < wanted.pool_size and in_use < state.tally[0].route_limit


@inlined
def is_on_time(data: ProblemArrays, state: State, index: int) -> bool:
    route = state.routes[index]
    is_short = route.duration_s <= data.vehicles[route.vehicle].max_duration_s
    return route.depot == NONE or (is_short and route.timing_cost < math.inf)
