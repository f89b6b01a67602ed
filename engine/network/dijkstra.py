"""Compiled shortest paths on directed segments."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..compiling import inlined, inner, kernel
from .driving import TurnGraph
from .gates import Gates

LABEL = np.dtype(
    [
        ("cost", "f8"),  # to the start of the segment
        ("duration_s", "f8"),
        ("distance_m", "f8"),
        ("previous", "i8"),  # the segment before; or -1 - exit, where the path began at that exit
    ]
)
HEAP_ENTRY = np.dtype([("cost", "f8"), ("segment", "i8")])
PIECE = np.dtype([("segment", "i8"), ("start_m", "f8"), ("end_m", "f8")])
TOUCHING_M = 1e-6


class Memory(NamedTuple):
    """What one thread works in."""

    labels: np.ndarray
    heap: np.ndarray
    is_wanted: np.ndarray
    """By segment: a target lies on it."""
    labelled: np.ndarray
    """The number of segments that have a label, and then those."""


class Rows(NamedTuple):
    """Tables [from, to] to be filled. Where there is no path they keep what they held."""

    cost: np.ndarray
    duration_s: np.ndarray
    distance_m: np.ndarray


def new_memory(graph: TurnGraph) -> Memory:
    labels = np.zeros(len(graph.segments), LABEL)
    labels["cost"] = np.inf
    heap = np.zeros(2 * len(graph.turns) + 2, HEAP_ENTRY)
    return Memory(labels, heap, np.zeros(len(labels), dtype=bool), np.zeros(len(labels) + 2, np.int64))


@inlined
def _push(heap: np.ndarray, size: int, cost: float, segment: int) -> None:
    child = size
    while child > 0 and heap[(child - 1) >> 1].cost > cost:
        heap[child] = heap[(child - 1) >> 1]
        child = (child - 1) >> 1
    heap[child].cost = cost
    heap[child].segment = segment


@inlined
def _drop_first(heap: np.ndarray, size: int) -> None:
    """Remove the cheapest entry from a heap that then has `size` entries."""
    cost, parent = heap[size].cost, 0
    while 2 * parent + 1 < size:
        child = 2 * parent + 1
        child += heap[child + 1].cost < heap[child].cost
        if heap[child].cost >= cost:
            break
        heap[parent] = heap[child]
        parent = child
    heap[parent] = heap[size]


@inlined
def _drive_on(
    graph: TurnGraph, memory: Memory, size: int, segment: int, offset_m: float, previous: int, from_label: bool
) -> int:
    """Drive from an offset to the end of a segment and offer each turn. Return the heap's new size."""
    here, label = graph.segments[segment], memory.labels[segment]
    distance_m = here.length_m - offset_m
    cost, duration_s = distance_m * here.cost_per_m, distance_m * here.duration_s_per_m
    if from_label:
        cost, duration_s, distance_m = cost + label.cost, duration_s + label.duration_s, distance_m + label.distance_m
    for index in range(graph.first_turn[segment], graph.first_turn[segment + 1]):
        turn = graph.turns[index]
        onto = memory.labels[turn.onto]
        if cost + turn.cost < onto.cost:
            memory.labelled[1 + memory.labelled[0]] = turn.onto
            memory.labelled[0] += onto.cost == np.inf
            onto.cost = cost + turn.cost
            onto.duration_s = duration_s + turn.duration_s
            onto.distance_m = distance_m
            onto.previous = previous
            _push(memory.heap, size, onto.cost, turn.onto)
            size += 1
    return size


@inner
def _spread(graph: TurnGraph, gates: Gates, memory: Memory, origin: int, limit: float, wanted: int) -> None:
    """Label the segments from a place outwards, up to a cost, or until so many wanted ones are settled."""
    for segment in memory.labelled[1 : 1 + memory.labelled[0]]:
        memory.labels[segment].cost = np.inf
    memory.labelled[0] = size = 0
    for index in range(gates.first_exit[origin], gates.first_exit[origin + 1]):
        gate = gates.exits[index]
        size = _drive_on(graph, memory, size, gate.segment, gate.offset_m, -1 - index, False)
    while size > 0 and wanted != 0 and memory.heap[0].cost <= limit:
        cost, segment = memory.heap[0].cost, memory.heap[0].segment
        size -= 1
        _drop_first(memory.heap, size)
        if cost == memory.labels[segment].cost:
            wanted -= memory.is_wanted[segment]
            size = _drive_on(graph, memory, size, segment, 0.0, segment, True)


