"""Working memory for the moves that handle whole orders and trips."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...base.jit.by_reference import counts_from_the_front
from .state import State

POSITION = np.dtype(
    [
        ("place", "i8"),
        ("trip_end", "i8"),  # the last position of the best trip that starts here
        ("cut_cost", "f8"),  # of tipping after this position and of all later tips
        ("straight", "f8"),  # the least cost up to here, with this task as it is given
        ("turned", "f8"),  # the same with this task the other way round
    ]
)
MARK = np.dtype([("step", "i8"), ("amount", "f8")])


@counts_from_the_front
class Scratch(NamedTuple):
    positions: np.ndarray
    marks: np.ndarray
    """By node: see `chains.py`."""
    order: np.ndarray
    other_order: np.ndarray
    spliced: np.ndarray


def new_scratch(state: State) -> Scratch:
    size = len(state.nodes)
    return Scratch(np.zeros(size, POSITION), np.zeros(size, MARK), *(np.zeros(size, np.int64) for _ in range(3)))
