"""Find the cheapest legal position for a task, and put it there.

It tries the positions beside a task's nearest neighbours, and now and then the ends of all trips whose charges leave
room for a gain.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...base.jit.decorators import Struct, inlined, inner
from ...base.jit.rng import below, uniform
from .balance_costs import added_sprawl, added_to_patch, added_unevenness, shortfall_cost, split_cost
from .constraints import fits_day, fits_empty, fits_trip, is_available, is_in_shift, may_serve
from .edits import insert_task, open_route, open_trip
from .objective import cost_via, duration_via, overload
from .problem_arrays import NONE, ProblemArrays
from .state import State, begin_step, is_task, is_waiting
from .time_windows import avoidable_cost, place_break, retime, retime_around, timing_cost_via

NEIGHBOURS_TRIED = 10
BLINK_RATE = 0.01
"""The share of positions passed over at random, so that the same ruin need not be mended in the same way."""
FAR_LOOK_RATE, FAR_LOOK_ROUTES = 0.04, 40
"""How often the trips' ends are tried although a position beside a neighbour was found, and in how many routes."""
DESPERATE_DETOUR = 2.5
"""Times a task's cost from the depot. If its best position so far is dearer, the ends of all trips are tried."""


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
def _surcharge(data: ProblemArrays, state: State, route: Struct, task_data: Struct, tip: Struct) -> float:
    """Return what a task adds to the charges on a trip and its route, wherever in the trip it goes."""
    cost = route.toll * task_data.work
    if data.overdraft > 0:
        cost += state.tally[0].overload_price * min(overload(data, tip.room - task_data.amount), task_data.amount)
    if data.is_tidy:
        cost += added_sprawl(state, route, task_data) + added_to_patch(state, tip, task_data)
        cost += split_cost(data, state, task_data, tip.route, tip.trip)
    return cost


@inlined
def _hoped_saving(data: ProblemArrays, state: State, route: Struct) -> float:
    """Return the most that a further visit could take off a route's cost."""
    return avoidable_cost(data, route) + (shortfall_cost(state, route) if data.is_tidy else 0.0)


@inlined
def _least_detour(data: ProblemArrays, state: State, profile: int, task_data: Struct, after: int) -> float:
    """Return what the links to and from a task would add after a node, the better way round."""
    tail = state.nodes[after]
    origin = tail.place
    destination = state.nodes[tail.next].place
    links = data.cost[profile, origin, task_data.place] + data.cost[profile, task_data.place, destination]
    if task_data.turned != task_data.place:
        links = min(
            links, data.cost[profile, origin, task_data.turned] + data.cost[profile, task_data.turned, destination]
        )
    return links - tail.cost_out


@inner
def _try_gap(data: ProblemArrays, state: State, task: int, after: int, surcharge: float, best: Insertion) -> Insertion:
    """Try a task, either way round, after a node in a trip that has room for it."""
    tail = state.nodes[after]
    route = state.routes[tail.route]
    task_data = data.tasks[task]
    destination = state.nodes[tail.next].place
    hoped = _hoped_saving(data, state, route)
    place = task_data.place
    while True:
        cost = surcharge - tail.cost_out + cost_via(data, route.vehicle, tail.place, place, destination)
        if cost - hoped < best.cost and may_serve(data, route.vehicle, place) and uniform(state.random) >= BLINK_RATE:
            added_s = duration_via(data, route.vehicle, tail.place, place, destination) - tail.duration_out_s
            if route.duration_s + added_s <= data.vehicles[route.vehicle].max_duration_s:
                if data.is_tidy:
                    cost += added_unevenness(state, route, task_data, added_s)
                if data.is_timed:
                    cost += timing_cost_via(data, state, route.vehicle, after, place, NONE, tail.next)
                    cost -= route.timing_cost if data.is_time_priced else 0.0
                if cost < best.cost:
                    best = Insertion(cost, place, after, NONE, route.vehicle)
        if place == task_data.turned:
            return best
        place = task_data.turned


@inlined
def _try_gaps(
    data: ProblemArrays, state: State, task: int, tip: int, gaps: tuple[int, int], best: Insertion
) -> Insertion:
    """Try a task after either of two nodes in one trip. Most fail on the links alone, so those are looked at first."""
    route = state.routes[state.nodes[tip].route]
    task_data = data.tasks[task]
    surcharge = _surcharge(data, state, route, task_data, state.nodes[tip])
    least = surcharge + task_data.least_cost - _hoped_saving(data, state, route)
    one, other = gaps
    detour = _least_detour(data, state, route.profile, task_data, one)
    other_detour = _least_detour(data, state, route.profile, task_data, other)
    if least + min(detour, other_detour) < best.cost:
        first = one if detour < other_detour else other
        best = _try_gap(data, state, task, first, surcharge, best)
        if least + max(detour, other_detour) < best.cost and one != other:
            best = _try_gap(data, state, task, one + other - first, surcharge, best)
    return best


