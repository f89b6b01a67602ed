"""The routes of today's service, against which a week's saving is measured."""

from __future__ import annotations

from typing import Any

import pandas as pd

from ...base.progress import Progress
from ...base.wording import WEEKDAYS
from ...collection.costs import route_costs, with_total
from ...collection.reporting import with_cycle
from ...collection.service.periods import times_a_year
from ...collection.service.trucks import kinds_of, with_trucks
from ...routing.budget import Budget
from ...tables.inputs.values import DAY_S, one_spelling
from .day_plans import WeekPlan, as_routed_today, plan_days
from .week_fleet import StreamDay
from .week_instance import Week


def todays_routes(anew: WeekPlan, driven: pd.DataFrame | None, budget: Budget, progress: Progress) -> pd.DataFrame:
    """Return the rows of `TODAY`. `anew` is today's days on new routes, and `driven` has the routes that were scored.

    If any stream has its routes today, only such streams count. New routes for the others would be trucks and hours
    that the town may never have had.
    """
    week = anew.week
    if not any(stream.today_route_field for stream in week.streams):
        return _with_trucks(_rows(anew, set(anew.days)), week)
    scored = set() if driven is None else set(driven["stream"])
    routed = {key for key in anew.days if week.stream_of(key).today_route_field and key.stream not in scored}
    kept = {key: day for key, day in anew.days.items() if key not in routed}
    plan = plan_days(week, anew.schedule, as_routed_today, budget, progress, is_limited=False, kept=kept)
    tables = [_rows(plan, routed)] if routed else []
    if driven is not None:
        tables.append(pd.DataFrame(driven).assign(basis="as_driven", route_number=-driven["route_number"]))
    return _with_trucks(pd.concat(tables, ignore_index=True), week)


def _rows(plan: WeekPlan, stream_days: set[StreamDay]) -> pd.DataFrame:
    week = plan.week
    rows: list[dict[str, Any]] = []
    costs = []
    for key in sorted(stream_days):
        day = plan.days[key]
        service_area = day.instance.service_area
        problem = day.instance.problem
        for score in day.score.routes:
            vehicle = problem.vehicle_types[score.route.vehicle_type]
            tasks = [problem.task_at[place] for place in score.route.places if place in problem.task_at]
            name = day.calls["route_today"].iloc[tasks[0]] if week.stream_of(key).today_route_field else ""
            row = {
                "route_number": len(rows) + 1,
                "route_name": name or None,
                "basis": "best_order" if name else "planned_anew",
                "day": WEEKDAYS[key.day],
                "stream": key.stream,
                "shift": vehicle.shift,
                "vehicle_type": vehicle.name,
                "depot": service_area.facilities.at[vehicle.depot, "name"],
                "trucks": service_area.fleet.rows[score.route.vehicle_type].trucks,
                "stops": sum(problem.tasks[task].stops for task in tasks),
                "amount": sum(problem.tasks[task].amount for task in tasks),
                "start_s": score.events[0].arrive_s,
                "duration_s": score.duration_s,
                "distance_m": score.distance_m,
            }
            rows += [row | {"week": repeat} for repeat in week.repeats(key)]
            costs += [route_costs(service_area, score, 0)] * len(week.repeats(key))
    if not rows:
        return pd.DataFrame()
    totals = with_total(costs, week.settings, 0.0)
    routes = with_cycle(pd.DataFrame(rows), week.service_area.fleet)
    return routes.join(totals[["fuel_l", "co2_kg"]].assign(cost=totals["total"]))


def _with_trucks(routes: pd.DataFrame, week: Week) -> pd.DataFrame:
    """Where a field names today's shifts, but none their times, routes of different shifts share the trucks."""
    if routes.empty:
        return routes
    layer = week.layers["stops"]
    routes = routes.assign(times_a_year=times_a_year(routes, 1.0))
    hours = routes
    if week.settings.today_shift_field and not any(stream.today_time_field for stream in week.streams):
        shifts = pd.Series(one_spelling(layer.texts(week.settings.today_shift_field)))
        usual = {
            (stream.name, name): of_route.mode()[0]
            for stream in week.streams
            for name, of_route in shifts.groupby(one_spelling(layer.texts(stream.today_route_field)))
        }
        named = [usual.get(route, "") for route in zip(routes["stream"], routes["route_name"], strict=True)]
        if any(named):
            routes = routes.assign(shift=named)
            turns, names = pd.factorize(routes["shift"])
            hours = routes.assign(start_s=turns * DAY_S / len(names), duration_s=1.0)
    kinds = kinds_of(week.service_area.fleet, has_own_types=True)
    return routes.assign(truck=with_trucks(hours, kinds, 60 * week.settings.turn_round_minutes, {})["truck"])
