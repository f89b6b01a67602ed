"""Choose the days from estimates, for the routes to start from: as even areas, or as few changes to today's."""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np
from scipy.optimize import linear_sum_assignment
from scipy.sparse.csgraph import dijkstra

from ...base.progress import Progress
from ...routing.budget import Budget
from ..districts.graph import distances_in
from ..districts.medians import DistrictProblem, even_districts
from ..districts.one_centre import Clusters
from .customers import FULL_TRUCK, can_keep_days, daily_vehicles
from .day_patterns import MASKS, VISIT_DAYS
from .day_program import DayProgram, best_masks, least_peak
from .even_days import DayEvener
from .neighbours import TOLERANCE, connected_and_even
from .settings import DayAim
from .week_instance import Group, Week

EVENNESS_PRICE = 10.0
"""Of a vehicle's load out of balance, where carrying it right across the town costs 1."""
STRAYING_SHARE = 0.05
"""Carrying a vehicle's load right across the town to a new day costs this share of a vehicle."""
LACKING_FACTOR = 1e4


def vehicle_value(week: Week) -> float:
    """Return what one vehicle of the fleet costs in a week, whether it is driven or not. It is never nothing."""
    fixed_cost = max(row.trucks * row.fixed_cost for row in week.service_area.fleet.rows)
    return max(fixed_cost * len(week.service_area.weekdays), 1.0)


def keeps_today(week: Week) -> bool:
    """Tell whether today's days hold the plan back at all."""
    return bool(week.customers.today.any() and (week.settings.change_price or week.settings.most_changes < 100))


def evens_days(week: Week) -> bool:
    return keeps_today(week) and week.settings.day_aim == DayAim.EVEN


