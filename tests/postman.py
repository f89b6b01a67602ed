"""What a route along whole streets must at least be, and whether it covers them. It shares no code with the planner."""

from collections import Counter

import networkx as nx
import numpy as np
import shapely


def undirected_optimum(lines):
    """Return the shortest closed walk along two-way lines: their length, and the best pairing of the odd nodes."""
    graph = nx.MultiGraph()
    graph.add_weighted_edges_from((line.coords[0], line.coords[-1], line.length) for line in lines)
    odd, pairs = [node for node, degree in graph.degree if degree % 2], nx.Graph()
    for node in odd:
        lengths = nx.single_source_dijkstra_path_length(graph, node)
        pairs.add_weighted_edges_from((node, other, lengths[other]) for other in odd if other != node)
    return graph.size("weight") + sum(pairs.edges[pair]["weight"] for pair in nx.min_weight_matching(pairs))


def directed_optimum(required, drivable):
    """Return the same for arcs (tail, head, length): their length, and the cheapest flow that evens out the nodes."""
    graph, surplus = nx.MultiDiGraph(), Counter()
    graph.add_weighted_edges_from((tail, head, round(1000 * length)) for tail, head, length in drivable)
    for tail, head, _ in required:
        surplus.update({tail: 1, head: -1})
    nx.set_node_attributes(graph, surplus, "demand")
    return sum(length for *_, length in required) + nx.network_simplex(graph)[0] / 1000


def times_covered(lines, covers, *, directed=True, step_m=5.0, reach_m=0.3):
    """Return for each line how often some other lines run along it, at the worst of its marks."""
    xy, owner = shapely.get_coordinates(list(covers), return_index=True)
    is_edge = (np.diff(owner) == 0) & np.diff(xy, axis=0).any(axis=1)
    tails, heads = xy[:-1][is_edge] @ [1, 1j], xy[1:][is_edge] @ [1, 1j]
    tree = shapely.STRtree(shapely.linestrings(np.stack([xy[:-1], xy[1:]], axis=1)[is_edge]).reshape(-1))
    counts = []
    for line in lines:
        corners = shapely.get_coordinates(shapely.segmentize(line, step_m)) @ [1, 1j]
        # An odd share keeps the marks off the spots at which one cover ends and the next begins.
        marks, steps = corners[:-1] + 0.4371 * np.diff(corners), np.diff(corners)
        mark, edge = tree.query(shapely.points(marks.real, marks.imag), "dwithin", reach_m)
        courses = heads[edge] - tails[edge]
        share, cosine = ((marks[mark] - tails[edge]) / courses).real, np.cos(np.angle(courses / steps[mark]))
        is_along = (share >= 0) & (share < 1) & ((cosine if directed else np.abs(cosine)) > 0.95)
        counts.append(int(np.bincount(mark[is_along], minlength=len(marks)).min()))
    return counts
