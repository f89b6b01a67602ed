"""Turn what the user asks into problems of `problem.py`, one after another."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
import pandas as pd

from ...base.progress import Progress
from ...routing.budget import Budget
from .annealing import Schedule
from .problem import NO_SITE, Choice, SiteProblem
from .solving import Solved, by_annealing, cheapest, improved, short_budget
from .specs import ExistingUse
from .town import Town
from .walks import Links, xy_of

WALK_TEMPERATURES = 0.05, 0.0005
"""In the walks of a mean site."""
TIE_SHARE = 1e-7
"""For a given number of sites, the driving only breaks ties."""
POLISH_SHARE = 0.25
MOST_POLISH_STEPS = 5000
"""For each site."""


class Chosen(NamedTuple):
    is_open: np.ndarray
    site_of: np.ndarray
    """For each of the town's homes."""
    sites_bound: float = math.nan
    gap_percent: float = math.nan
    walks_bound_m: float = math.nan
    """On the sum over the people whom a candidate can serve."""


@dataclass(frozen=True)
class Chooser:
    town: Town
    sites: pd.DataFrame
    """Today's and the candidates, with `is_today`."""
    links: Links

    @cached_property
    def is_servable(self) -> np.ndarray:
        homes = self.town.homes
        return (np.bincount(self.links.home, minlength=len(homes)) > 0) & (
            homes["load"].to_numpy() <= self.town.capacity
        )

    @cached_property
    def counting(self) -> SiteProblem:
        """The problem of the fewest sites."""
        is_fixed = self._is_today & (self.town.settings.existing_use != ExistingUse.MOVE)
        home, site, walk_m = self.links
        homes = self.town.homes["load"].to_numpy(dtype=float), np.full(len(self.town.homes), len(self.sites) + 1.0)
        sites = np.ones(len(self.sites)), is_fixed, xy_of(self.sites)
        return SiteProblem(home, site, 0 * walk_m, *homes, *sites, self.town.capacity).with_homes(self.is_servable)

    @cached_property
    def _walk_costs(self) -> np.ndarray:
        links = self.links.where(self.is_servable[self.links.home])
        return links.walk_m * self.town.homes["people"].to_numpy()[links.home]

    @property
    def _is_today(self) -> np.ndarray:
        return self.sites["is_today"].to_numpy(dtype=bool)

    @property
    def _rebates(self) -> np.ndarray:
        """By site, in sites: what is saved by not giving it up."""
        settings = self.town.settings
        return self._is_today * (settings.move_percent / 100 if settings.existing_use == ExistingUse.MOVE else 0.0)

    def count(self, budget: Budget | None, progress: Progress) -> Solved:
        found = cheapest(self.counting, budget, self.town.settings.seed, progress)
        # Where the sites cannot take every home, the value is no count.
        is_whole = (found.choice.site_of != NO_SITE).all()
        return found if is_whole else found._replace(bound=min(found.bound, found.choice.is_open.sum()))

    def fewest(self, budget: Budget, progress: Progress) -> Chosen:
        """Return the cheapest sites. Of equal choices it takes one with little driving, and then with short walks."""
        seed = self.town.settings.seed
        priced = replace(self.counting, prices=1 - self._rebates)
        searching = budget.scaled(1 - POLISH_SHARE)
        if self._rebates.any():
            sites_bound = self.count(None, progress.part(0, 0.15)).bound
            found = cheapest(priced, searching, seed, progress.part(0.15, 0.8))
        else:
            found = self.count(searching, progress.part(0, 0.8))
            sites_bound = found.bound
        problem = self._walking(self._driving(found.choice.is_open.sum()), priced.prices)
        schedule = self._schedule(problem, found.choice)
        count = int(found.choice.is_open.sum())
        steps = max(short_budget(problem, found.choice).iterations, count * min(20 * count, MOST_POLISH_STEPS))
        polishing = Budget(budget.seconds * POLISH_SHARE, budget.iterations or steps)
        choice = improved(problem, found.choice, schedule, polishing, seed, progress.part(0.8, 1))
        gap = found._replace(value=priced.value_of(choice)).gap_percent
        return self._in_town(choice)._replace(sites_bound=sites_bound, gap_percent=gap)

    def shortest(self, most_sites: int, budget: Budget, progress: Progress) -> Chosen:
        """Return so many sites with the shortest walks. If they are too few for all, they serve as many as they can."""
        seed = self.town.settings.seed
        counted = self.count(None, progress.part(0, 0.15))
        if counted.bound <= most_sites < counted.value:
            counted = self.count(budget.scaled(0.5), progress.part(0.15, 0.3))
        start = counted.choice
        if start.is_open.sum() > most_sites:
            start = self._most_homes(most_sites, budget.scaled(0.5), progress.part(0.3, 0.5))
        site_m = self._walks_m(start) / most_sites
        problem = self._walking(TIE_SHARE * self._driving(most_sites) - site_m * self._rebates, 0.0)
        problem = replace(problem, most_sites=most_sites)
        found = by_annealing(problem, start, self._schedule(problem, start), budget, seed, progress.part(0.5, 1))
        chosen = self._in_town(found.choice)._replace(sites_bound=counted.bound)
        if (found.choice.site_of == NO_SITE).any():
            return chosen
        walks_m = self._walks_m(found.choice)
        bound_m = walks_m - (found.value - found.bound)
        gap = Solved(found.choice, walks_m, bound_m).gap_percent
        return chosen._replace(gap_percent=gap, walks_bound_m=math.nan if self._rebates.any() else bound_m)

    def shared_out(
        self, budget: Budget | None, progress: Progress, earlier: np.ndarray | None = None, *, is_settled: bool = False
    ) -> Chosen:
        """Send the homes to the sites, which are all open.

        `earlier` has the sites that they had before a change. If nothing has changed, they keep those.
        """
        is_open = np.ones(len(self.sites), dtype=bool)
        problem = replace(self._walking(np.zeros(len(is_open)), 0.0), is_fixed=is_open)
        start = problem.at_nearest(is_open)
        if math.isfinite(problem.capacity) and len(problem.loads):
            start = Choice(is_open, np.full(len(problem.loads), NO_SITE, np.int32))
            schedule = self._schedule(problem, problem.at_nearest(is_open))
            seed = self.town.settings.seed
            if earlier is None:
                start = by_annealing(problem, start, schedule, budget, seed, progress).choice
            else:
                kept = problem.site == earlier[self.is_servable][problem.home]
                start.site_of[problem.home[kept]] = problem.site[kept]
                cold = schedule._replace(temperatures=(1e-9, 1e-9))
                steps = Budget(iterations=4 * len(problem.loads))
                start = start if is_settled else improved(problem, start, cold, steps, seed, progress)
        return self._in_town(start._replace(is_open=is_open))

    def _most_homes(self, most_sites: int, budget: Budget, progress: Progress) -> Choice:
        homes = len(self.counting.loads)
        problem = replace(self.counting, prices=np.zeros(len(self.sites)), losses=np.ones(homes), most_sites=most_sites)
        empty = Choice(problem.is_fixed, np.full(homes, NO_SITE, np.int32))
        schedule = Schedule((0.05 * homes / most_sites, 0.1), (1.0, 1.0))
        return by_annealing(problem, empty, schedule, budget, self.town.settings.seed, progress).choice

    def _driving(self, site_count: int) -> np.ndarray:
        """A metre that the truck drives counts as much as one that all people of a mean site walk."""
        return self.town.detours_m(self.sites) * self.town.homes["people"].sum() / site_count

    def _walking(self, prices: np.ndarray, first_prices: np.ndarray | float) -> SiteProblem:
        """Return the problem of the shortest walks. Serving every home comes before all, and then `first_prices`."""
        counting = self.counting
        longest = self._walk_costs[counting.by_home.first[1:] - 1]
        beyond_all = 1 + longest.sum() + np.abs(prices).sum()
        first = 100 * beyond_all * np.asarray(first_prices)
        losses = np.full(len(counting.loads), beyond_all + 10 * first.max())
        return replace(counting, cost=self._walk_costs, losses=losses, prices=prices + first)

    def _walks_m(self, choice: Choice) -> float:
        return float(self._walk_costs[self.counting.site == choice.site_of[self.counting.home]].sum())

    def _schedule(self, problem: SiteProblem, start: Choice) -> Schedule:
        count = max(start.is_open.sum(), 1)
        wanted = count if math.isinf(problem.most_sites) else problem.most_sites
        # With more sites, each has fewer homes and they walk less.
        site_m = self._walks_m(start) / wanted * math.sqrt(count / wanted) + 1e-9
        return Schedule((site_m * WALK_TEMPERATURES[0], site_m * WALK_TEMPERATURES[1]), (problem.losses[0],) * 2)

    def _in_town(self, choice: Choice) -> Chosen:
        if math.isinf(self.town.capacity):
            choice = self.counting.at_nearest(choice.is_open)
        site_of = np.full(len(self.town.homes), NO_SITE)
        site_of[self.is_servable] = choice.site_of
        return Chosen(choice.is_open, site_of)
