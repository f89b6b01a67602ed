"""The haul at the sizes of Table 3 in Rabbani, Sadri and Rafiei (2016), on made-up regions."""

from __future__ import annotations

import time
from collections.abc import Iterator

from scripts.make_haul_sample import made_up_region
from waste_router.engine.base.progress import SILENT
from waste_router.engine.hosts import sample
from waste_router.engine.hosts.api.any_job import run_job
from waste_router.engine.planners.haul.settings import HaulMethod
from waste_router.engine.planners.haul.specs import PLAN_HAUL

from .harness import Row, gap_percent

SIZES = {15: (2, 3, 5, 4, 1), 37: (2, 3, 25, 6, 1), 55: (4, 4, 40, 6, 1), 72: (4, 5, 55, 7, 1), 86: (5, 8, 70, 10, 2)}
"""Sites, stations, road nodes, rail nodes and destinations, by the paper's own total. Its last row adds up to 95."""
SEEDS = range(1, 6)


def by_size() -> Iterator[Row]:
    """Whole runs, with road alone: the slowest of five regions, and the genetic algorithm's gap."""
    for method in HaulMethod:
        warm_up = {**sample.HAUL_SETTINGS, "haul_method": method, "iterations": 1}
        run_job(PLAN_HAUL, made_up_region(0, *SIZES[15]), warm_up, SILENT)
    for nodes, counts in SIZES.items():
        seconds: dict[HaulMethod, list[float]] = {method: [] for method in HaulMethod}
        gaps = []
        for seed in SEEDS:
            layers = made_up_region(seed, *counts)
            scores = []
            for method in HaulMethod:
                began = time.perf_counter()
                result = run_job(PLAN_HAUL, layers, {**sample.HAUL_SETTINGS, "haul_method": method}, SILENT)
                seconds[method].append(time.perf_counter() - began)
                plan = result.tables["comparison"].iloc[0]
                scores.append(float("inf") if plan["unmoved"] else plan["score"])
            gaps.append(gap_percent(scores[1], scores[0]))
        yield {
            "Nodes": nodes,
            "Exact, s": max(seconds[HaulMethod.EXACT]),
            "Genetic, s": max(seconds[HaulMethod.GENETIC]),
            "Mean gap, %": sum(gaps) / len(gaps),
            "Least gap, %": min(gaps),
            "Worst gap, %": max(gaps),
        }
