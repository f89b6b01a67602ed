"""Given plans: our own scored again, Taipei's published one improved, and an edit timed in a real QGIS window."""

from __future__ import annotations

import json
import time
from collections.abc import Iterator
from typing import Any

import geopandas as gpd
import pandas as pd
import shapely

from waste_router import engine
from waste_router.engine.review.plans.settings import Improve

from . import towns
from .harness import Row, data, gap_percent, release_in_a_folder
from .in_qgis import clean_profile, qgis_desktop

NEAR_STREET_M = 40


def own_plans() -> Iterator[Row]:
    """Each job is planned, and its Visits layer is scored as if a user had brought it."""
    for title, job in (("Cambridge", towns.cambridge()), ("District", towns.district()), ("Guelph", towns.guelph())):
        made = engine.plan_routes(**job, time_limit=10)
        began = time.perf_counter()
        scored = engine.evaluate_plan(**job, plan=made.tables["visits"])
        row: Row = {"Job": title, "km": made.numbers["TOTAL_DISTANCE_M"] / 1000}
        for name, key in (("Distance", "TOTAL_DISTANCE_M"), ("Cost", "TOTAL_COST")):
            row[f"{name} differs (%)"] = f"{gap_percent(scored.numbers[key], made.numbers[key]):.4f}"
        yield row | {"Broken rules": scored.numbers["FAULT_COUNT"], "Seconds": time.perf_counter() - began}


def taipei_job() -> dict[str, Any]:
    """Return the published stops that lie by the Da'an streets. The depot, amounts and speeds are made up."""
    roads = gpd.read_file(data("taipei") / "daan_streets.geojson").to_crs(3826)
    table = pd.read_csv(next(data("taipei").glob("*.csv")), dtype=str)
    places = gpd.points_from_xy(*(pd.to_numeric(table[name], errors="coerce") for name in ("經度", "緯度")), crs=4326)
    stops = gpd.GeoDataFrame(table, geometry=places).to_crs(3826)
    stops = stops[stops.dwithin(shapely.union_all(roads.geometry), NEAR_STREET_M)]
    depots = gpd.GeoDataFrame(geometry=[shapely.box(*roads.total_bounds).centroid], crs=3826)
    fields = {"id_field": "地點", "route_field": "路線", "trip_field": "車次", "time_field": "抵達時間"}
    work = {"default_amount": 300, "capacity": 5000, "service_seconds": 300, "default_speed": 20, "shift_hours": 6}
    return {"roads": roads, "stops": stops, "depots": depots, "direction_field": "oneway", **fields, **work}


def taipei() -> Iterator[Row]:
    """An illustration only: the cut leaves parts of routes, which no one would plan so."""
    job = taipei_job() | {"shift_start": "16:30", "time_limit": 10, "objective": engine.Objective.COST}
    cases = [("As published", Improve.NOTHING, 0), ("Re-ordered", Improve.ORDER, 0)]
    cases += [(f"Improved, {price} a move", Improve.ALL, price) for price in (50, 10, 0)]
    for title, improve, price in cases:
        result = engine.evaluate_plan(**job, improve=improve, move_price=price)
        after = result.tables["comparison"].set_index("measure")["after"]
        yield {
            "Plan": title,
            "Stops": int(result.tables["routes"]["stops"].sum()),
            **{name: after[name] for name in ("distance_km", "hours", "vehicles", "cost", "co2_kg", "spread_percent")},
            "Moved": result.numbers["MOVED_COUNT"],
            "Broken rules": result.numbers["FAULT_COUNT"],
        }


def editing() -> Iterator[Row]:
    """A plan and its edits in the QGIS desktop under Xvfb, beside an earlier release, by turns."""
    with release_in_a_folder() as (release, folder), clean_profile(folder) as then, clean_profile() as now:
        # The first job also compiles. Both get the same number of iterations.
        cambridge = towns.cambridge() | {"algorithm": "planroutes"}
        week = towns.guelph() | {"algorithm": "planweek"}
        for title, job in (("", cambridge), ("Cambridge", cambridge), ("The Guelph week", week)):
            given = json.dumps(job | {"iterations": 200_000})
            before, after = (qgis_desktop(home, "editing_in_qgis.py", BENCH_JOB=given) for home in (then, now))
            for step in after if title else ():
                yield {"Job": title, "Step": step, release: before[step], "Now": after[step]}
