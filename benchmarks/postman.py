"""What a route along whole streets must at least be, and whether it covers them. It shares no code with the planner."""

from __future__ import annotations

from collections import Counter
from collections.abc import Hashable, Iterable, Sequence

import networkx as nx
import numpy as np
import shapely

Arc = tuple[Hashable, Hashable, float]
"""Its tail, its head and its length."""
STEP_M = 5.0


def undirected_optimum(lines: Iterable[shapely.LineString]) -> float:
    """Return the shortest closed walk along two-way lines: their length, and the best pairing of the odd nodes."""
    graph = nx.MultiGraph()
    graph.add_weighted_edges_from((line.coords[0], line.coords[-1], line.length) for line in lines)
    odd = [node for node, degree in graph.degree if degree % 2]
    pairs = nx.Graph()
    for node in odd:
        lengths = nx.single_source_dijkstra_path_length(graph, node)
        pairs.add_weighted_edges_from((node, other, lengths[other]) for other in odd if other != node)
    return graph.size("weight") + sum(pairs.edges[pair]["weight"] for pair in nx.min_weight_matching(pairs))


def directed_optimum(required: Sequence[Arc], drivable: Iterable[Arc]) -> float:
    """Return the same for connected arcs: their length, and the cheapest flow that evens out the nodes."""
    graph = nx.MultiDiGraph()
    surplus = Counter[Hashable]()
    graph.add_weighted_edges_from((tail, head, round(1000 * length)) for tail, head, length in drivable)
    for tail, head, _ in required:
        surplus[tail] += 1
        surplus[head] -= 1
    nx.set_node_attributes(graph, surplus, "demand")
    return sum(length for *_, length in required) + nx.network_simplex(graph)[0] / 1000


def times_covered(
    lines: Iterable[shapely.LineString],
    covers: Iterable[shapely.LineString],
    *,
    directed: bool = True,
    reach_m: float = 0.3,
) -> list[int]:
    """Return for each line how often some other lines run along it, at the worst of its marks."""
    xy, owner = shapely.get_coordinates(list(covers), return_index=True)
    is_edge = (np.diff(owner) == 0) & np.diff(xy, axis=0).any(axis=1)
    tails = xy[:-1][is_edge] @ [1, 1j]
    heads = xy[1:][is_edge] @ [1, 1j]
    tree = shapely.STRtree(shapely.linestrings(np.stack([xy[:-1], xy[1:]], axis=1)[is_edge]).reshape(-1))
    counts = []
    for line in lines:
        corners = shapely.get_coordinates(shapely.segmentize(shapely.remove_repeated_points(line), STEP_M)) @ [1, 1j]
        # An odd share keeps the marks off the spots at which one cover ends and the next begins.
        marks = corners[:-1] + 0.4371 * np.diff(corners)
        steps = np.diff(corners)
        mark, edge = tree.query(shapely.points(marks.real, marks.imag), "dwithin", reach_m)
        courses = heads[edge] - tails[edge]
        share = ((marks[mark] - tails[edge]) / courses).real
        cosine = np.cos(np.angle(courses / steps[mark]))
        is_along = (share >= 0) & (share < 1) & ((cosine if directed else np.abs(cosine)) > 0.95)
        counts.append(int(np.bincount(mark[is_along], minlength=len(marks)).min()))
    return counts
