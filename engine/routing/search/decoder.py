"""Cut a visiting order into trips and vehicles. Every method that searches over orders shares this decoder."""

from __future__ import annotations

import numpy as np

from ...base.jit.decorators import inlined, inner, merged
from .constraints import fits_day, fits_empty, fits_trip, holds, is_available, is_in_shift, is_on_time, may_serve
from .edits import insert_task, move_tip, open_route, open_trip, remove_task
from .objective import route_cost
from .problem_arrays import NONE, ProblemArrays
from .scratch import Scratch
from .state import State, begin_step, clear, is_tip, undo
from .time_windows import retime, time_backwards, time_forwards
from .tips import cheapest_site, choose_site

PATIENCE = 50
"""How many tasks of an order a vehicle may pass over because it would be late."""


@inner
def choose_ways(data: ProblemArrays, scratch: Scratch, vehicle: int, order: np.ndarray) -> None:
    """Turn the tasks of an order so that it is cheapest to drive from the depot and back (a shortest path)."""
    vehicle_type = data.vehicles[vehicle]
    cost = data.cost[vehicle_type.profile]
    positions = scratch.positions
    last = last_turned = vehicle_type.depot
    straight = turned = 0.0
    for index in range(len(order)):
        place = order[index]
        other = data.places[order[index]].turned
        position = positions[index]
        position.straight = min(straight + cost[last, place], turned + cost[last_turned, place])
        position.turned = min(straight + cost[last, other], turned + cost[last_turned, other])
        straight = position.straight = position.straight + data.stays[vehicle, place].cost
        turned = position.turned = position.turned + data.stays[vehicle, other].cost
        last = place
        last_turned = other
    following = vehicle_type.depot
    for index in range(len(order) - 1, -1, -1):
        place = order[index]
        other = data.places[order[index]].turned
        if positions[index].turned + cost[other, following] < positions[index].straight + cost[place, following]:
            order[index] = other
        following = order[index]


@inlined
def _tip_cost(data: ProblemArrays, vehicle: int, last: int, following: int) -> float:
    """Return what tipping between two places adds. A vehicle that makes one trip hands over to the next at home."""
    vehicle_type = data.vehicles[vehicle]
    cost = data.cost[vehicle_type.profile]
    if vehicle_type.max_trips > 1 or following == vehicle_type.depot:
        return cheapest_site(data, vehicle, last, following)[1] - cost[last, following]
    handover = (
        cheapest_site(data, vehicle, last, vehicle_type.depot)[1]
        + vehicle_type.fixed_cost
        + cost[vehicle_type.depot, following]
    )
    return handover - cost[last, following]


@inner
def _cut_trips(data: ProblemArrays, vehicle: int, positions: np.ndarray) -> None:
    """Find the cheapest tips for an order, from every possible start, by dynamic programming from its end.

    A position's `cut_cost` is what all tips cost from there on, if the vehicle tips right after it. Its `trip_end` is
    the position after which a trip that begins with it should tip: the one with the least `cut_cost` among those that
    one load reaches, which run up to `farthest`. Every start is needed, because a new vehicle may take over anywhere.

    Take A, B and C, of which a load holds two. Tipping after them adds 1, 5 and 2 km. The cut costs are 2 for C,
    5 + 2 for B and 1 + 2 for A. A trip from A can end at A or B, so it ends at A, and the next takes B and C.
    """
    vehicle_type = data.vehicles[vehicle]
    following = vehicle_type.depot
    cost_ahead = 0.0
    farthest = best = len(positions) - 1
    # A vehicle that can tip in between is given no overload.
    amount = data.overdraft if vehicle_type.max_trips > 1 else 0.0
    volume = second = 0.0
    for index in range(len(positions) - 1, -1, -1):
        position = positions[index]
        position.cut_cost = _tip_cost(data, vehicle, position.place, following) + cost_ahead
        task_data = data.tasks[data.places[position.place].task]
        amount = amount + task_data.amount
        volume = volume + task_data.volume
        second = second + task_data.second
        while farthest > index and not holds(vehicle_type, amount, volume, second):
            task_data = data.tasks[data.places[positions[farthest].place].task]
            amount = amount - task_data.amount
            volume = volume - task_data.volume
            second = second - task_data.second
            farthest -= 1
        if best > farthest:
            best = farthest
            for candidate in range(farthest - 1, index, -1):
                if positions[candidate].cut_cost < positions[best].cut_cost:
                    best = candidate
        if position.cut_cost < positions[best].cut_cost:
            best = index
        position.trip_end = best
        following = position.place
        cost_ahead = positions[best].cut_cost


