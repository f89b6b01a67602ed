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

from ..collection.instance import Job
from ..progress import Progress
from ..routing.budget import Budget
from ..routing.evaluator import evaluate_route
from ..routing.methods.default.ruin_recreate import ruin_and_recreate
from ..routing.problem import LOADS, Plan, Problem, Route, Tidiness, Window
from .crews import Crew, job_for, standing_by
from .drafts import Draft, stacked
from .replay import Driven
from .split import Call, can_reach, lay_route

LATENESS_FACTOR = 100
"""Where windows cannot all be kept, a second late costs as much as this many seconds of driving."""


def reorder(draft: Draft, crew: Crew, pickups: pd.DataFrame, budget: Budget, progress: Progress) -> Driven:
    """Find the best way for one crew to serve some pick-ups, even if every way breaks a rule.

    Those with a `trip` are in the order in which it serves them now; the others are new to it.
    """
    pickups = pickups.assign(position=range(len(pickups)), home=pickups["trip"].notna().astype(int) - 1)
    job = job_for(draft.ground, [crew], pickups.assign(lane=0, group=0, crews=None), progress.part(0, 0.2))
    problem = job.problem
    reached = [index for index, task in enumerate(problem.tasks) if can_reach(problem, 0, task.places)]
    stranded = job.pickups[~job.pickups["task"].isin(reached)]
    if not reached:
        return Driven(crew, job, None, stranded)
    strict = replace(
        problem, tasks=tuple(problem.tasks[index] for index in reached), vehicles_first=False, tidiness=Tidiness()
    )
    attempts = [] if _is_too_long(strict) else [strict]
    for attempt in (*attempts, _relaxed(strict)):
        start = _start(job, attempt, 1)
        plan = ruin_and_recreate(attempt, budget, draft.settings.seed, progress.part(0.2, 1), start=start)
        places = plan.routes[0].places if plan.routes else ()
        if sum(place in job.ways for place in places) == len(reached):
            return Driven(crew, job, evaluate_route(problem, Route(0, places)), stranded)
    return Driven(crew, job, lay_route(problem, 0, [Call(task.places) for task in strict.tasks]), stranded)


def regroup(draft: Draft, pickups: pd.DataFrame, budget: Budget, progress: Progress) -> Draft:
    """Share the pick-ups out among a draft's routes and any vehicles that stand by, at a price for each move.

    Each has its `route_id` (NaN if it is on none), `shift` ("" for any), and `is_free` to change crew.
    A pick-up for which there is no room stays on its route.
    """
    ground, route_ids, price = draft.ground, list(draft.courses), draft.settings.move_price
    crews = [course.crew for course in draft.courses.values()]
    crews += standing_by(ground, crews)
    shifts = [ground.fleet.types[crew.vehicle_type].shift for crew in crews]
    in_shift = {
        name: frozenset(i for i, own in enumerate(shifts) if name in ("", own)) for name in set(pickups["shift"])
    }
    homes = [-1 if pd.isna(route_id) else route_ids.index(route_id) for route_id in pickups["route_id"]]
    allowed = [
        in_shift[shift] if is_free else frozenset([home])
        for shift, is_free, home in zip(pickups["shift"], pickups["is_free"], homes, strict=True)
    ]
    if draft.settings.has_days and not draft.settings.district_field:
        # No field ties a point to its day, so its route does.
        days = [ground.fleet.types[crew.vehicle_type].district for crew in crews]
        on_day = {day: frozenset(index for index, other in enumerate(days) if other == day) for day in days}
        allowed = [able if home < 0 else able & on_day[days[home]] for able, home in zip(allowed, homes, strict=True)]
    pickups = pickups.assign(position=range(len(pickups)), home=homes, lane=homes, group=0, crews=allowed)
    job = job_for(ground, crews, pickups, progress.part(0, 0.1))
    problem = _priced(job, price * ground.fleet.cost_per_money)
    start = _start(job, problem, len(route_ids))
    plan = ruin_and_recreate(problem, budget, draft.settings.seed, progress.part(0.1, 0.9), start=start)

    new_ids = count(max(draft.courses, default=0) + 1)
    driven = {}
    for route in _with_usual_crews(job, crews, plan.routes):
        crew = crews[route.vehicle_type]
        crew = crew if crew.route_id else replace(crew, route_id=next(new_ids))
        driven[crew.route_id] = Driven(crew, job, evaluate_route(job.problem, route), job.pickups[:0])
    found = draft.with_routes(route_ids, driven.values())
    left = job.missed_by(plan)
    is_homeless = left["route_id"].isna()
    found = replace(found, loose=stacked([found.loose, left[is_homeless]]))
    for route_id, own in left[~is_homeless].groupby("route_id"):
        kept = [found.courses[route_id].pickups] if route_id in found.courses else []
        share = budget.scaled(1 / len(route_ids))
        crew, own = draft.courses[route_id].crew, stacked([*kept, own.assign(trip=math.nan)])
        found = found.with_routes([route_id], [reorder(draft, crew, own, share, progress.part(0.9, 0.9))])
    return found


