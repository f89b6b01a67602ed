"""Even out today's days and remove their islands, with no more changes than the cap allows.

Customers change only across the border of two areas, so no new island arises. Each move takes, of the pairs of
neighbouring patterns, the one that most lowers the sum of the days' squared loads. Its customer is the one nearest to
where the new pattern lies today. What would be cut off from its area by that goes with it.
"""

from __future__ import annotations

import numpy as np

from ...base.progress import Progress
from .day_patterns import MASKS, VISIT_DAYS
from .neighbours import patches
from .week_instance import Group, Week

ISLAND_LOAD = 0.5
"""A part of an area that lies apart, and fills less of a vehicle than this at each visit, is an island."""
EVEN_ENOUGH = 0.03


class DayEvener:
    def __init__(
        self, week: Week, masks: np.ndarray, by_visit: np.ndarray, remoteness: np.ndarray, progress: Progress
    ) -> None:
        """`by_visit` is [customer, visit], and `remoteness` [customer, mask]."""
        self._week = week
        self._by_visit = by_visit
        self._remoteness = remoteness
        self._progress = progress
        self._days = list(week.service_area.weekdays)
        self.masks = masks.copy()

    def improve(self, most_changes: int) -> np.ndarray:
        """Islands may use half of the cap first, and then whatever the evening leaves."""
        for cap in ((self._changes(self.masks) + most_changes) // 2, most_changes):
            self._join_islands(cap)
            self._even_out(most_changes)
        return self.masks

    def _changes(self, masks: np.ndarray) -> int:
        customers = self._week.customers
        return int(customers.counted_points @ customers.changes(np.arange(len(masks)), masks))

    def _loads(self, masks: np.ndarray) -> np.ndarray:
        return np.bincount(VISIT_DAYS[masks].ravel(), self._by_visit.ravel(), 7)[self._days]

    def _moved(self, customers: np.ndarray, mask: int, cap: int) -> np.ndarray | None:
        masks = self.masks.copy()
        masks[customers] = mask
        is_allowed = self._week.customers.is_open[customers, mask].all() and self._changes(masks) <= cap
        return masks if is_allowed else None

    def _join_islands(self, cap: int) -> None:
        """The smallest go first. Each joins the neighbouring area that leaves the days most even."""
        for members, links in self._week.groups:
            patch = patches(links, self.masks[members])
            for island in np.argsort(np.bincount(patch, self._by_visit[members, 0]), kind="stable"):
                self._progress.check()
                labels = self.masks[members]
                now = patches(links, labels)
                loads = np.bincount(now, self._by_visit[members, 0])
                first = np.flatnonzero(patch == island)[0]
                inside = now == now[first]
                if loads[now[first]] >= min(ISLAND_LOAD, loads[now[labels == labels[first]]].max()):
                    continue
                around = set(labels[links[inside].indices].tolist()) - {labels[first]}
                options = [
                    moved for mask in sorted(around) if (moved := self._moved(members[inside], mask, cap)) is not None
                ]
                self.masks = min(options, key=lambda masks: (self._loads(masks) ** 2).sum(), default=self.masks)

    def _even_out(self, cap: int) -> None:
        is_barred = np.zeros(self._remoteness.shape, dtype=bool)
        while (loads := self._loads(self.masks)).min() < (1 - EVEN_ENOUGH) * loads.max():
            self._progress.check()
            offers = [
                (*best, group) for group in self._week.groups if (best := self._best_move(group, loads, is_barred))
            ]
            if not offers:
                return
            _, at, mask, group = max(offers, key=lambda offer: offer[0])
            moved = self._moved(group.members[self._with_dependants(group, at)], mask, cap)
            if moved is not None and (self._loads(moved) ** 2).sum() < (loads**2).sum():
                self.masks = moved
            else:
                is_barred[group.members[at], mask] = True

    def _best_move(self, group: Group, loads: np.ndarray, is_barred: np.ndarray) -> tuple[float, int, int] | None:
        """Return how steeply a move evens the days, its customer's place among the members, and its new pattern."""
        members, links = group
        labels = self.masks[members]
        is_open = self._week.customers.is_open[members] & ~is_barred[members]
        one, other = links.nonzero()
        # A pattern that has no area yet may begin one, with the customer nearest to where it is to lie.
        unused = np.setdiff1d(np.flatnonzero(is_open.any(axis=0)), labels)
        seeds = np.where(is_open[:, unused], self._remoteness[np.ix_(members, unused)], np.inf).argmin(axis=0)
        places = np.r_[one, seeds].astype(int)
        masks = np.r_[labels[other], unused].astype(int)
        on_days = (np.arange(MASKS)[:, None] >> np.array(self._days) & 1) @ loads
        slopes = np.where(is_open[places, masks], on_days[labels[places]] - on_days[masks], 0.0)
        if not len(slopes) or slopes.max() <= EVEN_ENOUGH / 4 * loads.max():
            return None
        steepest = np.flatnonzero(slopes == slopes.max())
        best = steepest[self._remoteness[members[places[steepest]], masks[steepest]].argmin()]
        return float(slopes[best]), int(places[best]), int(masks[best])

    def _with_dependants(self, group: Group, at: int) -> np.ndarray:
        """Tell which members go with one: all that hang on to the rest of its patch only through it."""
        labels = self.masks[group.members]
        patch = patches(group.links, labels)
        labels[at] = -1
        pieces = patches(group.links, labels)
        is_rest = (patch == patch[at]) & (labels > 0)
        largest = np.bincount(pieces[is_rest], minlength=1).argmax() if is_rest.any() else -1
        return (patch == patch[at]) & (pieces != largest)
