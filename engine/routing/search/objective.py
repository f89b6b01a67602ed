"""What the plan under search costs, and what a step has changed about that."""

from __future__ import annotations

from ...jit.decorators import Record, inlined, inner
from .balance_costs import untidiness
from .problem_arrays import NONE, Rules
from .state import State, is_waiting


@inlined
def overload(rules: Rules, room: float) -> float:
    """Return the overload of a trip that has so much room."""
    return max(rules.overdraft - room, 0.0)


@inlined
def cost_via(rules: Rules, vehicle: int, origin: int, place: int, destination: int) -> float:
    """Return the cost of visiting a place between two others."""
    profile = rules.vehicles[vehicle].profile
    visit = rules.stays[vehicle, place].cost
    return visit + rules.cost_into[profile, place, origin] + rules.cost[profile, place, destination]


@inlined
def duration_via(rules: Rules, vehicle: int, origin: int, place: int, destination: int) -> float:
    profile = rules.vehicles[vehicle].profile
    visit_s = rules.stays[vehicle, place].duration_s
    return visit_s + rules.duration_s[profile, origin, place] + rules.duration_s[profile, place, destination]


@inlined
def route_cost(rules: Rules, route: Record) -> float:
    return 0.0 if route.depot == NONE else rules.vehicles[route.vehicle].fixed_cost + route.cost + route.timing_cost


@inner
def plan_cost(rules: Rules, state: State) -> float:
    """Add up the routes and the penalties of unrouted tasks."""
    cost = 0.0
    for route in state.routes[: state.tally[0].route_end]:
        cost += route_cost(rules, route) + untidiness(state, route)
    for task in range(len(rules.tasks)):
        if is_waiting(state, task):
            cost += rules.tasks[task].penalty
    return cost


@inlined
def step_change(rules: Rules, state: State) -> tuple[float, float]:
    """Return what this step has added to the plan's cost, and to its tolls and overload. Queued tasks are free."""
    cost, charges = state.tally[0].penalty_change, 0.0
    for saved in state.route_journal[: state.tally[0].saved_routes]:
        route = state.routes[saved.index]
        cost += route_cost(rules, route) - route_cost(rules, saved.route)
        if rules.is_tidy:
            cost += untidiness(state, route) - untidiness(state, saved.route)
        charges += route.toll * route.work - saved.route.toll * saved.route.work
        charges += state.tally[0].overload_price * (route.overload - saved.route.overload)
    return cost, charges
