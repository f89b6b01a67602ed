"""Build an OSMnx graph from ways or from GraphML."""

from __future__ import annotations

from collections import Counter
from collections.abc import Collection, Iterator
from itertools import count, pairwise
from pathlib import Path
from typing import Any

import geopandas as gpd
import networkx as nx
import numpy as np
import osmnx
import pandas as pd
import shapely

from ...base.errors import InputError
from ...base.translating import tr
from ...streets.roads.graph_edges import edge_lines
from ...streets.roads.osm_fields import HALF_BARRIER_M, level_of, node_rules
from ...streets.roads.osm_tags import HIGHWAY_CLASSES
from ...tables.inputs.crs_names import LONLAT
from ...tables.inputs.projection import Projector
from .extent import Extent
from .osm_files import Extract, Way

Position = tuple[float, float]
APART_DEGREES = 5e-7


def graph_of_ways(extract: Extract) -> nx.MultiDiGraph:
    """Return a graph with an edge from each junction to the next, in the direction in which its way is drawn.

    A turning circle also ends an edge, and a node that restricts traffic gets a short edge of its own on either side.
    OSMnx's own simplification would first make an edge of every pair of nodes, and takes several times as long.
    """
    uses = Counter(node for way in extract.highways for node in way.nodes)
    spots = {node: tags for node, tags in extract.nodes.items() if node in uses and any(node_rules(tags)[:2])}
    edges = []
    courses = []
    junctions = dict[int, Position]()
    free_ids = count(max(uses) + 1)
    moved = _moved_apart(extract.highways)
    for whole in extract.highways:
        is_road = HIGHWAY_CLASSES.get(whole.tags["highway"]) != "footpath"
        way = whole
        if not moved.keys().isdisjoint(way.nodes):
            way = way._replace(
                positions=[moved.get(*node_position) for node_position in zip(way.nodes, way.positions, strict=True)]
            )
        if is_road and not spots.keys().isdisjoint(way.nodes):
            way = _with_spots(way, spots, free_ids, extract.turning_places)
        last = len(way.nodes) - 1
        tags = way.tags | {"osmid": str(way.osm_id)}
        cuts = [
            index
            for index, node in enumerate(way.nodes)
            if index in (0, last) or uses[node] != 1 or node in extract.turning_places or (is_road and node in spots)
        ]
        junctions |= {way.nodes[index]: way.positions[index] for index in cuts}
        for start, end in pairwise(cuts):
            if end - start > 1 or way.positions[start] != way.positions[end]:
                u = way.nodes[start]
                v = way.nodes[end]
                spot = spots.get(u) or spots.get(v) if is_road else None
                edges.append((u, v, *_attributes(tags).values(), spot or {}))
                courses.append(way.positions[start : end + 1])
    owners = np.repeat(np.arange(len(courses)), [len(course) for course in courses])
    lines = shapely.linestrings([xy for course in courses for xy in course], indices=owners)
    table = pd.DataFrame(edges, columns=["u", "v", "highway", "maxspeed", "tags", "spot"]).assign(
        order=range(len(edges))
    )
    table = table.assign(key=table.groupby(["u", "v"]).cumcount()).set_index(["u", "v", "key"])
    nodes = pd.DataFrame(list(junctions.values()), pd.Index(list(junctions), name="osmid"), ["x", "y"])
    return osmnx.convert.graph_from_gdfs(
        gpd.GeoDataFrame(nodes, geometry=shapely.points(nodes.to_numpy())),
        gpd.GeoDataFrame(table, geometry=lines),
        graph_attrs={"crs": None},
    )


def _moved_apart(ways: list[Way]) -> dict[int, Position]:
    """Return a position some centimetres away for each end node that lies exactly above or below another."""
    first_at: dict[Position, tuple[int, int]] = {}
    moved = {}
    for way in ways:
        level = level_of(way.tags)
        for node, (lon, lat) in ((way.nodes[end], way.positions[end]) for end in (0, -1)):
            other, other_level = first_at.setdefault((lon, lat), (node, level))
            if other != node and other_level != level:
                moved[node] = lon, lat + APART_DEGREES
    return moved


def _with_spots(way: Way, spots: Collection[int], free_ids: Iterator[int], turning_places: set[int]) -> Way:
    """Return a way with a new node just before and behind each of some nodes, which share any turning circle."""
    nodes = way.nodes[:1]
    positions = way.positions[:1]
    for (first, start), (second, end) in pairwise(zip(way.nodes, way.positions, strict=True)):
        length_m = osmnx.distance.great_circle(start[1], start[0], end[1], end[0])
        share = HALF_BARRIER_M / max(length_m, 3 * HALF_BARRIER_M)
        for node, part in ((first, share), (second, 1 - share)):
            if node in spots:
                nodes.append(next(free_ids))
                if node in turning_places:
                    turning_places.add(nodes[-1])
                positions.append((start[0] + part * (end[0] - start[0]), start[1] + part * (end[1] - start[1])))
        nodes.append(second)
        positions.append(end)
    return way._replace(nodes=nodes, positions=positions)


def _attributes(tags: dict[str, str]) -> dict[str, Any]:
    """Return what OSMnx works out speeds from, and all tags as one attribute, which it copies faster than many."""
    return {"highway": tags.get("highway", "road"), "maxspeed": tags.get("maxspeed", ""), "tags": tags}


def graph_of_graphml(path: Path, extent: Extent | None, projector: Projector) -> nx.MultiDiGraph:
    """Return a saved graph in degrees, with one edge for each two-way street."""
    try:
        saved = osmnx.load_graphml(path, edge_dtypes={"oneway": str, "osmid": str, "reversed": str})
        edges = edge_lines(saved)
    except (nx.NetworkXError, shapely.errors.ShapelyError, AttributeError, KeyError, TypeError, ValueError) as error:
        raise InputError(
            tr(
                "{path} is no street graph as OSMnx saves it ({error}). Save it with save_graphml.",
                path=path,
                error=error,
            )
        ) from error
    lines = np.array([edge.line for edge in edges], dtype=object)
    if (crs := str(saved.graph.get("crs", LONLAT))).upper() != LONLAT and len(lines):
        lines = shapely.transform(lines, lambda xy: projector(crs, LONLAT, xy))
    if not (np.abs(shapely.get_coordinates(lines)) <= 180).all():
        raise InputError(
            tr(
                'The coordinates in {path} are impossible in its CRS, "{crs}". Save it again unprojected.',
                path=path,
                crs=crs,
            )
        )
    graph = nx.MultiDiGraph(crs=None)
    for order, (edge, line) in enumerate(zip(edges, lines, strict=True)):
        if not extent or line.intersects(shapely.box(*extent)):
            graph.add_edge(edge.u, edge.v, geometry=line, order=order, spot={}, **_attributes(edge.tags))
    return graph
