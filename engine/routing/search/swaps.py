"""Let a task into a full trip, which gives another back from anywhere along its way.

This is SWAP* (Vidal, 2022): neither task need take the other's place. A ruin cannot do that, since it works at one
spot. Of the two halves of a swap that gains, one gains alone. So the first half is tried by chance, and the trip is
searched for a second half only if the first is promising.

    trip A:  a1 TASK a2 ... a8 a9          a1 a2 ... a8 GIVEN a9
    trip B:  b1 b2 ... b8 GIVEN b9   ->    b1 TASK b2 ... b8 b9
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...base.jit.decorators import Struct, inlined, inner
from ...base.jit.rng import below, uniform
from .constraints import is_within_limits
from .edits import insert_task, remove_task
from .objective import overload, step_change
from .problem_arrays import NONE, ProblemArrays
from .state import State, is_task

NEIGHBOURS_JOINED = 24
"""A task goes beside one of so many neighbours, mostly a near one."""
NEIGHBOURS_SEARCHED = 16
"""The task that is given back goes beside one of so many, or to an end of the other trip."""
FIRST_HALF_SHARE = 0.6
"""Of the threshold, which the first half of a swap may use up."""


class Gap(NamedTuple):
    cost: float
    place: int
    after: int


@inlined
def _saving(data: ProblemArrays, state: State, profile: int, node: Struct) -> float:
    """Return what the links would cost less without a task."""
    before = state.nodes[node.previous]
    return np.float64(before.cost_out) + node.cost_out - data.cost[profile, before.place, state.nodes[node.next].place]


@inlined
def _better_gap(data: ProblemArrays, state: State, profile: int, place: int, after: int, best: Gap) -> Gap:
    """Try a task, either way round, after a node."""
    tail = state.nodes[after]
    destination = state.nodes[tail.next].place
    way = place
    while True:
        cost = np.float64(data.cost[profile, tail.place, way]) + data.cost[profile, way, destination] - tail.cost_out
        if cost < best.cost:
            best = Gap(cost, way, after)
        if way == data.places[place].turned:
            return best
        way = data.places[place].turned


@inlined
def _added_charge(data: ProblemArrays, state: State, tip: Struct, amount: float) -> float:
    if data.overdraft == 0:
        return 0.0
    return state.tally[0].overload_price * (overload(data, tip.room - amount) - overload(data, tip.room))


@inner
def _move(data: ProblemArrays, state: State, task: int, gap: Gap) -> None:
    """The node before the gap may be the tip of the task's own trip, which goes if that is emptied."""
    following = state.nodes[gap.after].next
    remove_task(data, state, task)
    insert_task(data, state, gap.place, state.nodes[following].previous)


@inner
def _give_back(data: ProblemArrays, state: State, full: int, other: int, limit: float) -> None:
    """Make the cheapest move of a task from one trip to another that leaves room in both, if it costs under a limit."""
    nodes = state.nodes
    profile = state.routes[nodes[full].route].profile
    start = nodes[other].previous
    while is_task(state, start):
        start = nodes[start].previous
    best = Gap(limit, NONE, NONE)
    given = NONE
    task = nodes[full].previous
    while is_task(state, task):
        node = nodes[task]
        amount = data.tasks[task].amount
        if -nodes[full].room <= amount <= nodes[other].room:
            leaving = _added_charge(data, state, nodes[full], -amount) + _added_charge(
                data, state, nodes[other], amount
            )
            leaving -= _saving(data, state, profile, node)
            if leaving < best.cost:
                gap = Gap(best.cost - leaving, NONE, NONE)
                for after in (start, nodes[other].previous):
                    gap = _better_gap(data, state, profile, node.place, after, gap)
                for rank in range(min(NEIGHBOURS_SEARCHED, data.neighbours.shape[1])):
                    near = np.int64(data.neighbours[task, rank])
                    if nodes[near].trip == other and nodes[near].route != NONE:
                        for after in (near, nodes[near].previous):
                            gap = _better_gap(data, state, profile, node.place, after, gap)
                if gap.place != NONE:
                    best = Gap(leaving + gap.cost, gap.place, gap.after)
                    given = task
        task = node.previous
    if given != NONE:
        _move(data, state, given, best)


@inner
def even_out(data: ProblemArrays, state: State, one: int, other: int, threshold: float) -> bool:
    """Have the fuller of two trips give a task to the other, if the step needs it. Tell whether both keep the limits.

    The trips are named by their tips. The second may have been emptied.
    """
    nodes = state.nodes
    if nodes[other].route == NONE:
        return is_within_limits(data, state, one)
    cost, charges = step_change(data, state)
    if cost >= threshold:
        return False
    if nodes[other].room < nodes[one].room:
        one, other = other, one
    if nodes[one].room < 0 or cost + charges >= threshold:
        _give_back(data, state, one, other, threshold - cost - charges)
    is_gone = nodes[one].route == NONE
    return (is_gone or is_within_limits(data, state, one)) and is_within_limits(data, state, other)


@inlined
def swap(data: ProblemArrays, state: State, task: int, threshold: float) -> bool:
    """Move a task beside a neighbour in another trip. Return False if that broke a rule or promised too little."""
    node = state.nodes[task]
    rank = int(uniform(state.random) * below(state.random, min(NEIGHBOURS_JOINED, data.neighbours.shape[1]) + 1))
    near = np.int64(data.neighbours[task, rank])
    beside = state.nodes[near]
    if node.route == NONE or beside.route == NONE or beside.trip == node.trip:
        return False
    route = state.routes[node.route]
    if state.routes[beside.route].vehicle != route.vehicle:
        return False
    gap = Gap(FIRST_HALF_SHARE * threshold + _saving(data, state, route.profile, node), NONE, NONE)
    for after in (near, beside.previous):
        gap = _better_gap(data, state, route.profile, node.place, after, gap)
    if gap.place == NONE:
        return False
    left = node.trip
    _move(data, state, task, gap)
    return even_out(data, state, beside.trip, left, threshold)
