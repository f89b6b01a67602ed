"""Make a route of tasks in a given order: choose each one's direction, and add the tips that are missing."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ...routing.evaluator import TOLERANCE, RouteScore, evaluate_route
from ...routing.limits import LOADS, Rule
from ...routing.problem import UNREACHABLE, Problem, Route

SAME_M, SAME_S = 0.5, 0.5
"""A drive this near in length and time to the recorded one is taken for it."""


class PlannedVisit(NamedTuple):
    """A task or a tip."""

    places: tuple[int, ...]
    """Those from which to choose; none for a tip at any site."""
    approach_m: float = np.nan
    """The drive to it, if the plan recorded that."""
    approach_s: float = np.nan
    """The same in time, which tells on which side of it a vehicle has turned round."""


def split_route(
    problem: Problem, vehicle: int, planned_visits: Sequence[PlannedVisit], home_m: float = np.nan
) -> RouteScore:
    """Return the cheapest route that makes some visits in order, or the recorded one if that can still be driven.

    The order never changes. The tips that the plan gives are kept, even if a trip is then overloaded, so that the score
    shows that fault. The tasks after the last given tip get as few tips as will do. Last, a tip that would find its
    site closed tries the other sites.

    Take A, B, a tip, C, D and E, of which a load holds two. The first trip stays as it is. The rest needs two more
    tips: one after E, and one after C or D, whichever is the shorter detour.
    """
    vehicle_type = problem.vehicle_types[vehicle]
    sites = tuple(site.place for site in problem.sites if vehicle in problem.types_of(site))
    planned_visits = [planned if planned.places else planned._replace(places=sites) for planned in planned_visits]
    home = PlannedVisit((vehicle_type.depot,), home_m)
    places = _cheapest_places(problem, vehicle, [*planned_visits, home])
    first_open = max((at + 1 for at, place in enumerate(places) if place in problem.site_at), default=0)
    if first_open < len(planned_visits):
        for at in reversed(_trip_ends(problem, vehicle, places[first_open:], sites)):
            planned_visits.insert(first_open + at + 1, PlannedVisit(sites))
        places = _cheapest_places(problem, vehicle, [*planned_visits, home])
    score = evaluate_route(problem, Route(vehicle, tuple(places)))
    # The nearest site may be closed at that hour.
    for at in [
        at for at, planned in enumerate(planned_visits) if planned.places == sites and Rule.SITE_WINDOW in score.broken
    ]:
        others = [(*score.route.places[:at], site, *score.route.places[at + 1 :]) for site in sites]
        score = min(
            (evaluate_route(problem, Route(vehicle, candidate)) for candidate in others), key=_lateness_and_cost
        )
    return score


def _lateness_and_cost(score: RouteScore) -> tuple[int, float]:
    return sum(event.is_late for event in score.events), score.cost


def can_reach(problem: Problem, vehicle: int, places: Sequence[int]) -> bool:
    """Tell whether a vehicle can drive to one of some places, and home again."""
    vehicle_type = problem.vehicle_types[vehicle]
    durations_s = problem.duration_s.between[vehicle_type.profile]
    return any(
        durations_s[vehicle_type.depot, place] + durations_s[place, vehicle_type.depot] < UNREACHABLE
        for place in places
    )


def _cheapest_places(problem: Problem, vehicle: int, planned_visits: Sequence[PlannedVisit]) -> list[int]:
    """Return a place for each visit but the last, which is the depot.

    A visit may offer several places: the two directions of a street, or the sites. Going through the visits in order,
    this keeps the cheapest way to each place of the latest one. The first try allows only drives as long as those that
    the plan recorded. If no way fits them, because the streets have changed or nothing was recorded, any drive will do.

    Take a street that can be served eastwards or westwards, and then a site in the east. Reaching the street costs 3
    for westwards and 4 for eastwards, and going on to the site costs 6 and 2. Eastwards wins, with 6 against 9.
    """
    vehicle_type = problem.vehicle_types[vehicle]
    cost = problem.cost.between[vehicle_type.profile]
    distance_m = problem.distance_m.between[vehicle_type.profile]
    duration_s = problem.duration_s.between[vehicle_type.profile]
    within = problem.cost.within[vehicle_type.profile]
    for as_recorded in (True, False):
        # By place: the least cost up to it, and the way there as nested pairs.
        reached: dict[int, tuple[float, tuple]] = {vehicle_type.depot: (0.0, ())}
        for planned in planned_visits:
            steps = [
                (
                    total
                    + cost.item(last, place)
                    + within.item(place)
                    + (_unlike(duration_s.item(last, place), planned) if as_recorded else 0),
                    place,
                    way,
                )
                for place in planned.places
                for last, (total, way) in reached.items()
                if not as_recorded or abs(distance_m.item(last, place) - planned.approach_m) <= SAME_M
            ]
            reached = {place: (total, (place, way)) for total, place, way in sorted(steps, key=lambda step: -step[0])}
        if reached:
            break
    places = []
    way = reached[vehicle_type.depot][1][1]
    while way:
        place, way = way
        places.append(place)
    return places[::-1]


def _unlike(drive_s: float, planned: PlannedVisit) -> float:
    """Return a price that decides between two ways that are equally long."""
    return 1e3 if abs(drive_s - planned.approach_s) > SAME_S else 0.0


def _trip_ends(problem: Problem, vehicle: int, places: Sequence[int], sites: Sequence[int]) -> list[int]:
    """Return after which of some tasks to tip: as seldom as the capacity allows, and then with the least detour.

    The best way to serve the first so many tasks is the best way to serve some fewer, and one trip for the others. The
    table `best` is filled in that way, and then read backwards from its end.

    Take three tasks, of which a load holds two, with detours to a site of 1, 5 and 2 km after them. Two tips are
    needed. The last must follow task 2, and the other is cheapest after task 0, so the answer is [0, 2].
    """
    vehicle_type = problem.vehicle_types[vehicle]
    cost = problem.cost.between[vehicle_type.profile]
    choices = list(sites)
    detours = [
        float((cost[last, choices] + cost[choices, place]).min() - cost[last, place])
        for last, place in pairwise([*places, vehicle_type.depot])
    ]
    tasks = [problem.tasks[problem.task_at[place]] for place in places]
    loaded = np.cumsum([[0.0] * len(LOADS), *([getattr(task, load) for load in LOADS] for task in tasks)], axis=0)
    limits = np.array([getattr(vehicle_type, limit) for limit in LOADS.values()]) + TOLERANCE
    # For each number of tasks: the tips and the detour that they need, and the tasks before their last trip.
    best = [(0, 0.0, 0)]
    first = 0
    for count, detour in enumerate(detours, start=1):
        while first < count - 1 and (loaded[count] - loaded[first] > limits).any():
            first += 1
        before = min(range(first, count), key=lambda count_before: best[count_before][:2])
        best.append((best[before][0] + 1, best[before][1] + detour, before))
    ends = [len(places)]
    while before := best[ends[-1]][2]:
        ends.append(before)
    return [end - 1 for end in reversed(ends)]
