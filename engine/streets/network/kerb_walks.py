"""Walks between very many positions on the streets, put together from those between the junctions."""

from __future__ import annotations

from itertools import pairwise
from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import dijkstra

from ...base.progress import Progress
from .streets import StreetNetwork

CELLS_PER_BATCH = 4_000_000


class Positions(NamedTuple):
    street: np.ndarray
    along_m: np.ndarray


class KerbWalks:
    """One-ways do not apply."""

    def __init__(self, network: StreetNetwork, is_walkable: np.ndarray) -> None:
        self.ends = network.tail.reshape(-1, 2)
        """By street."""
        self.lengths_m = network.street_length_m(np.arange(len(self.ends)))
        streets = np.flatnonzero(is_walkable)
        streets = streets[np.argsort(self.lengths_m[streets], kind="stable")]
        # Of streets between the same junctions, the shortest counts.
        pairs, firsts = np.unique(np.sort(self.ends[streets]), axis=0, return_index=True)
        size = self.ends.max() + 1
        # A sparse matrix would take a length of 0 for no link.
        one_way = sparse.csr_matrix((self.lengths_m[streets[firsts]] + 1e-9, pairs.T), (size, size))
        self.graph = (one_way + one_way.T).tocsr()

    def between(
        self,
        starts: Positions,
        ends: Positions,
        pairs: tuple[np.ndarray, np.ndarray],
        limit_m: float,
        progress: Progress,
    ) -> np.ndarray:
        """Return the walk for each pair of a start and an end. Beyond the limit it may be infinite or too long."""
        walks_m = np.full(len(pairs[0]), np.inf)
        streets, rank = np.unique(starts.street, return_inverse=True)
        order = np.argsort(rank[pairs[0]], kind="stable")
        batch = max(1, CELLS_PER_BATCH // self.graph.shape[0])
        bounds = np.searchsorted(rank[pairs[0][order]], np.arange(0, len(streets) + batch, batch))
        for low, high in pairwise(bounds):
            progress.reach(low / max(len(order), 1))
            if low == high:
                continue
            some = order[low:high]
            start, end = (
                Positions(positions.street[index[some]], positions.along_m[index[some]])
                for positions, index in zip((starts, ends), pairs, strict=True)
            )
            origins = np.unique(self.ends[np.unique(start.street)])
            row_of = np.zeros(self.graph.shape[0], dtype=int)
            row_of[origins] = range(len(origins))
            reached_m = dijkstra(self.graph, indices=origins, limit=limit_m)
            least_m = np.where(start.street == end.street, np.abs(start.along_m - end.along_m), np.inf)
            for leaving, first_m in self._ways_out(start):
                for entering, last_m in self._ways_out(end):
                    least_m = np.minimum(least_m, first_m + reached_m[row_of[leaving], entering] + last_m)
            walks_m[some] = least_m
        return walks_m

    def _ways_out(self, positions: Positions) -> list[tuple[np.ndarray, np.ndarray]]:
        """Return the junction at each end of their streets, with the walk to it."""
        rest_m = self.lengths_m[positions.street] - positions.along_m
        return [(self.ends[positions.street, 0], positions.along_m), (self.ends[positions.street, 1], rest_m)]
