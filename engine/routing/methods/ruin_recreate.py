"""The default method: ruin and recreate under simulated annealing.

On a large problem the threads share one plan by regions. On a small one each searches on its own.
"""

from __future__ import annotations

import math
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import numpy as np

from ...compiling import make_ready
from ...cores import core_count
from ...progress import Progress
from ..budget import Budget, Meter
from ..problem import Plan, Problem
from ..search.annealing import anneal, start_from
from ..search.decoder import new_scratch
from ..search.listing import best_plan, to_listing
from ..search.rules import NONE, Rules
from ..search.state import new_state
from .construction import nearest_neighbour_order
from .emptying import RouteEmptier
from .preparing import compile_rules, typical_link_cost
from .sharing import ROUTES_PER_REGION, Crew, routes_in_use
from .tidying import Tidier

STEPS_PER_CALL = 500
STEPS_PER_TURN = 6000
FEWEST_TURNS = 40
FIRST_TEMPERATURE = 1.0
TIDY_TEMPERATURE = 2.5
RESUMING_TEMPERATURE = 0.3
LAST_TEMPERATURE = 0.04
"""Temperatures are shares of the typical cost of a link. Sorting routes into areas takes more heat."""
STEPS_PER_TASK = 600
"""On a small problem longer cooling gains less than heating again. Beyond 100 tasks the number grows with the size."""
FIRST_LARGE_RATE = 0.1
LATER_LARGE_RATE = 0.85
"""Small ruins get farthest in a first round. Later rounds need large ones to find a plan of another shape."""
FRUITLESS_ROUNDS = 25
COUNTING_SHARE = 0.15
FEWEST_TASKS_FOR_THREADS = 30
FEWEST_TASKS_TO_SHARE = 240
REPEATABLE_THREADS = 2
"""With an iteration limit the number of threads is fixed, so that every computer finds the same plan."""


class _Search:
    """One plan and its annealing. It may get a crew of threads."""

    def __init__(self, problem: Problem, rules: Rules, seed: int, progress: Progress) -> None:
        self.rules, self.state = rules, new_state(rules, seed)
        self.scratch, self.link_cost = new_scratch(self.state), typical_link_cost(rules)
        self.crew: Crew | None = None
        self._has_vehicles_first = problem.vehicles_first
        self._tidier = Tidier(problem, rules, self.link_cost) if rules.is_tidy else None
        make_ready(progress, start_from, rules, self.state, self.scratch, self.state.best)
        make_ready(progress, anneal, rules, self.state, self.scratch, 0, 0.0, 0.0, True)

    def run(self, meter: Meter, heat: float) -> tuple[float, Plan]:
        """Cool and heat again until the budget is spent, or nothing is found. Return the best plan with its cost."""
        if self._tidier and not self._has_vehicles_first:
            self._count_routes(meter, heat)
        best, least, large_rate, fruitless = best_plan(self.state, 0), math.inf, FIRST_LARGE_RATE, 0
        while meter.spent < 1 and fruitless < FRUITLESS_ROUNDS:
            self._cool(meter, heat, large_rate, self._tidier)
            heat, large_rate, fruitless = FIRST_TEMPERATURE, LATER_LARGE_RATE, fruitless + 1
            if (cost := float(self.state.tally["best_cost"][0])) < least - 1e-5:
                best, least, fruitless = best_plan(self.state, 0), cost, 0
        return least, replace(best, iterations=meter.iterations)

    def _count_routes(self, meter: Meter, heat: float) -> None:
        """Allow no more routes than the aim alone would use: two always sprawl less than one."""
        self._cool(meter, heat, FIRST_LARGE_RATE, None, until=COUNTING_SHARE)
        # Loading a plan would put the tasks of a coverage rule back into their first shifts.
        if not self.rules.cover_shifts:
            start_from(self.rules, self.state, self.scratch, to_listing(best_plan(self.state, 0)))
        if ((self.state.nodes["route"][: len(self.rules.tasks)] != NONE) | (self.rules.tasks["is_spare"] == 1)).all():
            self.state.tally["route_limit"] = len(routes_in_use(self.state))

    def _cool(self, meter: Meter, heat: float, large_rate: float, tidier: Tidier | None, until: float = 1.0) -> None:
        """Anneal for one round, which ends at a share of the budget or sooner."""
        rules, state = self.rules, self.state
        began, first_step, done = meter.spent, meter.iterations, 0.0
        round_steps = STEPS_PER_TASK * len(rules.tasks) * max(1, len(rules.tasks) / 100) ** 3
        emptier = RouteEmptier(rules, state) if rules.vehicles["fixed_cost"].any() else None
        turn = min(
            STEPS_PER_TURN,
            max(meter.budget.iterations // FEWEST_TURNS, STEPS_PER_CALL) if meter.budget.iterations else STEPS_PER_TURN,
        )
        while done < 1 and meter.spent < 1:
            if emptier:
                emptier.steer(done, self.link_cost)
            if tidier:
                tidier.steer(state, done)
            temperature = self.link_cost * heat * (LAST_TEMPERATURE / heat) ** done
            if self.crew:
                is_exact = not meter.budget.seconds
                steps = self.crew.take_turn(meter.allowance(turn), temperature, large_rate, is_exact=is_exact)
            else:
                steps = meter.allowance(STEPS_PER_CALL)
                anneal(rules, state, self.scratch, steps, temperature, large_rate, True)
            meter.count(steps)
            done = max((meter.spent - began) / max(until - began, 1e-3), (meter.iterations - first_step) / round_steps)


def ruin_and_recreate(
    problem: Problem, budget: Budget, seed: int, progress: Progress, *, start: Plan | None = None
) -> Plan:
    """Search for the best plan, from scratch or from a given one that keeps the rules, and any first shifts."""
    rules = progress.wait_for(lambda: compile_rules(problem))
    threads = core_count() if budget.seconds else REPEATABLE_THREADS
    threads = threads if len(rules.tasks) >= FEWEST_TASKS_FOR_THREADS else 1
    searches = [_Search(problem, rules, seed, progress)]
    meter, first = Meter(budget, progress), searches[0]
    # An order that ignores the windows decodes badly, so a timed plan is built by insertion.
    is_decoded = start is None and not rules.is_timed
    entries = progress.wait_for(lambda: nearest_neighbour_order(rules)) if is_decoded else to_listing(start or Plan(()))
    start_from(rules, first.state, first.scratch, entries)

    is_large = len(rules.tasks) >= FEWEST_TASKS_TO_SHARE and len(routes_in_use(first.state)) >= 2 * ROUTES_PER_REGION
    heat = RESUMING_TEMPERATURE if start else TIDY_TEMPERATURE if rules.is_tidy else FIRST_TEMPERATURE
    with ThreadPoolExecutor(threads) as pool:
        # The counts of a coverage rule belong to the whole plan, so it cannot be shared out.
        if is_large and problem.coverage is None:
            first.crew = Crew(rules, first.state, first.scratch, pool, threads, seed)
            return first.run(meter, heat)[1]
        for own_seed in np.random.default_rng(seed).integers(2**31, size=threads - 1).tolist():
            searches.append(_Search(problem, rules, own_seed, progress))
            start_from(rules, searches[-1].state, searches[-1].scratch, entries)
        others = [pool.submit(search.run, meter.alongside(), heat) for search in searches[1:]]
        try:
            found = [first.run(meter, heat), *(other.result() for other in others)]
        finally:
            meter.stop()
    return replace(min(found, key=lambda own: own[0])[1], iterations=sum(plan.iterations for _, plan in found))
