"""Move tasks between shifts while every coverage group keeps a task in each.

A queued task counts as a promise to its groups. It may go into any shift that leaves the rest of the queue able to
fill their gaps, so two tasks can also swap shifts within one step.
"""

from __future__ import annotations

import numpy as np

from ...base.jit.decorators import inlined, inner
from .problem_arrays import NONE, ProblemArrays
from .state import State, is_task


@inlined
def has_choice(data: ProblemArrays, task: int) -> bool:
    """Tell whether a task's shift is the search's to choose. A single bit is a fixed shift."""
    task_data = data.tasks[task]
    return task_data.is_spare == 1 or task_data.shifts & (task_data.shifts - 1) != 0


@inlined
def _tally(data: ProblemArrays, state: State, task: int, column: int, change: int) -> None:
    task_data = data.tasks[task]
    for group in data.groups[task_data.first_group : task_data.end_group]:
        state.cover[group, column] += change


@inner
def _recount(data: ProblemArrays, state: State, task: int, column: int) -> None:
    """Count a task, which must be in the journal, under another column."""
    node = state.nodes[task]
    _tally(data, state, task, node.counted, -1)
    _tally(data, state, task, column, 1)
    node.counted = column
    node.shifts = 1 << column


@inner
def start_coverage(data: ProblemArrays, state: State) -> None:
    """Put every task into its first shift, and count those of this search."""
    if data.cover_shifts > 0:
        state.cover[:] = 0
        for group in range(len(state.cover)):
            for shift in range(data.cover_shifts):
                state.cover[group, shift] = data.given_cover[group, shift]
        for task in range(len(data.tasks)):
            node = state.nodes[task]
            shift = data.tasks[task].first_shift
            node.counted = data.cover_shifts + 1 if shift == NONE else shift
            node.shifts = 1 << node.counted
            if state.is_own[task]:
                _tally(data, state, task, node.counted, 1)


@inlined
def release(data: ProblemArrays, state: State, task: int) -> None:
    _recount(data, state, task, data.cover_shifts)


@inlined
def leave_out(data: ProblemArrays, state: State, task: int) -> None:
    _recount(data, state, task, data.cover_shifts + 1)


@inner
def narrow_shifts(data: ProblemArrays, state: State, task: int) -> bool:
    """Set the shifts that a queued task may go into, and tell whether any group depends on it."""
    task_data = data.tasks[task]
    shifts = task_data.shifts
    is_needed = False
    for group in data.groups[task_data.first_group : task_data.end_group]:
        gaps = lacking = 0
        for shift in range(data.cover_shifts):
            if state.cover[group, shift] == 0:
                gaps += 1
                lacking |= 1 << shift
        others_queued = state.cover[group, data.cover_shifts] - 1
        if gaps > others_queued:
            is_needed = True
            shifts &= lacking if gaps == others_queued + 1 else 0
    state.nodes[task].shifts = shifts
    return is_needed


@inner
def settle_shift(data: ProblemArrays, state: State, task: int) -> None:
    """Count a task in its route's shift. One that found no room keeps a shift all the same, and waits there."""
    node = state.nodes[task]
    shift = 0
    if node.route != NONE:
        shift = data.vehicles[state.routes[node.route].vehicle].shift
    while node.shifts >> shift & 1 == 0:
        shift += 1
    _recount(data, state, task, shift)


@inner
def undo_coverage(data: ProblemArrays, state: State) -> None:
    """Take back this step's counts. Call it before `undo`."""
    if data.cover_shifts > 0:
        for saved in state.node_journal[: state.tally[0].saved_nodes]:
            if is_task(state, saved.index) and saved.node.counted != state.nodes[saved.index].counted:
                _recount(data, state, saved.index, np.int64(saved.node.counted))
