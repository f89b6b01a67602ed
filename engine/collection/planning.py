"""Plan collection routes, from layers to tables."""

from __future__ import annotations

from collections.abc import Mapping

import pandas as pd

from ..declarations.route_settings import RouteSettings
from ..inputs.layer import Layer
from ..inputs.points import read_stops
from ..progress import Progress
from ..results import Result
from ..routing.budget import Budget
from ..routing.problem import Plan
from ..routing.solving import solve
from ..wording import some_of
from .district_fleets import with_districts
from .fleet import single_shift
from .instance import Job
from .instance_builder import build_job, pickups_of
from .reporting import report_plan
from .service_area import lay_ground
from .stop_snapping import attach_stops


def plan_collection(layers: Mapping[str, Layer], settings: RouteSettings, progress: Progress) -> Result:
    """Serve each stop once."""
    job, stops = collection_job(layers, settings, progress.part(0, 0.1))
    plan = search(job, progress.part(0.1, 0.95))
    return report_plan(job, plan, stops, progress.part(0.95, 1))


def collection_job(
    layers: Mapping[str, Layer], settings: RouteSettings, progress: Progress
) -> tuple[Job, pd.DataFrame]:
    """Return the job of some layers in metres, and all their stops."""
    stops = read_stops(layers["stops"], settings, progress)
    ground = with_districts(lay_ground(layers, settings, [single_shift(settings)], progress), stops)
    if unused := [row.name for row in ground.fleet_rows if row.role or row.no_driving]:
        progress.warn(f"The role and no_driving of {some_of(unused)} count only in Plan with transfer stations.")
    stops = attach_stops(ground, stops, progress)
    return build_job(ground, pickups_of(ground, stops), progress.part(0.2, 1), by_regions=True), stops


def search(job: Job, progress: Progress) -> Plan:
    """Run the method that the settings ask for."""
    settings = job.ground.settings
    budget = Budget(settings.time_limit, settings.iterations).or_default(len(job.problem.tasks))
    progress.note(f"Searching for routes for {budget}.")
    return solve(job.problem, method=settings.method, budget=budget, seed=settings.seed, progress=progress)
