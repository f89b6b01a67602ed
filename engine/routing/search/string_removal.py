"""Ruin by removing strings of neighbouring tasks, and recreate greedily (Christiaens and Vanden Berghe, 2020)."""

from __future__ import annotations

import math

import numpy as np

from ...base.jit.decorators import inlined, inner, merged
from ...base.jit.rng import below, uniform
from .balance_costs import shortfall_cost
from .coverage import has_choice, leave_out, narrow_shifts, release, settle_shift
from .edits import remove_task
from .insertion import apply_insertion, cheapest_insertion, lone_insertion
from .objective import step_change
from .patterns import choose_pattern, give_pattern, is_free, is_periodic
from .problem_arrays import NONE, ProblemArrays
from .state import State, edit_node, is_task
from .time_windows import avoidable_in_step, retime_touched

MEAN_REMOVED = 9
LONGEST_STRING = 8
LARGE_MORE, LARGE_LONGER = 1.5, 3
"""A large ruin takes so many times the tasks, in strings so many times as long."""
LONG_TRIP = 32
AGAIN_RATE, LONG_AGAIN_RATE = 0.02, 0.4
"""How often a trip, or one with more tasks than a long one, loses a further string."""
MOST_KEPT = 24
SPLIT_RATE = 0.6
"""How often a string keeps a run of tasks in its middle."""
MOST_RETRIED = 5
"""How many unrouted tasks near the ruin get another chance in one step."""
WHOLE_BLOCK_RATE = 0.5
MOST_WITH_MATES = 30
"""How often a ruin takes whole blocks where splitting them has a price, and up to how many tasks."""
FREEING_RATE = 0.8
MOST_FREED = 10
"""How often a ruin of a periodic problem sets its customers free, and up to how many that have several tasks."""
SHUNNING_RATE = 0.5
"""How often the first task may not return to its trip. Most repairs would otherwise build the same plan again."""
NEW_VEHICLE_RATE = 0.01
"""How often a step starts a route whatever it costs: no single task would pay for a dearer or a further vehicle."""


@inlined
def _enqueue(data: ProblemArrays, state: State, task: int) -> None:
    tally = state.tally[0]
    edit_node(state, task)
    state.queue[tally.queued].task = task
    tally.queued += 1
    if has_choice(data, task):
        release(data, state, task)


@inlined
def _is_queued(state: State, task: int) -> bool:
    return state.nodes[task].route == NONE and state.nodes[task].step == state.tally[0].step


@inner
def _remove_string(data: ProblemArrays, state: State, task: int, length: int, kept: int) -> None:
    """Remove `length` tasks of one trip from around a task, leaving a run of `kept` tasks among them."""
    first = last = task
    span = 1
    before = below(state.random, length + kept)
    while span < length + kept:
        may_grow_back = is_task(state, state.nodes[first].previous)
        may_grow_on = is_task(state, state.nodes[last].next)
        if may_grow_back and (span <= before or not may_grow_on):
            first = state.nodes[first].previous
        elif may_grow_on:
            last = state.nodes[last].next
        else:
            break
        span += 1
    kept = max(span - length, 0)
    keep_from = 1 + below(state.random, length - 1) if length > 1 else 0
    for position in range(span):
        following = state.nodes[first].next
        if not keep_from <= position < keep_from + kept:
            remove_task(data, state, first)
            _enqueue(data, state, first)
        first = following


@inner
def _remove_mates(data: ProblemArrays, state: State) -> None:
    """Queue the rest of the queued tasks' blocks, so that a block can go to another route without being split."""
    position = 0
    while position < state.tally[0].queued:
        task_data = data.tasks[state.queue[position].task]
        position += 1
        for mate in (np.int64(task_data.mate_before), np.int64(task_data.mate_after)):
            if mate != NONE and state.nodes[mate].route != NONE and state.tally[0].queued < MOST_WITH_MATES:
                remove_task(data, state, mate)
                _enqueue(data, state, mate)


@inner
def _free_customers(data: ProblemArrays, state: State) -> None:
    """Queue all visits of the queued tasks' customers, so that these can take other patterns."""
    tally = state.tally[0]
    most = 1 + below(state.random, MOST_FREED)
    for position in range(tally.queued):
        task = state.queue[position].task
        index = data.tasks[task].customer
        customer = data.customers[index]
        if customer.end_pattern - customer.first_pattern == 1 or is_free(data, state, task):
            continue
        if customer.end_member - customer.first_member > 1:
            if most == 0:
                continue
            most -= 1
        for member in data.members[customer.first_member : customer.end_member]:
            if state.nodes[member].route != NONE:
                remove_task(data, state, member)
                _enqueue(data, state, member)
            elif not _is_queued(state, member):
                _enqueue(data, state, member)
                tally.penalty_change -= data.tasks[member].penalty
        give_pattern(data, state, index, NONE)


