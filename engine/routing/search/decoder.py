"""Cut a visiting order into trips and vehicles. Every method that searches over orders shares this decoder."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...compiling import inlined, inner, merged
from .edits import insert_task, open_route, open_trip, remove_task
from .insertion import apply_insertion, cheapest_insertion
from .limits import cheapest_site, choose_site, fits_empty, fits_trip, is_available, is_in_shift, is_on_time, may_serve
from .rules import NONE, Rules
from .state import State, begin_step, clear, plan_cost, route_cost, undo

POSITION = np.dtype(
    [
        ("place", "i8"),
        ("trip_end", "i8"),  # the last position of the best trip that starts here
        ("cut_cost", "f8"),  # of tipping after this position and of all later tips
        ("straight", "f8"),  # the least cost up to here, with this task as it is given
        ("turned", "f8"),  # the same with this task the other way round
    ]
)


class Scratch(NamedTuple):
    """Working memory for whole orders."""

    positions: np.ndarray
    order: np.ndarray
    other_order: np.ndarray
    spliced: np.ndarray


def new_scratch(state: State) -> Scratch:
    size = len(state.nodes)
    return Scratch(np.zeros(size, POSITION), *(np.zeros(size, np.int64) for _ in range(3)))


@inner
def choose_ways(rules: Rules, scratch: Scratch, vehicle: int, order: np.ndarray) -> None:
    """Turn the tasks of an order so that it is cheapest to drive from the depot and back (a shortest path)."""
    kind = rules.vehicles[vehicle]
    cost, positions = rules.cost[kind.profile], scratch.positions
    last = last_turned = kind.depot
    straight = turned = 0.0
    for index in range(len(order)):
        place, other = order[index], rules.places[order[index]].turned
        position = positions[index]
        position.straight = min(straight + cost[last, place], turned + cost[last_turned, place])
        position.turned = min(straight + cost[last, other], turned + cost[last_turned, other])
        straight = position.straight = position.straight + rules.stays[vehicle, place].cost
        turned = position.turned = position.turned + rules.stays[vehicle, other].cost
        last, last_turned = place, other
    following = kind.depot
    for index in range(len(order) - 1, -1, -1):
        place, other = order[index], rules.places[order[index]].turned
        if positions[index].turned + cost[other, following] < positions[index].straight + cost[place, following]:
            order[index] = other
        following = order[index]


@inlined
def _tip_cost(rules: Rules, vehicle: int, last: int, following: int) -> float:
    """Return what tipping between two places adds. A vehicle that makes one trip hands over to the next at home."""
    kind = rules.vehicles[vehicle]
    cost = rules.cost[kind.profile]
    if kind.max_trips > 1 or following == kind.depot:
        return cheapest_site(rules, vehicle, last, following)[1] - cost[last, following]
    handover = cheapest_site(rules, vehicle, last, kind.depot)[1] + kind.fixed_cost + cost[kind.depot, following]
    return handover - cost[last, following]


@inner
def _cut_trips(rules: Rules, vehicle: int, positions: np.ndarray) -> None:
    """Find the cheapest tips for an order, from every possible start, by dynamic programming from its end."""
    kind = rules.vehicles[vehicle]
    following, cost_ahead = kind.depot, 0.0
    farthest = best = len(positions) - 1
    amount = 0.0
    for index in range(len(positions) - 1, -1, -1):
        position = positions[index]
        position.cut_cost = _tip_cost(rules, vehicle, position.place, following) + cost_ahead
        amount += rules.tasks[rules.places[position.place].task].amount
        while amount > kind.capacity and farthest > index:
            amount -= rules.tasks[rules.places[positions[farthest].place].task].amount
            farthest -= 1
        if best > farthest:
            best = farthest
            for candidate in range(farthest - 1, index, -1):
                if positions[candidate].cut_cost < positions[best].cut_cost:
                    best = candidate
        if position.cut_cost < positions[best].cut_cost:
            best = index
        position.trip_end = best
        following, cost_ahead = position.place, positions[best].cut_cost


@inner
def _append(rules: Rules, state: State, depot: int, place: int, new_trip: bool) -> bool:
    """Add a task at the end of a route, or leave the route as it was and return False."""
    home = state.nodes[depot]
    index, old_tip = home.route, home.previous
    vehicle = state.routes[index].vehicle
    if new_trip:
        open_trip(rules, state, old_tip, cheapest_site(rules, vehicle, place, home.place)[0])
    insert_task(rules, state, place, state.nodes[home.previous].previous)
    if len(rules.sites) > 1:
        if new_trip and old_tip != depot:
            choose_site(rules, state, old_tip)
        choose_site(rules, state, home.previous)
    if is_on_time(rules, state, index) and may_serve(rules, vehicle, state.nodes[home.previous].place):
        return True
    remove_task(rules, state, rules.places[place].task)
    if len(rules.sites) > 1 and old_tip != depot:
        choose_site(rules, state, old_tip)
    return False


@inner
def fill_route(rules: Rules, state: State, scratch: Scratch, vehicle: int, order: np.ndarray) -> int:
    """Send one vehicle down the unrouted tasks of an order until it can take no more. Return the route, or NONE."""
    kind = rules.vehicles[vehicle]
    count = 0
    for given in order:
        task = rules.places[given].task
        place = given if may_serve(rules, vehicle, given) else rules.places[given].turned
        is_open = task != NONE and state.nodes[task].route == NONE and is_in_shift(state, kind, task)
        if is_open and may_serve(rules, vehicle, place) and fits_empty(kind, rules.tasks[task]):
            scratch.positions[count].place = place
            count += 1
    _cut_trips(rules, vehicle, scratch.positions[:count])

    index = trip_end = NONE
    for at in range(count):
        place = scratch.positions[at].place
        if index == NONE:
            depot = open_route(rules, state, vehicle)
            if _append(rules, state, depot, place, at >= 0):
                index, trip_end = state.nodes[depot].route, scratch.positions[at].trip_end
            continue
        route = state.routes[index]
        has_room = fits_trip(
            kind, state.nodes[state.nodes[route.depot].previous], rules.tasks[rules.places[place].task]
        )
        new_trip = at > trip_end or not has_room
        if new_trip and route.trips >= kind.max_trips:
            break
        if not _append(rules, state, route.depot, place, new_trip):
            break
        if new_trip:
            trip_end = scratch.positions[at].trip_end
    return index


@merged
def _thriftiest_vehicle(rules: Rules, state: State, scratch: Scratch, order: np.ndarray) -> int:
    """Return the free vehicle type that would do its part of an order at the least cost for the work, or NONE."""
    if len(rules.vehicles) == 1:
        return 0 if is_available(rules, state, 0) else NONE
    best, least = NONE, np.inf
    for vehicle in range(len(rules.vehicles)):
        if is_available(rules, state, vehicle):
            begin_step(state)
            index = fill_route(rules, state, scratch, vehicle, order)
            if index != NONE and route_cost(rules, state.routes[index]) / state.routes[index].work < least:
                best, least = vehicle, route_cost(rules, state.routes[index]) / state.routes[index].work
            undo(state)
    return best


@merged
def decode(rules: Rules, state: State, scratch: Scratch, order: np.ndarray) -> float:
    """Replace the plan by that of an order, which holds one place for each task. Return its cost."""
    clear(rules, state)
    while True:
        vehicle = _thriftiest_vehicle(rules, state, scratch, order)
        if vehicle == NONE or fill_route(rules, state, scratch, vehicle, order) == NONE:
            break
    for place in order:
        task = rules.places[place].task
        if state.nodes[task].route == NONE:
            insertion = cheapest_insertion(rules, state, task, rules.tasks[task].penalty)
            if insertion.place != NONE:
                apply_insertion(rules, state, insertion)
    begin_step(state)
    return plan_cost(rules, state)
