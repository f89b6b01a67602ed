"""Moves on whole routes, which short strings cannot make.

Each takes routes up, changes their orders and lays them again, with the best directions and tips for those orders.
"""

from __future__ import annotations

import numpy as np

from ...base.jit.decorators import inlined, inner, merged
from ...base.jit.rng import below, uniform
from .constraints import is_available
from .decoder import choose_ways, fill_route
from .edits import remove_task
from .flat_plan import list_route
from .patterns import is_periodic
from .problem_arrays import NONE, ProblemArrays
from .scratch import Scratch
from .state import State, is_task

FORWARDS, BACKWARDS, WHOLE = range(3)
BLIND_RATE = 0.04
"""How often a move is made without an estimate, which sees neither tips nor vehicles."""
ALONE_RATE = 0.6
"""How often such a move concerns one route alone."""
BACK_TO_TIP_RATE = 0.98
"""The chance of each further step back from a task, so that a route is mostly begun anew just after a tip."""
NEARNESS_POWER = 4
"""The higher it is, the more often the nearest neighbours are drawn."""


@inner
def take_up(data: ProblemArrays, state: State, index: int, into: np.ndarray) -> int:
    """Remove a route, write down the places of its tasks and tips, and return how many there are."""
    order = into[: list_route(state, index, into)]
    for place in order:
        if data.places[place].task != NONE:
            remove_task(data, state, data.places[place].task)
    return len(order)


@inner
def lay(
    data: ProblemArrays, state: State, scratch: Scratch, vehicle: int, overhead_s: float, order: np.ndarray
) -> bool:
    """Serve an order with one vehicle, in place of a route with some overhead, and tell whether it took every task."""
    tasks = 0
    for place in order:
        tasks += data.places[place].task != NONE
    if tasks == 0 or not is_available(data, state, vehicle):
        return tasks == 0
    choose_ways(data, scratch, vehicle, order)
    index = fill_route(data, state, scratch, vehicle, order, 0)
    if index == NONE:
        return False
    state.routes[index].overhead_s = overhead_s
    return state.routes[index].tasks == tasks


@inner
def _position(data: ProblemArrays, order: np.ndarray, task: int) -> int:
    position = 0
    while data.places[order[position]].task != task:
        position += 1
    return position


@inner
def _join(head: np.ndarray, tail: np.ndarray, into: np.ndarray) -> int:
    for position in range(len(head) + len(tail)):
        into[position] = head[position] if position < len(head) else tail[position - len(head)]
    return len(head) + len(tail)


