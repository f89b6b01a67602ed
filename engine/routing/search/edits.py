"""Changes to the linked lists. Each keeps the routes' sums right and can be undone; none checks a rule."""

from __future__ import annotations

from ...jit.decorators import Record, inlined, inner
from .objective import overload
from .problem_arrays import NONE, Rules
from .state import State, edit_node, edit_route, is_task


@inlined
def _link(rules: Rules, state: State, route: Record, first: int, second: int) -> None:
    tail, head = edit_node(state, first), edit_node(state, second)
    route.cost -= tail.cost_out
    route.duration_s -= tail.duration_out_s
    tail.next = second
    head.previous = first
    tail.cost_out = rules.cost[route.profile, tail.place, head.place]
    tail.duration_out_s = rules.duration_s[route.profile, tail.place, head.place]
    route.cost += tail.cost_out
    route.duration_s += tail.duration_out_s


@inlined
def _attach(rules: Rules, state: State, index: int, place: int, after: int) -> Record:
    """Put a node on a route, and return the route."""
    node = edit_node(state, index)
    node.route = state.nodes[after].route
    node.place = place
    node.cost_out = node.duration_out_s = 0.0
    route = edit_route(state, node.route)
    _link(rules, state, route, index, state.nodes[after].next)
    _link(rules, state, route, after, index)
    stay = rules.stays[route.vehicle, place]
    route.cost += stay.cost
    route.duration_s += stay.duration_s
    return route


@inlined
def _detach(rules: Rules, state: State, index: int) -> Record:
    """Take a node off its route, and return the route."""
    node = edit_node(state, index)
    route = edit_route(state, node.route)
    stay = rules.stays[route.vehicle, node.place]
    route.cost -= stay.cost + node.cost_out
    route.duration_s -= stay.duration_s + node.duration_out_s
    _link(rules, state, route, node.previous, node.next)
    node.route = NONE
    return route


@inlined
def _take_spare(state: State) -> int:
    tally = state.tally[0]
    index = tally.spare
    tally.spare = edit_node(state, index).next
    tally.node_end = max(tally.node_end, index + 1)
    return index


@inlined
def _give_back(state: State, index: int) -> None:
    node = edit_node(state, index)
    node.route = NONE
    node.next = state.tally[0].spare
    state.tally[0].spare = index


@inlined
def _book(rules: Rules, state: State, route: Record, task: int, sign: int) -> None:
    """Add a task to the sums of its trip and route, or take it out of them."""
    job, tip = rules.tasks[task], edit_node(state, state.nodes[task].trip)
    if rules.overdraft > 0:
        route.overload += overload(rules, tip.room - sign * job.amount) - overload(rules, tip.room)
    tip.room -= sign * job.amount
    route.work += sign * job.work
    route.tasks += sign
    if rules.has_side_limits:
        tip.volume_room -= sign * job.volume
        tip.second_room -= sign * job.second
        route.amount += sign * job.amount
        route.stops += sign * job.stops
    if rules.is_tidy:
        route.service_s += sign * job.service_s
        route.x += sign * job.x
        route.y += sign * job.y
        route.squares += sign * (job.x * job.x + job.y * job.y)


@inner
def open_route(rules: Rules, state: State, vehicle: int) -> int:
    """Start an empty route, and return its depot's node."""
    index = 0
    while state.routes[index].depot != NONE:
        index += 1
    state.tally[0].route_end = max(state.tally[0].route_end, index + 1)
    route = edit_route(state, index)
    route.depot = _take_spare(state)
    route.vehicle = vehicle
    route.profile = rules.vehicles[vehicle].profile
    route.tasks = route.trips = 0
    route.cost = route.duration_s = route.work = route.toll = 0.0
    route.timing_cost = route.amount = route.stops = route.overload = 0.0
    route.x = route.y = route.squares = route.service_s = route.overhead_s = 0.0
    depot = state.nodes[route.depot]
    depot.route = index
    depot.place = rules.vehicles[vehicle].depot
    depot.previous = depot.next = route.depot
    depot.trip = NONE
    depot.cost_out = depot.duration_out_s = 0.0
    return route.depot


@inner
def open_trip(rules: Rules, state: State, after: int, site: int) -> None:
    """Start an empty trip after a depot or a tip."""
    index = _take_spare(state)
    route = _attach(rules, state, index, site, after)
    route.trips += 1
    tip, kind = state.nodes[index], rules.vehicles[route.vehicle]
    tip.trip = index
    tip.room, tip.volume_room, tip.second_room = kind.capacity, kind.volume_capacity, kind.second_capacity


@inlined
def insert_task(rules: Rules, state: State, place: int, after: int) -> None:
    """Put a task into the trip that the node after `after` belongs to."""
    task = rules.places[place].task
    route = _attach(rules, state, task, place, after)
    node = state.nodes[task]
    node.trip = state.nodes[node.next].trip
    _book(rules, state, route, task, 1)


@inner
def _close_trip(rules: Rules, state: State, tip: int) -> None:
    """Take out an empty trip, and its route if that was the last."""
    route = _detach(rules, state, tip)
    route.trips -= 1
    _give_back(state, tip)
    if route.tasks == 0:
        _give_back(state, route.depot)
        route.depot = NONE
        route.toll = 0.0


@inner
def remove_task(rules: Rules, state: State, task: int) -> None:
    """Take a task out, with its trip and its route if it leaves them empty."""
    route = _detach(rules, state, task)
    _book(rules, state, route, task, -1)
    node = state.nodes[task]
    if not is_task(state, node.previous) and not is_task(state, node.next):
        _close_trip(rules, state, node.trip)


@inner
def move_chain(rules: Rules, state: State, first: int, last: int, after: int) -> None:
    """Move the tasks from one to another of a trip to behind a task, on a vehicle of the same type."""
    before, beyond, old_trip = state.nodes[first].previous, state.nodes[last].next, state.nodes[first].trip
    onto = state.nodes[after]
    source, target = edit_route(state, state.nodes[first].route), edit_route(state, onto.route)
    task = first
    while task != beyond and old_trip != onto.trip:
        _book(rules, state, source, task, -1)
        node = edit_node(state, task)
        node.route, node.trip = onto.route, onto.trip
        _book(rules, state, target, task, 1)
        stay = rules.stays[source.vehicle, node.place]
        source.cost -= stay.cost + node.cost_out
        target.cost += stay.cost + node.cost_out
        source.duration_s -= stay.duration_s + node.duration_out_s
        target.duration_s += stay.duration_s + node.duration_out_s
        task = node.next
    _link(rules, state, source, before, beyond)
    _link(rules, state, target, last, onto.next)
    _link(rules, state, target, after, first)
    if not is_task(state, before) and not is_task(state, beyond):
        _close_trip(rules, state, old_trip)


@inner
def move_tip(rules: Rules, state: State, tip: int, site: int) -> None:
    """Send a trip to another disposal site."""
    after = state.nodes[tip].previous
    _detach(rules, state, tip)
    _attach(rules, state, tip, site, after)
