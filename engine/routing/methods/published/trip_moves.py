"""The four local searches of Hannan and others (2017) on directed costs: 2-opt*, Or-opt-1, 2-opt and Or-opt.

They move tasks within and between the trips of a decoded plan, and heed loads and vehicle types. Every other rule is
left to the decoder, which their result goes through.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ....base.jit.by_reference import by_reference
from ....base.jit.decorators import inlined, inner, kernel
from ...search.constraints import holds
from ...search.problem_arrays import NONE, ProblemArrays
from ...search.state import State

LEAST_NEIGHBOURS = 4
MOST_NEIGHBOURS = 20
"""Between these two, a neighbour is tried only while it is nearer than one of the task's present links."""
LONGEST_STRING = 3
LEAST_GAIN = 1e-3
WORK_PER_CALL = 2_000_000

LINK = np.dtype(
    [
        ("place", "i8"),
        ("previous", "i8"),
        ("next", "i8"),
        ("trip", "i8"),  # the node that its trip starts from; the next node is where that trip tips
        ("rank", "i8"),  # within its trip
        ("vehicle", "i8"),
        ("profile", "i8"),
        ("is_awake", "i8"),  # a link at it has changed since it was last tried
        ("amount", "f8"),  # the load on leaving
        ("volume", "f8"),
        ("second", "f8"),
        ("backwards", "f8"),  # what the links before it would cost more if they were driven the other way
    ]
)


class Trips(NamedTuple):
    """Trips as linked lists. Node t is task t, and each trip has two further nodes for its ends, which never move."""

    nodes: np.ndarray
    end: np.ndarray
    """One number: no node from here on is in use."""


def new_trips(data: ProblemArrays) -> Trips:
    return Trips(np.zeros(3 * len(data.tasks), LINK), np.zeros(1, np.int64))


@inlined
def _cost(data: ProblemArrays, nodes: np.ndarray, before: int, after: int) -> float:
    return np.float64(data.cost[nodes[before].profile, nodes[before].place, nodes[after].place])


@inlined
def _join(nodes: np.ndarray, before: int, after: int) -> None:
    nodes[before].next = after
    nodes[after].previous = before
    nodes[before].is_awake = nodes[after].is_awake = True


@inner
def _refresh(data: ProblemArrays, nodes: np.ndarray, trip: int) -> None:
    """Work out a trip's running sums."""
    last = nodes[trip]
    while last.next != NONE:
        node = nodes[last.next]
        node.trip = trip
        node.rank = last.rank + 1
        node.vehicle = last.vehicle
        node.profile = last.profile
        node.amount = last.amount
        node.volume = last.volume
        node.second = last.second
        if last.next < len(data.tasks):
            task_data = data.tasks[last.next]
            node.amount += task_data.amount
            node.volume += task_data.volume
            node.second += task_data.second
        reverse = np.float64(data.cost[node.profile, data.places[node.place].turned, data.places[last.place].turned])
        node.backwards = last.backwards + reverse - data.cost[node.profile, last.place, node.place]
        last = node


@inner
def _splice(nodes: np.ndarray, first: int, last: int, after: int) -> None:
    """Move a string of tasks to behind a node."""
    _join(nodes, nodes[first].previous, nodes[last].next)
    _join(nodes, last, nodes[after].next)
    _join(nodes, after, first)


@inner
def _tail_cost(data: ProblemArrays, nodes: np.ndarray, cut: int, other_cut: int) -> float:
    """Return the cost of the links at both ends of what follows one cut, if it is put behind another."""
    tip = nodes[cut].trip + 1
    first = nodes[other_cut].next
    if first >= len(data.tasks):
        return _cost(data, nodes, cut, tip)
    return _cost(data, nodes, cut, first) + _cost(data, nodes, nodes[nodes[other_cut].trip + 1].previous, tip)