@inlined
def _has_room(data: ProblemArrays, state: State, task: int, node: int) -> bool:
    """Tell whether the trip of a routed task or tip can take a task."""
    member = state.nodes[node]
    route = state.routes[member.route]
    task_data = data.tasks[task]
    tip = state.nodes[member.trip]
    if not (fits_trip(data, tip, task_data) or 0 < task_data.amount - tip.room <= state.tally[0].lent):
        return False
    vehicle = data.vehicles[route.vehicle]
    return fits_day(data, vehicle, route, task_data) and is_in_shift(state, vehicle, task)


@inner
def _try_new_trip(data: ProblemArrays, state: State, task: int, after: int, vehicle: int, best: Insertion) -> Insertion:
    """Try a task as a trip of its own after a depot or a tip, or as a new route if `after` is NONE.

    Return the better of that and the best insertion so far. The task is tried in both directions and with every site.
    The checks run from the cheapest to the dearest: the cost, the permits, the shift's length, and the windows.
    """
    vehicle_type = data.vehicles[vehicle]
    task_data = data.tasks[task]
    origin = destination = vehicle_type.depot
    base_cost = vehicle_type.fixed_cost
    room_s = vehicle_type.max_duration_s
    following = NONE
    hoped = 0.0
    old_timing_cost = 0.0
    if after != NONE:
        tail = state.nodes[after]
        route = state.routes[tail.route]
        origin = tail.place
        destination = state.nodes[tail.next].place
        base_cost = route.toll * task_data.work - tail.cost_out + added_sprawl(state, route, task_data)
        base_cost += split_cost(data, state, task_data, tail.route, NONE)
        room_s += tail.duration_out_s - route.duration_s
        following = tail.next
        hoped = _hoped_saving(data, state, route)
        old_timing_cost = route.timing_cost
        if route.trips >= vehicle_type.max_trips or not fits_day(data, vehicle_type, route, task_data):
            return best
    if not (fits_empty(vehicle_type, task_data) and is_in_shift(state, vehicle_type, task)):
        return best
    place = task_data.place
    while True:
        for site in data.sites:
            cost = base_cost + data.cost[vehicle_type.profile, origin, place] + data.stays[vehicle, place].cost
            cost += cost_via(data, vehicle, place, site, destination)
            if cost - hoped >= best.cost or not (may_serve(data, vehicle, place) and may_serve(data, vehicle, site)):
                continue
            added_s = data.stays[vehicle, place].duration_s + data.duration_s[vehicle_type.profile, origin, place]
            added_s += duration_via(data, vehicle, place, site, destination)
            if added_s > room_s:
                continue
            if after != NONE:
                tail = state.nodes[after]
                cost += added_unevenness(state, state.routes[tail.route], task_data, added_s - tail.duration_out_s)
            if data.is_timed:
                cost += timing_cost_via(data, state, vehicle, after, place, site, following)
                cost -= old_timing_cost if data.is_time_priced else 0.0
            if cost < best.cost and (after != NONE or is_available(data, state, vehicle)):
                best = Insertion(cost, place, after, site, vehicle)
        if place == task_data.turned:
            return best
        place = task_data.turned


@inner
def _try_trip_ends(data: ProblemArrays, state: State, task: int, index: int, best: Insertion) -> Insertion:
    """Try a task beside a route's depot and tips, whose long drives pass tasks that are no neighbours."""
    route = state.routes[index]
    task_data = data.tasks[task]
    node = route.depot
    vehicle = data.vehicles[route.vehicle]
    least = task_data.standing_cost - _hoped_saving(data, state, route)
    sprawl = added_sprawl(state, route, task_data) if data.is_tidy else 0.0
    while node != NONE:
        tip = state.nodes[state.nodes[node].next].trip
        has_room = tip != NONE and _has_room(data, state, task, tip)
        if has_room and least + _surcharge(data, state, route, task_data, state.nodes[tip]) < best.cost:
            best = _try_gaps(data, state, task, tip, (node, state.nodes[tip].previous), best)
        if route.trips < vehicle.max_trips and least + sprawl + vehicle.tip_cost < best.cost:
            best = _try_new_trip(data, state, task, node, route.vehicle, best)
        node = tip
    return best


@inlined
def _shortlist(data: ProblemArrays, state: State, task: int, room: float, most: int) -> int:
    """Write down the nearest neighbours whose trips have so much room, and return how many.

    Most trips are full, in no order that a processor could foresee, so the loop counts and does not branch.
    """
    count = 0
    shunned = state.tally[0].shunned
    for rank in range(data.neighbours.shape[1]):
        neighbour = data.neighbours[task, rank]
        state.shortlist[count] = neighbour
        node = state.nodes[np.int64(neighbour)]
        count += (node.route != NONE) & (state.nodes[node.trip].room >= room) & (node.trip != shunned)
        if count == most:
            break
    return count


