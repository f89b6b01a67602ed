"""Changes to the linked lists. Each keeps the routes' sums right and can be undone; none checks a rule."""

from __future__ import annotations

from ...base.jit.decorators import Struct, inlined, inner
from .balance_costs import added_to_patch, split_cost
from .objective import overload
from .problem_arrays import NONE, ProblemArrays
from .state import State, edit_node, edit_route, is_task


@inlined
def _link(data: ProblemArrays, state: State, route: Struct, first: int, second: int) -> None:
    tail = edit_node(state, first)
    head = edit_node(state, second)
    route.cost -= tail.cost_out
    route.duration_s -= tail.duration_out_s
    tail.next = second
    head.previous = first
    tail.cost_out = data.cost[route.profile, tail.place, head.place]
    tail.duration_out_s = data.duration_s[route.profile, tail.place, head.place]
    route.cost += tail.cost_out
    route.duration_s += tail.duration_out_s


@inlined
def _attach(data: ProblemArrays, state: State, index: int, place: int, after: int) -> Struct:
    """Put a node on a route, and return the route."""
    node = edit_node(state, index)
    node.route = state.nodes[after].route
    node.place = place
    node.cost_out = node.duration_out_s = 0.0
    route = edit_route(state, node.route)
    _link(data, state, route, index, state.nodes[after].next)
    _link(data, state, route, after, index)
    stay = data.stays[route.vehicle, place]
    route.cost += stay.cost
    route.duration_s += stay.duration_s
    return route


@inlined
def _detach(data: ProblemArrays, state: State, index: int) -> Struct:
    """Take a node off its route, and return the route."""
    node = edit_node(state, index)
    route = edit_route(state, node.route)
    stay = data.stays[route.vehicle, node.place]
    route.cost -= stay.cost + node.cost_out
    route.duration_s -= stay.duration_s + node.duration_out_s
    _link(data, state, route, node.previous, node.next)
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
def _book(data: ProblemArrays, state: State, route: Struct, task: int, sign: int) -> None:
    """Add a task to the sums of its trip and route, or take it out of them."""
    task_data = data.tasks[task]
    tip = edit_node(state, state.nodes[task].trip)
    if data.overdraft > 0:
        route.overload += overload(data, tip.room - sign * task_data.amount) - overload(data, tip.room)
    tip.room -= sign * task_data.amount
    route.work += sign * task_data.work
    route.tasks += sign
    if data.has_side_limits:
        tip.volume_room -= sign * task_data.volume
        tip.second_room -= sign * task_data.second
        route.amount += sign * task_data.amount
        route.stops += sign * task_data.stops
    if data.is_tidy:
        route.service_s += sign * task_data.service_s
        route.x += sign * task_data.x
        route.y += sign * task_data.y
        route.squares += sign * (task_data.x * task_data.x + task_data.y * task_data.y)
        charge = split_cost(data, state, task_data, tip.route, tip.trip)
        charge += added_to_patch(state, tip, task_data) if sign > 0 else 0.0
        tip.tasks += sign
        tip.x += sign * task_data.x
        tip.y += sign * task_data.y
        charge += added_to_patch(state, tip, task_data) if sign < 0 else 0.0
        state.tally[0].penalty_change += sign * charge


@inner
def open_route(data: ProblemArrays, state: State, vehicle: int) -> int:
    """Start an empty route, and return its depot's node."""
    tally = state.tally[0]
    index = tally.spare_route
    tally.route_end = max(tally.route_end, index + 1)
    route = edit_route(state, index)
    tally.spare_route = route.next
    route.depot = _take_spare(state)
    route.vehicle = vehicle
    route.profile = data.vehicles[vehicle].profile
    route.tasks = route.trips = 0
    route.cost = route.duration_s = route.work = route.toll = 0.0
    route.timing_cost = route.amount = route.stops = route.overload = 0.0
    route.x = route.y = route.squares = route.service_s = route.overhead_s = 0.0
    depot = state.nodes[route.depot]
    depot.route = index
    depot.place = data.vehicles[vehicle].depot
    depot.previous = depot.next = route.depot
    depot.trip = NONE
    depot.cost_out = depot.duration_out_s = 0.0
    return route.depot


@inner
def open_trip(data: ProblemArrays, state: State, after: int, site: int) -> None:
    """Start an empty trip after a depot or a tip."""
    index = _take_spare(state)
    route = _attach(data, state, index, site, after)
    route.trips += 1
    tip = state.nodes[index]
    vehicle_type = data.vehicles[route.vehicle]
    tip.trip = index
    tip.tasks = 0
    tip.x = 0.0
    tip.y = 0.0
    tip.room = vehicle_type.capacity
    tip.volume_room = vehicle_type.volume_capacity
    tip.second_room = vehicle_type.second_capacity


@inlined
def insert_task(data: ProblemArrays, state: State, place: int, after: int) -> None:
    """Put a task into the trip that the node after `after` belongs to."""
    task = data.places[place].task
    route = _attach(data, state, task, place, after)
    node = state.nodes[task]
    node.trip = state.nodes[node.next].trip
    _book(data, state, route, task, 1)


@inner
def _close_trip(data: ProblemArrays, state: State, tip: int) -> None:
    """Take out an empty trip, and its route if that was the last."""
    index = state.nodes[tip].route
    route = _detach(data, state, tip)
    route.trips -= 1
    _give_back(state, tip)
    if route.tasks == 0:
        _give_back(state, route.depot)
        route.depot = NONE
        route.toll = 0.0
        route.next = state.tally[0].spare_route
        state.tally[0].spare_route = index


@inner
def remove_task(data: ProblemArrays, state: State, task: int) -> None:
    """Take a task out, with its trip and its route if it leaves them empty."""
    route = _detach(data, state, task)
    _book(data, state, route, task, -1)
    node = state.nodes[task]
    if not is_task(state, node.previous) and not is_task(state, node.next):
        _close_trip(data, state, node.trip)


@inner
def move_chain(data: ProblemArrays, state: State, first: int, last: int, after: int) -> None:
    """Move the tasks from one to another of a trip to behind a task, on a vehicle of the same type."""
    before = state.nodes[first].previous
    beyond = state.nodes[last].next
    old_trip = state.nodes[first].trip
    onto = state.nodes[after]
    source = edit_route(state, state.nodes[first].route)
    target = edit_route(state, onto.route)
    task = first
    while task != beyond and old_trip != onto.trip:
        _book(data, state, source, task, -1)
        node = edit_node(state, task)
        node.route = onto.route
        node.trip = onto.trip
        _book(data, state, target, task, 1)
        stay = data.stays[source.vehicle, node.place]
        source.cost -= stay.cost + node.cost_out
        target.cost += stay.cost + node.cost_out
        source.duration_s -= stay.duration_s + node.duration_out_s
        target.duration_s += stay.duration_s + node.duration_out_s
        task = node.next
    _link(data, state, source, before, beyond)
    _link(data, state, target, last, onto.next)
    _link(data, state, target, after, first)
    if not is_task(state, before) and not is_task(state, beyond):
        _close_trip(data, state, old_trip)


@inner
def move_tip(data: ProblemArrays, state: State, tip: int, site: int) -> None:
    """Send a trip to another disposal site."""
    after = state.nodes[tip].previous
    _detach(data, state, tip)
    _attach(data, state, tip, site, after)
