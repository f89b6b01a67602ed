"""Build an OSMnx graph from ways or from GraphML."""

from __future__ import annotations

from collections import Counter
from itertools import pairwise
from pathlib import Path
from typing import Any

import geopandas as gpd
import networkx as nx
import numpy as np
import osmnx
import pandas as pd
import shapely

from ..errors import InputError
from ..inputs.crs_names import LONLAT
from ..inputs.projection import Projector
from .extent import Extent
from .osm_files import Way


def graph_of_ways(ways: list[Way]) -> nx.MultiDiGraph:
    """Return a graph with an edge from each junction to the next, in the direction in which its way is drawn.

    OSMnx's own simplification would first make an edge of every pair of nodes, and takes several times as long.
    """
    uses = Counter(node for way in ways for node in way.nodes)
    edges, courses, junctions = [], [], dict[int, tuple[float, float]]()
    for way in ways:
        last, attributes = len(way.nodes) - 1, _attributes(way.tags | {"osmid": str(way.osm_id)}).values()
        cuts = [index for index, node in enumerate(way.nodes) if index in (0, last) or uses[node] > 1]
        junctions |= {way.nodes[index]: way.positions[index] for index in cuts}
        for start, end in pairwise(cuts):
            if end - start > 1 or way.positions[start] != way.positions[end]:
                edges.append((way.nodes[start], way.nodes[end], *attributes))
                courses.append(way.positions[start : end + 1])
    owners = np.repeat(np.arange(len(courses)), [len(course) for course in courses])
    lines = shapely.linestrings([xy for course in courses for xy in course], indices=owners)
    table = pd.DataFrame(edges, columns=["u", "v", "highway", "maxspeed", "tags"]).assign(order=range(len(edges)))
    table = table.assign(key=table.groupby(["u", "v"]).cumcount()).set_index(["u", "v", "key"])
    nodes = pd.DataFrame(list(junctions.values()), pd.Index(list(junctions), name="osmid"), ["x", "y"])
    return osmnx.convert.graph_from_gdfs(
        gpd.GeoDataFrame(nodes, geometry=shapely.points(nodes.to_numpy())),
        gpd.GeoDataFrame(table, geometry=lines),
        graph_attrs={"crs": None},
    )


def _attributes(tags: dict[str, str]) -> dict[str, Any]:
    """Return what OSMnx works out speeds from, and all tags as one attribute, which it copies faster than many."""
    return {"highway": tags.get("highway", "road"), "maxspeed": tags.get("maxspeed", ""), "tags": tags}


def graph_of_graphml(path: Path, extent: Extent | None, projector: Projector) -> nx.MultiDiGraph:
    """Return a saved graph in degrees, with one edge for each two-way street."""
    try:
        saved = osmnx.load_graphml(path, edge_dtypes={"oneway": str, "osmid": str, "reversed": str})
        edges = [(u, v, tags, _course(saved, u, v, tags)) for u, v, tags in saved.edges(data=True)]
    except (nx.NetworkXError, shapely.errors.ShapelyError, AttributeError, KeyError, TypeError, ValueError) as error:
        raise InputError(
            f"{path} is no street graph as OSMnx saves it ({error}). Save it with save_graphml."
        ) from error
    lines = np.array([line for *_, line in edges], dtype=object)
    if (crs := str(saved.graph.get("crs", LONLAT))).upper() != LONLAT and len(lines):
        lines = shapely.transform(lines, lambda xy: projector(crs, LONLAT, xy))
    if not (np.abs(shapely.get_coordinates(lines)) <= 180).all():
        raise InputError(f'The coordinates in {path} are impossible in its CRS, "{crs}". Save it again unprojected.')
    graph, waiting = nx.MultiDiGraph(crs=None), dict[bytes, dict[str, Any]]()
    for order, ((u, v, tags, _), line) in enumerate(zip(edges, lines, strict=True)):
        if twin := waiting.pop(shapely.to_wkb(line.reverse(), output_dimension=2), None):
            twin["oneway"] = "no"
        elif not extent or line.intersects(shapely.box(*extent)):
            plain = {name: _one_value(name, value) for name, value in tags.items() if name != "geometry"}
            plain = {"highway": "road"} | plain | {"oneway": "yes" if saved.is_directed() else "no"}
            graph.add_edge(u, v, geometry=line, order=order, **_attributes(plain))
            waiting[shapely.to_wkb(line, output_dimension=2)] = plain
    return graph


def _course(graph: nx.MultiDiGraph, u: int, v: int, tags: dict[str, Any]) -> shapely.LineString:
    ends = [(graph.nodes[node]["x"], graph.nodes[node]["y"]) for node in (u, v)]
    return shapely.force_2d(tags.get("geometry") or shapely.LineString(ends))


def _one_value(name: str, value: Any) -> str:
    """Spell the values of an edge that OSMnx merged from several ways as a tag would."""
    values = sorted(map(str, value)) if isinstance(value, list) else [str(value)]
    return {"osmid": ",", "name": " / ", "maxspeed": "|"}.get(name, ";").join(values)
