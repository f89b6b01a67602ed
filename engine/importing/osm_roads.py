"""The road table of an OSMnx graph."""

from __future__ import annotations

import warnings

import networkx as nx
import numpy as np
import osmnx
import pandas as pd
import shapely

from ..inputs.layer import Layer
from ..inputs.osm_tags import FOOTPATHS, bans_trucks, is_footpath, is_one_way_untagged, road_classes
from ..inputs.roads import METRES, SIGNS, TONNES, limit_values
from ..inputs.values import NO
from .osm_files import LIMIT_KEYS

SLOW_KPH = {"service": 15.0, "track": 15.0, "living_street": 10.0, "pedestrian": 10.0} | dict.fromkeys(FOOTPATHS, 5.0)
"""For classes that seldom have a sign. The others get the median of their class in the file."""
USUAL_KPH = 30.0


def road_table(graph: nx.MultiDiGraph) -> pd.DataFrame:
    """Return a row for each edge, drawn the way it may be driven. `u` and `v` are its ends' nodes."""
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", category=FutureWarning, module="osmnx")
        osmnx.add_edge_speeds(graph, hwy_speeds=SLOW_KPH, fallback=USUAL_KPH, agg=_median)
    ordered = sorted(graph.edges(data=True), key=lambda edge: edge[2]["order"])
    # A speed that was saved with the graph is kept.
    edges = pd.DataFrame(
        {"speed_kph": edge["speed_kph"], **edge["tags"], "u": u, "v": v, "geometry": edge["geometry"]}
        for u, v, edge in ordered
    )
    tags = Layer("", edges, edges["geometry"].to_numpy(), "")
    codes = _texts(tags, "oneway")
    signs = np.where(is_one_way_untagged(tags, True) & (codes == ""), 1, codes.map(SIGNS).astype(float).fillna(0))
    speeds = pd.to_numeric(edges["speed_kph"], errors="coerce")
    roads = pd.DataFrame(
        {
            "road_id": edges.index + 1,
            "osm_id": _texts(tags, "osmid"),
            "name": tags.texts(tags.find("name")),
            "highway": road_classes(tags),
            "oneway": _yes(signs != 0),
            "speed_kph": speeds.where(speeds >= 1, USUAL_KPH).round(),
            "level": levels(tags),
            "tunnel": _yes(_is_set(tags, "tunnel")),
            "truck_ban": _yes(bans_trucks(tags)),
            "footpath": _yes(is_footpath(tags)),
            "u": np.where(signs < 0, edges["v"], edges["u"]),
            "v": np.where(signs < 0, edges["u"], edges["v"]),
            "geometry": np.where(signs < 0, shapely.reverse(tags.shapes), tags.shapes),
        }
    )
    for column, keys in LIMIT_KEYS.items():
        units = TONNES if column == "weight_t" else METRES
        # A merged edge has the limits of all its ways.
        texts = pd.concat(
            [edges[key].dropna().astype(str) for key in keys if key in edges] or [pd.Series(dtype=object)]
        )
        roads[column] = limit_values(texts.str.split(";").explode(), units).groupby(level=0).min().round(2)
    return roads


def levels(tags: Layer) -> pd.Series:
    untagged = _is_set(tags, "bridge").astype(int) - _is_set(tags, "tunnel").astype(int)
    given = pd.to_numeric(_texts(tags, "layer"), errors="coerce")
    return given.where(given.abs() < 100, untagged).round()


def _median(speeds: list[float] | pd.Series) -> float:
    known = pd.Series(speeds, dtype=float).dropna()
    return float(known.median()) if len(known) else np.nan


def _texts(tags: Layer, key: str) -> pd.Series:
    return tags.texts(key if key in tags.attributes else "").str.lower()


def _is_set(tags: Layer, key: str) -> pd.Series:
    return ~_texts(tags, key).isin(NO | {""})


def _yes(flags: np.ndarray | pd.Series) -> np.ndarray:
    return np.where(flags, "yes", "no")
