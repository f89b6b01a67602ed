"""The rules that a route must keep, as the search asks about them."""

from __future__ import annotations

import math

from ...compiling import Record, inlined, inner
from ..problem import UNREACHABLE
from .edits import move_tip
from .rules import NONE, Rules
from .state import State, is_tip
from .timetable import place_break, retime, timing_cost_via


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
def cheapest_site(rules: Rules, vehicle: int, origin: int, destination: int) -> tuple[int, float]:
    """Return the disposal site that is cheapest between two places, and the cost by way of it."""
    best, least = rules.sites[0], cost_via(rules, vehicle, origin, rules.sites[0], destination)
    for site in rules.sites[1:]:
        cost = cost_via(rules, vehicle, origin, site, destination)
        if cost < least:
            best, least = site, cost
    return best, least


@inner
def choose_site(rules: Rules, state: State, tip: int) -> bool:
    """Move a tip to the cheapest site that keeps its route on time, and tell whether it has moved."""
    node = state.nodes[tip]
    route = state.routes[node.route]
    origin, destination = state.nodes[node.previous].place, state.nodes[node.next].place
    room_s = rules.vehicles[route.vehicle].max_duration_s - route.duration_s
    room_s += duration_via(rules, route.vehicle, origin, node.place, destination)
    best, least = node.place, UNREACHABLE
    for site in rules.sites:
        cost = cost_via(rules, route.vehicle, origin, site, destination)
        if cost < least and duration_via(rules, route.vehicle, origin, site, destination) <= room_s:
            if rules.is_timed:
                cost += timing_cost_via(rules, state, route.vehicle, node.previous, site, NONE, node.next)
            if cost < least:
                best, least = site, cost
    if best == node.place:
        return False
    move_tip(rules, state, tip, best)
    return True


@inner
def settle_step(rules: Rules, state: State) -> bool:
    """Choose the sites of the trips that this step touched, and tell whether its routes are on time.

    Taking a task out can lengthen a route in time, since paths are the cheapest and not always the quickest.
    """
    tally = state.tally[0]
    if len(rules.sites) > 1:
        for saved in state.node_journal[: tally.saved_nodes]:
            if is_tip(state, saved.index) and choose_site(rules, state, saved.index) and rules.is_timed:
                retime(rules, state, state.nodes[saved.index].route)
    on_time = True
    for saved in state.route_journal[: tally.saved_routes]:
        on_time &= is_on_time(rules, state, saved.index)
        if on_time and rules.has_window_prices:
            place_break(rules, state, saved.index)
    return on_time
