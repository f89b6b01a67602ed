"""The genetic algorithm of Rabbani, Sadri and Rafiei (2016), with their parameters.

A chromosome is an order of the tasks, which the shared decoder cuts into trips and vehicles.
"""

from __future__ import annotations

import numpy as np

from ....base.declarations.method_settings import AS_PUBLISHED, GeneticSettings, MethodSettings
from ....base.jit.by_reference import by_reference
from ....base.jit.decorators import inner, kernel, make_ready
from ....base.progress import Progress
from ...budget import Budget, Meter
from ...problem import Plan, Problem
from ...search.build_arrays import build_arrays
from ...search.decoder import choose_ways, decode
from ...search.flat_plan import best_driving, best_plan, keep_if_best
from ...search.insertion import insert_the_rest
from ...search.objective import plan_cost
from ...search.problem_arrays import NONE, ProblemArrays
from ...search.scratch import Scratch, new_scratch
from ...search.state import State, new_state
from .genetic_improvement import empty_last_vehicle, exchange_between_trips
from .genetic_operators import CrossoverScratch, construct, cross, mutate, new_crossover_scratch, read_back

GENERATIONS = 400
TASKS_PER_CALL = 1000
"""Sizes a batch of children, so that Cancel is heard."""


def genetic_algorithm(
    problem: Problem, budget: Budget, seed: int, progress: Progress, parameters: MethodSettings = AS_PUBLISHED
) -> Plan:
    """Return the best plan of the last generation. An iteration is a generation."""
    data = progress.wait_for(lambda: build_arrays(problem))
    state = new_state(data, seed)
    scratch = new_scratch(state)
    crossover = new_crossover_scratch(data)
    draw = np.random.default_rng(seed)
    orders = np.zeros((0, len(data.tasks)), np.int64)
    costs = np.zeros(0)
    parents = np.full((parameters.population_size, 2), NONE, dtype=np.int64)
    make_ready(progress, _breed, data, state, scratch, crossover, orders, parents, orders, costs)

    meter = Meter(
        budget.or_iterations(GENERATIONS, parameters.generations), progress, lambda: best_driving(data, state)
    )
    batch = max(1, TASKS_PER_CALL // len(data.tasks))
    while True:
        children = np.zeros((len(parents), len(data.tasks)), np.int64)
        child_costs = np.full(len(parents), np.inf)
        for first in range(0, len(parents), batch):
            part = slice(first, first + batch)
            _breed(data, state, scratch, crossover, orders, parents[part], children[part], child_costs[part])
            meter.count(0)
            if meter.spent >= 1:
                return best_plan(state, meter.iterations)
        meter.count(int(len(orders) > 0))
        if meter.spent >= 1:
            return best_plan(state, meter.iterations)
        orders, costs = survivors(
            np.r_[orders, children], np.r_[costs, child_costs], parameters.population_size, digits=6
        )
        parents = spin_roulette(costs, parameters, draw)


def survivors(orders: np.ndarray, costs: np.ndarray, count: int, *, digits: int) -> tuple[np.ndarray, np.ndarray]:
    """Return the fittest orders and their costs. Of equals only one survives: copies would soon be all that is left."""
    fittest = np.unique(costs.round(digits), return_index=True)[1][:count]
    return orders[fittest], costs[fittest]


def spin_roulette(costs: np.ndarray, parameters: GeneticSettings, draw: np.random.Generator) -> np.ndarray:
    """Return the two parents of each child; the second is NONE for a mutant."""
    weights = np.exp(-parameters.selection_pressure * costs / max(costs.max(), 1e-9))
    crossed, mutated = (
        round(share * parameters.population_size) for share in (parameters.crossover_rate, parameters.mutation_rate)
    )
    parents = draw.choice(len(costs), (max(crossed + mutated, 1), 2), p=weights / weights.sum())
    parents[crossed:, 1] = NONE
    return parents.astype(np.int64)


@inner
def _bear(
    data: ProblemArrays,
    crossover: CrossoverScratch,
    random: np.ndarray,
    orders: np.ndarray,
    mother: int,
    father: int,
    child: np.ndarray,
) -> None:
    if mother == NONE:
        construct(data, crossover, random, child)
    elif father == NONE:
        mutate(random, orders[mother], child)
    else:
        cross(data, crossover, random, orders[mother], orders[father], child)


@kernel
def bear_child(
    data: ProblemArrays,
    crossover: CrossoverScratch,
    random: np.ndarray,
    orders: np.ndarray,
    mother: int,
    father: int,
    child: np.ndarray,
) -> None:
    """Write the order of tasks of one child of some orders, by construction, mutation or crossover."""
    _bear(by_reference(data), by_reference(crossover), random, orders, mother, father, child)


@kernel
def _breed(
    data: ProblemArrays,
    state: State,
    scratch: Scratch,
    crossover: CrossoverScratch,
    orders: np.ndarray,
    parents: np.ndarray,
    children: np.ndarray,
    costs: np.ndarray,
) -> None:
    """Make, decode and improve a child for each pair of parents. A child without parents is constructed."""
    data = by_reference(data)
    state = by_reference(state)
    scratch = by_reference(scratch)
    crossover = by_reference(crossover)
    for index in range(len(children)):
        child = children[index]
        _bear(data, crossover, state.random, orders, parents[index, 0], parents[index, 1], child)
        order = scratch.order[: len(child)]
        for position in range(len(child)):
            order[position] = data.tasks[child[position]].place
        choose_ways(data, scratch, 0, order)
        decode(data, state, scratch, order)
        insert_the_rest(data, state)
        exchange_between_trips(data, state)
        empty_last_vehicle(data, state)
        costs[index] = plan_cost(data, state)
        keep_if_best(state, costs[index])
        read_back(state, child)
