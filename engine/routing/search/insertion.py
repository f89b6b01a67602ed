"""Find the cheapest legal position for a task, and put it there."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...jit.decorators import Record, inlined, inner
from ...jit.rng import uniform
from .balance_costs import added_sprawl, added_unevenness, shortfall_cost
from .constraints import fits_day, fits_empty, fits_trip, is_available, is_in_shift, may_serve
from .edits import insert_task, open_route, open_trip
from .objective import cost_via, duration_via, overload
from .problem_arrays import NONE, Rules
from .state import State, begin_step, is_task, is_waiting
from .time_windows import avoidable_cost, place_break, retime, retime_around, timing_cost_via

NEIGHBOURS_TRIED = 10
BLINK_RATE = 0.01
"""The share of positions passed over at random, so that the same ruin need not be mended in the same way."""
FAR_LOOK_RATE = 0.04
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
def _surcharge(rules: Rules, state: State, route: Record, job: Record, tip: Record) -> float:
    """Return what a task adds to the charges on a trip and its route, wherever in the trip it goes."""
    cost = route.toll * job.work
    if rules.overdraft > 0:
        cost += state.tally[0].overload_price * min(overload(rules, tip.room - job.amount), job.amount)
    return cost + added_sprawl(state, route, job) if rules.is_tidy else cost


@inlined
def _hoped_saving(rules: Rules, state: State, route: Record) -> float:
    """Return the most that a further visit could take off a route's cost."""
    return avoidable_cost(rules, route) + (shortfall_cost(state, route) if rules.is_tidy else 0.0)


@inlined
def _least_detour(rules: Rules, state: State, profile: int, job: Record, after: int) -> float:
    """Return what the links to and from a task would add after a node, the better way round."""
    tail = state.nodes[after]
    origin, destination = tail.place, state.nodes[tail.next].place
    links = rules.cost_into[profile, job.place, origin] + rules.cost[profile, job.place, destination]
    if job.turned != job.place:
        links = min(links, rules.cost_into[profile, job.turned, origin] + rules.cost[profile, job.turned, destination])
    return links - tail.cost_out


@inner
def _try_gap(rules: Rules, state: State, task: int, after: int, surcharge: float, best: Insertion) -> Insertion:
    """Try a task, either way round, after a node in a trip that has room for it."""
    tail = state.nodes[after]
    route, job = state.routes[tail.route], rules.tasks[task]
    destination, hoped = state.nodes[tail.next].place, _hoped_saving(rules, state, route)
    place = job.place
    while True:
        cost = surcharge - tail.cost_out + cost_via(rules, route.vehicle, tail.place, place, destination)
        if cost - hoped < best.cost and may_serve(rules, route.vehicle, place) and uniform(state.random) >= BLINK_RATE:
            added_s = duration_via(rules, route.vehicle, tail.place, place, destination) - tail.duration_out_s
            if route.duration_s + added_s <= rules.vehicles[route.vehicle].max_duration_s:
                if rules.is_tidy:
                    cost += added_unevenness(state, route, job, added_s)
                if rules.is_timed:
                    cost += timing_cost_via(rules, state, route.vehicle, after, place, NONE, tail.next)
                    cost -= route.timing_cost * rules.is_time_priced
                if cost < best.cost:
                    best = Insertion(cost, place, after, NONE, route.vehicle)
        if place == job.turned:
            return best
        place = job.turned


@inlined
def _try_gaps(rules: Rules, state: State, task: int, tip: int, gaps: tuple[int, int], best: Insertion) -> Insertion:
    """Try a task after either of two nodes in one trip. Most fail on the links alone, so those are looked at first."""
    route, job = state.routes[state.nodes[tip].route], rules.tasks[task]
    surcharge = _surcharge(rules, state, route, job, state.nodes[tip])
    least = surcharge + job.least_cost - _hoped_saving(rules, state, route)
    one, other = gaps
    detour = _least_detour(rules, state, route.profile, job, one)
    other_detour = _least_detour(rules, state, route.profile, job, other)
    if least + min(detour, other_detour) < best.cost:
        first = one if detour < other_detour else other
        best = _try_gap(rules, state, task, first, surcharge, best)
        if least + max(detour, other_detour) < best.cost and one != other:
            best = _try_gap(rules, state, task, one + other - first, surcharge, best)
    return best


