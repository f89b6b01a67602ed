"""Adopted plans that are brought up to date, and a date on which a truck is out. Each figure is counted here anew."""

from __future__ import annotations

import time
from collections.abc import Iterator
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from waste_router import engine

from . import towns
from .harness import Row, data, gap_percent

CAMBRIDGE_METRES = 26986
UNMOVED_M = 10.0
BRIDGE = -80.241895, 43.538749
"""Where Gordon Street crosses the Speed River."""


def _updated(plan: engine.Result, job: dict[str, Any], **settings: Any) -> tuple[engine.Result, float]:
    began = time.perf_counter()
    result = engine.run("updateplan", plan=plan.tables["visits"], **job | settings)
    return result, time.perf_counter() - began


def _collected(plan: engine.Result) -> gpd.GeoDataFrame:
    return plan.tables["visits"].query("kind == 'collect'")


def _kept_percent(before: engine.Result, after: engine.Result) -> tuple[int, float]:
    """Return the barrels that are each other's nearest within 10 m, and the share of them with the same route."""
    old, new = (_collected(plan).to_crs(CAMBRIDGE_METRES) for plan in (before, after))
    forward, back = (
        shapely.STRtree(to.geometry.array).nearest(of.geometry.array) for of, to in ((old, new), (new, old))
    )
    is_unmoved = (back[forward] == np.arange(len(old))) & (old.distance(new.iloc[forward], align=False) <= UNMOVED_M)
    is_kept = old["route_id"].to_numpy() == new["route_id"].to_numpy()[forward]
    return int(is_unmoved.sum()), 100 * is_kept[is_unmoved].mean()


def cambridge_history() -> Iterator[Row]:
    """Cambridge's barrels and streets of 2017, 2021 and today. Every search has 10 s."""
    today = towns.cambridge() | {"time_limit": 10}
    files = {"roads": "TRANS_Centerlines", "stops": "DPW_LitterBarrels"}
    first, second = (
        today | {role: str(data("cambridge-history") / f"{name}_{month}.geojson") for role, name in files.items()}
        for month in ("2017-11", "2021-02")
    )
    plan = engine.plan_routes(**first)
    for title, job in (("2017 to 2021", second), ("2021 to today", today)):
        earlier, (plan, seconds) = plan, _updated(plan, job, try_afresh=False)
        fresh = engine.plan_routes(**job)
        unmoved, kept = _kept_percent(earlier, plan)
        yield {
            "Update": title,
            "New and gone": f"{plan.numbers['ADDED_COUNT']} and {plan.numbers['REMOVED_COUNT']}",
            "Unmoved": unmoved,
            "Keep their route (%)": kept,
            "Cost above afresh (%)": gap_percent(plan.numbers["TOTAL_COST"], fresh.numbers["TOTAL_COST"]),
            "Routes, and afresh": f"{plan.numbers['VEHICLES_USED']}, {fresh.numbers['VEHICLES_USED']}",
            "Unserved, and afresh": f"{plan.numbers['UNSERVED_COUNT']}, {fresh.numbers['UNSERVED_COUNT']}",
            "Time (s)": seconds,
        }


