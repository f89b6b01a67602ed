"""The walks from the homes to any sites.

A walk along the streets runs between the positions at the kerb, and is never shorter than the straight line.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
import pandas as pd
import shapely
from scipy.spatial import cKDTree

from ...base.progress import Progress
from ...streets.network.kerb_walks import KerbWalks, Positions
from ..shifts.walking import Walks

FIRST_TRIED = 8
MOST_TRIED = 512
USUAL_DETOUR = 3.0
"""The first search for the nearest sites goes so many times as far as most of them are in a straight line."""
SLACK_M = 1e-6


class Links(NamedTuple):
    """In the order of the homes, and then of the walks."""

    home: np.ndarray
    site: np.ndarray
    walk_m: np.ndarray

    def where(self, is_kept: np.ndarray) -> Links:
        return Links(*(column[is_kept] for column in self))

    def within(self, radius_m: float) -> Links:
        return self.where(self.walk_m <= radius_m + SLACK_M)


class HomeWalks:
    """Homes and sites are tables with a `point`, and for walks along the streets a `street` and an `along_m`."""

    def __init__(self, homes: pd.DataFrame, streets: KerbWalks | None) -> None:
        self._homes = homes
        self._xy = xy_of(homes)
        self._streets = streets

    def links(self, sites: pd.DataFrame, radius_m: float, progress: Progress) -> Links:
        """Return every walk that is within a radius."""
        Walks(sites["point"].to_numpy()).check_radius(radius_m, starts_xy=self._xy)
        trees = cKDTree(self._xy), cKDTree(xy_of(sites))
        pairs = progress.wait_for(
            lambda: trees[0].sparse_distance_matrix(trees[1], radius_m + SLACK_M, output_type="ndarray")
        )
        links = Links(pairs["i"].astype(np.int32), pairs["j"].astype(np.int32), pairs["v"].copy())
        del pairs
        links = self._walked(links, sites, radius_m + SLACK_M, progress).within(radius_m)
        return progress.wait_for(lambda: links.where(np.lexsort((links.walk_m, links.home))))

    def nearest(
        self, sites: pd.DataFrame, count: int, progress: Progress, homes: np.ndarray | None = None
    ) -> tuple[np.ndarray, np.ndarray]:
        """Return [home, rank]: the nearest sites and the walks to them, however far; or -1 and infinity.

        Those that are nearest in a straight line are tried first. A walk that is no longer than the straight line to
        the farthest of them cannot be beaten by any other. For the remaining homes, more are tried.
        """
        homes = np.arange(len(self._xy)) if homes is None else homes
        found = np.full((len(homes), count), -1)
        walks_m = np.full(found.shape, np.inf)
        rows = np.arange(len(homes) if len(sites) else 0)
        tree = cKDTree(xy_of(sites))
        wanted = FIRST_TRIED
        while len(rows) and wanted <= MOST_TRIED:
            tried = min(wanted, len(sites))
            straight_m, near = tree.query(self._xy[homes[rows]], np.arange(1, tried + 1))
            is_first_of_several = wanted == FIRST_TRIED < len(sites)
            limit_m = USUAL_DETOUR * np.median(straight_m[:, -1]) if is_first_of_several else np.inf
            links = Links(np.repeat(homes[rows], tried), near.ravel(), straight_m.ravel())
            walked_m = self._walked(links, sites, limit_m, progress.part(0, 0)).walk_m.reshape(near.shape)
            ranks = np.argsort(walked_m, axis=1, kind="stable")[:, :count]
            found[rows, :tried] = np.take_along_axis(near, ranks, 1)
            walks_m[rows, :tried] = np.take_along_axis(walked_m, ranks, 1)
            rows = rows[(walks_m[rows, -1] > np.minimum(straight_m[:, -1], limit_m)) & (tried < len(sites))]
            wanted *= 4
        return np.where(np.isfinite(walks_m), found, -1), walks_m

    def _walked(self, straight: Links, sites: pd.DataFrame, limit_m: float, progress: Progress) -> Links:
        if self._streets is None:
            return straight
        ends = positions_of(self._homes), positions_of(sites)
        on_foot_m = self._streets.between(*ends, (straight.home, straight.site), limit_m, progress)
        return straight._replace(walk_m=np.maximum(straight.walk_m, on_foot_m))


def xy_of(places: pd.DataFrame) -> np.ndarray:
    return shapely.get_coordinates(places["point"].to_numpy())


def positions_of(places: pd.DataFrame) -> Positions:
    return Positions(places["street"].to_numpy(dtype=int), places["along_m"].to_numpy(dtype=float))
