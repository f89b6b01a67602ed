"""The genetic algorithm of Rabbani, Sadri and Rafiei (2016) for the haul, with the operators of their first stage."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np

from ...base.declarations.method_settings import AS_PUBLISHED, GeneticSettings
from ...base.errors import InputError
from ...base.jit.by_reference import by_reference
from ...base.jit.decorators import kernel, make_ready
from ...base.jit.rng import new_random
from ...base.progress import Progress
from ...base.translating import tr
from ...routing.budget import Budget, Meter
from ...routing.methods.published.genetic import GENERATIONS, spin_roulette, survivors
from ...routing.methods.published.genetic_operators import CHOICES, CrossoverScratch, cross, mutate
from .chromosomes import NONE, HaulArrays, build_haul_arrays, decode, improve
from .problem import HaulProblem

MOST_GENES = 3000
GENES_PER_CALL = 5000
"""Sizes a batch of children, so that Cancel is heard."""


class Affinity(NamedTuple):
    """The fields of a routing problem's rules that edge crossover breaks its ties by, with genes for tasks."""

    cost: np.ndarray
    tasks: np.ndarray
    neighbours: np.ndarray


def evolve(
    problem: HaulProblem, budget: Budget, seed: int, progress: Progress, parameters: GeneticSettings = AS_PUBLISHED
) -> np.ndarray:
    """Return the packs on each link in the best haul found. An iteration is a generation."""
    trucks = problem.packs.sum() / problem.links["capacity"].min(initial=2**31)
    if min(trucks, problem.fleet[problem.packs > 0].sum()) > MOST_GENES:
        raise InputError(
            tr(
                "The sites hold about {trucks:,.0f} truckloads, and the genetic algorithm takes at most "
                "{most_genes:,}. Choose the exact method, or check the amount in a pack.",
                trucks=trucks,
                most_genes=MOST_GENES,
            )
        )
    data = build_haul_arrays(problem)
    if not len(data.loads):
        return data.flows
    random = np.random.default_rng(seed)
    size = parameters.population_size
    count = len(data.trial)
    word = new_random(seed)
    rates = _rates(data)
    affinity = _affinity(data, rates)
    crossover = CrossoverScratch(
        *(np.zeros(*layout) for layout in [(count, int), ((0, 2),), ((count, 4), np.int64), (count, bool)])
    )
    children = np.array([_construct(data, rates, random) for _ in range(size)], np.int64)
    orders = children[:0]
    scores = np.zeros(0)
    parents = np.full((size, 2), NONE, np.int64)
    make_ready(progress, _breed, data, affinity, crossover, word, orders, parents, children, scores)

    meter = Meter(budget.or_iterations(GENERATIONS), progress, lambda: float(scores[0]))
    batch = max(1, GENES_PER_CALL // count)
    while True:
        child_scores = np.zeros(len(parents))
        for first in range(0, len(parents), batch):
            part = slice(first, first + batch)
            _breed(data, affinity, crossover, word, orders, parents[part], children[part], child_scores[part])
            progress.check()
        is_bred = len(orders) > 0
        orders, scores = survivors(np.r_[orders, children], np.r_[scores, child_scores], size, digits=9)
        meter.count(int(is_bred))
        if meter.spent >= 1:
            _lay_out(data, orders[0])
            return data.flows
        parents = spin_roulette(scores, parameters, random)
        children = np.zeros((len(parents), count), np.int64)


def _rates(data: HaulArrays) -> np.ndarray:
    """Return [site, outlet]: the score of a pack in full vehicles. It is the penalty where there is no road."""
    per_pack = data.links["per_pack"] + data.links["per_vehicle"] / data.links["capacity"]
    by_rail = np.where(data.outlets["rail"] == NONE, 0.0, per_pack[data.outlets["rail"]])
    return np.where(data.road == NONE, data.penalty, per_pack[data.road] + by_rail)


def _affinity(data: HaulArrays, rates: np.ndarray) -> Affinity:
    """Make a load nearest to the others of its site, and then to its best outlets."""
    sites = data.loads["site"]
    count = len(data.trial)
    cost = np.full((1, count, count), data.penalty, np.float32)
    cost[0, : len(sites), : len(sites)][sites[:, None] == sites] = 0
    cost[0, : len(sites), len(sites) :] = rates[sites]
    return Affinity(cost, np.arange(count, dtype=np.int64).view([("place", "i8")]), np.zeros((count, 0), np.int64))


def _construct(data: HaulArrays, rates: np.ndarray, random: np.random.Generator) -> np.ndarray:
    """Cluster the loads: each site takes one of its few best outlets. The outlets come in a random order."""
    count = len(data.outlets)
    chosen = rates.argsort(axis=1)[np.arange(len(rates)), random.integers(min(CHOICES, count), size=len(rates))]
    turns = random.permutation(count)
    return np.argsort(np.r_[turns[chosen[data.loads["site"]]], turns], kind="stable")


@kernel
def _breed(
    data: HaulArrays,
    affinity: Any,
    crossover: CrossoverScratch,
    random: np.ndarray,
    orders: np.ndarray,
    parents: np.ndarray,
    children: np.ndarray,
    scores: np.ndarray,
) -> None:
    """Make and improve a child for each pair of parents. One without parents is there already."""
    data = by_reference(data)
    affinity = by_reference(affinity)
    crossover = by_reference(crossover)
    for index in range(len(children)):
        mother = parents[index, 0]
        father = parents[index, 1]
        if father != NONE:
            cross(affinity, crossover, random, orders[mother], orders[father], children[index])
        elif mother != NONE:
            mutate(random, orders[mother], children[index])
        scores[index] = improve(data, random, children[index])


@kernel
def _lay_out(data: HaulArrays, order: np.ndarray) -> None:
    decode(by_reference(data), order)
