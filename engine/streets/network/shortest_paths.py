"""Travel tables and paths between the places of a problem."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from contextlib import suppress
from threading import Thread, local

import numpy as np

from ...base.errors import Cancelled
from ...base.jit.decorators import make_ready
from ...base.jit.threads import in_batches
from ...base.kept import Kept
from ...base.progress import Progress
from .access_points import Gates, Spot, compile_gates
from .contraction import Hierarchy, contracted
from .dijkstra import PIECE, Rows, fill_rows, new_memory, trace
from .lanes import LANES
from .stored_hierarchies import stored_hierarchy
from .sweeps import descent_to, new_sweep_memory, sweep_rows
from .turn_graph import TurnGraph

SEGMENTS_PER_BATCH = 500_000
"""Sizes a thread's batch of origins to some hundredths of a second, so that Cancel is heard."""
ORIGINS_PER_SWEEPING = 8 * LANES
FEWEST_NODES_TO_CONTRACT = 15_000
"""In a smaller graph, compiling the hierarchy's code on first use would take longer than it ever saves."""
CONTRACTING_SEARCHES = 10_000
"""Contracting a graph takes about as long as so many searches through all of it, on two cores."""
_HIERARCHIES = Kept[Hierarchy](3)
"""Days, streams, variants and later runs on the same streets share one."""


class PathFinder:
    """Finds one kind of vehicle's way between places. Its tables hold `missing` where there is none."""

    def __init__(self, graph: TurnGraph, spots: Sequence[Spot] | Gates, missing: float = np.inf) -> None:
        self.graph = graph
        self._missing = missing
        self._gates = spots if isinstance(spots, Gates) else compile_gates(spots, graph)
        self._memory = new_memory(graph)
        self._contracting: Thread | None = None
        self._labelled = 0
        """How many nodes its searches for large tables have come to, or would have."""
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

        def emptied(origin_rows: slice) -> Rows:
            part = padded(origin_rows)
            for table in part:
                table.fill(self._missing)
            return part

        places = range(len(self._gates.first_exit) - 1)
        starts, ends = (np.array(places if chosen is None else chosen, dtype=np.int64) for chosen in (origins, targets))
        make_ready(progress, fill_rows, self.graph, self._gates, self._memory, padded(slice(1)), starts, ends)
        make_ready(progress, trace, self.graph, self._gates, self._memory, 0, ends, self._pieces)
        if self._is_worth_contracting(starts, ends):
            self._sweep(emptied, starts, ends, progress)
            return
        batch = max(1, SEGMENTS_PER_BATCH // min(len(self.graph.segments), 4 * len(ends) + 10_000))

        def fill_batch(origin_rows: slice) -> None:
            fill_rows(self.graph, self._gates, new_memory(self.graph), emptied(origin_rows), starts[origin_rows], ends)

        in_batches(fill_batch, len(starts), batch, progress)

    def expect_tables(self, count: int, progress: Progress) -> None:
        """Say that tables with so many rows for each place will follow. If a hierarchy pays, it is begun beside."""
        places = np.arange(len(self._gates.first_exit) - 1)
        if self._is_worth_contracting(np.tile(places, count), places):
            quiet = Progress(is_cancelled=progress.is_cancelled)

            def contract() -> None:
                with suppress(Cancelled):
                    self._hierarchy(quiet)

            self._contracting = Thread(target=contract, daemon=True)
            self._contracting.start()

    def _hierarchy(self, progress: Progress) -> Hierarchy:
        key = Kept.key_of(self.graph.segments, self.graph.first_turn, self.graph.turns)
        return _HIERARCHIES.get(key, lambda: stored_hierarchy(key, lambda: contracted(self.graph, progress)))

    def _is_worth_contracting(self, starts: np.ndarray, ends: np.ndarray) -> bool:
        """It is from the time when the searches for tables come to as much work as that."""
        nodes = self.graph.segments
        if len(nodes) < FEWEST_NODES_TO_CONTRACT or len(starts) < ORIGINS_PER_SWEEPING:
            return False
        # Where time is free, two equally short paths may differ in it, and a table must tell of the one that is drawn.
        if len(np.unique(nodes["cost_per_m"])) < len(np.unique(nodes["duration_s_per_m"])):
            return False
        cells = np.empty((len(Rows._fields), 1, len(ends)), dtype=np.float32)
        fill_rows(self.graph, self._gates, self._memory, Rows(*cells), starts[len(starts) // 3 :][:1], ends)
        self._labelled += len(starts) * int(self._memory.tally["labelled"][0])
        return self._labelled >= CONTRACTING_SEARCHES * len(nodes)

    def _sweep(
        self, rows_of: Callable[[slice], Rows], starts: np.ndarray, ends: np.ndarray, progress: Progress
    ) -> None:
        if self._contracting is not None:
            progress.wait_for(self._contracting.join)
        hierarchy = self._hierarchy(progress.part(0, 0))
        shared = (
            self.graph,
            self._gates,
            hierarchy,
            progress.wait_for(lambda: descent_to(hierarchy, self.graph, self._gates, ends)),
        )
        make_ready(progress, sweep_rows, *shared, new_sweep_memory(hierarchy), rows_of(slice(1)), starts)
        of_thread = local()

        def sweep_batch(origin_rows: slice) -> None:
            if not hasattr(of_thread, "memory"):
                of_thread.memory = new_sweep_memory(hierarchy)
            sweep_rows(*shared, of_thread.memory, rows_of(origin_rows), starts[origin_rows])

        in_batches(sweep_batch, len(starts), ORIGINS_PER_SWEEPING, progress)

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
