"""A crew is the one vehicle that drives a route. A job for some crews has a vehicle type for each."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace

import pandas as pd

from ..collection.instance import Job
from ..collection.instance_builder import whole_job
from ..collection.service_area import Ground
from ..collection.split_loads import split_into_parts
from ..progress import Progress
from ..routing.problem import VehicleType


@dataclass(frozen=True)
class Crew:
    route_id: int
    """0 for vehicles that stand by."""
    vehicle_type: int
    """In the fleet of the whole plan."""
    name: str = ""
    delay_s: float = 0.0
    """How long after the start of its shift it sets out; its hours count from then."""

    def __str__(self) -> str:
        return f'route "{self.name}"' if self.name else f"route {self.route_id}"

    def vehicle(self, ground: Ground) -> VehicleType:
        kind, row = ground.fleet.types[self.vehicle_type], ground.fleet.rows[self.vehicle_type]
        if (rest := kind.rest) and not row.break_from:
            rest = replace(rest, earliest_s=rest.earliest_s + self.delay_s, latest_s=rest.latest_s + self.delay_s)
        return replace(kind, start_s=kind.start_s + self.delay_s, rest=rest)


def free_vehicles(ground: Ground, crews: Sequence[Crew]) -> list[float]:
    """Return what some crews leave of each of the fleet's pools, which is below 0 where they are too many."""
    taken = Counter(ground.fleet.types[crew.vehicle_type].pool for crew in crews)
    return [size - taken[pool] for pool, size in enumerate(ground.fleet.pool_sizes)]


def standing_by(ground: Ground, crews: Sequence[Crew]) -> list[Crew]:
    """Return a crew for each type of which some crews leave vehicles."""
    free = free_vehicles(ground, crews)
    return [Crew(0, index) for index, kind in enumerate(ground.fleet.types) if free[kind.pool] > 0]


def job_for(ground: Ground, crews: Sequence[Crew], pickups: pd.DataFrame, progress: Progress) -> Job:
    """Return the job in which type i is crew i. It keeps the tasks that no crew can do.

    A pick-up's `permitted` are types of the whole fleet, and its `crews` are indices into these; None is any.
    """
    working = [crew for crew in crews if crew.route_id]
    types = [
        replace(own, pool=index if crew.route_id else len(crews) + own.pool)
        for index, crew in enumerate(crews)
        for own in [crew.vehicle(ground)]
    ]
    fleet = replace(
        ground.fleet,
        types=tuple(types),
        rows=tuple(ground.fleet.rows[crew.vehicle_type] for crew in crews),
        pool_sizes=(*[1] * len(crews), *(max(count, 0) for count in free_vehicles(ground, working))),
    )
    rules = list(zip(pickups["permitted"], pickups["crews"], strict=True))
    allowed = {
        (permitted, own): frozenset(
            index
            for index, crew in enumerate(crews)
            if (permitted is None or crew.vehicle_type in permitted) and (own is None or index in own)
        )
        for permitted, own in set(rules)
    }
    staffed = replace(ground, fleet=fleet)
    pickups = pickups.assign(vehicle_types=[allowed[rule] for rule in rules]).reset_index(drop=True)
    job = whole_job(staffed, split_into_parts(staffed, pickups), progress)
    return replace(job, pickups=job.pickups.assign(task=job.pickups["stretch"]))
