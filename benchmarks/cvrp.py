"""Capacitated benchmark instances with best known solutions."""

from __future__ import annotations

import json
import subprocess
from collections.abc import Iterator
from pathlib import Path
from statistics import mean

import vrplib

from waste_router.engine.routing.budget import Budget
from waste_router.engine.routing.problem import Plan, Problem, Route
from waste_router.engine.routing.solving import checked_score, solve
from waste_router.engine.routing.vrplib_files import read_problem

from .harness import ROOT, Row, data, gap_percent, one_core_each

SEEDS = (1, 2, 3)


def _best_known(path: Path) -> float:
    return float(vrplib.read_solution(path.with_suffix(".sol"))["cost"])


def _length(problem: Problem, plan: Plan) -> float:
    score = checked_score(problem, plan)
    return float("inf") if score.unserved else score.distance_m


def _ours(path: Path, seconds: float, seed: int) -> float:
    problem = read_problem(path)
    return _length(problem, solve(problem, budget=Budget(seconds), seed=seed))


def _pyvrp(path: Path, seconds: float, seed: int) -> float:
    command = [ROOT / ".venv-peers/bin/python", ROOT / "benchmarks/pyvrp_peer.py", path, seconds, seed]
    routes = json.loads(subprocess.run([str(part) for part in command], capture_output=True, check=True).stdout)
    problem = read_problem(path)
    return _length(problem, Plan(tuple(Route(0, (*route, problem.sites[0].place)) for route in routes)))


def classic() -> Iterator[Row]:
    """The A, B, E, M and P instances at 5 s on one core."""

    def measure(path: Path) -> Row:
        lengths = {f"Seed {seed}": round(_ours(path, 5, seed)) for seed in SEEDS}
        return {"Instance": path.stem, "Best known": round(_best_known(path)), **lengths}

    return one_core_each(measure, sorted(data("cvrp").glob("[ABEMP]-*.vrp")))


def x_instances() -> Iterator[Row]:
    """Gap to the best known value on the X instances, at 10 s on one core, as the mean of three seeds."""
    paths = sorted(data("cvrp").glob("X-*.vrp"), key=lambda path: (len(path.stem.split("-")[1]), path.stem))
    solvers = {"Waste Router, %": _ours, "PyVRP, %": _pyvrp}

    def measure(path: Path) -> dict[str, float]:
        return {
            name: mean(gap_percent(solver(path, 10, seed), _best_known(path)) for seed in SEEDS)
            for name, solver in solvers.items()
        }

    gaps = []
    for path, own in zip(paths, one_core_each(measure, paths), strict=True):
        gaps.append(own)
        yield {"Instance": path.stem, **own}
    yield {"Instance": "Mean", **{name: mean(own[name] for own in gaps) for name in solvers}}


def speed() -> Iterator[Row]:
    """Iterations a second on one core, for jobs without fleet rules, as the best of five runs."""
    for name in ("X-n101-k25", "X-n401-k29", "X-n1001-k43"):
        problem = read_problem(data("cvrp") / f"{name}.vrp")
        fastest = max(solve(problem, budget=Budget(2)).iterations for _ in range(5))
        yield {"Instance": name, "Iterations a second": f"{fastest // 2:,}"}
