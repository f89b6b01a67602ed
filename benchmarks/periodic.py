"""Routing over several days, on benchmark files."""

from __future__ import annotations

import csv
from collections.abc import Iterator
from pathlib import Path
from statistics import mean

from waste_router.engine.routing.budget import Budget
from waste_router.engine.routing.periodic_files import read_periodic
from waste_router.engine.routing.solving import checked_score, solve

from .harness import Row, data, gap_percent, one_core_each
from .periodic_check import recosted


def cost_of(path: Path, seconds: float, seed: int = 1) -> float:
    """Return the cost of a plan as a second program finds it; infinite if it leaves a visit out."""
    file = read_periodic(path)
    assert file is not None
    plan = solve(file.problem, budget=Budget(seconds), seed=seed)
    score = checked_score(file.problem, plan)
    return float("inf") if score.unserved else recosted(path, file.solution_text(plan, score.distance_m))


def _known(folder: str) -> list[dict[str, str]]:
    with (data(folder) / "best_known.csv").open(encoding="utf-8") as table:
        return list(csv.DictReader(table))


def with_tips() -> Iterator[Row]:
    """The 56 PVRP-IF cases at 10 s on one core."""
    cases = _known("pvrpif")
    costs = one_core_each(lambda case: cost_of(data("pvrpif") / f"{case['instance']}.geojson", 10), cases)
    gaps = []
    for case, cost in zip(cases, costs, strict=True):
        gaps.append(gap_percent(cost, float(case["best_known"])))
        known = {"Best known": case["best_known"], "Proven": case["proven"]}
        yield {"Instance": case["instance"], **known, "Ours": f"{cost:g}", "Gap (%)": gaps[-1]}
    yield {"Instance": "Mean", "Gap (%)": f"{mean(gaps):.3f}"}


def cordeau() -> Iterator[Row]:
    """Cordeau's 42 periodic cases at 60 s on one core."""
    cases = _known("pvrp")
    costs = one_core_each(lambda case: cost_of(data("pvrp") / f"{case['instance']}.txt", 60), cases)
    gaps = []
    for case, cost in zip(cases, costs, strict=True):
        gaps.append(gap_percent(cost, float(case["reference_cost"])))
        yield {"Instance": case["instance"], "Reference": case["reference_cost"], "Ours": cost, "Gap (%)": gaps[-1]}
    yield {"Instance": "Mean", "Gap (%)": f"{mean(gaps):.3f}"}
