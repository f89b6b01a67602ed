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
from pathlib import Path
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


def _plan(home: Path, title: str, job: dict[str, Any]) -> Row:
    path = PLANS / f"{title.split(',')[0].lower()}.gpkg"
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


def whole_runs() -> Iterator[Row]:
    """Wall time and peak memory of the whole process, QGIS's own start included. The plans go to build/bench."""
    PLANS.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory() as folder:
        home = Path(folder)
        profile = home / "profiles" / "default"
        (profile / "python" / "plugins").mkdir(parents=True)
        (profile / "python" / "plugins" / "waste_router").symlink_to(ROOT)
        (profile / "QGIS").mkdir()
        (profile / "QGIS" / "QGIS3.ini").write_text("[PythonPlugins]\nwaste_router=true\n")
        yield _plan(home, "Cambridge, first use, one iteration", towns.cambridge() | {"iterations": 1})
        yield {"Run": "QGIS alone", "Seconds": _qgis_process(home, "help", "native:buffer")[1]}
        yield _plan(home, "Cambridge, one iteration", towns.cambridge() | {"iterations": 1})
        for title, job in (("Cambridge", towns.cambridge), ("District", towns.district), ("Guelph", towns.guelph)):
            yield _plan(home, f"{title}, default search time", job())