@inner
def reverse(data: ProblemArrays, order: np.ndarray) -> None:
    """Drive an order backwards."""
    for front in range((len(order) + 1) // 2):
        back = len(order) - 1 - front
        order[front], order[back] = data.places[order[back]].turned, data.places[order[front]].turned


@merged
def _reorder(data: ProblemArrays, state: State, scratch: Scratch, task: int, other: int) -> bool:
    """Lay a route again: as it is, on another type, begun elsewhere, or reversed whole or between two tasks."""
    route = state.routes[state.nodes[task].route]
    vehicle = route.vehicle
    overhead_s = route.overhead_s
    order = scratch.order[: take_up(data, state, state.nodes[task].route, scratch.order)]
    first = _position(data, order, task)
    second = _position(data, order, other)
    draw = below(state.random, 4)
    if first != second:
        reverse(data, order[min(first, second) + 1 : max(first, second) + 1])
    elif draw == 0:
        while uniform(state.random) < BACK_TO_TIP_RATE and first > 0 and data.places[order[first - 1]].task != NONE:
            first -= 1
        order = scratch.spliced[: _join(order[first:], order[:first], scratch.spliced)]
    elif draw == 1:
        vehicle = below(state.random, len(data.vehicles))
    elif draw == 2:
        reverse(data, order)
    return lay(data, state, scratch, vehicle, overhead_s, order)


@merged
def _exchange_tails(data: ProblemArrays, state: State, scratch: Scratch, task: int, other: int, move: int) -> bool:
    """Let a task lead on to one in a second route, whose other part takes over the rest. Or swap the two whole."""
    route = state.routes[state.nodes[task].route]
    other_route = state.routes[state.nodes[other].route]
    vehicle = route.vehicle
    other_vehicle = other_route.vehicle
    overhead_s = route.overhead_s
    other_overhead_s = other_route.overhead_s
    order = scratch.order[: take_up(data, state, state.nodes[task].route, scratch.order)]
    other_order = scratch.other_order[: take_up(data, state, state.nodes[other].route, scratch.other_order)]
    if move == BACKWARDS:
        reverse(data, other_order)
    cut = 0 if move == WHOLE else _position(data, order, task) + 1
    other_cut = 0 if move == WHOLE else _position(data, other_order, other)
    length = _join(order[:cut], other_order[other_cut:], scratch.spliced)
    if not lay(data, state, scratch, vehicle, overhead_s, scratch.spliced[:length]):
        return False
    length = _join(other_order[:other_cut], order[cut:], scratch.spliced)
    return lay(data, state, scratch, other_vehicle, other_overhead_s, scratch.spliced[:length])


@inlined
def _estimate(data: ProblemArrays, state: State, task: int, other: int, move: int) -> float:
    """Estimate leading on from a task to another, forwards or backwards, from the two links that change."""
    node = state.nodes[task]
    other_node = state.nodes[other]
    cost = data.cost[state.routes[node.route].profile]
    after = state.nodes[node.next].place
    if move == FORWARDS:
        before = state.nodes[other_node.previous]
        return cost[node.place, other_node.place] + cost[before.place, after] - node.cost_out - before.cost_out
    added = cost[node.place, data.places[other_node.place].turned]
    added += cost[data.places[after].turned, state.nodes[other_node.next].place]
    return added - node.cost_out - other_node.cost_out


@inner
def _tails_fit(data: ProblemArrays, state: State, task: int, other: int, move: int) -> bool:
    """Tell whether two routes can carry their loads when their tails are exchanged. Those that may tip again can."""
    node = state.nodes[task]
    other_node = state.nodes[other]
    vehicle = data.vehicles[state.routes[node.route].vehicle]
    other_vehicle = data.vehicles[state.routes[other_node.route].vehicle]
    if max(vehicle.max_trips, other_vehicle.max_trips) > 1:
        return True
    gained = 0.0
    while is_task(state, other):
        gained += data.tasks[other].amount
        other = state.nodes[other].next if move == FORWARDS else state.nodes[other].previous
    task = node.next
    while is_task(state, task):
        gained -= data.tasks[task].amount
        task = state.nodes[task].next
    return -state.nodes[other_node.trip].room <= gained <= state.nodes[node.trip].room


@merged
def reroute(data: ProblemArrays, state: State, scratch: Scratch, task: int, threshold: float) -> bool:
    """Make one move on the route of a task. Return False if it broke a rule or promised too little."""
    index = state.nodes[task].route
    if index == NONE or state.routes[index].toll > 0:
        return False
    other = task
    move = FORWARDS
    is_blind = uniform(state.random) < BLIND_RATE
    if data.neighbours.shape[1] > 0 and not (is_blind and uniform(state.random) < ALONE_RATE):
        other = data.neighbours[task, int(uniform(state.random) ** NEARNESS_POWER * data.neighbours.shape[1])]
        other_index = state.nodes[other].route
        if other_index == NONE or state.routes[other_index].toll > 0:
            return False
        if is_periodic(data) and state.nodes[other].shifts != state.nodes[task].shifts:
            return False
        move = BACKWARDS if other_index == index else below(state.random, 2 + is_blind)
        change = _estimate(data, state, task, other, move)
        if not is_blind and (change >= threshold or other == state.nodes[task].next or task == state.nodes[other].next):
            return False
    if state.nodes[other].route == index:
        return _reorder(data, state, scratch, task, other)
    if move != WHOLE and not _tails_fit(data, state, task, other, move):
        return False
    return _exchange_tails(data, state, scratch, task, other, move)