def _with_usual_crews(job: Job, crews: Sequence[Crew], routes: Sequence[Route]) -> list[Route]:
    """Swap whole routes among crews that are alike, so that most stops stay with the crew that they had."""
    alike: dict[tuple[int, float], list[int]] = {}
    for index, crew in enumerate(crews):
        if crew.route_id:
            alike.setdefault((crew.vehicle_type, crew.delay_s), []).append(index)
    swapped = [route for route in routes if not crews[route.vehicle_type].route_id]
    for group in alike.values():
        own = [route for route in routes if route.vehicle_type in group]
        staying = np.zeros((len(own), len(group)))
        for row, route in enumerate(own):
            served = job.pickups[job.pickups["task"].isin([job.problem.task_at.get(place) for place in route.places])]
            weights = np.where(served["is_free"], 1, len(job.pickups))
            staying[row] = [weights[served["home"] == index].sum() for index in group]
        pairs = zip(*linear_sum_assignment(staying, maximize=True), strict=True)
        swapped += [replace(own[row], vehicle_type=group[column]) for row, column in pairs]
    return swapped


def _priced(job: Job, price: float) -> Problem:
    """Return a job's problem with a price on each stop that leaves its crew."""
    homes = job.pickups.drop_duplicates("task").set_index("task")["home"]
    tasks = [
        replace(task, home=int(homes[index]), move_price=price * task.stops) if homes[index] >= 0 and price else task
        for index, task in enumerate(job.problem.tasks)
    ]
    return replace(job.problem, tasks=tuple(tasks))


def _start(job: Job, problem: Problem, crew_count: int) -> Plan | None:
    """Return the routes of the first crews as they are driven now, as far as they keep a problem's rules."""
    firsts = job.pickups[job.pickups["home"] >= 0].sort_values("position", kind="stable").drop_duplicates("task")
    routes = []
    for crew in range(crew_count):
        own = firsts[firsts["home"] == crew]
        tasks = [(job.problem.tasks[task].places, trip) for task, trip in zip(own["task"], own["trip"], strict=True)]
        tasks = [(places, trip) for places, trip in tasks if places[0] in problem.task_at]
        tipped: list[Call] = []
        for (places, trip), following in zip(tasks, [*(trip for _, trip in tasks[1:]), None], strict=False):
            tipped += [Call(places)] + [Call(())] * (following != trip)
        scores = [lay_route(problem, crew, calls) for calls in (tipped, [Call(own) for own, _ in tasks]) if tasks]
        if legal := [score for score in scores if not score.broken]:
            routes.append(min(legal, key=lambda score: score.cost).route)
    return Plan(tuple(routes)) if routes else None


def _is_too_long(problem: Problem) -> bool:
    return sum(task.service_s for task in problem.tasks) > problem.vehicle_types[0].max_duration_s


def _relaxed(problem: Problem) -> Problem:
    """Return a problem of one vehicle with all rules lifted that could keep a task off its route."""
    kind = problem.vehicle_types[0]
    limits: dict[str, Any] = dict.fromkeys(["max_duration_s", "max_trips", "max_stops", "max_amount"], math.inf)
    leaving = problem.duration_s.between[kind.profile, kind.depot, [task.places[0] for task in problem.tasks]]
    costs = problem.cost.between[kind.profile, kind.depot, [task.places[0] for task in problem.tasks]]
    late_price = LATENESS_FACTOR * float(costs.min() + 1) / float(leaving.min() + 1)

    def soft(window: Window | None) -> Window | None:
        if window is None:
            return None
        open_s = window.during(kind)[0]
        return (
            replace(window, late_price=min(window.late_price, late_price))
            if open_s < kind.start_s + kind.max_duration_s
            else None
        )

    tasks = tuple(
        replace(
            task,
            vehicle_types=None,
            window=soft(task.window),
            **{load: min(getattr(task, load), getattr(kind, limit)) for load, limit in LOADS.items()},
        )
        for task in problem.tasks
    )
    sites = tuple(replace(site, window=soft(site.window)) for site in problem.sites)
    return replace(problem, tasks=tasks, sites=sites, vehicle_types=(replace(kind, rest=None, **limits),))
