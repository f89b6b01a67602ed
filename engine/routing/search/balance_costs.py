"""What a route is charged for being out of balance and for sprawling. `balance_prices.py` sets the prices."""

from __future__ import annotations

from ...jit.decorators import Struct, inlined
from .problem_arrays import NONE
from .state import State


@inlined
def _shortfall(state: State, route: Struct, added_s: float, added_service_s: float) -> float:
    """Return the charge for ending early. A route that is being emptied is meant to.

    Only more collecting saves the greater part of it, so a detour never pays.
    """
    band = state.bands[route.vehicle]
    idle_s = max(band.least_s - route.duration_s - added_s, 0.0)
    unworked_s = max(band.least_s - route.overhead_s - route.service_s - added_service_s, 0.0)
    return band.idle_price * idle_s + band.price * unworked_s if route.toll == 0 else 0.0


@inlined
def _unevenness(state: State, route: Struct, added_s: float, added_service_s: float) -> float:
    band = state.bands[route.vehicle]
    overtime_s = max(route.duration_s + added_s - band.most_s, 0.0)
    return _shortfall(state, route, added_s, added_service_s) + band.price * overtime_s


@inlined
def shortfall_cost(state: State, route: Struct) -> float:
    """Return the most that further visits could take off a route's charges."""
    return _shortfall(state, route, 0.0, 0.0)


@inlined
def added_unevenness(state: State, route: Struct, task_data: Struct, added_s: float) -> float:
    return _unevenness(state, route, added_s, task_data.service_s) - _unevenness(state, route, 0.0, 0.0)


@inlined
def added_sprawl(state: State, route: Struct, task_data: Struct) -> float:
    """Return what a task adds to the charge on the squared distances of a route's tasks from their centre."""
    east, north = task_data.x * route.tasks - route.x, task_data.y * route.tasks - route.y
    return state.tally[0].sprawl_price * (east * east + north * north) / max(route.tasks * (route.tasks + 1), 1)


@inlined
def untidiness(state: State, route: Struct) -> float:
    if route.depot == NONE or route.tasks == 0:
        return 0.0
    sprawl = route.squares - (route.x * route.x + route.y * route.y) / route.tasks
    return state.tally[0].sprawl_price * sprawl + _unevenness(state, route, 0.0, 0.0)
