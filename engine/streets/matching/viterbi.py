"""The compiled part of the hidden Markov matcher of Newson and Krumm (2009).

Each fix has *candidates*: the nearest spots of the streets around it, in both directions, and last of all "off the
map". Costs are negative log likelihoods. As in the paper, a step costs |way - straight line| / beta. Where the way is
the longer of the two, that is linear in its length. So one shortest-path search from all candidates of a fix, each
starting at its cost so far, finds the best predecessor of every candidate of the next. The paper needs one for each.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...base.jit.by_reference import by_reference
from ...base.jit.decorators import inlined, inner, kernel

OFF_MAP = NONE = -1
BY_STREETS, AHEAD, TURNED, BROKEN = range(4)
"""How a candidate is reached: over further segments, on its predecessor's own, on that one's twin, or by no street."""
LEAVING, BREAK = 7.0, 22.0
"""The costs of leaving the map or coming back, and of a step for which it has no street."""
TURN_ROUND_M = 70.0
"""Turning or reversing in mid-street is as unlikely as a detour of this length."""

FIX = np.dtype([("straight_m", "f8"), ("beta_m", "f8"), ("first", "i8"), ("end", "i8"), ("chosen", "i8")])
"""The first two are of the step that leads to it. Its candidates are those from `first` up to `end`."""
CANDIDATE = np.dtype(
    [("segment", "i8"), ("offset_m", "f8"), ("misfit", "f8"), ("cost", "f8"), ("previous", "i8"), ("link", "i8")]
)
LABEL = np.dtype([("price_m", "f8"), ("way_m", "f8"), ("origin", "i8"), ("before", "i8"), ("search", "i8")])
"""Of a segment's start. `before` is the segment that leads to it, or NONE where that is the origin's or its twin."""
WAITING = np.dtype([("price_m", "f8"), ("segment", "i8")])
PIECE = np.dtype([("fix", "i8"), ("segment", "i8"), ("start_m", "f8"), ("end_m", "f8")])
TALLY = np.dtype([("search", "i8"), ("waiting", "i8"), ("pieces", "i8"), ("drawn_m", "f8")])


class Streets(NamedTuple):
    """A turn graph whose prices are in metres."""

    length_m: np.ndarray
    price_per_m: np.ndarray
    first_turn: np.ndarray
    onto: np.ndarray
    turn_price_m: np.ndarray


class Trellis(NamedTuple):
    """One track, and the memory in which it is matched."""

    fixes: np.ndarray
    candidates: np.ndarray
    labels: np.ndarray
    heap: np.ndarray
    pieces: np.ndarray
    tally: np.ndarray


@inlined
def _push(trellis: Trellis, price_m: float, segment: int) -> None:
    heap = trellis.heap
    at = trellis.tally[0].waiting
    trellis.tally[0].waiting += 1
    while at > 0 and heap[(at - 1) // 2].price_m > price_m:
        heap[at] = heap[(at - 1) // 2]
        at = (at - 1) // 2
    heap[at].price_m = price_m
    heap[at].segment = segment


@inlined
def _drop_first(trellis: Trellis) -> None:
    heap = trellis.heap
    trellis.tally[0].waiting -= 1
    last = trellis.tally[0].waiting
    at = 0
    while 2 * at + 1 < last:
        child = 2 * at + 1
        if child + 1 < last and heap[child + 1].price_m < heap[child].price_m:
            child += 1
        if heap[child].price_m >= heap[last].price_m:
            break
        heap[at] = heap[child]
        at = child
    heap[at] = heap[last]


@inner
def _offer_turns(
    streets: Streets, trellis: Trellis, segment: int, at_end: tuple[float, float], origin: int, before: int
) -> None:
    """`at_end` is the price and the length of the way to the segment's end."""
    search = trellis.tally[0].search
    for turn in range(streets.first_turn[segment], streets.first_turn[segment + 1]):
        label = trellis.labels[streets.onto[turn]]
        price_m = at_end[0] + streets.turn_price_m[turn]
        if label.search != search or price_m < label.price_m:
            label.search = search
            label.price_m = price_m
            label.way_m = at_end[1]
            label.origin = origin
            label.before = before
            _push(trellis, price_m, streets.onto[turn])


@inner
def _spread(streets: Streets, trellis: Trellis, first: int, end: int, beta_m: float, most_m: float) -> None:
    """Label the segments from some candidates outwards, up to a price.

    `before` of a first segment is -1 if the truck drove on, and -2 if it turned round at the candidate.
    """
    trellis.tally[0].search += 1
    trellis.tally[0].waiting = 0
    for origin in range(first, end):
        start = trellis.candidates[origin]
        if start.segment != OFF_MAP and start.cost * beta_m < most_m:
            for turned in range(2):
                segment = start.segment ^ turned
                way_m = start.offset_m if turned else streets.length_m[segment] - start.offset_m
                price_m = start.cost * beta_m + turned * TURN_ROUND_M + way_m * streets.price_per_m[segment]
                _offer_turns(streets, trellis, segment, (price_m, way_m), origin, NONE - turned)
    while trellis.tally[0].waiting and trellis.heap[0].price_m < most_m:
        price_m = trellis.heap[0].price_m
        segment = trellis.heap[0].segment
        _drop_first(trellis)
        label = trellis.labels[segment]
        if price_m == label.price_m:
            length_m = streets.length_m[segment]
            at_end = (price_m + length_m * streets.price_per_m[segment], label.way_m + length_m)
            _offer_turns(streets, trellis, segment, at_end, label.origin, segment)


