"""Contract a turn graph into a hierarchy (Geisberger, Sanders, Schultes and Delling, 2008).

The nodes are taken out one by one, the least important first. Where the best path between two of a node's neighbours
led through it, a short cut takes its place. Every best path then climbs in rank, and falls again.

A search for a way round the node tells whether a short cut is needed. Among the last nodes, the core, those searches
are slow, since each has dozens of arcs. There a table of all least costs answers instead.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...base.jit.decorators import inlined, inner, kernel, make_ready
from ...base.progress import Progress
from .core_costs import least_costs
from .heap import ENTRY, pop, push
from .turn_graph import TurnGraph

NONE = -1
MOST_SETTLED, MOST_SETTLED_TO_RANK = 250, 12
"""By a search for a way round a node. One that gives up only costs a needless short cut."""
CORE_SHARE, MOST_CORE_NODES = 0.1, 3000
"""Its table then takes 72 MB."""
ROUNDING = 1 + 1e-10
NODES_AT_ONCE = 50
REPACKING_SHARE = 0.75
"""The arcs are laid out anew each time that the nodes have shrunk to this share."""
MEASURES = [("cost", "f8"), ("duration_s", "f8"), ("distance_m", "f8")]
ARC = np.dtype([*MEASURES, ("tail", "i4"), ("head", "i4"), ("next_out", "i4"), ("next_in", "i4"), ("turns", "i8")])
"""From the start of one node to the start of another. The arcs of a node are linked lists."""
NODE = np.dtype(
    [
        ("found", "f8"),
        ("by_avoided", "f8"),
        ("search", "i8"),
        ("first_out", "i4"),
        ("first_in", "i4"),
        ("rank", "i4"),
        ("level", "i4"),
        ("core_row", "i8"),
    ]
)
TALLY = np.dtype([("arcs", "i8"), ("ranked", "i8"), ("search", "i8")])
STEP = np.dtype([*MEASURES, ("node", "i8")])


class Steps(NamedTuple):
    """Some arcs of each node, with the node at their other end."""

    first: np.ndarray
    steps: np.ndarray


class Hierarchy(NamedTuple):
    """Its nodes are numbered by rank."""

    ranks: np.ndarray
    """By node of the turn graph."""
    up: Steps
    """From each node to higher ones."""
    down: Steps
    """To each node from higher ones."""


class _Work(NamedTuple):
    arcs: np.ndarray
    nodes: np.ndarray
    waiting: np.ndarray
    """The heap of the nodes, by their importance."""
    heap: np.ndarray
    tally: np.ndarray
    core: np.ndarray
    """The least costs, by `core_row`. It is empty until the core is reached."""


def contracted(graph: TurnGraph, progress: Progress) -> Hierarchy:
    count = len(graph.segments)
    tails = np.repeat(np.arange(count), np.diff(graph.first_turn))
    driven = graph.segments[tails]
    given = np.zeros(len(tails), ARC)
    given["tail"], given["head"] = tails, graph.turns["onto"]
    given["cost"] = driven["length_m"] * driven["cost_per_m"] + graph.turns["cost"]
    given["duration_s"] = driven["length_m"] * driven["duration_s_per_m"] + graph.turns["duration_s"]
    given["distance_m"] = driven["length_m"]
    given["turns"] = 1
    nodes = np.zeros(count, NODE)
    nodes["rank"] = NONE
    heaps = np.zeros(count + 1, ENTRY), np.zeros(len(given) + 2, ENTRY)
    work = _Work(given, nodes, *heaps, np.zeros(1, TALLY), np.zeros((0, 0)))
    core_size = min(CORE_SHARE * count, MOST_CORE_NODES)
    make_ready(progress, _link_all, work, given)
    make_ready(progress, _contract_some, work)
    finished = []
    while (ranked := work.tally["ranked"][0]) < count:
        if count - ranked <= core_size and not len(work.core):
            work, given = _with_core(work, given, progress.part(ranked / count, ranked / count))
        work = _packed(work, given)
        left = max(REPACKING_SHARE * (count - ranked), 0 if len(work.core) else core_size)
        while count - work.tally["ranked"][0] > left and _contract_some(work):
            progress.reach(work.tally["ranked"][0] / count)
        arcs = work.arcs[: work.tally["arcs"][0]]
        is_finished = np.maximum(nodes["rank"][arcs["tail"]], nodes["rank"][arcs["head"]]) != NONE
        finished.append(arcs[is_finished])
        given = arcs[~is_finished]
    arcs = np.concatenate(finished)
    tails, heads = nodes["rank"][arcs["tail"]], nodes["rank"][arcs["head"]]
    is_up = tails < heads
    up = _steps(arcs[is_up], tails[is_up], heads[is_up], count)
    return Hierarchy(nodes["rank"].astype(np.int64), up, _steps(arcs[~is_up], heads[~is_up], tails[~is_up], count))


def _with_core(work: _Work, arcs: np.ndarray, progress: Progress) -> tuple[_Work, np.ndarray]:
    """Work out the table of the nodes that are left. Also return those of their arcs that lie on a best path."""
    is_left = work.nodes["rank"] == NONE
    work.nodes["core_row"] = is_left.cumsum() - 1
    tails, heads = work.nodes["core_row"][arcs["tail"]], work.nodes["core_row"][arcs["head"]]
    core = least_costs(int(is_left.sum()), tails, heads, arcs["cost"], progress)
    return work._replace(core=core), arcs[arcs["cost"] <= ROUNDING * core[tails, heads]]


def _packed(work: _Work, arcs: np.ndarray) -> _Work:
    """Lay the arcs that are still in use out anew, each node's together. The searches wait mostly for memory."""
    work.nodes["first_out"] = work.nodes["first_in"] = NONE
    work.tally["arcs"] = 0
    work = work._replace(
        arcs=np.zeros(
            2 * len(arcs) + np.bincount(arcs["head"], minlength=1).max() * np.bincount(arcs["tail"], minlength=1).max(),
            ARC,
        )
    )
    _link_all(work, arcs[np.argsort(arcs["tail"], kind="stable")])
    return work


