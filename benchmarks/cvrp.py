"""Capacitated benchmark instances with best known solutions."""

from __future__ import annotations

from collections.abc import Iterator
from pathlib import Path

import vrplib

from waste_router.engine.base.declarations.route_settings import Method
from waste_router.engine.routing.budget import Budget
from waste_router.engine.routing.solving import solve
from waste_router.engine.routing.vrplib_files import read_problem

from .harness import Row, data, gap_percent, one_core_each, one_thread
from .peers import length

SEEDS = (1, 2, 3)


def best_known(path: Path) -> float:
    return float(vrplib.read_solution(path.with_suffix(".sol"))["cost"])


def _ours(path: Path, seconds: float, seed: int) -> float:
    problem = read_problem(path)
    return length(problem, solve(problem, budget=Budget(seconds), seed=seed))


def classic() -> Iterator[Row]:
    """The A, B, E, M and P instances at 5 s on one core."""

    def measure(path: Path) -> Row:
        lengths = {f"Seed {seed}": round(_ours(path, 5, seed)) for seed in SEEDS}
        return {"Instance": path.stem, "Best known": round(best_known(path)), **lengths}

    return one_core_each(measure, sorted(data("cvrp").glob("[ABEMP]-*.vrp")))


def speed() -> Iterator[Row]:
    """Iterations a second on one core, for jobs without fleet rules, as the best of five runs."""
    for name in ("X-n101-k25", "X-n401-k29", "X-n1001-k43"):
        problem = read_problem(data("cvrp") / f"{name}.vrp")
        with one_thread():
            fastest = max(solve(problem, budget=Budget(2)).iterations for _ in range(5))
        yield {"Instance": name, "Iterations a second": f"{fastest // 2:,}"}


def methods() -> Iterator[Row]:
    """Each search method's gap to the best known value in percent, with one seed and up to 3 s on one core."""

    def measure(path: Path, budget: Budget) -> Row:
        problem = read_problem(path)
        lengths = {method.word: length(problem, solve(problem, method=method, budget=budget)) for method in Method}
        return {
            "Instance": path.stem,
            **{name: gap_percent(solved_length, best_known(path)) for name, solved_length in lengths.items()},
        }

    paths = [data("cvrp") / f"{name}.vrp" for name in ("A-n33-k5", "E-n51-k5", "M-n101-k10", "X-n200-k36")]
    measure(paths[0], Budget(iterations=1))
    return one_core_each(lambda path: measure(path, Budget(3)), paths)
