"""Make a route of tasks in a given order: choose each one's direction, and add the tips that are missing."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ..routing.evaluator import TOLERANCE, RouteScore, evaluate_route
from ..routing.problem import LOADS, UNREACHABLE, Problem, Route

SAME_M = 0.5
"""A drive this near in length to the recorded one is taken for it."""


class Call(NamedTuple):
    """A task or a tip."""

    places: tuple[int, ...]
    """Those from which to choose; none for a tip at any site."""
    approach_m: float = np.nan
    """The drive to it, if the plan recorded that."""


def lay_route(problem: Problem, vehicle: int, calls: Sequence[Call], home_m: float = np.nan) -> RouteScore:
    """Return the cheapest route that makes some calls in order, or the recorded one if that can still be driven.

    The tasks after the last tip get as few tips as will do.
    """
    kind = problem.vehicle_types[vehicle]
    sites = tuple(own.place for own in problem.sites if vehicle in problem.types_of(own))
    calls = [call if call.places else call._replace(places=sites) for call in calls]
    home = Call((kind.depot,), home_m)
    places = _cheapest_places(problem, vehicle, [*calls, home])
    first_open = max((at + 1 for at, place in enumerate(places) if place in problem.site_at), default=0)
    if first_open < len(calls):
        for at in reversed(_trip_ends(problem, vehicle, places[first_open:], sites)):
            calls.insert(first_open + at + 1, Call(sites))
        places = _cheapest_places(problem, vehicle, [*calls, home])
    score = evaluate_route(problem, Route(vehicle, tuple(places)))
    # The nearest site may be closed at that hour.
    for at in [at for at, call in enumerate(calls) if call.places == sites and "site_window" in score.broken]:
        others = [(*score.route.places[:at], site, *score.route.places[at + 1 :]) for site in sites]
        score = min((evaluate_route(problem, Route(vehicle, own)) for own in others), key=_lateness_and_cost)
    return score


def _lateness_and_cost(score: RouteScore) -> tuple[int, float]:
    return sum(event.is_late for event in score.events), score.cost


def can_reach(problem: Problem, vehicle: int, places: Sequence[int]) -> bool:
    """Tell whether a vehicle can drive to one of some places, and home again."""
    kind = problem.vehicle_types[vehicle]
    durations_s = problem.duration_s.between[kind.profile]
    return any(durations_s[kind.depot, place] + durations_s[place, kind.depot] < UNREACHABLE for place in places)


def _cheapest_places(problem: Problem, vehicle: int, calls: Sequence[Call]) -> list[int]:
    """Return a place for each call but the last, which is the depot: a shortest path through the choices."""
    kind = problem.vehicle_types[vehicle]
    cost, distance_m = problem.cost.between[kind.profile], problem.distance_m.between[kind.profile]
    within = problem.cost.within[kind.profile]
    for as_recorded in (True, False):
        # By place: the least cost up to it, and the way there as nested pairs.
        reached: dict[int, tuple[float, tuple]] = {kind.depot: (0.0, ())}
        for call in calls:
            steps = [
                (total + cost.item(last, place) + within.item(place), place, way)
                for place in call.places
                for last, (total, way) in reached.items()
                if not as_recorded or abs(distance_m.item(last, place) - call.approach_m) <= SAME_M
            ]
            reached = {place: (total, (place, way)) for total, place, way in sorted(steps, key=lambda own: -own[0])}
        if reached:
            break
    places, way = [], reached[kind.depot][1][1]
    while way:
        place, way = way
        places.append(place)
    return places[::-1]


def _trip_ends(problem: Problem, vehicle: int, places: Sequence[int], sites: Sequence[int]) -> list[int]:
    """Return after which of some tasks to tip: as seldom as the capacity allows, and then with the least detour."""
    kind = problem.vehicle_types[vehicle]
    cost, choices = problem.cost.between[kind.profile], list(sites)
    detours = [
        float((cost[last, choices] + cost[choices, place]).min() - cost[last, place])
        for last, place in pairwise([*places, kind.depot])
    ]
    tasks = [problem.tasks[problem.task_at[place]] for place in places]
    loaded = np.cumsum([[0.0] * len(LOADS), *([getattr(task, load) for load in LOADS] for task in tasks)], axis=0)
    limits = np.array([getattr(kind, limit) for limit in LOADS.values()]) + TOLERANCE
    # For each number of tasks: the tips and the detour that they need, and the tasks before their last trip.
    best, first = [(0, 0.0, 0)], 0
    for count, detour in enumerate(detours, start=1):
        while first < count - 1 and (loaded[count] - loaded[first] > limits).any():
            first += 1
        before = min(range(first, count), key=lambda own: best[own][:2])
        best.append((best[before][0] + 1, best[before][1] + detour, before))
    ends = [len(places)]
    while before := best[ends[-1]][2]:
        ends.append(before)
    return [end - 1 for end in reversed(ends)]