@inner
def _settle_end(data: ProblemArrays, state: State, depot: int, first: int) -> None:
    """Choose the sites and the times of a route from a node on, where its end has changed."""
    home = state.nodes[depot]
    node = first
    while True:
        if data.is_timed:
            time_forwards(data, state, first)
            time_backwards(data, state, home.previous, first)
        node = state.nodes[node].next
        while node != depot and not (len(data.sites) > 1 and is_tip(state, node) and choose_site(data, state, node)):
            node = state.nodes[node].next
        if node == depot:
            return


@inner
def _append(data: ProblemArrays, state: State, depot: int, place: int, new_trip: bool) -> bool:
    """Add a task at the end of a route, or leave the route as it was and return False."""
    home = state.nodes[depot]
    index = home.route
    old_tip = home.previous
    last_task = state.nodes[old_tip].previous
    old_site = state.nodes[old_tip].place
    vehicle = state.routes[index].vehicle
    if new_trip:
        open_trip(data, state, old_tip, cheapest_site(data, vehicle, place, home.place)[0])
    insert_task(data, state, place, state.nodes[home.previous].previous)
    _settle_end(data, state, depot, last_task)
    if is_on_time(data, state, index) and may_serve(data, vehicle, state.nodes[home.previous].place):
        return True
    remove_task(data, state, data.places[place].task)
    if old_tip != depot:
        move_tip(data, state, old_tip, old_site)
        if data.is_timed:
            time_forwards(data, state, last_task)
    return False


@inner
def fill_route(
    data: ProblemArrays, state: State, scratch: Scratch, vehicle: int, order: np.ndarray, patience: int
) -> int:
    """Send one vehicle down the unrouted tasks of an order until it can take no more. Return the route, or NONE.

    It may pass over as many tasks for which it would be late as its patience allows.
    """
    vehicle_type = data.vehicles[vehicle]
    count = 0
    for given in order:
        task = data.places[given].task
        place = given if may_serve(data, vehicle, given) else data.places[given].turned
        is_open = task != NONE and state.nodes[task].route == NONE and is_in_shift(state, vehicle_type, task)
        if is_open and may_serve(data, vehicle, place) and fits_empty(vehicle_type, data.tasks[task]):
            scratch.positions[count].place = place
            count += 1
    _cut_trips(data, vehicle, scratch.positions[:count])

    index = trip_end = NONE
    for at in range(count):
        place = scratch.positions[at].place
        task_data = data.tasks[data.places[place].task]
        if index == NONE:
            depot = open_route(data, state, vehicle)
            new_trip = True
            fits = True
        else:
            route = state.routes[index]
            depot = route.depot
            new_trip = at > trip_end or not fits_trip(data, state.nodes[state.nodes[depot].previous], task_data)
            fits = fits_day(data, vehicle_type, route, task_data) and not (
                new_trip and route.trips >= vehicle_type.max_trips
            )
        if fits and _append(data, state, depot, place, new_trip):
            index = state.nodes[depot].route
            trip_end = scratch.positions[at].trip_end if new_trip else trip_end
        elif index != NONE:
            patience -= 1
            if patience < 0 or not fits:
                break
    if index != NONE and data.is_timed:
        retime(data, state, index)
    return index


@inlined
def _patience(data: ProblemArrays) -> int:
    return PATIENCE if data.is_timed else 0


@merged
def _thriftiest_vehicle(data: ProblemArrays, state: State, scratch: Scratch, order: np.ndarray) -> int:
    """Return the free vehicle type that would do its part of an order at the least cost for the work, or NONE."""
    if len(data.vehicles) == 1:
        return 0 if is_available(data, state, 0) else NONE
    best = NONE
    least = np.inf
    for vehicle in range(len(data.vehicles)):
        if is_available(data, state, vehicle):
            begin_step(state)
            index = fill_route(data, state, scratch, vehicle, order, _patience(data))
            if index != NONE and route_cost(data, state.routes[index]) / state.routes[index].work < least:
                best = vehicle
                least = route_cost(data, state.routes[index]) / state.routes[index].work
            undo(state)
    return best


@merged
def decode(data: ProblemArrays, state: State, scratch: Scratch, order: np.ndarray) -> None:
    """Replace the plan by that of an order, which holds one place for each task. Follow with `insert_the_rest`."""
    clear(data, state)
    while True:
        vehicle = _thriftiest_vehicle(data, state, scratch, order)
        if vehicle == NONE or fill_route(data, state, scratch, vehicle, order, _patience(data)) == NONE:
            break
