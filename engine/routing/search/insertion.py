"""Find the cheapest legal position for a task, and put it there."""

from __future__ import annotations

from typing import NamedTuple

from ...chance import uniform
from ...compiling import inlined, inner
from .edits import insert_task, open_route, open_trip
from .limits import cost_via, duration_via, fits_day, fits_empty, fits_trip, is_available, is_in_shift, may_serve
from .rules import NONE, Rules
from .state import State, begin_step, is_task, is_waiting
from .tidiness import added_sprawl, added_unevenness, shortfall_cost
from .timetable import avoidable_cost, place_break, retime, retime_around, timing_cost_via

NEIGHBOURS_TRIED = 8
BLINK_RATE = 0.01
"""The share of positions passed over at random, so that the same ruin need not be mended in the same way."""
FAR_LOOK_RATE = 0.05
"""How often the ends of all trips are tried although a position beside a neighbour was found."""


class Insertion(NamedTuple):
    cost: float
    place: int
    """NONE if no position was found."""
    after: int
    """The node to follow; NONE for a new route."""
    site: int
    """Where a new trip tips; NONE for an existing trip."""
    vehicle: int


@inlined
def no_insertion(limit: float) -> Insertion:
    """Return what a position must beat to cost less than a limit."""
    return Insertion(limit, NONE, NONE, NONE, NONE)


@inlined
def _try_gap(rules: Rules, state: State, task: int, after: int, best: Insertion, is_plain: bool) -> Insertion:
    """Try a task, either way round, after a node in a trip that has room for it."""
    tail = state.nodes[after]
    route, job = state.routes[tail.route], rules.tasks[task]
    destination = state.nodes[tail.next].place
    base_cost, hoped = route.toll * job.work - tail.cost_out, 0.0
    if not is_plain:
        base_cost += added_sprawl(state, route, job)
        hoped = avoidable_cost(rules, route) + shortfall_cost(state, route)
    place = job.place
    while True:
        cost = base_cost + cost_via(rules, route.vehicle, tail.place, place, destination)
        if cost - hoped < best.cost and may_serve(rules, route.vehicle, place) and uniform(state.random) >= BLINK_RATE:
            added_s = duration_via(rules, route.vehicle, tail.place, place, destination) - tail.duration_out_s
            if route.duration_s + added_s <= rules.vehicles[route.vehicle].max_duration_s:
                if not is_plain:
                    cost += added_unevenness(state, route, job, added_s)
                if not is_plain and rules.is_timed:
                    cost += timing_cost_via(rules, state, route.vehicle, after, place, NONE, tail.next)
                    cost -= route.timing_cost * rules.is_time_priced
                if cost < best.cost:
                    best = Insertion(cost, place, after, NONE, route.vehicle)
        place = rules.places[place].turned
        if place == job.place:
            return best


@inlined
def _has_room(rules: Rules, state: State, task: int, node: int) -> bool:
    """Tell whether the trip of a routed task or tip can take a task."""
    member = state.nodes[node]
    route, job = state.routes[member.route], rules.tasks[task]
    vehicle = rules.vehicles[route.vehicle]
    if not fits_trip(rules, vehicle, state.nodes[member.trip], job):
        return False
    return fits_day(rules, vehicle, route, job) and is_in_shift(state, vehicle, task)


@inner
def _try_new_trip(rules: Rules, state: State, task: int, after: int, vehicle: int, best: Insertion) -> Insertion:
    """Try a task as a trip of its own after a depot or a tip, or as a new route if `after` is NONE."""
    kind, job = rules.vehicles[vehicle], rules.tasks[task]
    origin = destination = kind.depot
    base_cost, room_s = kind.fixed_cost, kind.max_duration_s
    following, hoped, old_timing_cost = NONE, 0.0, 0.0
    if after != NONE:
        tail = state.nodes[after]
        route = state.routes[tail.route]
        origin, destination = tail.place, state.nodes[tail.next].place
        base_cost = route.toll * job.work - tail.cost_out + added_sprawl(state, route, job)
        room_s += tail.duration_out_s - route.duration_s
        following, hoped, old_timing_cost = tail.next, avoidable_cost(rules, route), route.timing_cost
        hoped += shortfall_cost(state, route)
        if route.trips >= kind.max_trips or not fits_day(rules, kind, route, job):
            return best
    if not (fits_empty(kind, job) and is_in_shift(state, kind, task)):
        return best
    place = job.place
    while True:
        for site in rules.sites:
            cost = base_cost + rules.cost_into[kind.profile, place, origin] + rules.stays[vehicle, place].cost
            cost += cost_via(rules, vehicle, place, site, destination)
            if cost - hoped >= best.cost or not (may_serve(rules, vehicle, place) and may_serve(rules, vehicle, site)):
                continue
            added_s = rules.stays[vehicle, place].duration_s + rules.duration_s[kind.profile, origin, place]
            added_s += duration_via(rules, vehicle, place, site, destination)
            if added_s > room_s:
                continue
            if after != NONE:
                tail = state.nodes[after]
                cost += added_unevenness(state, state.routes[tail.route], job, added_s - tail.duration_out_s)
            if rules.is_timed:
                cost += timing_cost_via(rules, state, vehicle, after, place, site, following)
                cost -= old_timing_cost * rules.is_time_priced
            if cost < best.cost and (after != NONE or is_available(rules, state, vehicle)):
                best = Insertion(cost, place, after, site, vehicle)
        place = rules.places[place].turned
        if place == job.place:
            return best


