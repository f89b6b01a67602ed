"""The genetic algorithm's two improvement operators, which work on a decoded plan."""

from __future__ import annotations

import numpy as np

from ....base.jit.decorators import inner, merged
from ....base.jit.rng import below
from ...search.edits import remove_task
from ...search.insertion import apply_insertion, insertion_in_route, no_insertion
from ...search.objective import step_change
from ...search.problem_arrays import NONE, ProblemArrays
from ...search.state import State, begin_step
from ...search.time_windows import retime_touched, undo_with_times
from ...search.tips import settle_step

TASKS_TRIED = 5
NEIGHBOURS_TRIED = 5


@inner
def _move_into(data: ProblemArrays, state: State, task: int, first: int, end: int) -> bool:
    """Insert a task at its cheapest position in a range of routes, and tell whether there was one."""
    best = no_insertion(data.tasks[task].penalty)
    for index in range(first, end):
        best = insertion_in_route(data, state, task, index, best)
    if best.place != NONE:
        apply_insertion(data, state, best)
    return best.place != NONE


@inner
def _keep_if_cheaper(data: ProblemArrays, state: State, is_made: bool) -> bool:
    is_kept = is_made and settle_step(data, state) and step_change(data, state)[0] < -1e-6
    if is_kept:
        begin_step(state)
    else:
        undo_with_times(data, state)
    return is_kept


@merged
def exchange_between_trips(data: ProblemArrays, state: State) -> None:
    """Let a few random tasks change places with a neighbour on another trip, where that is cheaper."""
    for _ in range(TASKS_TRIED):
        task = below(state.random, len(data.tasks))
        for neighbour in data.neighbours[task, :NEIGHBOURS_TRIED]:
            other = np.int64(neighbour)
            index = state.nodes[task].route
            other_index = state.nodes[other].route
            if min(index, other_index) == NONE or state.nodes[task].trip == state.nodes[other].trip:
                continue
            remove_task(data, state, task)
            remove_task(data, state, other)
            retime_touched(data, state)
            is_made = _move_into(data, state, task, other_index, other_index + 1)
            if _keep_if_cheaper(data, state, is_made and _move_into(data, state, other, index, index + 1)):
                break


@merged
def empty_last_vehicle(data: ProblemArrays, state: State) -> None:
    """Share out the tasks of the last vehicle among the others, if they all fit and that is cheaper."""
    last = state.tally[0].route_end - 1
    while last > 0 and state.routes[last].depot == NONE:
        last -= 1
    is_made = last > 0
    while is_made and state.routes[last].depot != NONE:
        task = state.nodes[state.routes[last].depot].next
        remove_task(data, state, task)
        is_made = _move_into(data, state, task, 0, last)
    _keep_if_cheaper(data, state, is_made)
