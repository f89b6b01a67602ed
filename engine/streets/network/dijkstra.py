"""Compiled shortest paths on the nodes of a turn graph, each of which drives like a segment.

Dijkstra's method, with bands of cost in place of a heap (Meyer and Sanders, 2003). All waiting segments of the cheapest
band are driven on at once, and the few whose label then improves wait again. On streets that is quicker than sorting.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...base.jit.by_reference import by_reference, counts_from_the_front
from ...base.jit.decorators import Struct, inlined, inner, kernel
from .access_points import Gates
from .turn_graph import TOLL, TurnGraph

LABEL = np.dtype(
    [
        ("cost", "f8"),  # to the start of the segment
        ("duration_s", "f8"),
        ("distance_m", "f8"),
        ("previous", "i8"),  # the segment before; or -1 - exit, where the path began at that exit
        ("is_waiting", "?"),  # it has yet to be driven on with this label
        ("is_wanted", "?"),  # a target lies on it
        ("met_by", "i4"),  # the last search that came to it while it was wanted
    ],
    align=True,
)
TALLY = np.dtype([("labelled", "i8"), ("waiting", "i8"), ("search", "i4"), ("band", "f8")])
BAND_SEGMENTS = 1.0
"""The width of a band, in segments of average cost."""
PIECE = np.dtype([("segment", "i8"), ("start_m", "f8"), ("end_m", "f8"), ("turn", "i8")])
"""A part of a path. `turn` is the kind of turn that leads onto it."""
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
    """One record: the lengths of two lists, the number of the search, and the width of a band."""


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
    here = graph.segments[segment]
    label = memory.labels[segment]
    tally = memory.tally[0]
    distance_m = here.length_m - offset_m
    cost = distance_m * here.cost_per_m
    duration_s = distance_m * here.duration_s_per_m
    if previous >= 0:
        cost = cost + label.cost
        duration_s = duration_s + label.duration_s
        distance_m = distance_m + label.distance_m
    for index in range(graph.first_turn[segment], graph.first_turn[segment + 1]):
        turn = graph.turns[index]
        onto = memory.labels[turn.onto]
        # A label follows its predecessor's even where the gain is lost in rounding, so that it tells of one path.
        if (cost + turn.cost < onto.cost) | (onto.previous == previous):
            is_new = onto.cost == np.inf
            memory.labelled[tally.labelled] = memory.waiting[tally.waiting] = turn.onto
            tally.labelled += is_new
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
def _spread(graph: TurnGraph, gates: Gates, memory: Memory, origin: int, wanted: int) -> None:
    """Label the segments from a place outwards, until so many wanted ones are settled."""
    tally = memory.tally[0]
    limit = np.inf
    for segment in memory.labelled[: tally.labelled]:
        memory.labels[segment].cost = np.inf
    tally.labelled = 0
    tally.waiting = 0
    tally.search += 1
    for index in range(gates.first_exit[origin], gates.first_exit[origin + 1]):
        _drive_on(graph, memory, gates.exits[index].segment, gates.exits[index].offset_m, -1 - index)
    while wanted > 0 or limit < np.inf:
        least = np.inf
        for index in range(tally.waiting):
            least = min(least, memory.labels[memory.waiting[index]].cost)
        if tally.waiting == 0 or least > limit:
            return
        for index in range(_take_band(memory, least + tally.band)):
            segment = memory.band[index]
            memory.labels[segment].is_waiting = False
            target = memory.labels[graph.segments[segment].stands_for]
            wanted -= target.is_wanted & (target.met_by != tally.search)
            target.met_by = tally.search
            _drive_on(graph, memory, segment, 0.0, segment)
        if wanted == 0:
            limit = min(limit, least + tally.band)


@inlined
def _arrival(graph: TurnGraph, gates: Gates, memory: Memory, origin: int, target: int) -> tuple[float, int, int]:
    """Return the least cost to a place, its entry, and the exit if that lies straight behind on the same segment."""
    least = np.inf
    best_entry = -1
    best_exit = -1
    for index in range(gates.first_entry[target], gates.first_entry[target + 1]):
        entry = gates.entries[index]
        rate = graph.segments[entry.segment].cost_per_m
        if memory.labels[entry.segment].cost + entry.offset_m * rate < least:
            least = memory.labels[entry.segment].cost + entry.offset_m * rate
            best_entry = index
            best_exit = -1
        for exit_index in range(gates.first_exit[origin], gates.first_exit[origin + 1]):
            gate = gates.exits[exit_index]
            ahead_m = entry.offset_m - gate.offset_m
            if gate.segment == entry.segment and ahead_m > -TOUCHING_M and max(ahead_m, 0.0) * rate <= least:
                least = max(ahead_m, 0.0) * rate
                best_entry = index
                best_exit = exit_index
    return least, best_entry, best_exit


@inner
def _want(graph: TurnGraph, gates: Gates, memory: Memory, targets: np.ndarray, is_wanted: bool) -> int:
    """Mark or unmark the segments by which places are entered, and return how many that changed."""
    count = 0
    for target in targets:
        for entry in gates.entries[gates.first_entry[target] : gates.first_entry[target + 1]]:
            label = memory.labels[graph.segments[entry.segment].stands_for]
            count += label.is_wanted != is_wanted
            label.is_wanted = is_wanted
    return count


@kernel
def fill_rows(
    graph: TurnGraph, gates: Gates, memory: Memory, rows: Rows, origins: np.ndarray, targets: np.ndarray
) -> None:
    """Work out the travel from some places to others."""
    graph = by_reference(graph)
    gates = by_reference(gates)
    memory = by_reference(memory)
    wanted = _want(graph, gates, memory, targets, True)
    for row, origin in enumerate(origins):
        _spread(graph, gates, memory, origin, wanted)
        for column, target in enumerate(targets):
            cost, entry_index, exit_index = _arrival(graph, gates, memory, origin, target)
            if entry_index < 0:
                continue
            entry = gates.entries[entry_index]
            label = memory.labels[entry.segment]
            duration_s = label.duration_s
            distance_m = label.distance_m
            last_m = entry.offset_m
            if exit_index >= 0:
                duration_s = 0.0
                distance_m = 0.0
                last_m = max(last_m - gates.exits[exit_index].offset_m, 0.0)
            rows.cost[row, column] = cost if cost < TOLL else cost % TOLL
            rows.duration_s[row, column] = duration_s + last_m * graph.segments[entry.segment].duration_s_per_m
            rows.distance_m[row, column] = distance_m + last_m
    _want(graph, gates, memory, targets, False)


@inlined
def _write(piece: Struct, segment: int, start_m: float, end_m: float, turn: int) -> None:
    piece.segment = segment
    piece.start_m = start_m
    piece.end_m = end_m
    piece.turn = turn


@inlined
def _turn_kind(graph: TurnGraph, off: int, onto: int) -> int:
    index = graph.first_turn[off]
    while graph.turns[index].onto != onto:
        index += 1
    return graph.turns[index].kind


@kernel
def trace(graph: TurnGraph, gates: Gates, memory: Memory, origin: int, targets: np.ndarray, pieces: np.ndarray) -> int:
    """Write the pieces of the path to one target, last first, and return their number, if there is a path."""
    graph = by_reference(graph)
    gates = by_reference(gates)
    memory = by_reference(memory)
    _spread(graph, gates, memory, origin, _want(graph, gates, memory, targets, True))
    _want(graph, gates, memory, targets, False)
    _, entry_index, exit_index = _arrival(graph, gates, memory, origin, targets[0])
    if entry_index < 0:
        return 0
    count = 0
    node = gates.entries[entry_index].segment
    end_m = gates.entries[entry_index].offset_m
    while exit_index < 0:
        previous = memory.labels[node].previous
        if previous < 0:
            exit_index = -1 - previous
            previous = gates.exits[exit_index].segment
        _write(pieces[count], graph.segments[node].segment, 0.0, end_m, _turn_kind(graph, previous, node))
        count = count + 1
        node = previous
        end_m = graph.segments[previous].length_m
    _write(pieces[count], graph.segments[node].segment, min(gates.exits[exit_index].offset_m, end_m), end_m, 0)
    return count + 1
