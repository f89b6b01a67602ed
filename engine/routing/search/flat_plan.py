"""A plan as one flat array, in which it passes between Python and compiled code.

Each route is its vehicle type, written as -1 - type, followed by the places of its tasks and tips.
"""

from __future__ import annotations

import numpy as np

from ...base.jit.by_reference import by_reference
from ...base.jit.decorators import inner, kernel, merged
from ..problem import Plan, Route
from .edits import insert_task, open_route, open_trip
from .problem_arrays import NONE, ProblemArrays
from .state import NO_OVERLOAD, State, clear, is_task
from .time_windows import retime_touched


def to_listing(plan: Plan) -> np.ndarray:
    entries = [entry for route in plan.routes for entry in (-1 - route.vehicle_type, *route.places)]
    return np.array(entries, dtype=np.int64)


def to_plan(listing: np.ndarray, iterations: int = 0) -> Plan:
    parts = np.split(listing, np.flatnonzero(listing < 0))[1:]
    return Plan(tuple(Route(-1 - int(part[0]), tuple(part[1:].tolist())) for part in parts), iterations)


def best_listing(state: State) -> np.ndarray:
    """Return the best plan that a search has kept."""
    return state.best[: state.tally["best_length"][0]].copy()


def best_plan(state: State, iterations: int) -> Plan:
    return to_plan(best_listing(state), iterations)


def route_costs(data: ProblemArrays, listing: np.ndarray) -> np.ndarray:
    """Return what each route costs in driving, collecting and tipping."""
    is_start = listing < 0
    route = is_start.cumsum() - 1
    vehicle = (-1 - listing[is_start])[route]
    profile = data.vehicles["profile"][vehicle]
    depot = data.vehicles["depot"][vehicle]
    places = np.where(is_start, depot, listing)
    following = np.where(np.roll(is_start, -1), depot, np.roll(places, -1))
    stays = np.where(is_start, 0.0, data.stays["cost"][vehicle, places])
    return np.bincount(route, data.cost[profile, places, following] + stays)


def best_driving(data: ProblemArrays, state: State) -> float:
    """Return the cost of the best plan's routes, without that of its vehicles and of what it leaves out."""
    return float(route_costs(data, best_listing(state)).sum())


@inner
def list_route(state: State, index: int, into: np.ndarray) -> int:
    """Write down the places of a route's tasks and tips, and return how many there are."""
    depot = state.routes[index].depot
    count = 0
    node = state.nodes[depot].next
    while node != depot:
        into[count] = state.nodes[node].place
        count += 1
        node = state.nodes[node].next
    return count


@inner
def _list_routes(state: State, into: np.ndarray) -> int:
    length = 0
    for index in range(state.tally[0].route_end):
        if state.routes[index].depot != NONE:
            into[length] = -1 - state.routes[index].vehicle
            length += 1 + list_route(state, index, into[length + 1 :])
    return length


@kernel
def list_plan(state: State, into: np.ndarray) -> int:
    """Write down the present plan, and return the length of its listing."""
    return _list_routes(by_reference(state), into)


@kernel
def read_order(data: ProblemArrays, state: State, order: np.ndarray, routes: np.ndarray) -> None:
    """Write down the places of the tasks, route by route and then those on none, and the number of each one's route."""
    position = number = 0
    for route in state.routes[: state.tally[0].route_end]:
        node = NONE if route.depot == NONE else state.nodes[route.depot].next
        while node != route.depot:
            if is_task(state, node):
                order[position] = state.nodes[node].place
                routes[position] = number
                position += 1
            node = state.nodes[node].next
        number += route.depot != NONE
    for task in range(len(data.tasks)):
        if state.nodes[task].route == NONE:
            order[position] = data.tasks[task].place
            routes[position] = number
            position += 1


@inner
def keep_if_best(state: State, cost: float) -> None:
    tally = state.tally[0]
    if cost >= tally.best_cost:
        return
    for route in state.routes[: tally.route_end]:
        if route.depot != NONE and route.overload > NO_OVERLOAD:
            return
    tally.best_cost = cost
    tally.best_length = _list_routes(state, state.best[:])


@merged
def load_listing(data: ProblemArrays, state: State, listing: np.ndarray) -> None:
    """Replace the plan by a listed one, which must keep the rules."""
    clear(data, state)
    depot = trip_start = NONE
    for position in range(len(listing)):
        entry = listing[position]
        if entry < 0:
            depot = open_route(data, state, -1 - entry)
            trip_start = position + 1
        elif data.places[entry].task == NONE:
            open_trip(data, state, state.nodes[depot].previous, entry)
            for place in listing[trip_start:position]:
                insert_task(data, state, place, state.nodes[state.nodes[depot].previous].previous)
            trip_start = position + 1
    retime_touched(data, state)
