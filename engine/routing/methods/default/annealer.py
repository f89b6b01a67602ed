"""One plan under simulated annealing: the temperature of each step, and the rounds of cooling and heating again."""

from __future__ import annotations

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ...budget import Meter
from ...problem import UNREACHABLE, Plan, Problem
from ...search.annealing import anneal, start_from
from ...search.build_arrays import typical_link_cost
from ...search.flat_plan import best_listing, best_plan
from ...search.problem_arrays import NONE, ProblemArrays
from ...search.scratch import new_scratch
from ...search.state import State, new_state, routes_in_use
from .balance_prices import LAST_CHANGE, Tidier
from .capacity_penalty import OverloadPricer, overloaded_routes
from .fleet_minimisation import RouteEmptier
from .parallel import Threads

STEPS_PER_CALL = 700
STEPS_PER_TURN = 8000
"""Between two looks at the plan: for one thread, and for threads that share it."""
TURN_STEPS_PER_TASK = 3
"""At least, since sharing out a plan takes as long as it has tasks."""
FEWEST_TURNS = 40
FEWEST_STEPS = 300
"""A round is one cooling. A short one is cut finer, so that it still passes through enough temperatures."""
FIRST_TEMPERATURE = 1.0
LAST_TEMPERATURE = 0.04
FROZEN_TEMPERATURE = 0.005
"""Temperatures are shares of the typical cost of a link."""
LARGE_PLAN_TASKS, LAST_LARGE_TEMPERATURE = 2000, 0.07
"""A large plan has few steps for each task, and would spend the last third of them all but frozen."""
STREETS_PER_DEGREE = 200
STREET_TEMPERATURES = (0.4, 12.0)
FREEZING_SHARE = 0.04
"""The end of a round takes out the small detours that any warmth keeps making."""
RUIN_SCALES = (1.3, 0.75)
"""Ruins shrink during a round, as the perturbation of AILS-II does (Máximo, Cordeau and Nascimento, 2024)."""
FIRST_LARGE_RATE = 0.04
"""Small ruins get farthest in a first round. Later rounds need large ones to find a plan of another shape."""
MELTING_SHARE, MELTING_TEMPERATURE = 0.03, 100.0
"""Each later round of a periodic problem begins by melting the plan."""
COUNTING_SHARE = 0.15
"""Of the budget, for finding how many routes a tidy plan may have."""
MOST_REPAYING_CALLS = 500
PACING_SHARE = 0.005
"""Of the budget, for timing the steps."""
MENDING_LARGE_RATE = 0.2


class Rounds(NamedTuple):
    """How one kind of problem is cooled and heated again. On a small one, longer cooling gains less than heating."""

    steps_per_task: float
    most_small_tasks: int
    """Beyond so many, the steps for each task grow with the size, by this power."""
    power: int
    large_rate: float
    """Of the later rounds."""
    most_fruitless: int
    """The search ends early after so many rounds without a better plan."""

    def steps(self, tasks: int) -> float:
        return self.steps_per_task * tasks * max(1, tasks / self.most_small_tasks) ** self.power


USUAL_ROUNDS = Rounds(600, 100, 3, 0.85, 25)
PERIODIC_ROUNDS = Rounds(150, 120, 4, 0.3, 80)
"""Patterns of days settle early and hardly change afterwards, so many short rounds are best."""
STREET_ROUNDS = Rounds(6000, 300, 3, 0.2, 12)
"""Whole streets can be driven in very many orders of one length, which only slow cooling gets across."""


def street_temperature(data: ProblemArrays, state: State) -> float:
    """Return the heat for whole streets. The more they are, the more it takes to sort them into other trips."""
    trips = state.routes["trips"][routes_in_use(state)].sum()
    return float(np.clip(min(len(data.tasks) / STREETS_PER_DEGREE, trips - 1), *STREET_TEMPERATURES))


def _temperature(heat: float, last: float, done: float) -> float:
    temperatures = np.log([heat, last, FROZEN_TEMPERATURE])
    return math.exp(np.interp(done, [0, 1 - FREEZING_SHARE, 1], temperatures))


