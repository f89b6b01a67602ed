"""Travel tables and paths between the places of a job."""

from __future__ import annotations

import os
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor

import numpy as np

from ..compiling import make_ready
from ..progress import Progress
from .dijkstra import PIECE, Rows, fill_rows, new_memory, trace
from .driving import TurnGraph
from .gates import Spot, compile_gates

SEGMENTS_PER_BATCH = 500_000
"""Sizes a thread's batch of origins to some hundredths of a second, so that Cancel is heard."""


class Navigator:
    """Finds one kind of vehicle's way between places."""

    def __init__(self, graph: TurnGraph, spots: Sequence[Spot]) -> None:
        self.graph = graph
        self._gates = compile_gates(spots)
        self._memory = new_memory(graph)
        self._pieces = np.zeros(len(graph.segments) + 2, PIECE)
        self._slack = float(graph.segments["cost_per_m"].max())

    def fill(self, rows: Rows, progress: Progress) -> None:
        """Fill the tables of travel between all places, on every core."""
        make_ready(progress, fill_rows, self.graph, self._gates, self._memory, rows, 0, 0)
        make_ready(progress, trace, self.graph, self._gates, self._memory, 0, 0, 0.0, self._pieces)
        count = len(rows.cost)
        batch = max(1, SEGMENTS_PER_BATCH // len(self.graph.segments))

        def fill_batch(first: int) -> None:
            fill_rows(self.graph, self._gates, new_memory(self.graph), rows, first, min(first + batch, count))

        pool = ThreadPoolExecutor(os.cpu_count())
        try:
            for done, _ in enumerate(pool.map(fill_batch, range(0, count, batch)), start=1):
                progress.reach(done * batch / count)
        finally:
            pool.shutdown(cancel_futures=True)

    def path(self, origin: int, target: int, cost: float) -> list[tuple[int, float, float]]:
        """Return the segment, start and end of each piece of the path whose cost the table gave."""
        count = trace(self.graph, self._gates, self._memory, origin, target, cost * 1.001 + self._slack, self._pieces)
        return self._pieces[:count][::-1].tolist()
