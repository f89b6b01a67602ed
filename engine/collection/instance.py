"""A routing problem, with what ties its places to the streets and its tasks to the stops."""

from __future__ import annotations

from dataclasses import dataclass

import pandas as pd

from ..routing.problem import Plan, Problem
from ..streets.network.shortest_paths import PathFinder
from .service_area import ServiceArea
from .tasks import ServiceArc


@dataclass(frozen=True)
class Instance:
    service_area: ServiceArea
    problem: Problem
    pickups: pd.DataFrame
    """In street order. `task` is -1 for those that no vehicle can serve, and `reason` and `detail` then say why."""
    arcs: dict[int, ServiceArc]
    """By place."""
    path_finders: tuple[PathFinder, ...]
    """By profile."""

    def missed_by(self, plan: Plan) -> pd.DataFrame:
        """Return the pick-ups that are on none of a plan's routes."""
        served = {self.problem.task_at.get(place) for route in plan.routes for place in route.places}
        return self.pickups[~self.pickups["task"].isin(served - {None})]
