"""Plan collection routes, from layers to tables."""

from __future__ import annotations

from collections.abc import Mapping

import pandas as pd

from ...base.declarations.route_settings import RouteSettings, SearchLimits
from ...base.progress import Progress
from ...base.translating import tr
from ...base.wording import some_of
from ...collection.fleet import single_shift
from ...collection.instance import Instance
from ...collection.instance_builder import TravelKept, build_instance
from ...collection.pickups import pickups_of
from ...collection.preparing import prepare
from ...collection.reporting import report_plan
from ...jobs.results import Result
from ...routing.budget import Budget
from ...routing.problem import Plan
from ...routing.solving import solve_as_set
from ...tables.inputs.layer import Layer
from ...tables.inputs.points import read_stops, with_todays_times
from .specs import PLAN_ROUTES


def plan_collection(
    layers: Mapping[str, Layer], settings: RouteSettings, progress: Progress, stops: pd.DataFrame | None = None
) -> Result:
    """Serve each stop once. They are the points of the layer of stops, unless others are given."""
    if stops is None and _is_empty_selection(layers["stops"]):
        tables = [(output, pd.DataFrame()) for output in PLAN_ROUTES.outputs]
        return Result.of(
            tables, dict.fromkeys(PLAN_ROUTES.numbers, 0), [tr("No bin is due, so the plan has no routes.")]
        )
    instance, stops = collection_instance(layers, settings, progress.part(0, 0.1), stops)
    plan = search(instance, progress.part(0.1, 0.95))
    return report_plan(instance, plan, stops, progress.part(0.95, 1))


def _is_empty_selection(stops: Layer) -> bool:
    """Select bins has found none due. Any other empty layer is a slip, such as a filter that hides everything."""
    return not len(stops) and all(map(stops.find, ("status", "fill", "days_left")))


def collection_instance(
    layers: Mapping[str, Layer],
    settings: RouteSettings,
    progress: Progress,
    stops: pd.DataFrame | None = None,
    *,
    table: TravelKept = TravelKept.ONCE,
) -> tuple[Instance, pd.DataFrame]:
    """Return the instance of some layers in metres, and all their stops."""
    if stops is None:
        stops = with_todays_times(read_stops(layers["stops"], settings, progress), layers["stops"], settings)
    service_area, stops = prepare(layers, settings, [single_shift(settings)], stops, progress)
    if unused := [row.name for row in service_area.fleet_rows if row.role or row.no_driving]:
        progress.warn(
            tr("The role and no_driving of {listed} count only in Plan with transfer stations.", listed=some_of(unused))
        )
    return build_instance(service_area, pickups_of(service_area, stops), progress.part(0.2, 1), table=table), stops


def search(instance: Instance, progress: Progress, settings: SearchLimits | None = None) -> Plan:
    """Run the method that some settings ask for, or else the instance's own."""
    settings = settings or instance.service_area.settings
    budget = Budget(settings.time_limit, settings.iterations).or_default(len(instance.problem.tasks))
    progress.note(tr("Searching for routes for {budget}.", budget=budget))
    return solve_as_set(instance.problem, settings, budget, progress)
