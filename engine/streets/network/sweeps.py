"""Travel tables from a hierarchy (Delling, Goldberg and Werneck, 2011).

One sweep climbs from the origins, and another goes down through all nodes that lie above any target. Several origins
are swept at once, each in a lane, which the processor does side by side.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...base.jit.decorators import Struct, inlined, kernel
from .access_points import Gates
from .contraction import Hierarchy, Steps
from .dijkstra import TOUCHING_M, Rows
from .turn_graph import TOLL, TurnGraph

LANES = 8
ENTRY = np.dtype(
    [("node", "i8"), ("segment", "i8"), ("offset_m", "f8"), ("cost_per_m", "f8"), ("duration_s_per_m", "f8")]
)


class Descent(NamedTuple):
    """The part of a hierarchy that leads down to some targets."""

    nodes: np.ndarray
    """From the highest on."""
    down: Steps
    first_entry: np.ndarray
    entries: np.ndarray
    """By target."""


class SweepMemory(NamedTuple):
    is_reached: np.ndarray
    labels: np.ndarray
    """[node, measure, lane], in one row."""


def descent_to(hierarchy: Hierarchy, graph: TurnGraph, gates: Gates, targets: np.ndarray) -> Descent:
    first_entry, rows = _gathered(gates.first_entry, targets)
    given = gates.entries[rows]
    is_above = np.zeros(len(hierarchy.ranks), dtype=bool)
    is_above[hierarchy.ranks[given["segment"]]] = True
    _mark_above(hierarchy.down, is_above)
    ranks = np.flatnonzero(is_above)[::-1]
    first, rows = _gathered(hierarchy.down.first, ranks)
    steps = hierarchy.down.steps[rows]
    entries = np.zeros(len(given), ENTRY)
    entries["node"] = hierarchy.ranks[given["segment"]]
    for name in ("segment", "offset_m"):
        entries[name] = given[name]
    for name in ("cost_per_m", "duration_s_per_m"):
        entries[name] = graph.segments[name][given["segment"]]
    return Descent(ranks.copy(), Steps(first, steps), first_entry, entries)


def new_sweep_memory(hierarchy: Hierarchy) -> SweepMemory:
    return SweepMemory(np.zeros(len(hierarchy.ranks), dtype=bool), np.empty(len(hierarchy.ranks) * 3 * LANES))


def _gathered(first: np.ndarray, owners: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Return where the lists of some owners begin when they are put together, and the rows that they have now."""
    counts = first[owners + 1] - first[owners]
    starts = np.r_[0, np.cumsum(counts)]
    return starts, np.repeat(first[owners] - starts[:-1], counts) + np.arange(starts[-1])


@kernel
def _mark_above(down: Steps, is_above: np.ndarray) -> None:
    for node in range(len(is_above)):
        for index in range(down.first[node], down.first[node + 1] if is_above[node] else 0):
            is_above[down.steps[index].node] = True


@inlined
def _relax(labels: np.ndarray, start: int, end: int, step: Struct) -> None:
    """Offer a step in every lane. Few improve any, and finding that out takes no branch for each."""
    lanes = np.uint64(LANES)
    there = np.uint64(3 * LANES * start)
    here = np.uint64(3 * LANES * end)
    cost = step.cost
    improves = False
    for lane in range(lanes):
        improves |= labels[there + lane] + cost < labels[here + lane]
    if not improves:
        return
    for lane in range(lanes):
        mine = here + lane
        other = there + lane
        if labels[other] + cost < labels[mine]:
            labels[mine] = labels[other] + cost
            labels[mine + lanes] = labels[other + lanes] + step.duration_s
            labels[mine + lanes + lanes] = labels[other + lanes + lanes] + step.distance_m


@inlined
def _reach(memory: SweepMemory, node: int) -> None:
    """Empty the labels of a node when the origins first come to it."""
    if not memory.is_reached[node]:
        memory.is_reached[node] = True
        for lane in range(LANES):
            memory.labels[3 * LANES * node + lane] = np.inf


