"""Route the stream days of a schedule, one after another. Those of one day share its vehicles."""

from __future__ import annotations

import math
from collections.abc import Callable, Collection, Iterable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd

from ...base.declarations.route_settings import Objective
from ...base.progress import Progress
from ...collection.instance import Instance
from ...collection.permits import narrowed
from ...routing.budget import Budget
from ...routing.evaluator import RouteScore, Score
from ...routing.limits import LOADS
from ...routing.problem import Plan, Route, Task
from ...routing.solving import checked_score, solve_as_set
from ...routing.subproblems import part_of
from .customers import fill_of
from .first_days import evens_days, keeps_today, vehicle_value
from .schedule import Schedule, scheduled_calls
from .week_fleet import StreamDay
from .week_instance import Week

EVEN_ENOUGH = 0.04
"""The share by which the shortest day may be below the longest, before a more even week is preferred to a cheaper."""


@dataclass(frozen=True)
class DayPlan:
    """The routes of one stream day. They are driven again in each later week of its stream."""

    calls: pd.DataFrame
    instance: Instance
    score: Score
    refused: pd.DataFrame | None = None
    """Demands that are no pick-ups of the instance, each with its reason."""
    walk_m: float = 0.0
    """With shifts: the longest walk to a collection in any of them."""
    hosts: tuple[tuple[StreamDay, int], ...] = ()
    """The routes of other streams after which some of these are driven, each by its place among its day's routes."""

    @property
    def first_rounds(self) -> list[RouteScore]:
        """The routes that take a truck of their own."""
        types = self.instance.problem.vehicle_types
        return [score for score in self.score.routes if not types[score.route.vehicle_type].is_second_round]

    @property
    def routes(self) -> list[Route]:
        return [score.route for score in self.score.routes]


DayPlanner = Callable[[Week, StreamDay, pd.DataFrame, np.ndarray, Budget, Progress], DayPlan]
"""It takes the calls, and the sizes of the pools."""


@dataclass(frozen=True)
class WeekPlan:
    week: Week
    schedule: Schedule
    days: dict[StreamDay, DayPlan]

    @cached_property
    def in_use(self) -> np.ndarray:
        """[week, pool]: the vehicles in the busiest season."""
        by_season = [_in_season(self.days.items(), streams) for streams in self.week.seasons]
        return np.max([vehicles_in_use(self.week, plans) for plans in by_season], axis=0)

    @cached_property
    def by_day(self) -> pd.DataFrame:
        """The seconds and the search's cost of each day of the cycle that is worked, and its `trucks` in any season."""
        routes = []
        for key, plan in self.days.items():
            rows = plan.instance.service_area.fleet.rows
            trucks = sum(rows[score.route.vehicle_type].trucks for score in plan.first_rounds)
            duration_s = sum(score.duration_s for score in plan.score.routes)
            cost = sum(score.cost for score in plan.score.routes)
            routes += [(repeat, key.day, key.stream, trucks, duration_s, cost) for repeat in self.week.repeats(key)]
        days = pd.MultiIndex.from_product([range(1, self.week.cycle + 1), self.week.service_area.weekdays])
        table = pd.DataFrame(routes, columns=["week", "day", "stream", "trucks", "duration_s", "cost"])

        def of_streams(streams: set[str]) -> pd.DataFrame:
            rows = table[table["stream"].isin(streams)].drop(columns="stream").astype(float)
            return rows.groupby(["week", "day"]).sum().reindex(days, fill_value=0.0)

        trucks = np.max([of_streams(streams)["trucks"] for streams in self.week.seasons], axis=0)
        return of_streams(set(table["stream"])).assign(trucks=trucks)

    @property
    def trucks(self) -> int:
        return int(self.by_day["trucks"].max())

    @property
    def left_out(self) -> float:
        """What the vehicles leave in a cycle, as the search counts it."""
        every_task = self.week.instance.problem.importance
        lost = [
            len(self.week.repeats(stream_day)) * every_task[plan.calls["task"].iloc[list(plan.score.unserved)]].sum()
            for stream_day, plan in self.days.items()
        ]
        return round(float(sum(lost)), 6)

    @cached_property
    def rank(self) -> tuple[float, ...]:
        """Of two plans of one shift, the one with the lower rank is better."""
        week = self.week
        cost = self.by_day["cost"].sum() / self.week.cycle
        if keeps_today(week) and not evens_days(week):
            changed = week.customers.points[week.customers.changes(np.arange(len(week.customers)), self.schedule.masks)]
            money = self.trucks * vehicle_value(week) + week.settings.change_price * changed.sum()
            return self.left_out, money + cost / week.service_area.fleet.cost_per_money
        seconds = self.by_day["duration_s"]
        unevenness = max(1 - seconds.min() / (seconds.max() or 1.0) - EVEN_ENOUGH, 0.0)
        return self.left_out, self.trucks * (week.settings.objective != Objective.DISTANCE), round(unevenness, 2), cost

    def measured_fills(self, fills: np.ndarray) -> np.ndarray:
        """Correct what each call is taken to fill of a vehicle, so that each stream day adds up to its routes."""
        fills = fills.copy()
        for plan in self.days.values():
            problem = plan.instance.problem
            driven = 0.0
            for score in plan.score.routes:
                tasks = [problem.tasks[problem.task_at[at]] for at in score.route.places if at in problem.task_at]
                work = sum(task.amount for task in tasks), sum(task.stops for task in tasks)
                driven += fill_of(problem.vehicle_types[score.route.vehicle_type], score.duration_s, *work)
            if driven:
                fills[plan.calls.index] *= driven / np.delete(fills[plan.calls.index], plan.score.unserved).sum()
        return fills


