"""Run other open solvers on a problem with one vehicle type and one tip, and score them with our evaluator."""

from __future__ import annotations

import json
import math
import subprocess
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import NamedTuple

import numpy as np

from waste_router.engine.cores import core_count
from waste_router.engine.routing.budget import Budget
from waste_router.engine.routing.evaluator import evaluate, evaluate_route
from waste_router.engine.routing.problem import Plan, Problem, Route
from waste_router.engine.routing.solving import solve
from waste_router.engine.routing.vrplib_files import read_problem

from .harness import ROOT, data

OURS = "Waste Router"
PEERS = ("PyVRP", "OR-Tools", "VROOM")
PATIENCE_S = 60
"""A peer is stopped when it has overrun its time by this much."""


class Run(NamedTuple):
    distance_m: float
    """Infinite without a plan that serves all and breaks no rule."""
    seconds: float


def length(problem: Problem, plan: Plan) -> float:
    score = evaluate(problem, plan)
    return math.inf if score.unserved or score.broken else score.distance_m


def run_solver(solver: str, problem: Problem, seconds: float, seed: int) -> Run:
    """Run one solver on every core. One with a single thread gets a seed for each core, and its best plan counts."""
    if solver == OURS:
        solve(read_problem(data("cvrp") / "A-n33-k5.vrp"), budget=Budget(iterations=1))  # Loads the compiled code.
        began = time.perf_counter()
        plan = solve(problem, budget=Budget(seconds), seed=seed)
        taken_s = time.perf_counter() - began
        return Run(length(problem, plan), taken_s)
    with tempfile.TemporaryDirectory() as folder, ThreadPoolExecutor(core_count()) as pool:
        path = Path(folder) / "problem.npz"
        places = _export(problem, path)
        seeds = [seed] if solver == "VROOM" else [seed * core_count() + core for core in range(core_count())]
        return min(pool.map(lambda own: _run_peer(solver, problem, places, path, seconds, own), seeds))


def _export(problem: Problem, path: Path) -> np.ndarray:
    """Write a problem in whole metres and seconds, and return the place of each node."""
    (kind,), (site,) = problem.vehicle_types, problem.sites
    places = np.array([kind.depot, site.place, *problem.task_at])
    jobs = [problem.tasks[task] for task in problem.task_at.values()]
    distance, duration = (
        t.between[0][np.ix_(places, places)] + t.within[0, places, None]
        for t in (problem.distance_m, problem.duration_s)
    )
    for table in (distance, duration):
        np.fill_diagonal(table, 0)
    shift_s = min(kind.max_duration_s, 1e9)
    np.savez(
        path,
        distance=np.minimum(distance.round(), 1e7).astype(np.int64),
        duration=np.minimum(np.ceil(duration), 1e7).astype(np.int64),
        task=[-2, -1, *problem.task_at.values()],
        amount=np.ceil([0, 0, *(job.amount for job in jobs)]).astype(np.int64),
        service=np.ceil([0, site.service_s, *(job.service_s for job in jobs)]).astype(np.int64),
        capacity=kind.capacity,
        shift=shift_s,
        trip=shift_s - duration[0, 1] - duration[1, 0],
        reloads=kind.max_trips > 1,
    )
    return places


def _run_peer(peer: str, problem: Problem, places: np.ndarray, path: Path, seconds: float, seed: int) -> Run:
    command = [
        ROOT / ".venv-peers/bin/python",
        "-P",
        ROOT / "benchmarks/peer_models.py",
        peer,
        path,
        seconds,
        seed,
        core_count(),
    ]
    try:
        done = subprocess.run(
            [str(part) for part in command], capture_output=True, check=True, timeout=seconds + PATIENCE_S
        )
    except subprocess.TimeoutExpired:
        return Run(math.inf, seconds + PATIENCE_S)
    answer = json.loads(done.stdout.splitlines()[-1])
    lists = [places[own].tolist() for own in answer["lists"]]
    if peer != "PyVRP":
        lists = _into_shifts(problem, [[*_best_ways(problem, own), problem.sites[0].place] for own in lists])
    return Run(length(problem, Plan(tuple(Route(0, tuple(own)) for own in lists))), answer["seconds"])


def _best_ways(problem: Problem, trip: list[int]) -> list[int]:
    """Turn the tasks of a trip so that it is shortest."""
    distance, tip = problem.distance_m.between[0], problem.sites[0].place
    paths: list[tuple[float, list[int]]] = [(0.0, [tip])]
    for ways in [*(problem.tasks[problem.task_at[place]].places for place in trip), (tip,)]:
        paths = [min((so_far + distance[path[-1], way], [*path, way]) for so_far, path in paths) for way in ways]
    return paths[0][1][1:-1]


def _into_shifts(problem: Problem, trips: list[list[int]]) -> list[list[int]]:
    """Pack trips into shifts, longest first and each where it adds least. This is done outside the peer's time."""
    routes: list[list[int]] = []

    def cost(places: list[int]) -> float:
        score = evaluate_route(problem, Route(0, tuple(places)))
        return math.inf if score.broken else score.cost

    if problem.vehicle_types[0].max_trips == 1:
        return trips
    for trip in sorted(trips, key=lambda own: -evaluate_route(problem, Route(0, tuple(own))).duration_s):
        options = [(cost(trip), len(routes), trip)]
        for index, route in enumerate(routes):
            options += [(cost(joined) - cost(route), index, joined) for joined in (route + trip, trip + route)]
        _, index, joined = min(options)
        routes[index : index + 1] = [joined]
    return routes
