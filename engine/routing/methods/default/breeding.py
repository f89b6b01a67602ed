"""Anneal several plans quickly, and then cross them.

Where routes are many and time is ample, slower cooling gains little: it is chance which routes a plan settles into.
Each plan is then good in other parts of the town, and crossing brings those parts together. The threads work in
generations of equal length, so that a limit on the iterations gives the same plan again.

There are eight or more plans, and every second round has a fee on each vehicle. A child takes some routes from another
plan (Nagata and Kobayashi, 2010), is annealed briefly where the two were joined, and replaces its parent if it is
better.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from concurrent.futures import Executor
from typing import TypeVar

import numpy as np

from ...budget import Meter
from ...problem import Plan, Problem
from ...search.flat_plan import to_plan
from ...search.problem_arrays import ProblemArrays
from .annealer import Annealer
from .route_exchange import Member, cross

Outcome = TypeVar("Outcome")

FEWEST_ROUTES, MOST_TASKS_A_ROUTE = 8, 40
FEWEST_STEPS_PER_TASK, MOST_SMALL_TASKS = 7000, 700
"""Of all threads together. With less, one slow cooling is better. A larger plan needs more: a child mends one spot."""
FOUNDERS = 8
FOUNDING_HEAT = 1.5
"""Times the usual first temperature, so that the founders differ."""
FOUNDING_SHARE, POLISHING_SHARE = 0.35, 0.04
FOUNDING_STEPS_PER_TASK = 2000
"""At most. The time that this leaves goes into further founders."""
MOST_FOUNDERS = 24
CHILD_STEPS_PER_TASK, MOST_CHILD_STEPS = 40, 16_000
CHILD_TEMPERATURE, POLISHING_TEMPERATURE = 0.5, 0.1
MOST_FRUITLESS = 400
"""The search ends early after so many generations without a better member."""


def may_breed(problem: Problem, data: ProblemArrays, routes: int) -> bool:
    """Tell whether a problem's routes can be exchanged between plans with profit.

    An exchange could break patterns of days, coverage and windows, and whole streets gain as much from slow cooling.
    Unless vehicles come first, a tidy plan has a limit on its routes that takes a longer cooling to find.
    """
    is_plain = not (problem.periodic or problem.coverage or data.is_timed or problem.serves_streets)
    has_many_routes = routes >= max(FEWEST_ROUTES, len(data.tasks) / MOST_TASKS_A_ROUTE)
    return is_plain and has_many_routes and (problem.vehicles_first or not data.is_tidy)


def fewest_steps(tasks: int) -> float:
    return FEWEST_STEPS_PER_TASK * tasks * max(1, tasks / MOST_SMALL_TASKS)


class Population:
    """The plans of one search, and an annealer with its meter for each thread."""

    def __init__(self, annealers: list[Annealer], meter: Meter, pool: Executor, seed: int) -> None:
        self._annealers = annealers
        self._pool = pool
        self._data = annealers[0].data
        self._meters = [meter, *(meter.alongside() for _ in annealers[1:])]
        self._draws = [np.random.default_rng([seed, thread]) for thread in range(len(annealers))]
        self._members: list[Member] = []
        """The best comes first."""

    def breed(self, start: np.ndarray, heat: float) -> Plan:
        meter = self._meters[0]
        end = 1 - POLISHING_SHARE
        self._found(start, FOUNDING_HEAT * heat)
        began = meter.spent
        fruitless = 0
        steps = min(CHILD_STEPS_PER_TASK * len(self._data.tasks), MOST_CHILD_STEPS)
        while meter.spent < end and fruitless < MOST_FRUITLESS:
            # Ever fewer of the best are parents, but all remain donors.
            parents = max(math.ceil(len(self._members) * (end - meter.spent) / (end - began)), 2)
            has_gained = self._generation(parents, meter.spent + steps / meter.expected_iterations)
            fruitless = 0 if has_gained else fruitless + 1
        self._add_cooled(self._members[0].listing, POLISHING_TEMPERATURE, POLISHING_SHARE)
        return to_plan(self._members[0].listing, sum(meter.iterations for meter in self._meters))

    def _in_each_thread(self, work: Callable[[int], Outcome]) -> list[Outcome]:
        others = [self._pool.submit(work, thread) for thread in range(1, len(self._annealers))]
        return [work(0), *(other.result() for other in others)]

    def _add_cooled(self, start: np.ndarray, heat: float, share: float, *, is_sparing: bool = False) -> None:
        """Let each thread cool a plan for a share of the budget, and add it as a member."""
        until = min(self._meters[0].spent + share, 1.0)
        cool = Annealer.cool_sparingly if is_sparing else Annealer.cool_anew
        found = self._in_each_thread(lambda at: cool(self._annealers[at], self._meters[at], start, heat, until))
        self._members += [Member(self._data, cost, listing) for cost, listing in found]
        self._members.sort(key=lambda member: member.cost)
        self._meters[0].best_value = lambda: float(self._members[0].route_costs.sum())

    def _found(self, start: np.ndarray, heat: float) -> None:
        meter = self._meters[0]
        threads = len(self._annealers)
        affordable = FOUNDING_SHARE * meter.expected_iterations / (FOUNDING_STEPS_PER_TASK * len(self._data.tasks))
        rounds = max(math.ceil(FOUNDERS / threads), min(int(affordable), MOST_FOUNDERS // threads))
        for turn in range(rounds):
            self._add_cooled(start, heat, FOUNDING_SHARE / max(rounds, affordable), is_sparing=turn % 2 == 1)
            # A vehicle that one founder has saved need not be saved again.
            if self._data.vehicles["fixed_cost"].any() and len(self._members[0].sizes) < (start < 0).sum():
                start = self._members[0].listing

    def _generation(self, parents: int, until: float) -> bool:
        """Make a child in each thread. It takes its parent's place if it is better, and like no other member."""

        def make_child(thread: int) -> tuple[int, float, np.ndarray]:
            annealer = self._annealers[thread]
            draw = self._draws[thread]
            count = len(self._members)
            place = int(draw.integers(min(parents, count)))
            parent = self._members[place]
            donor = self._members[(place + draw.integers(1, count)) % count]
            child = cross(self._data, parent, donor, annealer.link_cost, draw)
            if not annealer.load(child.listing):
                annealer.load(parent.listing)
            meter = self._meters[thread]
            routes = len(parent.sizes)
            return place, *annealer.mend(meter, child.is_unsettled, CHILD_TEMPERATURE, until, routes)

        has_gained = False
        for place, cost, listing in self._in_each_thread(make_child):
            if cost < self._members[place].cost and all(abs(cost - other.cost) > 1e-4 for other in self._members):
                self._members[place] = Member(self._data, cost, listing)
                has_gained = True
        self._members.sort(key=lambda member: member.cost)
        return has_gained