def twelve_months() -> Iterator[Row]:
    """Each month 2% of Cambridge's barrels go, and 3% come at random places on its streets. Every search has 3 s."""
    draw = np.random.default_rng(1)
    job = towns.cambridge() | {"time_limit": 3}
    streets = gpd.read_file(job["roads"])
    stops = gpd.read_file(job["stops"])[["GlobalID", "geometry"]]
    plan = engine.plan_routes(**job)
    for month in range(1, 13):
        lines = streets.geometry.array[draw.choice(len(streets), 3 * len(stops) // 100)]
        places = shapely.line_interpolate_point(lines, draw.uniform(0.1, 0.9, len(lines)), normalized=True)
        new = gpd.GeoDataFrame(
            {"GlobalID": [f"{month}-{at}" for at in range(len(lines))]}, geometry=places, crs=stops.crs
        )
        job["stops"] = stops = pd.concat([stops.sample(frac=0.98, random_state=month), new], ignore_index=True)
        plan, _ = _updated(plan, job)
        fresh = engine.plan_routes(**job)
        yield {
            "Month": month,
            "Cost above afresh (%)": gap_percent(plan.numbers["TOTAL_COST"], fresh.numbers["TOTAL_COST"]),
            "Its own estimate (%)": plan.numbers["AFRESH_SAVING_PERCENT"],
            "Says to plan again": "yes" if any("plan again" in warning for warning in plan.warnings) else "no",
            "Stops that change route": plan.numbers["MOVED_COUNT"],
        }


def _with_a_new_street(job: dict[str, Any], plan: engine.Result) -> dict[str, Any]:
    """Add a made-up street with 120 homes at the town's edge, take 15 homes away, and close a line that is a bridge."""
    roads, stops = (gpd.read_file(job[role]) for role in ("roads", "stops"))
    legs = plan.tables["legs"].query("activity == 'collecting'")
    corners = shapely.get_coordinates(legs.geometry.array)
    ends = shapely.get_coordinates(shapely.get_point(shapely.line_merge(roads.geometry.array), 0))
    start = ends[np.linalg.norm(ends - corners[corners[:, 0].argmax()], axis=1).argmin()]
    street = gpd.GeoDataFrame(geometry=[shapely.LineString([start, np.add(start, (900, 0))])], crs=roads.crs)
    places = [np.add(start, (300 + 10 * (at // 2), 12 * (-1) ** at)) for at in range(120)]
    homes = gpd.GeoDataFrame(geometry=shapely.points(places), crs=roads.crs).to_crs(stops.crs)
    gone = stops.index[20_000:20_015]
    bridge = gpd.GeoDataFrame(geometry=[shapely.Point(BRIDGE)], crs=4326)
    return job | {
        "roads": pd.concat([roads, street], ignore_index=True),
        "stops": pd.concat([stops.drop(gone), homes], ignore_index=True),
        "barrier_points": bridge,
    }


def guelph_update() -> Iterator[Row]:
    """The two-stream week with a new street, 15 homes gone and a bridge closed. The homes have no IDs."""
    streams = pd.DataFrame({"name": ["organics", "garbage"], "every_weeks": [1, 2], "amount": [6, 20]})
    job = towns.guelph() | {"streams": streams}
    plan = engine.plan_week(**job, time_limit=20)
    changed = _with_a_new_street(job, plan)
    result, seconds = _updated(plan, changed, try_afresh=False)
    old, new = (
        _collected(each).assign(place=lambda rows: rows.geometry.to_wkt(rounding_precision=1))
        for each in (plan, result)
    )
    dates = [set(rows[["place", "stream", "week", "day"]].itertuples(index=False, name=None)) for rows in (old, new)]
    stayed = set(old["place"]) & set(new["place"])
    lines, lines_now = (each.tables["routes"].set_index("route_id").geometry for each in (plan, result))
    stops, stops_now = (rows.groupby("route_id")["place"].agg(list) for rows in (old, new))
    bridge = changed["barrier_points"].to_crs(lines.crs).geometry.iloc[0]
    same_stops = [route for route in lines.index if set(stops[route]) == set(stops_now.get(route, ()))]
    apart = [route for route in same_stops if lines[route].distance(bridge) > 30]
    yield {
        "New": result.numbers["ADDED_COUNT"],
        "No longer served": result.numbers["REMOVED_COUNT"],
        "Others with new dates": len({place for place, *_ in dates[0] ^ dates[1]} & stayed),
        "Others on another route": result.numbers["MOVED_COUNT"],
        "Routes in the cycle": f"{len(lines)}, then {len(lines_now)}",
        "Not concerned": len(apart),
        "Of those identical": sum(
            stops[route] == stops_now[route] and lines[route].hausdorff_distance(lines_now[route]) < 0.1
            for route in apart
        ),
        "Trucks": f"{plan.numbers['TRUCKS_NEEDED']}, then {result.numbers['TRUCKS_NEEDED']}",
        "Broken rules": result.numbers["FAULT_COUNT"],
        "Time (s)": seconds,
    }


def truck_out() -> Iterator[Row]:
    """A Monday of the Guelph week without the truck of route 1."""
    plan = engine.plan_week(**towns.guelph(), time_limit=20)
    for hours in (2, 1):
        began = time.perf_counter()
        day = engine.run(
            "planday",
            **towns.guelph(),
            plan=plan.tables["visits"],
            date="2027-03-01",
            routes_out="1",
            overtime_hours=hours,
        )
        seconds = time.perf_counter() - began
        usual = _collected(plan).query("day == 'Mon'")
        yield {
            "Most overtime (h)": hours,
            "Routes": f"{len(day.tables['routes'])} of {usual['route_id'].nunique()}",
            "Homes of the missing truck": int((usual["route_id"] == 1).sum()),
            "Must wait": len(usual) - len(_collected(day)),
            "Overtime of all (h)": (day.tables["routes"]["duration_s"] / 3600 - 8).clip(lower=0).sum(),
            "Longest route (h)": day.tables["routes"]["duration_s"].max() / 3600,
            "Time (s)": seconds,
        }
