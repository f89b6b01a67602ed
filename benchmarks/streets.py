"""Whole runs on real streets through `qgis_process`, from files to a written GeoPackage."""

from __future__ import annotations

import json
import os
import shutil
import subprocess
import sysconfig
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from statistics import median
from typing import Any

from waste_router.engine.outputs import ROUTE_OUTPUTS

from . import towns
from .harness import ROOT, Row

PLANS = ROOT / "build" / "bench"


def _qgis_process(home: Path, *arguments: str) -> tuple[str, float, float]:
    """Return what a run prints, its seconds and its peak memory in GB."""
    environment = {
        "QGIS_CUSTOM_CONFIG_PATH": str(home),
        "PYTHONPATH": sysconfig.get_path("purelib"),
        "WASTE_ROUTER_CACHE": str(home / "cache"),
        "PATH": "/usr/bin:/bin",
    }
    command = [shutil.which("qgis_process.bin") or "qgis_process", "--json", *arguments]
    began = time.perf_counter()
    with subprocess.Popen(
        command, env=os.environ | environment, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True
    ) as process:
        printed = process.stdout.read() if process.stdout else ""
        _, status, usage = os.wait4(process.pid, 0)
    if status:
        raise RuntimeError(f"qgis_process failed: {printed}")
    return printed, time.perf_counter() - began, usage.ru_maxrss / 2**20


def plan_in_qgis(home: Path, title: str, job: dict[str, Any]) -> Row:
    path = PLANS / f"{title.lower()}.gpkg"
    path.unlink(missing_ok=True)
    sinks = {output.name: f"ogr:dbname='{path}' table=\"{output.name}\" (geom)" for output in ROUTE_OUTPUTS}
    parameters = [f"{name.upper()}={value}" for name, value in (job | sinks).items()]
    printed, seconds, gigabytes = _qgis_process(home, "run", "wasterouter:planroutes", "--", *parameters)
    results = json.JSONDecoder().raw_decode(printed, printed.index("{"))[0]["results"]
    return {
        "Run": title,
        "Seconds": seconds,
        "GB": gigabytes,
        "Routes": results["VEHICLES_USED"],
        "km": round(results["TOTAL_DISTANCE_M"] / 1000),
        "Unserved": results["UNSERVED_COUNT"],
    }


@contextmanager
def clean_profile() -> Iterator[Path]:
    PLANS.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory() as folder:
        profile = Path(folder) / "profiles" / "default"
        (profile / "python" / "plugins").mkdir(parents=True)
        (profile / "python" / "plugins" / "waste_router").symlink_to(ROOT)
        (profile / "QGIS").mkdir()
        (profile / "QGIS" / "QGIS3.ini").write_text("[PythonPlugins]\nwaste_router=true\n")
        yield Path(folder)


def overhead() -> Iterator[Row]:
    """Everything but the search: Cambridge with one iteration, as the median of five whole processes."""
    job = towns.cambridge() | {"iterations": 1}
    with clean_profile() as home:
        yield {"Run": "First use, with compiling (once)", "Seconds": plan_in_qgis(home, "Overhead", job)["Seconds"]}
        runs: list[Any] = [
            (_qgis_process(home, "help", "native:buffer")[1], plan_in_qgis(home, "Overhead", job)["Seconds"])
            for _ in range(5)
        ]
    alone, whole = (median(seconds) for seconds in zip(*runs, strict=True))
    yield {"Run": "The whole process, once compiled", "Seconds": whole}
    yield {"Run": "QGIS's own start and exit", "Seconds": alone}
    yield {"Run": "Waste Router's part, with loading its libraries", "Seconds": whole - alone}


def whole_runs() -> Iterator[Row]:
    """Wall time and peak memory of the whole process, at the default search time. The plans go to build/bench."""
    with clean_profile() as home:
        plan_in_qgis(home, "Overhead", towns.cambridge() | {"iterations": 1})
        for title, job in (("Cambridge", towns.cambridge), ("District", towns.district), ("Guelph", towns.guelph)):
            yield plan_in_qgis(home, title, job())
