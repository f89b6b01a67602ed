"""A problem as the arrays that compiled code reads. They never change during a search."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..problem import UNREACHABLE, Problem

NONE = -1
NEIGHBOURS = 64
SLACK = 1e-6
"""Added to every limit, so that rounding in a running sum cannot turn an exact fit into a miss."""
NO_LIMIT_S = UNREACHABLE / 2

TASK = np.dtype(
    [
        ("place", "i8"),  # one of its ways
        ("amount", "f8"),
        ("penalty", "f8"),  # the cost of leaving it out
        ("work", "f8"),  # roughly the share of a vehicle's shift that it takes up
        ("remoteness", "f8"),  # the cost from the nearest depot
        ("is_spare", "i8"),
        ("shifts", "i8"),  # a bit for each shift in which it may be served
        ("first_shift", "i8"),  # where coverage holds; NONE for a spare task
        ("first_group", "i8"),  # its coverage groups are `groups[first_group:end_group]`
        ("end_group", "i8"),
    ]
)
PLACE = np.dtype(
    [
        ("task", "i8"),  # NONE for a depot or a site
        ("turned", "i8"),  # the task's other way, or the place itself
    ]
)
STAY = np.dtype(
    [
        ("cost", "f8"),  # from entry to exit, service included; UNREACHABLE where this vehicle type may not serve
        ("duration_s", "f8"),
    ]
)
VEHICLE = np.dtype(
    [
        ("depot", "i8"),
        ("profile", "i8"),
        ("pool", "i8"),
        ("shift", "i8"),
        ("pool_size", "f8"),
        ("capacity", "f8"),
        ("max_duration_s", "f8"),
        ("max_trips", "f8"),
        ("fixed_cost", "f8"),  # with the weight that puts fewer vehicles first, if they come first
    ]
)


class Rules(NamedTuple):
    cost: np.ndarray
    """[profile, from, to]"""
    cost_into: np.ndarray
    """[profile, to, from]: the same costs, so that those into one place also lie side by side in memory."""
    duration_s: np.ndarray
    """[profile, from, to]"""
    tasks: np.ndarray
    places: np.ndarray
    stays: np.ndarray
    """[vehicle type, place]"""
    vehicles: np.ndarray
    sites: np.ndarray
    """The places of the disposal sites."""
    neighbours: np.ndarray
    """[task, rank]: the nearest other tasks, nearest first."""
    groups: np.ndarray
    """The coverage groups of all tasks, one task after another."""
    cover_shifts: int
    """How many shifts each group needs; 0 if the problem has no coverage rule."""


def compile_rules(problem: Problem) -> Rules:
    """Return the arrays of a problem that has at least one task."""
    cost = problem.cost.between
    cost_into = cost.transpose(0, 2, 1)
    cost_into = cost if np.array_equal(cost, cost_into) else np.ascontiguousarray(cost_into)
    ways = np.array([(task.places[0], task.places[-1]) for task in problem.tasks])
    stays = _stays(problem)
    vehicles = _vehicles(problem)
    tasks = _tasks(problem, ways, vehicles)

    sites = np.array([site.place for site in problem.sites], dtype=np.int64)

    # Each aim outweighs all that the next can amount to. No plan costs more than a round trip to each task and tip.
    homes = vehicles["profile"], vehicles["depot"]
    round_trips = _finite(cost[homes] + cost_into[homes] + stays["cost"]).max(axis=0)
    driving = 1.0 + round_trips[ways].max(axis=1).sum() + len(ways) * round_trips[sites].max()
    if problem.vehicles_first:
        vehicles["fixed_cost"] += driving + vehicles["fixed_cost"].max()
    tasks["penalty"] = 2 * (driving + vehicles["fixed_cost"].max()) * problem.importance / problem.importance.min()

    places = np.zeros(problem.place_count, PLACE)
    places["task"] = NONE
    places["task"][ways] = np.arange(len(ways))[:, None]
    places["turned"] = np.arange(len(places))
    places["turned"][ways] = ways[:, ::-1]
    neighbours = _neighbours(cost, cost_into, ways)
    groups, cover_shifts = _coverage(problem, tasks, vehicles)
    duration_s = problem.duration_s.between
    return Rules(cost, cost_into, duration_s, tasks, places, stays, vehicles, sites, neighbours, groups, cover_shifts)


def _coverage(problem: Problem, tasks: np.ndarray, vehicles: np.ndarray) -> tuple[np.ndarray, int]:
    """Fill in the fields of the coverage rule, and return the tasks' groups and the number of shifts."""
    if (coverage := problem.coverage) is None:
        return np.zeros(0, np.int32), 0
    by_task = coverage.groups.tocsc()
    vehicles["shift"] = [coverage.shifts.index(vehicle.shift) for vehicle in problem.vehicle_types]
    tasks["shifts"] = [sum(1 << coverage.shifts.index(name) for name in problem.shifts_of(t)) for t in problem.tasks]
    tasks["first_shift"], tasks["is_spare"] = coverage.first_shifts, problem.is_spare
    tasks["first_group"], tasks["end_group"] = by_task.indptr[:-1], by_task.indptr[1:]
    tasks["penalty"][problem.is_spare] = 0.0
    return by_task.indices.astype(np.int32), len(coverage.shifts)


