"""A city's travel table from our hierarchy, beside one from RoutingKit's customizable contraction hierarchy."""

from __future__ import annotations

import json
import subprocess
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import shapely

from waste_router.engine.base.progress import SILENT
from waste_router.engine.collection.instance_builder import TravelKept
from waste_router.engine.planners.routes.planning import collection_instance
from waste_router.engine.streets.network.access_points import Spot, compile_gates
from waste_router.engine.streets.network.contraction import contracted
from waste_router.engine.streets.network.dijkstra import Rows
from waste_router.engine.streets.network.sweeps import descent_to, new_sweep_memory, sweep_rows

from . import towns
from .harness import ROOT, Row, one_thread
from .week import montevideo

PLACES = 6000
PEER_ORIGINS = 300


def against_routingkit() -> Iterator[Row]:
    """Montevideo's turn graph and 6,000 of its places, on one core. The peer finds costs alone, in whole numbers."""
    job = {name: value for name, value in montevideo().items() if "days" not in name and name != "change_price"}
    instance = collection_instance(towns.layers_of(job), towns.settings_of(job), SILENT, table=TravelKept.FACILITIES)[0]
    graph = instance.path_finders[0].graph
    places = np.array(list(dict.fromkeys(arc.segment for arc in instance.arcs.values()))[:PLACES])
    gates = compile_gates([Spot([(segment, 0.0)], [(segment, 0.0)]) for segment in places.tolist()], graph)
    order = np.arange(len(places))
    table = np.full((len(Rows._fields), len(places), len(places)), np.inf, np.float32)
    with one_thread():
        # The first turn may compile.
        for origins in (order[:1], order):
            began = time.perf_counter()
            hierarchy = contracted(graph, SILENT)
            built = time.perf_counter()
            descent = descent_to(hierarchy, graph, gates, order)
            sweep_rows(graph, gates, hierarchy, descent, new_sweep_memory(hierarchy), Rows(*table), origins)
    yield {
        "Tool": "Waste Router",
        "Building (s)": built - began,
        "Table (s)": time.perf_counter() - built,
        "Differs (%)": "",
    }

    tails = np.repeat(np.arange(len(graph.segments)), np.diff(graph.first_turn))
    costs = (graph.segments["length_m"] * graph.segments["cost_per_m"])[tails] + graph.turns["cost"]
    scale = 1000 / np.median(costs)
    streets = instance.service_area.network.lines[graph.segments["stands_for"] // 2]
    with tempfile.TemporaryDirectory() as folder:
        np.savez(
            path := Path(folder, "graph.npz"),
            arcs=np.c_[tails, graph.turns["onto"], np.minimum(costs * scale, 1e8).round()].astype(np.int64),
            xy=shapely.get_coordinates(shapely.centroid(streets)),
            places=places,
        )
        program = [ROOT / ".venv-peers/bin/python", "-P", ROOT / "benchmarks/peer_hierarchy.py"]
        building_s, row_s, first_row = json.loads(
            subprocess.check_output(list(map(str, [*program, path, str(PEER_ORIGINS)])))
        )
    differs = np.nanmedian(np.abs(np.array(first_row, float)[1:] / scale / table[0, 0, 1:] - 1))
    yield {
        "Tool": "RoutingKit",
        "Building (s)": building_s,
        "Table (s)": row_s * len(places),
        "Differs (%)": 100 * float(differs),
    }
