"""The default search's inner loop, and the ways to give it a first plan.

A step removes strings of tasks and inserts them again (Christiaens and Vanden Berghe, 2020). It is dropped as soon as
its cost passes the annealing threshold, with a small detour counted for each task that is still queued. Quick moves
follow each ruin: two of `chains.py` and `reroute.py`, and many of `swaps.py`. A journal undoes a step that is rejected.
"""

from __future__ import annotations

import math

import numpy as np

from ...base.jit.by_reference import by_reference
from ...base.jit.decorators import inlined, inner, kernel
from ...base.jit.rng import below, uniform
from .chains import exchange_chains
from .coverage import start_coverage, undo_coverage
from .decoder import decode
from .flat_plan import keep_if_best, load_listing
from .insertion import insert_the_rest
from .objective import plan_cost, step_change
from .patterns import is_periodic, start_patterns, undo_patterns
from .problem_arrays import NONE, ProblemArrays
from .reroute import reroute
from .retipping import recreate_with_tips
from .scratch import Scratch
from .state import NO_OVERLOAD, State, begin_step, is_task
from .string_removal import ruin
from .swaps import swap
from .time_windows import undo_with_times
from .tips import settle_step

FOCUS_RATE = 0.2
"""How often a move starts at a task that is unrouted or on a route that is being emptied, while there is one."""
OVERLOAD_DRAWS = 6
"""An overloaded route gets so many times its share of the moves, so that its overload is soon passed on."""
MOVES_PER_STEP = 3
"""A step is one ruin with its repair, and then quick moves: on chains, or on whole routes. Any swaps come after."""
MOST_REROUTE_RATE = 0.5
REROUTED_TASKS = 12
"""Laying a route again takes as long as it has tasks. A quick move takes up no more than this many on average."""
LARGE_TABLE_TASKS = 1000
STEPS_PER_AREA, TASKS_PER_AREA = 50, 128
"""Steps stay among so many tasks for a while, so that their rows of a large table stay in the processor's cache."""


@inlined
def _any_task(state: State) -> int:
    while True:
        task = below(state.random, len(state.is_own))
        if state.is_own[task] and state.is_focus[task]:
            return task


@inlined
def _task_in_area(state: State, centre: int) -> int:
    """Draw a task whose number is near that of another. Tasks are numbered by nearness."""
    count = len(state.is_own)
    width = min(TASKS_PER_AREA, count)
    task = centre + below(state.random, width) - width // 2
    task += count * (int(task < 0) - int(task >= count))
    return task if state.is_own[task] and state.is_focus[task] else centre


@inlined
def _is_pressing(data: ProblemArrays, state: State, task: int) -> bool:
    index = state.nodes[task].route
    return state.is_own[task] and not data.tasks[task].is_spare if index == NONE else state.routes[index].toll > 0


@inner
def _pressing_task(data: ProblemArrays, state: State, start: int) -> int:
    """Return the first pressing task from a given one on, or NONE."""
    count = len(state.queue)
    for offset in range(count):
        task = start + offset - (count if start + offset >= count else 0)
        if _is_pressing(data, state, task):
            return task
    return NONE


@inner
def _overloaded_task(state: State, otherwise: int) -> int:
    """Draw some routes, and return a task of one that is overloaded, if there is one."""
    for _ in range(OVERLOAD_DRAWS):
        route = state.routes[below(state.random, state.tally[0].route_end)]
        if route.overload > NO_OVERLOAD and route.depot != NONE:
            node = state.nodes[route.depot].next
            for _ in range(below(state.random, route.tasks)):
                node = state.nodes[node].next
            return node if is_task(state, node) else otherwise
    return otherwise


@inner
def _keep_or_undo(data: ProblemArrays, state: State, is_made: bool, threshold: float, keeps_best: bool) -> None:
    is_legal = is_made and settle_step(data, state)
    cost, charges = step_change(data, state)
    if is_legal and cost + charges < threshold:
        state.tally[0].cost += cost
        if keeps_best:
            keep_if_best(state, state.tally[0].cost + 1e-6)
        begin_step(state)
    else:
        undo_coverage(data, state)
        if is_periodic(data):
            undo_patterns(data, state)
        undo_with_times(data, state)


@kernel
def anneal(
    data: ProblemArrays,
    state: State,
    scratch: Scratch,
    steps: int,
    temperature: float,
    large_rate: float,
    keeps_best: bool,
) -> None:
    """Make steps at one temperature, keeping the moves that simulated annealing accepts. A share are large ruins.

    A step is one ruin and recreate, and then smaller moves: a new route for a trip, an exchange of chains, and swaps.
    Each move works around one task, the focus. Its threshold is drawn first, so that it can give up as soon as it
    costs more. A move that is refused is undone from the journal.
    """
    data = by_reference(data)
    state = by_reference(state)
    scratch = by_reference(scratch)
    tally = state.tally[0]
    if keeps_best:
        tally.cost = plan_cost(data, state)
        keep_if_best(state, tally.cost)
    if tally.own_tasks == 0:
        return
    pressing = area = 0
    steps_per_area = STEPS_PER_AREA if len(data.tasks) > LARGE_TABLE_TASKS else 1
    reroute_rate = min(REROUTED_TASKS * tally.route_end / tally.own_tasks, MOST_REROUTE_RATE)
    for step in range(steps):
        if step % steps_per_area == 0:
            area = _any_task(state)
        for move in range(MOVES_PER_STEP + data.swaps_per_step):
            focus = _task_in_area(state, area)
            threshold = -temperature * math.log(1.0 - uniform(state.random))
            if move < MOVES_PER_STEP and pressing != NONE and uniform(state.random) < FOCUS_RATE:
                pressing = _pressing_task(data, state, focus)
                focus = focus if pressing == NONE else pressing
            if move < MOVES_PER_STEP and data.overdraft > 0:
                focus = _overloaded_task(state, focus)
            if move >= MOVES_PER_STEP:
                is_made = swap(data, state, focus, threshold)
            elif move == 0:
                ruin(data, state, focus, uniform(state.random) < large_rate)
                is_made = recreate_with_tips(data, state, scratch, focus, threshold)
            elif uniform(state.random) < reroute_rate:
                is_made = reroute(data, state, scratch, focus, threshold)
            else:
                is_made = exchange_chains(data, state, scratch, focus, threshold)
            if tally.saved_nodes:
                _keep_or_undo(data, state, is_made, threshold, keeps_best)
            else:
                begin_step(state)


@kernel
def start_from(data: ProblemArrays, state: State, scratch: Scratch, entries: np.ndarray) -> float:
    """Take a listed plan, or decode an order, as the plan to search from. Return its cost.

    A listing begins with a negative entry. Tasks that it lacks are inserted, so an empty one builds a plan that way.
    """
    data = by_reference(data)
    state = by_reference(state)
    scratch = by_reference(scratch)
    start_coverage(data, state)
    if len(entries) == 0 or entries[0] < 0:
        load_listing(data, state, entries)
        start_patterns(data, state)
    else:
        decode(data, state, scratch, entries)
    insert_the_rest(data, state)
    cost = plan_cost(data, state)
    keep_if_best(state, cost)
    return cost
