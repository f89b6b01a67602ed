"""Recompute a plan's times, loads and costs, and list the rules that it breaks.

It shares no code with the search, so that each checks the other. Keep it plain.
"""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from itertools import groupby
from typing import NamedTuple

from .limits import LIMITS, Rule
from .problem import UNREACHABLE, Call, Pattern, Plan, Problem, Route, Site, Task, VehicleType

TOLERANCE = 1e-4
AT_THE_VISIT, ON_THE_DRIVE, ON_THE_PASS = "visit", "drive", "pass"
"""Where the break after some visit is taken: there, on the drive to the next, or while that street is served."""


class Event(NamedTuple):
    """What happens at one place on a route."""

    kind: str
    """start, collect, tip, break or end."""
    place: int
    arrive_s: float
    """When it begins, after any wait."""
    leave_s: float
    wait_s: float = 0.0
    amount: float = 0.0
    """Collected or tipped here."""
    load: float = 0.0
    """On board on leaving."""
    window_cost: float = 0.0
    is_late: bool = False
    """For a hard window."""
    driven_s: float = 0.0
    """For a break: how long it has driven on from its place. A break on a pass follows that, and lies within it."""


@dataclass(frozen=True)
class RouteScore:
    route: Route
    events: tuple[Event, ...]
    distance_m: float
    driving_s: float
    standing_s: float
    """Spent collecting and tipping."""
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

    broken = [rule for route in routes for rule in route.broken]
    if any(count > 1 for count in served.values()):
        broken.append(Rule.SERVED_TWICE)
    if exceeds_fleet(problem, plan.routes):
        broken.append(Rule.FLEET_SIZE)
    if not unserved and not _is_covered(problem, plan):
        broken.append(Rule.COVERAGE)
    patterns = patterns_followed(problem, plan)
    if None in patterns:
        broken.append(Rule.DAY_PATTERN)
    if problem.periodic and sum(pattern.changes for pattern in patterns if pattern) > problem.periodic.most_changes:
        broken.append(Rule.MOST_CHANGES)
    rank = (
        round(float(sum(problem.importance[task] for task in unserved)), 6),
        len(routes) if problem.vehicles_first else 0,
        sum(route.cost for route in routes) + sum(pattern.price for pattern in patterns if pattern),
    )
    return Score(routes, unserved, tuple(dict.fromkeys(broken)), rank)


def exceeds_fleet(problem: Problem, routes: Iterable[Route]) -> bool:
    """Tell whether some routes need more vehicles than a pool has."""
    in_use = Counter(problem.vehicle_types[route.vehicle_type].pool for route in routes)
    return any(count > problem.pool_sizes[pool] for pool, count in in_use.items())


def patterns_followed(problem: Problem, plan: Plan) -> list[Pattern | None]:
    """Return for each customer of a periodic problem the pattern that its served tasks follow, if any.

    Where visits are unserved, several may fit. It is then the one with the fewest changes.
    """
    if problem.periodic is None:
        return []
    made: list[set[tuple[int, int | None]]] = [set() for _ in problem.periodic.patterns]
    for route in plan.routes:
        for task in (problem.tasks[problem.task_at[place]] for place in route.places if place in problem.task_at):
            made[task.customer].add((task.visit, problem.vehicle_types[route.vehicle_type].day))
    return [
        min(
            (pattern for pattern in patterns if visits <= set(enumerate(pattern.days))),
            key=lambda pattern: pattern.changes,
            default=None,
        )
        for patterns, visits in zip(problem.periodic.patterns, made, strict=True)
    ]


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
    """Drive one route from its depot and back, with its break where that suits best: if possible, after a visit."""

    def rank(score: RouteScore) -> tuple[bool, bool, float, float]:
        return bool(score.broken), Rule.BREAK in score.broken, round(score.cost, 6), round(score.duration_s, 6)

    best = _drive(problem, route, None, "")
    if not (rest := problem.vehicle_types[route.vehicle_type].rest):
        return best
    indices = [index for index, event in enumerate(best.events[:-1]) if event.leave_s <= rest.latest_s + TOLERANCE]
    best = (
        min(*(_drive(problem, route, index, AT_THE_VISIT) for index in reversed(indices)), best, key=rank)
        if indices
        else best
    )
    if not best.broken and not any(event.wait_s or event.window_cost for event in best.events):
        return best
    passes = [index for index in indices if _is_pass(problem, route, index)]
    others = [_drive(problem, route, index, ON_THE_DRIVE) for index in reversed(indices)]
    others += [_drive(problem, route, index, ON_THE_PASS) for index in reversed(passes)]
    return min([best, *others], key=rank)


def _is_pass(problem: Problem, route: Route, index: int) -> bool:
    """Tell whether a visit is all driving, such as the sweeping of a street, so that it can be interrupted."""
    visit = problem.visit_at.get(route.places[index]) if index < len(route.places) else None
    return isinstance(visit, Task) and not visit.service_s