@merged
def ruin(data: ProblemArrays, state: State, focus: int, is_large: bool) -> None:
    """Queue strings of tasks from the trips around one task, and unrouted tasks that lie there.

    The focus and its neighbours are visited from the nearest on. Each trip that is met loses one string, which may
    leave a few tasks standing in its middle, until the drawn number of strings is gone. At the end, the rest of their
    blocks or their customers' other visits may be queued too.
    """
    tally = state.tally[0]
    more, longer = (LARGE_MORE, LARGE_LONGER) if is_large else (1.0, 1)
    usual_trip = max(more * 2 * tally.own_tasks / max(tally.node_end - len(data.tasks), 1), 2)
    longest = min(LONGEST_STRING * longer, usual_trip)
    # So many remove the wanted number of tasks on average. The paper allows a single string, which seldom gains.
    strings = 2 + int(uniform(state.random) * (4 * MEAN_REMOVED * tally.ruin_scale * more / (1 + longest) - 3))
    retried = 0
    for rank in range(-1, data.neighbours.shape[1]):
        task = focus if rank < 0 else data.neighbours[focus, rank]
        node = state.nodes[task]
        if node.route == NONE:
            if retried < MOST_RETRIED and state.is_own[task] and not _is_queued(state, task):
                _enqueue(data, state, task)
                tally.penalty_change -= data.tasks[task].penalty
                retried += 1
            continue
        route = state.routes[node.route]
        if state.nodes[node.trip].step == tally.step:
            # A long trip passes the same spot more than once, and may lose a string from each pass.
            is_long = route.tasks > LONG_TRIP * route.trips
            if node.step == tally.step or uniform(state.random) > (LONG_AGAIN_RATE if is_long else AGAIN_RATE):
                continue
        length = 1 + int(uniform(state.random) * min(longest, route.tasks))
        kept = 0
        if length > 1 and uniform(state.random) < SPLIT_RATE:
            kept = 1 + below(state.random, MOST_KEPT)
        _remove_string(data, state, task, length, kept)
        strings -= 1
        if strings == 0:
            break
    if tally.split_price > 0 and uniform(state.random) < WHOLE_BLOCK_RATE:
        _remove_mates(data, state)
    if is_periodic(data) and uniform(state.random) < FREEING_RATE:
        _free_customers(data, state)


@inner
def _sort_queue(data: ProblemArrays, state: State, focus: int) -> None:
    """Order the queue at random, or heaviest, remotest or least remote first, with the paper's odds of 4, 4, 2 and 1.

    A further order, with odds of 6, mends the ruin from its rim inwards.
    """
    draw = below(state.random, 17)
    centre = data.tasks[focus].place
    for filled in range(state.tally[0].queued):
        task = state.queue[filled].task
        task_data = data.tasks[task]
        key = uniform(state.random)
        if draw >= 11:
            key = 1e-6 * key - data.cost[0, centre, task_data.place]
        elif draw >= 4:
            key = 1e-6 * key + (
                -task_data.amount if draw < 8 else -task_data.remoteness if draw < 10 else task_data.remoteness
            )
        position = filled
        while position > 0 and state.queue[position - 1].key > key:
            state.queue[position] = state.queue[position - 1]
            position -= 1
        state.queue[position].task = task
        state.queue[position].key = key


@merged
def recreate(data: ProblemArrays, state: State, focus: int, threshold: float) -> bool:
    """Insert the queued tasks one by one. Give up, with False, as soon as the step costs more than the threshold.

    Each task has an allowance: the threshold, less what the step has cost and what the later tasks will, plus what the
    step may still win back. The task goes to its cheapest place within that, or stays out if its penalty is less. One
    whose shift or days are open has those chosen first.
    """
    _sort_queue(data, state, focus)
    retime_touched(data, state)
    tally = state.tally[0]
    # The tasks still queued will hardly cost less than is hoped.
    owed = 0.0
    for queued in state.queue[: tally.queued]:
        owed += data.tasks[queued.task].hoped_cost
    for position in range(tally.queued):
        task = state.queue[position].task
        task_data = data.tasks[task]
        owed -= task_data.hoped_cost
        if has_choice(data, task):
            is_needed = narrow_shifts(data, state, task)
            if task_data.is_spare and not is_needed:
                leave_out(data, state, task)
                continue
            if state.nodes[task].shifts == 0:
                return False
        penalty = math.inf if task_data.is_spare else task_data.penalty
        cost, charges = step_change(data, state)
        allowance = threshold - cost - charges - owed
        if data.is_time_priced:
            allowance += avoidable_in_step(data, state)
        if data.is_tidy:
            for saved in state.route_journal[: tally.saved_routes]:
                route = state.routes[saved.index]
                if route.depot != NONE:
                    allowance += shortfall_cost(state, route)
        if is_periodic(data) and is_free(data, state, task):
            before = tally.penalty_change
            if not choose_pattern(data, state, task_data.customer, allowance, position == 0):
                return False
            allowance -= tally.penalty_change - before
        if position == 0 and uniform(state.random) < NEW_VEHICLE_RATE:
            insertion = lone_insertion(data, state, task, below(state.random, len(data.vehicles)))
        else:
            if position == 0 and data.swaps_per_step > 0 and uniform(state.random) < SHUNNING_RATE:
                tally.shunned = state.nodes[task].trip
            insertion = cheapest_insertion(data, state, task, min(penalty, allowance))
            tally.shunned = NONE
        if insertion.place != NONE:
            apply_insertion(data, state, insertion)
        elif penalty < allowance:
            tally.penalty_change += penalty
        else:
            return False
        if has_choice(data, task):
            settle_shift(data, state, task)
    return True
