"""Distances on foot between points on the streets, where one-ways do not apply."""

from __future__ import annotations

import numpy as np
import pandas as pd
from scipy import sparse
from scipy.sparse.csgraph import dijkstra

from ...base.progress import Progress
from .snapping import snap
from .streets import StreetNetwork

CELLS_PER_BATCH = 5_000_000


def street_links(
    network: StreetNetwork, is_open: np.ndarray, marks: pd.DataFrame, count: int
) -> tuple[sparse.csr_matrix, pd.DataFrame]:
    """Return the symmetric graph of the open streets, and the `street` and `along_m` of each node that lies on one.

    The marks have those two columns, and their index is their node. The junctions are numbered from `count` on.
    """
    streets = np.flatnonzero(is_open)
    _, junction = np.unique(np.r_[network.tail[2 * streets], network.head[2 * streets]], return_inverse=True)
    street = np.r_[marks["street"], streets, streets].astype(int)
    along_m = np.r_[marks["along_m"], np.zeros(len(streets)), network.length_m[2 * streets]]
    node = np.r_[marks.index, count + junction]
    order = np.lexsort((along_m, np.repeat([1, 0, 2], [len(marks), len(streets), len(streets)]), street))
    # A sparse matrix would take a length of 0 for no link.
    edges = pd.DataFrame(
        {"u": node[order[:-1]], "v": node[order[1:]], "length_m": np.abs(np.diff(along_m[order])) + 1e-9}
    )
    edges = edges[np.diff(street[order]) == 0]
    edges = pd.concat([edges, edges.rename(columns={"u": "v", "v": "u"})]).query("u != v")
    edges = edges.sort_values("length_m").drop_duplicates(["u", "v"])
    size = count + junction.max(initial=-1) + 1
    links = sparse.csr_matrix((edges["length_m"], (edges["u"], edges["v"])), (size, size))
    return links, pd.DataFrame({"street": street, "along_m": along_m}).groupby(node).first()


class Footpaths:
    """The streets as an undirected graph in which each point is a node. Point i is node i."""

    def __init__(self, network: StreetNetwork, points: np.ndarray, max_snap_m: float | np.ndarray) -> None:
        is_walkable = network.is_stoppable
        snapped = snap(network, points, is_walkable)
        self._graph, _ = street_links(network, is_walkable, snapped[snapped["gap_m"] <= max_snap_m], len(points))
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
            if not len(pairs := order[low:high]):
                continue
            origins = np.arange(start, min(start + batch, self._count))
            reached_m = dijkstra(self._graph, indices=origins, limit=limit_m)
            walks_m[pairs] = reached_m[first[pairs] - start, second[pairs]]
        return walks_m

    def to_nearest(self, targets: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Return each point's walk to the nearest of some of them, and which that is; negative if none is reached."""
        walks_m, _, nearest = dijkstra(self._graph, indices=targets, min_only=True, return_predecessors=True)
        return walks_m[: self._count], nearest[: self._count]
