"""Solve a `SiteProblem`: a short search, a bound, the exact model if what is left is small, and else a long search."""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ...base.progress import Progress
from ...routing.budget import Budget
from .annealing import Schedule, annealed
from .bound import lower_bound, proves, rounded_up
from .covering import REGION_SITES, STEPS_PER_SITE, improved_cover
from .exact import promising, solved
from .problem import Choice, SiteProblem
from .reduction import reduced
from .weighting import weighted_cover

MOST_EXACT_LINKS = 25_000
FIRST_SHARE, COVERING_SHARE = 0.04, 0.5
"""Of the budget, before the exact model. The better the choice that it starts from, the smaller it is."""
EXACT_NODES = 300
"""With a limit on the steps, this takes the place of the time of the exact model."""
SHORT_STEPS, LONG_STEPS = 400, 30_000
"""Of the annealing, for each open site."""
FEWEST_STEPS, MOST_SHORT_STEPS = 4000, 400_000
BOUND_WORK = 3e9
"""The links that the rounds of a bound may look at. With a capacity each takes ten times as long."""
FEWEST_ROUNDS, MOST_ROUNDS = 100, 4000
COUNTING = Schedule((0.1, 0.03), (0.1, 0.5))
"""In the price of a site, for sites of thirty homes."""


class Solved(NamedTuple):
    choice: Choice
    value: float
    bound: float

    @property
    def gap_percent(self) -> float:
        return max(100 * (self.value - self.bound) / (abs(self.bound) or 1.0), 0.0)


Search = Callable[[Choice, float, Budget, Progress], Choice]
"""It may end as soon as it meets the bound that it is given."""


def cheapest(problem: SiteProblem, budget: Budget | None, seed: int, progress: Progress) -> Solved:
    """Serve every home from the cheapest sites. The links are free. Without a budget, the search is short."""
    if not problem.is_covering:
        empty = problem.at_nearest(np.zeros(len(problem.prices), dtype=bool))._replace(is_open=problem.is_fixed)
        first = annealed(problem, empty, COUNTING, Budget(iterations=1), seed, progress.part(0, 0))
        scale = 30 * first.is_open.sum() / len(problem.loads)
        schedule = COUNTING._replace(losses=(scale * COUNTING.losses[0], scale * COUNTING.losses[1]))
        return by_annealing(problem, first, schedule, budget, seed, progress)
    small = reduced(problem, progress)
    is_open = problem.is_fixed.copy()
    if not len(small.loads):
        return Solved(problem.at_nearest(is_open), *[float(problem.prices[is_open].sum())] * 2)
    is_open[weighted_cover(small, np.zeros(0, dtype=np.int64), 2 * len(small.loads), seed, progress)] = True

    def search(start: Choice, bound: float, its_budget: Budget, its_progress: Progress) -> Choice:
        return small.at_nearest(improved_cover(small, start.is_open, bound, its_budget, seed, its_progress))

    # Regions are drawn at random, so it takes more than one pass to meet every site.
    short = Budget(iterations=int(STEPS_PER_SITE * is_open.sum() * (2 if is_open.sum() > REGION_SITES else 1)))
    first = search(small.at_nearest(is_open), 0.0, short, progress.part(0, 0.1))
    found = _settled(small, first, search, budget, progress.part(0.1, 1))
    return found._replace(choice=problem.at_nearest(found.choice.is_open))


def by_annealing(
    problem: SiteProblem, start: Choice, schedule: Schedule, budget: Budget | None, seed: int, progress: Progress
) -> Solved:
    def search(given: Choice, _bound: float, its_budget: Budget, its_progress: Progress) -> Choice:
        return improved(problem, given, schedule, its_budget, seed, its_progress)

    return _settled(
        problem,
        search(start, 0.0, short_budget(problem, start), progress.part(0, 0.1)),
        search,
        budget,
        progress.part(0.1, 1),
    )


def improved(
    problem: SiteProblem, start: Choice, schedule: Schedule, budget: Budget, seed: int, progress: Progress
) -> Choice:
    steps = min(budget.iterations or math.inf, LONG_STEPS * _site_count(problem, start))
    found = annealed(problem, start, schedule, Budget(budget.seconds, int(steps)), seed, progress)
    return min(found, start, key=problem.value_of)


def short_budget(problem: SiteProblem, start: Choice) -> Budget:
    return Budget(iterations=int(np.clip(SHORT_STEPS * _site_count(problem, start), FEWEST_STEPS, MOST_SHORT_STEPS)))


def _site_count(problem: SiteProblem, start: Choice) -> int:
    return max(1, int(start.is_open.sum() if math.isinf(problem.most_sites) else problem.most_sites))


def _settled(problem: SiteProblem, best: Choice, search: Search, budget: Budget | None, progress: Progress) -> Solved:
    """Go on from the result of a short search, until it is proven the best or the budget is spent."""
    work = BOUND_WORK / (1 if math.isinf(problem.capacity) else 10) / (10 if budget is None else 1)
    is_large = budget is not None and problem.is_covering and len(problem.home) > 4 * MOST_EXACT_LINKS
    rounds = int(np.clip(work / len(problem.home), FEWEST_ROUNDS, MOST_ROUNDS if is_large else MOST_ROUNDS / 4))
    bound = lower_bound(problem, problem.value_of(best), rounds, progress.part(0, 0.3))
    least = bound.value

    def is_settled() -> bool:
        return proves(problem, least, problem.value_of(best))

    if budget is not None and not is_settled():
        share = COVERING_SHARE if problem.is_covering else FIRST_SHARE
        if problem.is_covering or len(promising(problem, bound, best).home) > MOST_EXACT_LINKS / 5:
            best = search(best, least, budget.scaled(share), progress.part(0.3, 0.3 + 0.7 * share))
        budget = budget.scaled(1 - share)
        # In a few seconds, the search for a cover gains more than the exact model does.
        most_links = MOST_EXACT_LINKS / (5 if problem.is_covering and 0 < budget.seconds < 3 else 1)
        if not is_settled() and len((rest := promising(problem, bound, best)).home) <= most_links:
            budget = budget.scaled(0.5)
            seconds, nodes = (budget.seconds, 0) if budget.seconds else (math.inf, EXACT_NODES)
            found, exact_bound = solved(rest, best, seconds, nodes, progress)
            found = problem.at_nearest(found.is_open) if math.isinf(problem.capacity) else found
            best = min(found, best, key=problem.value_of)
            least = max(least, exact_bound)
        if not is_settled():
            best = search(best, least, budget, progress.part(0.3 + 0.7 * share, 1))
    value = problem.value_of(best)
    return Solved(best, value, value if is_settled() else rounded_up(problem, least))
