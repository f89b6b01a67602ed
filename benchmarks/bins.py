"""Smart bins, on the instances of Hannan and others (2017) and on Wyndham's sensor log."""

from __future__ import annotations

import time
from collections.abc import Iterator
from dataclasses import replace
from itertools import product
from statistics import mean

import numpy as np
import pandas as pd

from waste_router.engine.base.declarations.method_settings import AS_PUBLISHED, MethodSettings
from waste_router.engine.base.progress import SILENT
from waste_router.engine.hosts.api.layer_files import as_layer
from waste_router.engine.planners.bins.fill_rates import FULL
from waste_router.engine.planners.bins.fill_state import WAITS, current_bins, read_fill_state, statuses
from waste_router.engine.planners.bins.settings import FillSettings
from waste_router.engine.routing.budget import Budget
from waste_router.engine.routing.methods.published.particle_swarm import particle_swarm
from waste_router.engine.routing.problem import Problem
from waste_router.engine.routing.solving import checked_score, solve
from waste_router.engine.routing.vrplib_files import read_problem

from .harness import Row, data, gap_percent, one_core_each

PAPERS_BEST = {
    "A-n33-k5": 661,
    "P-n40-k5": 458,
    "A-n46-k7": 914,
    "E-n51-k5": 521,
    "A-n60-k9": 1371,
    "B-n78-k10": 1263,
    "M-n101-k10": 832,
    "P-n101-k4": 705,
}
THRESHOLDS = (0, 60, 70, 75, 80, 90)
TABLE_1 = {
    "A-n33-k5": ((32, 28, 25, 21, 17, 12), (446, 431, 392, 336, 252, 180), (661, 629, 585, 533, 457, 374)),
    "A-n46-k7": ((45, 38, 28, 22, 18, 14), (603, 496, 475, 389, 313, 222), (914, 895, 750, 634, 548, 449)),
    "A-n60-k9": ((59, 41, 38, 31, 29, 19), (829, 738, 713, 586, 517, 319), (1371, 1258, 1223, 1048, 979, 693)),
    "P-n40-k5": ((39, 34, 32, 25, 18, 12), (618, 547, 523, 439, 310, 219), (458, 417, 388, 352, 294, 232)),
    "B-n78-k10": ((77, 54, 43, 27, 21, 11), (937, 848, 757, 495, 373, 189), (1263, 1124, 1069, 732, 613, 346)),
    "P-n101-k4": ((100, 81, 70, 62, 55, 33), (1458, 1366, 1254, 1141, 1011, 587), (705, 616, 564, 545, 494, 351)),
}
"""The paper's stops, amounts and distances at those thresholds."""


def _instance(name: str) -> Problem:
    return read_problem(data("cvrp") / f"{name}.vrp")


def _swarm_run(problem: Problem, seed: int, parameters: MethodSettings = AS_PUBLISHED) -> tuple[float, float]:
    """Return the distance and the seconds of a run to its last iteration."""
    began = time.perf_counter()
    plan = particle_swarm(problem, Budget(), seed, SILENT, parameters)
    return checked_score(problem, plan).distance_m, time.perf_counter() - began


def swarm() -> Iterator[Row]:
    """Ten runs of the particle swarm, one at a time, each of 50 particles and 120 iterations."""
    particle_swarm(_instance("A-n33-k5"), Budget(iterations=1), 1, SILENT)
    for name, published in PAPERS_BEST.items():
        lengths, seconds = zip(*(_swarm_run(_instance(name), seed) for seed in range(1, 11)), strict=True)
        figures = {"Best of ten": round(min(lengths)), "Mean": mean(lengths), "Slowest run, s": max(seconds)}
        yield {"Instance": name, "Paper": published, **figures}


def sigma() -> Iterator[Row]:
    """The swarm's sigma: the mean gap to the paper's values on its four largest instances, over three seeds."""

    def measure(value: float) -> Row:
        gaps = [
            gap_percent(_swarm_run(_instance(name), seed, MethodSettings(sigma=value))[0], PAPERS_BEST[name])
            for name, seed in product(list(PAPERS_BEST)[4:], (11, 12, 13))
        ]
        return {"Sigma": f"{value:g}", "Gap, %": mean(gaps)}

    return one_core_each(measure, (0.0, 0.02, 0.1, 0.3))


def thresholds() -> Iterator[Row]:
    """The paper's Table 1 with the default search at 2 s. The paper's figures are in brackets."""

    def measure(case: tuple[str, int]) -> Row:
        name, column = case
        problem = _instance(name)
        sites = as_layer(pd.DataFrame({"demand": [task.amount for task in problem.tasks]}), "stops")
        fill_state = read_fill_state({"stops": sites}, FillSettings(amount_field="demand", bin_capacity=10), SILENT)
        is_due = statuses(current_bins(fill_state, SILENT), THRESHOLDS[column], 0) != WAITS
        problem = replace(problem, tasks=tuple(problem.tasks[task] for task in np.flatnonzero(is_due)))
        distance = checked_score(problem, solve(problem, budget=Budget(2))).distance_m
        ours = (len(problem.tasks), sum(task.amount for task in problem.tasks), distance)
        cells = [f"{our_value:.0f} ({paper[column]})" for our_value, paper in zip(ours, TABLE_1[name], strict=True)]
        named = dict(zip(("Stops", "Amount", "Distance"), cells, strict=True))
        return {"Instance": name, "Threshold": THRESHOLDS[column], **named}

    return one_core_each(measure, product(TABLE_1, range(len(THRESHOLDS))))


def forecast() -> Iterator[Row]:
    """Wyndham: a selection on each day from the log so far. A miss is a skipped bin that then reads full."""
    log = as_layer(pd.read_csv(data("wyndham") / "wyndham_waste_data_cleaned.csv"), "log")
    fill_state = read_fill_state({"stops": log, "sensor_log": log}, FillSettings(full_level=10), SILENT)
    if fill_state.readings is None:
        return
    levels = fill_state.readings.pivot(index="time", columns="stop_id", values="fill")[fill_state.ids]
    bins = {day: fill_state.bins_at(day, SILENT) for day in levels.index}
    for ahead in (2, 3):
        days = [day for day in levels.index if all(day + step + 1 in levels.index for step in range(ahead))]
        fills = np.array([(levels.loc[day + 1 : day + ahead] >= FULL).any() for day in days])
        for threshold, looks_ahead in product((80, 60, 40), (False, True)):
            is_due = np.array([statuses(bins[day], threshold, ahead * looks_ahead) != WAITS for day in days])
            yield {
                "Days ahead": ahead,
                "Policy": f"{threshold}%{' and forecast' * looks_ahead}",
                "Visits": f"{is_due.sum():,} of {is_due.size:,}",
                "Visits saved, %": 100 * float((~is_due).mean()),
                "Full bins missed": f"{(fills & ~is_due).sum():,} of {fills.sum():,}",
            }
