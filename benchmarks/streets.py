"""Whole runs on real streets through `qgis_process`, from files to a written GeoPackage."""

from __future__ import annotations

import json
import os
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from statistics import median
from typing import Any

from . import towns
from .harness import Row, release_in_a_folder
from .in_qgis import PLANS, clean_profile, plan_in_qgis, qgis_desktop, qgis_process


def overhead() -> Iterator[Row]:
    """Everything but the search: Cambridge with one iteration, as the median of five whole processes."""
    job = towns.cambridge() | {"iterations": 1}
    with clean_profile() as home:
        yield {"Run": "First use, with compiling (once)", "Seconds": plan_in_qgis(home, "Overhead", job)["Seconds"]}
        runs: list[Any] = [
            (qgis_process(home, "help", "native:buffer")[1], plan_in_qgis(home, "Overhead", job)["Seconds"])
            for _ in range(5)
        ]
    alone, whole = (median(seconds) for seconds in zip(*runs, strict=True))
    yield {"Run": "The whole process, once compiled", "Seconds": whole}
    yield {"Run": "QGIS's own start and exit", "Seconds": alone}
    yield {"Run": "Waste Router's part, with loading its libraries", "Seconds": whole - alone}


def starting() -> Iterator[Row]:
    """What is loaded once in a process, as the median of five; and before them one process with an empty cache."""
    with tempfile.TemporaryDirectory() as cache, clean_profile() as home:
        command = [sys.executable, "-m", "benchmarks.starting_in_qgis"]
        environment = {"WASTE_ROUTER_CACHE": cache, "PYTHONPYCACHEPREFIX": cache, "PYTHONDONTWRITEBYTECODE": ""}
        runs = [
            subprocess.run(command, env=os.environ | environment, capture_output=True, check=False) for _ in range(6)
        ]
        openings = [qgis_desktop(home, "opening_in_qgis.py", **environment) for _ in range(6)]
    cold, *warm = (json.loads(run.stdout) for run in runs)
    yield {"Step": "Compiling the main job, on first use", "Seconds": cold["kernels"]}
    yield {
        "Step": "The plugin, at the desktop's start",
        "Seconds": median(opening["waste_router"] for opening in openings[1:]),
    }
    for key, step in {"libraries": "Its libraries", "kernels": "Its compiled code"}.items():
        yield {"Step": step, "Seconds": median(timing[key] for timing in warm)}


def whole_runs() -> Iterator[Row]:
    """Wall time and peak memory of the whole process, at the default search time. The plans go to build/bench."""
    with clean_profile() as home:
        plan_in_qgis(home, "Overhead", towns.cambridge() | {"iterations": 1})
        for title, job in (("Cambridge", towns.cambridge), ("District", towns.district), ("Guelph", towns.guelph)):
            yield plan_in_qgis(home, title, job())


def sheets() -> Iterator[Row]:
    """The route sheets of all of Guelph, as a whole process, beside an earlier release. They go to build/bench."""
    with clean_profile() as now, release_in_a_folder() as (release, folder), clean_profile(folder) as then:
        path = PLANS / "guelph.gpkg"
        # Each version prints a plan of its own, since the earlier refuses a later format.
        for title, home in ((release, then), ("Now", now)):
            routes = plan_in_qgis(home, "Guelph", towns.guelph() | {"time_limit": 5})["Routes"]
            layers = [f"{name.upper()}={path}|layername={name}" for name in ("routes", "legs", "visits")]
            (pdf := PLANS / f"guelph-{title}.pdf").unlink(missing_ok=True)
            others = f"ROADS={towns.guelph()['roads']}", f"OUTPUT={pdf}", "ADD_LAYOUT=false"
            results, seconds, _ = qgis_process(home, "run", "wasterouter:routesheets", "--", *layers, *others)
            yield {"Version": title, "Routes": routes, "Pages": results["PAGE_COUNT"], "Seconds": seconds}
