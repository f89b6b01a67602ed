"""Search a problem region by region, each with tables that are worked out for it and then dropped.

The first pass cuts the town by position. Later passes go on from its routes, in regions that are whole routes and are
drawn differently each time. So a route can take over stops from beyond any border.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from ..base.progress import Progress
from .budget import Budget
from .problem import Coverage, Plan, Problem, Route
from .regions import in_plane_order, pool_shares, regions_across, regions_of
from .subproblems import part_of

Search = Callable[[Problem, Budget, Progress, Plan | None], Plan]
"""Its last argument is the plan to go on from."""
FIRST_SHARE = 0.5
LATER_PASSES = 2
TABLES_SHARE = 0.1


class RegionSearch:
    def __init__(self, problem: Problem, search: Search, start: Plan | None) -> None:
        self._problem = problem
        self._search = search
        self._has_start = start is not None
        self._routes = list(start.routes if start else ())
        self._iterations = 0
        self._shifts = problem.coverage.first_shifts.copy() if problem.coverage else np.zeros(0, int)

    def run(self, budget: Budget, progress: Progress, *, can_resume: bool) -> Plan:
        """Only a method that can go on from a plan gets the later passes."""
        regions = regions_of(self._problem, np.arange(len(self._problem.tasks)))
        passes = LATER_PASSES if can_resume and len(regions) > 1 else int(self._has_start)
        done = 0.0 if self._has_start else FIRST_SHARE if passes else 1.0
        if done:
            self._first_pass(regions, budget.scaled(done), progress.part(0, done))
        ends = np.linspace(done, 1, passes + 1)
        for turn in range(1, passes + 1):
            self._later_pass(turn, budget.scaled((1 - done) / passes), progress.part(ends[turn - 1], ends[turn]))
        return Plan(tuple(self._routes), self._iterations)

    def _first_pass(self, regions: list[np.ndarray], budget: Budget, progress: Progress) -> None:
        """Plan each region with its share of the vehicles. The tasks that are left over get a second chance."""
        problem = self._problem
        count = len(self._problem.tasks)
        for index, region in enumerate(regions):
            waiting = np.concatenate(regions[index:])
            free = self._free_vehicles()
            start = 1 - len(waiting) / count
            # A pool without a limit stays so.
            sizes = np.ceil(free * np.where(np.isinf(free), 1, pool_shares(problem, region, waiting)))
            self._plan(region, (), sizes, budget, progress.part(start, start + len(region) / count))
        left = self._unrouted()
        left = left[~problem.is_spare[left]]
        for region in regions_of(problem, left) if len(left) and len(regions) > 1 else ():
            if (free := self._free_vehicles()).any():
                self._plan(region, (), free, budget, progress.part(1, 1))

    def _later_pass(self, turn: int, budget: Budget, progress: Progress) -> None:
        routes = list(self._routes)
        done = 0
        count = len(self._problem.tasks)
        bundles = [*map(self._tasks_of, routes), *self._unrouted()[:, None]]
        for members in regions_across(self._problem, bundles, turn):
            region = np.concatenate([bundles[member] for member in members])
            member_routes = [routes[member] for member in members if member < len(routes)]
            self._routes = [route for route in self._routes if route not in member_routes]
            share = progress.part(done / count, (done + len(region)) / count)
            self._plan(region, member_routes, self._free_vehicles(), budget, share)
            done += len(region)

    def _plan(
        self, region: np.ndarray, routes: Sequence[Route], pool_sizes: np.ndarray, budget: Budget, progress: Progress
    ) -> None:
        """Add the routes of one region, which gets its share of a pass's budget."""
        whole = self._problem
        region = region if whole.is_whole else in_plane_order(whole, region)
        coverage = whole.coverage and self._coverage_in(whole.coverage, region)
        # No search reads the distances, and their memory is needed.
        part = part_of(
            replace(whole, pool_sizes=tuple(pool_sizes), coverage=coverage, distance_m=whole.cost),
            [whole.tasks[task] for task in region],
            progress.part(0, TABLES_SHARE),
        )
        if not whole.is_whole:
            part = replace(part, problem=replace(part.problem, is_in_nearness_order=True))
        start = Plan(part.from_whole(routes)) if routes else None
        share = budget.scaled(len(region) / len(whole.tasks))
        plan = self._search(part.problem, share, progress.part(TABLES_SHARE, 1), start)
        found = list(map(part.in_whole, plan.routes))
        self._routes += found
        self._iterations += plan.iterations
        if coverage is not None:
            self._shifts[region[whole.is_spare[region]]] = -1
            for route in found:
                shift = whole.vehicle_types[route.vehicle_type].shift
                self._shifts[self._tasks_of(route)] = coverage.shifts.index(shift)

    def _coverage_in(self, coverage: Coverage, region: np.ndarray) -> Coverage:
        """Return the rule for a region, while all other tasks keep their shifts."""
        is_outside = self._shifts[:, None] == np.arange(len(coverage.shifts))
        is_outside[region] = False
        is_given = coverage.groups @ is_outside.astype(np.int32) > 0
        groups = coverage.groups[:, region]
        is_open = ~is_given.all(axis=1) & (groups.getnnz(axis=1) > 0)
        return Coverage(coverage.shifts, groups[is_open], self._shifts[region], is_given[is_open])

    def _tasks_of(self, route: Route) -> np.ndarray:
        task_at = self._problem.task_at
        return np.array([task_at[place] for place in route.places if place in task_at], dtype=int)

    def _unrouted(self) -> np.ndarray:
        routed = [task for route in self._routes for task in self._tasks_of(route)]
        return np.setdiff1d(np.arange(len(self._problem.tasks)), routed)

    def _free_vehicles(self) -> np.ndarray:
        pools = [self._problem.vehicle_types[route.vehicle_type].pool for route in self._routes]
        sizes = np.array(self._problem.pool_sizes, dtype=float)
        return sizes - np.bincount(np.array(pools, dtype=int), minlength=len(sizes))
