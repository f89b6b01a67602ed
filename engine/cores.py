"""Work on every core, through threads: compiled code releases the GIL."""

from __future__ import annotations

import os


def core_count() -> int:
    """Return how many threads to work in. `WASTE_ROUTER_THREADS` may set it."""
    chosen = os.environ.get("WASTE_ROUTER_THREADS", "")
    if chosen.isdecimal() and int(chosen) > 0:
        return int(chosen)
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
