"""Cut pieces out of lines."""

from __future__ import annotations

import numpy as np
import shapely


class Polylines:
    """The vertices of many lines, with each vertex's distance along its line."""

    def __init__(self, lines: np.ndarray) -> None:
        self._xy, owner = shapely.get_coordinates(lines, return_index=True)
        self._first = np.searchsorted(owner, np.arange(len(lines) + 1))
        steps = np.r_[0, np.hypot(*np.diff(self._xy, axis=0).T)]
        steps[self._first[:-1]] = 0
        running = steps.cumsum()
        self._along_m = running - running[self._first[:-1]][owner]

    def piece(self, line: int, start_m: float, end_m: float) -> np.ndarray:
        """Return the vertices between two distances along a line, backwards if the end comes before the start."""
        vertices = slice(self._first[line], self._first[line + 1])
        xy, along_m = self._xy[vertices], self._along_m[vertices]
        low, high = sorted((start_m, end_m))
        if low > 1e-6 or high < along_m[-1] - 1e-6:
            kept_m = np.concatenate(([low], along_m[(along_m > low + 1e-6) & (along_m < high - 1e-6)], [high]))
            xy = np.column_stack((np.interp(kept_m, along_m, xy[:, 0]), np.interp(kept_m, along_m, xy[:, 1])))
        return xy if start_m <= end_m else xy[::-1]
