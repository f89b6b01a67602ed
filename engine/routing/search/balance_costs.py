"""What a route is charged for being out of balance, sprawling, or splitting a block. See `balance_prices.py`."""

from __future__ import annotations

import numpy as np

from ...base.jit.decorators import Struct, inlined
from .problem_arrays import NONE, ProblemArrays
from .state import State

OTHER_TRIP_SHARE = 0.5
"""Of the price of a split block, where one vehicle comes back for the rest with its next load."""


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
    east = task_data.x * route.tasks - route.x
    north = task_data.y * route.tasks - route.y
    return state.tally[0].sprawl_price * (east * east + north * north) / max(route.tasks * (route.tasks + 1), 1)


@inlined
def added_to_patch(state: State, tip: Struct, task_data: Struct) -> float:
    """Return the same for a trip that the task is not in."""
    east = task_data.x * tip.tasks - tip.x
    north = task_data.y * tip.tasks - tip.y
    return state.tally[0].patch_price * (east * east + north * north) / max(tip.tasks * (tip.tasks + 1), 1)


@inlined
def apart_cost(data: ProblemArrays, state: State, mate: int, route: int, trip: int) -> float:
    """Return the charge for serving a task in a trip while another of its block is elsewhere in the same shift."""
    if mate == NONE:
        return 0.0
    node = state.nodes[np.int64(mate)]
    if node.route == NONE or node.trip == trip:
        return 0.0
    if node.route == route:
        return OTHER_TRIP_SHARE * state.tally[0].split_price
    shift = data.vehicles[state.routes[route].vehicle].shift
    other_shift = data.vehicles[state.routes[node.route].vehicle].shift
    return state.tally[0].split_price if shift == other_shift else 0.0


@inlined
def split_cost(data: ProblemArrays, state: State, task_data: Struct, route: int, trip: int) -> float:
    before = apart_cost(data, state, task_data.mate_before, route, trip)
    return before + apart_cost(data, state, task_data.mate_after, route, trip)


@inlined
def untidiness(state: State, route: Struct) -> float:
    if route.depot == NONE or route.tasks == 0:
        return 0.0
    sprawl = route.squares - (route.x * route.x + route.y * route.y) / route.tasks
    return state.tally[0].sprawl_price * sprawl + _unevenness(state, route, 0.0, 0.0)
