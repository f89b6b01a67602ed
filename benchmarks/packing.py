"""Make the shortest shifts of a peer's trips, for a problem with one vehicle type and one tip."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import islice
from typing import NamedTuple

import numpy as np
from scipy.optimize import Bounds, LinearConstraint, milp
from scipy.sparse import csc_matrix

from waste_router.engine.routing.evaluator import evaluate_route
from waste_router.engine.routing.problem import Plan, Problem, Route

MOST_SHIFTS_PER_TRIP = 3000
"""How many shifts are tried with one first trip. Only a plan with many tiny trips has more."""
PACKING_S = 30


class Drive(NamedTuple):
    places: tuple[int, ...]
    distance_m: float
    duration_s: float


def into_shifts(problem: Problem, trips: list[list[int]]) -> Plan:
    """Choose which trips share a shift, which of them is first, and the direction of each task.

    Every shift that fits the hours is listed, and an integer program picks those that make each trip once.
    """
    (vehicle_type,), (site,) = problem.vehicle_types, problem.sites
    if vehicle_type.max_trips == 1 or not trips:
        return Plan(tuple(Route(0, (*trip, site.place)) for trip in trips))
    firsts = [_drive(problem, _best_ways(problem, vehicle_type.depot, trip)) for trip in trips]
    laters = [_later(problem, first, trip) for first, trip in zip(firsts, trips, strict=True)]
    shifts = [
        (index, *others)
        for index, first in enumerate(firsts)
        for others in islice(
            _fitting(laters, set(range(len(trips))) - {index}, vehicle_type.max_duration_s - first.duration_s),
            MOST_SHIFTS_PER_TRIP,
        )
    ]
    lengths_m = [
        firsts[first].distance_m + sum(laters[other].distance_m for other in others) for first, *others in shifts
    ]
    rows, columns = zip(*((trip, column) for column, shift in enumerate(shifts) for trip in shift), strict=True)
    each_once = LinearConstraint(csc_matrix((np.ones(len(rows)), (rows, columns))), 1, 1)
    chosen = milp(
        lengths_m, constraints=each_once, integrality=1, bounds=Bounds(0, 1), options={"time_limit": PACKING_S}
    ).x
    return Plan(
        tuple(
            Route(0, sum((laters[other].places for other in others), firsts[first].places))
            for (first, *others), share in zip(shifts, chosen, strict=True)
            if share > 0.5
        )
    )


def _fitting(laters: list[Drive], free: set[int], left_s: float) -> Iterator[tuple[int, ...]]:
    """Yield each set of later trips that fits into some time, the sets of fewer trips first."""
    sets: list[tuple[tuple[int, ...], float]] = [((), left_s)]
    for trips, room_s in sets:
        yield trips
        sets += [
            ((*trips, trip), room_s - laters[trip].duration_s)
            for trip in sorted(free)
            if trip > max(trips, default=-1) and laters[trip].duration_s <= room_s
        ]


def _drive(problem: Problem, places: tuple[int, ...]) -> Drive:
    score = evaluate_route(problem, Route(0, places))
    return Drive(places, score.distance_m, score.duration_s)


def _later(problem: Problem, first: Drive, trip: list[int]) -> Drive:
    """Return what a trip adds to a shift that is already at the tip."""
    places = _best_ways(problem, problem.sites[0].place, trip)
    both = _drive(problem, first.places + places)
    return Drive(places, both.distance_m - first.distance_m, both.duration_s - first.duration_s)


def _best_ways(problem: Problem, start: int, trip: list[int]) -> tuple[int, ...]:
    """Turn the tasks of a trip so that it is shortest, and end it at the tip."""
    distance = problem.distance_m.between[0]
    paths: list[tuple[float, tuple[int, ...]]] = [(0.0, (start,))]
    for ways in [*(problem.tasks[problem.task_at[place]].places for place in trip), (problem.sites[0].place,)]:
        paths = [min((so_far + distance[path[-1], way], (*path, way)) for so_far, path in paths) for way in ways]
    return paths[0][1][1:]
