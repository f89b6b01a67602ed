"""Search for a cover by weighting the homes (Gao, Yao, Weise and Li, 2015).

The search keeps a set of sites that is just cheaper than the best cover so far. Each step opens the best site for a
home that has none, and closes the one that is missed least. A home gains weight for as long as it waits.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...base.jit.decorators import inlined, inner, kernel, make_ready
from ...base.jit.rng import below, new_random
from ...base.progress import Progress
from .problem import NO_SITE, ROUNDING, Lists, SiteProblem

STEPS_AT_ONCE = 2000
SAMPLED = 50
SITE = np.dtype([("score", "i8"), ("changed", "i8"), ("place", "i8"), ("price", "f8")])
"""`score` is the weight that it alone serves, or would newly serve. `place` is that in the list of the open ones."""
HOME = np.dtype([("weight", "i8"), ("sites", "i4"), ("site_sum", "i8"), ("place", "i4")], align=True)
"""With one open site, the sum of their numbers tells which."""
TALLY = np.dtype([("open", "i8"), ("waiting", "i8"), ("step", "i8"), ("price", "f8"), ("best", "f8")])


class Cover(NamedTuple):
    by_home: Lists
    by_site: Lists
    sites: np.ndarray
    homes: np.ndarray
    open: np.ndarray
    waiting: np.ndarray
    """These two are lists, as long as the tally says."""
    is_best: np.ndarray
    tally: np.ndarray
    random: np.ndarray


def weighted_cover(problem: SiteProblem, start: np.ndarray, steps: int, seed: int, progress: Progress) -> np.ndarray:
    """Return the open sites of the last of the cheapest covers that are found. No fixed site may have a link."""
    sites = np.zeros(len(problem.prices), SITE)
    sites["score"] = np.diff(problem.by_site.first)
    sites["place"] = NO_SITE
    sites["price"] = problem.prices
    homes = np.zeros(len(problem.loads), HOME)
    homes["weight"] = 1
    homes["place"] = range(len(homes))
    tally = np.array([(0, len(homes), 0, 0.0, np.inf)], TALLY)
    lists = np.zeros(len(sites), np.int64), np.arange(len(homes))
    is_best = np.zeros(len(sites), dtype=bool)
    cover = Cover(problem.by_home, problem.by_site, sites, homes, *lists, is_best, tally, new_random(seed))
    make_ready(progress, _search, cover, start, 0)
    while len(homes) and (np.isinf(tally["best"][0]) or tally["step"][0] < steps):
        progress.check()
        _search(cover, start if not tally["step"][0] else start[:0], min(STEPS_AT_ONCE, steps))
    return np.flatnonzero(is_best)


@inlined
def _add_to_scores(cover: Cover, home: int, weight: int) -> None:
    for link in range(cover.by_home.first[home], cover.by_home.first[home + 1]):
        cover.sites[cover.by_home.other[link]].score += weight


@inner
def _open(cover: Cover, site: int) -> None:
    tally = cover.tally[0]
    record = cover.sites[site]
    score = record.score
    for link in range(cover.by_site.first[site], cover.by_site.first[site + 1]):
        home = cover.homes[cover.by_site.other[link]]
        if home.sites == 0:
            _add_to_scores(cover, cover.by_site.other[link], -home.weight)
            tally.waiting -= 1
            cover.waiting[home.place] = cover.waiting[tally.waiting]
            cover.homes[cover.waiting[home.place]].place = home.place
        elif home.sites == 1:
            cover.sites[home.site_sum].score -= home.weight
        home.sites += 1
        home.site_sum += site
    record.score = score
    record.changed = tally.step
    record.place = tally.open
    cover.open[tally.open] = site
    tally.open += 1
    tally.price += record.price


@inner
def _close(cover: Cover, site: int) -> None:
    tally = cover.tally[0]
    record = cover.sites[site]
    score = record.score
    for link in range(cover.by_site.first[site], cover.by_site.first[site + 1]):
        home = cover.homes[cover.by_site.other[link]]
        home.sites -= 1
        home.site_sum -= site
        if home.sites == 0:
            _add_to_scores(cover, cover.by_site.other[link], home.weight)
            home.place = tally.waiting
            cover.waiting[tally.waiting] = cover.by_site.other[link]
            tally.waiting += 1
        elif home.sites == 1:
            cover.sites[home.site_sum].score += home.weight
    record.score = score
    record.changed = tally.step
    tally.open -= 1
    cover.open[record.place] = cover.open[tally.open]
    cover.sites[cover.open[record.place]].place = record.place
    record.place = NO_SITE
    tally.price -= record.price


@inlined
def _is_better(cover: Cover, site: int, rival: int, sign: int) -> bool:
    """Compare the scores for the price. Of equal sites, the one that has been left alone longer is better."""
    if rival == NO_SITE:
        return True
    one = cover.sites[site]
    other = cover.sites[rival]
    lead = sign * (one.score * other.price - other.score * one.price)
    return lead > 0 or (lead == 0 and one.changed < other.changed)


@inlined
def _best_to_open(cover: Cover, home: int) -> int:
    """The one that was closed last is taken only if there is no other."""
    best = NO_SITE
    for link in range(cover.by_home.first[home], cover.by_home.first[home + 1]):
        site = cover.by_home.other[link]
        if cover.sites[site].changed < cover.tally[0].step - 1 and _is_better(cover, site, best, 1):
            best = site
    return cover.by_home.other[cover.by_home.first[home]] if best == NO_SITE else best


@inlined
def _best_to_close(cover: Cover, opened: int) -> int:
    """Look at the sites that share homes with the one just opened, and at some others."""
    best = NO_SITE
    for link in range(cover.by_site.first[opened], cover.by_site.first[opened + 1]):
        home = cover.homes[cover.by_site.other[link]]
        if (
            home.sites == 2
            and cover.sites[opened].place != NO_SITE
            and _is_better(cover, home.site_sum - opened, best, -1)
        ):
            best = home.site_sum - opened
    for _ in range(SAMPLED):
        site = cover.open[below(cover.random, cover.tally[0].open)]
        if site != opened and _is_better(cover, site, best, -1):
            best = site
    return cover.open[0] if best == NO_SITE else best


@kernel
def _search(cover: Cover, start: np.ndarray, steps: int) -> None:
    """Open some sites, but never so many that no home waits, and then take the steps."""
    tally = cover.tally[0]
    for site in start:
        _open(cover, site)
        if not tally.waiting:
            _close(cover, site)
    for _ in range(steps):
        tally.step += 1
        opened = _best_to_open(cover, cover.waiting[below(cover.random, tally.waiting)])
        _open(cover, opened)
        while tally.open and (not tally.waiting or tally.price > tally.best - ROUNDING):
            if not tally.waiting and tally.price < tally.best - ROUNDING:
                tally.best = tally.price
                for site in range(len(cover.sites)):
                    cover.is_best[site] = cover.sites[site].place != NO_SITE
            _close(cover, _best_to_close(cover, opened))
        for place in range(tally.waiting if tally.best < np.inf else 0):
            cover.homes[cover.waiting[place]].weight += 1
            _add_to_scores(cover, cover.waiting[place], 1)