@inlined
def _try_neighbours(data: ProblemArrays, state: State, task: int, best: Insertion) -> tuple[Insertion, int]:
    """Try a task beside its nearest neighbours that have room. Also return how many of those there were."""
    task_data = data.tasks[task]
    tried = 0
    room = task_data.amount - state.tally[0].lent
    if data.overdraft > 0:
        # Only as much of the overdraft is of use as this step can pay for.
        room += max(data.overdraft - (best.cost - task_data.least_cost) / state.tally[0].overload_price, 0.0)
    is_amount_all = not (data.has_side_limits or data.is_timed or data.cover_shifts > 0 or len(data.customers) > 0)
    for position in range(_shortlist(data, state, task, room, NEIGHBOURS_TRIED if is_amount_all else NONE)):
        neighbour = state.shortlist[position]
        if is_amount_all or _has_room(data, state, task, neighbour):
            node = state.nodes[neighbour]
            best = _try_gaps(data, state, task, node.trip, (neighbour, node.previous), best)
            tried += best.place != NONE or not data.is_timed
            if tried == NEIGHBOURS_TRIED:
                break
    return best, tried


@inner
def cheapest_insertion(data: ProblemArrays, state: State, task: int, limit: float) -> Insertion:
    """Return the best position that was found for less than a limit."""
    best, tried = _try_neighbours(data, state, task, no_insertion(limit))
    task_data = data.tasks[task]
    tally = state.tally[0]
    looks_far = best.cost - task_data.least_cost > task_data.remoteness or uniform(state.random) < FAR_LOOK_RATE
    if (tried >= 2 and not looks_far) or (tried > 0 and tally.shunned != NONE):
        return best
    for vehicle in range(len(data.vehicles)):
        best = _try_new_trip(data, state, task, NONE, vehicle, best)
    far_routes = tally.route_end if looks_far else 0
    if best.cost - task_data.least_cost < DESPERATE_DETOUR * task_data.remoteness:
        far_routes = min(far_routes, FAR_LOOK_ROUTES)
    first = below(state.random, tally.route_end - far_routes + 1)
    touched = tally.saved_routes if far_routes < tally.route_end else 0
    for count in range(touched + far_routes):
        index = state.route_journal[count].index if count < touched else first + count - touched
        best = _try_trip_ends(data, state, task, index, best)
    return best


@inner
def insertion_in_route(data: ProblemArrays, state: State, task: int, index: int, best: Insertion) -> Insertion:
    """Try a task at every position of one route."""
    route = state.routes[index]
    node = route.depot
    while node != NONE:
        following = state.nodes[node].next
        if following != route.depot and _has_room(data, state, task, following):
            best = _try_gaps(data, state, task, state.nodes[following].trip, (node, node), best)
        if not is_task(state, node):
            best = _try_new_trip(data, state, task, node, route.vehicle, best)
        node = NONE if following == route.depot else following
    return best


@inner
def insertion_after(data: ProblemArrays, state: State, task: int, after: int) -> Insertion:
    """Try a task right after a routed one, whatever that costs short of leaving it out."""
    best = no_insertion(data.tasks[task].penalty)
    return _try_gap(data, state, task, after, 0.0, best) if _has_room(data, state, task, after) else best


@inner
def lone_insertion(data: ProblemArrays, state: State, task: int, vehicle: int) -> Insertion:
    """Return the best way to serve a task with a further vehicle of a given type."""
    return _try_new_trip(data, state, task, NONE, vehicle, no_insertion(data.tasks[task].penalty))


@inner
def apply_insertion(data: ProblemArrays, state: State, insertion: Insertion) -> None:
    is_new_route = insertion.after == NONE
    after = open_route(data, state, insertion.vehicle) if is_new_route else insertion.after
    if insertion.site != NONE:
        open_trip(data, state, after, insertion.site)
    insert_task(data, state, insertion.place, after)
    if data.is_timed and is_new_route:
        retime(data, state, state.nodes[after].route)
    elif data.is_timed:
        retime_around(data, state, data.places[insertion.place].task)


@inner
def insert_the_rest(data: ProblemArrays, state: State) -> None:
    """Offer every unrouted task its cheapest position, and settle the timetables."""
    for task in range(len(data.tasks)):
        if is_waiting(state, task):
            insertion = cheapest_insertion(data, state, task, data.tasks[task].penalty)
            if insertion.place != NONE:
                apply_insertion(data, state, insertion)
    if data.has_window_prices:
        for index in range(state.tally[0].route_end):
            place_break(data, state, index)
    begin_step(state)
