"""Let a truck that is back early collect another stream in the rest of its shift.

The *follower* is a stream day that is planned again, with a further vehicle for each *host*: a route of another stream
on that day, in all of the follower's weeks. Such a vehicle sets out when its host has come home and turned round.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from ...base.progress import Progress
from ...collection.fleet import as_second_round
from ...collection.instance import Instance
from ...routing.budget import Budget
from ...routing.problem import Plan, VehicleType
from ...routing.solving import checked_score
from .day_plans import DayPlan, WeekPlan, day_instance, free_pools, searched_routes
from .settings import SecondRounds
from .week_fleet import StreamDay

LEAST_ROUND_S = 20 * 60
TRIED_SHARE = 0.25
"""Of the budget, for each stream day that is planned again."""


def with_second_rounds(plan: WeekPlan, budget: Budget, progress: Progress) -> WeekPlan:
    """Serve what the fleet leaves out and then, if that is asked for, save trucks one at a time."""
    settings = plan.week.settings
    if settings.second_rounds == SecondRounds.NEVER or len(plan.week.streams) < 2 or settings.radius:
        return plan
    budget = budget.scaled(TRIED_SHARE)
    for key in [key for key, day in plan.days.items() if day.score.unserved]:
        others = [entry for entry in plan.days.items() if entry[0] != key]
        tried = _as_follower(plan, key, free_pools(plan.week, others, key), budget, progress)
        if tried is not None and tried.left_out < plan.left_out:
            plan = tried
    while settings.second_rounds == SecondRounds.TO_SAVE and (fewer := _one_truck_less(plan, budget, progress)):
        plan = fewer
    return plan


def _one_truck_less(plan: WeekPlan, budget: Budget, progress: Progress) -> WeekPlan | None:
    """Take a truck from each of the busiest days, or return nothing if one of them cannot do without."""
    most = plan.trucks
    while most and plan.trucks == most:
        week, day = plan.by_day["trucks"].idxmax()
        driven = [key for key in plan.days if key.day == day and week in plan.week.repeats(key)]
        tries = (
            _without_one(plan, key, budget, progress)
            for key in sorted(driven, key=lambda key: len(plan.days[key].routes))
        )
        if (found := next(filter(None, tries), None)) is None:
            return None
        plan = found
    return plan if most else None


def _without_one(plan: WeekPlan, key: StreamDay, budget: Budget, progress: Progress) -> WeekPlan | None:
    """The stream day gives up the truck of its shortest route."""
    day = plan.days[key]
    types = day.instance.problem.vehicle_types
    if not day.first_rounds:
        return None
    pools = np.zeros(len(plan.week.service_area.fleet.pool_sizes))
    for score in sorted(day.first_rounds, key=lambda score: score.duration_s)[1:]:
        pools[types[score.route.vehicle_type].pool] += 1
    tried = _as_follower(plan, key, pools, budget, progress)
    return tried if tried is not None and tried.left_out <= plan.left_out else None


def _as_follower(
    plan: WeekPlan, key: StreamDay, pools: np.ndarray, budget: Budget, progress: Progress
) -> WeekPlan | None:
    """Plan a stream day with some trucks of its own and with what the hosts leave. One that is a host itself stays."""
    week = plan.week
    if any(host == key for day in plan.days.values() for host, _ in day.hosts) or not (
        offers := list(_offers(plan, key))
    ):
        return None
    calls = plan.days[key].calls
    instance = _with_offers(day_instance(week, key, calls, pools), offers)
    routes = searched_routes(instance, instance.problem.tasks, budget, progress.part(0, 0))
    first_offer = len(week.service_area.fleet.types)
    hosts = tuple(
        offers[route.vehicle_type - first_offer].host for route in routes if route.vehicle_type >= first_offer
    )
    day = DayPlan(calls, instance, checked_score(instance.problem, Plan(routes), progress), hosts=hosts)
    return WeekPlan(week, plan.schedule, plan.days | {key: day})


class Offer(NamedTuple):
    host: tuple[StreamDay, int]
    """Its stream day, and its place among that day's routes."""
    base_type: int
    """The same truck as a type of the follower."""
    vehicle: VehicleType


def _offers(plan: WeekPlan, key: StreamDay) -> Iterator[Offer]:
    week = plan.week
    types = week.service_area.fleet.types
    weeks = set(week.repeats(key))
    taken = {
        host
        for other, day in plan.days.items()
        if other != key and weeks & set(week.repeats(other))
        for host in day.hosts
    }
    for other, day in plan.days.items():
        if other == key or other.day != key.day or not weeks <= set(week.repeats(other)):
            continue
        if not week.stream_of(other).season.holds(week.stream_of(key).season):
            continue
        for index, score in enumerate(day.score.routes):
            first = day.instance.problem.vehicle_types[score.route.vehicle_type]
            start_s = score.events[-1].arrive_s + 60 * week.settings.turn_round_minutes
            if first.rest and start_s > first.rest.earliest_s and all(event.kind != "break" for event in score.events):
                start_s += first.rest.duration_s
            for base in week.types[key] if (other, index) not in taken and not first.is_second_round else ():
                is_same_truck = replace(types[base], week=first.week, stream=first.stream, pool=first.pool) == first
                if is_same_truck and (vehicle := as_second_round(types[base], start_s)).max_duration_s >= LEAST_ROUND_S:
                    yield Offer((other, index), base, vehicle)


def _with_offers(instance: Instance, offers: list[Offer]) -> Instance:
    """Each offer becomes a type with a pool of one, which may go wherever its base type may."""
    problem = instance.problem
    fleet = instance.service_area.fleet
    added = [replace(offer.vehicle, pool=len(problem.pool_sizes) + at) for at, offer in enumerate(offers)]

    def widened(visit: Any) -> Any:
        if (allowed := visit.vehicle_types) is None:
            return visit
        further = {len(fleet.types) + at for at, offer in enumerate(offers) if offer.base_type in allowed}
        return replace(visit, vehicle_types=allowed | further)

    problem = replace(
        problem,
        tasks=tuple(map(widened, problem.tasks)),
        sites=tuple(map(widened, problem.sites)),
        vehicle_types=(*problem.vehicle_types, *added),
        pool_sizes=(*problem.pool_sizes, *[1.0] * len(offers)),
        # Rounds that have different hours cannot be even.
        tidiness=replace(problem.tidiness, balance=0.0),
    )
    rows = (*fleet.rows, *(fleet.rows[offer.base_type] for offer in offers))
    fleet = replace(fleet, types=problem.vehicle_types, rows=rows, pool_sizes=problem.pool_sizes)
    return replace(instance, problem=problem, service_area=replace(instance.service_area, fleet=fleet))
