"""The chaotic particle swarm of Son (2014) on an ordinary routing problem.

A particle is the routes of all vehicles. Its velocity picks one, which is rebuilt by gravitational search from the
tasks around it. The shared decoder lays the result, and inserts what the new route has left.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ....base.declarations.method_settings import AS_PUBLISHED, MethodSettings
from ....base.jit.by_reference import by_reference
from ....base.jit.decorators import inner, kernel, make_ready
from ....base.jit.rng import below, uniform
from ....base.progress import Progress
from ...budget import Budget, Meter
from ...problem import Plan, Problem
from ...search.annealing import start_from
from ...search.build_arrays import build_arrays
from ...search.flat_plan import best_driving, best_plan, read_order
from ...search.problem_arrays import ProblemArrays
from ...search.scratch import new_scratch
from ...search.state import new_state
from .chaotic_velocity import Flock, choose_vehicle, new_flock
from .gravitational_search import SITES, Shortlist, enlist, first_of, gravitate, is_near_enough, new_shortlist

PARTICLES = 200
ITERATIONS = 20_000
RELEASE_RATE = 0.1
"""How often a task of another route that lies next to the rebuilt one may be taken over."""
NEIGHBOURS_RELEASED = 3
LEAST_SHARE = 1e-6
"""Is added to each amount, so that an empty bin has some pull too."""


class Particle(NamedTuple):
    order: np.ndarray
    """A place for each task, route by route and then those on none."""
    routes: np.ndarray
    """By position: the route, counted from 0."""


def chaotic_swarm(
    problem: Problem, budget: Budget, seed: int, progress: Progress, parameters: MethodSettings = AS_PUBLISHED
) -> Plan:
    """Return the best plan of any particle. An iteration is one move by each."""
    data = progress.wait_for(lambda: build_arrays(problem))
    state = new_state(data, seed)
    shortlist = new_shortlist()
    count = parameters.particles or PARTICLES
    scratch = new_scratch(state)
    flock = new_flock(count, seed, state.random, is_chaotic=True, congregates=True)
    size = len(data.tasks)
    particles = [Particle(data.tasks["place"].copy(), np.zeros(size, np.int64)) for _ in range(count)]
    order = np.zeros(size, np.int64)
    is_free = np.zeros(size, dtype=bool)
    make_ready(progress, start_from, data, state, scratch, order)
    make_ready(progress, _move, data, flock, shortlist, 0, particles[0], is_free, order)
    make_ready(progress, read_order, data, state, *particles[0])
    meter = Meter(budget.or_iterations(ITERATIONS, parameters.generations), progress, lambda: best_driving(data, state))
    while True:
        for index, particle in enumerate(particles):
            length = _move(data, flock, shortlist, index, particle, is_free, order)
            fitness = 1 / max(start_from(data, state, scratch, order[:length]), 1e-9)
            if fitness >= flock.bests[index]:
                flock.bests[index] = fitness
                read_order(data, state, *particle)
            meter.count(int(index == count - 1))
            if meter.spent >= 1:
                return best_plan(state, meter.iterations)


@inner
def _list_near(data: ProblemArrays, shortlist: Shortlist, is_free: np.ndarray, origin: int, least_amount: float) -> int:
    """List the free tasks nearest to a place, each by its nearer way, and return their number."""
    cost = data.cost[0]
    count = 0
    for task in data.neighbours[data.places[origin].task]:
        if is_free[task] and count < SITES:
            count = enlist(shortlist, count, data.tasks[task].place, cost[origin, data.tasks[task].place])
    if count == 0:
        for task in range(len(is_free)):
            if is_free[task] and is_near_enough(shortlist, count, cost[origin, data.tasks[task].place]):
                count = enlist(shortlist, count, data.tasks[task].place, cost[origin, data.tasks[task].place])
    for index in range(count):
        candidate = shortlist.candidates[index]
        turned = data.places[candidate.place].turned
        if cost[origin, turned] < candidate.approach:
            candidate.place = turned
            candidate.approach = cost[origin, turned]
        candidate.amount = data.tasks[data.places[candidate.place].task].amount + least_amount
        candidate.stay = 0.0
        candidate.retreat = np.inf
        for site in data.sites:
            candidate.retreat = min(candidate.retreat, cost[candidate.place, site])
    for index in range(count):
        for other in range(count):
            shortlist.links[index, other] = cost[shortlist.candidates[index].place, shortlist.candidates[other].place]
    return count


@inner
def _build_route(
    data: ProblemArrays, shortlist: Shortlist, random: np.ndarray, is_free: np.ndarray, first: int, route: np.ndarray
) -> None:
    """Fill a route with free tasks, from a first place on. Each is the first of those that gravity picks."""
    capacity = 0.0
    for vehicle in data.vehicles:
        capacity = max(capacity, vehicle.capacity)
    least_amount = LEAST_SHARE * min(capacity, 1.0)
    route[0] = first
    length = 1
    load = data.tasks[data.places[first].task].amount
    cost = data.tasks[data.places[first].task].remoteness
    is_free[data.places[first].task] = False
    while length < len(route):
        count = _list_near(data, shortlist, is_free, route[length - 1], least_amount)
        if load >= capacity:
            load = cost = 0.0
        chosen = shortlist.candidates[first_of(gravitate(shortlist, count, load, capacity, cost, random))]
        if load + chosen.amount > capacity + least_amount:
            load = 0.0
            cost = chosen.retreat
        load = load + chosen.amount
        cost = cost + chosen.approach
        route[length] = chosen.place
        is_free[data.places[chosen.place].task] = False
        length += 1


@inner
def _free_route(
    data: ProblemArrays, flock: Flock, index: int, particle: Particle, is_free: np.ndarray
) -> tuple[int, int, int]:
    """Set the tasks free that a particle's velocity picks. Return their route, and its start and size in the order."""
    best_of_all = 0.0
    for best in flock.bests:
        best_of_all = max(best_of_all, best)
    chosen = choose_vehicle(flock, index, best_of_all, particle.routes[-1] + 1)
    is_free[:] = False
    start = size = 0
    for position in range(len(particle.order)):
        start += particle.routes[position] < chosen
        if particle.routes[position] == chosen:
            size += 1
            task = data.places[particle.order[position]].task
            is_free[task] = True
            for neighbour in data.neighbours[task, :NEIGHBOURS_RELEASED]:
                is_free[neighbour] |= uniform(flock.random) < RELEASE_RATE
    return chosen, start, size