@inlined
def _takes_tail(data: ProblemArrays, nodes: np.ndarray, cut: int, other_cut: int) -> bool:
    head = nodes[cut]
    other = nodes[other_cut]
    whole = nodes[nodes[other_cut].trip + 1]
    return holds(
        data.vehicles[head.vehicle],
        head.amount + whole.amount - other.amount,
        head.volume + whole.volume - other.volume,
        head.second + whole.second - other.second,
    )


@inner
def _swap_tails(data: ProblemArrays, nodes: np.ndarray, cut: int, other_cut: int) -> bool:
    """2-opt*: let two trips of one vehicle type exchange all that follows a cut in each, if that is cheaper."""
    if nodes[cut].vehicle != nodes[other_cut].vehicle:
        return False
    if not (_takes_tail(data, nodes, cut, other_cut) and _takes_tail(data, nodes, other_cut, cut)):
        return False
    gain = _tail_cost(data, nodes, cut, cut) + _tail_cost(data, nodes, other_cut, other_cut)
    if gain - _tail_cost(data, nodes, cut, other_cut) - _tail_cost(data, nodes, other_cut, cut) <= LEAST_GAIN:
        return False
    first = nodes[cut].next
    last = nodes[nodes[cut].trip + 1].previous
    if nodes[other_cut].next < len(data.tasks):
        _splice(nodes, nodes[other_cut].next, nodes[nodes[other_cut].trip + 1].previous, cut)
    if first < len(data.tasks):
        _splice(nodes, first, last, other_cut)
    return True


@inner
def _move_string(data: ProblemArrays, nodes: np.ndarray, first: int, last: int, after: int) -> bool:
    """Or-opt, and between trips Or-opt-1: move a string of tasks to behind a node, if that is cheaper."""
    head = nodes[first]
    onto = nodes[after]
    if onto.trip == head.trip:
        if head.rank - 1 <= onto.rank <= nodes[last].rank:
            return False
    else:
        load = nodes[onto.trip + 1]
        task_data = data.tasks[first]
        vehicle_type = data.vehicles[onto.vehicle]
        if not holds(
            vehicle_type, load.amount + task_data.amount, load.volume + task_data.volume, load.second + task_data.second
        ):
            return False
    before = head.previous
    following = nodes[last].next
    gain = _cost(data, nodes, before, first) + _cost(data, nodes, last, following)
    gain += _cost(data, nodes, after, onto.next) - _cost(data, nodes, before, following)
    gain -= _cost(data, nodes, after, first) + data.cost[onto.profile, nodes[last].place, nodes[onto.next].place]
    if gain + data.stays[head.vehicle, head.place].cost - data.stays[onto.vehicle, head.place].cost <= LEAST_GAIN:
        return False
    _splice(nodes, first, last, after)
    return True


@inner
def _reverse(data: ProblemArrays, nodes: np.ndarray, before: int, last: int) -> bool:
    """2-opt: drive backwards from behind one node up to a later task of its trip, if that is cheaper."""
    first = nodes[before].next
    following = nodes[last].next
    cost = data.cost[nodes[last].profile]
    gain = _cost(data, nodes, before, first) + _cost(data, nodes, last, following)
    gain -= cost[nodes[before].place, data.places[nodes[last].place].turned]
    gain -= cost[data.places[nodes[first].place].turned, nodes[following].place]
    if gain - (nodes[last].backwards - nodes[first].backwards) <= LEAST_GAIN:
        return False
    task = first
    behind = following
    while task != following:
        onward = nodes[task].next
        nodes[task].place = data.places[nodes[task].place].turned
        nodes[task].next = behind
        nodes[behind].previous = task
        task, behind = onward, task
    _join(nodes, before, last)
    _join(nodes, first, following)
    return True


