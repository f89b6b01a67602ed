"""Whether routes can be driven on real streets, and whether drivers would accept them. Stops and depots are made up."""

from __future__ import annotations

import runpy
import time
from collections import Counter
from collections.abc import Iterator
from typing import Any

import numpy as np
import shapely
from scipy.sparse.csgraph import connected_components
from scipy.spatial import KDTree

from waste_router import engine
from waste_router.engine.base.progress import SILENT
from waste_router.engine.collection.fleet import single_shift
from waste_router.engine.collection.service_area import build_service_area
from waste_router.engine.hosts.api.layer_files import project
from waste_router.engine.prepare.importing.settings import OsmSettings
from waste_router.engine.prepare.importing.specs import IMPORT_OSM

from . import towns
from .harness import ROOT, Row, data
from .importing import made_up_places

FILES = ("krems.osm.gz", "campo-grande.osm.gz", "heidelberg.osm.pbf", "porto_portugal.osm.pbf")
FAULTS = ("barrier", "closed way", "one-way", "short cut", "reversals", "needless reversal")
PATCH_M = 300


def real_streets() -> Iterator[Row]:
    """Routes to 1,000 stops with U_TURNS 0 and 2, judged by checks that read the OpenStreetMap file themselves."""
    for name in FILES:
        path = str(data("osm") / name)
        ways = runpy.run_path(str(ROOT / "tests" / "osm_driving.py"))["Ways"](path)
        restrictions = runpy.run_path(str(ROOT / "tests" / "osm_check.py"))["Restrictions"](path)
        result, crs = IMPORT_OSM.load({}, OsmSettings(input=path), project, SILENT)
        roads = result.tables["roads"].set_crs(crs)
        bans = result.tables["turn_bans"]
        job: dict[str, Any] = {**made_up_places(roads, 1000), "capacity": 4000, "shift_hours": 12, "iterations": 20_000}
        for u_turns in (0, 2):
            plan = engine.plan_routes(roads, turn_bans=bans, u_turns=u_turns, **job)
            faults = Counter[str]()
            broken = set()
            for route, line in zip(plan.tables["routes"].itertuples(), plan.in_metres["routes"].geometry, strict=True):
                visits = plan.tables["visits"].query(f"route_id == {route.route_id}")
                halts_m = visits["along_m"]
                steps_m = np.diff(shapely.get_coordinates(line), axis=0)
                along_m = np.r_[0, np.hypot(*steps_m.T).cumsum()]
                faults += ways.judge(route.geometry.coords, along_m, halts_m, halts_m[visits["kind"] != "collect"])
                broken |= restrictions.judge(route.geometry.coords)[0]
            row: Row = {"File": name, "U_TURNS": u_turns, "Unserved": plan.numbers["UNSERVED_COUNT"]}
            row["km"] = round(plan.numbers["TOTAL_DISTANCE_M"] / 1000)
            yield row | {"turn ban": len(broken)} | {fault: faults[fault] for fault in FAULTS}


def accepted_routes() -> Iterator[Row]:
    """Guelph at the default settings, and without compactness. A block is a line of the road layer."""
    layers = towns.layers_of(towns.guelph())
    blocks = shapely.STRtree(layers["roads"].shapes)
    began = time.perf_counter()
    settings = towns.settings_of(towns.guelph())
    build_service_area(layers, settings, [single_shift(settings)], SILENT)
    network_s = time.perf_counter() - began
    for compactness in (20, 0):
        tables = engine.plan_routes(**towns.guelph(), compactness=compactness).tables
        stops = tables["visits"].query("kind == 'collect'")
        by_block = stops.assign(load=100 * stops["route_id"] + stops["trip"]).groupby(blocks.nearest(stops.geometry))
        patches = [_patches(trip_stops.geometry.to_numpy()) for _, trip_stops in stops.groupby(["route_id", "trip"])]
        turns = np.concatenate([_turns(line) for line in tables["routes"].geometry])
        yield {
            "Compactness": compactness,
            "Routes": len(tables["routes"]),
            "Hours": tables["routes"]["duration_s"].sum() / 3600,
            "Blocks on two routes, %": 100 * (by_block["route_id"].nunique() > 1).mean(),
            "Blocks in two loads, %": 100 * (by_block["load"].nunique() > 1).mean(),
            "Stops outside their load's patch, %": 100
            * (1 - sum(patch_sizes.max() for patch_sizes in patches) / len(stops)),
            "Left turns": int(((turns > 45) & (turns < 150)).sum()),
            "Right turns": int(((turns < -45) & (turns > -150)).sum()),
            "Network, s": network_s,
        }


def _patches(points: np.ndarray) -> np.ndarray:
    """Return the sizes of the groups of points that lie apart."""
    tree = KDTree(shapely.get_coordinates(points))
    return np.bincount(connected_components(tree.sparse_distance_matrix(tree, PATCH_M))[1])


def _turns(line: shapely.LineString) -> np.ndarray:
    east, north = np.diff(shapely.get_coordinates(shapely.remove_repeated_points(line.simplify(3), 1)), axis=0).T
    return (np.degrees(np.diff(np.arctan2(north, east))) + 180) % 360 - 180


def u_turns_by_aim() -> Iterator[Row]:
    """Cambridge's U-turns that are at no dead end, under each aim."""
    for aim in engine.Objective:
        plan = engine.plan_routes(**towns.cambridge(), objective=aim)
        kinds = plan.tables["manoeuvres"]["kind"]
        yield {
            "Aim": aim.word,
            "km": plan.numbers["TOTAL_DISTANCE_M"] / 1000,
            "At junctions": int((kinds == "u_turn_junction").sum()),
            "In steps": int((kinds == "u_turn_in_steps").sum()),
        }
