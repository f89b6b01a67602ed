"""Put an instance's plan into the result that users get."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import replace
from functools import partial
from typing import Any

import pandas as pd

from ..base.code_words import SEE_UNSERVED, reason_words, shown_name
from ..base.declarations.display_settings import DisplaySettings
from ..base.declarations.outputs import COSTS, LEGS, MANOEUVRE_KINDS, MANOEUVRES, ROUTES, VISITS
from ..base.progress import Progress
from ..base.translating import tr, tr_plural
from ..base.wording import WEEKDAYS, counted, day_title, hours_and_minutes, sentences
from ..jobs.results import Result
from ..routing.evaluator import Score
from ..routing.problem import Plan
from ..routing.solving import checked_score
from .colouring import colours_of, numbered_legs
from .costs import COMPONENTS, cost_rows, with_total
from .district_fleets import vehicles_used
from .fleet import Fleet
from .fleet_bound import fewest_vehicles
from .instance import Instance
from .left_out import is_pass, one_row_each, unserved_tables
from .patches import patches_of, peers_of
from .plan_metrics import evenness
from .route_tables import Drawing, draw_routes
from .service_area import ServiceArea
from .unserved import shortage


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
    *,
    kept_colours: Mapping[int, str] | None = None,
) -> Result:
    """Return the result of some drawn routes, whose costs are in the same order.

    Every plan comes through here, whether it was just planned, or scored, or edited.
    """
    routes, legs, visits, manoeuvres = drawing
    costs = with_total(route_costs, service_area.settings, left["amount"].sum())
    routes = with_cycle(routes, service_area.fleet).join(costs[["fuel_l", "co2_kg"]].assign(cost=costs["total"]))
    tables = [(ROUTES, routes), (LEGS, legs), (VISITS, visits), *unserved_tables(left, stops)]
    result = Result.of([*tables, (COSTS, costs), (MANOEUVRES, manoeuvres)], {}, ())
    routes, legs, visits = (result.tables[output.name] for output in (ROUTES, LEGS, VISITS))
    patches = patches_of(routes, visits)
    colours = colours_of(routes, patches, [shift.name for shift in service_area.shifts], kept_colours or {})
    routes["colour"] = pd.Series(colours, dtype=object)
    visits.loc[visits["kind"] == "start", "colour"] = colours
    legs["is_middle"] = pd.array(numbered_legs(legs, patches), dtype="Int64")
    numbers = plan_totals(routes, left, costs) | evenness(routes, legs, visits, patches)
    numbers["VEHICLES_BOUND"] = fewest_vehicles(drawing.routes, service_area, _day_count(service_area))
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


def describe_plan(result: Result, left: pd.DataFrame, stops: pd.DataFrame, service_area: ServiceArea) -> Iterator[str]:
    display = service_area.settings
    routes = result.tables[ROUTES.name]
    visits = result.tables[VISITS.name]
    numbers = result.numbers
    # A vehicle that refills sets out with a load.
    describe = partial(_describe, display, is_spread=bool(len(visits) and visits["load"].iloc[0]))
    if len(result.tables[MANOEUVRES.name]):
        yield tr("Manoeuvres to check: {listed}.", listed=_manoeuvre_counts(routes))
    for column in ("shift", "vehicle_type"):
        if routes[column].nunique() > 1:
            yield from (f"{shown_name(name)}: {describe(rows)}" for name, rows in routes.groupby(column, sort=False))
    if is_pass(stops).any():
        whole_m = stops["length_m"].sum()
        served = max(whole_m - numbers["UNSERVED_LENGTH_M"], 0) / display.unit("distance").size
        whole = display.distance_text(whole_m)
        yield tr("Served {served:,.1f} of {whole} of passes along the streets.", served=served, whole=whole)
    if count := int((~is_pass(stops)).sum()):
        served = count - (~is_pass(left)).sum()
        yield tr_plural(
            count, "Served {served:,} of {count:,} stop.", "Served {served:,} of {count:,} stops.", served=served
        )
    if len(routes):
        sums = result.tables[COSTS.name].iloc[-1]
        components = ", ".join(f"{tr(name)} {sums[name]:,.0f}" for name in COMPONENTS if sums[name])
        yield describe(routes)
        if service_area.has_day_districts and (days := routes["district"].nunique()) > 1:
            firsts = routes.drop_duplicates("district").itertuples()
            listed = "; ".join(f"{route.district}: {day_title(route)}" for route in firsts)
            yield tr("The districts' days are {listed}.", listed=listed)
            yield tr_plural(
                numbers["VEHICLES_USED"],
                "The busiest of the {days} days needs {count:,} vehicle.",
                "The busiest of the {days} days needs {count:,} vehicles.",
                days=days,
            )
        used = int(numbers["VEHICLES_USED"])
        bound = int(numbers["VEHICLES_BOUND"])
        if bound == used:
            yield tr_plural(
                bound,
                "No plan can collect this with fewer than {count:,} vehicle, so the number is the least possible.",
                "No plan can collect this with fewer than {count:,} vehicles, so the number is the least possible.",
            )
        else:
            yield tr_plural(
                bound,
                "No plan can collect this with fewer than {count:,} vehicle; this one uses {used:,}.",
                "No plan can collect this with fewer than {count:,} vehicles; this one uses {used:,}.",
                used=used,
            )
        components = components or tr("no prices set")
        yield tr(
            "Cost {cost} ({components}); {fuel} of fuel, {weight} of CO2.",
            cost=display.money_text(sums["total"]),
            components=components,
            fuel=display.unit("fuel").text(sums["fuel_l"]),
            weight=display.unit("weight").text(sums["co2_kg"]),
        )
    if len(routes) > 1:
        peers = peers_of(routes).nunique()
        spread = numbers["SPREAD_PERCENT"]
        if peers == 1:
            yield tr("The shortest route is {spread:.0f}% below the longest.", spread=spread)
        elif peers < len(routes):
            yield tr("The shortest route is {spread:.0f}% below the longest of its shift.", spread=spread)
        yield tr(
            "{stray_percent:.0f}% of the stops lie away from their route's main area, and {deadhead_percent:.0f}% of "
            "the driving is without collecting.",
            stray_percent=numbers["STRAY_PERCENT"],
            deadhead_percent=numbers["DEADHEAD_PERCENT"],
        )
    if len(left):
        reasons = ", ".join(f"{count:,} {reason_words(code)}" for code, count in left["reason"].value_counts().items())
        yield sentences(tr("Unserved: {reasons}.", reasons=reasons), tr(SEE_UNSERVED))


def _manoeuvre_counts(routes: pd.DataFrame) -> str:
    sums = routes[sorted({field for _, field in MANOEUVRE_KINDS.values()})].sum()
    texts = {
        "u_turns": counted(sums["u_turns"], "U-turn"),
        "reversings": counted(sums["reversings"], "dead end to reverse into", "dead ends to reverse into"),
        "main_turns": counted(sums["main_turns"], "turn across a main road", "turns across main roads"),
        "access_use": counted(sums["access_use"], "way for access only", "ways for access only"),
        "far_stops": counted(
            sums["far_stops"], "bin far off or across a main road", "bins far off or across a main road"
        ),
    }
    return ", ".join(text for field, text in texts.items() if sums[field])


def _describe(display: DisplaySettings, routes: pd.DataFrame, *, is_spread: bool) -> str:
    amount = display.amount_text(routes["amount"].sum())
    loads = routes["trips"].sum()
    work = (
        tr_plural(loads, "{amount} spread in {count:,} load", "{amount} spread in {count:,} loads", amount=amount)
        if is_spread
        else tr_plural(
            loads, "{amount} collected in {count:,} load", "{amount} collected in {count:,} loads", amount=amount
        )
    )
    return route_totals(routes, display, work)


def route_totals(routes: pd.DataFrame, display: DisplaySettings, work: str) -> str:
    """Say what some routes come to. `work` says what they carry."""
    return tr(
        "{routes}, {distance}, {time} in all; {work}.",
        routes=counted(len(routes), "route"),
        distance=display.distance_text(routes["distance_m"].sum()),
        time=hours_and_minutes(routes["duration_s"].sum()),
        work=work,
    )
