"""Pieces and bearings of lines."""

from __future__ import annotations

import numpy as np
import shapely

BEARING_M = 10.0


class Polylines:
    """The vertices of many lines, with each vertex's distance along its line."""

    def __init__(self, lines: np.ndarray) -> None:
        self._xy, owner = shapely.get_coordinates(lines, return_index=True)
        self._first = np.searchsorted(owner, np.arange(len(lines) + 1))
        steps = np.r_[0, np.hypot(*np.diff(self._xy, axis=0).T)]
        steps[self._first[:-1]] = 0
        running = steps.cumsum()
        self._along_m = running - running[self._first[:-1]][owner]
        # All lines laid end to end, with a metre between them.
        self._chained_m = running + owner
        self.length_m = self._along_m[self._first[1:] - 1]

    def points_at(self, from_ends_m: float | np.ndarray) -> np.ndarray:
        """Return the points [line, end] so far from each line's start and from its end, as complex numbers."""
        reach_m = np.minimum(from_ends_m, self.length_m)
        chained_m = self._chained_m[self._first[:-1], None] + np.column_stack([reach_m, self.length_m - reach_m])
        return np.interp(chained_m, self._chained_m, self._xy @ [1, 1j])

    def piece(self, line: int, start_m: float, end_m: float) -> np.ndarray:
        """Return the vertices between two distances along a line, backwards if the end comes before the start."""
        vertices = slice(self._first[line], self._first[line + 1])
        xy = self._xy[vertices]
        along_m = self._along_m[vertices]
        low, high = sorted((start_m, end_m))
        if low > 1e-6 or high < along_m[-1] - 1e-6:
            kept_m = np.concatenate(([low], along_m[(along_m > low + 1e-6) & (along_m < high - 1e-6)], [high]))
            xy = np.column_stack((np.interp(kept_m, along_m, xy[:, 0]), np.interp(kept_m, along_m, xy[:, 1])))
        return xy if start_m <= end_m else xy[::-1]


def end_bearings(lines: np.ndarray) -> np.ndarray:
    """Return the angles at which lines set off from their start and from their end, taken over the first metres.

    OSMnx's bearings run straight from node to node, which says nothing of how a curved street meets a junction.
    """
    polylines = Polylines(lines)
    return np.angle(polylines.points_at(np.minimum(BEARING_M, polylines.length_m / 2)) - polylines.points_at(0.0))


def angle_between(first: np.ndarray, second: np.ndarray) -> np.ndarray:
    """Return the turn from one bearing to another, from -pi to pi, positive to the left."""
    return (second - first + np.pi) % (2 * np.pi) - np.pi
