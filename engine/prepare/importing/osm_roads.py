"""The road table of an OSMnx graph."""

from __future__ import annotations

import warnings
from collections.abc import Collection

import networkx as nx
import numpy as np
import osmnx
import pandas as pd
import shapely

from ...base.progress import Progress
from ...streets.roads.graph_edges import TURNING
from ...streets.roads.osm_fields import fields_table
from ...streets.roads.osm_tags import HIGHWAY_CLASSES

_FOOTPATHS = [highway for highway, road_class in HIGHWAY_CLASSES.items() if road_class == "footpath"]
SLOW_KPH = {"service": 15.0, "track": 15.0, "living_street": 10.0, "pedestrian": 10.0} | dict.fromkeys(_FOOTPATHS, 5.0)
"""For classes that seldom have a sign. The others get the median of their class in the file."""
USUAL_KPH = 30.0


def road_table(graph: nx.MultiDiGraph, turning_places: Collection[int], progress: Progress) -> pd.DataFrame:
    """Return a row for each edge, drawn the way it may be driven. `u` and `v` are its ends' nodes."""
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", category=FutureWarning, module="osmnx")
        osmnx.add_edge_speeds(graph, hwy_speeds=SLOW_KPH, fallback=USUAL_KPH, agg=_median)
    ordered = sorted(graph.edges(data=True), key=lambda edge: edge[2]["order"])
    tags = [edge["tags"] for _, _, edge in ordered]
    roads = fields_table(((edge["tags"], edge["spot"]) for _, _, edge in ordered), progress, turns_lines=True)
    is_turned = (roads["oneway"] == "-1").to_numpy()
    ends = [(v, u) if turns else (u, v) for (u, v, _), turns in zip(ordered, is_turned, strict=True)]
    lines = np.array([edge["geometry"] for _, _, edge in ordered], dtype=object)
    # A speed that was saved with the graph is kept.
    speeds = pd.Series([edge["tags"].get("speed_kph", edge["speed_kph"]) for _, _, edge in ordered])
    speeds = pd.to_numeric(speeds, errors="coerce")
    return roads.assign(
        road_id=roads.index + 1,
        osm_id=[way_tags.get("osmid", "") for way_tags in tags],
        name=[way_tags.get("name", "").strip() for way_tags in tags],
        highway=[way_tags["highway"].lower().partition(";")[0] for way_tags in tags],
        oneway=np.where(roads["oneway"] == "no", "no", "yes"),
        speed_kph=speeds.where(speeds >= 1, USUAL_KPH).round(),
        turning=[TURNING[u in turning_places, v in turning_places] for u, v in ends],
        sides=None,
        dead_end=None,
        u=[u for u, _ in ends],
        v=[v for _, v in ends],
        geometry=np.where(is_turned, shapely.reverse(lines), lines),
    )


def _median(speeds: list[float] | pd.Series) -> float:
    known = pd.Series(speeds, dtype=float).dropna()
    return float(known.median()) if len(known) else np.nan
