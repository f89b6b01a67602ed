"""Moves on whole routes, which strings of ten tasks cannot make.

Each takes routes up, changes their orders and lays them again, with the best directions and tips for those orders.
"""

from __future__ import annotations

import numpy as np

from ...chance import below, uniform
from ...compiling import inlined, inner, merged
from .decoder import Scratch, choose_ways, fill_route
from .edits import remove_task
from .limits import is_available
from .listing import list_route
from .rules import NONE, Rules
from .state import State


@inner
def _take_up(rules: Rules, state: State, index: int, into: np.ndarray) -> int:
    """Remove a route, write down the places of its tasks and tips, and return how many there are."""
    order = into[: list_route(state, index, into)]
    for place in order:
        if rules.places[place].task != NONE:
            remove_task(rules, state, rules.places[place].task)
    return len(order)


@merged
def _lay(rules: Rules, state: State, scratch: Scratch, vehicle: int, order: np.ndarray) -> bool:
    """Serve an order with one vehicle, and tell whether it took every task."""
    tasks = 0
    for place in order:
        tasks += rules.places[place].task != NONE
    if tasks == 0 or not is_available(rules, state, vehicle):
        return tasks == 0
    choose_ways(rules, scratch, vehicle, order)
    index = fill_route(rules, state, scratch, vehicle, order)
    return index != NONE and state.routes[index].tasks == tasks


@inner
def _position(rules: Rules, order: np.ndarray, task: int) -> int:
    position = 0
    while rules.places[order[position]].task != task:
        position += 1
    return position


@inner
def _join(head: np.ndarray, tail: np.ndarray, into: np.ndarray) -> int:
    for position in range(len(head) + len(tail)):
        into[position] = head[position] if position < len(head) else tail[position - len(head)]
    return len(head) + len(tail)


@inner
def reverse(rules: Rules, order: np.ndarray) -> None:
    """Drive an order backwards."""
    for front in range((len(order) + 1) // 2):
        back = len(order) - 1 - front
        order[front], order[back] = rules.places[order[back]].turned, rules.places[order[front]].turned


@merged
def _reorder(rules: Rules, state: State, scratch: Scratch, task: int, other: int) -> bool:
    """Lay a route again: as it is, begun elsewhere, or with the stretch between two of its tasks reversed."""
    vehicle = state.routes[state.nodes[task].route].vehicle
    order = scratch.order[: _take_up(rules, state, state.nodes[task].route, scratch.order)]
    first, second = _position(rules, order, task), _position(rules, order, other)
    draw = below(state.random, 4)
    if draw == 0:
        while uniform(state.random) < 0.98 and first > 0 and rules.places[order[first - 1]].task != NONE:
            first -= 1
        order = scratch.spliced[: _join(order[first:], order[:first], scratch.spliced)]
    elif draw == 1:
        reverse(rules, order[min(first, second) + 1 : max(first, second) + 1])
    elif draw == 2:
        vehicle = below(state.random, len(rules.vehicles))
    return _lay(rules, state, scratch, vehicle, order)


@merged
def _exchange_tails(rules: Rules, state: State, scratch: Scratch, task: int, other: int, whole: bool) -> bool:
    """Let one task lead on to another in a second route, whose head takes over the rest. Or swap the two whole."""
    vehicle = state.routes[state.nodes[task].route].vehicle
    other_vehicle = state.routes[state.nodes[other].route].vehicle
    order = scratch.order[: _take_up(rules, state, state.nodes[task].route, scratch.order)]
    other_order = scratch.other_order[: _take_up(rules, state, state.nodes[other].route, scratch.other_order)]
    cut = 0 if whole else _position(rules, order, task) + 1
    other_cut = 0 if whole else _position(rules, other_order, other)
    length = _join(order[:cut], other_order[other_cut:], scratch.spliced)
    if not _lay(rules, state, scratch, vehicle, scratch.spliced[:length]):
        return False
    length = _join(other_order[:other_cut], order[cut:], scratch.spliced)
    return _lay(rules, state, scratch, other_vehicle, scratch.spliced[:length])


@inlined
def _tail_exchange_cost(rules: Rules, state: State, task: int, other: int) -> float:
    """Estimate an exchange of tails from the two links that it changes."""
    node, other_node = state.nodes[task], state.nodes[other]
    before = state.nodes[other_node.previous]
    cost = rules.cost[state.routes[node.route].profile]
    added = cost[node.place, other_node.place] + cost[before.place, state.nodes[node.next].place]
    return added - node.cost_out - before.cost_out


@merged
def reroute(rules: Rules, state: State, scratch: Scratch, task: int, threshold: float) -> bool:
    """Make one move on the route of a task. Return False if it broke a rule or promised too little."""
    index = state.nodes[task].route
    if index == NONE or state.routes[index].toll > 0:
        return False
    other = task
    if rules.neighbours.shape[1] > 0:
        other = rules.neighbours[task, int(uniform(state.random) ** 3 * rules.neighbours.shape[1])]
    other_index = state.nodes[other].route
    if other_index == NONE:
        other, other_index = task, index
    if other_index == index:
        return _reorder(rules, state, scratch, task, other)
    route, other_route = state.routes[index], state.routes[other_index]
    whole = route.vehicle != other_route.vehicle and uniform(state.random) < 0.2
    may_merge = uniform(state.random) < 0.1
    if other_route.toll > 0 or not (whole or may_merge or _tail_exchange_cost(rules, state, task, other) < threshold):
        return False
    return _exchange_tails(rules, state, scratch, task, other, whole)
