"""Turn pick-ups in a service area into a routing problem."""

from __future__ import annotations

from dataclasses import replace
from enum import Enum, auto
from functools import partial

import numpy as np
import pandas as pd

from ..base.declarations.route_settings import CompactAreas, Objective
from ..base.errors import InputError
from ..base.progress import Progress
from ..base.translating import tr
from ..routing import regions
from ..routing.problem import UNREACHABLE, Problem, Tidiness
from ..streets.network.access_points import Spot
from ..streets.network.shortest_paths import PathFinder
from .instance import Instance
from .service_area import Access, ServiceArea
from .split_loads import split_into_parts
from .stretches import merge_into_stretches
from .tasks import ServiceArc, sites_of, tasks_and_arcs
from .travel_matrix import TravelMatrix
from .unserved import refusals

MOST_TABLE_CELLS = 15_000**2
"""At 12 bytes a cell, 2.7 GB."""


class TravelKept(Enum):
    """How much of the travel between its places a problem holds."""

    WHOLE = auto()
    OFTEN = auto()
    """All of it, unless that is more than a region's. For a caller that searches parts of it again and again."""
    ONCE = auto()
    """All of it in a small town. Otherwise the search works out its own tables, which saves half the memory."""
    FACILITIES = auto()
    """Only that from and to the facilities."""


USUAL_TABLES = 3
"""How often the travel from each place is worked out for a caller that searches again and again."""
_KEPT_SHARES = {TravelKept.OFTEN: 1.0, TravelKept.ONCE: 0.25, TravelKept.FACILITIES: 0.0}


def build_instance(
    service_area: ServiceArea, pickups: pd.DataFrame, progress: Progress, *, table: TravelKept = TravelKept.ONCE
) -> Instance:
    """Return the instance of serving some pick-ups. Its problem holds only the tasks that some vehicle can do."""
    instance = unfiltered_instance(service_area, split_into_parts(service_area, pickups), progress, table=table)
    refused = _refusals(instance, progress)
    if any(instance.problem.tasks[task].stops > 1 for task in refused):
        # Some stops of a refused stretch may be possible on their own.
        is_alone = instance.pickups["stretch"].isin(refused)
        groups = instance.pickups["merge_group"].where(~is_alone, -1 - instance.pickups.index.to_series())
        pickups = instance.pickups.assign(merge_group=groups)
        del instance
        instance = unfiltered_instance(service_area, pickups, progress, table=table)
        refused = _refusals(instance, progress)
    kept = [task for task in range(len(instance.problem.tasks)) if task not in refused]
    stretch = instance.pickups["stretch"]
    pickups = instance.pickups.assign(
        task=stretch.map({old: new for new, old in enumerate(kept)}).fillna(-1).astype(int),
        reason=[refused[pickup][0] if pickup in refused else "" for pickup in stretch],
        detail=[refused[pickup][1] if pickup in refused else "" for pickup in stretch],
    )
    problem = replace(instance.problem, tasks=tuple(instance.problem.tasks[task] for task in kept))
    return replace(instance, problem=problem, pickups=pickups)


def _refusals(instance: Instance, progress: Progress) -> dict[int, tuple[str, str]]:
    return progress.wait_for(lambda: refusals(instance, range(len(instance.problem.vehicle_types))))


def unfiltered_instance(
    service_area: ServiceArea, pickups: pd.DataFrame, progress: Progress, *, table: TravelKept = TravelKept.WHOLE
) -> Instance:
    """Return the instance with a task for every stretch, whether or not a vehicle can do it."""
    pickups = progress.wait_for(partial(merge_into_stretches, service_area, pickups))
    tasks, arcs = progress.wait_for(partial(tasks_and_arcs, service_area, pickups))
    path_finders = [
        PathFinder(access.graph, [*access.facility_spots, *(_spot(access, arc) for arc in arcs.values())], UNREACHABLE)
        for access in service_area.accesses
    ]
    travel = TravelMatrix(service_area, path_finders, arcs)
    cells = np.prod(travel.shape, dtype=float)
    if cells > MOST_TABLE_CELLS and table is TravelKept.WHOLE:
        raise InputError(
            tr(
                "The stops form {number:,} runs along the streets, and this tool can take at most "
                "{most_table_cells:,}. Plan the town in parts, or use Plan routes.",
                number=len(arcs),
                most_table_cells=int((MOST_TABLE_CELLS / len(path_finders)) ** 0.5),
            )
        )
    is_whole = table is TravelKept.WHOLE or cells <= regions.MOST_CELLS * _KEPT_SHARES[table]
    cost, duration_s, distance_m = travel.whole(progress) if is_whole else travel.on_demand(progress)
    if table is TravelKept.OFTEN and not is_whole:
        for path_finder in path_finders:
            path_finder.expect_tables(USUAL_TABLES, progress)

    fleet = service_area.fleet
    vehicles_first = service_area.settings.objective == Objective.VEHICLES
    settings = service_area.settings
    is_by_load = bool(settings.compactness) and settings.compact_areas == CompactAreas.LOAD
    tidiness = Tidiness(settings.balance / 100, settings.compactness / 100, is_by_load)
    problem = Problem(
        tasks,
        sites_of(service_area),
        fleet.types,
        distance_m,
        duration_s,
        cost,
        fleet.pool_sizes,
        vehicles_first,
        tidiness=tidiness,
        serves_streets=2 * sum(arc.work_s > 0 for arc in arcs.values()) > len(arcs),
    )
    return Instance(service_area, problem, pickups, arcs, tuple(path_finders))


def _spot(access: Access, arc: ServiceArc) -> Spot:
    if not access.is_usable[arc.segment]:
        return Spot([], [])
    return Spot([(arc.segment, arc.start_m)], [(arc.segment, arc.end_m)])