def _steps(arcs: np.ndarray, owners: np.ndarray, others: np.ndarray, count: int) -> Steps:
    steps = np.zeros(len(arcs), STEP)
    for name, _ in MEASURES:
        steps[name] = arcs[name]
    steps["node"] = others
    order = np.lexsort((others, owners))
    return Steps(np.searchsorted(owners[order], np.arange(count + 1)), steps[order])


@inner
def _link(work: _Work, tail: int, head: int, cost: float, duration_s: float, distance_m: float, turns: int) -> None:
    """Add an arc, or improve the one that is there."""
    index = np.int64(work.nodes[tail].first_out)
    while index != NONE and work.arcs[index].head != head:
        index = np.int64(work.arcs[index].next_out)
    if index == NONE:
        index = work.tally[0].arcs
        work.tally[0].arcs += 1
        arc = work.arcs[index]
        arc.tail = tail
        arc.head = head
        arc.cost = np.inf
        arc.next_out = work.nodes[tail].first_out
        arc.next_in = work.nodes[head].first_in
        work.nodes[tail].first_out = work.nodes[head].first_in = index
    arc = work.arcs[index]
    if cost < arc.cost:
        arc.cost = cost
        arc.duration_s = duration_s
        arc.distance_m = distance_m
        arc.turns = turns


@inner
def _search_round(work: _Work, start: int, avoided: int, to_avoided: float, most_settled: int) -> None:
    """Note in the nodes what they cost from one without passing another, until that other is not needed."""
    work.tally[0].search += 1
    search = work.tally[0].search
    limit = 0.0
    wanted = 0
    index = work.nodes[avoided].first_out
    while index != NONE:
        arc = work.arcs[index]
        if arc.head != start:
            work.nodes[arc.head].search = search
            work.nodes[arc.head].found = np.inf
            work.nodes[arc.head].by_avoided = to_avoided + arc.cost
            limit = max(limit, to_avoided + arc.cost)
            wanted += 1
        index = arc.next_out
    for node in (start, avoided):
        work.nodes[node].search = search
        work.nodes[node].found = 0.0
    work.heap[0].node = 0
    push(work.heap, 0.0, start)
    while work.heap[0].node and most_settled and wanted:
        cost, node = pop(work.heap)
        if cost > work.nodes[node].found:
            continue
        most_settled -= 1
        index = work.nodes[node].first_out
        while index != NONE and work.heap[0].node + 1 < len(work.heap):
            arc = work.arcs[np.uint64(index)]
            head = work.nodes[np.uint64(arc.head)]
            further = cost + arc.cost
            if further <= limit and (head.search != search or further < head.found):
                if head.search != search:
                    head.by_avoided = -1.0
                wanted -= further <= head.by_avoided < head.found
                head.search = search
                head.found = further
                push(work.heap, further, np.int64(arc.head))
            index = arc.next_out


