"""Search for sites by simulated annealing. Homes may be left out on the way, at a loss that rises as it cools."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from scipy.spatial import cKDTree

from ...base.jit.decorators import make_ready
from ...base.jit.rng import new_random
from ...base.progress import Progress
from ...routing.budget import Budget, Meter
from .moves import ARRIVAL, EARLIER, HOME, MOST_SITES_PASSED, TALLY, SiteArrays, Siting, anneal, complete
from .problem import NO_SITE, ROUNDING, Choice, SiteProblem

NEIGHBOURS = 8
MOST_STEPS_AT_ONCE = 5000
FEWEST_STAGES = 100
COLD_SHARE = 0.95
"""After this share of the steps, every home is served if it can be, and only gains are taken."""


class Schedule(NamedTuple):
    """Each pair is at the start and at the end, in the units of the problem's values."""

    temperatures: tuple[float, float]
    losses: tuple[float, float]
    """Of a mean home that is left out."""


def annealed(
    problem: SiteProblem, start: Choice, schedule: Schedule, budget: Budget, seed: int, progress: Progress
) -> Choice:
    """Return where the search ends, which may be worse than its start. The budget must limit the steps."""
    data = _arrays(problem)
    siting = _state(problem, start, seed)
    make_ready(progress, complete, data, siting)
    make_ready(progress, anneal, data, siting, 0, 0.0)
    siting.tally["pressure"] = 1.0
    progress.wait_for(lambda: complete(data, siting))
    meter = Meter(budget, progress.without_curves())
    steps = min(MOST_STEPS_AT_ONCE, 1 + budget.iterations // FEWEST_STAGES)
    mean_loss = problem.losses.mean()
    while (share := meter.spent / COLD_SHARE) < 1:
        temperature, loss = (first * (last / first) ** share for first, last in schedule)
        siting.tally["pressure"] = loss / mean_loss
        anneal(data, siting, steps, temperature)
        meter.count(steps)
    siting.tally["pressure"] = 1.0
    complete(data, siting)
    while meter.spent < 1:
        anneal(data, siting, steps, 0.0)
        meter.count(steps)
    site_of = siting.homes["site"].copy()
    is_used = np.isin(np.arange(len(problem.prices)), site_of)
    return Choice(siting.is_open & (is_used | problem.is_fixed | (problem.prices < 0)), site_of)


def _arrays(problem: SiteProblem) -> SiteArrays:
    linked = np.flatnonzero(np.diff(problem.by_site.first))
    ranks = np.arange(min(2, len(linked)), min(NEIGHBOURS + 1, len(linked)) + 1)
    neighbours = linked[cKDTree(problem.xy[linked]).query(problem.xy, ranks)[1]]
    limits = float(problem.capacity) * (1 + ROUNDING), float(problem.most_sites)
    return SiteArrays(problem.by_home, problem.by_site, problem.prices, problem.is_fixed, neighbours, *limits)


def _state(problem: SiteProblem, start: Choice, seed: int) -> Siting:
    homes = np.zeros(len(problem.loads), HOME)
    homes["site"] = start.site_of
    homes["load"] = problem.loads
    homes["loss"] = problem.losses
    in_use = problem.site == start.site_of[problem.home]
    homes["cost"][problem.home[in_use]] = problem.cost[in_use]
    is_served = start.site_of != NO_SITE
    taken = np.bincount(start.site_of[is_served], problem.loads[is_served], len(problem.prices)).astype(float)
    tally = np.zeros(1, TALLY)
    tally["open_count"] = start.is_open.sum()
    log = np.zeros((2 + MOST_SITES_PASSED) * (np.diff(problem.by_site.first).max() + 2), EARLIER)
    arrivals = np.zeros(len(problem.prices), ARRIVAL)
    return Siting(homes, start.is_open.copy(), taken, log, arrivals, tally, new_random(seed))
