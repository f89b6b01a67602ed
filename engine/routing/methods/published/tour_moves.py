"""Local search on one closed tour with directed costs: 2-opt, and the 3-opt move that reverses nothing."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ....base.jit.by_reference import by_reference
from ....base.jit.decorators import inlined, inner, kernel
from ...problem import UNREACHABLE
from ...search.problem_arrays import NONE, ProblemArrays

CANDIDATES = 20
LEAST_GAIN = 1e-4
"""Gains are summed in float64: in the table's own float32, moves that tie could seem to gain in a circle."""
WORK_PER_CALL = 2_000_000


class Tour(NamedTuple):
    """A ring through a depot and one way of each task, with what the local search needs."""

    cost: np.ndarray
    """[from, to]"""
    turned: np.ndarray
    candidates: np.ndarray
    """[place, rank]: the cheapest places to go on to."""
    is_symmetric: bool
    places: np.ndarray
    """By position."""
    position: np.ndarray
    """By place; NONE for a way that is not on the tour."""
    backwards: np.ndarray
    """By position: what the links before it would cost more if they were driven the other way."""
    is_awake: np.ndarray
    """By place: a link at it has changed since it was last tried."""
    spare: np.ndarray


def new_tour(data: ProblemArrays) -> tuple[Tour, np.ndarray]:
    """Return the memory for tours of all tasks, and the places that they can hold, the depot first."""
    turned = data.places["turned"].copy()
    ways = np.flatnonzero(data.places["task"] != NONE)
    vehicle = (data.stays["cost"][:, ways] < UNREACHABLE).sum(axis=1).argmax()
    depot = data.vehicles["depot"][vehicle]
    cost = data.cost.min(axis=0)
    sites = data.sites[data.stays["cost"][vehicle, data.sites] < UNREACHABLE]
    cost[:, depot] = (cost[:, sites] + cost[sites, depot]).min(axis=1, initial=UNREACHABLE)

    usable = np.r_[depot, ways]
    count = min(CANDIDATES, len(usable) - 1)
    candidates = np.zeros((len(cost), count), np.int64)
    for place in usable:
        onward = np.where((usable == place) | (usable == turned[place]), np.inf, cost[place, usable])
        nearest = np.argpartition(onward, count - 1)[:count]
        candidates[place] = usable[nearest[np.lexsort((nearest, onward[nearest]))]]
    is_symmetric = bool((turned[ways] == ways).all() and np.array_equal(cost, cost.T))
    length = len(data.tasks) + 1
    places, spare = np.zeros((2, length), np.int64)
    position = np.full(len(cost), NONE)
    is_awake = np.zeros(len(cost), dtype=bool)
    return Tour(cost, turned, candidates, is_symmetric, places, position, np.zeros(length + 1), is_awake, spare), usable


@inlined
def at(tour: Tour, position: int) -> int:
    """Return the place at a position, which may lie up to one round past the end."""
    return tour.places[position - len(tour.places) if position >= len(tour.places) else position]


@inlined
def _ahead(tour: Tour, origin: int, place: int) -> int:
    """Return a place's position counted on from another: from just after it to a whole round later."""
    return tour.position[place] + (len(tour.places) if tour.position[place] <= origin else 0)


@inner
def _sum_backwards(tour: Tour) -> None:
    if not tour.is_symmetric:
        for position in range(len(tour.places)):
            here = tour.places[position]
            following = at(tour, position + 1)
            extra = np.float64(tour.cost[tour.turned[following], tour.turned[here]]) - tour.cost[here, following]
            tour.backwards[position + 1] = tour.backwards[position] + extra


@inlined
def _backwards_before(tour: Tour, position: int) -> float:
    rounds = position > len(tour.places)
    return tour.backwards[position - rounds * len(tour.places)] + rounds * tour.backwards[len(tour.places)]


