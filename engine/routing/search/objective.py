"""What the plan under search costs, and what a step has changed about that."""

from __future__ import annotations

from ...base.jit.decorators import Struct, inlined, inner
from .balance_costs import apart_cost, untidiness
from .problem_arrays import NONE, ProblemArrays
from .state import State, is_waiting


@inlined
def overload(data: ProblemArrays, room: float) -> float:
    """Return the overload of a trip that has so much room."""
    return max(data.overdraft - room, 0.0)


@inlined
def cost_via(data: ProblemArrays, vehicle: int, origin: int, place: int, destination: int) -> float:
    """Return the cost of visiting a place between two others."""
    profile = data.vehicles[vehicle].profile
    visit = data.stays[vehicle, place].cost
    return visit + data.cost[profile, origin, place] + data.cost[profile, place, destination]


@inlined
def duration_via(data: ProblemArrays, vehicle: int, origin: int, place: int, destination: int) -> float:
    profile = data.vehicles[vehicle].profile
    visit_s = data.stays[vehicle, place].duration_s
    return visit_s + data.duration_s[profile, origin, place] + data.duration_s[profile, place, destination]


@inlined
def route_cost(data: ProblemArrays, route: Struct) -> float:
    return 0.0 if route.depot == NONE else data.vehicles[route.vehicle].fixed_cost + route.cost + route.timing_cost


@inner
def plan_cost(data: ProblemArrays, state: State) -> float:
    """Add up the routes, the charges on their tasks, the prices of the patterns, and the penalties of unrouted ones."""
    cost = 0.0
    for route in state.routes[: state.tally[0].route_end]:
        cost += route_cost(data, route) + untidiness(state, route)
    for customer in data.customers:
        cost += data.patterns[state.nodes[data.members[customer.first_member]].pattern].price
    for task in range(len(data.tasks)):
        if is_waiting(state, task):
            cost += data.tasks[task].penalty
        elif data.is_tidy and state.nodes[task].route != NONE:
            node = state.nodes[task]
            task_data = data.tasks[task]
            tip = state.nodes[node.trip]
            east = task_data.x - tip.x / tip.tasks
            north = task_data.y - tip.y / tip.tasks
            cost += state.tally[0].patch_price * (east * east + north * north)
            cost += apart_cost(data, state, task_data.mate_before, node.route, node.trip)
    return cost


@inlined
def step_change(data: ProblemArrays, state: State) -> tuple[float, float]:
    """Return what this step has added to the plan's cost, and to its tolls and overload. Queued tasks are free."""
    cost = state.tally[0].penalty_change
    charges = 0.0
    for saved in state.route_journal[: state.tally[0].saved_routes]:
        route = state.routes[saved.index]
        cost += route_cost(data, route) - route_cost(data, saved.route)
        if data.is_tidy:
            cost += untidiness(state, route) - untidiness(state, saved.route)
        charges += route.toll * route.work - saved.route.toll * saved.route.work
        charges += state.tally[0].overload_price * (route.overload - saved.route.overload)
    return cost, charges
