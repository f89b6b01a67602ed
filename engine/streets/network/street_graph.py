"""The streets as an OSMnx graph, and what OSMnx works out from it."""

from __future__ import annotations

import geopandas as gpd
import networkx as nx
import numpy as np
import osmnx
import pandas as pd
import shapely


def graph_of(streets: pd.DataFrame, attributes: pd.DataFrame | None = None, crs: str | None = None) -> nx.MultiDiGraph:
    """Return a graph with an edge for each direction in which a street may be driven, keyed by its segment.

    With `attributes`, a row for each street, the edges also get those, and their geometry.
    """
    lines = streets["geometry"].to_numpy()
    nodes = streets[["u", "v"]].to_numpy().ravel()
    is_legal = streets[["forward", "backward"]].to_numpy().ravel()
    segments = np.flatnonzero(is_legal)
    ends = np.column_stack([shapely.get_point(lines, 0), shapely.get_point(lines, -1)]).ravel()
    numbers, firsts = np.unique(nodes, return_index=True)
    places = gpd.GeoDataFrame(
        {"x": shapely.get_x(ends[firsts]), "y": shapely.get_y(ends[firsts])},
        pd.Index(numbers, name="osmid"),
        geometry=ends[firsts],
    )
    edges = pd.DataFrame({"length": shapely.length(lines)} if attributes is None else attributes).iloc[segments >> 1]
    courses = np.full(len(segments), None)
    if attributes is not None:
        edges = edges.assign(oneway=~is_legal[segments ^ 1], reversed=segments & 1 == 1)
        courses = np.where(segments & 1, shapely.reverse(lines[segments >> 1]), lines[segments >> 1])
    edges.index = pd.MultiIndex.from_arrays([nodes[segments], nodes[segments ^ 1], segments], names=["u", "v", "key"])
    return osmnx.convert.graph_from_gdfs(places, gpd.GeoDataFrame(edges, geometry=courses), graph_attrs={"crs": crs})


def blocks_of(graph: nx.MultiDiGraph, streets: pd.DataFrame, wanted: np.ndarray, is_corner: np.ndarray) -> np.ndarray:
    """Number the blocks, each a run of streets from one corner to the next. A street that is not wanted is its own."""
    ends = streets[["u", "v"]].to_numpy()
    # Most blocks are one street, and need no work.
    joined = wanted[(~is_corner[ends[wanted]]).any(axis=1)]
    blocks = np.arange(len(streets))
    if not len(joined):
        return blocks
    part = nx.MultiDiGraph(crs=None)
    for street, (u, v) in zip(joined.tolist(), ends[joined].tolist(), strict=True):
        part.add_edges_from([(u, v), (v, u)], street=street)
        part.add_nodes_from(
            (node, graph.nodes[node] | ({"corner": True} if is_corner[node] else {})) for node in (u, v)
        )
    simple = osmnx.simplify_graph(part, node_attrs_include=["corner"], remove_rings=False)
    for _, _, run in simple.edges(data="street"):
        blocks[run] = np.min(run)
    return blocks
