"""Where each route collects, as the eye sees it on a map: in which patches, and beside which other routes.

Two stops are neighbours if no third lies between them, as in Gabriel's graph. A *patch* is a set of one route's stops
that are joined as neighbours. Routes are seen only beside their *peers*: those of their shift, day and stream.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
import pandas as pd
import shapely
from scipy import sparse
from scipy.sparse.csgraph import connected_components
from scipy.spatial import Delaunay, QhullError

CELL_M = 40.0
"""A route's stops within a square of this size are one spot, which makes a town several times quicker."""


class Patches(NamedTuple):
    strays: int
    """The stops outside the largest patch of their route."""
    middles: dict[int, np.ndarray]
    """By route: the spot in its largest patch that is nearest to the middle of that."""
    neighbours: set[tuple[int, int]]
    """The routes that touch, in both orders."""


def peers_of(routes: pd.DataFrame, *, of_any_stream: bool = False) -> pd.Series:
    """Number the groups of peers, by route ID."""
    keys = ["shift", *(["week", "day", *["stream"] * (not of_any_stream)] if routes["day"].notna().any() else [])]
    return routes.groupby(keys, sort=False).ngroup().set_axis(routes["route_id"])


def patches_of(routes: pd.DataFrame, visits: pd.DataFrame) -> Patches:
    if routes.empty:
        return Patches(0, {}, set())
    stops = visits[visits["kind"] == "collect"]
    found = [_among_peers(peer_stops) for _, peer_stops in stops.groupby(stops["route_id"].map(peers_of(routes)))]
    middles = {route_id: middle for patches in found for route_id, middle in patches.middles.items()}
    return Patches(
        sum(patches.strays for patches in found), middles, set().union(*(patches.neighbours for patches in found))
    )


def _among_peers(stops: pd.DataFrame) -> Patches:
    x, y = shapely.get_coordinates(np.asarray(stops["geometry"], dtype=object)).T
    spots = pd.DataFrame({"route": stops["route_id"].to_numpy(dtype=int), "x": x, "y": y})
    spots = spots.groupby(["route", x // CELL_M, y // CELL_M]).agg(x=("x", "mean"), y=("y", "mean"), n=("x", "size"))
    route = spots.index.get_level_values("route").to_numpy()
    xy = spots[["x", "y"]].to_numpy()
    one, other = _neighbours(xy)
    is_own = route[one] == route[other]
    links = sparse.coo_matrix((np.ones(is_own.sum()), (one[is_own], other[is_own])), (len(xy), len(xy)))
    patch = connected_components(links, directed=False)[1]
    sizes = np.bincount(patch, spots["n"])
    middles = {}
    strays = len(stops)
    for route_id, patches in pd.Series(patch).groupby(route):
        largest = patches.iloc[sizes[patches].argmax()]
        main_area = xy[patch == largest]
        middles[int(route_id)] = main_area[np.hypot(*(main_area - main_area.mean(axis=0)).T).argmin()]
        strays -= int(sizes[largest])
    pairs = set(zip(route[one[~is_own]].tolist(), route[other[~is_own]].tolist(), strict=True))
    return Patches(strays, middles, pairs | {pair[::-1] for pair in pairs})


def _neighbours(xy: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Return the sides of Delaunay's triangles that face no obtuse angle."""
    try:
        corners = Delaunay(xy - xy.mean(axis=0), qhull_options="QJ").simplices
    except QhullError:
        # There are fewer than four spots.
        return np.triu_indices(len(xy), 1)
    one, other, facing = (np.roll(corners, shift, axis=1).ravel().astype(np.int64) for shift in range(3))
    is_obtuse = ((xy[one] - xy[facing]) * (xy[other] - xy[facing])).sum(axis=1) < -1e-3
    sides = np.minimum(one, other) * len(xy) + np.maximum(one, other)
    return np.divmod(np.setdiff1d(sides, sides[is_obtuse]), len(xy))
