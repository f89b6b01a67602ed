"""Distances on foot between points on the streets, where one-ways do not apply."""

from __future__ import annotations

import numpy as np
import pandas as pd
from scipy import sparse
from scipy.sparse.csgraph import dijkstra

from ..progress import Progress
from .snapping import snap
from .streets import StreetNetwork

CELLS_PER_BATCH = 5_000_000


class Footpaths:
    """The streets as an undirected graph in which each point is a node. Point i is node i."""

    def __init__(self, network: StreetNetwork, points: np.ndarray, max_snap_m: float) -> None:
        is_walkable = network.streets["stoppable"].to_numpy()
        snapped = snap(network, points, is_walkable)
        snapped = snapped[snapped["gap_m"] <= max_snap_m]
        streets = np.flatnonzero(is_walkable)
        marks = pd.DataFrame(
            {
                "street": np.r_[streets, snapped["street"], streets],
                "along_m": np.r_[
                    np.full(len(streets), -1e-9), snapped["along_m"], network.length_m[2 * streets] + 1e-9
                ],
                "node": np.r_[
                    len(points) + network.tail[2 * streets], snapped.index, len(points) + network.head[2 * streets]
                ],
            }
        ).sort_values(["street", "along_m"], kind="stable")
        street, along_m, node = (marks[column].to_numpy() for column in marks)
        edges = pd.DataFrame({"u": node[:-1], "v": node[1:], "length_m": np.diff(along_m)})[street[1:] == street[:-1]]
        edges = edges.sort_values("length_m").drop_duplicates(["u", "v"])
        size = len(points) + network.tail.max() + 1
        # A sparse matrix would take a length of 0 for no edge.
        self._graph = sparse.csr_matrix((edges["length_m"] + 1e-9, (edges["u"], edges["v"])), (size, size))
        self._count = len(points)

    def between(self, first: np.ndarray, second: np.ndarray, limit_m: float, progress: Progress) -> np.ndarray:
        """Return the walks between pairs of points; infinite beyond a limit."""
        walks_m = np.full(len(first), np.inf)
        order = np.argsort(first, kind="stable")
        batch = max(1, CELLS_PER_BATCH // self._graph.shape[0])
        starts = np.arange(0, self._count + batch, batch)
        bounds = np.searchsorted(first[order], starts)
        for start, low, high in zip(starts, bounds, bounds[1:], strict=False):
            progress.reach(start / self._count)
            pairs = order[low:high]
            origins = np.arange(start, min(start + batch, self._count))
            reached_m = dijkstra(self._graph, directed=False, indices=origins, limit=limit_m)
            walks_m[pairs] = reached_m[first[pairs] - start, second[pairs]]
        return walks_m

    def to_nearest(self, is_target: np.ndarray) -> np.ndarray:
        return dijkstra(self._graph, directed=False, indices=np.flatnonzero(is_target), min_only=True)[: self._count]
