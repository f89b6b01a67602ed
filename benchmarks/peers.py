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
import vrplib

from waste_router.engine.base.jit.threads import core_count
from waste_router.engine.routing.budget import Budget
from waste_router.engine.routing.evaluator import evaluate
from waste_router.engine.routing.problem import Plan, Problem
from waste_router.engine.routing.solving import solve
from waste_router.engine.routing.vrplib_files import read_problem

from .harness import ROOT, data
from .packing import into_shifts

OURS = "Waste Router"
PEERS = ("PyVRP", "OR-Tools", "VROOM")
PLANE_PEERS = ("AILS-II", "HGS")
"""They take the points of a VRPLIB file. They know no one-way streets, no tips and no choice of direction."""
PATIENCE_S = 60
"""A peer is stopped when it has overrun its time by this much."""


class Run(NamedTuple):
    distance_m: float
    """Infinite without a plan that serves all and breaks no rule."""
    seconds: float
    model: str = ""


def models_of(solver: str, problem: Problem) -> tuple[str, ...]:
    """Return the ways in which a problem can be put to a solver. `peer_models` describes them."""
    if solver == OURS:
        return ("",)
    whole_routes = ("routes",) if solver == "PyVRP" else ()
    if problem.vehicle_types[0].max_trips == 1:
        return whole_routes or ("trips",)
    return (*whole_routes, "trips", "first-trips")


def length(problem: Problem, plan: Plan) -> float:
    score = evaluate(problem, plan)
    return math.inf if score.unserved or score.broken else score.distance_m


def run_solver(solver: str, model: str, problem: Problem, seconds: float, seed: int, file: Path | None = None) -> Run:
    """Run one solver on every core. One with a single thread gets a seed for each core, and its best plan counts."""
    if solver == OURS:
        solve(read_problem(data("cvrp") / "A-n33-k5.vrp"), budget=Budget(iterations=1))  # Loads the compiled code.
        began = time.perf_counter()
        plan = solve(problem, budget=Budget(seconds), seed=seed)
        taken_s = time.perf_counter() - began
        return Run(length(problem, plan), taken_s)
    with tempfile.TemporaryDirectory() as folder, ThreadPoolExecutor(core_count()) as pool:
        path = Path(folder) / "problem.npz"
        places = (
            _export_points(problem, path, file) if file and solver in PLANE_PEERS else _export(problem, path, model)
        )
        seeds = [seed] if solver == "VROOM" else [seed * core_count() + core for core in range(core_count())]
        answers = list(pool.map(lambda core_seed: _run_peer(solver, model, path, seconds, core_seed), seeds))
    # The packing is outside the peer's time.
    return min(
        Run(length(problem, into_shifts(problem, [places[trip].tolist() for trip in trips])), taken_s, model)
        for trips, taken_s in answers
    )


def _export(problem: Problem, path: Path, model: str) -> np.ndarray:
    """Write a problem in whole metres and seconds, and return the place of each node."""
    (vehicle_type,), (site,) = problem.vehicle_types, problem.sites
    places = np.array([vehicle_type.depot, site.place, *problem.task_at])
    jobs = [problem.tasks[task] for task in problem.task_at.values()]
    distance, duration = (
        t.between[0][np.ix_(places, places)] + t.within[0, places, None]
        for t in (problem.distance_m, problem.duration_s)
    )
    for table in (distance, duration):
        np.fill_diagonal(table, 0)
    # The peer is told how many shifts a short search of ours needs.
    shifts = len(solve(problem, budget=Budget(2)).routes) if model == "first-trips" else 0
    np.savez(
        path,
        distance=np.minimum(distance.round(), 1e7).astype(np.int64),
        duration=np.minimum(np.ceil(duration), 1e7).astype(np.int64),
        task=[-2, -1, *problem.task_at.values()],
        amount=np.ceil([0, 0, *(job.amount for job in jobs)]).astype(np.int64),
        service=np.ceil([0, site.service_s, *(job.service_s for job in jobs)]).astype(np.int64),
        capacity=vehicle_type.capacity,
        shift=min(vehicle_type.max_duration_s, 1e9),
        shifts=shifts,
        reloads=vehicle_type.max_trips > 1,
    )
    return places


def _export_points(problem: Problem, path: Path, file: Path) -> np.ndarray:
    """Do the same without tables, for the problem of a VRPLIB file."""
    given = vrplib.read_instance(file, compute_edge_weights=False)
    places = np.array([problem.vehicle_types[0].depot, problem.sites[0].place, *problem.task_at])
    nodes = np.r_[0, 0, places[2:]]
    np.savez(path, xy=given["node_coord"][nodes], amount=given["demand"][nodes], capacity=given["capacity"])
    return places


def _run_peer(peer: str, model: str, path: Path, seconds: float, seed: int) -> tuple[list[list[int]], float]:
    """Return the nodes of each trip, and the seconds taken."""
    program = [ROOT / ".venv-peers/bin/python", "-P", ROOT / "benchmarks/peer_models.py"]
    command = [str(part) for part in (*program, peer, model, path, seconds, seed, core_count())]
    try:
        done = subprocess.run(command, capture_output=True, check=True, timeout=seconds + PATIENCE_S)
    except subprocess.TimeoutExpired:
        return [], seconds + PATIENCE_S
    answer = json.loads(done.stdout.splitlines()[-1])
    return answer["trips"], answer["seconds"]
