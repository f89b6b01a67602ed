"""Improve a large cover region by region. The search by weights gains much more in many small areas than in one."""

from __future__ import annotations

from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import numpy as np

from ...base.progress import Progress
from ...routing.budget import Budget, Meter
from .bound import proves
from .problem import ROUNDING, SiteProblem
from .weighting import weighted_cover

REGION_SITES = 100
STEPS_PER_SITE = 300
REGIONS_AT_ONCE = 2
"""It is fixed, so that a limit on the steps gives the same sites on every computer."""


def improved_cover(
    problem: SiteProblem, is_open: np.ndarray, bound: float, budget: Budget, seed: int, progress: Progress
) -> np.ndarray:
    """Return the open sites of a cover of a reduced problem. It ends early if that meets the bound."""
    draw = np.random.default_rng(seed)
    meter = Meter(budget, progress.without_curves())
    with ThreadPoolExecutor(REGIONS_AT_ONCE) as pool:
        while meter.spent < 1 and not proves(problem, bound, problem.prices[is_open].sum()):
            movable = np.flatnonzero(is_open & ~problem.is_fixed)
            centres = problem.xy[draw.choice(movable, REGIONS_AT_ONCE)]
            regions = [movable[np.argsort(np.hypot(*(problem.xy[movable] - xy).T))[:REGION_SITES]] for xy in centres]
            searches = [
                pool.submit(_covered_anew, problem, is_open, region, int(draw.integers(2**31)), progress)
                for region in regions
            ]
            for region, search in zip(regions, searches, strict=True):
                tried = is_open.copy()
                tried[region] = False
                tried[search.result()] = True
                is_no_dearer = problem.prices[tried].sum() <= problem.prices[is_open].sum() + ROUNDING
                # Regions that meet may each have counted on a site of the other.
                if is_no_dearer and _are_served(problem, tried).all():
                    is_open = tried
            meter.count(STEPS_PER_SITE * sum(map(len, regions)))
    return is_open


def _are_served(problem: SiteProblem, is_open: np.ndarray) -> np.ndarray:
    return np.logical_or.reduceat(is_open[problem.site], problem.by_home.first[:-1])


def _covered_anew(
    problem: SiteProblem, is_open: np.ndarray, region: np.ndarray, seed: int, progress: Progress
) -> np.ndarray:
    stays = is_open.copy()
    stays[region] = False
    part = problem.with_homes(~_are_served(problem, stays))
    sites, numbers = np.unique(part.site, return_inverse=True)
    part = replace(part, site=numbers, prices=part.prices[sites], is_fixed=part.is_fixed[sites], xy=part.xy[sites])
    start = np.flatnonzero(is_open[sites])
    return sites[weighted_cover(part, start, STEPS_PER_SITE * len(region), seed, progress)]