@inner
def _bridge(work: _Work, node: int, adds_them: bool) -> float:
    """Find the short cuts that a node needs. Return its importance: their number and length against its own arcs'."""
    added = added_turns = 0
    removed = removed_turns = 1
    index = work.nodes[node].first_out
    while index != NONE:
        removed += 1
        removed_turns += work.arcs[index].turns
        index = work.arcs[index].next_out
    coming = work.nodes[node].first_in
    while coming != NONE:
        first = work.arcs[coming]
        removed += 1
        removed_turns += first.turns
        tail = np.int64(first.tail)
        if not len(work.core):
            _search_round(work, tail, node, first.cost, MOST_SETTLED if adds_them else MOST_SETTLED_TO_RANK)
        index = work.nodes[node].first_out
        while index != NONE:
            second = work.arcs[index]
            head = work.nodes[second.head]
            cost = first.cost + second.cost
            if len(work.core):
                is_needed = (
                    cost <= ROUNDING * work.core[work.nodes[tail].core_row, head.core_row] and second.head != tail
                )
            else:
                is_needed = head.found > cost
            if is_needed:
                added += 1
                added_turns += first.turns + second.turns
                if adds_them:
                    duration_s = first.duration_s + second.duration_s
                    distance_m = first.distance_m + second.distance_m
                    _link(work, tail, np.int64(second.head), cost, duration_s, distance_m, first.turns + second.turns)
            index = second.next_out
        coming = first.next_in
    return work.nodes[node].level + added / removed + added_turns / removed_turns


@inlined
def _take_out(work: _Work, node: int) -> None:
    """Drop a node's arcs from the lists of its neighbours."""
    level = work.nodes[node].level + 1
    index = work.nodes[node].first_out
    while index != NONE:
        head = work.nodes[work.arcs[index].head]
        head.level = max(head.level, level)
        if head.first_in == index:
            head.first_in = work.arcs[index].next_in
        else:
            before = head.first_in
            while work.arcs[before].next_in != index:
                before = work.arcs[before].next_in
            work.arcs[before].next_in = work.arcs[index].next_in
        index = work.arcs[index].next_out
    index = work.nodes[node].first_in
    while index != NONE:
        tail = work.nodes[work.arcs[index].tail]
        tail.level = max(tail.level, level)
        if tail.first_out == index:
            tail.first_out = work.arcs[index].next_out
        else:
            before = tail.first_out
            while work.arcs[before].next_out != index:
                before = work.arcs[before].next_out
            work.arcs[before].next_out = work.arcs[index].next_out
        index = work.arcs[index].next_in


@inlined
def _most_short_cuts(work: _Work, node: int) -> int:
    leaving = coming = 0
    index = work.nodes[node].first_out
    while index != NONE:
        leaving += 1
        index = work.arcs[index].next_out
    index = work.nodes[node].first_in
    while index != NONE:
        coming += 1
        index = work.arcs[index].next_in
    return leaving * coming


@kernel
def _link_all(work: _Work, given: np.ndarray) -> None:
    """The first time, all nodes also begin to wait, as the least important."""
    for arc in given:
        if arc.tail != arc.head:
            _link(work, np.int64(arc.tail), np.int64(arc.head), arc.cost, arc.duration_s, arc.distance_m, arc.turns)
    for node in range(0 if work.tally[0].search or work.tally[0].ranked else len(work.nodes)):
        push(work.waiting, 0.0, node)


@kernel
def _contract_some(work: _Work) -> bool:
    """Return False if the arcs need more room. A node whose importance has risen waits again."""
    tally = work.tally[0]
    for _ in range(NODES_AT_ONCE):
        if not work.waiting[0].node:
            break
        if tally.arcs + _most_short_cuts(work, work.waiting[1].node) > len(work.arcs):
            return False
        key, node = pop(work.waiting)
        importance = _bridge(work, node, node < 0)
        if importance > key and work.waiting[0].node and importance > work.waiting[1].key:
            push(work.waiting, importance, node)
            continue
        _bridge(work, node, node >= 0)
        _take_out(work, node)
        work.nodes[node].rank = tally.ranked
        tally.ranked += 1
    return True