def typical_link_cost(rules: Rules) -> float:
    """Return the mean cost between a task and its nearest neighbours: the size of the choices that a search faces."""
    places = rules.tasks["place"]
    others = places[rules.neighbours[:, :10]]
    links = np.concatenate([cost[:, places[:, None], others].min(axis=0) for cost in (rules.cost, rules.cost_into)])
    links = links[links < UNREACHABLE]
    return max(float(links.sum(dtype=float)) / max(len(links), 1), 0.01 * float(rules.tasks["remoteness"].mean()), 1e-6)


def _finite(costs: np.ndarray) -> np.ndarray:
    return np.where(costs < UNREACHABLE, costs, 0.0)


def _vehicles(problem: Problem) -> np.ndarray:
    vehicles = np.zeros(len(problem.vehicle_types), VEHICLE)
    for name in set(VEHICLE.names or ()) - {"pool_size", "shift"}:
        vehicles[name] = [getattr(vehicle, name) for vehicle in problem.vehicle_types]
    vehicles["pool_size"] = np.array(problem.pool_sizes)[vehicles["pool"]]
    vehicles["capacity"] += SLACK
    vehicles["max_duration_s"] = np.minimum(vehicles["max_duration_s"] + SLACK, NO_LIMIT_S)
    return vehicles


def _tasks(problem: Problem, ways: np.ndarray, vehicles: np.ndarray) -> np.ndarray:
    tasks = np.zeros(len(ways), TASK)
    tasks["place"] = ways[:, 0]
    tasks["amount"] = [task.amount for task in problem.tasks]
    from_depots = problem.cost.between[vehicles["profile"], vehicles["depot"]]
    tasks["remoteness"] = _finite(from_depots[:, ways].min(axis=(0, 2)))
    by_time = np.array([task.service_s for task in problem.tasks]) / vehicles["max_duration_s"].max()
    by_amount = tasks["amount"] / (vehicles["capacity"] * vehicles["max_trips"]).max()
    tasks["work"] = np.maximum(by_time, by_amount) + 0.1 / len(ways)
    return tasks


def _stays(problem: Problem) -> np.ndarray:
    service_s = np.zeros(problem.place_count)
    barred = np.zeros((len(problem.vehicle_types), problem.place_count), dtype=bool)
    jobs = problem.site_at | {place: problem.tasks[task] for place, task in problem.task_at.items()}
    for place, job in jobs.items():
        service_s[place] = job.service_s
        if job.vehicle_types is not None:
            barred[:, place] = [index not in job.vehicle_types for index in range(len(barred))]
    stays = np.zeros(barred.shape, STAY)
    for own, vehicle in zip(stays, problem.vehicle_types, strict=True):
        own["duration_s"] = problem.duration_s.within[vehicle.profile] + service_s
        own["cost"] = problem.cost.within[vehicle.profile] + vehicle.standing_cost_per_s * service_s
        durations = problem.duration_s.between[vehicle.profile]
        own["cost"][durations[vehicle.depot] + durations[:, vehicle.depot] >= UNREACHABLE] = UNREACHABLE
    stays["cost"][barred] = UNREACHABLE
    return stays


def _neighbours(cost: np.ndarray, cost_into: np.ndarray, ways: np.ndarray) -> np.ndarray:
    """Rank the tasks around each task by the cheapest link in either order, either way and any profile."""
    count = min(NEIGHBOURS, len(ways) - 1)
    neighbours = np.zeros((len(ways), count), dtype=np.int32)
    for task, (way, other_way) in enumerate(ways if count else ()):
        link = np.minimum(cost[:, way], cost_into[:, way])
        if other_way != way:
            link = np.minimum(link, np.minimum(cost[:, other_way], cost_into[:, other_way]))
        link = link.min(axis=0)
        nearness = np.minimum(link[ways[:, 0]], link[ways[:, 1]])
        nearness[task] = np.inf
        nearest = np.argpartition(nearness, count - 1)[:count]
        neighbours[task] = nearest[np.lexsort((nearest, nearness[nearest]))]
    return neighbours
