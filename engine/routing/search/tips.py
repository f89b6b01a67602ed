"""Choose the disposal site at which each trip ends."""

from __future__ import annotations

from ...base.jit.decorators import inlined, inner
from ..problem import UNREACHABLE
from .constraints import is_on_time
from .edits import move_tip
from .objective import cost_via, duration_via
from .problem_arrays import NONE, ProblemArrays
from .state import State, is_tip
from .time_windows import place_break, retime, timing_cost_via


@inlined
def cheapest_site(data: ProblemArrays, vehicle: int, origin: int, destination: int) -> tuple[int, float]:
    """Return the disposal site that is cheapest between two places, and the cost by way of it."""
    best = data.sites[0]
    least = cost_via(data, vehicle, origin, data.sites[0], destination)
    for site in data.sites[1:]:
        cost = cost_via(data, vehicle, origin, site, destination)
        if cost < least:
            best = site
            least = cost
    return best, least


@inner
def choose_site(data: ProblemArrays, state: State, tip: int) -> bool:
    """Move a tip to the cheapest site that keeps its route on time, and tell whether it has moved."""
    node = state.nodes[tip]
    route = state.routes[node.route]
    origin = state.nodes[node.previous].place
    destination = state.nodes[node.next].place
    room_s = data.vehicles[route.vehicle].max_duration_s - route.duration_s
    room_s += duration_via(data, route.vehicle, origin, node.place, destination)
    best = node.place
    least = UNREACHABLE
    for site in data.sites:
        cost = cost_via(data, route.vehicle, origin, site, destination)
        if cost < least and duration_via(data, route.vehicle, origin, site, destination) <= room_s:
            if data.is_timed:
                cost += timing_cost_via(data, state, route.vehicle, node.previous, site, NONE, node.next)
            if cost < least:
                best = site
                least = cost
    if best == node.place:
        return False
    move_tip(data, state, tip, best)
    return True


@inner
def settle_step(data: ProblemArrays, state: State) -> bool:
    """Choose the sites of the trips that this step touched, and tell whether its routes are on time.

    Taking a task out can lengthen a route in time, since paths are the cheapest and not always the quickest.
    """
    tally = state.tally[0]
    if len(data.sites) > 1:
        for saved in state.node_journal[: tally.saved_nodes]:
            if is_tip(state, saved.index) and choose_site(data, state, saved.index) and data.is_timed:
                retime(data, state, state.nodes[saved.index].route)
    on_time = True
    for saved in state.route_journal[: tally.saved_routes]:
        on_time &= is_on_time(data, state, saved.index)
        if on_time and data.has_window_prices:
            place_break(data, state, saved.index)
    return on_time
