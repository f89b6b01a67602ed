"""Compiled shortest paths on directed segments.

Dijkstra's method, with bands of cost in place of a heap (Meyer and Sanders, 2003). All waiting segments of the cheapest
band are driven on at once, and the few whose label then improves wait again. On streets that is quicker than sorting.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..jit.by_reference import by_reference, counts_from_the_front
from ..jit.decorators import inlined, inner, kernel
from .access_points import Gates
from .turn_graph import TurnGraph

LABEL = np.dtype(
    [
        ("cost", "f8"),  # to the start of the segment
        ("duration_s", "f8"),
        ("distance_m", "f8"),
        ("previous", "i8"),  # the segment before; or -1 - exit, where the path began at that exit
        ("is_waiting", "?"),  # it has yet to be driven on with this label
        ("is_wanted", "?"),  # a target lies on it
    ],
    align=True,
)
TALLY = np.dtype([("labelled", "i8"), ("waiting", "i8"), ("unmet", "i8"), ("band", "f8")])
BAND_SEGMENTS = 1.0
"""The width of a band, in segments of average cost."""
PIECE = np.dtype([("segment", "i8"), ("start_m", "f8"), ("end_m", "f8")])
TOUCHING_M = 1e-6


@counts_from_the_front
class Memory(NamedTuple):
    """What one thread works in."""

    labels: np.ndarray
    labelled: np.ndarray
    """This and the next two are lists of segments."""
    waiting: np.ndarray
    band: np.ndarray
    tally: np.ndarray
    """One record: the lengths of two lists, the wanted segments without a label, and the width of a band."""


class Rows(NamedTuple):
    """Tables [from, to] to be filled. Where there is no path they keep what they held."""

    cost: np.ndarray
    duration_s: np.ndarray
    distance_m: np.ndarray


def new_memory(graph: TurnGraph) -> Memory:
    labels = np.zeros(len(graph.segments), LABEL)
    labels["cost"] = np.inf
    tally = np.zeros(1, TALLY)
    tally["band"] = BAND_SEGMENTS * np.mean(graph.segments["length_m"] * graph.segments["cost_per_m"])
    labelled, waiting, band = np.zeros((3, len(labels) + 1), np.int64)
    return Memory(labels, labelled, waiting, band, tally)


@inlined
def _drive_on(graph: TurnGraph, memory: Memory, segment: int, offset_m: float, previous: int) -> None:
    """Drive from an offset to the end of a segment and offer each turn."""
    here, label, tally = graph.segments[segment], memory.labels[segment], memory.tally[0]
    distance_m = here.length_m - offset_m
    cost, duration_s = distance_m * here.cost_per_m, distance_m * here.duration_s_per_m
    if previous >= 0:
        cost, duration_s, distance_m = cost + label.cost, duration_s + label.duration_s, distance_m + label.distance_m
    for index in range(graph.first_turn[segment], graph.first_turn[segment + 1]):
        turn = graph.turns[index]
        onto = memory.labels[turn.onto]
        # A label follows its predecessor's even where the gain is lost in rounding, so that it tells of one path.
        if (cost + turn.cost < onto.cost) | (onto.previous == previous):
            is_new = onto.cost == np.inf
            memory.labelled[tally.labelled] = memory.waiting[tally.waiting] = turn.onto
            tally.labelled += is_new
            tally.unmet -= is_new & onto.is_wanted
            tally.waiting += is_new | (not onto.is_waiting)
            onto.cost = cost + turn.cost
            onto.duration_s = duration_s + turn.duration_s
            onto.distance_m = distance_m
            onto.previous = previous
            onto.is_waiting = True


@inlined
def _take_band(memory: Memory, most: float) -> int:
    """Move the waiting segments up to a cost into the band, and return how many there are."""
    taken = kept = 0
    for index in range(memory.tally[0].waiting):
        segment = memory.band[taken] = memory.waiting[kept] = memory.waiting[index]
        is_due = memory.labels[segment].cost <= most
        taken += is_due
        kept += not is_due
    memory.tally[0].waiting = kept
    return taken


@inner
def _dearest_wanted(memory: Memory) -> float:
    dearest = 0.0
    for segment in memory.labelled[: memory.tally[0].labelled]:
        if memory.labels[segment].is_wanted:
            dearest = max(dearest, memory.labels[segment].cost)
    return dearest


@inner
def _spread(graph: TurnGraph, gates: Gates, memory: Memory, origin: int, limit: float, wanted: int) -> None:
    """Label the segments from a place outwards, up to a cost, or until so many wanted ones are settled."""
    tally = memory.tally[0]
    for segment in memory.labelled[: tally.labelled]:
        memory.labels[segment].cost = np.inf
    tally.labelled, tally.waiting, tally.unmet = 0, 0, wanted
    for index in range(gates.first_exit[origin], gates.first_exit[origin + 1]):
        _drive_on(graph, memory, gates.exits[index].segment, gates.exits[index].offset_m, -1 - index)
    while True:
        if tally.unmet == 0:
            limit, tally.unmet = _dearest_wanted(memory), -1
        least = np.inf
        for index in range(tally.waiting):
            least = min(least, memory.labels[memory.waiting[index]].cost)
        if tally.waiting == 0 or least > limit:
            return
        for index in range(_take_band(memory, least + tally.band)):
            segment = memory.band[index]
            memory.labels[segment].is_waiting = False
            _drive_on(graph, memory, segment, 0.0, segment)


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
            count += memory.labels[entry.segment].is_wanted != is_wanted
            memory.labels[entry.segment].is_wanted = is_wanted
    return count


@kernel
def fill_rows(
    graph: TurnGraph, gates: Gates, memory: Memory, rows: Rows, origins: np.ndarray, targets: np.ndarray
) -> None:
    """Work out the travel from some places to others."""
    graph, gates, memory = by_reference(graph), by_reference(gates), by_reference(memory)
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
    """Write the pieces of a path that costs less than a limit, last first, and return their number, if any."""
    graph, gates, memory = by_reference(graph), by_reference(gates), by_reference(memory)
    _spread(graph, gates, memory, origin, limit, -1)
    _, entry_index, exit_index = _arrival(graph, gates, memory, origin, target)
    if entry_index < 0:
        return 0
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