class DayChooser:
    """It draws the centres of the areas once, so that better estimates move only their borders."""

    def __init__(self, week: Week, budget: Budget, progress: Progress) -> None:
        self._week = week
        self._progress = progress
        self._pairs = pair_customers, masks = np.nonzero(week.customers.is_open)
        self._is_change = week.customers.changes(pair_customers, masks)
        self._changes = self._is_change * week.customers.counted_points[pair_customers]
        least = np.full(len(week.customers), np.inf)
        np.minimum.at(least, pair_customers, self._changes)
        self.least_changes = int(least.sum())
        has_today = week.demands["today"] > 0
        self.bound_changes = week.demands["stop_row"][has_today & ~can_keep_days(week.demands)].nunique()
        """The points that get more or fewer days than today, whatever the plan."""
        cap = math.floor(week.settings.most_changes / 100 * len(week.stops) + 1e-9)
        self.most_changes = max(cap - self.bound_changes, self.least_changes)
        self._remoteness = np.ones((len(week.customers), MASKS))
        """[customer, mask]: how far it lies from that pattern's area, as a share of the town's size."""
        for index in range(len(week.groups)):
            self._lay_out(index, budget.scaled(1 / len(week.groups)))

    def today(self) -> np.ndarray:
        """Return today's days, and for a customer that has none or cannot keep them those of its neighbours."""
        pair_customers, masks = self._pairs
        distances = self._remoteness.copy()
        for group in self._week.groups:
            self._measure_from_today(group, distances)
        order = np.lexsort((distances[self._pairs], self._is_change, pair_customers))
        return masks[order[np.unique(pair_customers[order], return_index=True)[1]]]

    def chosen(self, fills: np.ndarray) -> np.ndarray:
        """Return each customer's pattern, given what each call fills of a vehicle."""
        week, (pair_customers, masks) = self._week, self._pairs
        by_visit = visit_loads(week, fills)
        if evens_days(week):
            return DayEvener(week, self.today(), by_visit, self._remoteness, self._progress).improve(self.most_changes)
        loads = np.array(
            [(by_visit[pair_customers] * (VISIT_DAYS[masks] == day)).sum(axis=1) for day in week.service_area.weekdays]
        )
        straying = (by_visit.sum(axis=1)[pair_customers] + 1e-9) * self._remoteness[self._pairs]
        program = DayProgram(
            pair_customers, masks, straying, self._changes, loads, self.most_changes, 5 * EVENNESS_PRICE
        )
        if keeps_today(week):
            return self._with_few_changes(program)
        mean = by_visit.sum() / len(loads)
        even = replace(
            program, least_peak=mean * (1 + TOLERANCE), least=mean * (1 - TOLERANCE), idle_price=EVENNESS_PRICE
        )
        return self._connected(best_masks(even, self._progress), by_visit)

    def _with_few_changes(self, program: DayProgram) -> np.ndarray:
        """Change days only as far as that saves whole vehicles, or lets the fleet serve more."""
        week = self._week
        value = vehicle_value(self._week)
        is_kept = (week.customers.today[program.customers] > 0) & ~self._is_change
        prices = self._is_change * week.settings.change_price * week.customers.points[program.customers]
        program = replace(
            program,
            costs=prices + STRAYING_SHARE * value * program.costs * ~is_kept,
            peak_price=value / FULL_TRUCK,
            fleet=FULL_TRUCK * daily_vehicles(week.service_area),
            lacking_price=LACKING_FACTOR * (value + prices.max()),
        )
        peak = least_peak(program, self._progress)
        whole = peak if peak > program.fleet else FULL_TRUCK * math.ceil(peak / FULL_TRUCK - 1e-6)
        # Any excess costs a whole further vehicle.
        return best_masks(replace(program, least_peak=whole, peak_price=20 * program.peak_price), self._progress)

    def _lay_out(self, index: int, budget: Budget) -> None:
        """Divide a group into even districts, and match them with the patterns."""
        week, (members, links) = self._week, self._week.groups[index]
        customers = week.customers
        masks = np.flatnonzero(customers.is_open[members].any(axis=0))
        weights = visit_loads(week, week.calls["fill"].to_numpy()).sum(axis=1)[members] + 1e-9
        if keeps_today(week):
            masks = np.setdiff1d(masks, customers.today[members])
            # A new pattern is to relieve the busiest day.
            on_day = customers.today[members, None] >> np.arange(7) & 1
            weights = weights * (on_day[:, (weights @ on_day).argmax()] + 1e-6)
        distances = distances_in(links)
        if count := min(len(masks), len(members)):
            clusters = Clusters(np.arange(count), list(range(count)))
            if count < len(members):
                districts = DistrictProblem(links, distances, weights, weights, tolerance=2 * TOLERANCE)
                clusters = even_districts(districts, count, budget, week.settings.seed, self._progress).clusters
            for district, mask in self._matched(members, clusters, masks):
                self._remoteness[members, mask] = _as_shares(distances(clusters.centres[district]), self._size_m)
        if keeps_today(week):
            self._measure_from_today(week.groups[index], self._remoteness)

    @property
    def _size_m(self) -> float:
        return 2 * float(np.ptp(self._week.customers.positions, axis=0).sum()) + 1.0

    def _measure_from_today(self, group: Group, remoteness: np.ndarray) -> None:
        today = self._week.customers.today[group.members]
        for mask in np.flatnonzero(self._week.customers.is_open[group.members].any(axis=0)):
            if len(holders := np.flatnonzero(today & mask == mask)):
                remoteness[group.members, mask] = _as_shares(
                    dijkstra(group.links, indices=holders, min_only=True), self._size_m
                )

    def _matched(self, members: np.ndarray, clusters: Clusters, masks: np.ndarray) -> list[tuple[int, int]]:
        """Give each district the pattern that most of it allows, then that changes least, then clockwise from north."""
        customers = self._week.customers
        is_change = customers.changes(members[:, None], masks[None])
        misfits = customers.points[members, None] * (is_change + 100.0 * ~customers.is_open[np.ix_(members, masks)])
        costs = np.zeros((len(clusters.centres), len(masks)))
        np.add.at(costs, clusters.labels, misfits)
        east, north = (customers.positions[members[clusters.centres]] - customers.positions[members].mean(axis=0)).T
        turn = np.argsort(np.argsort(np.arctan2(east, north) % math.tau))
        costs += 1e-3 * np.abs(turn[:, None] * len(masks) / len(turn) - np.arange(len(masks)))
        return [(int(row), int(masks[column])) for row, column in zip(*linear_sum_assignment(costs), strict=True)]

    def _connected(self, masks: np.ndarray, by_visit: np.ndarray) -> np.ndarray:
        """Make each weekday of the customers with one visit a connected area, and even the days out again."""
        week, (members, links) = self._week, self._week.groups[0]
        if week.customers.visits[members[0]] > 1:
            return masks
        used, labels = np.unique(masks[members], return_inverse=True)
        others = np.setdiff1d(np.arange(len(masks)), members)
        bases = np.bincount(VISIT_DAYS[masks[others]].ravel(), by_visit[others].ravel(), 7)[VISIT_DAYS[used, 0]]
        is_open = week.customers.is_open[np.ix_(members, used)]
        loads = by_visit[members, 0] + 1e-9
        masks = masks.copy()
        masks[members] = used[
            connected_and_even(links, labels, is_open, loads, bases, week.settings.seed, self._progress)
        ]
        return masks


def visit_loads(week: Week, fills: np.ndarray) -> np.ndarray:
    """Return [customer, visit]: the vehicles that it fills in an average week."""
    loads = np.zeros((len(week.customers), 7))
    calls = week.calls
    every_weeks = np.array([stream.every_weeks for stream in week.streams])[calls["stream"]]
    np.add.at(loads, (calls["customer"], calls["visit"]), fills / every_weeks)
    return loads


def _as_shares(distances_m: np.ndarray, size_m: float) -> np.ndarray:
    return np.minimum(distances_m / size_m, 1.0)
