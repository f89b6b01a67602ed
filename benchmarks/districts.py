"""Districts against the capacitated p-median's best known values, and tidy routes on real streets."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import product
from pathlib import Path
from statistics import mean
from typing import Any

import numpy as np
from scipy import sparse
from scipy.spatial.distance import cdist

from waste_router import engine
from waste_router.engine.base.progress import SILENT
from waste_router.engine.hosts.api.any_job import run_job
from waste_router.engine.planners.districts.medians import DistrictProblem, Trial, even_districts
from waste_router.engine.planners.districts.specs import PLAN_DISTRICTS, DistrictMethod
from waste_router.engine.planners.routes.planning import collection_instance
from waste_router.engine.routing.budget import Budget
from waste_router.engine.routing.solving import checked_score, solve

from . import towns
from .harness import Row, data, gap_percent

SEEDS = (1, 2, 3)
NEIGHBOURS = 20


def solve_pmedcap(path: Path, budget: Budget, seed: int) -> tuple[Trial, float]:
    """Return our districts for an OR-Library case, and its best known value."""
    numbers = np.array(path.read_text(encoding="ascii").split(), dtype=float)
    (_, best, _, count, capacity), nodes = numbers[:5], numbers[5:].reshape(-1, 4)
    table = np.floor(cdist(nodes[:, 1:3], nodes[:, 1:3]))
    links = sparse.csr_matrix(table.argsort(axis=1).argsort(axis=1) <= NEIGHBOURS)
    district_problem = DistrictProblem(
        links, table.__getitem__, np.ones(len(nodes)), nodes[:, 3], capacity, stays_connected=False
    )
    return even_districts(district_problem, int(count), budget, seed, SILENT), best


def pmedcap() -> Iterator[Row]:
    """The sum of distances to the centres at 5 s on one core, on three seeds."""
    for path in sorted(data("pmedcap").glob("*.txt")):
        runs = [solve_pmedcap(path, Budget(5), seed) for seed in SEEDS]
        costs = [float("inf") if trial.excess else trial.cost for trial, _ in runs]
        best = runs[0][1]
        gaps = [gap_percent(cost, best) for cost in costs]
        yield {"Case": path.stem, "Best known": round(best), "Mean gap, %": mean(gaps), "Worst gap, %": max(gaps)}


def tidy_routes() -> Iterator[Row]:
    """`planroutes` at its default aim and search time, with balance and compactness off and at their defaults."""
    for title, job in (("Cambridge", towns.cambridge), ("District", towns.district), ("Guelph", towns.guelph)):
        plain_m = 0.0
        cases: dict[str, dict[str, Any]] = {"off": {"balance": 0, "compactness": 0}, "default": {}}
        cases["an area for each load"] = {"compact_areas": 1}
        for name, wishes in cases.items():
            numbers = engine.plan_routes(**job(), **wishes).numbers
            plain_m = plain_m or numbers["TOTAL_DISTANCE_M"]
            yield {
                "Job": title,
                "Settings": name,
                "Routes": numbers["VEHICLES_USED"],
                "Bound": numbers["VEHICLES_BOUND"],
                "km": numbers["TOTAL_DISTANCE_M"] / 1000,
                "More, %": gap_percent(numbers["TOTAL_DISTANCE_M"], plain_m),
                "Shortest of longest, %": 100 - numbers["SPREAD_PERCENT"],
                "Strays, %": numbers["STRAY_PERCENT"],
                "Not collecting, %": numbers["DEADHEAD_PERCENT"],
            }


def guelph_by_seed() -> Iterator[Row]:
    """The default search of Guelph on ten seeds."""
    job = towns.guelph()
    problem = collection_instance(towns.layers_of(job), towns.settings_of(job), SILENT)[0].problem
    for seed in range(1, 11):
        score = checked_score(problem, solve(problem, seed=seed))
        yield {"Seed": seed, "Routes": len(score.routes), "km": round(score.distance_m / 1000)}


def published_method() -> Iterator[Row]:
    """Otoo, Amponsah and Sebil's clusters and Ant System against ours, with a district for each load and 5 s."""
    for (title, town), method in product(
        (("Cambridge", towns.cambridge), ("District", towns.district)), DistrictMethod
    ):
        job = town() | {"district_method": method, "objective": engine.Objective.DISTANCE, "time_limit": 5}
        layers = {role: job.pop(role) for role in towns.LAYERS}
        numbers = run_job(PLAN_DISTRICTS, layers, job, SILENT).numbers
        yield {
            "Job": title,
            "Method": method.word,
            "Districts": numbers["DISTRICTS_MADE"],
            "Farthest from the mean, %": numbers["UNEVENNESS_PERCENT"],
            "km": numbers["TOTAL_DISTANCE_M"] / 1000,
        }
