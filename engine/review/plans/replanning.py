"""Plan routes again, starting from how they are driven now."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace
from itertools import count
from typing import Any

import numpy as np
import pandas as pd
from scipy.optimize import linear_sum_assignment

from ...base.progress import Progress
from ...collection.instance import Instance
from ...collection.instance_builder import TravelKept
from ...routing.budget import Budget
from ...routing.evaluator import evaluate_route
from ...routing.limits import LIMITS, LOADS
from ...routing.methods.default.ruin_recreate import ruin_and_recreate
from ...routing.problem import Plan, Problem, Route, Tidiness, Window
from ...routing.solving import solve
from .crews import Crew, instance_for, standing_by
from .drafts import Draft, stacked
from .replay import ScoredRoute
from .split import PlannedVisit, can_reach, split_route

LATENESS_FACTOR = 100
"""Where windows cannot all be kept, a second late costs as much as this many seconds of driving."""

Day = tuple[int, int | None]
"""The week and the day of a vehicle type."""


def day_of(draft: Draft, crew: Crew) -> Day:
    vehicle_type = draft.service_area.fleet.types[crew.vehicle_type]
    return vehicle_type.week, vehicle_type.day


def reorder(draft: Draft, crew: Crew, pickups: pd.DataFrame, budget: Budget, progress: Progress) -> ScoredRoute:
    """Find the best way for one crew to serve some pick-ups, even if every way breaks a rule.

    Those with a `trip` are in the order in which it serves them now; the others are new to it.
    """
    pickups = pickups.assign(
        position=range(len(pickups)), home=pickups["trip"].notna().astype(int) - 1, published_s=np.nan
    )
    instance = instance_for(
        draft.service_area, [crew], pickups.assign(merge_lane=0, merge_group=0, crews=None), progress.part(0, 0.2)
    )
    problem = instance.problem
    reached = [index for index, task in enumerate(problem.tasks) if can_reach(problem, 0, task.places)]
    stranded = instance.pickups[~instance.pickups["task"].isin(reached)]
    if not reached:
        return ScoredRoute(crew, instance, None, stranded)
    strict = replace(
        problem, tasks=tuple(problem.tasks[index] for index in reached), vehicles_first=False, tidiness=Tidiness()
    )
    attempts = [] if _is_too_long(strict) else [strict]
    for attempt in (*attempts, _relaxed(strict)):
        start = _start(instance, attempt, 1)
        plan = ruin_and_recreate(attempt, budget, draft.settings.seed, progress.part(0.2, 1), start=start)
        places = plan.routes[0].places if plan.routes else ()
        if sum(place in instance.arcs for place in places) == len(reached):
            return ScoredRoute(crew, instance, evaluate_route(problem, Route(0, places)), stranded)
    return ScoredRoute(
        crew, instance, split_route(problem, 0, [PlannedVisit(task.places) for task in strict.tasks]), stranded
    )


def regroup(draft: Draft, pickups: pd.DataFrame, budget: Budget, progress: Progress, day: Day | None = None) -> Draft:
    """Share the pick-ups out among a draft's routes and any vehicles that stand by, at a price for each move.

    Each has its `route_id` (NaN if it is on none), `shift` ("" for any), and `is_free` to change crew.
    A pick-up for which there is no room stays on its route. In a week, only the routes of one day take part.
    """
    service_area = draft.service_area
    price = draft.settings.move_price
    crews = [draft_route.crew for draft_route in draft.routes.values()]
    crews += standing_by(service_area, crews)
    if day is not None:
        crews = [crew for crew in crews if day_of(draft, crew) == day]
    route_ids = [crew.route_id for crew in crews if crew.route_id]
    if not crews:
        return replace(draft, unassigned=stacked([draft.unassigned, pickups]))
    shifts = [service_area.fleet.types[crew.vehicle_type].shift for crew in crews]
    in_shift = {
        name: frozenset(i for i, shift in enumerate(shifts) if name in ("", shift)) for name in set(pickups["shift"])
    }
    homes = [-1 if pd.isna(route_id) else route_ids.index(route_id) for route_id in pickups["route_id"]]
    allowed = [
        in_shift[shift] if is_free else frozenset([home])
        for shift, is_free, home in zip(pickups["shift"], pickups["is_free"], homes, strict=True)
    ]
    if service_area.has_day_districts and not draft.settings.district_field:
        # No field ties a point to its day, so its route does.
        days = [service_area.fleet.types[crew.vehicle_type].district for crew in crews]
        on_day = {day: frozenset(index for index, other in enumerate(days) if other == day) for day in days}
        allowed = [able if home < 0 else able & on_day[days[home]] for able, home in zip(allowed, homes, strict=True)]
    pickups = pickups.assign(
        position=range(len(pickups)), home=homes, merge_lane=homes, merge_group=0, crews=allowed, published_s=np.nan
    )
    instance = instance_for(service_area, crews, pickups, progress.part(0, 0.1), table=TravelKept.OFTEN)
    problem = _priced(instance, price * service_area.fleet.cost_per_money)
    start = _start(instance, problem, len(route_ids))
    plan = solve(problem, budget=budget, seed=draft.settings.seed, progress=progress.part(0.1, 0.9), start=start)

    new_ids = count(draft.next_id)
    scored = {}
    for route in _with_usual_crews(instance, crews, plan.routes):
        crew = crews[route.vehicle_type]
        crew = crew if crew.route_id else replace(crew, route_id=next(new_ids))
        scored[crew.route_id] = ScoredRoute(
            crew, instance, evaluate_route(instance.problem, route), instance.pickups[:0]
        )
    found = draft.with_routes(route_ids, scored.values())
    left = instance.missed_by(plan)
    is_homeless = left["route_id"].isna()
    found = replace(found, unassigned=stacked([found.unassigned, left[is_homeless]]))
    for route_id, staying in left[~is_homeless].groupby("route_id"):
        kept = [found.routes[route_id].pickups] if route_id in found.routes else []
        share = budget.scaled(1 / len(route_ids))
        crew = draft.routes[route_id].crew
        staying = stacked([*kept, staying.assign(trip=math.nan)])
        found = found.with_routes([route_id], [reorder(draft, crew, staying, share, progress.part(0.9, 0.9))])
    return found


def _with_usual_crews(instance: Instance, crews: Sequence[Crew], routes: Sequence[Route]) -> list[Route]:
    """Swap whole routes among crews that are alike, so that most stops stay with the crew that they had."""
    alike: dict[tuple[int, float], list[int]] = {}
    for index, crew in enumerate(crews):
        if crew.route_id:
            alike.setdefault((crew.vehicle_type, crew.delay_s), []).append(index)
    swapped = [route for route in routes if not crews[route.vehicle_type].route_id]
    for group in alike.values():
        group_routes = [route for route in routes if route.vehicle_type in group]
        staying = np.zeros((len(group_routes), len(group)))
        for row, route in enumerate(group_routes):
            served = instance.pickups[
                instance.pickups["task"].isin([instance.problem.task_at.get(place) for place in route.places])
            ]
            weights = np.where(served["is_free"], 1, len(instance.pickups))
            staying[row] = [weights[served["home"] == index].sum() for index in group]
        pairs = zip(*linear_sum_assignment(staying, maximize=True), strict=True)
        swapped += [replace(group_routes[row], vehicle_type=group[column]) for row, column in pairs]
    return swapped


def _priced(instance: Instance, price: float) -> Problem:
    """Return an instance's problem with a price on each stop that leaves its crew."""
    homes = instance.pickups.drop_duplicates("task").set_index("task")["home"]
    tasks = [
        replace(task, home=int(homes[index]), move_price=price * task.stops) if homes[index] >= 0 and price else task
        for index, task in enumerate(instance.problem.tasks)
    ]
    return replace(instance.problem, tasks=tuple(tasks))


