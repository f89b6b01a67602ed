"""The default method: ruin and recreate under simulated annealing."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace

from ...compiling import make_ready
from ...progress import Progress
from ..budget import Budget, Meter
from ..problem import Plan, Problem
from ..search.annealing import anneal, start_from
from ..search.decoder import Scratch, new_scratch
from ..search.listing import best_plan, to_listing
from ..search.rules import Rules
from ..search.state import State, new_state
from .construction import nearest_neighbour_order
from .emptying import RouteEmptier
from .preparing import compile_rules, typical_link_cost
from .tidying import Tidier

STEPS_PER_CALL = 500
FIRST_TEMPERATURE = 1.0
RESUMING_TEMPERATURE = 0.3
LAST_TEMPERATURE = 0.04
"""Temperatures are shares of the typical cost of a link."""
STEPS_PER_TASK = 600
"""On a small problem longer cooling gains less than heating again. Beyond 100 tasks the number grows with the size."""
FIRST_LARGE_RATE = 0.1
LATER_LARGE_RATE = 0.85
"""Small ruins get farthest in a first round. Later rounds need large ones to find a plan of another shape."""
FRUITLESS_ROUNDS = 25


@dataclass(frozen=True)
class _Search:
    rules: Rules
    state: State
    scratch: Scratch
    meter: Meter
    tidier: Tidier | None

    @property
    def best_cost(self) -> float:
        """Without the price of areas, which only holds the number of routes steady within a round."""
        tally = self.state.tally[0]
        return float(tally["best_cost"] - tally["area_price"] * (self.state.best[: tally["best_length"]] < 0).sum())

    def cool(self, heat: float, large_rate: float, emptier: RouteEmptier | None) -> None:
        """Anneal for one round, which ends with the budget or sooner."""
        meter = self.meter
        began, first_step, done = min(meter.spent, 0.999), meter.iterations, 0.0
        round_steps = STEPS_PER_TASK * len(self.rules.tasks) * max(1, len(self.rules.tasks) / 100) ** 3
        link_cost = typical_link_cost(self.rules)
        while done < 1:
            if emptier:
                emptier.steer(done, link_cost)
            if self.tidier:
                self.tidier.steer(self.state, done)
            temperature = link_cost * heat * (LAST_TEMPERATURE / heat) ** done
            steps = meter.allowance(STEPS_PER_CALL)
            anneal(self.rules, self.state, self.scratch, steps, temperature, large_rate)
            meter.count(steps)
            done = max((meter.spent - began) / (1 - began), (meter.iterations - first_step) / round_steps)


def ruin_and_recreate(
    problem: Problem, budget: Budget, seed: int, progress: Progress, *, start: Plan | None = None
) -> Plan:
    """Search for the best plan, from scratch or from a given one that keeps the rules, and any first shifts."""
    rules = progress.wait_for(lambda: compile_rules(problem))
    state = new_state(rules, seed)
    scratch = new_scratch(state)
    make_ready(progress, start_from, rules, state, scratch, state.best)
    make_ready(progress, anneal, rules, state, scratch, 0, 0.0, 0.0)
    tidier = Tidier(problem, rules, typical_link_cost(rules)) if rules.is_tidy else None
    search = _Search(rules, state, scratch, Meter(budget, progress), tidier)

    if start is None and not rules.is_timed:
        start_from(rules, state, scratch, nearest_neighbour_order(rules))
    else:
        # An order that ignores the windows decodes badly, so a timed plan is built by insertion.
        start_from(rules, state, scratch, to_listing(start or Plan(())))
    heat = FIRST_TEMPERATURE if start is None else RESUMING_TEMPERATURE
    large_rate, fruitless = FIRST_LARGE_RATE, 0
    best, least = best_plan(state, 0), math.inf
    while search.meter.spent < 1 and fruitless < FRUITLESS_ROUNDS:
        emptier = RouteEmptier(rules, state) if rules.vehicles["fixed_cost"].any() else None
        search.cool(heat, large_rate, emptier)
        heat, large_rate = FIRST_TEMPERATURE, LATER_LARGE_RATE
        fruitless += 1
        if search.best_cost < least - 1e-5:
            best, least, fruitless = best_plan(state, 0), search.best_cost, 0
    return replace(best, iterations=search.meter.iterations)
