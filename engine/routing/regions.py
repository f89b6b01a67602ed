"""Cut the tasks of a problem that is too large for one table into regions."""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np

from .problem import Problem, Task

MOST_CELLS = 8_000**2
"""Of one table over all profiles. The search holds four such tables, at 4 bytes a cell: 1 GB."""


def nearest_depots(problem: Problem, tasks: Sequence[Task]) -> np.ndarray:
    firsts = np.array([task.places[0] for task in tasks], dtype=int)
    homes = sorted({(vehicle_type.profile, vehicle_type.depot) for vehicle_type in problem.vehicle_types})
    return np.array([depot for _, depot in homes])[
        np.argmin([problem.cost.between[(*own, firsts)] for own in homes], axis=0)
    ]


def pool_shares(problem: Problem, region: Sequence[Task], waiting: Sequence[Task]) -> np.ndarray:
    """Return a region's share of each pool: its share of the waiting tasks that lie nearest to that pool's depots."""
    here, everywhere = nearest_depots(problem, region), nearest_depots(problem, waiting)
    shares = np.ones(len(problem.pool_sizes))
    for pool in range(len(shares)):
        depots = [vehicle_type.depot for vehicle_type in problem.vehicle_types if vehicle_type.pool == pool]
        near = np.isin(everywhere, depots).sum()
        shares[pool] = np.isin(here, depots).sum() / near if near else len(region) / len(waiting)
    return shares


def regions_of(problem: Problem, tasks: Sequence[Task]) -> list[list[Task]]:
    """Return regions whose tables are small enough. The stops around one depot stay together while they fit."""
    if problem.is_whole:
        return [list(tasks)]
    depot = nearest_depots(problem, tasks)
    positions, sizes = np.array([task.position for task in tasks]), np.array([len(task.places) for task in tasks])
    facilities = len({vehicle_type.depot for vehicle_type in problem.vehicle_types}) + len(problem.sites)
    most = max(math.sqrt(MOST_CELLS / problem.cost.between.shape[0]) - facilities, 2)

    def split(members: np.ndarray) -> list[np.ndarray]:
        if (count := math.ceil(sizes[members].sum() / most)) == 1:
            return [members]
        xy, (depots, group) = positions[members], np.unique(depot[members], return_inverse=True)
        if len(depots) > 1:
            xy = np.array([xy[group == index].mean(axis=0) for index in range(len(depots))])[group]
        order = np.lexsort((group, xy @ np.linalg.eigh(np.cov(xy.T))[1][:, -1]))
        cuts = np.flatnonzero(np.diff(group[order])) if len(depots) > 1 else np.arange(len(members) - 1)
        shares = sizes[members[order]].cumsum() / sizes[members].sum()
        cut = 1 + cuts[np.abs(shares[cuts] - count // 2 / count).argmin()]
        return split(members[order[:cut]]) + split(members[order[cut:]])

    return [[tasks[index] for index in np.sort(own)] for own in split(np.arange(len(tasks)))]
