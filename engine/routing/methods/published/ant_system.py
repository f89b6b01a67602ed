"""Ant System, as Otoo, Amponsah and Sebil (2014) route each cluster: from the depot through all its tasks to the dump.

One ant starts at each task, and every ant lays a trail. The shared decoder turns the best paths into a plan.
"""

from __future__ import annotations

from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np

from ....base.declarations.method_settings import AntSystemSettings
from ....base.jit.decorators import inner, kernel, make_ready
from ....base.jit.rng import new_random, uniform
from ....base.progress import Progress
from ...budget import Budget, Meter
from ...problem import Plan, Problem, Route, Task
from ...search.annealing import start_from
from ...search.build_arrays import build_arrays
from ...search.flat_plan import best_plan
from ...search.problem_arrays import NONE, ProblemArrays
from ...search.scratch import new_scratch
from ...search.state import new_state
from ...subproblems import part_of
from ..construction import nearest_neighbour_order

CYCLES = 200
LINKS_PER_CALL = 5_000_000


class AntScratch(NamedTuple):
    turned: np.ndarray
    appeal: np.ndarray
    """[from, to]: the trail times a power of the visibility."""
    ways: np.ndarray
    """The places of the tasks."""
    is_taken: np.ndarray
    random: np.ndarray


def ant_system(problem: Problem, budget: Budget, seed: int, progress: Progress, parameters: AntSystemSettings) -> Plan:
    """Return the plan of the best path in each district. An iteration is a cycle of all ants."""
    by_district: dict[str, list[Task]] = {}
    for task in problem.tasks:
        by_district.setdefault(problem.vehicle_types[min(problem.types_of(task))].district, []).append(task)
    routes: list[Route] = []
    free = list(problem.pool_sizes)
    done = 0.0
    for tasks in by_district.values():
        part = part_of(replace(problem, pool_sizes=tuple(free)), tasks, progress)
        share = len(tasks) / len(problem.tasks)
        data = progress.wait_for(partial(build_arrays, part.problem))
        district_budget = Budget(budget.seconds * share, budget.iterations or CYCLES)
        path = _best_path(data, district_budget, seed, progress.part(done, done + share), parameters)
        for route in map(part.in_whole, _cut_into_routes(data, path, seed, progress)):
            routes.append(route)
            free[problem.vehicle_types[route.vehicle_type].pool] -= 1
        done += share
    return Plan(tuple(routes))


def _cut_into_routes(data: ProblemArrays, path: list[int], seed: int, progress: Progress) -> tuple[Route, ...]:
    state = new_state(data, seed)
    scratch = new_scratch(state)
    make_ready(progress, start_from, data, state, scratch, state.best)
    progress.wait_for(lambda: start_from(data, state, scratch, np.array(path, dtype=np.int64)))
    return best_plan(state, 0).routes


def _best_path(
    data: ProblemArrays, budget: Budget, seed: int, progress: Progress, parameters: AntSystemSettings
) -> list[int]:
    cost = data.cost.min(axis=0).astype(float)
    firsts = data.tasks["place"]
    ways = np.flatnonzero(data.places["task"] != NONE).astype(np.int64)
    count = len(firsts)
    from_depot = cost[data.vehicles["depot"]].min(axis=0)
    to_dump = cost[:, data.sites].min(axis=1)
    turned = data.places["turned"].copy()
    is_taken = np.zeros(len(cost), dtype=bool)
    scratch = AntScratch(turned, np.zeros_like(cost), ways, is_taken, new_random(seed))

    def lengths(paths: np.ndarray) -> np.ndarray:
        return from_depot[paths[:, 0]] + cost[paths[:, :-1], paths[:, 1:]].sum(axis=1) + to_dump[paths[:, -1]] + 1e-9

    best = nearest_neighbour_order(data)
    least = usual = float(lengths(best[None])[0])
    visibility = progress.wait_for(
        lambda: (1 + 100 * count * np.maximum(cost, 0) / usual) ** -parameters.visibility_power
    )
    trail = np.full(cost.shape, 1 / count)
    paths = np.zeros((count, count), np.int64)
    make_ready(progress, _send_ants, scratch, paths)
    meter = Meter(budget, progress, lambda: least)
    batch = max(1, LINKS_PER_CALL // (count * len(ways)))
    while meter.spent < 1:
        scratch.appeal[:] = trail * visibility
        paths[:, 0] = turned[firsts] if meter.iterations % 2 else firsts
        for first in range(0, count, batch):
            _send_ants(scratch, paths[first : first + batch])
            meter.count(0)
            if meter.spent >= 1:
                break
        walked = paths[: first + batch]
        walked_lengths = lengths(walked)
        if walked_lengths.min() < least:
            best = walked[walked_lengths.argmin()].copy()
            least = float(walked_lengths.min())
        trail *= 1 - parameters.evaporation
        for path, length in zip(walked, walked_lengths, strict=True):
            progress.check()
            trail[path[:-1], path[1:]] += usual / count / length
        meter.count(1)
    return best.tolist()


@inner
def _spin(scratch: AntScratch, place: int) -> int:
    """Choose the next place by roulette among those whose task is not taken."""
    total = 0.0
    chosen = NONE
    for way in scratch.ways:
        if not scratch.is_taken[way]:
            total += scratch.appeal[place, way]
    lot = uniform(scratch.random) * total
    for way in scratch.ways:
        if not scratch.is_taken[way]:
            chosen = way
            lot = lot - scratch.appeal[place, way]
            if lot < 0:
                break
    return chosen


@kernel
def _send_ants(scratch: AntScratch, paths: np.ndarray) -> None:
    """Complete each path from its first place."""
    for ant in range(len(paths)):
        scratch.is_taken[:] = False
        for position in range(paths.shape[1]):
            if position > 0:
                paths[ant, position] = _spin(scratch, paths[ant, position - 1])
            scratch.is_taken[paths[ant, position]] = scratch.is_taken[scratch.turned[paths[ant, position]]] = True
