"""The ant colony on tours, as Lin, Tsai, Chen and Kao (2011) tested theirs."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import product
from statistics import mean
from typing import Any

import numpy as np
from scipy.spatial.distance import cdist

from waste_router.engine.base.declarations.method_settings import AS_PUBLISHED, MethodSettings
from waste_router.engine.base.progress import SILENT
from waste_router.engine.routing.budget import Budget
from waste_router.engine.routing.methods.published.ant_colony import ant_colony
from waste_router.engine.routing.problem import Problem, Task, VehicleType
from waste_router.engine.routing.solving import checked_score
from waste_router.engine.routing.vrplib_files import depot_problem, read_problem

from .exact_tour import shortest_tour_length
from .harness import Row, data, gap_percent, one_core_each

OPTIMA = {"d1291.tsp": 50801, "ftv170.atsp": 2755}
STUDIED: dict[str, tuple[Any, ...]] = {
    "ants": (2, 3, 5, 10, 15),
    "trail_decay": (0.1, 0.3, 0.5, 0.9),
    "q0": (0.85, 0.9, 0.95, 0.99, 1.0),
}
RUNS = range(1, 6)


def _length(problem: Problem, budget: Budget, seed: int, parameters: MethodSettings = AS_PUBLISHED) -> float:
    return checked_score(problem, ant_colony(problem, budget, seed, SILENT, parameters)).distance_m


def small_tours() -> Iterator[Row]:
    """Random tours: the best of five runs of 1 s against the proven optimum."""

    def measure(count: int) -> Row:
        xy = np.random.default_rng(count).uniform(0, 1000, (count, 2))
        distances = cdist(xy, xy).round()
        tasks = [Task((node,)) for node in range(1, count)]
        problem = depot_problem(distances, tasks, [0], VehicleType(0, max_trips=1), (1,))
        best = min(_length(problem, Budget(1), seed) for seed in RUNS)
        return {"Points": count, "Optimum": round(shortest_tour_length(distances)), "Best of five": round(best)}

    return one_core_each(measure, (30, 40, 50, 60))


def large_tours() -> Iterator[Row]:
    """Gap to the optimum on TSPLIB tours, at 30 s on one core."""

    def measure(name: str) -> Row:
        problem = read_problem(data("tsplib") / name)
        gaps = {f"Seed {seed}, %": gap_percent(_length(problem, Budget(30), seed), OPTIMA[name]) for seed in (1, 2)}
        return {"Instance": name.split(".")[0], **gaps}

    return one_core_each(measure, OPTIMA)


def parameter_study() -> Iterator[Row]:
    """The paper's Table 2 on d1291: all 100 combinations, five runs each of 150 ant tours."""
    problem = read_problem(data("tsplib") / "d1291.tsp")
    combinations = [MethodSettings(**dict(zip(STUDIED, values, strict=True))) for values in product(*STUDIED.values())]

    def measure(parameters: MethodSettings) -> list[float]:
        return [_length(problem, Budget(iterations=150 // parameters.ants), seed, parameters) for seed in RUNS]

    lengths = dict(zip(combinations, one_core_each(measure, combinations), strict=True))
    best = min(min(run_lengths) for run_lengths in lengths.values())
    for name, values in STUDIED.items():
        for value in values:
            average = mean(
                mean(run_lengths) for parameters, run_lengths in lengths.items() if getattr(parameters, name) == value
            )
            yield {"Parameter": name, "Value": f"{value:g}", "Performance, %": 100 - gap_percent(average, best)}
