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
from .lanes import LANES, offer
from .turn_graph import TOLL, TurnGraph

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
    has_exit: np.ndarray
    """By segment: whether one of the origins that are being swept lies on it."""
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
    count = len(hierarchy.ranks)
    cells = np.zeros((count + 2) * 3 * LANES)
    # A row of lanes that straddles two lines of the processor's cache takes twice as long.
    aligned = cells[-cells.ctypes.data // cells.itemsize % LANES :]
    return SweepMemory(np.zeros(count, dtype=bool), np.zeros(count, dtype=bool), aligned)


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
        memory.has_exit[gate.segment] = True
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
                offer(memory.labels, node, step.node, step.cost, step.duration_s, step.distance_m)
    for at, node in enumerate(descent.nodes):
        _reach(memory, node)
        for index in range(descent.down.first[at], descent.down.first[at + 1]):
            step = descent.down.steps[np.uint64(index)]
            offer(memory.labels, step.node, node, step.cost, step.duration_s, step.distance_m)


@inlined
def _offer_straight_ahead(gates: Gates, labels: np.ndarray, entry: Struct, origin: int, at: int) -> None:
    """A target may lie on the origin's own segment. `at` is the label of its cost."""
    for index in range(gates.first_exit[origin], gates.first_exit[origin + 1]):
        ahead_m = entry.offset_m - gates.exits[index].offset_m
        is_ahead = gates.exits[index].segment == entry.segment and ahead_m > -TOUCHING_M
        ahead_m = max(ahead_m, 0.0)
        if is_ahead and ahead_m * entry.cost_per_m <= labels[at]:
            labels[at] = ahead_m * entry.cost_per_m
            labels[at + LANES] = ahead_m * entry.duration_s_per_m
            labels[at + 2 * LANES] = ahead_m


@inlined
def _write_column(
    gates: Gates, descent: Descent, memory: SweepMemory, rows: Rows, origins: np.ndarray, first: int, column: int
) -> None:
    """Take the cheapest entry of a target, for the origins from the first on. A further node stands for the target."""
    labels = memory.labels
    target = len(memory.is_reached)
    at = 3 * LANES * target
    lanes = min(LANES, len(origins) - first)
    for lane in range(LANES):
        labels[at + lane] = np.inf
    for index in range(descent.first_entry[column], descent.first_entry[column + 1]):
        entry = descent.entries[index]
        offset_m = entry.offset_m
        offer(labels, entry.node, target, offset_m * entry.cost_per_m, offset_m * entry.duration_s_per_m, offset_m)
        for lane in range(lanes if memory.has_exit[entry.segment] else 0):
            _offer_straight_ahead(gates, labels, entry, origins[first + lane], at + lane)
    for lane in range(lanes):
        least = labels[np.uint64(at + lane)]
        if least < np.inf:
            cell = np.uint64(first + lane), np.uint64(column)
            rows.cost[cell] = least if least < TOLL else least % TOLL
            rows.duration_s[cell] = labels[np.uint64(at + LANES + lane)]
            rows.distance_m[cell] = labels[np.uint64(at + 2 * LANES + lane)]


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
        for segment in range(len(memory.has_exit)):
            memory.has_exit[segment] = False
        for row in range(first, end):
            _set_out(graph, gates, hierarchy.ranks, memory, origins[row], row - first)
        _sweep(hierarchy.up, descent, memory)
        for column in range(len(descent.first_entry) - 1):
            _write_column(gates, descent, memory, rows, origins, first, column)
