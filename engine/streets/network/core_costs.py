"""The least costs between all nodes of a small graph: the core that is left when most of a turn graph is contracted."""

from __future__ import annotations

import numpy as np

from ...base.jit.decorators import kernel, make_ready
from ...base.jit.threads import ROWS_PER_BATCH, in_batches
from ...base.progress import Progress
from .heap import ENTRY, pop, push


def least_costs(count: int, tails: np.ndarray, heads: np.ndarray, costs: np.ndarray, progress: Progress) -> np.ndarray:
    """Return [from, to] for some arcs, with infinity where there is no path."""
    order = np.argsort(tails, kind="stable")
    graph = np.searchsorted(tails[order], np.arange(count + 1)), heads[order].astype(np.uint32), costs[order]
    table = np.full((count, count), np.inf)
    make_ready(progress, _search_from, *graph, np.zeros(0, ENTRY), table, 0)

    def search(rows: slice) -> None:
        _search_from(*graph, np.zeros(len(costs) + 2, ENTRY), table[rows], rows.start)

    in_batches(search, count, ROWS_PER_BATCH, progress)
    return table


@kernel
def _search_from(
    first_arc: np.ndarray, heads: np.ndarray, costs: np.ndarray, heap: np.ndarray, rows: np.ndarray, first_origin: int
) -> None:
    for row in range(len(rows)):
        found = rows[row]
        found[first_origin + row] = 0.0
        push(heap, 0.0, first_origin + row)
        while heap[0].node:
            cost, node = pop(heap)
            if cost > found[node]:
                continue
            for arc in range(np.uint64(first_arc[node]), np.uint64(first_arc[node + 1])):
                if cost + costs[arc] < found[heads[arc]]:
                    found[heads[arc]] = cost + costs[arc]
                    push(heap, cost + costs[arc], np.int64(heads[arc]))
