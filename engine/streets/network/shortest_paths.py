"""Travel tables and paths between the places of a problem."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ...base.jit.decorators import make_ready
from ...base.jit.threads import in_batches
from ...base.progress import Progress
from .access_points import Gates, Spot, compile_gates
from .dijkstra import PIECE, Rows, fill_rows, new_memory, trace
from .turn_graph import TurnGraph

SEGMENTS_PER_BATCH = 500_000
"""Sizes a thread's batch of origins to some hundredths of a second, so that Cancel is heard."""


class PathFinder:
    """Finds one kind of vehicle's way between places. Its tables hold `missing` where there is none."""

    def __init__(self, graph: TurnGraph, spots: Sequence[Spot] | Gates, missing: float = np.inf) -> None:
        self.graph = graph
        self._missing = missing
        self._gates = spots if isinstance(spots, Gates) else compile_gates(spots, graph)
        self._memory = new_memory(graph)
        self._pieces = np.zeros(len(graph.segments) + 2, PIECE)

    def fill(
        self,
        rows: Sequence[np.ndarray],
        progress: Progress,
        origins: Sequence[int] | None = None,
        targets: Sequence[int] | None = None,
    ) -> None:
        """Fill the tables of travel between some places, or all, on every core. The last `Rows` may be left out."""

        def padded(origin_rows: slice) -> Rows:
            wanted = [table[origin_rows] for table in rows]
            return Rows(*wanted, *(np.empty_like(wanted[0]) for _ in Rows._fields[len(rows) :]))

        places = range(len(self._gates.first_exit) - 1)
        starts, ends = (np.array(places if chosen is None else chosen, dtype=np.int64) for chosen in (origins, targets))
        make_ready(progress, fill_rows, self.graph, self._gates, self._memory, padded(slice(1)), starts, ends)
        make_ready(progress, trace, self.graph, self._gates, self._memory, 0, ends, self._pieces)
        batch = max(1, SEGMENTS_PER_BATCH // min(len(self.graph.segments), 4 * len(ends) + 10_000))

        def fill_batch(origin_rows: slice) -> None:
            part = padded(origin_rows)
            for table in part:
                table.fill(self._missing)
            fill_rows(self.graph, self._gates, new_memory(self.graph), part, starts[origin_rows], ends)

        in_batches(fill_batch, len(starts), batch, progress)

    def link(self, origin: int, target: int) -> list[float]:
        """Return the cost, duration and distance from one place to another."""
        cells = np.full((len(Rows._fields), 1, 1), self._missing, dtype=np.float32)
        fill_rows(self.graph, self._gates, self._memory, Rows(*cells), *np.array([[origin], [target]], dtype=np.int64))
        return cells.ravel().tolist()

    def path(self, origin: int, target: int) -> list[tuple[int, float, float, int]]:
        """Return each `PIECE` of the path that the tables tell of."""
        targets = np.array([target], dtype=np.int64)
        count = trace(self.graph, self._gates, self._memory, origin, targets, self._pieces)
        return self._pieces[:count][::-1].tolist()

    def mirrored(self) -> PathFinder:
        """Return the path finder for which time runs backwards: its travel from a place is this one's travel to it."""
        segments, first_turn, turns, arrivals = self.graph
        segments = segments.copy()
        segments["stands_for"] = np.arange(len(segments))
        order = np.argsort(turns["onto"], kind="stable")
        back = turns[order]
        first_back = np.searchsorted(back["onto"], np.arange(len(first_turn)))
        back["onto"] = np.repeat(np.arange(len(segments)), np.diff(first_turn))[order]
        entries = self._gates.exits.copy()
        exits = self._gates.entries.copy()
        for gates in (entries, exits):
            gates["offset_m"] = segments["length_m"][gates["segment"]] - gates["offset_m"]
        return PathFinder(
            TurnGraph(segments, first_back, back, arrivals),
            Gates(entries, self._gates.first_exit, exits, self._gates.first_entry),
            self._missing,
        )
