"""Walks along streets, by code that the engine does not share."""

from itertools import pairwise

import networkx as nx
import numpy as np
import shapely


def walks_m(lines, starts, targets):
    """Return [start, target]: from kerb to kerb, and at least the straight line. Lines join at their vertices."""
    edges = [shapely.LineString(pair) for line in shapely.get_parts(lines) for pair in pairwise(line.coords)]
    spots = np.array([*starts, *targets], dtype=object)
    on_edge = shapely.STRtree(edges).nearest(spots)
    graph = nx.Graph()
    for number, edge in enumerate(edges):
        marks = sorted((edge.project(spots[row]), row) for row in np.flatnonzero(on_edge == number))
        first, last = (tuple(np.round(end, 1)) for end in edge.coords)
        for (from_m, one), (to_m, other) in pairwise([(0.0, first), *marks, (edge.length, last)]):
            graph.add_edge(one, other, weight=to_m - from_m)
    reached = [nx.single_source_dijkstra_path_length(graph, len(starts) + column) for column in range(len(targets))]
    on_foot_m = np.array([[lengths.get(row, np.inf) for lengths in reached] for row in range(len(starts))])
    return np.maximum(on_foot_m, shapely.distance(spots[: len(starts), None], spots[len(starts) :]))
