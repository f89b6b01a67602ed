"""The job `plandistricts`: cluster first, route second."""

from __future__ import annotations

from collections.abc import Mapping

import pandas as pd

from ...base.declarations.route_settings import StreetServiceSettings
from ...base.progress import Progress
from ...base.translating import tr, tr_plural
from ...base.wording import figure
from ...collection.district_fleets import with_districts
from ...collection.fleet import single_shift
from ...collection.instance_builder import build_instance
from ...collection.pickups import pickups_of
from ...collection.reporting import report_plan
from ...collection.service_area import build_service_area
from ...collection.stop_snapping import attach_stops
from ...jobs.results import Result, carrying
from ...routing.budget import Budget
from ...routing.methods.published.ant_system import ant_system
from ...routing.problem import Plan
from ...routing.solving import solve
from ...tables.inputs.layer import Layer
from ..whole_streets.demand import read_demand
from .dividing import Divided, divide
from .outlines import outlines
from .specs import CENTRES, DISTRICTS, MEMBERS, DistrictMethod, DistrictSettings, Evenness

DIVIDING_SHARE = 0.4
STOPS_PER_TASK = 10
ROUNDS_PER_ITERATION = 0.01


def plan_districts(layers: Mapping[str, Layer], given: DistrictSettings, progress: Progress) -> Result:
    settings = StreetServiceSettings.taken_from(given, compactness=0.0)
    layer, stops = read_demand(layers, settings, progress)
    service_area = build_service_area(layers, settings, [single_shift(settings)], progress)
    stops = attach_stops(service_area, stops, progress)
    passes = int((stops["length_m"] > 0).sum())
    budget = Budget(given.time_limit, given.iterations).or_default(passes + (len(stops) - passes) // STOPS_PER_TASK)
    progress.note(tr("Searching for districts and their routes for {budget}.", budget=budget))
    rounds = Budget(budget.seconds * DIVIDING_SHARE, budget.scaled(ROUNDS_PER_ITERATION).iterations)
    divided = divide(service_area, stops[stops["reason"] == ""], given, rounds, progress.part(0.02, DIVIDING_SHARE))

    numbers = (divided.stops["label"] + 1).reindex(stops.index)
    stops = stops.assign(district=(divided.stops["label"] + 1).astype(str).reindex(stops.index, fill_value=""))
    service_area = with_districts(service_area, stops)
    pickups = pickups_of(service_area, stops)
    instance = build_instance(service_area, pickups, progress.part(DIVIDING_SHARE, 0.45))
    budget = Budget(budget.seconds * (1 - DIVIDING_SHARE), budget.iterations)
    routing = progress.part(0.45, 0.92)
    if given.district_method == DistrictMethod.CONNECTED:
        plan = solve(instance.problem, budget=budget, seed=given.seed, progress=routing)
    else:
        plan = ant_system(instance.problem, budget, given.seed, routing, given) if instance.problem.tasks else Plan(())
    routed = report_plan(instance, plan, stops, progress.part(0.92, 0.97))

    districts = _figures(divided, routed.tables["routes"])
    points = divided.stops["point"].to_numpy()
    labels = divided.stops["label"].to_numpy()
    areas = progress.wait_for(lambda: outlines(points, labels, len(districts)))
    members = stops[["stop_id"]].assign(district=numbers, geometry=stops["point"])
    tables = [
        carrying(MEMBERS, members, layer),
        (CENTRES, districts.assign(geometry=divided.centres)),
        (DISTRICTS, districts.assign(geometry=pd.Series(areas, districts.index, dtype=object))),
    ]
    loads = divided.stops.groupby("label")["load"].sum()
    unevenness = 100 * float((loads - loads.mean()).abs().max() / (loads.mean() or 1.0))
    if given.district_method == DistrictMethod.CONNECTED and unevenness > given.tolerance + 0.5:
        progress.warn(
            tr(
                "The districts could not all be brought within {tolerance:g}% of the mean, since each is to be "
                "connected and no stop is split. A longer search or fewer districts may help.",
                tolerance=given.tolerance,
            )
        )
    least = figure(loads.min())
    most = figure(loads.max())
    if given.even_by == Evenness.HOURS:
        line = tr_plural(
            len(districts),
            "{count:,} district, with estimated hours from {least} to {most}: within {unevenness:.1f}% of the mean.",
            "{count:,} districts, each with estimated hours from {least} to {most}: within {unevenness:.1f}% of the "
            "mean.",
            least=least,
            most=most,
            unevenness=unevenness,
        )
    else:
        line = tr_plural(
            len(districts),
            "{count:,} district, which holds from {least} to {most}: within {unevenness:.1f}% of the mean.",
            "{count:,} districts, which each hold from {least} to {most}: within {unevenness:.1f}% of the mean.",
            least=least,
            most=most,
            unevenness=unevenness,
        )
    of_districts = Result.of(tables, {"DISTRICTS_MADE": len(districts), "UNEVENNESS_PERCENT": unevenness}, [line])
    return of_districts.plus(routed)


def _figures(divided: Divided, routes: pd.DataFrame) -> pd.DataFrame:
    figures = divided.stops.groupby("label").agg(
        stops=("amount", "size"), amount=("amount", "sum"), radius_m=("radius_m", "max")
    )
    driven = routes.groupby(routes["district"].astype(int) - 1).agg(
        routes=("route_id", "size"), hours=("duration_s", "sum"), distance_m=("distance_m", "sum")
    )
    figures = figures.join(driven.reindex(figures.index, fill_value=0))
    return figures.assign(district=figures.index + 1, hours=figures["hours"] / 3600)
