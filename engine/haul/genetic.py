"""The genetic algorithm of Rabbani, Sadri and Rafiei (2016) for the haul, with the operators of their first stage."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np

from ..errors import InputError
from ..jit.by_reference import by_reference
from ..jit.decorators import kernel, make_ready
from ..jit.rng import new_random
from ..progress import Progress
from ..routing.budget import Budget, Meter
from ..routing.methods.published.genetic import PUBLISHED, spin_roulette, survivors
from ..routing.methods.published.genetic_operators import CHOICES, Nursery, cross, mutate
from .chromosomes import NONE, Yard, decode, improve, new_yard
from .problem import HaulProblem

MOST_GENES = 3000
GENES_PER_CALL = 5000
"""Sizes a batch of children, so that Cancel is heard."""


class Affinity(NamedTuple):
    """The fields of a routing problem's rules that edge crossover breaks its ties by, with genes for tasks."""

    cost: np.ndarray
    tasks: np.ndarray
    neighbours: np.ndarray


def evolve(problem: HaulProblem, budget: Budget, seed: int, progress: Progress) -> np.ndarray:
    """Return the packs on each link in the best haul found. An iteration is a generation."""
    trucks = problem.packs.sum() / problem.links["capacity"].min(initial=2**31)
    if min(trucks, problem.fleet[problem.packs > 0].sum()) > MOST_GENES:
        raise InputError(
            f"The sites hold about {trucks:,.0f} truckloads, and the genetic algorithm takes at most {MOST_GENES:,}. "
            "Choose the exact method, or check the amount in a pack."
        )
    yard = new_yard(problem)
    if not len(yard.loads):
        return yard.flows
    random, size, count = np.random.default_rng(seed), PUBLISHED.population, len(yard.trial)
    word = new_random(seed)
    rates = _rates(yard)
    affinity = _affinity(yard, rates)
    nursery = Nursery(*(np.zeros(*own) for own in [(count, int), ((0, 2),), ((count, 4), np.int64), (count, bool)]))
    children = np.array([_construct(yard, rates, random) for _ in range(size)], np.int64)
    orders, scores, parents = children[:0], np.zeros(0), np.full((size, 2), NONE, np.int64)
    make_ready(progress, _breed, yard, affinity, nursery, word, orders, parents, children, scores)

    meter = Meter(budget.or_iterations(PUBLISHED.generations), progress)
    batch = max(1, GENES_PER_CALL // count)
    while True:
        child_scores = np.zeros(len(parents))
        for first in range(0, len(parents), batch):
            part = slice(first, first + batch)
            _breed(yard, affinity, nursery, word, orders, parents[part], children[part], child_scores[part])
            progress.check()
        meter.count(int(len(orders) > 0))
        orders, scores = survivors(np.r_[orders, children], np.r_[scores, child_scores], size, digits=9)
        if meter.spent >= 1:
            _lay_out(yard, orders[0])
            return yard.flows
        parents = spin_roulette(scores, PUBLISHED, random)
        children = np.zeros((len(parents), count), np.int64)


def _rates(yard: Yard) -> np.ndarray:
    """Return [site, outlet]: the score of a pack in full vehicles. It is the penalty where there is no road."""
    per_pack = yard.links["per_pack"] + yard.links["per_vehicle"] / yard.links["capacity"]
    by_rail = np.where(yard.outlets["rail"] == NONE, 0.0, per_pack[yard.outlets["rail"]])
    return np.where(yard.road == NONE, yard.penalty, per_pack[yard.road] + by_rail)


def _affinity(yard: Yard, rates: np.ndarray) -> Affinity:
    """Make a load nearest to the others of its site, and then to its best outlets."""
    sites, count = yard.loads["site"], len(yard.trial)
    cost = np.full((1, count, count), yard.penalty, np.float32)
    cost[0, : len(sites), : len(sites)] *= sites[:, None] != sites
    cost[0, : len(sites), len(sites) :] = rates[sites]
    return Affinity(cost, np.arange(count, dtype=np.int64).view([("place", "i8")]), np.zeros((count, 0), np.int64))


def _construct(yard: Yard, rates: np.ndarray, random: np.random.Generator) -> np.ndarray:
    """Cluster the loads: each site takes one of its few best outlets. The outlets come in a random order."""
    count = len(yard.outlets)
    chosen = rates.argsort(axis=1)[np.arange(len(rates)), random.integers(min(CHOICES, count), size=len(rates))]
    turns = random.permutation(count)
    return np.argsort(np.r_[turns[chosen[yard.loads["site"]]], turns], kind="stable")


@kernel
def _breed(
    yard: Yard,
    affinity: Any,
    nursery: Nursery,
    random: np.ndarray,
    orders: np.ndarray,
    parents: np.ndarray,
    children: np.ndarray,
    scores: np.ndarray,
) -> None:
    """Make and improve a child for each pair of parents. One without parents is there already."""
    yard, affinity, nursery = by_reference(yard), by_reference(affinity), by_reference(nursery)
    for index in range(len(children)):
        mother, father = parents[index, 0], parents[index, 1]
        if father != NONE:
            cross(affinity, nursery, random, orders[mother], orders[father], children[index])
        elif mother != NONE:
            mutate(random, orders[mother], children[index])
        scores[index] = improve(yard, random, children[index])


@kernel
def _lay_out(yard: Yard, order: np.ndarray) -> None:
    decode(by_reference(yard), order)
