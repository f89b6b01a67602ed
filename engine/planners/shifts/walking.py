"""The pairs of points that are within a radius of each other."""

from __future__ import annotations

import numpy as np
import pandas as pd
import shapely
from scipy.spatial import cKDTree

from ...base.errors import InputError
from ...base.progress import Progress
from ...base.translating import tr
from ...base.units import length_text
from ...base.wording import figure
from ...streets.network.footpaths import Footpaths

MOST_LINKS = 15_000_000
SAMPLE_SIZE = 300


class Walks:
    """Walks between points, in a straight line or along footpaths. A walk is never shorter than the straight line."""

    def __init__(self, points: np.ndarray, footpaths: Footpaths | None = None) -> None:
        self._xy = shapely.get_coordinates(points)
        self._tree = cKDTree(self._xy)
        self._footpaths = footpaths

    def __len__(self) -> int:
        return len(self._xy)

    def links(self, radius_m: float, progress: Progress, most: int = MOST_LINKS) -> pd.DataFrame:
        """Return each pair that is nearer than the radius once: `first`, `second` and `distance_m`."""
        self.check_radius(radius_m, most)
        first, second = progress.wait_for(lambda: self._tree.query_pairs(radius_m, output_type="ndarray")).T
        distance_m = np.hypot(*(self._xy[first] - self._xy[second]).T)
        if self._footpaths is not None:
            distance_m = np.maximum(distance_m, self._footpaths.between(first, second, radius_m, progress))
        return pd.DataFrame({"first": first, "second": second, "distance_m": distance_m})[distance_m < radius_m]

    def check_radius(self, radius_m: float, most: int = MOST_LINKS, starts_xy: np.ndarray | None = None) -> None:
        """Refuse a radius that would give too many links, judging by a sample and before memory is taken."""
        starts_xy = self._xy if starts_xy is None else starts_xy
        sample = starts_xy[:: max(1, len(starts_xy) // SAMPLE_SIZE)]

        def links_within(trial_m: float) -> float:
            return len(starts_xy) * (self._tree.query_ball_point(sample, trial_m, return_length=True).mean() - 1) / 2

        if min(len(self), len(starts_xy)) < 2 or (expected := links_within(radius_m)) <= most:
            return
        fitting_m = min(radius_m, float(np.hypot(*np.ptp(self._xy, axis=0))))
        while fitting_m > 1 and links_within(fitting_m) > 0.9 * most:
            fitting_m = float(f"{0.8 * fitting_m:.2g}")
        raise InputError(
            tr(
                "A radius of {radius} links about {expected:,.0f} million pairs of points, and at most {most} million "
                "fit in memory. A radius of {fitting} would work.",
                radius=length_text(radius_m),
                expected=expected / 1000000.0,
                most=figure(most / 1000000.0),
                fitting=length_text(fitting_m),
            )
        )