@inlined
def _has_room(rules: Rules, state: State, task: int, node: int) -> bool:
    """Tell whether the trip of a routed task or tip can take a task."""
    member = state.nodes[node]
    route, job = state.routes[member.route], rules.tasks[task]
    if not fits_trip(rules, state.nodes[member.trip], job):
        return False
    vehicle = rules.vehicles[route.vehicle]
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
        following, hoped, old_timing_cost = tail.next, _hoped_saving(rules, state, route), route.timing_cost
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
        if place == job.turned:
            return best
        place = job.turned


@inner
def _try_trip_ends(rules: Rules, state: State, task: int, index: int, best: Insertion) -> Insertion:
    """Try a task beside a route's depot and tips, whose long drives pass tasks that are no neighbours."""
    route = state.routes[index]
    node = route.depot
    while node != NONE:
        tip = state.nodes[state.nodes[node].next].trip
        if tip != NONE and _has_room(rules, state, task, tip):
            best = _try_gaps(rules, state, task, tip, (node, state.nodes[tip].previous), best)
        if route.trips < rules.vehicles[route.vehicle].max_trips:
            best = _try_new_trip(rules, state, task, node, route.vehicle, best)
        node = tip
    return best


@inlined
def _shortlist(rules: Rules, state: State, task: int, room: float, most: int) -> int:
    """Write down the nearest neighbours whose trips have so much room, and return how many.

    Most trips are full, in no order that a processor could foresee, so the loop counts and does not branch.
    """
    count = 0
    for rank in range(rules.neighbours.shape[1]):
        neighbour = rules.neighbours[task, rank]
        state.shortlist[count] = neighbour
        node = state.nodes[np.int64(neighbour)]
        count += (node.route != NONE) & (state.nodes[node.trip].room >= room)
        if count == most:
            break
    return count


@inlined
def _try_neighbours(rules: Rules, state: State, task: int, best: Insertion) -> tuple[Insertion, int]:
    """Try a task beside its nearest neighbours that have room. Also return how many of those there were."""
    job, tried = rules.tasks[task], 0
    room = job.amount
    if rules.overdraft > 0:
        # Only as much of the overdraft is of use as this step can pay for.
        room += max(rules.overdraft - (best.cost - job.least_cost) / state.tally[0].overload_price, 0.0)
    is_amount_all = not (rules.has_side_limits or rules.is_timed or rules.cover_shifts > 0)
    for position in range(_shortlist(rules, state, task, room, NEIGHBOURS_TRIED if is_amount_all else NONE)):
        neighbour = state.shortlist[position]
        if is_amount_all or _has_room(rules, state, task, neighbour):
            node = state.nodes[neighbour]
            best = _try_gaps(rules, state, task, node.trip, (neighbour, node.previous), best)
            tried += best.place != NONE or not rules.is_timed
            if tried == NEIGHBOURS_TRIED:
                break
    return best, tried


@inner
def cheapest_insertion(rules: Rules, state: State, task: int, limit: float) -> Insertion:
    """Return the best position that was found for less than a limit."""
    best, tried = _try_neighbours(rules, state, task, no_insertion(limit))
    everywhere = best.cost > rules.tasks[task].remoteness or uniform(state.random) < FAR_LOOK_RATE
    if everywhere or tried < 2:
        tally = state.tally[0]
        for index in range(tally.route_end if everywhere else tally.saved_routes):
            best = _try_trip_ends(rules, state, task, index if everywhere else state.route_journal[index].index, best)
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
            best = _try_gaps(rules, state, task, state.nodes[following].trip, (node, node), best)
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
    if rules.has_window_prices:
        for index in range(state.tally[0].route_end):
            place_break(rules, state, index)
    begin_step(state)
