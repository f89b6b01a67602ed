"""Put a planned week into the result that users get."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import pandas as pd

from ...base.code_words import shown_name
from ...base.progress import Progress
from ...base.translating import tr_plural
from ...base.wording import day_name, sentences
from ...collection.costs import route_costs
from ...collection.route_tables import Drawing, draw_routes
from ...collection.service.saving import with_saving
from ...collection.unserved import refusals, shortage
from ...jobs.results import Result
from ...routing.evaluator import RouteScore
from ...routing.limits import Rule
from .day_plans import DayPlan, WeekPlan
from .outputs import POINT_DAYS
from .week_fleet import StreamDay
from .week_instance import Week
from .week_tables import WeekFacts, week_result


def report_week(plan: WeekPlan, today: pd.DataFrame | None, lacking: int, progress: Progress) -> Result:
    """Return the tables of each day of the cycle. Every stop is in the visits or among the unserved."""
    week = plan.week
    settings = plan.week.settings
    if (plan.in_use.ravel() > week.service_area.fleet.pool_sizes).any():
        raise RuntimeError(f"The plan breaks this rule, through a fault in Waste Router: {Rule.FLEET_SIZE}")
    facts = WeekFacts(week.streams, week.stops, week.layers["stops"], settings, week.service_area.weekdays, week.today)
    drawing = _drawn(plan, progress.part(0, 0.6))
    left_pickups = progress.wait_for(lambda: [left_out for left_out in _left(plan) if len(left_out)])
    left = pd.concat(left_pickups or [pd.DataFrame()], ignore_index=True)
    result = progress.wait_for(lambda: week_result(drawing, _cost_rows(plan), left, facts, week.service_area))
    if today is not None:
        result = with_saving(result, today, settings)

    short = int((result.tables[POINT_DAYS.name]["reason"] == "fleet_too_small").sum())
    numbers: dict[str, float] = {
        "VEHICLES_LACKING": max(lacking, 1) if short else 0,
        "COVERAGE_RADIUS_M": max((day_plan.walk_m for day_plan in plan.days.values()), default=0.0),
    }
    if more := int(numbers["VEHICLES_LACKING"]):
        progress.warn(
            sentences(
                tr_plural(
                    short,
                    "The fleet is too small: {count:,} point is left out in whole or in part.",
                    "The fleet is too small: {count:,} points are left out in whole or in part.",
                ),
                tr_plural(
                    more,
                    "With {count:,} more truck on the busiest day, all could be served.",
                    "With {count:,} more trucks on the busiest day, all could be served.",
                ),
            )
        )
    return replace(result, numbers=result.numbers | numbers)


def _in_order(plan: WeekPlan) -> Iterator[tuple[StreamDay, StreamDay, DayPlan]]:
    """Yield each day and stream of the cycle in turn, with the stream day whose routes it repeats, and those."""
    names = [stream.name for stream in plan.week.streams]
    repeated = [(key._replace(week=repeat), key) for key in plan.days for repeat in plan.week.repeats(key)]
    for driven, key in sorted(
        repeated, key=lambda repeat: (repeat[0].week, repeat[0].day, names.index(repeat[0].stream))
    ):
        yield driven, key, plan.days[key]


def _scores(day: DayPlan) -> list[RouteScore]:
    types = day.instance.problem.vehicle_types
    return sorted(
        day.score.routes, key=lambda scored: (types[scored.route.vehicle_type].start_s, scored.route.vehicle_type)
    )


def _drawn(plan: WeekPlan, progress: Progress) -> Drawing:
    drawings = {}
    for done, (key, day) in enumerate(plan.days.items()):
        drawing = draw_routes(
            day.instance, _scores(day), progress.part(done / len(plan.days), (done + 1) / len(plan.days))
        )
        if len(drawing.visits):
            drawings[key] = drawing
    tables: list[list[pd.DataFrame]] = [[] for _ in Drawing._fields]
    count = 0
    for driven, key, day in _in_order(plan):
        for parts, table in zip(tables, drawings.get(key, ()), strict=False):
            parts += [table.assign(route_id=table["route_id"] + count, week=driven.week)] if len(table) else []
        count += len(day.score.routes)
    return Drawing(*(pd.concat(parts or [pd.DataFrame()], ignore_index=True) for parts in tables))


def _cost_rows(plan: WeekPlan) -> list[dict[str, Any]]:
    scores = [(day.instance.service_area, score) for *_, day in _in_order(plan) for score in _scores(day)]
    return [route_costs(*scored, route_id) for route_id, scored in enumerate(scores, start=1)]


def _left(plan: WeekPlan) -> Iterator[pd.DataFrame]:
    """Yield the pick-ups that are left, each with its reason and its amount in a whole cycle."""
    week = plan.week
    yield _refused(week)
    for key, day in plan.days.items():
        pickups = day.instance.pickups
        times = len(week.repeats(key))
        short = {task: _why(day, key, task) for task in day.score.unserved}
        missed = pickups[pickups["task"].isin(short)]
        missed = missed.assign(
            reason=[short[task][0] for task in missed["task"]], detail=[short[task][1] for task in missed["task"]]
        )
        for rows in (missed, pickups[pickups["task"] < 0], *([] if day.refused is None else [day.refused])):
            yield rows.assign(amount=rows["amount"] * times)


def _why(day: DayPlan, key: StreamDay, index: int) -> tuple[str, str]:
    """A street may be closed at the shift's hours on this day alone."""
    task = day.instance.problem.tasks[index]
    alone = replace(day.instance, problem=replace(day.instance.problem, tasks=(task,)))
    reason, detail = refusals(alone, alone.problem.types_of(task)).get(0) or shortage(day.instance, task)
    return reason, f"{day_name(key.day)}, {shown_name(key.stream)}: {detail}"


def _refused(week: Week) -> pd.DataFrame:
    refused = week.instance.pickups[week.instance.pickups["task"] < 0]
    times = refused["stream"].map({at: week.cycle // stream.every_weeks for at, stream in enumerate(week.streams)})
    return refused.assign(amount=refused["amount"] / refused["peak"] * refused["visits"] * times)
