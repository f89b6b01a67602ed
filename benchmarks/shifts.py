"""Day and night plans on real streets."""

from __future__ import annotations

import tempfile
import time
from collections.abc import Iterator
from itertools import product
from pathlib import Path
from typing import Any

from waste_router.engine import Objective, Prefer, plan_shifts
from waste_router.engine.base.progress import SILENT
from waste_router.engine.hosts import sample
from waste_router.engine.hosts.api.any_job import run_job
from waste_router.engine.planners.shifts.specs import ASSIGN_SHIFTS

from . import towns
from .harness import Row, gap_percent, one_core_each

SEARCH_S = 15


def least_driving() -> Iterator[Row]:
    """Distance in both shifts by the choice of shifts, with the same router, 15 s on one core and least distance."""
    jobs = {"Cambridge": towns.cambridge(), "District": towns.district()}

    def measure(case: tuple[str, int]) -> Row:
        town, radius_m = case
        job = jobs[town] | {"radius": radius_m, "objective": Objective.DISTANCE, "time_limit": SEARCH_S}
        job |= {"balance": 0, "compactness": 0}
        variants: list[dict[str, Any]] = [{"prefer": Prefer.ANY}, {}, {"extra_visits": True}]
        plain, least, extra = (plan_shifts(**job, **variant).numbers for variant in variants)
        return {
            "Job": town,
            "Radius, m": radius_m,
            "Visits": least["VISIT_COUNT"],
            "HiGHS's first optimum, km": f"{plain['TOTAL_DISTANCE_M'] / 1000:.1f}",
            "Least driving, km": f"{least['TOTAL_DISTANCE_M'] / 1000:.1f}",
            "Saving, %": f"{-gap_percent(least['TOTAL_DISTANCE_M'], plain['TOTAL_DISTANCE_M']):.1f}",
            "With extra visits, km": f"{extra['TOTAL_DISTANCE_M'] / 1000:.1f}",
            "Extra visits": extra["VISIT_COUNT"] - least["VISIT_COUNT"],
        }

    return one_core_each(measure, product(jobs, (75, 100, 500)))


def assigning_time() -> Iterator[Row]:
    """Seconds for `assignshifts` from files to a table."""
    district = towns.district()
    guelph = towns.guelph()
    streets = {name: guelph[name] for name in ("direction_field", "kerb", "max_snap")}
    cases: dict[str, tuple[dict[str, Any], list[str], dict[str, Any]]] = {
        **{
            f"1,289 points, plain program, {radius_m} m": (
                district,
                ["stops"],
                {"radius": radius_m, "prefer": Prefer.ANY},
            )
            for radius_m in (50, 100, 500)
        },
        "Guelph, 100 m, no roads": (guelph, ["stops"], {}),
        "Guelph, 100 m, least driving": (guelph, ["stops", "roads", "depots"], streets),
    }
    for title, (job, roles, settings) in cases.items():
        began = time.perf_counter()
        numbers = run_job(ASSIGN_SHIFTS, {role: job[role] for role in roles}, settings, SILENT).numbers
        seconds = time.perf_counter() - began
        yield {
            "Case": title,
            "Seconds": seconds,
            "Visits": numbers["VISIT_COUNT"],
            "Gap, %": numbers["VISIT_GAP_PERCENT"],
        }


def by_seed() -> Iterator[Row]:
    """The sample's day and night plan at the default settings, with five seeds."""
    with tempfile.TemporaryDirectory() as folder:
        job: dict[str, Any] = dict.fromkeys(sample.LAYERS, str(sample.write_sample(Path(folder)))) | sample.SETTINGS
        for seed in range(1, 6):
            routes = plan_shifts(**job, seed=seed).tables["routes"]
            yield {"Seed": seed, "Routes": len(routes), "Hours": routes["duration_s"].sum() / 3600}