@inlined
def _offer(trellis: Trellis, target: int, cost: float, previous: int, link: int) -> None:
    candidate = trellis.candidates[target]
    if cost < candidate.cost:
        candidate.cost = cost
        candidate.previous = previous
        candidate.link = link


@inner
def _reach(streets: Streets, trellis: Trellis, fix: int, target: int) -> None:
    """Give a candidate its best predecessor. The segments have their labels from the fix before."""
    step = trellis.fixes[fix]
    here = trellis.candidates[target]
    here.cost = np.inf
    for previous in range(trellis.fixes[fix - 1].first, trellis.fixes[fix - 1].end):
        last = trellis.candidates[previous]
        sides_off = (last.segment == OFF_MAP) + (here.segment == OFF_MAP)
        _offer(trellis, target, last.cost + (BREAK, LEAVING, 0.0)[sides_off], previous, BROKEN)
        if sides_off == 0 and last.segment >> 1 == here.segment >> 1:
            is_turned = last.segment != here.segment
            way_m = here.offset_m - (streets.length_m[here.segment] - last.offset_m if is_turned else last.offset_m)
            # Noise may seem to take a truck some way back.
            extra_m = abs(way_m) * (streets.price_per_m[here.segment] - 1) + is_turned * TURN_ROUND_M
            cost = last.cost + (abs(way_m - step.straight_m) + extra_m) / step.beta_m
            _offer(trellis, target, cost, previous, TURNED if is_turned else AHEAD)
    if here.segment != OFF_MAP and trellis.labels[here.segment].search == trellis.tally[0].search:
        label = trellis.labels[here.segment]
        price_m = label.price_m + here.offset_m * streets.price_per_m[here.segment] - step.straight_m
        shortfall_m = max(step.straight_m - label.way_m - here.offset_m, 0.0)
        _offer(trellis, target, (price_m + 2 * shortfall_m) / step.beta_m, label.origin, BY_STREETS)
    here.cost += here.misfit


@kernel
def advance(streets: Streets, trellis: Trellis, first: int, end: int) -> None:
    """Work out the costs of some fixes' candidates. Those of each fix count from its cheapest."""
    streets = by_reference(streets)
    trellis = by_reference(trellis)
    for fix in range(first, end):
        step = trellis.fixes[fix]
        last = trellis.fixes[fix - 1]
        _spread(streets, trellis, last.first, last.end, step.beta_m, step.straight_m + BREAK * step.beta_m)
        least = np.inf
        for target in range(step.first, step.end):
            _reach(streets, trellis, fix, target)
            least = min(least, trellis.candidates[target].cost)
        for target in range(step.first, step.end):
            trellis.candidates[target].cost -= least


@kernel
def choose(trellis: Trellis, last: int) -> None:
    """Follow the predecessors back from a candidate of the last fix."""
    for fix in range(len(trellis.fixes) - 1, -1, -1):
        trellis.fixes[fix].chosen = last
        last = trellis.candidates[last].previous


@inlined
def _add_piece(trellis: Trellis, fix: int, segment: int, start_m: float, end_m: float) -> None:
    piece = trellis.pieces[trellis.tally[0].pieces]
    trellis.tally[0].pieces += 1
    piece.fix = fix
    piece.segment = segment
    piece.start_m = start_m
    piece.end_m = end_m


@inner
def _trace_streets(streets: Streets, trellis: Trellis, fix: int) -> None:
    """Add the pieces of a step over several segments, the last first."""
    step = trellis.fixes[fix]
    here = trellis.candidates[step.chosen]
    last = trellis.candidates[here.previous]
    _spread(streets, trellis, here.previous, here.previous + 1, step.beta_m, step.straight_m + BREAK * step.beta_m)
    _add_piece(trellis, fix, here.segment, 0.0, here.offset_m)
    segment = trellis.labels[here.segment].before
    while segment >= 0:
        _add_piece(trellis, fix, segment, 0.0, streets.length_m[segment])
        segment = trellis.labels[segment].before
    length_m = streets.length_m[last.segment]
    drawn_m = trellis.tally[0].drawn_m
    _add_piece(
        trellis, fix, last.segment ^ (NONE - segment), drawn_m if segment == NONE else length_m - drawn_m, length_m
    )


@kernel
def trace(streets: Streets, trellis: Trellis, first: int, end: int) -> int:
    """List the chosen way to some fixes, for as long as there is room. Return the fix at which to go on."""
    streets = by_reference(streets)
    trellis = by_reference(trellis)
    tally = trellis.tally[0]
    tally.pieces = 0
    for fix in range(first, end):
        if tally.pieces + len(streets.length_m) + 2 > len(trellis.pieces):
            return fix
        here = trellis.candidates[trellis.fixes[fix].chosen]
        drawn_m = here.offset_m
        if here.link == BY_STREETS:
            _trace_streets(streets, trellis, fix)
        elif here.link != BROKEN:
            start_m = streets.length_m[here.segment] - tally.drawn_m if here.link == TURNED else tally.drawn_m
            drawn_m = max(start_m, here.offset_m)
            _add_piece(trellis, fix, here.segment, start_m, drawn_m)
        tally.drawn_m = drawn_m
    return end


@kernel
def thin_out(xy: np.ndarray, least_m: float, is_kept: np.ndarray) -> None:
    """Keep the first position, and each that lies some way from the last kept one."""
    last = 0
    for row in range(len(xy)):
        is_kept[row] = row == 0 or np.hypot(xy[row, 0] - xy[last, 0], xy[row, 1] - xy[last, 1]) >= least_m
        if is_kept[row]:
            last = row
