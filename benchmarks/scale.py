"""How time and memory grow with the town, and what a second core and the compiled paths gain."""

from __future__ import annotations

import os
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path
from unittest.mock import patch

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely
from qgis.analysis import QgsGraph, QgsGraphAnalyzer
from qgis.core import QgsPointXY
from scipy import sparse
from scipy.sparse.csgraph import dijkstra

from waste_router.engine.base.progress import SILENT
from waste_router.engine.collection.travel_matrix import TravelMatrix
from waste_router.engine.routing.budget import Budget
from waste_router.engine.routing.solving import solve

from . import towns
from .harness import Row
from .in_qgis import clean_profile, plan_in_qgis
from .towns import LAYERS

QGIS_ORIGINS = 300


def _joined_guelphs(count: int, path: Path) -> dict[str, str]:
    """Write copies of Guelph in two rows, each joined to its neighbours by a road, and return the layers."""
    files = towns.guelph()
    layers = {role: gpd.read_file(files[role]) for role in LAYERS}
    layers = {role: layer.to_crs(layers["roads"].crs) for role, layer in layers.items()}
    west, south, east, north = layers["roads"].total_bounds
    offsets = np.array([(copy // 2 * (east - west + 500), copy % 2 * (north - south + 500)) for copy in range(count)])
    junctions, uses = np.unique(shapely.get_coordinates(layers["roads"].boundary.values), axis=0, return_counts=True)
    crossroads = junctions[uses >= 4]
    links = [
        shapely.LineString(
            [
                crossroads[crossroads[:, axis].argmax()] + offsets[before],
                crossroads[crossroads[:, axis].argmin()] + offsets[copy],
            ]
        )
        for copy in range(count)
        for axis, before in ((0, copy - 2), (1, copy - 1 if copy % 2 else -1))
        if before >= 0
    ]
    for role, layer in layers.items():
        copies = [layer.set_geometry(layer.translate(*offset)) for offset in offsets]
        if role == "roads" and links:
            copies.append(gpd.GeoDataFrame(geometry=links, crs=layer.crs))
        pd.concat(copies, ignore_index=True).to_file(path, layer=role)
    return {role: f"{path}|layername={role}" for role in LAYERS}


def many_guelphs() -> Iterator[Row]:
    """Guelph, and three and ten copies of it joined into one network, through `qgis_process` at the default time."""
    with clean_profile() as home, tempfile.TemporaryDirectory() as folder:
        plan_in_qgis(home, "Overhead", towns.cambridge() | {"iterations": 1})
        for count in (1, 3, 10):
            layers = _joined_guelphs(count, Path(folder) / f"{count}.gpkg")
            yield plan_in_qgis(home, f"Guelph-{count}", towns.guelph() | layers)


def shifts_in_ten_guelphs() -> Iterator[Row]:
    """Day and night shifts within 100 m in ten copies of Guelph, through `qgis_process` at the default time."""
    with clean_profile() as home, tempfile.TemporaryDirectory() as folder:
        job = towns.guelph() | _joined_guelphs(10, Path(folder) / "10.gpkg")
        yield plan_in_qgis(home, "Shifts-10", job, "planshifts")


def long_search() -> Iterator[Row]:
    """Guelph with the default settings, at the default search time and at 15 minutes."""
    with clean_profile() as home:
        plan_in_qgis(home, "Overhead", towns.cambridge() | {"iterations": 1})
        for title, seconds in (("Default", 0), ("Long", 900)):
            yield plan_in_qgis(home, title, towns.guelph() | {"time_limit": seconds})


def cores() -> Iterator[Row]:
    """Iterations in 20 s on Guelph, with one thread and with two, by turns."""
    problem = towns.problem_of(towns.guelph())
    solve(problem, budget=Budget(0, 1))

    def iterations(threads: int, seed: int) -> int:
        with patch.dict(os.environ, WASTE_ROUTER_THREADS=str(threads)):
            return solve(problem, budget=Budget(20), seed=seed).iterations

    for seed in (1, 2, 3):
        one, two = iterations(1, seed), iterations(2, seed)
        yield {"Seed": seed, "One thread": f"{one:,}", "Two threads": f"{two:,}", "Ratio": two / one}


def travel_table() -> Iterator[Row]:
    """Guelph's table between all runs of stops. The others find costs alone, on the same graph of turns."""
    instance = towns.instance_of(towns.guelph())
    segments, first_turn, turns, _ = instance.path_finders[0].graph
    off = np.repeat(np.arange(len(segments)), np.diff(first_turn))
    costs = (segments["length_m"] * segments["cost_per_m"])[off] + turns["cost"]
    origins = [arc.segment for arc in instance.arcs.values()]

    began = time.perf_counter()
    TravelMatrix(instance.service_area, instance.path_finders, instance.arcs).whole(SILENT)
    ours_s = time.perf_counter() - began
    yield {"Tool": "Waste Router: cost, time and distance", "Seconds": ours_s, "Times ours": 1.0}

    began = time.perf_counter()
    dijkstra(sparse.csr_matrix((costs, (off, turns["onto"])), (len(segments),) * 2), indices=origins)
    seconds = time.perf_counter() - began
    yield {"Tool": "SciPy", "Seconds": seconds, "Times ours": seconds / ours_s}

    graph = QgsGraph()
    for _ in segments:
        graph.addVertex(QgsPointXY())
    for edge in zip(off.tolist(), turns["onto"].tolist(), costs.tolist(), strict=True):
        graph.addEdge(*edge[:2], [edge[2]])
    began = time.perf_counter()
    for origin in origins[:: len(origins) // QGIS_ORIGINS][:QGIS_ORIGINS]:
        QgsGraphAnalyzer.dijkstra(graph, origin, 0)
    seconds = (time.perf_counter() - began) * len(origins) / QGIS_ORIGINS
    yield {
        "Tool": f"QgsGraphAnalyzer, scaled up from {QGIS_ORIGINS} origins",
        "Seconds": seconds,
        "Times ours": seconds / ours_s,
    }
