"""Whole weeks on real streets. Each case runs in a process of its own, so that its memory can be told."""

from __future__ import annotations

import json
import os
import resource
import shutil
import subprocess
import sys
import time
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path
from typing import Any

import geopandas as gpd
import pandas as pd
import shapely

from waste_router import engine
from waste_router.engine.streets.network.stored_hierarchies import hierarchy_folder

from .harness import Row, data, gap_percent, release_in_a_folder
from .towns import cambridge, guelph


def montevideo() -> dict[str, Any]:
    """Return the job of 9,097 containers with three visits a week. The amounts and trucks are made up."""
    files = {"roads": "streets_undirected.geojson", "stops": "containers.csv"}
    files |= {"depots": "depot.geojson", "disposal": "disposal.geojson"}
    work = {"default_amount": 100, "capacity": 12_000, "service_seconds": 120, "tip_minutes": 20, "default_speed": 25}
    days = {"id_field": "id", "days": "Mon-Sun", "today_days_field": "days", "change_price": 0}
    return {role: str(data("montevideo") / name) for role, name in files.items()} | work | days


def _run(function: str, job: dict[str, Any]) -> tuple[dict[str, pd.DataFrame], dict[str, float], Row]:
    began = time.perf_counter()
    result = getattr(engine, function)(**job)
    spent = {"Time (s)": round(time.perf_counter() - began)}
    return (
        result.tables,
        result.numbers,
        spent | {"Memory (GB)": resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e6},
    )


def _alone(function: str, job: dict[str, Any]) -> tuple[dict[str, pd.DataFrame], dict[str, float], Row]:
    with ProcessPoolExecutor(1, get_context("spawn")) as pool:
        return pool.submit(_run, function, job).result()


def _lines_on_two_days(visits: gpd.GeoDataFrame, roads: str) -> int:
    """Count the lines of the road layer whose nearest points have different days. It asks nothing of the planner."""
    stops = visits[visits["kind"] == "collect"].drop_duplicates(["stop_id", "day"])
    lines = gpd.read_file(roads).geometry
    nearest = shapely.STRtree(lines.to_numpy()).nearest(stops.geometry.to_numpy())
    return int((stops.groupby(nearest)["day"].nunique() > 1).sum())


def guelph_week() -> Iterator[Row]:
    """Guelph by default: with no days, as one weekly stream, and as organics with garbage every second week."""
    tables, numbers, spent = _alone("plan_routes", guelph())
    dayless_h = tables["routes"]["duration_s"].sum() / 3600
    columns = dict.fromkeys(["Above no days (%)", "Day spread (%)", "Parts of the areas", "Lines on two days"], "")
    yield {"Plan": "Plan routes", "Trucks": numbers["VEHICLES_USED"], "Hours a week": dayless_h, **columns, **spent}
    streams = pd.DataFrame({"name": ["organics", "garbage"], "every_weeks": [1, 2], "amount": [6, 20]})
    for title, job in (("One stream", guelph()), ("Two streams", guelph() | {"streams": streams})):
        tables, numbers, spent = _alone("plan_week", job)
        by_week = tables["day_totals"].groupby("week").agg({"vehicles": "max", "hours": "sum"})
        yield {
            "Plan": title,
            "Trucks": " and ".join(map(str, by_week["vehicles"])),
            "Hours a week": by_week["hours"].mean(),
            "Above no days (%)": "" if "streams" in job else gap_percent(by_week["hours"].sum(), dayless_h),
            "Day spread (%)": numbers["DAY_SPREAD_PERCENT"],
            "Parts of the areas": int(shapely.get_num_geometries(tables["areas"].geometry.to_numpy()).sum()),
            "Lines on two days": _lines_on_two_days(tables["visits"], job["roads"]),
            **spent,
        }


def montevideo_week() -> Iterator[Row]:
    """Montevideo at 120 s, with a cap on the containers that change days and no price for a change."""
    for cap in (0, 5, 20):
        tables, numbers, spent = _alone("plan_week", montevideo() | {"most_changes": cap, "time_limit": 120})
        days = tables["day_totals"]
        yield {
            "Cap (%)": cap,
            "Changed (%)": 100 * numbers["CHANGED_COUNT"] / len(tables["output"]),
            "Trucks": numbers["VEHICLES_USED"],
            "Monday to Sunday": ", ".join(map(str, days["vehicles"])),
            "Hours a week": round(days["hours"].sum()),
            "Unserved": numbers["UNSERVED_COUNT"],
            **spent,
        }


_TIMED_WEEK = """
import json, resource, sys, time
from waste_router import engine
job, began = json.loads(sys.argv[1]), time.perf_counter()
trucks = engine.plan_week(**job).numbers["VEHICLES_USED"]
print(json.dumps([time.perf_counter() - began, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e6, trucks]))
"""


def montevideo_beside_the_release() -> Iterator[Row]:
    """What Montevideo's week takes outside a search of 10 s. Each run is a process, with its code compiled."""
    job = montevideo() | {"most_changes": 5, "time_limit": 10}

    def run(title: str, code: Path, given: dict[str, Any]) -> Row:
        command = [sys.executable, "-P", "-c", _TIMED_WEEK, json.dumps(given)]
        printed = subprocess.check_output(command, env=os.environ | {"PYTHONPATH": str(code)})
        seconds, gigabytes, trucks = json.loads(printed)
        return {"Run": title, "Outside the search (s)": seconds - job["time_limit"], "GB": gigabytes, "Trucks": trucks}

    with release_in_a_folder() as (release, folder):
        run("", folder.parent, cambridge() | {"time_limit": 1})
        yield run(release, folder.parent, job)
    run("", Path(), job)
    yield run("Now, again on the same streets", Path(), job)
    shutil.rmtree(hierarchy_folder())
    yield run("Now, for the first time", Path(), job)
