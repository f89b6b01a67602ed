"""Turn pick-ups on the ground into a routing problem."""

from __future__ import annotations

from dataclasses import replace
from functools import partial

import numpy as np
import pandas as pd

from ..declarations.route_settings import Objective
from ..errors import InputError
from ..network.access_points import Spot
from ..network.shortest_paths import Navigator
from ..progress import Progress
from ..routing import regions
from ..routing.problem import UNREACHABLE, Problem, Tidiness
from .instance import Job
from .permits import permitted_types
from .service_area import Access, Ground
from .split_loads import split_into_parts
from .stretches import merge_into_stretches
from .tasks import Way, sites_of, tasks_and_ways
from .travel_matrix import Travel
from .unserved import refusals

MOST_TABLE_CELLS = 15_000**2
"""At 16 bytes a cell, 3.6 GB."""


def pickups_of(ground: Ground, stops: pd.DataFrame) -> pd.DataFrame:
    """Return one pick-up for each attached stop. `stop` is its row, and `share` how much of its loads it takes.

    Callers may narrow its `vehicle_types`, and set the `lane` and `group` that `merge_into_stretches` goes by.
    """
    stops = stops.assign(vehicle_types=pd.Series(permitted_types(ground, stops), stops.index, dtype=object))
    return stops[stops["reason"] == ""].rename_axis("stop").reset_index().assign(lane=0, group=0, share=1.0)


def build_job(ground: Ground, pickups: pd.DataFrame, progress: Progress, *, by_regions: bool = False) -> Job:
    """Return the job of serving some pick-ups. Its problem holds only the tasks that some vehicle can do.

    A caller that uses the problem only through `solve` and the evaluator may let a large one go by regions.
    """
    job = whole_job(ground, split_into_parts(ground, pickups), progress, by_regions=by_regions)
    refused = _refusals(job, progress)
    if any(job.problem.tasks[task].stops > 1 for task in refused):
        # Some stops of a refused stretch may be possible on their own.
        is_alone = job.pickups["stretch"].isin(refused)
        groups = job.pickups["group"].where(~is_alone, -1 - job.pickups.index.to_series())
        pickups = job.pickups.assign(group=groups)
        del job
        job = whole_job(ground, pickups, progress, by_regions=by_regions)
        refused = _refusals(job, progress)
    kept = [task for task in range(len(job.problem.tasks)) if task not in refused]
    stretch = job.pickups["stretch"]
    pickups = job.pickups.assign(
        task=stretch.map({old: new for new, old in enumerate(kept)}).fillna(-1).astype(int),
        reason=[refused[own][0] if own in refused else "" for own in stretch],
        detail=[refused[own][1] if own in refused else "" for own in stretch],
    )
    problem = replace(job.problem, tasks=tuple(job.problem.tasks[task] for task in kept))
    return replace(job, problem=problem, pickups=pickups)


def _refusals(job: Job, progress: Progress) -> dict[int, tuple[str, str]]:
    return progress.wait_for(lambda: refusals(job, range(len(job.problem.vehicle_types))))


def whole_job(ground: Ground, pickups: pd.DataFrame, progress: Progress, *, by_regions: bool = False) -> Job:
    """Return the job with a task for every stretch, whether or not a vehicle can do it."""
    pickups = progress.wait_for(partial(merge_into_stretches, ground, pickups))
    tasks, ways = progress.wait_for(partial(tasks_and_ways, ground, pickups))
    navigators = [
        Navigator(access.graph, [*access.facility_spots, *(_spot(access, way) for way in ways.values())], UNREACHABLE)
        for access in ground.accesses
    ]
    travel = Travel(navigators, len(ground.facilities), ways)
    cells = np.prod(travel.shape, dtype=float)
    if cells > MOST_TABLE_CELLS and not by_regions:
        raise InputError(
            f"The stops form {len(ways):,} runs along the streets, and this tool can take at most "
            f"{int((MOST_TABLE_CELLS / len(navigators)) ** 0.5):,}. Plan the town in parts, or use Plan routes."
        )
    is_whole = cells <= regions.MOST_CELLS or not by_regions
    cost, duration_s, distance_m = travel.whole(progress) if is_whole else travel.on_demand(progress)

    fleet, vehicles_first = ground.fleet, ground.settings.objective == Objective.VEHICLES
    tidiness = Tidiness(ground.settings.balance / 100, ground.settings.compactness / 100)
    problem = Problem(
        tasks,
        sites_of(ground),
        fleet.types,
        distance_m,
        duration_s,
        cost,
        fleet.pool_sizes,
        vehicles_first,
        tidiness=tidiness,
    )
    return Job(ground, problem, pickups, ways, tuple(navigators))


def _spot(access: Access, way: Way) -> Spot:
    if not access.is_usable[way.segment]:
        return Spot([], [])
    return Spot([(way.segment, way.start_m)], [(way.segment, way.end_m)])
