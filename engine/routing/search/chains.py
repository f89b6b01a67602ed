"""Move a chain of any length to beside a neighbour, alone or in exchange for another.

Where streets are driven in one direction, nothing can be reversed, and this is the move that untangles a long trip.

    anchor | following .. last given | resumed          anchor | first .. last taken     | resumed
    before | first .. last taken     | beyond     ->    before | following .. last given | beyond
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...base.jit.decorators import Struct, inlined, inner, merged
from ...base.jit.rng import below, uniform
from .constraints import is_within_limits
from .edits import move_chain
from .objective import overload
from .problem_arrays import NONE, ProblemArrays
from .scratch import Scratch
from .state import State, is_task
from .swaps import FIRST_HALF_SHARE, even_out
from .time_windows import retime_touched

NEIGHBOURS_LED_TO = 16
"""The chain begins at one of so many neighbours of the anchor, mostly a near one."""
NEIGHBOURS_LED_BACK_TO = 4
"""The anchor's trip may be resumed at so many neighbours of the chain's last task, or at its tip."""
LENDING_RATE, MOST_LENT = 0.6, 4.0
"""How often an exchange may overfill a trip, which then gives a task back, and by how many of the anchor's amount."""


class Exchange(NamedTuple):
    """How the two chains end, and what exchanging them adds to the links' cost."""

    cost: float
    last_taken: int
    """Of the chain that joins the anchor's trip; NONE if no exchange was found."""
    last_given: int
    """Of the chain that leaves it; the anchor itself if none does."""


@inner
def _mark_rest(data: ProblemArrays, state: State, scratch: Scratch, anchor: int) -> None:
    """Note at each node after the anchor, up to its tip, the amount that is collected between the two."""
    node = anchor
    amount = 0.0
    while is_task(state, node):
        node = state.nodes[node].next
        scratch.marks[node].step = state.tally[0].step
        scratch.marks[node].amount = amount
        amount += data.tasks[node].amount if is_task(state, node) else 0.0


@inlined
def _overload_cost(data: ProblemArrays, state: State, tail: Struct, head: Struct, amount: float) -> float:
    """Return the charge on the trips of two tasks, if an amount goes from the second to the first."""
    room = state.nodes[tail.trip].room
    other_room = state.nodes[head.trip].room
    if data.overdraft == 0 or state.tally[0].lent > 0:
        return 0.0
    return state.tally[0].overload_price * (overload(data, room - amount) + overload(data, other_room + amount))


@inner
def _best_exchange(
    data: ProblemArrays, state: State, scratch: Scratch, anchor: int, first: int, limit: float
) -> Exchange:
    """Try every end of a chain, and lead back from it to the anchor's trip wherever that passes near."""
    nodes = state.nodes
    tail = nodes[anchor]
    before = nodes[nodes[first].previous]
    following = nodes[nodes[anchor].next]
    profile = state.routes[tail.route].profile
    is_apart = tail.trip != nodes[first].trip
    opening = np.float64(data.cost[profile, tail.place, nodes[first].place]) - tail.cost_out - before.cost_out
    room = nodes[tail.trip].room + state.tally[0].lent
    other_room = nodes[nodes[first].trip].room + state.tally[0].lent
    if is_apart:
        _mark_rest(data, state, scratch, anchor)
        opening -= _overload_cost(data, state, tail, nodes[first], 0.0)
    best = Exchange(limit, NONE, NONE)
    last = first
    taken = 0.0
    while is_task(state, last) and last != anchor:
        end = nodes[last]
        beyond = nodes[nodes[last].next].place
        taken += data.tasks[last].amount
        # The chain moves alone.
        if taken <= room or not is_apart:
            cost = opening - end.cost_out + data.cost[profile, before.place, beyond]
            cost += data.cost[profile, end.place, following.place]
            cost += _overload_cost(data, state, tail, nodes[first], taken) if is_apart else 0.0
            if cost < best.cost:
                best = Exchange(cost, last, anchor)
        # Or another chain goes the opposite way. The first to be tried is the whole rest of the trip.
        for rank in range(-1, min(NEIGHBOURS_LED_BACK_TO, data.neighbours.shape[1]) if is_apart else -1):
            resumed = tail.trip if rank < 0 else np.int64(data.neighbours[last, rank])
            mark = scratch.marks[resumed]
            if mark.step == state.tally[0].step and -other_room <= taken - mark.amount <= room and resumed != tail.next:
                given = nodes[nodes[resumed].previous]
                cost = opening - end.cost_out - given.cost_out + data.cost[profile, before.place, following.place]
                cost += data.cost[profile, end.place, nodes[resumed].place] + data.cost[profile, given.place, beyond]
                cost += _overload_cost(data, state, tail, nodes[first], taken - mark.amount)
                if cost < best.cost:
                    best = Exchange(cost, last, nodes[resumed].previous)
        last = end.next
    return best


@merged
def exchange_chains(data: ProblemArrays, state: State, scratch: Scratch, anchor: int, threshold: float) -> bool:
    """Lead on from a task to a neighbour and its chain. Return False if that broke a rule or promised too little."""
    tail = state.nodes[anchor]
    if tail.route == NONE or data.neighbours.shape[1] == 0:
        return False
    rank = int(uniform(state.random) * below(state.random, min(NEIGHBOURS_LED_TO, data.neighbours.shape[1]) + 1))
    first = np.int64(data.neighbours[anchor, rank])
    head = state.nodes[first]
    route = state.routes[tail.route]
    if head.route == NONE or first == tail.next or state.routes[head.route].vehicle != route.vehicle:
        return False
    # Every exchange that gains has a link at which it can begin with a gain (Lin and Kernighan, 1973).
    if data.cost[route.profile, tail.place, head.place] - tail.cost_out >= threshold:
        return False
    trip = tail.trip
    other_trip = head.trip
    lends = data.swaps_per_step > 0 and trip != other_trip and uniform(state.random) < LENDING_RATE
    state.tally[0].lent = uniform(state.random) * MOST_LENT * data.tasks[anchor].amount if lends else 0.0
    limit = FIRST_HALF_SHARE * threshold if lends else threshold
    _, last_taken, last_given = _best_exchange(data, state, scratch, anchor, first, limit)
    state.tally[0].lent = 0.0
    if last_taken == NONE:
        return False
    if last_given != anchor:
        move_chain(data, state, tail.next, last_given, last_taken)
    move_chain(data, state, first, last_taken, anchor)
    if lends:
        return even_out(data, state, trip, other_trip, threshold)
    retime_touched(data, state)
    return is_within_limits(data, state, last_given) and is_within_limits(data, state, anchor)