@inlined
def _set_out(graph: TurnGraph, gates: Gates, ranks: np.ndarray, memory: SweepMemory, origin: int, lane: int) -> None:
    for index in range(gates.first_exit[origin], gates.first_exit[origin + 1]):
        gate = gates.exits[index]
        here = graph.segments[gate.segment]
        rest_m = here.length_m - gate.offset_m
        for turn in graph.turns[graph.first_turn[gate.segment] : graph.first_turn[gate.segment + 1]]:
            _reach(memory, ranks[turn.onto])
            at = 3 * LANES * ranks[turn.onto] + lane
            if rest_m * here.cost_per_m + turn.cost < memory.labels[at]:
                memory.labels[at] = rest_m * here.cost_per_m + turn.cost
                memory.labels[at + LANES] = rest_m * here.duration_s_per_m + turn.duration_s
                memory.labels[at + 2 * LANES] = rest_m


@inlined
def _sweep(up: Steps, descent: Descent, memory: SweepMemory) -> None:
    for node in range(len(memory.is_reached)):
        if memory.is_reached[node]:
            for index in range(up.first[node], up.first[node + 1]):
                step = up.steps[np.uint64(index)]
                _reach(memory, step.node)
                _relax(memory.labels, node, step.node, step)
    for at, node in enumerate(descent.nodes):
        _reach(memory, node)
        for index in range(descent.down.first[at], descent.down.first[at + 1]):
            step = descent.down.steps[np.uint64(index)]
            _relax(memory.labels, step.node, node, step)


@inlined
def _write_cell(
    gates: Gates, descent: Descent, labels: np.ndarray, rows: Rows, origin: int, row: int, column: int
) -> None:
    """Take the cheapest entry of a target, which may lie straight ahead on the origin's own segment."""
    least = duration_s = distance_m = np.inf
    for index in range(descent.first_entry[column], descent.first_entry[column + 1]):
        entry = descent.entries[index]
        at = 3 * LANES * entry.node + row % LANES
        if labels[at] + entry.offset_m * entry.cost_per_m < least:
            least = labels[at] + entry.offset_m * entry.cost_per_m
            duration_s = labels[at + LANES] + entry.offset_m * entry.duration_s_per_m
            distance_m = labels[at + 2 * LANES] + entry.offset_m
        for exit_index in range(gates.first_exit[origin], gates.first_exit[origin + 1]):
            ahead_m = entry.offset_m - gates.exits[exit_index].offset_m
            is_ahead = gates.exits[exit_index].segment == entry.segment and ahead_m > -TOUCHING_M
            if is_ahead and max(ahead_m, 0.0) * entry.cost_per_m <= least:
                distance_m = max(ahead_m, 0.0)
                least = distance_m * entry.cost_per_m
                duration_s = distance_m * entry.duration_s_per_m
    if least < np.inf:
        rows.cost[row, column] = least if least < TOLL else least % TOLL
        rows.duration_s[row, column] = duration_s
        rows.distance_m[row, column] = distance_m


@kernel
def sweep_rows(
    graph: TurnGraph,
    gates: Gates,
    hierarchy: Hierarchy,
    descent: Descent,
    memory: SweepMemory,
    rows: Rows,
    origins: np.ndarray,
) -> None:
    """Do what `fill_rows` does, for the targets of a descent."""
    for first in range(0, len(origins), LANES):
        end = min(first + LANES, len(origins))
        for node in range(len(memory.is_reached)):
            memory.is_reached[node] = False
        for row in range(first, end):
            _set_out(graph, gates, hierarchy.ranks, memory, origins[row], row - first)
        _sweep(hierarchy.up, descent, memory)
        for column in range(len(descent.first_entry) - 1):
            for row in range(first, end):
                _write_cell(gates, descent, memory.labels, rows, origins[row], row, column)
