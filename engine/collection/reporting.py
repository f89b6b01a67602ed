"""Put an instance's plan into the result that users get."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from typing import Any, NamedTuple

import pandas as pd

from ..base.declarations.outputs import COSTS, LEGS, MANOEUVRES, ROUTES, VISITS
from ..base.progress import Progress
from ..base.translating import tr
from ..base.wording import WEEKDAYS
from ..jobs.results import Result
from ..routing.evaluator import Score
from ..routing.problem import Plan
from ..routing.solving import checked_score
from .colouring import colours_of, numbered_legs
from .costs import cost_rows, with_total
from .district_fleets import vehicles_used
from .fleet import Fleet
from .fleet_bound import fewest_vehicles
from .instance import Instance
from .left_out import is_pass, one_row_each, unserved_tables
from .patches import patches_of
from .plan_metrics import evenness
from .route_tables import Drawing, draw_routes
from .service.points import with_point_keys, with_their_points
from .service.tables import with_service
from .service.times import time_numbers
from .service_area import ServiceArea
from .summary import describe_plan
from .unserved import shortage


class Kept(NamedTuple):
    """What the routes had in the plan that was scored or edited, by their IDs."""

    colours: Mapping[int, str]
    trucks: Mapping[int, str]


NOTHING_KEPT = Kept({}, {})


def unserved_stops(instance: Instance, score: Score, stops: pd.DataFrame) -> pd.DataFrame:
    """Return a row for each stop that is left out in whole or in part, with the amount that is left."""
    pickups = instance.pickups.copy()
    short = {task: shortage(instance, instance.problem.tasks[task]) for task in score.unserved}
    if (is_short := pickups["task"].isin(short)).any():
        pickups.loc[is_short, ["reason", "detail"]] = [short[task] for task in pickups["task"][is_short]]
    return left_by_stop(stops, pickups)


def left_by_stop(stops: pd.DataFrame, pickups: pd.DataFrame) -> pd.DataFrame:
    """Return a row for each stop that has a `reason`, or a pick-up with one."""
    return one_row_each(*(rows[rows["reason"] != ""] for rows in (stops, pickups.set_index("stop"))))


def report_plan(instance: Instance, plan: Plan, stops: pd.DataFrame, progress: Progress) -> Result:
    """Return the tables of a plan. Every stop is in its visits or among its unserved."""
    score = checked_score(instance.problem, plan, progress)
    types = instance.problem.vehicle_types
    scores = sorted(score.routes, key=lambda route: (types[route.route.vehicle_type].start_s, route.route.vehicle_type))
    left = unserved_stops(instance, score, stops)
    service_area = instance.service_area
    settings = service_area.settings
    districts = {vehicle_type.district for vehicle_type in types}
    if len(districts) > 1 and not service_area.has_day_districts and (left["reason"] == "fleet_too_small").any():
        progress.warn(
            tr(
                "The {number} districts share the vehicles, as areas that are all served on one day, and the vehicles "
                "run out. If the districts are days of the week, say so under {setting}.",
                number=len(districts),
                setting=settings.title("district_use"),
            )
        )
    drawing = draw_routes(instance, scores, progress)
    return plan_result(drawing, cost_rows(service_area, scores), left, stops, service_area)


def plan_totals(routes: pd.DataFrame, left: pd.DataFrame, costs: pd.DataFrame) -> dict[str, float]:
    whole = costs.iloc[-1]
    return {
        "TOTAL_DISTANCE_M": float(routes["distance_m"].sum()),
        "VEHICLES_USED": vehicles_used(routes),
        "UNSERVED_COUNT": len(left),
        "TOTAL_COST": float(whole["total"]),
        "FUEL_L": float(whole["fuel_l"]),
        "CO2_KG": float(whole["co2_kg"]),
    }


def plan_result(
    drawing: Drawing,
    route_costs: list[dict[str, Any]],
    left: pd.DataFrame,
    stops: pd.DataFrame,
    service_area: ServiceArea,
    kept: Kept = NOTHING_KEPT,
) -> Result:
    """Return the result of some drawn routes, whose costs are in the same order.

    Every plan comes through here, whether it was just planned, or scored, or edited.
    """
    stops = with_point_keys(stops)
    costs = with_total(route_costs, service_area.settings, left["amount"].sum())
    routes = with_cycle(drawing.routes, service_area.fleet).join(
        costs[["fuel_l", "co2_kg"]].assign(cost=costs["total"])
    )
    tables = [
        (ROUTES, routes),
        (LEGS, drawing.legs),
        (VISITS, with_their_points(drawing.visits, stops)),
        *unserved_tables(with_their_points(left, stops), stops),
        (COSTS, costs),
        (MANOEUVRES, drawing.manoeuvres),
    ]
    result = with_service(Result.of(tables, {}, ()), stops, left, service_area, kept.trucks)
    routes, legs, visits = (result.tables[output.name] for output in (ROUTES, LEGS, VISITS))
    # Districts are to be even and apart also where they are days.
    compared = routes.assign(day=None) if service_area.has_day_districts else routes
    patches = patches_of(compared, visits)
    colours = colours_of(compared, patches, [shift.name for shift in service_area.shifts], kept.colours)
    routes["colour"] = pd.Series(colours, dtype=object)
    visits.loc[visits["kind"] == "start", "colour"] = colours
    legs["is_middle"] = pd.array(numbered_legs(legs, patches), dtype="Int64")
    numbers = (
        plan_totals(routes, left, costs)
        | result.numbers
        | time_numbers(visits)
        | evenness(compared, legs, visits, patches)
    )
    numbers["VEHICLES_BOUND"] = fewest_vehicles(drawing.routes, drawing.visits, service_area, _day_count(service_area))
    if is_pass(stops).any():
        numbers["SERVED_LENGTH_M"] = float(routes["served_m"].sum())
        numbers["UNSERVED_LENGTH_M"] = float(left["length_m"].sum())
    result = replace(result, numbers=numbers)
    return replace(result, summary=tuple(describe_plan(result, left, stops, service_area)))


def with_cycle(routes: pd.DataFrame, fleet: Fleet) -> pd.DataFrame:
    """Return some routes with what a calendar must know of them, if they have days."""
    if "day" not in routes:
        return routes
    seasons = {stream: str(season) or None for stream, season in fleet.seasons.items()}
    plan_days = ",".join(day for day in WEEKDAYS if day in set(routes["day"]))
    return routes.assign(cycle_weeks=fleet.cycle, season=routes["stream"].map(seasons), plan_days=plan_days)


def _day_count(service_area: ServiceArea) -> int:
    """Return over how many days the routes could be spread."""
    return len({(vehicle_type.week, vehicle_type.day) for vehicle_type in service_area.fleet.types})
