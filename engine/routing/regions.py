"""Cut the tasks of a problem that is too large for one table into regions. A region is an array of task numbers."""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np

from .problem import Problem

MOST_CELLS = 8_000**2
"""Of one table over all profiles. The search holds two such tables, at 4 bytes a cell: 0.5 GB."""
TASKS_PER_CACHE_LINE = 16


def nearest_depots(problem: Problem, tasks: np.ndarray) -> np.ndarray:
    firsts = np.array([problem.tasks[task].places[0] for task in tasks], dtype=int)
    homes = sorted({(vehicle_type.profile, vehicle_type.depot) for vehicle_type in problem.vehicle_types})
    return np.array([depot for _, depot in homes])[
        np.argmin([problem.cost.between[(*home, firsts)] for home in homes], axis=0)
    ]


def pool_shares(problem: Problem, region: np.ndarray, waiting: np.ndarray) -> np.ndarray:
    """Return a region's share of each pool: its share of the waiting tasks that lie nearest to that pool's depots."""
    here = nearest_depots(problem, region)
    everywhere = nearest_depots(problem, waiting)
    shares = np.ones(len(problem.pool_sizes))
    for pool in range(len(shares)):
        depots = [vehicle_type.depot for vehicle_type in problem.vehicle_types if vehicle_type.pool == pool]
        near = np.isin(everywhere, depots).sum()
        shares[pool] = np.isin(here, depots).sum() / near if near else len(region) / len(waiting)
    return shares


def regions_of(problem: Problem, tasks: np.ndarray) -> list[np.ndarray]:
    """Return regions whose tables are small enough. The stops around one depot stay together while they fit."""
    if problem.is_whole:
        return [tasks]
    depot, (positions, sizes), most = nearest_depots(problem, tasks), _laid_out(problem, tasks), _most_places(problem)

    def split(members: np.ndarray) -> list[np.ndarray]:
        if (count := math.ceil(sizes[members].sum() / most)) == 1:
            return [members]
        xy, (depots, group) = positions[members], np.unique(depot[members], return_inverse=True)
        if len(depots) > 1:
            xy = np.array([xy[group == index].mean(axis=0) for index in range(len(depots))])[group]
        order = np.lexsort((group, _along_main_axis(xy)))
        cuts = np.flatnonzero(np.diff(group[order])) if len(depots) > 1 else np.arange(len(members) - 1)
        shares = sizes[members[order]].cumsum() / sizes[members].sum()
        cut = 1 + cuts[np.abs(shares[cuts] - count // 2 / count).argmin()]
        return split(members[order[:cut]]) + split(members[order[cut:]])

    return [tasks[np.sort(members)] for members in split(np.arange(len(tasks)))]


def regions_across(problem: Problem, bundles: Sequence[np.ndarray], turn: int) -> list[list[int]]:
    """Group some bundles of tasks, such as routes. Turns differ in their number and angles, so no border lasts."""
    laid_out = [_laid_out(problem, bundle) for bundle in bundles]
    middles = np.array([xy.mean(axis=0) for xy, _ in laid_out])
    sizes = np.array([sizes.sum() for _, sizes in laid_out])

    def split(members: np.ndarray, count: int) -> list[list[int]]:
        if count == 1 or len(members) == 1:
            return [members.tolist()]
        members = members[np.argsort(_along_main_axis(middles[members], (turn - 1) * math.pi / 3), kind="stable")]
        shares = sizes[members].cumsum() / sizes[members].sum()
        cut = 1 + np.abs(shares[:-1] - count // 2 / count).argmin()
        return split(members[:cut], count // 2) + split(members[cut:], count - count // 2)

    count = math.ceil(sizes.sum() / _most_places(problem))
    return split(np.arange(len(bundles)), count + (count > 1 and turn % 2))


def in_plane_order(problem: Problem, tasks: np.ndarray) -> np.ndarray:
    """Return some tasks so that near ones follow each other."""
    positions = _laid_out(problem, tasks)[0]

    def halved(members: np.ndarray) -> list[np.ndarray]:
        if len(members) <= TASKS_PER_CACHE_LINE:
            return [members]
        xy = positions[members]
        ranked = members[np.argsort(xy[:, np.ptp(xy, axis=0).argmax()], kind="stable")]
        return halved(ranked[: len(members) // 2]) + halved(ranked[len(members) // 2 :])

    return tasks[np.concatenate(halved(np.arange(len(tasks))))]


def _laid_out(problem: Problem, tasks: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Return the positions of some tasks, and how many places each has."""
    chosen = [problem.tasks[task] for task in tasks]
    return np.array([task.position for task in chosen]), np.array([len(task.places) for task in chosen])


def _most_places(problem: Problem) -> float:
    facilities = len({vehicle_type.depot for vehicle_type in problem.vehicle_types}) + len(problem.sites)
    return max(math.sqrt(MOST_CELLS / problem.cost.between.shape[0]) - facilities, 2)


def _along_main_axis(xy: np.ndarray, turned_by: float = 0.0) -> np.ndarray:
    east, north = np.linalg.eigh(np.cov(xy.T))[1][:, -1]
    angle = math.atan2(north, east) + turned_by
    return xy @ [math.cos(angle), math.sin(angle)]
