"""Ant Colony System (Dorigo and Gambardella, 1997), with the parameters of Lin, Tsai, Chen and Kao (2011).

Each ant builds one tour of all tasks, local search shortens it, and the shared decoder cuts it into trips and
vehicles. The tour with the cheapest plan so far lays the trail.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ....base.declarations.method_settings import AS_PUBLISHED, MethodSettings
from ....base.jit.by_reference import by_reference
from ....base.jit.decorators import inlined, inner, kernel, make_ready
from ....base.jit.rng import below, uniform
from ....base.progress import Progress
from ...budget import Budget, Meter
from ...problem import UNREACHABLE, Plan, Problem
from ...search.annealing import start_from
from ...search.build_arrays import build_arrays
from ...search.flat_plan import best_driving, best_plan
from ...search.problem_arrays import NONE
from ...search.scratch import new_scratch
from ...search.state import new_state
from ..construction import nearest_neighbour_order
from .tour_moves import Tour, at, improve, new_tour

EVAPORATION = 0.1
"""How far a passing ant wears a trail down towards its first level."""
FRUITLESS_ITERATIONS_PER_TASK = 300


class Colony(NamedTuple):
    usable: np.ndarray
    """The places that a tour can hold, the depot first."""
    links: np.ndarray
    """[place, slot]: the places that trails lead to. The last slot is for a best tour's link that is no candidate."""
    trail: np.ndarray
    """[place, slot]"""
    first_trail: float
    nearness: float
    """A small cost added to every link, so that one of no length is not infinitely attractive."""
    leader: np.ndarray
    """By place: what follows it on the best tour; NONE for a way that is not on it."""
    weights: np.ndarray
    random: np.ndarray


def ant_colony(
    problem: Problem, budget: Budget, seed: int, progress: Progress, parameters: MethodSettings = AS_PUBLISHED
) -> Plan:
    """Return the best plan that the colony finds. An iteration is one tour by each ant."""
    data = progress.wait_for(lambda: build_arrays(problem))
    tour, usable = progress.wait_for(lambda: new_tour(data))
    state = new_state(data, seed)
    scratch = new_scratch(state)
    order = nearest_neighbour_order(data)
    colony = new_colony(tour, usable, order, state.random)
    make_ready(progress, start_from, data, state, scratch, order)
    make_colony_ready(colony, tour, progress)

    meter = Meter(budget, progress, lambda: best_driving(data, state))
    best_cost = np.inf
    best_length = 1.0
    found_at = 0
    while meter.iterations == 0 or (
        meter.spent < 1 and meter.iterations - found_at < FRUITLESS_ITERATIONS_PER_TASK * len(order)
    ):
        for _ in range(parameters.ants):
            order = toured(colony, tour, parameters.q0, progress)
            if (cost := start_from(data, state, scratch, order)) < best_cost - 1e-6:
                following = np.roll(tour.places, -1)
                best_cost = cost
                found_at = meter.iterations
                best_length = float(tour.cost[tour.places, following].sum(dtype=float))
                colony.leader[:] = NONE
                colony.leader[tour.places] = following
        lay_trail(colony, parameters.trail_decay, 1 / max(best_length, colony.nearness))
        meter.count(1)
    return best_plan(state, meter.iterations)


def make_colony_ready(colony: Colony, tour: Tour, progress: Progress) -> None:
    make_ready(progress, _send_ant, colony, tour, 0.0)
    make_ready(progress, improve, tour)
    make_ready(progress, lay_trail, colony, 0.0, 0.0)


def toured(colony: Colony, tour: Tour, greed: float, progress: Progress) -> np.ndarray:
    """Send one ant, and return its shortened tour as an order from the depot on."""
    progress.check()
    _send_ant(colony, tour, greed)
    while not improve(tour):
        progress.check()
    home = tour.position[colony.usable[0]]
    return np.concatenate((tour.places[home + 1 :], tour.places[:home]))