@inner
def _try_trip_ends(rules: Rules, state: State, task: int, everywhere: bool, best: Insertion) -> Insertion:
    """Try a task beside depots and tips: the long drives to and from them pass tasks that are no neighbours."""
    for index in range(len(rules.tasks), state.tally[0].node_end):
        node = state.nodes[index]
        if node.route == NONE:
            continue
        route = state.routes[node.route]
        if not everywhere and route.step != state.tally[0].step:
            continue
        if node.next != route.depot and _has_room(rules, state, task, node.next):
            best = _try_gap(rules, state, task, index, best, False)
        if index != route.depot and _has_room(rules, state, task, index):
            best = _try_gap(rules, state, task, node.previous, best, False)
        if route.trips < rules.vehicles[route.vehicle].max_trips:
            best = _try_new_trip(rules, state, task, index, route.vehicle, best)
    return best


@inlined
def _try_neighbours(rules: Rules, state: State, task: int, best: Insertion, is_plain: bool) -> tuple[Insertion, int]:
    """Try a task beside its nearest neighbours that have room. Also return how many of those there were."""
    tried = 0
    for rank in range(rules.neighbours.shape[1]):
        neighbour = rules.neighbours[task, rank] + 0
        node = state.nodes[neighbour]
        if node.route != NONE and _has_room(rules, state, task, neighbour):
            best = _try_gap(rules, state, task, neighbour, best, is_plain)
            best = _try_gap(rules, state, task, node.previous, best, is_plain)
            tried += best.place != NONE or is_plain or not rules.is_timed
            if tried == NEIGHBOURS_TRIED:
                break
    return best, tried


@inner
def cheapest_insertion(rules: Rules, state: State, task: int, limit: float) -> Insertion:
    """Return the best position that was found for less than a limit."""
    # Two calls, so that the hottest loop is also compiled without the timetable and the wishes.
    if rules.is_timed or rules.is_tidy:
        best, tried = _try_neighbours(rules, state, task, no_insertion(limit), False)
    else:
        best, tried = _try_neighbours(rules, state, task, no_insertion(limit), True)
    everywhere = best.cost > rules.tasks[task].remoteness or uniform(state.random) < FAR_LOOK_RATE
    if everywhere or tried < 2:
        best = _try_trip_ends(rules, state, task, everywhere, best)
        for vehicle in range(len(rules.vehicles)):
            best = _try_new_trip(rules, state, task, NONE, vehicle, best)
    return best


@inner
def insertion_in_route(rules: Rules, state: State, task: int, index: int, best: Insertion) -> Insertion:
    """Try a task at every position of one route."""
    route = state.routes[index]
    node = route.depot
    while node != NONE:
        following = state.nodes[node].next
        if following != route.depot and _has_room(rules, state, task, following):
            best = _try_gap(rules, state, task, node, best, False)
        if not is_task(state, node):
            best = _try_new_trip(rules, state, task, node, route.vehicle, best)
        node = NONE if following == route.depot else following
    return best


@inner
def lone_insertion(rules: Rules, state: State, task: int, vehicle: int) -> Insertion:
    """Return the best way to serve a task with a further vehicle of a given type."""
    return _try_new_trip(rules, state, task, NONE, vehicle, no_insertion(rules.tasks[task].penalty))


@inner
def apply_insertion(rules: Rules, state: State, insertion: Insertion) -> None:
    is_new_route = insertion.after == NONE
    after = open_route(rules, state, insertion.vehicle) if is_new_route else insertion.after
    if insertion.site != NONE:
        open_trip(rules, state, after, insertion.site)
    insert_task(rules, state, insertion.place, after)
    if rules.is_timed and is_new_route:
        retime(rules, state, state.nodes[after].route)
    elif rules.is_timed:
        retime_around(rules, state, rules.places[insertion.place].task)


@inner
def insert_the_rest(rules: Rules, state: State) -> None:
    """Offer every unrouted task its cheapest position, and settle the timetables."""
    for task in range(len(rules.tasks)):
        if is_waiting(state, task):
            insertion = cheapest_insertion(rules, state, task, rules.tasks[task].penalty)
            if insertion.place != NONE:
                apply_insertion(rules, state, insertion)
    for index in range(state.tally[0].route_end * rules.has_window_prices):
        place_break(rules, state, index)
    begin_step(state)
