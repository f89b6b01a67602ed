"""Turn a problem into the arrays that compiled code reads."""

from __future__ import annotations

from dataclasses import fields
from functools import reduce
from itertools import pairwise
from typing import Any

import numpy as np

from ...base.jit.threads import ROWS_PER_BATCH, in_batches
from ...tables.inputs.values import DAY_S
from ..limits import LOADS
from ..problem import UNREACHABLE, Periodic, Problem, Tidiness, VehicleType
from .problem_arrays import CUSTOMER, NO_LIMIT_S, NONE, PATTERN, PLACE, STAY, TASK, VEHICLE, WINDOW, ProblemArrays

NEIGHBOURS = 64
TASKS_PER_SWAP, MOST_SWAPS = 20, 20
"""For each step. A small problem gets few, since a ruin takes up much of it."""
LUCKY_DETOUR = 0.15
"""As a share of the cost to a task's two nearest neighbours. Three times as much gives up too many good steps."""
TIDINESS_ALLOWANCE = 10
"""The charges for balance and compactness stay below this many times the dearest plan."""
SLACK = 1e-6
"""Added to every limit, so that rounding in a running sum cannot turn an exact fit into a miss."""


def build_arrays(problem: Problem) -> ProblemArrays:
    """Return the arrays of a problem that has at least one task."""
    cost = problem.cost.between
    ways = np.array([(task.places[0], task.places[-1]) for task in problem.tasks])
    stays = _stays(problem)
    windows = _windows(problem)
    vehicles = _vehicles(problem)
    tasks = _tasks(problem, ways, vehicles)

    sites = np.array([site.place for site in problem.sites], dtype=np.int64)

    # Each aim outweighs all that the next can amount to. No plan costs more than a round trip to each task and tip.
    homes = vehicles["profile"], vehicles["depot"]
    round_trips = _finite(cost[homes] + cost.swapaxes(1, 2)[homes] + stays["cost"]).max(axis=0)
    driving = 1.0 + round_trips[ways].max(axis=1).sum() + len(ways) * round_trips[sites].max()
    longest_s = min(vehicles["max_duration_s"].max(), DAY_S)
    may_wait = vehicles["break_s"].any() or (windows["wait_until_s"] > 0).any()
    waiting = vehicles["waiting_cost_per_s"].max() if may_wait else 0.0
    window_prices = np.maximum(windows["early_price"], windows["late_price"]).max(axis=0)
    window_prices[sites] *= len(ways)
    driving += longest_s * len(ways) * waiting + 2 * DAY_S * window_prices.sum()
    driving += sum(task.move_price for task in problem.tasks)
    if problem.periodic:
        driving += sum(max(pattern.price for pattern in patterns) for patterns in problem.periodic.patterns)
    is_tidy = problem.tidiness != Tidiness()
    if is_tidy:
        driving *= 1 + TIDINESS_ALLOWANCE
    if problem.vehicles_first:
        vehicles["fixed_cost"] += driving + vehicles["fixed_cost"].max()
    tasks["penalty"] = 2 * (driving + vehicles["fixed_cost"].max()) * problem.importance / problem.importance.min()

    places = np.zeros(problem.place_count, PLACE)
    places["task"] = NONE
    places["task"][ways] = np.arange(len(ways))[:, None]
    places["turned"] = np.arange(len(places))
    places["turned"][ways] = ways[:, ::-1]
    tasks["least_cost"] = np.where(problem.is_spare, 0.0, _finite(stays["cost"][:, ways].min(axis=(0, 2))))
    tasks["standing_cost"] = np.maximum(tasks["least_cost"] - problem.cost.within[:, ways].max(axis=(0, 2)), 0.0)
    vehicles["tip_cost"] = stays["cost"][:, sites].min(axis=1)
    neighbours, nearest_costs = _neighbours(cost, ways)
    tasks["hoped_cost"] = tasks["least_cost"] + np.where(problem.is_spare, 0.0, LUCKY_DETOUR * nearest_costs)
    groups, given_cover = _coverage(problem, tasks, vehicles)
    is_timed = bool(vehicles["break_s"].any() or any(visit.window for visit in problem.visit_at.values()))
    has_window_prices = bool(windows["early_price"].any() or windows["late_price"].any())
    has_loads = tasks["volume"].any() or tasks["second"].any()
    return ProblemArrays(
        cost=cost,
        duration_s=problem.duration_s.between,
        tasks=tasks,
        places=places,
        stays=stays,
        vehicles=vehicles,
        sites=sites,
        neighbours=neighbours,
        groups=groups,
        given_cover=given_cover,
        cover_shifts=given_cover.shape[1],
        **_periodic(problem, tasks, vehicles),
        windows=windows,
        has_side_limits=bool(has_loads or np.isfinite([vehicles["max_stops"], vehicles["max_amount"]]).any()),
        is_timed=is_timed,
        is_time_priced=has_window_prices or (is_timed and bool(vehicles["waiting_cost_per_s"].any())),
        has_window_prices=has_window_prices,
        is_tidy=is_tidy,
        swaps_per_step=0 if is_timed or problem.periodic else min(len(tasks) // TASKS_PER_SWAP, MOST_SWAPS),
    )


def _coverage(problem: Problem, tasks: np.ndarray, vehicles: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Fill in the fields of the coverage rule, and return the tasks' groups and what is given to each group."""
    if (coverage := problem.coverage) is None:
        return np.zeros(0, np.int32), np.zeros((0, 0), np.int32)
    by_task = coverage.groups.tocsc()
    vehicles["shift"] = [coverage.shifts.index(vehicle.shift) for vehicle in problem.vehicle_types]
    tasks["shifts"] = [sum(1 << coverage.shifts.index(name) for name in problem.shifts_of(t)) for t in problem.tasks]
    tasks["first_shift"], tasks["is_spare"] = coverage.first_shifts, problem.is_spare
    tasks["first_group"], tasks["end_group"] = by_task.indptr[:-1], by_task.indptr[1:]
    tasks["penalty"][problem.is_spare] = 0.0
    given = np.zeros((by_task.shape[0], len(coverage.shifts)), np.int32)
    if coverage.is_given is not None:
        given += coverage.is_given
    return by_task.indices.astype(np.int32), given


def _periodic(problem: Problem, tasks: np.ndarray, vehicles: np.ndarray) -> dict[str, Any]:
    """Fill in the fields of a periodic problem, and return its further arrays."""
    periodic = problem.periodic or Periodic(())
    listed = [pattern for patterns in periodic.patterns for pattern in patterns]
    customers = np.zeros(len(periodic.patterns), CUSTOMER)
    pattern_days = np.zeros((len(listed), max((len(pattern.days) for pattern in listed), default=0)), np.int64)
    members = np.zeros(0, np.int64)
    if problem.periodic:
        vehicles["shift"] = [vehicle.day for vehicle in problem.vehicle_types]
        for name in ("customer", "visit", "day_work"):
            tasks[name] = [getattr(task, name) for task in problem.tasks]
        members = np.lexsort((-tasks["amount"], tasks["customer"])).astype(np.int64)
        sizes = {"member": np.bincount(tasks["customer"]), "pattern": [len(patterns) for patterns in periodic.patterns]}
        for name, counts in sizes.items():
            customers[f"first_{name}"], customers[f"end_{name}"] = np.cumsum(counts) - counts, np.cumsum(counts)
        customers["visits"] = [len(patterns[0].days) for patterns in periodic.patterns]
        for days, pattern in zip(pattern_days, listed, strict=True):
            days[: len(pattern.days)] = pattern.days
    most_work = np.full(1 + max(pattern_days.max(initial=0), len(periodic.most_work)), np.inf)
    most_work[: len(periodic.most_work)] = np.array(periodic.most_work) + SLACK
    return {
        "customers": customers,
        "members": members,
        "patterns": np.array([(pattern.price, pattern.changes) for pattern in listed], PATTERN),
        "pattern_days": pattern_days,
        "most_day_work": most_work,
        "most_changes": float(periodic.most_changes),
    }


def typical_link_cost(data: ProblemArrays) -> float:
    """Return the mean cost between a task and its nearest neighbours: the size of the choices that a search faces."""
    places = data.tasks["place"]
    others = places[data.neighbours[:, :10]]
    links = np.concatenate([data.cost[:, places[:, None], others], data.cost[:, others, places[:, None]]], axis=1)
    links = links.min(axis=0)
    links = links[links < UNREACHABLE]
    return max(float(links.sum(dtype=float)) / max(len(links), 1), 0.01 * float(data.tasks["remoteness"].mean()), 1e-6)


def _finite(costs: np.ndarray) -> np.ndarray:
    return np.where(costs < UNREACHABLE, costs, 0.0)


def _vehicles(problem: Problem) -> np.ndarray:
    vehicles = np.zeros(len(problem.vehicle_types), VEHICLE)
    for name in set(VEHICLE.names) & {each.name for each in fields(VehicleType)} - {"shift"}:
        vehicles[name] = [getattr(vehicle, name) for vehicle in problem.vehicle_types]
    vehicles["pool_size"] = np.array(problem.pool_sizes)[vehicles["pool"]]
    for name in (*LOADS.values(), "max_amount"):
        vehicles[name] += SLACK
    for record, vehicle in zip(vehicles, problem.vehicle_types, strict=True):
        if rest := vehicle.rest:
            record["break_s"], record["break_from_s"] = rest.duration_s, rest.earliest_s
            record["break_by_s"] = rest.latest_s + SLACK
    vehicles["max_duration_s"] = np.minimum(vehicles["max_duration_s"] + SLACK, NO_LIMIT_S)
    return vehicles


def _tasks(problem: Problem, ways: np.ndarray, vehicles: np.ndarray) -> np.ndarray:
    tasks = np.zeros(len(ways), TASK)
    tasks["place"], tasks["turned"] = ways.T
    for name in (*LOADS, "stops", "service_s"):
        tasks[name] = [getattr(task, name) for task in problem.tasks]
    positions = np.array([task.position for task in problem.tasks])
    tasks["x"], tasks["y"] = (positions - positions.mean(axis=0)).T
    tasks["mate_before"] = tasks["mate_after"] = NONE
    in_blocks = sorted(
        (task.block, task.position, at) for at, task in enumerate(problem.tasks) if task.block is not None
    )
    for (block, _, before), (next_block, _, after) in pairwise(in_blocks):
        if block == next_block:
            tasks["mate_after"][before] = after
            tasks["mate_before"][after] = before
    from_depots = problem.cost.between[vehicles["profile"], vehicles["depot"]]
    tasks["remoteness"] = _finite(from_depots[:, ways].min(axis=(0, 2)))
    by_time = tasks["service_s"] / vehicles["max_duration_s"].max()
    by_amount = tasks["amount"] / most_per_day(vehicles)
    tasks["work"] = np.maximum(by_time, by_amount) + 0.1 / len(ways)
    return tasks


def most_per_day(vehicles: np.ndarray) -> float:
    """Return the largest amount that any one vehicle may collect."""
    return float(np.minimum(vehicles["capacity"] * vehicles["max_trips"], vehicles["max_amount"]).max())


def _windows(problem: Problem) -> np.ndarray:
    windows = np.zeros((len(problem.vehicle_types), problem.place_count), WINDOW)
    windows["latest_s"] = NO_LIMIT_S
    for place, visit in problem.visit_at.items():
        windows["is_pass"][:, place] = place in problem.task_at and not visit.service_s
        if visit.window is None:
            continue
        for window, vehicle in zip(windows[:, place], problem.vehicle_types, strict=True):
            open_s, close_s = visit.window.during(vehicle)
            close_s -= problem.duration_s.within[vehicle.profile, place] + visit.lead_service_s
            if visit.window.early_price == np.inf:
                window["wait_until_s"] = open_s
            else:
                window["open_s"], window["early_price"] = open_s, visit.window.early_price
            if visit.window.late_price == np.inf:
                window["latest_s"] = close_s + SLACK
            else:
                window["close_s"], window["late_price"] = close_s, visit.window.late_price
    return windows


def _stays(problem: Problem) -> np.ndarray:
    service_s = np.zeros(problem.place_count)
    barred = np.zeros((len(problem.vehicle_types), problem.place_count), dtype=bool)
    for place, visit in problem.visit_at.items():
        service_s[place] = visit.service_s
        if visit.vehicle_types is not None:
            barred[:, place] = [index not in visit.vehicle_types for index in range(len(barred))]
    stays = np.zeros(barred.shape, STAY)
    for type_stays, vehicle in zip(stays, problem.vehicle_types, strict=True):
        type_stays["duration_s"] = problem.duration_s.within[vehicle.profile] + service_s
        type_stays["cost"] = problem.cost.within[vehicle.profile] + vehicle.standing_cost_per_s * service_s
        durations = problem.duration_s.between[vehicle.profile]
        type_stays["cost"][durations[vehicle.depot] + durations[:, vehicle.depot] >= UNREACHABLE] = UNREACHABLE
    pools = np.array([vehicle.pool for vehicle in problem.vehicle_types])
    for task in problem.tasks:
        if task.home is not None:
            stays["cost"][np.ix_(pools != task.home, task.places)] += task.move_price
    stays["cost"][barred] = UNREACHABLE
    return stays


def _neighbours(cost: np.ndarray, ways: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Rank the tasks around each task by the cheapest link in either order, either way and any profile.

    Also return the mean cost of each task's links to the first two.
    """
    count = min(NEIGHBOURS, len(ways) - 1)
    neighbours = np.zeros((len(ways), count), dtype=np.int32)
    nearest_costs = np.zeros(len(ways))
    sides = ways.T[: 1 + (ways[:, 0] != ways[:, 1]).any()]

    def rank(tasks: slice) -> None:
        outward = reduce(np.minimum, (table[side[tasks]] for table in cost for side in sides))
        inward = reduce(np.minimum, (table.take(side[tasks], axis=1) for table in cost for side in sides))
        link = np.minimum(outward, inward.T)
        nearness = reduce(np.minimum, (link.take(side, axis=1) for side in sides))
        np.fill_diagonal(nearness[:, tasks], np.inf)
        nearest = np.sort(np.argpartition(nearness, count - 1)[:, :count])
        order = np.argsort(np.take_along_axis(nearness, nearest, 1), kind="stable")
        neighbours[tasks] = np.take_along_axis(nearest, order, 1)
        nearest_costs[tasks] = _finite(np.take_along_axis(nearness, neighbours[tasks, :2], 1)).mean(axis=1)

    in_batches(rank, len(ways) if count else 0, ROWS_PER_BATCH)
    return neighbours, nearest_costs
