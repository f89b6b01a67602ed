"""Ruin and recreate with the tips chosen anew. It helps where routes are a few short trips, and loads are tight.

A plain repair keeps each tip where it is, so a task cannot enter a full trip, and two half-empty trips stay two.
"""

from __future__ import annotations

from ...base.jit.decorators import inlined, inner, merged
from ...base.jit.rng import below, uniform
from .constraints import may_serve
from .edits import move_tip
from .patterns import is_periodic
from .problem_arrays import NONE, ProblemArrays
from .reroute import lay, take_up
from .scratch import Scratch
from .state import State, is_tip
from .string_removal import recreate

MOST_TASKS_A_ROUTE = 30
OTHER_SITE_RATE = 0.15
"""How often a ruined trip is sent to a site by chance, so that tasks near that site may join it."""
BEFORE_RATE, AFTER_RATE = 0.2, 0.2
"""How often the tips are chosen anew before the repair, and after a repair that was lent some room in each trip."""


@inlined
def has_short_trips(data: ProblemArrays, state: State) -> bool:
    """It has been measured only on periodic problems, and is kept to those."""
    tally = state.tally[0]
    return (
        is_periodic(data) and data.vehicles[0].max_trips > 1 and tally.own_tasks <= MOST_TASKS_A_ROUTE * tally.route_end
    )


@inner
def _tip_anew(data: ProblemArrays, state: State, scratch: Scratch) -> bool:
    """Lay each route that this step has touched again in its order. Return False if one then breaks a rule."""
    for position in range(state.tally[0].saved_routes):
        index = state.route_journal[position].index
        route = state.routes[index]
        if route.depot != NONE:
            vehicle = route.vehicle
            overhead_s = route.overhead_s
            if route.toll > 0:
                return False
            order = scratch.order[: take_up(data, state, index, scratch.order)]
            if not lay(data, state, scratch, vehicle, overhead_s, order):
                return False
    return True


@merged
def recreate_with_tips(data: ProblemArrays, state: State, scratch: Scratch, focus: int, threshold: float) -> bool:
    """Repair a ruin, and tell whether that made a whole plan again."""
    tally = state.tally[0]
    is_lent = False
    if has_short_trips(data, state):
        for saved in state.node_journal[: tally.saved_nodes]:
            if is_tip(state, saved.index) and uniform(state.random) < OTHER_SITE_RATE:
                site = data.sites[below(state.random, len(data.sites))]
                if may_serve(data, state.routes[state.nodes[saved.index].route].vehicle, site):
                    move_tip(data, state, saved.index, site)
        if uniform(state.random) < BEFORE_RATE and not _tip_anew(data, state, scratch):
            return False
        is_lent = uniform(state.random) < AFTER_RATE
        tally.lent = uniform(state.random) * data.vehicles[0].capacity if is_lent else 0.0
    is_made = recreate(data, state, focus, threshold)
    tally.lent = 0.0
    return is_made and (not is_lent or _tip_anew(data, state, scratch))
