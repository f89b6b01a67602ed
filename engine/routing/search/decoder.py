"""Cut a visiting order into trips and vehicles. Every method that searches over orders shares this decoder."""

from __future__ import annotations

import numpy as np

from ...jit.decorators import inlined, inner, merged
from .constraints import fits_day, fits_empty, fits_trip, holds, is_available, is_in_shift, is_on_time, may_serve
from .edits import insert_task, move_tip, open_route, open_trip, remove_task
from .objective import route_cost
from .problem_arrays import NONE, Rules
from .scratch import Scratch
from .state import State, begin_step, clear, is_tip, undo
from .time_windows import retime, time_backwards, time_forwards
from .tips import cheapest_site, choose_site

PATIENCE = 50
"""How many tasks of an order a vehicle may pass over because it would be late."""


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
    # A vehicle that can tip in between is given no overload.
    amount = rules.overdraft * (kind.max_trips > 1)
    volume = second = 0.0
    for index in range(len(positions) - 1, -1, -1):
        position = positions[index]
        position.cut_cost = _tip_cost(rules, vehicle, position.place, following) + cost_ahead
        job = rules.tasks[rules.places[position.place].task]
        amount, volume, second = amount + job.amount, volume + job.volume, second + job.second
        while farthest > index and not holds(kind, amount, volume, second):
            job = rules.tasks[rules.places[positions[farthest].place].task]
            amount, volume, second = amount - job.amount, volume - job.volume, second - job.second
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
def _settle_end(rules: Rules, state: State, depot: int, first: int) -> None:
    """Choose the sites and the times of a route from a node on, where its end has changed."""
    home = state.nodes[depot]
    node = first
    while True:
        if rules.is_timed:
            time_forwards(rules, state, first)
            time_backwards(rules, state, home.previous, first)
        node = state.nodes[node].next
        while node != depot and not (len(rules.sites) > 1 and is_tip(state, node) and choose_site(rules, state, node)):
            node = state.nodes[node].next
        if node == depot:
            return


@inner
def _append(rules: Rules, state: State, depot: int, place: int, new_trip: bool) -> bool:
    """Add a task at the end of a route, or leave the route as it was and return False."""
    home = state.nodes[depot]
    index, old_tip = home.route, home.previous
    last_task, old_site = state.nodes[old_tip].previous, state.nodes[old_tip].place
    vehicle = state.routes[index].vehicle
    if new_trip:
        open_trip(rules, state, old_tip, cheapest_site(rules, vehicle, place, home.place)[0])
    insert_task(rules, state, place, state.nodes[home.previous].previous)
    _settle_end(rules, state, depot, last_task)
    if is_on_time(rules, state, index) and may_serve(rules, vehicle, state.nodes[home.previous].place):
        return True
    remove_task(rules, state, rules.places[place].task)
    if old_tip != depot:
        move_tip(rules, state, old_tip, old_site)
        if rules.is_timed:
            time_forwards(rules, state, last_task)
    return False


@inner
def fill_route(rules: Rules, state: State, scratch: Scratch, vehicle: int, order: np.ndarray, patience: int) -> int:
    """Send one vehicle down the unrouted tasks of an order until it can take no more. Return the route, or NONE.

    It may pass over as many tasks for which it would be late as its patience allows.
    """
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
        job = rules.tasks[rules.places[place].task]
        if index == NONE:
            depot, new_trip, fits = open_route(rules, state, vehicle), True, True
        else:
            route = state.routes[index]
            depot = route.depot
            new_trip = at > trip_end or not fits_trip(rules, state.nodes[state.nodes[depot].previous], job)
            fits = fits_day(rules, kind, route, job) and not (new_trip and route.trips >= kind.max_trips)
        if fits and _append(rules, state, depot, place, new_trip):
            index = state.nodes[depot].route
            trip_end = scratch.positions[at].trip_end if new_trip else trip_end
        elif index != NONE:
            patience -= 1
            if patience < 0 or not fits:
                break
    if index != NONE and rules.is_timed:
        retime(rules, state, index)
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
            index = fill_route(rules, state, scratch, vehicle, order, PATIENCE * rules.is_timed)
            if index != NONE and route_cost(rules, state.routes[index]) / state.routes[index].work < least:
                best, least = vehicle, route_cost(rules, state.routes[index]) / state.routes[index].work
            undo(state)
    return best


@merged
def decode(rules: Rules, state: State, scratch: Scratch, order: np.ndarray) -> None:
    """Replace the plan by that of an order, which holds one place for each task. Follow with `insert_the_rest`."""
    clear(rules, state)
    while True:
        vehicle = _thriftiest_vehicle(rules, state, scratch, order)
        if vehicle == NONE or fill_route(rules, state, scratch, vehicle, order, PATIENCE * rules.is_timed) == NONE:
            break