@kernel
def rebuild_run(
    data: ProblemArrays,
    flock: Flock,
    shortlist: Shortlist,
    index: int,
    particle: Particle,
    is_free: np.ndarray,
    run: np.ndarray,
) -> int:
    """Build as much of the picked route anew as a run holds, from any of its tasks on. Return how much that is."""
    data = by_reference(data)
    flock = by_reference(flock)
    shortlist = by_reference(shortlist)
    _, start, size = _free_route(data, flock, index, particle, is_free)
    first = particle.order[start + below(flock.random, size)]
    _build_route(data, shortlist, flock.random, is_free, first, run[:size])
    return min(size, len(run))


@kernel
def _move(
    data: ProblemArrays,
    flock: Flock,
    shortlist: Shortlist,
    index: int,
    particle: Particle,
    is_free: np.ndarray,
    order: np.ndarray,
) -> int:
    """Write a particle's order with one route rebuilt, and return its length."""
    data = by_reference(data)
    flock = by_reference(flock)
    shortlist = by_reference(shortlist)
    chosen, start, size = _free_route(data, flock, index, particle, is_free)
    route = order[len(order) - size :]
    _build_route(data, shortlist, flock.random, is_free, particle.order[start + below(flock.random, size)], route)
    # From here on a task is free if the new route has not taken it.
    is_free[:] = True
    for place in route:
        is_free[data.places[place].task] = False
    length = 0
    for position in range(len(order)):
        place = particle.order[position]
        if particle.routes[position] == chosen:
            order[length] = route[position - start]
            length += 1
        elif is_free[data.places[place].task]:
            order[length] = place
            length += 1
    return length
