"""Put an instance's plan into the result that users get."""

from __future__ import annotations

from dataclasses import replace

import pandas as pd

from ..declarations.outputs import COSTS, LEGS, MANOEUVRES, ROUTES, VISITS
from ..progress import Progress
from ..results import Result
from ..routing.evaluator import Score
from ..routing.problem import Plan
from ..routing.solving import checked_score
from ..wording import counted, figure, hours_and_minutes
from .costs import COMPONENTS, cost_table
from .district_fleets import vehicles_used
from .instance import Instance
from .left_out import is_pass, one_row_each, unserved_tables
from .plan_metrics import evenness
from .route_tables import Drawing, draw_routes
from .unserved import LABELS, shortage

_COUNTED = {
    "u_turns": ("U-turn", ""),
    "reversings": ("dead end to reverse into", "dead ends to reverse into"),
    "main_turns": ("turn across a main road", "turns across main roads"),
    "access_use": ("way for access only", "ways for access only"),
    "far_stops": ("bin far off or across a main road", "bins far off or across a main road"),
}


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
    costs = cost_table(instance.service_area, scores, left["amount"].sum())
    settings, districts = instance.service_area.settings, {vehicle_type.district for vehicle_type in types}
    if len(districts) > 1 and not settings.has_days and (left["reason"] == "fleet_too_small").any():
        progress.warn(
            f"The {len(districts)} districts share the vehicles, as areas that are all served on one day, and the "
            f"vehicles run out. If the districts are days of the week, say so under {settings.title('district_use')}."
        )
    return report_tables(draw_routes(instance, scores, progress), left, costs, stops, has_days=settings.has_days)


def plan_totals(
    routes: pd.DataFrame, left: pd.DataFrame, costs: pd.DataFrame, *, has_days: bool = False
) -> dict[str, float]:
    whole, days = costs.iloc[-1], routes["district"]
    if routes["day"].notna().any():
        days, has_days = routes["day"] + routes["week"].astype(str), True
    return {
        "TOTAL_DISTANCE_M": float(routes["distance_m"].sum()),
        "VEHICLES_USED": vehicles_used(routes["trucks"], days, has_days=has_days),
        "UNSERVED_COUNT": len(left),
        "TOTAL_COST": float(whole["total"]),
        "FUEL_L": float(whole["fuel_l"]),
        "CO2_KG": float(whole["co2_kg"]),
    }


def report_tables(
    drawing: Drawing, left: pd.DataFrame, costs: pd.DataFrame, stops: pd.DataFrame, *, has_days: bool
) -> Result:
    """Return the result of some drawn routes, whose costs are in the same order."""
    routes, legs, visits, manoeuvres = drawing
    routes = routes.join(costs[["fuel_l", "co2_kg"]].assign(cost=costs["total"]))
    tables = [(ROUTES, routes), (LEGS, legs), (VISITS, visits), *unserved_tables(left, stops)]
    result = Result.of([*tables, (COSTS, costs), (MANOEUVRES, manoeuvres)], {}, ())

    routes, whole = result.tables["routes"], costs.iloc[-1]
    numbers = plan_totals(routes, left, costs, has_days=has_days)
    numbers |= evenness(routes, result.tables["legs"], result.tables["visits"])
    # A vehicle that refills sets out with a load.
    summary, verb = [], "spread" if len(visits) and visits["load"].iloc[0] else "collected"
    if len(manoeuvres):
        counts = [counted(int(routes[field].sum()), *words) for field, words in _COUNTED.items() if routes[field].sum()]
        summary.append(f"Manoeuvres to check: {', '.join(counts)}.")
    for column in ("shift", "vehicle_type"):
        if routes[column].nunique() > 1:
            summary += [f"{name}: {_describe(own, verb)}." for name, own in routes.groupby(column, sort=False)]
    if is_pass(stops).any():
        served_m, left_m = float(routes["served_m"].sum()), float(left["length_m"].sum())
        numbers |= {"SERVED_LENGTH_M": served_m, "UNSERVED_LENGTH_M": left_m}
        whole_km = stops["length_m"].sum() / 1000
        summary.append(
            f"Served {max(whole_km - left_m / 1000, 0):,.1f} of {whole_km:,.1f} km of passes along the streets."
        )
    if count := int((~is_pass(stops)).sum()):
        summary.append(f"Served {count - (~is_pass(left)).sum():,} of {counted(count, 'stop')}.")
    if len(routes):
        components = ", ".join(f"{name} {whole[name]:,.0f}" for name in COMPONENTS if whole[name])
        summary.append(f"{_describe(routes, verb)}.")
        if has_days and (days := routes["district"].nunique()) > 1:
            summary.append(f"The busiest of the {days} days needs {counted(int(numbers['VEHICLES_USED']), 'vehicle')}.")
        summary.append(
            f"Cost {whole['total']:,.0f} ({components or 'no prices set'}); "
            f"{whole['fuel_l']:,.0f} L of fuel, {whole['co2_kg']:,.0f} kg of CO2."
        )
    if len(routes) > 1:
        summary.append(
            f"The shortest route is {numbers['SPREAD_PERCENT']:.0f}% below the longest, "
            f"{numbers['OVERLAP_PERCENT']:.0f}% of the stops lie in another route's area, and "
            f"{numbers['DEADHEAD_PERCENT']:.0f}% of the driving is without collecting."
        )
    if len(left):
        reasons = ", ".join(f"{count:,} {reason_label(code)}" for code, count in left["reason"].value_counts().items())
        summary.append(f"Unserved: {reasons}. The unserved layer gives the cure for each.")
    return replace(result, numbers=numbers, summary=tuple(summary))


def reason_label(code: str) -> str:
    return (LABELS | {"no_route": "on no route"}).get(code, code.replace("_", " "))


def _describe(routes: pd.DataFrame, verb: str) -> str:
    return (
        f"{counted(len(routes), 'route')}, {routes['distance_m'].sum() / 1000:,.1f} km, "
        f"{hours_and_minutes(routes['duration_s'].sum())} in all; "
        f"{figure(routes['amount'].sum())} {verb} in {counted(routes['trips'].sum(), 'load')}"
    )