def new_colony(tour: Tour, usable: np.ndarray, order: np.ndarray, random: np.ndarray) -> Colony:
    ring = np.r_[usable[0], order]
    costs = tour.cost[ring, np.roll(ring, -1)].astype(float)
    length = max(float(costs[costs < UNREACHABLE].sum()), 1.0)
    first_trail = 1 / (len(ring) * length)
    links = np.column_stack([tour.candidates, np.arange(len(tour.cost))])
    trail = np.full(links.shape, first_trail)
    leader = np.full(len(links), NONE)
    return Colony(
        usable, links, trail, first_trail, 0.01 * length / len(ring), leader, np.zeros(links.shape[1]), random
    )


@inlined
def _is_visited(tour: Tour, place: int) -> bool:
    return tour.position[place] != NONE or tour.position[tour.turned[place]] != NONE


@inner
def _choose_next(colony: Colony, tour: Tour, place: int, greed: float) -> int:
    """Choose the next place by trail and nearness, and wear down the trail to it."""
    total = 0.0
    best = 0
    for slot in range(colony.links.shape[1]):
        onward = colony.links[place, slot]
        weight = 0.0
        if not _is_visited(tour, onward):
            weight = colony.trail[place, slot] / (max(tour.cost[place, onward], 0.0) + colony.nearness) ** 2
        colony.weights[slot] = weight
        total += weight
        if weight > colony.weights[best]:
            best = slot
    if total == 0:
        nearest = NONE
        for onward in colony.usable:
            if not _is_visited(tour, onward) and (
                nearest == NONE or tour.cost[place, onward] < tour.cost[place, nearest]
            ):
                nearest = onward
        return nearest
    if uniform(colony.random) >= greed:
        lot = uniform(colony.random) * total
        for slot in range(colony.links.shape[1]):
            lot -= colony.weights[slot]
            if lot < 0:
                best = slot
                break
    colony.trail[place, best] += EVAPORATION * (colony.first_trail - colony.trail[place, best])
    return colony.links[place, best]


@kernel
def _send_ant(colony: Colony, tour: Tour, greed: float) -> None:
    """Build a tour from a random start."""
    colony = by_reference(colony)
    tour = by_reference(tour)
    tour.position[:] = NONE
    place = colony.usable[below(colony.random, len(colony.usable))]
    for position in range(len(tour.places)):
        if position > 0:
            place = _choose_next(colony, tour, place, greed)
        tour.places[position] = place
        tour.position[place] = position
    # The best tour is a local optimum, so only the links that differ from it are worth a try.
    for position in range(len(tour.places)):
        here = tour.places[position]
        following = at(tour, position + 1)
        if colony.leader[here] != following and not (tour.is_symmetric and colony.leader[following] == here):
            tour.is_awake[here] = tour.is_awake[following] = True


@kernel
def walk(colony: Colony, tour: Tour, greed: float, run: np.ndarray) -> None:
    """Fill a run with an ant's way on from its first place. The ant does not go home."""
    colony = by_reference(colony)
    tour = by_reference(tour)
    tour.position[:] = NONE
    tour.position[colony.usable[0]] = tour.position[run[0]] = 0
    for position in range(1, len(run)):
        run[position] = _choose_next(colony, tour, run[position - 1], greed)
        tour.position[run[position]] = position


@inner
def _reinforce(colony: Colony, place: int, onward: int, decay: float, deposit: float) -> None:
    slot = 0
    while slot < colony.links.shape[1] - 1 and colony.links[place, slot] != onward:
        slot += 1
    if colony.links[place, slot] != onward:
        colony.links[place, slot], colony.trail[place, slot] = onward, colony.first_trail
    colony.trail[place, slot] += decay * (deposit - colony.trail[place, slot])


@kernel
def lay_trail(colony: Colony, decay: float, deposit: float) -> None:
    """Move the trail on each link of the best tour towards a deposit."""
    for place in colony.usable:
        if colony.leader[place] != NONE:
            _reinforce(colony, place, colony.leader[place], decay, deposit)
