"""Cut a problem into smaller ones, with tables of their own."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from networkx.utils import UnionFind

from ..base.jit.threads import ROWS_PER_BATCH, in_batches
from ..base.progress import SILENT, Progress
from .problem import Matrix, Problem, Route, Task
from .regions import TASKS_PER_CACHE_LINE

MOST_RENUMBERED_CELLS = 5 * 6_500**2
"""Of all tables together, which is 0.85 GB. Renumbering copies those of cost and time, which may be the same."""


@dataclass(frozen=True)
class Part:
    problem: Problem
    places: list[int]
    """The whole problem's place for each of its own."""
    vehicle_types: list[int]
    """The same for its vehicle types."""

    def in_whole(self, route: Route) -> Route:
        return Route(self.vehicle_types[route.vehicle_type], tuple(self.places[place] for place in route.places))

    def from_whole(self, routes: Sequence[Route]) -> tuple[Route, ...]:
        index_of = {place: index for index, place in enumerate(self.places)}
        return tuple(
            Route(self.vehicle_types.index(route.vehicle_type), tuple(index_of[place] for place in route.places))
            for route in routes
        )


def independent_groups(problem: Problem) -> list[list[Task]]:
    """Group the tasks so that no two groups share a vehicle, as do shifts or districts."""
    if problem.coverage is not None or problem.periodic is not None:
        return [list(problem.tasks)] if problem.tasks else []
    linked = UnionFind()
    for index, vehicle_type in enumerate(problem.vehicle_types):
        if problem.pool_sizes[vehicle_type.pool] < math.inf:
            linked.union(index, ("pool", vehicle_type.pool))
    for types in {problem.types_of(task) for task in problem.tasks}:
        linked.union(*types)
    groups: dict[object, list[Task]] = {}
    for task in problem.tasks:
        groups.setdefault(linked[min(problem.types_of(task), default=-1)], []).append(task)
    return list(groups.values())


def part_of(problem: Problem, tasks: Sequence[Task], progress: Progress = SILENT) -> Part:
    """Return the problem of some tasks alone. Several may have the same places, and then get one each."""
    types = sorted(set().union(*{problem.types_of(task) for task in tasks})) or [0]
    vehicle_types = [problem.vehicle_types[index] for index in types]
    places = sorted({vehicle_type.depot for vehicle_type in vehicle_types} | set(problem.site_at))
    facility = {place: index for index, place in enumerate(places)}
    profiles = sorted({k.profile for k in vehicle_types})

    def renumbered(allowed: frozenset[int] | None) -> frozenset[int] | None:
        return None if allowed is None else frozenset(new for new, old in enumerate(types) if old in allowed)

    own_tasks = []
    for task in tasks:
        own_places = tuple(range(len(places), len(places) + len(task.places)))
        own_tasks.append(replace(task, places=own_places, vehicle_types=renumbered(task.vehicle_types)))
        places += task.places
    cost, duration_s, distance_m = _cut_tables(problem, profiles, places, progress)
    smaller = replace(
        problem,
        tasks=tuple(own_tasks),
        sites=tuple(
            replace(s, place=facility[s.place], vehicle_types=renumbered(s.vehicle_types)) for s in problem.sites
        ),
        vehicle_types=tuple(
            replace(k, depot=facility[k.depot], profile=profiles.index(k.profile)) for k in vehicle_types
        ),
        cost=cost,
        duration_s=duration_s,
        distance_m=distance_m,
    )
    return Part(smaller, places, types)


def in_nearness_order(problem: Problem, progress: Progress) -> Part:
    """Return the same problem, renumbered so that the costs among near tasks lie together in memory.

    A search reads little else, and then finds them in the processor's cache. It needs no distances.
    """
    searched = {id(problem.cost), id(problem.duration_s)}
    tables = len(searched) + len({*searched, id(problem.distance_m)})
    if problem.is_in_nearness_order or tables * problem.cost.between.size > MOST_RENUMBERED_CELLS:
        return Part(problem, list(range(problem.place_count)), list(range(len(problem.vehicle_types))))
    cost = problem.cost.between[0]
    firsts = np.array([task.places[0] for task in problem.tasks])

    def halved(members: np.ndarray) -> list[np.ndarray]:
        if len(members) <= TASKS_PER_CACHE_LINE:
            return [members]
        places = firsts[members]
        pole = places[cost[places[0], places].argmax()]
        other_pole = places[cost[pole, places].argmax()]
        ranked = members[np.argsort(cost[pole, places] - cost[other_pole, places], kind="stable")]
        return halved(ranked[: len(members) // 2]) + halved(ranked[len(members) // 2 :])

    order = np.concatenate(halved(np.arange(len(firsts))))
    if coverage := problem.coverage:
        coverage = replace(coverage, groups=coverage.groups[:, order], first_shifts=coverage.first_shifts[order])
    tasks = [problem.tasks[task] for task in order]
    return part_of(replace(problem, coverage=coverage, distance_m=problem.cost), tasks, progress)


def _cut(between: np.ndarray, profiles: list[int], places: np.ndarray, progress: Progress) -> np.ndarray:
    cut = np.empty((len(profiles), len(places), len(places)), between.dtype)

    def copy_rows(rows: slice) -> None:
        for profile_rows, profile in zip(cut, profiles, strict=True):
            between[profile, places[rows]].take(places, axis=1, out=profile_rows[rows], mode="clip")

    in_batches(copy_rows, len(places), ROWS_PER_BATCH, progress)
    return cut


def _cut_tables(problem: Problem, profiles: list[int], places: list[int], progress: Progress) -> list[Matrix]:
    tables = problem.cost, problem.duration_s, problem.distance_m
    if problem.is_whole:
        distinct = {id(table): table.between for table in tables}
        cut = {key: _cut(between, profiles, np.array(places), progress.part(0, 0)) for key, between in distinct.items()}
        betweens = [cut[id(table)] for table in tables]
    elif problem.distance_m is problem.cost:
        cost, duration_s = problem.cost.between.source.cut(profiles, places, 2, progress)
        betweens = [cost, duration_s, cost]
    else:
        betweens = problem.cost.between.source.cut(profiles, places, 3, progress)
    return [
        Matrix(between, table.within[np.ix_(profiles, places)]) for between, table in zip(betweens, tables, strict=True)
    ]
