"""Learning from logs: Syracuse's snow ploughs, refuse trucks in Singapore with their lifts, and simulated ones."""

from __future__ import annotations

import json
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from scripts.made_up_tracks import Truth, driven
from waste_router import engine
from waste_router.engine.review.tracks.outings import GAP_S

from . import towns
from .harness import Row, data, gap_percent

MILE_KM = 1.609344
TIP_KG = 3000
"""The truck is so much lighter after a tip."""
_MATCHING = """
import json, resource, sys, time
from waste_router import engine
began = time.perf_counter()
lines = engine.run("matchtracks", tracks=sys.argv[1], roads=sys.argv[2]).tables["output"]
seconds, megabytes = time.perf_counter() - began, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
print(json.dumps([seconds, megabytes, lines.groupby("truck")["distance_m"].sum().to_dict()]))
"""


def syracuse() -> Iterator[Row]:
    """The whole tool in a process of its own. The copies are further trucks. Gaps are left out of the odometers."""
    folder = data("syracuse-ploughs")
    log = pd.read_csv(folder / "gps.csv")
    for copies in (1, 10):
        fixes = pd.concat(log.assign(truck_name=log["truck_name"] + 100 * copy) for copy in range(copies))
        with tempfile.TemporaryDirectory() as scratch:
            fixes.to_csv(path := Path(scratch, "gps.csv"), index=False)
            command = [sys.executable, "-c", _MATCHING, str(path), str(folder / "streets.gpkg")]
            seconds, megabytes, matched_m = json.loads(subprocess.run(command, capture_output=True, check=True).stdout)
        fixes = fixes.assign(time=pd.to_datetime(fixes["messageTime"])).sort_values("time", ignore_index=True)
        steps = fixes.groupby("truck_name")[["time", "odometer.value"]].diff()
        miles = steps["odometer.value"][steps["time"].dt.total_seconds() <= GAP_S]
        odometer_km = MILE_KM * miles.groupby(fixes["truck_name"].astype(str)).sum()
        matched_km = pd.Series(matched_m) / 1000
        ratios = (matched_km / odometer_km[odometer_km > 10]).dropna()
        yield {
            "Fixes": len(fixes),
            "Seconds": seconds,
            "MB": round(megabytes),
            "Matched, km": round(matched_km.sum()),
            "Odometers, km": round(odometer_km.sum()),
            "Trucks over 10 km": len(ratios),
            "Within 5%": int(((ratios - 1).abs() <= 0.05).sum()),
            "Least ratio": ratios.min(),
            "Most": ratios.max(),
        }


def singapore() -> Iterator[Row]:
    """The halts are found from the tracks alone. The time at stops is predicted from the lifts of the other days."""
    folder = data("singapore-lifts")
    halts = engine.run("matchtracks", tracks=folder / "gps.csv").tables["halts"]
    checks = engine.run("calibrate", tracks=folder / "gps.csv", lifts=folder / "lifts.csv").tables["checks"]
    errors = checks.set_index(["truck", "date", "measure"])["error_percent"]
    lifts = pd.read_csv(folder / "lifts.csv")
    rows = {}
    for (truck, date), of_day in lifts.groupby(["truck", lifts["time"].str[:10]]):
        its = halts[(halts["truck"] == truck) & (halts["date"] == date)]
        times = of_day["time"].to_numpy()[:, None]
        holds = (its["start"].to_numpy() <= times) & (times <= its["end"].to_numpy())
        is_collecting = (its["kind"] == "collect").to_numpy()
        is_scored = is_collecting & (its["end"] >= f"{date} 06:00:00").to_numpy()
        weighed = of_day[of_day["gross_kg"] > 0]
        falls = np.flatnonzero(weighed["gross_kg"].diff() < -TIP_KG)
        tips = its["start"][its["kind"] == "tip"]
        rows[f"{truck} {date}"] = {
            "Lifts": len(of_day),
            "In a halt": holds.any(axis=1).sum(),
            "In a collecting halt": holds[:, is_collecting].any(axis=1).sum(),
            "Collecting halts": is_scored.sum(),
            "With a lift": holds[:, is_scored].any(axis=0).sum(),
            "Weighed tips": len(falls),
            "Found": sum(tips.between(*weighed["time"].iloc[[fall - 1, fall]]).any() for fall in falls),
            "Error of the time at stops, %": errors[truck, date, "stop_hours"],
            "Of all hours, %": errors[truck, date, "hours"],
        }
    yield from ({"Day": day} | row for day, row in rows.items())
    table = pd.DataFrame(rows.values())
    means = {name: table[name].abs().mean() if name.endswith("%") else table[name].sum() for name in table}
    yield {"Day": "All"} | means


def guelph() -> Iterator[Row]:
    """Simulated. A day's plan of all Guelph is driven with known values, and one block in twenty is left out."""
    job = towns.guelph() | {"speed_field": "SPEED"}
    roads = gpd.read_file(job["roads"])
    plan = engine.plan_routes(**job, iterations=20_000).tables
    limits = roads.geometry.set_axis(roads["SPEED"].replace(0, job["default_speed"]))
    streets = {name: job[name] for name in ("roads", "direction_field", "speed_field", "depots", "disposal", "kerb")}
    visits = plan["visits"].query("kind == 'collect'")
    lines = plan["routes"].set_index("route_id").geometry[visits["route_id"]].to_numpy()
    kerbs = shapely.line_interpolate_point(lines, visits["along_m"] - 0.01)
    blocks = (
        visits.assign(street=roads.sindex.nearest(kerbs, return_all=False)[1]).groupby(["route_id", "street"]).ngroup()
    )
    chance = np.random.default_rng(1)
    is_skipped = blocks.isin(chance.choice(blocks.max() + 1, blocks.nunique() // 20, replace=False))
    for step_s, noise_m in ((5, 4), (15, 4), (5, 10)):
        truth = Truth({limit: 0.7 * limit for limit in limits.index}, 18, 720, step_s=step_s, noise_m=noise_m)
        tracks = driven(plan, limits, truth, "2027-03-01", chance, set(visits["stop_id"][is_skipped])).fixes
        given = streets | {"tracks": tracks}
        values = engine.run("calibrate", **given, stops=job["stops"], max_snap=job["max_snap"]).tables["output"]
        speeds = values[values["measure"] == "speed"]
        errors = 100 * (
            speeds["value"] / [truth.kph[int(name.split()[-1])] if " " in name else np.nan for name in speeds["of"]] - 1
        )
        measured = values.groupby("measure")["value"].first()
        states = engine.run("comparedriven", **given, routes=plan["routes"], visits=plan["visits"]).tables[
            "stops_driven"
        ]
        is_missed = visits["stop_id"].isin(states["stop_id"][states["state"] == "missed"])
        is_flagged = (is_missed.groupby(blocks).mean() > 0.5).groupby(is_skipped.groupby(blocks).any())
        yield {
            "Seconds between fixes": step_s,
            "Noise, m": noise_m,
            "Fixes": len(tracks),
            "Speeds": int(errors.count()),
            "Worst error, %": errors.abs().max(),
            "Stop time, %": gap_percent(measured["stop"], truth.stop_s),
            "Tip time, %": gap_percent(60 * measured["tip"], truth.tip_s),
            "Skipped blocks": is_flagged.size()[True],
            "Found, %": 100 * is_flagged.mean()[True],
            "Others flagged, %": 100 * is_flagged.mean()[False],
        }
