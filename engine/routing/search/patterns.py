"""Choose the days of a periodic problem's customers together with their routes.

A step may set a customer free: all its visits leave their routes, and it gives up its pattern. When its first visit is
due to be inserted, each day is priced by the cheapest position on that day, and the customer takes the cheapest pattern
that the limits on changes and on each day's work allow. A task's `shifts` then holds the bit of its one day.

Now and then it takes any pattern. Where the routes are a few short trips, some steps also choose the tips anew.
"""

from __future__ import annotations

import math

from ...base.jit.decorators import Struct, inlined, inner
from ...base.jit.rng import below, uniform
from .insertion import cheapest_insertion
from .problem_arrays import NONE, ProblemArrays
from .state import State, edit_node, is_task

FIRST_CHANCE_RATE, CHANCE_RATE = 0.4, 0.05
"""How often the first customer of a step, or a later one, takes a pattern by chance.

Neighbours gain only if they change days together, so one has to go first.
"""


@inlined
def is_periodic(data: ProblemArrays) -> bool:
    return len(data.customers) > 0


@inlined
def lead_task(data: ProblemArrays, customer: Struct) -> int:
    """Return the task whose node holds a customer's pattern. It is the largest."""
    return data.members[customer.first_member]


@inlined
def is_free(data: ProblemArrays, state: State, task: int) -> bool:
    return state.nodes[lead_task(data, data.customers[data.tasks[task].customer])].pattern == NONE


@inner
def _book(data: ProblemArrays, state: State, customer_index: int, pattern: int, sign: int) -> None:
    """Add a customer's pattern to the changes and to the work of its days, or take it out of them."""
    if pattern != NONE:
        customer = data.customers[customer_index]
        state.tally[0].changes += sign * data.patterns[pattern].changes
        for task in data.members[customer.first_member : customer.end_member]:
            state.day_work[data.pattern_days[pattern, data.tasks[task].visit]] += sign * data.tasks[task].day_work


@inner
def give_pattern(data: ProblemArrays, state: State, customer_index: int, pattern: int) -> None:
    """Change a customer's pattern, or set it free with NONE."""
    customer = data.customers[customer_index]
    lead = edit_node(state, lead_task(data, customer))
    old = int(lead.pattern)
    _book(data, state, customer_index, old, -1)
    _book(data, state, customer_index, pattern, 1)
    lead.pattern = pattern
    if old != NONE:
        state.tally[0].penalty_change -= data.patterns[old].price
    if pattern != NONE:
        state.tally[0].penalty_change += data.patterns[pattern].price
        for task in data.members[customer.first_member : customer.end_member]:
            edit_node(state, task).shifts = 1 << data.pattern_days[pattern, data.tasks[task].visit]


@inner
def _fits_routes(data: ProblemArrays, state: State, customer_index: int, pattern: int) -> bool:
    customer = data.customers[customer_index]
    for task in data.members[customer.first_member : customer.end_member]:
        index = state.nodes[task].route
        day = data.pattern_days[pattern, data.tasks[task].visit]
        if index != NONE and data.vehicles[state.routes[index].vehicle].shift != day:
            return False
    return True


@inner
def start_patterns(data: ProblemArrays, state: State) -> None:
    """Give each customer the first of its patterns that agrees with the routes that its tasks are on."""
    state.day_work[:] = 0.0
    state.tally[0].changes = 0
    for index in range(len(data.customers)):
        customer = data.customers[index]
        pattern = customer.first_pattern
        while pattern < customer.end_pattern - 1 and not _fits_routes(data, state, index, pattern):
            pattern += 1
        state.nodes[lead_task(data, customer)].pattern = NONE
        give_pattern(data, state, index, pattern)


@inner
def _is_within_limits(data: ProblemArrays, state: State, customer_index: int, pattern: int) -> bool:
    _book(data, state, customer_index, pattern, 1)
    is_within = state.tally[0].changes <= data.most_changes
    for day in range(len(state.day_work)):
        is_within &= state.day_work[day] <= data.most_day_work[day]
    _book(data, state, customer_index, pattern, -1)
    return is_within


@inner
def choose_pattern(data: ProblemArrays, state: State, customer_index: int, allowance: float, is_first: bool) -> bool:
    """Give a free customer its cheapest pattern, or now and then any. Return False if the limits leave none."""
    customer = data.customers[customer_index]
    if uniform(state.random) < (FIRST_CHANCE_RATE if is_first else CHANCE_RATE):
        drawn = customer.first_pattern + below(state.random, customer.end_pattern - customer.first_pattern)
        if _is_within_limits(data, state, customer_index, drawn):
            give_pattern(data, state, customer_index, drawn)
            return True
    lead = lead_task(data, customer)
    lead_data = data.tasks[lead]
    best = NONE
    least = math.inf
    limit = min(lead_data.penalty, allowance)
    state.day_costs[:] = math.nan
    for pattern in range(customer.first_pattern, customer.end_pattern):
        cost = data.patterns[pattern].price
        if not _is_within_limits(data, state, customer_index, pattern):
            continue
        for day in data.pattern_days[pattern, : customer.visits]:
            if math.isnan(state.day_costs[day]):
                state.nodes[lead].shifts = 1 << day
                insertion = cheapest_insertion(data, state, lead, limit)
                state.day_costs[day] = lead_data.penalty if insertion.place == NONE else insertion.cost
            cost += state.day_costs[day]
            if cost >= least:
                break
        if cost < least:
            best = pattern
            least = cost
    if best != NONE:
        give_pattern(data, state, customer_index, best)
    return best != NONE


@inner
def undo_patterns(data: ProblemArrays, state: State) -> None:
    """Take back this step's changes and work. Call it before `undo`."""
    for saved in state.node_journal[: state.tally[0].saved_nodes]:
        if is_task(state, saved.index) and saved.node.pattern != state.nodes[saved.index].pattern:
            customer = data.tasks[saved.index].customer
            _book(data, state, customer, int(state.nodes[saved.index].pattern), -1)
            _book(data, state, customer, int(saved.node.pattern), 1)
