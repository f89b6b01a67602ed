"""Sites for Montevideo's addresses against spopt and against today's, and the choice among depots."""

from __future__ import annotations

import json
import resource
import subprocess
import tempfile
import time
from collections.abc import Iterator
from itertools import combinations
from pathlib import Path
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd
from scipy.spatial.distance import cdist

from waste_router import engine

from . import towns
from .harness import ROOT, Row, data, one_core_each

BOX = np.s_[-56.206055:-56.118164, -34.892578:-34.848633]
METRES = "EPSG:32721"
PEER_SECONDS = 100
CUTS = ((1000, 0, 0), (2000, 0, 0), (4000, 0, 0), (300, 8, 0), (600, 20, 0), (300, 0, 30), (200, 8, 28))
"""The homes nearest to the middle, the number of sites or 0, and the most homes at one or 0."""
CANDIDATE_DEPOTS = {"North": (0, 2500), "East": (2500, 0), "South": (0, -2500), "West": (-2500, 0)}
"""In metres from the middle of the stops. They are made up, and so is their cost."""
DEPOT_YEARLY_COST = 1500.0


def _points(name: str) -> gpd.GeoDataFrame:
    rows = pd.read_csv(data("montevideo-siting") / name)
    return gpd.GeoDataFrame(rows, geometry=gpd.points_from_xy(rows["lon"], rows["lat"]), crs=4326).cx[BOX]


def _streets() -> str:
    return str(data("montevideo") / "streets_undirected.geojson")


def _by_spopt(case: dict[str, Any]) -> tuple[str, float, float, bool]:
    """Return the solver that does better, with its value, its seconds and whether it has proven the optimum."""
    with tempfile.TemporaryDirectory() as folder:
        np.savez(path := Path(folder) / "case.npz", **case)

        def solved(solver: str) -> tuple[str, float, float, bool]:
            peer = [
                ROOT / ".venv-peers/bin/python",
                ROOT / "benchmarks/peer_siting.py",
                path,
                solver,
                str(PEER_SECONDS),
            ]
            try:
                answer = subprocess.run(
                    [*map(str, peer)], capture_output=True, check=True, timeout=3 * PEER_SECONDS
                ).stdout
            except subprocess.SubprocessError:
                return solver, np.inf, np.inf, False
            value, seconds, is_proven = json.loads(answer.splitlines()[-1])
            return solver, value, seconds, is_proven

        return min(one_core_each(solved, ("HiGHS", "CBC")), key=lambda run: (round(run[1], 2), run[2]))


def against_spopt() -> Iterator[Row]:
    """Straight walks, and a candidate every 20 m of street. We run from the layers, and spopt from a table of walks."""
    homes = _points("addresses.csv").to_crs(METRES)
    homes = homes.iloc[np.argsort(homes.distance(homes.union_all().centroid).to_numpy(), kind="stable")]
    kerbs = gpd.read_file(_streets()).to_crs(METRES).segmentize(20).get_coordinates().drop_duplicates().to_numpy()
    for count, sites, capacity in CUTS:
        xy = homes.head(count).get_coordinates().to_numpy()
        near = kerbs[((kerbs > xy.min(axis=0) - 50) & (kerbs < xy.max(axis=0) + 50)).all(axis=1)]
        near = near[cdist(xy, near).min(axis=0) <= 50]
        candidates = gpd.GeoDataFrame(geometry=gpd.points_from_xy(*near.T), crs=METRES)
        job = {"radius": 0 if sites else 100, "most_sites": sites, "homes_per_site": capacity, "other_radii": ""}
        # The first run loads the compiled code, as spopt's imports are not timed either.
        for _ in range(2):
            began = time.perf_counter()
            numbers = engine.run("sitecontainers", homes=homes.head(count), candidates=candidates, **job).numbers
            seconds = time.perf_counter() - began
        walks_m = cdist(xy, near)
        walks_m = walks_m if sites else walks_m[walks_m.min(axis=1) <= 100]
        solver, value, peer_seconds, is_proven = _by_spopt(
            {"walks_m": walks_m, "radius_m": 100, "sites": sites, "capacity": capacity}
        )
        yield {
            "Homes": count,
            "Candidates": len(near),
            "Aim": f"mean walk to {sites} sites" if sites else "sites at 100 m",
            "Capacity": capacity or "",
            "Ours": numbers["MEAN_WALK_M"] if sites else numbers["SITES_USED"],
            "Gap, %": numbers["GAP_PERCENT"],
            "spopt": (value / count if sites else value),
            "Proven": "yes" if is_proven else "no",
            "Our s": seconds,
            "Its s": peer_seconds,
            "Its solver": solver,
        }


def whole_city() -> Iterator[Row]:
    """All 73,223 addresses at 100 m along the streets, with the default search and the chart."""
    homes = _points("addresses.csv")
    today = _points("containers_2024.csv")
    job: dict[str, Any] = {"roads": _streets(), "walk": "streets"}

    def row(title: str, **parameters: Any) -> tuple[Row, pd.DataFrame]:
        began = time.perf_counter()
        result = engine.run("sitecontainers", **job, **{"homes": homes} | parameters)
        return {
            "Sites": title,
            "Number": result.numbers["SITES_USED"],
            "Bound": result.numbers.get("SITES_BOUND", ""),
            "Gap, %": result.numbers.get("GAP_PERCENT", ""),
            "Homes within": len(result.tables["assigned"]) - result.numbers["UNSERVED_COUNT"],
            "Mean walk, m": result.numbers["MEAN_WALK_M"],
            "Most homes at one": result.tables["output"]["homes"].max(),
            "s": round(time.perf_counter() - began),
            "GB so far": resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e6,
        }, result.tables["assigned"]

    yield row("fewest")[0]
    scored, assigned = row("today", existing=today, existing_use="score")
    yield scored
    job["other_radii"] = ""
    yield row("fewest for the homes within today", homes=homes[assigned["reason"].isna().to_numpy()])[0]
    yield row("as many as today", most_sites=len(today))[0]
    yield row("fewest with 30 homes each", homes_per_site=30)[0]


def best_depots() -> Iterator[Row]:
    """Four candidate depots on the district job: the sets as `compareoptions` ranks them, and each by itself."""
    job = towns.district() | {"time_limit": 2}
    stops = gpd.read_file(job["stops"])
    stops = stops.to_crs(stops.estimate_utm_crs())
    xy = stops.get_coordinates().mean().to_numpy() + np.array(list(CANDIDATE_DEPOTS.values()))
    depots = gpd.GeoDataFrame({"name": list(CANDIDATE_DEPOTS)}, geometry=gpd.points_from_xy(*xy.T), crs=stops.crs)
    depots["yearly_cost"] = DEPOT_YEARLY_COST
    variants = pd.DataFrame({"variant": ["Best"], "setting": ["depots"], "value": ["best"]})
    sets = engine.run("compareoptions", **job | {"depots": depots, "variants": variants}).tables["sets"]
    # The last of a set's places is the disposal site.
    alone = {}
    for names in (names for size in range(1, 5) for names in combinations(CANDIDATE_DEPOTS, size)):
        of_set = job | {"depots": depots[depots["name"].isin(names)], "time_limit": 4, "seed": 7}
        alone[", ".join(names)] = engine.run("planroutes", **of_set).numbers["YEAR_COST"] + DEPOT_YEARLY_COST * len(
            names
        )
    for row in sets.itertuples():
        names = row.open_places.rpartition(", ")[0]
        yield {"Open": names, "Compared": round(row.year_cost), "By itself": round(alone[names])}