@inner
def _move_beside(data: ProblemArrays, nodes: np.ndarray, task: int, other: int) -> bool:
    """Make the first move that brings two tasks together and gains.

    The task is tried behind the other, and then before it. Across two trips, their tails are swapped or the task alone
    moves. Within one trip, the part between the two is reversed, or ever longer strings that end in the task move.
    """
    for side in range(2):
        after = other if side == 0 else nodes[other].previous
        if nodes[task].trip != nodes[other].trip:
            cut = nodes[task].previous if side == 0 else task
            if _swap_tails(data, nodes, cut, after) or _move_string(data, nodes, task, task, after):
                return True
            continue
        cut = task if side == 0 else nodes[task].previous
        early, late = (cut, after) if nodes[cut].rank < nodes[after].rank else (after, cut)
        if _reverse(data, nodes, early, late):
            return True
        first = last = task
        for _ in range(LONGEST_STRING):
            if max(first, last) >= len(data.tasks):
                break
            if _move_string(data, nodes, first, last, after):
                return True
            first, last = (first, nodes[last].next) if side == 0 else (nodes[first].previous, last)
    return False


@inner
def _improve_at(data: ProblemArrays, nodes: np.ndarray, task: int) -> bool:
    trip = other_trip = nodes[task].trip
    has_moved = _reverse(data, nodes, trip, task)
    has_moved = has_moved or _reverse(data, nodes, nodes[task].previous, nodes[trip + 1].previous)
    has_moved = has_moved or _reverse(data, nodes, nodes[task].previous, task)
    longest = max(_cost(data, nodes, nodes[task].previous, task), _cost(data, nodes, task, nodes[task].next))
    for index in range(min(MOST_NEIGHBOURS, data.neighbours.shape[1])):
        other = np.int64(data.neighbours[task, index])
        link = min(_cost(data, nodes, task, other), _cost(data, nodes, other, task))
        if has_moved or (index >= LEAST_NEIGHBOURS and link > longest):
            break
        if nodes[other].trip != NONE:
            other_trip = nodes[other].trip
            has_moved = _move_beside(data, nodes, task, other)
    if has_moved:
        _refresh(data, nodes, trip)
        _refresh(data, nodes, other_trip)
    return has_moved


@kernel
def take_trips(data: ProblemArrays, state: State, trips: Trips) -> None:
    """Copy the trips of a decoded plan."""
    data, nodes, trip = by_reference(data), trips.nodes, len(data.tasks)
    for task in range(len(data.tasks)):
        nodes[task].trip = NONE
        nodes[task].place = data.tasks[task].place
        nodes[task].profile = 0
    for route in state.routes[: state.tally[0].route_end]:
        node = route.depot
        while node != NONE and state.nodes[node].next != route.depot:
            start = nodes[trip]
            last = trip
            start.place = state.nodes[node].place
            start.trip = trip
            start.vehicle = route.vehicle
            start.profile = route.profile
            start.rank = 0
            start.amount = 0.0
            start.volume = 0.0
            start.second = 0.0
            start.backwards = 0.0
            while last != trip + 1:
                node = state.nodes[node].next
                index_in_trips = node if node < len(data.tasks) else trip + 1
                nodes[index_in_trips].place = state.nodes[node].place
                nodes[index_in_trips].next = NONE
                _join(nodes, last, index_in_trips)
                last = index_in_trips
            _refresh(data, nodes, trip)
            trip += 2
    trips.end[0] = trip


@kernel
def improve_trips(data: ProblemArrays, trips: Trips, order: np.ndarray) -> bool:
    """Make improving moves, and write the trips down as an order. Return False if there may be more to make."""
    data = by_reference(data)
    nodes = trips.nodes
    count = len(order)
    moves_left = 1 + WORK_PER_CALL // max(count, 100)
    has_moved = True
    while has_moved and moves_left > 0:
        has_moved = False
        for task in range(count):
            if nodes[task].is_awake and nodes[task].trip != NONE and moves_left > 0:
                nodes[task].is_awake = False
                if _improve_at(data, nodes, task):
                    moves_left = moves_left - 1
                    has_moved = True
    position = 0
    for trip in range(count, trips.end[0], 2):
        task = nodes[trip].next
        while task < count:
            order[position], task = nodes[task].place, nodes[task].next
            position += 1
    for task in range(count):
        if nodes[task].trip == NONE:
            order[position] = nodes[task].place
            position += 1
    return moves_left > 0
