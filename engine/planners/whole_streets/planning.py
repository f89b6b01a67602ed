"""The job `planstreets`."""

from __future__ import annotations

from collections.abc import Mapping

from ...base.progress import Progress
from ...jobs.results import Result
from ...tables.inputs.layer import Layer
from ..routes.planning import plan_collection
from .demand import read_demand
from .specs import StreetPlanSettings, with_roads_as_stops


def plan_streets(layers: Mapping[str, Layer], settings: StreetPlanSettings, progress: Progress) -> Result:
    layers = with_roads_as_stops(layers)
    _, stops = read_demand(layers, settings, progress)
    return plan_collection(layers, settings, progress, stops)
