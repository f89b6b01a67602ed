"""A value that no choice of sites is below, by Lagrangian relaxation (Beasley, 1993).

Each home offers a payment for being served, in place of the rule that it has one site. Every site then takes the homes
that pay more than their links cost, as far as it has room, and the sites that gain most are opened. Any offers give a
bound. They are improved by the volume algorithm (Barahona and Anbil, 2000).
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from ...base.jit.decorators import inlined, kernel, make_ready
from ...base.progress import Progress
from .problem import Lists, SiteProblem

FIRST_STEP, LEAST_STEP, MOST_STEP = 0.1, 1e-4, 2.0
ROUNDS_PER_PATIENCE = 80
"""The more rounds there are, the more slowly the step shrinks and the direction turns."""
TOLERANCE = 1e-7
BID = np.dtype([("gain", "f8"), ("load", "f8"), ("home", "i8")])


class Bound(NamedTuple):
    value: float
    offers: np.ndarray
    """By home."""
    extras: np.ndarray
    """By site: what opening it would add to the bound."""


def proves(problem: SiteProblem, bound: float, value: float) -> bool:
    return rounded_up(problem, bound) >= value - TOLERANCE * abs(value)


def rounded_up(problem: SiteProblem, bound: float) -> float:
    return math.ceil(bound - TOLERANCE * abs(bound) - TOLERANCE) if problem.has_whole_values else bound


def lower_bound(problem: SiteProblem, known: float, rounds: int, progress: Progress) -> Bound:
    """`known` is the value of some choice. It ends early when that is proven the best."""
    best, excess = _relaxed(problem, _first_offers(problem), progress)
    direction = excess
    step = FIRST_STEP
    fruitless = 0
    patience = max(10, rounds // ROUNDS_PER_PATIENCE)
    new_share = 0.6 / patience
    for done in range(rounds):
        progress.reach(done / rounds)
        if proves(problem, best.value, known) or step < LEAST_STEP or not direction.any():
            break
        is_stuck = np.where(direction < 0, best.offers <= 0, best.offers >= problem.losses)
        moving = np.where(is_stuck, 0.0, direction)
        length = step * (known - best.value) / (moving @ moving or 1.0)
        tried, excess = _relaxed(problem, np.clip(best.offers + length * moving, 0, problem.losses), progress)
        if tried.value > best.value:
            step = min(step * 1.1, MOST_STEP) if excess @ direction >= 0 else step
            best = tried
            fruitless = 0
        elif (fruitless := fruitless + 1) % patience == 0:
            step *= 0.66
        direction = new_share * excess + (1 - new_share) * direction
    return best


def _first_offers(problem: SiteProblem) -> np.ndarray:
    """Each home offers its shortest walk, and its share of the price of the site that can take most."""
    loads = problem.loads + 1e-9
    takes = np.minimum(np.bincount(problem.site, loads[problem.home], len(problem.prices)), problem.capacity)
    prices = np.where(problem.is_fixed, 0.0, np.maximum(problem.prices, 0.0))
    shares = problem.cost + prices[problem.site] * loads[problem.home] / takes[problem.site]
    return np.minimum(np.minimum.reduceat(shares, problem.by_home.first[:-1]), problem.losses)


def _relaxed(problem: SiteProblem, offers: np.ndarray, progress: Progress) -> tuple[Bound, np.ndarray]:
    """Return the bound of some offers, and for each home 1 less the number of times that it is then served."""
    sites = np.arange(len(problem.prices))
    gains = np.zeros(len(sites))
    served = np.zeros(len(offers))
    bids = np.zeros(np.diff(problem.by_site.first).max(), BID)
    town = problem.by_site, problem.loads, float(problem.capacity), offers, bids
    make_ready(progress, _take_homes, *town, sites, gains, served)
    _take_homes(*town, sites, gains, served[:0])
    values = problem.prices - gains
    paying = np.flatnonzero((values < 0) & ~problem.is_fixed)
    threshold = 0.0
    if len(paying) >= (room := problem.most_sites - problem.is_fixed.sum()):
        paying = paying[np.argsort(values[paying])[: int(room)]]
        threshold = values[paying].max(initial=-np.inf)
    chosen = np.r_[paying, np.flatnonzero(problem.is_fixed)]
    _take_homes(*town, chosen, gains, served)
    extras = np.where(problem.is_fixed, 0.0, np.maximum(values - threshold, 0.0))
    return Bound(float(offers.sum() + values[chosen].sum()), offers, extras), 1 - served


@inlined
def _swap(bids: np.ndarray, one: int, other: int) -> None:
    bids[one].gain, bids[other].gain = bids[other].gain, bids[one].gain
    bids[one].load, bids[other].load = bids[other].load, bids[one].load
    bids[one].home, bids[other].home = bids[other].home, bids[one].home


@inlined
def _best_bids(bids: np.ndarray, count: int, room: float) -> tuple[int, float]:
    """Bring the bids that gain most for their load to the front. Return how many fit whole, and the room then left."""
    low = 0
    high = count
    while low < high:
        _swap(bids, (low + high) // 2, high - 1)
        pivot = bids[high - 1]
        better = low
        load = 0.0
        for at in range(low, high - 1):
            lead = bids[at].gain * pivot.load - pivot.gain * bids[at].load
            # Equal bids go to either side in turn, or many of them would make this slow.
            if lead > 0 or (lead == 0 and at % 2):
                load += bids[at].load
                _swap(bids, at, better)
                better += 1
        _swap(bids, better, high - 1)
        if load > room:
            high = better
        elif load + bids[better].load > room:
            return better, room - load
        else:
            room -= load + bids[better].load
            low = better + 1
    return low, 0.0


@kernel
def _take_homes(
    by_site: Lists,
    loads: np.ndarray,
    capacity: float,
    offers: np.ndarray,
    bids: np.ndarray,
    sites: np.ndarray,
    gains: np.ndarray,
    served: np.ndarray,
) -> None:
    """Work out what each of some sites gains, if it may take a part of a home. `served` may be empty."""
    for site in sites:
        gain = 0.0
        if capacity == math.inf and not len(served):
            for link in range(by_site.first[site], by_site.first[site + 1]):
                gain += max(offers[by_site.other[link]] - by_site.cost[link], 0.0)
            gains[site] = gain
            continue
        count = 0
        load = 0.0
        for link in range(by_site.first[site], by_site.first[site + 1]):
            home = by_site.other[link]
            if offers[home] > by_site.cost[link]:
                bids[count].gain = offers[home] - by_site.cost[link]
                bids[count].load = loads[home]
                bids[count].home = home
                load += loads[home]
                count += 1
        whole, room = (count, 0.0) if load <= capacity else _best_bids(bids, count, capacity)
        for at in range(whole + (room > 0)):
            share = 1.0 if at < whole else room / bids[at].load
            gain += share * bids[at].gain
            if len(served):
                served[bids[at].home] += share
        gains[site] = gain
