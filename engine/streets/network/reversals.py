"""Find the U-turns that are drawn as turns from one street onto another, in one step or in several."""

from __future__ import annotations

import math
from itertools import product

import numpy as np
import pandas as pd
import shapely

from .polylines import Polylines

TURNING_SPACE_M = 25.0
"""About the circle in which a refuse truck turns, from wall to wall."""
LONGEST_LINK_M = TURNING_SPACE_M * math.pi / 2
LONGEST_ON_A_RING_M = 15.0
"""A roundabout is made for turning, unless it is tiny."""
LEAST_REVERSAL = math.radians(145)
_ALIKE = -math.cos(LEAST_REVERSAL)
SAMPLES_M = (0.0, 5.0, 10.0, 15.0, 20.0)
"""How far before and after a run's junctions the headings are compared."""
MOST_ALIKE = 4
"""Bounds the work in a maze of tiny lines: of the runs between the same two segments, so many are followed."""

Run = tuple[int, ...]
"""Segments that are driven one after the other."""
Reversal = Run


def turns_among(tail: np.ndarray, off: np.ndarray, is_open: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Return each open segment that begins where one of some segments ends, and first that one's position."""
    by_tail = np.flatnonzero(is_open)[np.argsort(tail[is_open], kind="stable")]
    first, last = (np.searchsorted(tail[by_tail], tail[off ^ 1], side) for side in ("left", "right"))
    exits = last - first
    rows = np.repeat(np.arange(len(off)), exits)
    return rows, by_tail[np.arange(len(rows)) + np.repeat(first - (exits.cumsum() - exits), exits)]


def find_reversals(tail: np.ndarray, lines: np.ndarray, is_road: np.ndarray, is_ring: np.ndarray) -> list[Reversal]:
    """Return the shortest runs that end heading back the way they came, within a truck's turning space.

    All runs grow together by one segment at a time, while the links between their first and last segments stay short.
    A left turn off one carriageway, 10 m of a cross street, and a left turn onto the other are a run of three. If the
    cross street is drawn as the hooked start of the other carriageway, they are a run of two.
    """
    length_m, (places, headings) = np.repeat(shapely.length(lines), 2), _samples(lines)
    runs = np.flatnonzero(is_road)[:, None]
    links_m = np.zeros(is_road.sum())
    found = set[Run]()
    while len(runs):
        rows, onto = turns_among(tail, runs[:, -1], is_road)
        # Only the first street may come again, the other way: after a loop.
        is_new = (runs[rows, 1:] >> 1 != onto[:, None] >> 1).all(axis=1) & (runs[rows, -1] >> 1 != onto >> 1)
        runs = np.column_stack([runs[rows], onto])[is_new]
        links_m = links_m[rows][is_new]
        onto = onto[is_new]
        way_back = runs[:, 0] ^ 1
        is_reversal = np.zeros(len(runs), dtype=bool)
        longest_m = np.where(is_ring[runs].any(axis=1), LONGEST_ON_A_RING_M, LONGEST_LINK_M)
        for (before, before_m), (after, after_m) in product(enumerate(SAMPLES_M), repeat=2):
            alike = np.flatnonzero((headings[before][way_back] * headings[after][onto].conj()).real >= _ALIKE)
            is_near = np.abs(places[before][way_back[alike]] - places[after][onto[alike]]) <= TURNING_SPACE_M
            is_reversal[alike] |= is_near & (before_m + links_m[alike] + after_m <= longest_m[alike])
        found.update(map(tuple, runs[is_reversal].tolist()))
        links_m = links_m + length_m[onto]
        going_on = np.flatnonzero(~is_reversal & (links_m <= LONGEST_LINK_M))
        going_on = going_on[np.argsort(links_m[going_on], kind="stable")]
        alike = pd.DataFrame(runs[going_on][:, [0, -1]]).groupby([0, 1]).cumcount().to_numpy()
        runs = runs[going_on[alike < MOST_ALIKE]]
        links_m = links_m[going_on[alike < MOST_ALIKE]]
    return sorted(run for run in found if not any(part in found for part in _parts(run)))


def _samples(lines: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Return the positions and headings [sample, segment] near each segment's start, as complex numbers or NaN."""
    polylines = Polylines(lines)
    marks_m = np.array([*SAMPLES_M, SAMPLES_M[-1] + SAMPLES_M[1]])
    marks = np.array([polylines.points_at(marks).ravel() for marks in marks_m])
    has_room = np.repeat(polylines.length_m, 2) >= np.r_[0, marks_m[2:]][:, None]
    return np.where(has_room, marks[:-1], np.nan), np.exp(1j * np.angle(np.diff(marks, axis=0)))


def _parts(run: Run) -> list[Run]:
    return [run[first:last] for first in range(1, len(run) - 1) for last in range(first + 2, len(run) + 1)]
