"""A binary heap of nodes, the least key first, for compiled code."""

from __future__ import annotations

import numpy as np

from ...base.jit.decorators import inlined

ENTRY = np.dtype([("key", "f8"), ("node", "i8")])
"""Entry 0 holds the heap's size."""


@inlined
def push(heap: np.ndarray, key: float, node: int) -> None:
    heap[0].node += 1
    at = heap[0].node
    while at > 1 and heap[at // 2].key > key:
        heap[at] = heap[at // 2]
        at //= 2
    heap[at].key = key
    heap[at].node = node


@inlined
def pop(heap: np.ndarray) -> tuple[float, int]:
    key = heap[1].key
    node = heap[1].node
    last = heap[0].node
    heap[0].node -= 1
    at = 1
    while 2 * at < last:
        child = 2 * at + (2 * at + 1 < last and heap[2 * at + 1].key < heap[2 * at].key)
        if heap[child].key >= heap[last].key:
            break
        heap[at] = heap[child]
        at = child
    heap[at] = heap[last]
    return key, node
