"""A length that no plan can undercut, for a problem with one vehicle type and one tip.

It is the linear relaxation of the load-flow model of Gavish and Graves (1978), with a row for the fewest trips and one
for the hours of all shifts together. Each link is two columns, with the least and the most load that it can carry.
Links are added as their reduced costs call for them.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import highspy
import numpy as np
from scipy import sparse

from waste_router.engine.routing.problem import Problem

DEPOT, TIP, FIRST_TASK = range(3)
FIRST_LINKS, NEW_LINKS = 5, 3
"""From each node."""
TOLERANCE = 2e-4


class _Prices(NamedTuple):
    """The duals of the rows, in their order."""

    flow: np.ndarray
    load: np.ndarray
    task: np.ndarray
    trips: float
    hours: float


class _Model:
    """Its nodes are the depot, the tip and the tasks' places. Loads and times are shares of a load and of a shift."""

    def __init__(self, problem: Problem) -> None:
        (vehicle_type,), (site,) = problem.vehicle_types, problem.sites
        places = np.array([vehicle_type.depot, site.place, *problem.task_at])
        tasks = [problem.tasks[task] for task in problem.task_at.values()]
        self.task = np.array([-2, -1, *problem.task_at.values()])
        self.load = np.array([0, 0, *(task.amount / vehicle_type.capacity for task in tasks)])
        self.trips = math.ceil(sum(task.amount for task in problem.tasks) / vehicle_type.capacity - 1e-9)
        self.length, self.time = (
            table.between[0][np.ix_(places, places)] + table.within[0, places]
            for table in (problem.distance_m, problem.duration_s)
        )
        self.time += [0, site.service_s, *(task.service_s for task in tasks)]
        self.time /= vehicle_type.max_duration_s
        self.time[DEPOT] -= 1
        self.length[(self.task[:, None] == self.task) | (self.load[:, None] + self.load > 1 + 1e-9)] = np.inf
        self.length[FIRST_TASK:, DEPOT] = np.inf
        self.task_count = len(problem.tasks)

    def row_limits(self) -> tuple[np.ndarray, np.ndarray]:
        nodes = len(self.task)
        once = np.ones(self.task_count)
        leeway = np.where(np.arange(nodes) < FIRST_TASK, np.inf, 0)
        return (
            np.r_[np.zeros(nodes), -leeway, once, self.trips, -np.inf],
            np.r_[np.zeros(nodes), leeway, once, np.inf, 0],
        )

    def columns(self, origin: np.ndarray, end: np.ndarray, is_full: np.ndarray) -> sparse.csc_matrix:
        nodes = len(self.task)
        is_task = origin >= FIRST_TASK
        carried = np.where(is_full & is_task, 1 - self.load[end], self.load[origin])
        last = 2 * nodes + self.task_count
        entries = [
            (origin, 1),
            (end, -1),
            (nodes + origin, carried - self.load[origin]),
            (nodes + end, -carried),
            (2 * nodes + self.task[origin], is_task),
            (last, is_task & (end == TIP)),
            (last + 1, self.time[origin, end]),
        ]
        rows, values = (np.concatenate(np.broadcast_arrays(origin, *parts)[1:]) for parts in zip(*entries, strict=True))
        column = np.tile(np.arange(len(origin)), len(entries))
        return sparse.csc_matrix((values, (rows, column)), (last + 2, len(origin)))

    def prices(self, duals: np.ndarray) -> _Prices:
        flow, load, task = np.split(duals[:-2], [len(self.task), 2 * len(self.task)])
        return _Prices(flow, np.r_[0, 0, load[FIRST_TASK:]], task, max(duals[-2], 0), min(duals[-1], 0))

    def reduced_costs(self, prices: _Prices) -> np.ndarray:
        """Return that of each link's cheaper column."""
        costs = self.length - prices.hours * self.time + prices.flow - prices.flow[:, None]
        for node in range(FIRST_TASK, len(costs)):
            gain = prices.load[node] - prices.load
            carried = np.where(gain > 0, 1 - self.load, self.load[node])
            costs[node] += prices.load[node] * self.load[node] - carried * gain - prices.task[self.task[node]]
        costs[FIRST_TASK:, TIP] -= prices.trips
        return costs

    def bound(self, prices: _Prices, reduced_costs: np.ndarray) -> float:
        """Return what any prices prove. A plan leaves each task once, and a facility at most three times a task."""
        least = reduced_costs.min(axis=1)
        by_task = np.full(self.task_count, np.inf)
        np.minimum.at(by_task, self.task[FIRST_TASK:], least[FIRST_TASK:])
        from_facilities = 3 * self.task_count * min(least[:FIRST_TASK].min(), 0)
        return float(prices.task.sum() + prices.trips * self.trips + by_task.sum() + from_facilities)


def _cheapest_links(costs: np.ndarray, count: int, limit: float) -> np.ndarray:
    """Mark the cheapest links from each node, and to each, as far as they are below a limit."""
    is_chosen = np.zeros(costs.shape, dtype=bool)
    count = min(count, len(costs) - 1)
    for axis in (0, 1):
        np.put_along_axis(is_chosen, np.argpartition(costs, count, axis).take(range(count), axis), True, axis)
    return is_chosen & (costs < limit)


def distance_bound_m(problem: Problem) -> float:
    model = _Model(problem)
    highs = highspy.Highs()
    for option, value in {"output_flag": False, "solver": "ipm", "run_crossover": "off"}.items():
        highs.setOptionValue(option, value)
    lower, upper = model.row_limits()
    highs.addRows(len(lower), lower, upper, 0, [], [], [])
    is_new = _cheapest_links(model.length, FIRST_LINKS, np.inf)
    is_held = np.isinf(model.length)
    is_new[:FIRST_TASK] = is_new[:, TIP] = True
    bound = 0.0
    while (is_new := is_new & ~is_held).any():
        origin, end = np.tile(np.nonzero(is_new), 2)
        new = model.columns(origin, end, np.arange(len(origin)) < len(origin) / 2)
        count = len(origin)
        limits = np.zeros(count), np.full(count, np.inf)
        highs.addCols(count, model.length[origin, end], *limits, new.nnz, new.indptr[:-1], new.indices, new.data)
        highs.run()
        prices = model.prices(np.array(highs.getSolution().row_dual))
        costs = model.reduced_costs(prices)
        bound = max(bound, model.bound(prices, costs))
        if bound > (1 - TOLERANCE) * highs.getInfo().objective_function_value:
            break
        is_held |= is_new
        is_new = _cheapest_links(np.where(is_held, np.inf, costs), NEW_LINKS, 0)
    return bound
