"""Recompute a plan's times, loads and costs, and list the rules that it breaks.

It shares no code with the search, so that each checks the other. Keep it plain.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass

from .problem import UNREACHABLE, Plan, Problem, Route, Site, Task

TOLERANCE = 1e-4


@dataclass(frozen=True)
class Event:
    """What happens at one place on a route."""

    kind: str
    """start, collect, tip or end."""
    place: int
    arrive_s: float
    leave_s: float
    amount: float
    """Collected or tipped here."""
    load: float
    """On board on leaving."""


@dataclass(frozen=True)
class RouteScore:
    route: Route
    events: tuple[Event, ...]
    distance_m: float
    driving_s: float
    cost: float
    broken: tuple[str, ...]
    """Codes of the rules that the route breaks."""

    @property
    def duration_s(self) -> float:
        return self.events[-1].arrive_s - self.events[0].arrive_s

    @property
    def trips(self) -> int:
        return sum(event.kind == "tip" for event in self.events)


@dataclass(frozen=True)
class Score:
    routes: tuple[RouteScore, ...]
    unserved: tuple[int, ...]
    broken: tuple[str, ...]
    """Codes of the rules that the plan or any of its routes breaks."""
    rank: tuple[float, int, float]
    """Of two plans that break no rule, the one with the lower rank is better."""

    @property
    def cost(self) -> float:
        return self.rank[2]

    @property
    def distance_m(self) -> float:
        return sum(route.distance_m for route in self.routes)


def evaluate(problem: Problem, plan: Plan) -> Score:
    """Score a plan."""
    routes = tuple(evaluate_route(problem, route) for route in plan.routes)
    served = Counter(problem.task_at[p] for route in plan.routes for p in route.places if p in problem.task_at)
    unserved = tuple(task for task in range(len(problem.tasks)) if task not in served and not problem.is_spare[task])
    in_use = Counter(problem.vehicle_types[route.vehicle_type].pool for route in plan.routes)

    broken = [rule for route in routes for rule in route.broken]
    if any(count > 1 for count in served.values()):
        broken.append("served_twice")
    if any(count > problem.pool_sizes[pool] for pool, count in in_use.items()):
        broken.append("fleet_size")
    if not unserved and not _is_covered(problem, plan):
        broken.append("coverage")
    rank = (
        round(float(sum(problem.importance[task] for task in unserved)), 6),
        len(routes) if problem.vehicles_first else 0,
        sum(route.cost for route in routes),
    )
    return Score(routes, unserved, tuple(dict.fromkeys(broken)), rank)


def _is_covered(problem: Problem, plan: Plan) -> bool:
    if problem.coverage is None:
        return True
    for shift in problem.coverage.shifts:
        routes = [route for route in plan.routes if problem.vehicle_types[route.vehicle_type].shift == shift]
        tasks = [problem.task_at[place] for route in routes for place in route.places if place in problem.task_at]
        if not problem.coverage.groups[:, tasks].getnnz(axis=1).all():
            return False
    return True


def evaluate_route(problem: Problem, route: Route) -> RouteScore:
    """Drive one route from its depot and back."""
    vehicle = problem.vehicle_types[route.vehicle_type]
    profile = vehicle.profile
    events = [Event("start", vehicle.depot, vehicle.start_s, vehicle.start_s, 0.0, 0.0)]
    distance_m = driving_s = driving_cost = 0.0
    for place in (*route.places, vehicle.depot):
        last = events[-1]
        leg = (profile, last.place, place)
        leg_s, within_s = problem.duration_s.between.item(leg), problem.duration_s.within.item(profile, place)
        distance_m += problem.distance_m.between.item(leg) + problem.distance_m.within.item(profile, place)
        driving_cost += problem.cost.between.item(leg) + problem.cost.within.item(profile, place)
        driving_s += leg_s + within_s
        arrive_s = last.leave_s + leg_s
        match _job_at(problem, place):
            case Task(amount=amount, service_s=service_s):
                leave_s = arrive_s + within_s + service_s
                events.append(Event("collect", place, arrive_s, leave_s, amount, last.load + amount))
            case Site(service_s=service_s):
                events.append(Event("tip", place, arrive_s, arrive_s + service_s, last.load, 0.0))
            case None:
                events.append(Event("end", place, arrive_s, arrive_s, 0.0, last.load))
    standing_s = events[-1].arrive_s - vehicle.start_s - driving_s
    cost = vehicle.fixed_cost + driving_cost + vehicle.standing_cost_per_s * standing_s
    return RouteScore(route, tuple(events), distance_m, driving_s, cost, tuple(_broken_rules(problem, route, events)))


def _job_at(problem: Problem, place: int) -> Task | Site | None:
    return problem.tasks[problem.task_at[place]] if place in problem.task_at else problem.site_at.get(place)


def _broken_rules(problem: Problem, route: Route, events: list[Event]) -> Iterator[str]:
    vehicle = problem.vehicle_types[route.vehicle_type]
    jobs = [job for place in route.places if (job := _job_at(problem, place))]
    duration_s = events[-1].arrive_s - vehicle.start_s
    if any(job.vehicle_types is not None and route.vehicle_type not in job.vehicle_types for job in jobs):
        yield "vehicle_type"
    if duration_s >= UNREACHABLE:
        yield "no_path"
    if any(event.load > vehicle.capacity + TOLERANCE for event in events):
        yield "capacity"
    if events[-2].kind == "collect":
        yield "final_tip"
    if sum(event.kind == "tip" for event in events) > vehicle.max_trips:
        yield "max_trips"
    if duration_s > vehicle.max_duration_s + TOLERANCE:
        yield "shift_length"
