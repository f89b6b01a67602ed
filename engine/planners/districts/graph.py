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

from ...streets.network.footpaths import street_links
from ...streets.network.streets import StreetNetwork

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
    links, nodes = street_links(network, is_open, runs.reset_index(drop=True), len(runs))
    points = shapely.line_interpolate_point(network.lines[nodes["street"]], nodes["along_m"].to_numpy())
    return StreetGraph(links, points, distances_in(links))


def distances_in(links: sparse.csr_matrix) -> Distances:
    @lru_cache(CACHED_CELLS // links.shape[0])
    def distances(node: int) -> np.ndarray:
        return np.minimum(dijkstra(links, indices=node), FAR_M)

    return distances
