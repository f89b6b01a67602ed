"""The jobs `assignshifts` and `planshifts`."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import asdict, replace

import numpy as np
import pandas as pd
import shapely

from ..collection.instance import Job
from ..collection.instance_builder import build_job
from ..collection.planning import search
from ..collection.reporting import report_plan
from ..collection.unserved import LABELS
from ..declarations.route_settings import Method, Objective
from ..errors import InputError
from ..inputs.layer import Layer
from ..progress import Progress
from ..results import Result
from ..routing.budget import default_seconds
from ..routing.problem import Plan
from ..wording import counted, some_of
from .assigning import Assigned, assign, cover_of, report_assignment
from .least_driving import shifts_with_routes
from .regions import points_in_regions
from .servable_points import Town, survey_town
from .settings import AssignSettings, Prefer, ShiftRouteSettings, ShiftSettings
from .shift_hours import read_shifts
from .visits import fixed_pickups

MOST_ASSIGNING_S = 20.0


def plan_shifts(layers: Mapping[str, Layer], settings: ShiftSettings, progress: Progress) -> Result:
    town, assigned = _assign(layers, settings, progress.part(0, 0.1))
    assigned, job, plan = route_shifts(town, assigned, settings, progress.part(0.1, 0.95))
    routed = report_plan(job, plan, town.stops, progress.part(0.95, 1))
    served = _visits_made(assigned, job, plan)
    _warn_of_gaps(town, assigned, served, progress)
    return report_assignment(town, assigned, served, layers["stops"]).plus(routed)


def assign_shifts(layers: Mapping[str, Layer], given: AssignSettings, progress: Progress) -> Result:
    """Choose the shifts alone. Least driving means the shortest tours, with no limits on loads or hours."""
    shared = asdict(given)
    if not (given.time_limit or given.iterations):
        shared["time_limit"] = min(default_seconds(len(layers["stops"])), MOST_ASSIGNING_S)
    shared |= {"default_amount": 0.0, "service_seconds": 0.0, "tip_minutes": 0.0, "shift_hours": 168.0}
    settings = ShiftSettings(**shared, objective=Objective.DISTANCE, balance=0, compactness=0)
    if "roads" in layers and "depots" not in layers:
        layers = {**layers, "depots": _central_depot(layers["roads"], layers["stops"])}
    town, assigned = _assign(layers, settings, progress.part(0, 0.2))
    if town.ground is not None and settings.prefer == Prefer.DRIVING:
        assigned, _, _ = route_shifts(town, assigned, settings, progress.part(0.2, 1))

    result = report_assignment(town, assigned, assigned.assignment, layers["stops"])
    set_aside = town.stops["reason"][town.stops["reason"] != ""].value_counts()
    lines = [f"In no shift: {counted(count, 'stop')} {LABELS[code]}." for code, count in set_aside.items()]
    return replace(result, summary=(*result.summary, *lines))


def route_shifts(
    town: Town, assigned: Assigned, settings: ShiftRouteSettings, progress: Progress
) -> tuple[Assigned, Job, Plan]:
    """Route an assignment, after choosing its shifts anew for the least driving if that is preferred."""
    if (ground := town.ground) is None:
        raise InputError("Routes need a road layer. Choose one.")
    if settings.prefer == Prefer.DRIVING and len(assigned.assignment):
        share = 1.0 if settings.method == Method.RUIN_RECREATE else 0.5
        assignment, job, plan = shifts_with_routes(
            town, ground, assigned.cover, assigned.assignment, settings, progress.part(0, share)
        )
        assigned = replace(assigned, assignment=assignment)
        if share == 1:
            return assigned, job, plan
        progress = progress.part(share, 1)
    pickups = fixed_pickups(town, ground, assigned.assignment, settings.day_share)
    job = build_job(ground, pickups, progress.part(0, 0.08), by_regions=True)
    return assigned, job, search(job, progress.part(0.08, 1))


def _assign(layers: Mapping[str, Layer], settings: ShiftSettings, progress: Progress) -> tuple[Town, Assigned]:
    if settings.extra_visits and not ("roads" in layers and settings.prefer == Prefer.DRIVING):
        progress.warn(f"{settings.title('extra_visits')} needs the roads and least driving, and is ignored.")
    town = survey_town(layers, settings, read_shifts(settings), settings.radius, progress.part(0, 0.6))
    positions = town.points["point"].to_numpy()
    in_region = points_in_regions(layers.get("regions"), settings, settings.region_share, positions, progress)
    cover = cover_of(town, town.walks.links(settings.radius, progress.part(0.6, 0.9)), in_region, progress)
    return town, assign(cover, settings, progress.part(0.9, 1))


def _central_depot(roads: Layer, stops: Layer) -> Layer:
    """Return a depot on the road that is nearest to the middle of the stops."""
    xy = shapely.get_coordinates(stops.shapes if shapely.is_geometry(stops.shapes).any() else roads.shapes)
    middle = shapely.points(np.median(xy, axis=0))
    road = roads.shapes[np.nanargmin(shapely.distance(roads.shapes, middle))]
    point = shapely.get_point(shapely.shortest_line(road, middle), 0)
    return Layer(roads.name, pd.DataFrame({"name": ["the middle of the stops"]}), np.array([point]), roads.crs)


def _visits_made(assigned: Assigned, job: Job, plan: Plan) -> np.ndarray:
    made = job.pickups.drop(job.missed_by(plan).index)
    served = np.zeros_like(assigned.assignment)
    served[made["point_row"], made["shift"]] = True
    return served


def _warn_of_gaps(town: Town, assigned: Assigned, served: np.ndarray, progress: Progress) -> None:
    """Name the points that lose their collection in a shift because the vehicles ran out."""
    for name, is_uncovered in zip(town.names, assigned.cover.uncovered(served).T, strict=True):
        if is_uncovered.any():
            progress.warn(
                f"The vehicles that there are leave {counted(is_uncovered.sum(), 'point')} with no {name} collection "
                f"within the radius: {some_of(town.points['stop_id'][is_uncovered])}. Add a vehicle or more time."
            )