def _start(instance: Instance, problem: Problem, crew_count: int) -> Plan | None:
    """Return the routes of the first crews as they are driven now, as far as they keep a problem's rules."""
    firsts = (
        instance.pickups[instance.pickups["home"] >= 0].sort_values("position", kind="stable").drop_duplicates("task")
    )
    routes = []
    for crew in range(crew_count):
        crew_firsts = firsts[firsts["home"] == crew]
        tasks = [
            (instance.problem.tasks[task].places, trip)
            for task, trip in zip(crew_firsts["task"], crew_firsts["trip"], strict=True)
        ]
        tasks = [(places, trip) for places, trip in tasks if places[0] in problem.task_at]
        tipped: list[PlannedVisit] = []
        for (places, trip), following in zip(tasks, [*(trip for _, trip in tasks[1:]), None], strict=False):
            tipped.append(PlannedVisit(places))
            if following != trip:
                tipped.append(PlannedVisit(()))
        scores = [
            split_route(problem, crew, planned_visits)
            for planned_visits in (tipped, [PlannedVisit(task) for task, _ in tasks])
            if tasks
        ]
        if legal := [score for score in scores if not score.broken]:
            routes.append(min(legal, key=lambda score: score.cost).route)
    return Plan(tuple(routes)) if routes else None


def _is_too_long(problem: Problem) -> bool:
    vehicle_type = problem.vehicle_types[0]
    within_s = problem.duration_s.within[vehicle_type.profile]
    return sum(task.service_s + within_s[task.places[0]] for task in problem.tasks) > vehicle_type.max_duration_s


def _relaxed(problem: Problem) -> Problem:
    """Return a problem of one vehicle with all rules lifted that could keep a task off its route."""
    vehicle_type = problem.vehicle_types[0]
    per_route = [limit.rule for limit in LIMITS.values() if not limit.is_per_trip]
    limits: dict[str, Any] = dict.fromkeys(["max_duration_s", *per_route], math.inf)
    leaving = problem.duration_s.between[
        vehicle_type.profile, vehicle_type.depot, [task.places[0] for task in problem.tasks]
    ]
    costs = problem.cost.between[vehicle_type.profile, vehicle_type.depot, [task.places[0] for task in problem.tasks]]
    late_price = LATENESS_FACTOR * float(costs.min() + 1) / float(leaving.min() + 1)

    def soft(window: Window | None) -> Window | None:
        if window is None:
            return None
        open_s = window.during(vehicle_type)[0]
        return (
            replace(window, late_price=min(window.late_price, late_price))
            if open_s < vehicle_type.start_s + vehicle_type.max_duration_s
            else None
        )

    tasks = tuple(
        replace(
            task,
            vehicle_types=None,
            window=soft(task.window),
            **{load: min(getattr(task, load), getattr(vehicle_type, limit)) for load, limit in LOADS.items()},
        )
        for task in problem.tasks
    )
    sites = tuple(replace(site, window=soft(site.window)) for site in problem.sites)
    return replace(problem, tasks=tasks, sites=sites, vehicle_types=(replace(vehicle_type, rest=None, **limits),))