@inner
def _rewrite(tour: Tour, first: int, count: int) -> None:
    """Put the spare places on the tour from a position on."""
    for offset in range(count):
        position = (first + offset) % len(tour.places)
        place = tour.spare[offset]
        tour.position[tour.turned[place]] = NONE
        tour.places[position] = place
        tour.position[place] = position
    _sum_backwards(tour)


@inlined
def _wake(tour: Tour, position: int) -> None:
    """Have both ends of the link after a position tried again, whichever way they come to lie."""
    for place in (at(tour, position), at(tour, position % len(tour.places) + 1)):
        tour.is_awake[place] = tour.is_awake[tour.turned[place]] = True


@inner
def _try_reversal(tour: Tour, origin: int, onward: int, gain: float) -> bool:
    """Go on from a position to `onward` by driving the stretch up to its task backwards, if that is cheaper."""
    if tour.position[tour.turned[onward]] in (NONE, origin):
        return False
    last = _ahead(tour, origin, tour.turned[onward])
    after = at(tour, last + 1)
    gain += np.float64(tour.cost[at(tour, last), after]) - tour.cost[tour.turned[at(tour, origin + 1)], after]
    if gain - _backwards_before(tour, last) + _backwards_before(tour, origin + 1) <= LEAST_GAIN:
        return False
    _wake(tour, origin)
    _wake(tour, last)
    for offset in range(last - origin):
        tour.spare[offset] = tour.turned[at(tour, last - offset)]
    _rewrite(tour, origin + 1, last - origin)
    return True


@inner
def _try_exchange(tour: Tour, origin: int, onward: int, gain: float) -> bool:
    """Go on from a position to `onward`, and put the stretch that this skips in further on, if that is cheaper."""
    if tour.position[onward] == NONE:
        return False
    middle = _ahead(tour, origin, onward)
    if middle == origin + 1:
        return False
    skipped_first = at(tour, origin + 1)
    skipped_last = at(tour, middle - 1)
    gain += tour.cost[skipped_last, onward]
    for resumed in tour.candidates[skipped_last]:
        left = gain - tour.cost[skipped_last, resumed]
        if left <= 0:
            break
        end = _ahead(tour, origin, resumed)
        if tour.position[resumed] == NONE or end <= middle:
            continue
        if left + tour.cost[at(tour, end - 1), resumed] - tour.cost[at(tour, end - 1), skipped_first] > LEAST_GAIN:
            for position in (origin, middle - 1, end - 1):
                _wake(tour, position)
            for offset in range(end - origin - 1):
                moved = middle + offset if middle + offset < end else origin + 1 + middle + offset - end
                tour.spare[offset] = at(tour, moved)
            _rewrite(tour, origin + 1, end - origin - 1)
            return True
    return False


@inner
def _improve_after(tour: Tour, place: int) -> bool:
    origin = tour.position[place]
    following = at(tour, origin + 1)
    if tour.turned[following] != following:
        gain = np.float64(tour.cost[place, following]) - tour.cost[place, tour.turned[following]]
        if _try_reversal(tour, origin, tour.turned[following], gain):
            return True
    for onward in tour.candidates[place]:
        gain = np.float64(tour.cost[place, following]) - tour.cost[place, onward]
        if gain <= 0:
            break
        if _try_reversal(tour, origin, onward, gain) or _try_exchange(tour, origin, onward, gain):
            return True
    return False


@kernel
def improve(tour: Tour) -> bool:
    """Make improving moves at the places that are awake. Return False if it must be called again to finish."""
    tour = by_reference(tour)
    _sum_backwards(tour)
    moves_left = 1 + WORK_PER_CALL // max(len(tour.places), 100)
    has_moved = True
    while has_moved:
        has_moved = False
        for position in range(len(tour.places)):
            place = tour.places[position]
            if tour.is_awake[place]:
                tour.is_awake[place] = False
                if _improve_after(tour, place):
                    moves_left = moves_left - 1
                    has_moved = True
                    if moves_left == 0:
                        return False
    return True
