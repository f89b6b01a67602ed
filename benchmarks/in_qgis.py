"""Run the plugin through `qgis_process`, in a profile of its own and with nothing compiled yet."""

from __future__ import annotations

import json
import os
import re
import shutil
import subprocess
import sysconfig
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from waste_router.engine.base.declarations.outputs import ROUTE_OUTPUTS

from .harness import ROOT, Row

PLANS = ROOT / "build" / "bench"


def qgis_process(home: Path, *arguments: str) -> tuple[dict[str, Any], float, float]:
    """Return a run's results, its seconds and the peak memory of QGIS and its child together in GB."""
    environment = {
        "QGIS_CUSTOM_CONFIG_PATH": str(home),
        "PYTHONPATH": sysconfig.get_path("purelib"),
        "WASTE_ROUTER_CACHE": str(home / "cache"),
        "WASTE_ROUTER_PACKAGES": str(home / "no packages"),
        "PATH": "/usr/bin:/bin",
    }
    command = [shutil.which("qgis_process.bin") or "qgis_process", "--json", *arguments]
    began = time.perf_counter()
    peaks_kb: dict[str, int] = {}
    with tempfile.TemporaryFile("w+") as output:
        process = subprocess.Popen(command, env=os.environ | environment, stdout=output, stderr=subprocess.STDOUT)
        while process.poll() is None:
            peaks_kb |= _peaks_kb(str(process.pid))
            time.sleep(0.02)
        output.seek(0)
        printed = output.read()
    if process.returncode:
        raise RuntimeError(f"qgis_process failed: {printed}")
    seconds = time.perf_counter() - began
    answer = json.JSONDecoder().raw_decode(printed, printed.index("{"))[0]
    return answer.get("results", {}), seconds, sum(peaks_kb.values()) / 2**20


def _peaks_kb(pid: str) -> dict[str, int]:
    """Return the peak memory so far of a process and of its children."""
    try:
        children = " ".join(path.read_text() for path in Path("/proc", pid, "task").glob("*/children")).split()
        statuses = {process: Path("/proc", process, "status").read_text() for process in (pid, *children)}
    except OSError:
        return {}
    return {
        proc_status: int(peak[1])
        for proc_status, status in statuses.items()
        if (peak := re.search(r"VmHWM:\s*(\d+)", status))
    }


def qgis_desktop(home: Path, driver: str, **variables: str) -> Any:
    """Start the desktop under Xvfb with a script of this folder, and return the JSON that it writes to BENCH_TIMES."""
    times = home / "times.json"
    times.unlink(missing_ok=True)
    environment = {key: value for key, value in os.environ.items() if key != "QT_QPA_PLATFORM"} | variables
    environment |= {"PYTHONPATH": sysconfig.get_path("purelib"), "PATH": "/usr/bin:/bin", "BENCH_TIMES": str(times)}
    desktop = ["qgis", "--nologo", "--noversioncheck", "--profiles-path", str(home)]
    command = ["xvfb-run", "-a", "-s", "-screen 0 1600x1000x24", *desktop, "--code", str(ROOT / "benchmarks" / driver)]
    subprocess.run(command, env=environment, capture_output=True, timeout=600, check=False)
    return json.loads(times.read_text(encoding="utf-8"))


def plan_in_qgis(home: Path, title: str, job: dict[str, Any], algorithm: str = "planroutes") -> Row:
    path = PLANS / f"{title.lower()}.gpkg"
    path.unlink(missing_ok=True)
    sinks = {output.name: f"ogr:dbname='{path}' table=\"{output.name}\" (geom)" for output in ROUTE_OUTPUTS}
    parameters = [f"{name.upper()}={value}" for name, value in (job | sinks).items()]
    results, seconds, gigabytes = qgis_process(home, "run", f"wasterouter:{algorithm}", "--", *parameters)
    return {
        "Run": title,
        "Seconds": seconds,
        "GB": gigabytes,
        "Routes": results["VEHICLES_USED"],
        "km": round(results["TOTAL_DISTANCE_M"] / 1000),
        "Unserved": results["UNSERVED_COUNT"],
    } | ({"Longest walk, m": results["COVERAGE_RADIUS_M"]} if "COVERAGE_RADIUS_M" in results else {})


@contextmanager
def clean_profile(plugin: Path = ROOT) -> Iterator[Path]:
    PLANS.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory() as folder:
        profile = Path(folder) / "profiles" / "default"
        (profile / "python" / "plugins").mkdir(parents=True)
        (profile / "python" / "plugins" / "waste_router").symlink_to(plugin)
        (profile / "QGIS").mkdir()
        (profile / "QGIS" / "QGIS3.ini").write_text(
            "[PythonPlugins]\nwaste_router=true\n[core]\nNewsFeed\\httpsfeedqgisorg\\disabled=true\n"
        )
        yield Path(folder)