def vehicles_in_use(week: Week, plans: Iterable[tuple[StreamDay, DayPlan]]) -> np.ndarray:
    """Return [week, pool]: the routes of some stream days, by the pools of the first week."""
    fleet = week.service_area.fleet
    in_use = np.zeros((week.cycle, len(fleet.pool_sizes) // week.cycle))
    for stream_day, plan in plans:
        for score in plan.first_rounds:
            pool = fleet.types[score.route.vehicle_type].pool
            in_use[np.array(week.repeats(stream_day)) - 1, pool % in_use.shape[1]] += 1
    return in_use


def free_pools(week: Week, plans: Collection[tuple[StreamDay, DayPlan]], stream_day: StreamDay) -> np.ndarray:
    """Return the vehicles that some plans leave in all the weeks and in the whole season of a further stream day."""
    sizes = np.reshape(week.service_area.fleet.pool_sizes, (week.cycle, -1))
    taken = [
        vehicles_in_use(week, _in_season(plans, streams)) for streams in week.seasons if stream_day.stream in streams
    ]
    free = sizes - np.max(taken, axis=0) if taken else sizes
    return np.tile(free[np.array(week.repeats(stream_day)) - 1].min(axis=0), week.cycle)


def _in_season(plans: Iterable[tuple[StreamDay, DayPlan]], streams: set[str]) -> list[tuple[StreamDay, DayPlan]]:
    return [(stream_day, plan) for stream_day, plan in plans if stream_day.stream in streams]


def plan_days(
    week: Week,
    schedule: Schedule,
    planner: DayPlanner,
    budget: Budget,
    progress: Progress,
    *,
    is_limited: bool = True,
    kept: dict[StreamDay, DayPlan] | None = None,
) -> WeekPlan:
    """Plan each stream day that is not kept. The streams with the fewest vehicle types choose first."""
    plans = dict(kept or {})
    calls = {
        stream_day: of_day for stream_day, of_day in scheduled_calls(week, schedule).items() if stream_day not in plans
    }
    order = sorted(
        calls,
        key=lambda stream_day: (stream_day.day, len(week.types[stream_day]), week.stream_of(stream_day).every_weeks),
    )
    ends = np.cumsum([0, *(len(calls[each_day]) for each_day in order)]) / max(sum(map(len, calls.values())), 1)
    for stream_day, start, end in zip(order, ends, ends[1:], strict=False):
        pools = free_pools(week, plans.items(), stream_day) + (0 if is_limited else math.inf)
        share = budget.scaled(end - start)
        plans[stream_day] = planner(week, stream_day, calls[stream_day], pools, share, progress.part(start, end))
    return WeekPlan(week, schedule, dict(sorted(plans.items())))


def scaled_task(task: Task, scale: float, types: frozenset[int]) -> Task:
    loads = {load: getattr(task, load) * scale for load in LOADS}
    return replace(task, vehicle_types=narrowed(task.vehicle_types, types), **loads)


def day_instance(week: Week, stream_day: StreamDay, calls: pd.DataFrame, pools: np.ndarray) -> Instance:
    """Return the instance of one stream day. It has the places of the week's, and a task for each call."""
    whole = week.instance
    types = week.types[stream_day]
    tasks = tuple(scaled_task(whole.problem.tasks[call.task], call.scale, types) for call in calls.itertuples())
    position = pd.Index(calls["task"]).get_indexer(whole.pickups["task"])
    pickups = whole.pickups.assign(task=position)[position >= 0]
    pickups = pickups.assign(**pickups[list(LOADS)].mul(calls["scale"].to_numpy()[pickups["task"]], axis=0))
    return replace(whole, problem=replace(whole.problem, tasks=tasks, pool_sizes=tuple(pools)), pickups=pickups)


def in_one_shift(
    week: Week, stream_day: StreamDay, calls: pd.DataFrame, pools: np.ndarray, budget: Budget, progress: Progress
) -> DayPlan:
    instance = progress.wait_for(lambda: day_instance(week, stream_day, calls, pools))
    routes = searched_routes(instance, instance.problem.tasks, budget, progress)
    return DayPlan(calls, instance, checked_score(instance.problem, Plan(routes), progress))


def as_routed_today(
    week: Week, stream_day: StreamDay, calls: pd.DataFrame, pools: np.ndarray, budget: Budget, progress: Progress
) -> DayPlan:
    """Drive the points of each of today's routes together, however long that takes. The others get new routes."""
    instance = progress.wait_for(lambda: day_instance(week, stream_day, calls, pools))
    types = tuple(replace(vehicle, max_duration_s=math.inf) for vehicle in instance.problem.vehicle_types)
    lifted = replace(instance, problem=replace(instance.problem, vehicle_types=types, vehicles_first=True))
    routes: list[Route] = []
    for name, rows in calls.groupby("route_today").indices.items():
        tasks = [instance.problem.tasks[row] for row in rows]
        share = budget.scaled(len(rows) / len(calls))
        routes += searched_routes(lifted if name else instance, tasks, share, progress.part(0, 0))
    return DayPlan(calls, lifted, checked_score(lifted.problem, Plan(tuple(routes)), progress))


def searched_routes(instance: Instance, tasks: Iterable[Task], budget: Budget, progress: Progress) -> tuple[Route, ...]:
    problem = replace(instance.problem, tasks=tuple(tasks))
    settings = instance.service_area.settings
    if not problem.is_whole:
        return solve_as_set(problem, settings, budget, progress).routes
    part = part_of(problem, problem.tasks, progress.part(0, 0))
    plan = solve_as_set(part.problem, settings, budget, progress)
    return tuple(map(part.in_whole, plan.routes))
