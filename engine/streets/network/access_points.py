"""Where the places of a problem lie on the directed segments."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ...base.jit.by_reference import counts_from_the_front
from .streets import StreetNetwork
from .turn_graph import TurnGraph

GATE = np.dtype([("place", "i8"), ("segment", "i8"), ("offset_m", "f8")])
AT_NODE_M = 0.01

Position = tuple[int, float]
"""A segment and an offset along it."""


class Spot(NamedTuple):
    """The positions by which one place can be entered, and left."""

    entries: Sequence[Position]
    exits: Sequence[Position]
    mouths: Sequence[int] = ()
    """Segments for access only that begin there. The place lies outside them, so they are no short cuts from it."""


@counts_from_the_front
class Gates(NamedTuple):
    """All places' entries and exits as arrays, in order of place."""

    entries: np.ndarray
    first_entry: np.ndarray
    exits: np.ndarray
    first_exit: np.ndarray


def facility_spot(
    network: StreetNetwork, is_open: np.ndarray, is_access_only: np.ndarray, street: int, along_m: float
) -> Spot:
    """Return the spot of a depot or site. A vehicle may turn there, so it leaves in any direction."""
    forward = 2 * street
    left_m = float(network.length_m[forward]) - along_m
    if min(along_m, left_m) > AT_NODE_M:
        both_ways = [
            (segment, at_m) for segment, at_m in ((forward, along_m), (forward + 1, left_m)) if is_open[segment]
        ]
        return Spot(both_ways, both_ways)
    node = network.tail[forward] if along_m < left_m else network.head[forward]
    is_public = ~is_access_only if (is_open & ~is_access_only)[network.tail == node].any() else np.ones_like(is_open)
    arriving, leaving, mouths = (
        np.flatnonzero(is_open & (ends == node) & is_wanted).tolist()
        for ends, is_wanted in ((network.head, is_public), (network.tail, is_public), (network.tail, ~is_public))
    )
    # Entries at the start of the leaving segments serve a vehicle that is already there.
    exits = [(segment, 0.0) for segment in leaving]
    return Spot([(segment, float(network.length_m[segment])) for segment in arriving] + exits, exits, mouths)


def compile_gates(spots: Sequence[Spot], graph: TurnGraph) -> Gates:
    """Return the gates in a turn graph. A place is entered by each node that stands for its segment."""
    stands_for = graph.segments["stands_for"]
    further = dict[int, list[int]]()
    for node in np.flatnonzero(stands_for != np.arange(len(stands_for))).tolist():
        further.setdefault(int(stands_for[node]), []).append(node)
    entries = np.array(
        [
            (place, node, offset_m)
            for place, spot in enumerate(spots)
            for segment, offset_m in spot.entries
            for node in (segment, *further.get(segment, ()))
        ],
        dtype=GATE,
    )
    exits = np.array(
        [
            (place, *position)
            for place, spot in enumerate(spots)
            for position in (*spot.exits, *((graph.arrivals[segment], 0.0) for segment in spot.mouths))
        ],
        dtype=GATE,
    )
    bounds = np.arange(len(spots) + 1)
    return Gates(entries, np.searchsorted(entries["place"], bounds), exits, np.searchsorted(exits["place"], bounds))
