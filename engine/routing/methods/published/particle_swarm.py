"""The discrete particle swarm of Hannan, Akhtar, Begum, Basri, Hussain and Scavino (2017), with their parameters.

A particle's position gives each task its rank in a visiting order. The shared decoder cuts that order into trips and
vehicles, four local searches improve the trips, and the order that they leave may become the particle's best.
"""

from __future__ import annotations

import math

import numpy as np

from ....base.declarations.method_settings import AS_PUBLISHED, MethodSettings
from ....base.jit.decorators import kernel, make_ready
from ....base.jit.rng import uniform
from ....base.progress import Progress
from ...budget import Budget, Meter
from ...problem import Plan, Problem
from ...search.annealing import start_from
from ...search.build_arrays import build_arrays
from ...search.flat_plan import best_driving, best_plan
from ...search.scratch import new_scratch
from ...search.state import new_state
from .sweep import sweep_order
from .trip_moves import improve_trips, new_trips, take_trips

PARTICLES, ITERATIONS = 50, 120
INERTIA_STEP = 0.1
FASTEST = 4.0
"""Beyond this velocity the sigmoid is flat."""
FULL_PULL_TASKS = 30
"""With more tasks the pulls are scaled down, or every particle would overshoot by more at each step."""
MOST_CALLS = 1000
"""Ends a local search that rounding has sent round in a circle."""

COORDINATE = np.dtype([("rank", "f8"), ("velocity", "f8"), ("best_rank", "f8"), ("key", "f8")])


def particle_swarm(
    problem: Problem, budget: Budget, seed: int, progress: Progress, parameters: MethodSettings = AS_PUBLISHED
) -> Plan:
    """Return the best plan that the swarm finds. An iteration is one move of each particle."""
    data = progress.wait_for(lambda: build_arrays(problem))
    state = new_state(data, seed)
    trips = new_trips(data)
    count = len(data.tasks)
    scratch = new_scratch(state)
    ways = data.tasks["place"].copy()
    swarm = new_swarm(sweep_order(data), parameters.particles or PARTICLES, np.random.default_rng(seed))
    best_costs = np.full(len(swarm), np.inf)
    leader = np.zeros(count)
    scale = min(1.0, FULL_PULL_TASKS / count)
    pulls = scale * parameters.own_pull, scale * parameters.swarm_pull
    make_ready(progress, start_from, data, state, scratch, ways)
    make_ready(progress, take_trips, data, state, trips)
    make_ready(progress, improve_trips, data, trips, ways)
    make_ready(progress, fly, swarm[0], leader, state.random, 0.0, pulls, 0.0)

    def settle(order: np.ndarray) -> tuple[float, np.ndarray]:
        """Return the cost of an order after local search, and that order; or the given one if it decodes better."""
        cost = start_from(data, state, scratch, order)
        improved = order.copy()
        take_trips(data, state, trips)
        for _ in range(MOST_CALLS):
            progress.check()
            if improve_trips(data, trips, improved):
                break
        improved_cost = start_from(data, state, scratch, improved)
        return (improved_cost, improved) if improved_cost <= cost else (cost, order)

    meter = Meter(budget.or_iterations(ITERATIONS, parameters.generations), progress, lambda: best_driving(data, state))
    inertia = parameters.most_inertia
    has_started = False
    while True:
        for index, particle in enumerate(swarm):
            if has_started:
                fly(particle, leader, state.random, inertia, pulls, parameters.sigma)
            cost, order = settle(ways[particle["key"].argsort(kind="stable")])
            tasks = data.places["task"][order]
            if cost < best_costs.min():
                leader[tasks] = np.arange(count)
                ways[tasks] = order
            if cost < best_costs[index]:
                best_costs[index], particle["best_rank"][tasks] = cost, np.arange(count)
            meter.count(int(has_started and index == len(swarm) - 1))
            if meter.spent >= 1:
                return best_plan(state, meter.iterations)
        inertia = _adapted(inertia, np.abs(swarm["velocity"]).mean(), meter, parameters)
        has_started = True


def new_swarm(sweep: np.ndarray, particles: int, draw: np.random.Generator) -> np.ndarray:
    """Return [particle, task]. Each particle sweeps from an angle of its own, and has a random velocity."""
    swarm = np.zeros((particles, len(sweep)), COORDINATE)
    swarm["rank"] = swarm["key"] = (sweep.argsort() + np.arange(particles)[:, None] * len(sweep) // particles) % len(
        sweep
    )
    swarm["velocity"] = draw.uniform(-FASTEST, FASTEST, swarm.shape)
    return swarm


def _adapted(inertia: float, mean_speed: float, meter: Meter, parameters: MethodSettings) -> float:
    """Step the inertia so that the mean absolute velocity follows one that falls from its first value to nothing."""
    wanted = FASTEST / 2 * (1 - meter.spent)
    stepped = inertia + (INERTIA_STEP if mean_speed < wanted else -INERTIA_STEP)
    return min(max(stepped, parameters.least_inertia), parameters.most_inertia)


@kernel
def fly(
    particle: np.ndarray,
    leader: np.ndarray,
    random: np.ndarray,
    inertia: float,
    pulls: tuple[float, float],
    sigma: float,
) -> None:
    """Equations 15 to 19. A task's key is its new position, and a fraction that breaks ties by the sigmoid."""
    count = len(particle)
    for task in range(count):
        entry = particle[task]
        pull = pulls[0] * (entry.best_rank - entry.rank) + pulls[1] * (leader[task] - entry.rank)
        entry.velocity = min(max(inertia * entry.velocity + pull, -FASTEST), FASTEST)
        sigmoid = 1 / (1 + math.exp(-entry.velocity))
        position = math.floor(count * sigmoid + (count - 1) * sigma * uniform(random) + 0.5)
        entry.rank = min(position, count - 1)
        entry.key = entry.rank + sigmoid
