"""The choice of sites as the search, the bound and the exact model all see it.

    minimise    the prices of the open sites + the costs of the links in use + the losses of the homes left out
    subject to  each home uses at most one link, and that leads to an open site
                no site takes more than the capacity
                the fixed sites are open, and no more than `most_sites` in all

With free links and no capacity this is set covering (Toregas and others, 1971). With free sites it is the p-median.
"""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

NO_SITE = -1
ROUNDING = 1e-9


class Lists(NamedTuple):
    """The links of each home, or of each site, from the shortest walk on."""

    first: np.ndarray
    """Where each list begins, and then where the last one ends."""
    other: np.ndarray
    """The site or the home at the link's other end."""
    cost: np.ndarray


class Choice(NamedTuple):
    is_open: np.ndarray
    """By site."""
    site_of: np.ndarray
    """By home."""


@dataclass(frozen=True)
class SiteProblem:
    home: np.ndarray
    site: np.ndarray
    cost: np.ndarray
    """These three are by link, in the order of the homes and then of the walks."""
    loads: np.ndarray
    losses: np.ndarray
    """These two are by home."""
    prices: np.ndarray
    is_fixed: np.ndarray
    xy: np.ndarray
    """These three are by site."""
    capacity: float = math.inf
    most_sites: float = math.inf

    @cached_property
    def by_home(self) -> Lists:
        return Lists(_firsts(self.home, len(self.loads)), self.site.astype(np.int32), self.cost)

    @cached_property
    def by_site(self) -> Lists:
        order = np.lexsort((self.cost, self.site)) if self.cost.any() else np.argsort(self.site, kind="stable")
        return Lists(_firsts(self.site, len(self.prices)), self.home[order].astype(np.int32), self.cost[order])

    @property
    def is_covering(self) -> bool:
        """It matters only which sites a home can reach, and not which of them it uses."""
        return math.isinf(self.capacity) and not self.cost.any()

    @cached_property
    def has_whole_values(self) -> bool:
        return not any((figures % 1).any() for figures in (self.prices, self.losses, self.cost))

    def value_of(self, choice: Choice) -> float:
        in_use = self.site == choice.site_of[self.home]
        left = choice.site_of == NO_SITE
        return float(self.prices[choice.is_open].sum() + self.cost[in_use].sum() + self.losses[left].sum())

    def at_nearest(self, is_open: np.ndarray) -> Choice:
        """Send each home to its nearest open site, whatever the capacity."""
        site_of = np.full(len(self.loads), NO_SITE, np.int32)
        links = np.flatnonzero(is_open[self.site])
        homes, firsts = np.unique(self.home[links], return_index=True)
        site_of[homes] = self.site[links[firsts]]
        return Choice(is_open, site_of)

    def with_links(self, is_kept: np.ndarray) -> SiteProblem:
        return replace(self, home=self.home[is_kept], site=self.site[is_kept], cost=self.cost[is_kept])

    def with_homes(self, is_kept: np.ndarray) -> SiteProblem:
        rest = self.with_links(is_kept[self.home])
        numbers = (np.cumsum(is_kept) - 1).astype(np.int32)
        return replace(rest, home=numbers[rest.home], loads=self.loads[is_kept], losses=self.losses[is_kept])


def _firsts(owners: np.ndarray, count: int) -> np.ndarray:
    return np.r_[0, np.cumsum(np.bincount(owners, minlength=count))]
