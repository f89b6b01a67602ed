"""Work on every core, through threads: compiled code releases the GIL."""

from __future__ import annotations

import os
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor

from ..progress import SILENT, Progress

ROWS_PER_BATCH = 64
"""So many rows of a travel table fit into the processor's cache."""


def core_count() -> int:
    """Return how many threads to work in. `WASTE_ROUTER_THREADS` may set it."""
    chosen = os.environ.get("WASTE_ROUTER_THREADS", "")
    if chosen.isdecimal() and int(chosen) > 0:
        return int(chosen)
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def in_batches(work: Callable[[slice], None], count: int, size: int, progress: Progress = SILENT) -> None:
    """Do some work on each batch of so many rows, on every core. Cancel is heard between batches."""
    batches = [slice(first, min(first + size, count)) for first in range(0, count, size)]
    pool = ThreadPoolExecutor(core_count())
    try:
        for done, _ in enumerate((pool.map if len(batches) > 1 else map)(work, batches), start=1):
            progress.reach(done / len(batches))
    finally:
        pool.shutdown(cancel_futures=True)