def _drive(problem: Problem, route: Route, break_after: int | None, where: str) -> RouteScore:
    vehicle = problem.vehicle_types[route.vehicle_type]
    profile = vehicle.profile
    events = [Event("start", vehicle.depot, vehicle.start_s, vehicle.start_s)]
    distance_m = driving_s = driving_cost = 0.0
    last = events[0]
    for index, place in enumerate((*route.places, vehicle.depot)):
        call = route.calls[index] if index < len(route.calls) else None
        leg = (profile, last.place, place)
        leg_s = problem.duration_s.between.item(leg)
        within_s = problem.duration_s.within.item(profile, place)
        distance_m += problem.distance_m.between.item(leg) + problem.distance_m.within.item(profile, place)
        driving_cost += problem.cost.between.item(leg) + problem.cost.within.item(profile, place)
        driving_s += leg_s + within_s
        rest = vehicle.rest if index == break_after else None
        if rest and where != ON_THE_PASS:
            driven_s = min(max(rest.earliest_s - last.leave_s, 0.0), leg_s) if where == ON_THE_DRIVE else 0.0
            begin_s = max(last.leave_s + driven_s, rest.earliest_s)
            times = begin_s, begin_s + rest.duration_s, begin_s - last.leave_s - driven_s
            events.append(last := Event("break", last.place, *times, load=last.load, driven_s=driven_s))
            leg_s -= driven_s
        visit = _visit(problem, vehicle, last, place, leg_s, within_s, call)
        if rest and where == ON_THE_PASS and visit.arrive_s <= rest.latest_s and visit.leave_s >= rest.earliest_s:
            visit = _visit(problem, vehicle, last, place, leg_s, within_s + rest.duration_s, call)
            begin_s = max(visit.arrive_s, rest.earliest_s)
            events += [visit, Event("break", place, begin_s, begin_s + rest.duration_s, load=visit.load)]
        else:
            events.append(visit)
        last = visit

    waiting_s = sum(event.wait_s + (event.leave_s - event.arrive_s if event.kind == "break" else 0) for event in events)
    standing_s = events[-1].arrive_s - vehicle.start_s - driving_s - waiting_s
    cost = vehicle.fixed_cost + driving_cost + sum(event.window_cost for event in events)
    cost += vehicle.standing_cost_per_s * standing_s + vehicle.waiting_cost_per_s * waiting_s
    tasks = [problem.tasks[problem.task_at[place]] for place in route.places if place in problem.task_at]
    cost += sum(task.move_price for task in tasks if task.home not in (None, vehicle.pool))
    broken = tuple(_broken_rules(problem, route, events))
    return RouteScore(route, tuple(events), distance_m, driving_s, standing_s, cost, broken)


def _visit(
    problem: Problem, vehicle: VehicleType, last: Event, place: int, leg_s: float, within_s: float, call: Call | None
) -> Event:
    leave_s = last.leave_s
    reach_s = last.leave_s + leg_s
    for start_s, end_s in vehicle.no_driving:
        if leave_s < end_s and leave_s + leg_s > start_s:
            leave_s = end_s
    begin_s = max(leave_s + leg_s, call.not_before_s if call else 0.0)
    if (visit := problem.visit_at.get(place)) is None:
        return Event("end", place, begin_s, begin_s, begin_s - reach_s, load=last.load)
    window_cost = 0.0
    is_late = False
    if window := visit.window:
        open_s, close_s = window.during(vehicle)
        if window.early_price == math.inf:
            begin_s = max(begin_s, open_s)
        else:
            window_cost += window.early_price * max(open_s - begin_s, 0.0)
        late_s = max(begin_s + within_s + visit.lead_service_s - close_s, 0.0)
        if window.late_price == math.inf:
            is_late = late_s > TOLERANCE
        else:
            window_cost += window.late_price * late_s
    times = (begin_s, begin_s + within_s + visit.service_s, begin_s - reach_s)
    if isinstance(visit, Site):
        return Event("tip", place, *times, last.load, 0.0, window_cost, is_late)
    amount = call.amount if call else visit.amount
    return Event("collect", place, *times, amount, last.load + amount, window_cost, is_late)


def _broken_rules(problem: Problem, route: Route, events: list[Event]) -> Iterator[str]:
    """Yield the code of each rule that one route breaks.

    The limits are held against the sums of each trip or of the whole route, and the times against the events. A limit
    without a field of the tasks counts the tips. Where a route has calls, each says how much of its task is taken.
    """
    vehicle = problem.vehicle_types[route.vehicle_type]
    visits = [visit for place in route.places if (visit := problem.visit_at.get(place))]
    for index, call in enumerate(route.calls):
        if isinstance(visit := visits[index], Task):
            visits[index] = replace(visit, amount=call.amount)
    trips = [list(run) for is_task, run in groupby(visits, key=lambda visit: isinstance(visit, Task)) if is_task]
    tasks = [visit for visit in visits if isinstance(visit, Task)]
    end_s = events[-1].arrive_s
    if any(visit.vehicle_types is not None and route.vehicle_type not in visit.vehicle_types for visit in visits):
        yield Rule.VEHICLE_TYPE
    if end_s >= UNREACHABLE:
        yield Rule.NO_PATH
    for limit in LIMITS.values():
        if limit.task_field:
            parts = trips if limit.is_per_trip else [tasks]
            most = max((sum(getattr(task, limit.task_field) for task in part) for part in parts), default=0.0)
        else:
            most = len(visits) - len(tasks)
        if most > limit.of(vehicle) + TOLERANCE:
            yield limit.rule
    if visits and isinstance(visits[-1], Task):
        yield Rule.FINAL_TIP
    if any(event.is_late and event.kind == "collect" for event in events):
        yield Rule.STOP_WINDOW
    if any(event.is_late and event.kind == "tip" for event in events):
        yield Rule.SITE_WINDOW
    if end_s - vehicle.start_s > vehicle.max_duration_s + TOLERANCE:
        yield Rule.SHIFT_LENGTH
    if vehicle.rest and end_s > vehicle.rest.latest_s + TOLERANCE and all(event.kind != "break" for event in events):
        yield Rule.BREAK
