"""The jobs `assignshifts` and `planshifts`."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import asdict, replace

import numpy as np
import pandas as pd
import shapely

from ...base.code_words import reason_words, shown_name
from ...base.declarations.route_settings import Method, Objective
from ...base.errors import InputError
from ...base.progress import Progress
from ...base.translating import tr, tr_plural
from ...base.wording import some_of
from ...collection.instance import Instance
from ...collection.instance_builder import build_instance
from ...collection.reporting import report_plan
from ...jobs.results import Result
from ...routing.budget import default_seconds
from ...routing.problem import Plan
from ...tables.inputs.layer import Layer
from ..routes.planning import search
from .assigning import Assigned, assign, cover_of, report_assignment
from .least_driving import shifts_with_routes
from .regions import points_in_regions
from .servable_points import ServablePoints, find_servable_points
from .settings import AssignSettings, Prefer, ShiftRouteSettings, ShiftSettings
from .shift_hours import read_shifts
from .visits import fixed_pickups
from .walk_report import who_lives_at

MOST_ASSIGNING_S = 20.0


def _earlier_s(times_s: np.ndarray, pickups: pd.DataFrame) -> np.ndarray:
    """A point that changes its shift is held against the time that it loses."""
    point, shift = pickups["point_row"].to_numpy(), pickups["shift_index"].to_numpy()
    lost_s = times_s.copy()
    lost_s[point, shift] = np.nan
    return np.where(np.isnan(times_s[point, shift]), np.fmin.reduce(lost_s, axis=1)[point], times_s[point, shift])


def plan_shifts(layers: Mapping[str, Layer], settings: ShiftSettings, progress: Progress) -> Result:
    servable, assigned = _assign(layers, settings, progress.part(0, 0.1))
    assigned, instance, plan = route_shifts(servable, assigned, settings, progress.part(0.1, 0.95))
    times_s = _earlier_s(servable.times_s, instance.pickups)
    instance = replace(instance, pickups=instance.pickups.assign(earlier_s=times_s))
    routed = report_plan(instance, plan, servable.stops, progress.part(0.95, 1))
    served = visits_made(assigned, instance, plan)
    warn_of_gaps(servable, assigned, served, progress)
    return progress.wait_for(lambda: report_assignment(servable, assigned, served, layers["stops"], settings)).plus(
        routed
    )


def assign_shifts(layers: Mapping[str, Layer], given: AssignSettings, progress: Progress) -> Result:
    """Choose the shifts alone. Least driving means the shortest tours, with no limits on loads or hours."""
    shared = asdict(given)
    if not (given.time_limit or given.iterations):
        shared["time_limit"] = min(default_seconds(len(layers["stops"])), MOST_ASSIGNING_S)
    shared |= {"default_amount": 0.0, "service_seconds": 0.0, "tip_minutes": 0.0, "shift_hours": 168.0}
    settings = ShiftSettings(**shared, objective=Objective.DISTANCE, balance=0, compactness=0)
    if "roads" in layers and "depots" not in layers:
        layers = {**layers, "depots": _central_depot(layers["roads"], layers["stops"])}
    servable, assigned = _assign(layers, settings, progress.part(0, 0.2))
    if servable.service_area is not None and settings.prefer == Prefer.DRIVING:
        assigned, _, _ = route_shifts(servable, assigned, settings, progress.part(0.2, 1))

    result = progress.wait_for(
        lambda: report_assignment(servable, assigned, assigned.assignment, layers["stops"], settings)
    )
    set_aside = servable.stops["reason"][servable.stops["reason"] != ""].value_counts()
    lines = [
        tr_plural(
            count,
            "In no shift: {count:,} stop {reason}.",
            "In no shift: {count:,} stops {reason}.",
            reason=reason_words(code),
        )
        for code, count in set_aside.items()
    ]
    return replace(result, summary=(*result.summary, *lines))


def route_shifts(
    servable: ServablePoints, assigned: Assigned, settings: ShiftRouteSettings, progress: Progress
) -> tuple[Assigned, Instance, Plan]:
    """Route an assignment, after choosing its shifts anew for the least driving if that is preferred."""
    if (service_area := servable.service_area) is None:
        raise InputError(tr("Routes need a road layer. Choose one."))
    if settings.prefer == Prefer.DRIVING and len(assigned.assignment):
        share = 0.5 if settings.is_as_published else 1.0
        # A method as published knows no shifts, so the default search chooses them for it.
        chooser = replace(settings, method=Method.RUIN_RECREATE) if settings.is_as_published else settings
        assignment, instance, plan = shifts_with_routes(
            servable, service_area, assigned.cover, assigned.assignment, chooser, progress.part(0, share)
        )
        assigned = replace(assigned, assignment=assignment)
        if share == 1:
            return assigned, instance, plan
        progress = progress.part(share, 1)
    pickups = fixed_pickups(servable, service_area, assigned.assignment, settings.day_share)
    instance = build_instance(service_area, pickups, progress.part(0, 0.08))
    return assigned, instance, search(instance, progress.part(0.08, 1), settings)


def _assign(
    layers: Mapping[str, Layer], settings: ShiftSettings, progress: Progress
) -> tuple[ServablePoints, Assigned]:
    if settings.extra_visits and not ("roads" in layers and settings.prefer == Prefer.DRIVING):
        progress.warn(
            tr("{setting} needs the roads and least driving, and is ignored.", setting=settings.title("extra_visits"))
        )
    warn_of_override(settings, progress)
    servable = find_servable_points(layers, settings, read_shifts(settings), settings.radius, progress.part(0, 0.6))
    positions = servable.points["point"].to_numpy()
    in_region = points_in_regions(layers.get("regions"), settings, settings.region_share, positions, progress)
    cover = cover_of(servable, settings.radius, in_region, settings, progress.part(0.6, 0.9))
    return servable, assign(cover, settings, progress.part(0.9, 1))


def warn_of_override(settings: ShiftRouteSettings, progress: Progress) -> None:
    if settings.prefer != Prefer.PUBLISHED:
        return
    text = tr(
        'The choice "{published}" overrides {setting}, which is "{method}". The ant colony runs, without polish.',
        published=tr(Prefer.PUBLISHED.label),
        setting=settings.title("method"),
        method=tr(settings.method.label),
    )
    # The default method was left, and not chosen.
    (progress.note if settings.method in (Method.RUIN_RECREATE, Method.ANT_COLONY) else progress.warn)(text)


def _central_depot(roads: Layer, stops: Layer) -> Layer:
    """Return a depot on the road that is nearest to the middle of the stops."""
    xy = shapely.get_coordinates(stops.shapes if shapely.is_geometry(stops.shapes).any() else roads.shapes)
    middle = shapely.points(np.median(xy, axis=0))
    road = roads.shapes[np.nanargmin(shapely.distance(roads.shapes, middle))]
    point = shapely.get_point(shapely.shortest_line(road, middle), 0)
    return Layer(roads.name, pd.DataFrame({"name": [tr("the middle of the stops")]}), np.array([point]), roads.crs)


def visits_made(assigned: Assigned, instance: Instance, plan: Plan) -> np.ndarray:
    made = instance.pickups.drop(instance.missed_by(plan).index)
    served = np.zeros_like(assigned.assignment)
    served[made["point_row"], made["shift_index"]] = True
    return served


def warn_of_gaps(servable: ServablePoints, assigned: Assigned, served: np.ndarray, progress: Progress) -> None:
    """Name the points that lose their collection in a shift because the vehicles ran out."""
    for name, is_uncovered in zip(servable.names, assigned.cover.uncovered(served).T, strict=True):
        if is_uncovered.any():
            progress.warn(
                tr(
                    "The vehicles that there are leave {who} with no {name} collection within the radius: {listed}. "
                    "Add a vehicle or more time.",
                    who=who_lives_at(
                        servable.reach.starts[is_uncovered], has_homes=servable.reach.has_homes, has_people=False
                    ),
                    name=shown_name(name),
                    listed=some_of(servable.reach.starts["name"][is_uncovered]),
                )
            )
