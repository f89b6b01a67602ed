"""A crew is the one vehicle that drives a route. An instance for some crews has a type for each."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import pandas as pd

from ...base.progress import Progress
from ...base.translating import tr
from ...collection.fleet import as_second_round
from ...collection.instance import Instance
from ...collection.instance_builder import TravelKept, unfiltered_instance
from ...collection.service_area import ServiceArea, avoiding
from ...collection.split_loads import split_into_parts
from ...routing.problem import VehicleType


@dataclass(frozen=True)
class Crew:
    route_id: int
    """0 for vehicles that stand by."""
    vehicle_type: int
    """In the fleet of the whole plan."""
    name: str = ""
    delay_s: float = 0.0
    """How long after the start of its shift it sets out; its hours count from then."""
    is_second_round: bool = False
    """It has collected another stream before, so its hours count from the start of the shift."""

    avoids: tuple[Any, ...] = ()
    """A point on each street that it drives only to collect there. It counts where the route is planned alone."""

    def __str__(self) -> str:
        return tr('route "{name}"', name=self.name) if self.name else tr("route {number}", number=self.route_id)

    def vehicle(self, service_area: ServiceArea) -> VehicleType:
        vehicle_type = service_area.fleet.types[self.vehicle_type]
        if self.is_second_round:
            return as_second_round(vehicle_type, vehicle_type.start_s + self.delay_s)
        row = service_area.fleet.rows[self.vehicle_type]
        if (rest := vehicle_type.rest) and not row.break_from:
            rest = replace(rest, earliest_s=rest.earliest_s + self.delay_s, latest_s=rest.latest_s + self.delay_s)
        return replace(vehicle_type, start_s=vehicle_type.start_s + self.delay_s, rest=rest)


def free_vehicles(service_area: ServiceArea, crews: Sequence[Crew]) -> list[float]:
    """Return what some crews leave of each of the fleet's pools, which is below 0 where they are too many."""
    taken = Counter(service_area.fleet.types[crew.vehicle_type].pool for crew in crews if not crew.is_second_round)
    return [size - taken[pool] for pool, size in enumerate(service_area.fleet.pool_sizes)]


def standing_by(service_area: ServiceArea, crews: Sequence[Crew]) -> list[Crew]:
    """Return a crew for each type of which some crews leave vehicles."""
    free = free_vehicles(service_area, crews)
    return [
        Crew(0, index) for index, vehicle_type in enumerate(service_area.fleet.types) if free[vehicle_type.pool] > 0
    ]


def instance_for(
    service_area: ServiceArea,
    crews: Sequence[Crew],
    pickups: pd.DataFrame,
    progress: Progress,
    *,
    cuts_passes: bool = True,
    table: TravelKept = TravelKept.WHOLE,
) -> Instance:
    """Return the instance in which type i is crew i. It keeps the tasks that no crew can do.

    A pick-up's `permitted` are types of the whole fleet, and its `crews` are indices into these; None is any.
    """
    if len(crews) == 1 and crews[0].avoids:
        service_area = avoiding(service_area, crews[0].avoids)
    working = [crew for crew in crews if crew.route_id]
    types = [
        replace(crew_type, pool=index if crew.route_id else len(crews) + crew_type.pool)
        for index, crew in enumerate(crews)
        for crew_type in [crew.vehicle(service_area)]
    ]
    fleet = replace(
        service_area.fleet,
        types=tuple(types),
        rows=tuple(service_area.fleet.rows[crew.vehicle_type] for crew in crews),
        pool_sizes=(*[1] * len(crews), *(max(count, 0) for count in free_vehicles(service_area, working))),
    )
    rules = list(zip(pickups["permitted"], pickups["crews"], strict=True))
    allowed = {
        (permitted, able_crews): frozenset(
            index
            for index, crew in enumerate(crews)
            if (permitted is None or crew.vehicle_type in permitted) and (able_crews is None or index in able_crews)
        )
        for permitted, able_crews in set(rules)
    }
    staffed = replace(service_area, fleet=fleet)
    pickups = pickups.assign(vehicle_types=[allowed[rule] for rule in rules]).reset_index(drop=True)
    parts = split_into_parts(staffed, pickups, cuts_passes=cuts_passes)
    instance = unfiltered_instance(staffed, parts, progress, table=table)
    return replace(instance, pickups=instance.pickups.assign(task=instance.pickups["stretch"]))