@inlined
def _arrival(graph: TurnGraph, gates: Gates, memory: Memory, origin: int, target: int) -> tuple[float, int, int]:
    """Return the least cost to a place, its entry, and the exit if that lies straight behind on the same segment."""
    least, best_entry, best_exit = np.inf, -1, -1
    for index in range(gates.first_entry[target], gates.first_entry[target + 1]):
        entry = gates.entries[index]
        rate = graph.segments[entry.segment].cost_per_m
        if memory.labels[entry.segment].cost + entry.offset_m * rate < least:
            least, best_entry, best_exit = memory.labels[entry.segment].cost + entry.offset_m * rate, index, -1
        for exit_index in range(gates.first_exit[origin], gates.first_exit[origin + 1]):
            gate = gates.exits[exit_index]
            ahead_m = entry.offset_m - gate.offset_m
            if gate.segment == entry.segment and ahead_m > -TOUCHING_M and max(ahead_m, 0.0) * rate <= least:
                least, best_entry, best_exit = max(ahead_m, 0.0) * rate, index, exit_index
    return least, best_entry, best_exit


@inner
def _want(gates: Gates, memory: Memory, targets: np.ndarray, is_wanted: bool) -> int:
    """Mark or unmark the segments by which places are entered, and return how many that changed."""
    count = 0
    for target in targets:
        for entry in gates.entries[gates.first_entry[target] : gates.first_entry[target + 1]]:
            count += memory.is_wanted[entry.segment] != is_wanted
            memory.is_wanted[entry.segment] = is_wanted
    return count


@kernel
def fill_rows(
    graph: TurnGraph, gates: Gates, memory: Memory, rows: Rows, origins: np.ndarray, targets: np.ndarray
) -> None:
    """Work out the travel from some places to others."""
    wanted = _want(gates, memory, targets, True)
    for row, origin in enumerate(origins):
        _spread(graph, gates, memory, origin, np.inf, wanted)
        for column, target in enumerate(targets):
            cost, entry_index, exit_index = _arrival(graph, gates, memory, origin, target)
            if entry_index < 0:
                continue
            entry = gates.entries[entry_index]
            label = memory.labels[entry.segment]
            duration_s, distance_m, last_m = label.duration_s, label.distance_m, entry.offset_m
            if exit_index >= 0:
                duration_s, distance_m, last_m = 0.0, 0.0, max(last_m - gates.exits[exit_index].offset_m, 0.0)
            rows.cost[row, column] = cost
            rows.duration_s[row, column] = duration_s + last_m * graph.segments[entry.segment].duration_s_per_m
            rows.distance_m[row, column] = distance_m + last_m
    _want(gates, memory, targets, False)


@inlined
def _write(pieces: np.ndarray, count: int, segment: int, start_m: float, end_m: float) -> int:
    pieces[count].segment = segment
    pieces[count].start_m = start_m
    pieces[count].end_m = end_m
    return count + 1


@kernel
def trace(
    graph: TurnGraph, gates: Gates, memory: Memory, origin: int, target: int, limit: float, pieces: np.ndarray
) -> int:
    """Write the pieces of a path that costs less than a limit, last first, and return their number."""
    _spread(graph, gates, memory, origin, limit, -1)
    _, entry_index, exit_index = _arrival(graph, gates, memory, origin, target)
    entry = gates.entries[entry_index]
    if exit_index >= 0:
        return _write(pieces, 0, entry.segment, min(gates.exits[exit_index].offset_m, entry.offset_m), entry.offset_m)
    count = _write(pieces, 0, entry.segment, 0.0, entry.offset_m)
    segment = memory.labels[entry.segment].previous
    while segment >= 0:
        count = _write(pieces, count, segment, 0.0, graph.segments[segment].length_m)
        segment = memory.labels[segment].previous
    gate = gates.exits[-1 - segment]
    return _write(pieces, count, gate.segment, gate.offset_m, graph.segments[gate.segment].length_m)