class Annealer:
    """One plan and its annealing. It may get threads that share the plan."""

    def __init__(self, problem: Problem, data: ProblemArrays, seed: int, listing: np.ndarray) -> None:
        self.data = data
        self.state = new_state(data, seed)
        self.scratch = new_scratch(self.state)
        self.link_cost = typical_link_cost(data)
        self.threads: Threads | None = None
        self._has_vehicles_first = problem.vehicles_first
        self._is_periodic = problem.periodic is not None
        self._rounds = (
            PERIODIC_ROUNDS if self._is_periodic else STREET_ROUNDS if problem.serves_streets else USUAL_ROUNDS
        )
        is_large = len(data.tasks) >= LARGE_PLAN_TASKS and self._rounds is USUAL_ROUNDS
        self._last_heat = LAST_LARGE_TEMPERATURE if is_large else LAST_TEMPERATURE
        self._tidier = Tidier(problem, data, self.link_cost) if data.is_tidy else None
        start_from(data, self.state, self.scratch, listing)
        self._later_heat = street_temperature(data, self.state) if problem.serves_streets else FIRST_TEMPERATURE

    def run(self, meter: Meter, heat: float) -> tuple[float, Plan]:
        """Cool and heat again until the budget is spent, or nothing is found. Return the best plan with its cost."""
        if self._tidier and not self._has_vehicles_first:
            self._count_routes(meter, heat)
        best = best_plan(self.state, 0)
        least = math.inf
        large_rate = FIRST_LARGE_RATE
        fruitless = 0
        while meter.spent < 1 and fruitless < self._rounds.most_fruitless:
            self._cool(meter, heat, large_rate, self._tidier, melts=self._is_periodic and least < math.inf)
            large_rate = self._rounds.large_rate
            heat = self._later_heat
            fruitless = fruitless + 1
            # A tidy plan that could not repay its overload has no cost, but is better than the first.
            if (cost := float(self.state.tally["best_cost"][0])) < least - 1e-5 or math.isinf(least):
                best = best_plan(self.state, 0)
                least = cost
                fruitless = 0
        return least, replace(best, iterations=meter.iterations)

    def pace(self, meter: Meter, heat: float) -> float:
        """Return how many steps the budget will come to. If that goes by the time, make a few to find out."""
        while meter.budget.seconds and (meter.iterations == 0 or meter.spent < PACING_SHARE):
            self._anneal(meter, math.inf, self.link_cost * heat, FIRST_LARGE_RATE)
        return meter.expected_iterations

    def cool_anew(self, meter: Meter, start: np.ndarray, heat: float, until: float) -> tuple[float, np.ndarray]:
        """Cool a listed plan until a share of the budget is spent. Return the best plan's cost and listing."""
        self.load(start)
        self._cool(meter, heat, FIRST_LARGE_RATE, self._tidier, until, round_steps=math.inf)
        return self._best()

    def cool_sparingly(self, meter: Meter, start: np.ndarray, heat: float, until: float) -> tuple[float, np.ndarray]:
        """The same, but as if each vehicle cost a further round trip. Tight packing is hard to find otherwise."""
        data = self.data
        vehicles = self.data.vehicles.copy()
        fee = 2 * float(self.data.tasks["remoteness"].mean())
        vehicles["fixed_cost"] += fee
        self.data = data._replace(vehicles=vehicles)
        cost, listing = self.cool_anew(meter, start, heat, until)
        self.data = data
        return cost - fee * int((listing < 0).sum()), listing

    def mend(self, meter: Meter, focus: np.ndarray, heat: float, until: float, routes: int) -> tuple[float, np.ndarray]:
        """Cool the loaded plan around some tasks. It saves vehicles only if it has more than so many."""
        self.state.is_focus[:] = focus
        is_emptying = len(routes_in_use(self.state)) > routes
        self._cool(meter, heat, MENDING_LARGE_RATE, self._tidier, until, round_steps=math.inf, is_emptying=is_emptying)
        return self._best()

    def load(self, listing: np.ndarray) -> bool:
        """Forget the best plan and take a listed one. Tell whether that keeps to the fleet and the shifts' lengths."""
        state = self.state
        vehicles = self.data.vehicles
        state.tally["best_cost"] = np.inf
        state.tally["overload_price"] = UNREACHABLE
        state.is_focus[:] = True
        start_from(self.data, state, self.scratch, listing)
        routes = state.routes[routes_in_use(state)]
        used = vehicles[routes["vehicle"]]
        has_vehicles = np.bincount(used["pool"])[used["pool"]] <= used["pool_size"]
        return bool((has_vehicles & (routes["duration_s"] <= used["max_duration_s"])).all())

    def _best(self) -> tuple[float, np.ndarray]:
        """The prices of tidiness change during a round, so such a plan is costed again at the last ones."""
        listing = best_listing(self.state)
        if self._tidier:
            self.load(listing)
            self._tidier.steer(self.state, LAST_CHANGE)
            anneal(self.data, self.state, self.scratch, 0, 0.0, 0.0, True)
        return float(self.state.tally["best_cost"][0]), listing

    def _count_routes(self, meter: Meter, heat: float) -> None:
        """Allow no more routes than the aim alone would use: two always sprawl less than one."""
        self._cool(meter, heat, FIRST_LARGE_RATE, None, until=COUNTING_SHARE)
        # Loading a plan would put the tasks of a coverage rule back into their first shifts, and unserved customers
        # into their first patterns.
        if not (self.data.cover_shifts or self._is_periodic):
            start_from(self.data, self.state, self.scratch, best_listing(self.state))
        if ((self.state.nodes["route"][: len(self.data.tasks)] != NONE) | (self.data.tasks["is_spare"] == 1)).all():
            self.state.tally["route_limit"] = len(routes_in_use(self.state))

    def _cool(
        self,
        meter: Meter,
        heat: float,
        large_rate: float,
        tidier: Tidier | None,
        until: float = 1.0,
        *,
        melts: bool = False,
        round_steps: float = 0,
        is_emptying: bool = True,
    ) -> None:
        """Anneal for one round, which ends at a share of the budget or sooner."""
        data = self.data
        state = self.state
        began = meter.spent
        first_step = meter.iterations
        done = 0.0
        round_steps = round_steps or self._rounds.steps(len(data.tasks))
        emptier = RouteEmptier(data, state) if is_emptying and data.vehicles["fixed_cost"].any() else None
        pricer = OverloadPricer(data, state, self.link_cost) if data.overdraft else None
        while done < 1 and meter.spent < 1:
            if emptier:
                emptier.steer(done, self.link_cost)
            if tidier:
                tidier.steer(state, done)
            if pricer:
                pricer.steer(done)
            state.tally["ruin_scale"] = np.interp(done, (0, 1), RUIN_SCALES)
            is_melting = melts and done < MELTING_SHARE
            temperature = MELTING_TEMPERATURE if is_melting else _temperature(heat, self._last_heat, done)
            self._anneal(meter, round_steps, self.link_cost * temperature, large_rate)
            done = max((meter.spent - began) / max(until - began, 1e-6), (meter.iterations - first_step) / round_steps)
        if pricer:
            pricer.steer(1.0)
            self._repay(meter)

    def _anneal(self, meter: Meter, round_steps: float, temperature: float, large_rate: float) -> None:
        """Make steps at one temperature: so many that Python's share is small, and so few that a round has enough."""
        wanted = max(int(min(round_steps, meter.expected_iterations) / FEWEST_TURNS), FEWEST_STEPS)
        most = max(STEPS_PER_TURN, TURN_STEPS_PER_TASK * len(self.data.tasks)) if self.threads else STEPS_PER_CALL
        steps = meter.allowance(min(wanted, most))
        if self.threads:
            steps = self.threads.take_turn(steps, temperature, large_rate, is_exact=not meter.budget.seconds)
        else:
            anneal(self.data, self.state, self.scratch, steps, temperature, large_rate, True)
        meter.count(steps)

    def _repay(self, meter: Meter) -> None:
        """Clear any overload that a very short round has left, since no such plan counts as the best."""
        for _ in range(MOST_REPAYING_CALLS):
            if not overloaded_routes(self.state):
                return
            anneal(self.data, self.state, self.scratch, STEPS_PER_CALL, 0.0, 0.0, True)
            meter.progress.check()
