"""The streets as an undirected graph, whose nodes are the junctions and runs of stops along the streets."""

from __future__ import annotations

from collections.abc import Callable
from functools import lru_cache
from typing import NamedTuple

import numpy as np
import pandas as pd
import shapely
from scipy import sparse
from scipy.sparse.csgraph import dijkstra

from ..network.streets import StreetNetwork

Distances = Callable[[int], np.ndarray]
"""Returns the distance from one node to all."""
FAR_M = 1e8
"""Stands in where there is no way."""
CACHED_CELLS = 30_000_000


class StreetGraph(NamedTuple):
    links: sparse.csr_matrix
    """Symmetric, with the lengths."""
    points: np.ndarray
    """Where each node lies. The runs come first."""
    distances: Distances


def street_graph(network: StreetNetwork, is_open: np.ndarray, runs: pd.DataFrame) -> StreetGraph:
    """Return the graph of the open streets, and of runs with a `street` and an `along_m`."""
    streets = np.flatnonzero(is_open)
    ends = np.r_[network.tail[2 * streets], network.head[2 * streets]]
    _, first_use, junction = np.unique(ends, return_index=True, return_inverse=True)
    street = np.r_[runs["street"], streets, streets]
    along_m = np.r_[runs["along_m"], np.zeros(len(streets)), network.length_m[2 * streets]]
    node = np.r_[np.arange(len(runs)), len(runs) + junction]
    rank = np.repeat([1, 0, 2], [len(runs), len(streets), len(streets)])
    order = np.lexsort((along_m, rank, street))
    # A sparse matrix would take a length of 0 for no link.
    edges = pd.DataFrame(
        {"u": node[order[:-1]], "v": node[order[1:]], "length_m": np.abs(np.diff(along_m[order])) + 1e-6}
    )
    edges = edges[np.diff(street[order]) == 0]
    edges = pd.concat([edges, edges.rename(columns={"u": "v", "v": "u"})]).query("u != v")
    edges = edges.sort_values("length_m").drop_duplicates(["u", "v"])
    links = sparse.csr_matrix((edges["length_m"], (edges["u"], edges["v"])), (node.max() + 1,) * 2)
    marks = np.r_[np.arange(len(runs)), len(runs) + first_use]
    points = shapely.line_interpolate_point(network.lines[street[marks]], along_m[marks])
    return StreetGraph(links, points, distances_in(links))


def distances_in(links: sparse.csr_matrix) -> Distances:
    @lru_cache(CACHED_CELLS // links.shape[0])
    def distances(node: int) -> np.ndarray:
        return np.minimum(dijkstra(links, indices=node), FAR_M)

    return distances
