"""Where the places of a problem lie on the directed segments."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..jit.by_reference import counts_from_the_front
from .streets import StreetNetwork

GATE = np.dtype([("place", "i8"), ("segment", "i8"), ("offset_m", "f8")])
AT_NODE_M = 0.01

Position = tuple[int, float]
"""A segment and an offset along it."""


class Spot(NamedTuple):
    """The positions by which one place can be entered, and left."""

    entries: Sequence[Position]
    exits: Sequence[Position]


@counts_from_the_front
class Gates(NamedTuple):
    """All places' entries and exits as arrays, in order of place."""

    entries: np.ndarray
    first_entry: np.ndarray
    exits: np.ndarray
    first_exit: np.ndarray


def facility_spot(network: StreetNetwork, is_open: np.ndarray, street: int, along_m: float) -> Spot:
    """Return the spot of a depot or site. A vehicle may turn there, so it leaves in any direction."""
    forward = 2 * street
    left_m = float(network.length_m[forward]) - along_m
    if min(along_m, left_m) > AT_NODE_M:
        both_ways = [
            (segment, at_m) for segment, at_m in ((forward, along_m), (forward + 1, left_m)) if is_open[segment]
        ]
        return Spot(both_ways, both_ways)
    node = network.tail[forward] if along_m < left_m else network.head[forward]
    arriving, leaving = (np.flatnonzero(is_open & (ends == node)).tolist() for ends in (network.head, network.tail))
    # Entries at the start of the leaving segments serve a vehicle that is already there.
    exits = [(segment, 0.0) for segment in leaving]
    return Spot([(segment, float(network.length_m[segment])) for segment in arriving] + exits, exits)


def compile_gates(spots: Sequence[Spot]) -> Gates:
    entries, exits = (
        np.array([(place, *position) for place, spot in enumerate(spots) for position in spot[side]], dtype=GATE)
        for side in (0, 1)
    )
    bounds = np.arange(len(spots) + 1)
    return Gates(entries, np.searchsorted(entries["place"], bounds), exits, np.searchsorted(exits["place"], bounds))
