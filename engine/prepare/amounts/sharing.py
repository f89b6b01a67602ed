"""Tie people to the streets or points that they use, which are the *targets*.

A *claim* is a row with an `area`, a `target` and a `weight`. The people of an area are shared among its claims by
their weights. A claim that stems from a `building` has no target, -1, if none is in reach.
"""

from __future__ import annotations

import numpy as np
import pandas as pd
import shapely

from ...planners.whole_streets.matching import BORDER_M
from ...tables.inputs.points import centres

ALONG_BORDER_M = 4 * BORDER_M
"""A street with so much more length beside an area than in it runs along the border, and does not just cross it."""


def building_claims(buildings: np.ndarray, floor_m2: np.ndarray, targets: np.ndarray, reach_m: float) -> pd.DataFrame:
    """Give each building's floor area to its nearest target. Several that are equally near share it."""
    homes = np.where(floor_m2 > 0, buildings, None)
    building, target = shapely.STRtree(targets).query_nearest(homes, max_distance=reach_m, all_matches=True)
    far = np.setdiff1d(np.flatnonzero(floor_m2 > 0), building)
    building = np.r_[building, far]
    target = np.r_[target, np.full(len(far), -1)]
    weights = floor_m2[building] / np.bincount(building)[building] if len(building) else np.zeros(0)
    return pd.DataFrame({"building": building, "target": target, "weight": weights})


def in_areas(claims: pd.DataFrame, buildings: np.ndarray, areas: np.ndarray) -> pd.DataFrame:
    area, building = shapely.STRtree(centres(buildings)).query(areas, "intersects")
    return claims.merge(pd.DataFrame({"area": area, "building": building}), on="building")


def overlap_claims(areas: np.ndarray, targets: np.ndarray, margin_m: float = 0.0) -> pd.DataFrame:
    """Return a claim for each target in each area, or within a margin of it: a line's metres there, or else 1."""
    areas = shapely.buffer(areas, margin_m) if margin_m else areas
    is_line = shapely.get_dimensions(targets) == 1
    area, point = shapely.STRtree(np.where(is_line, None, centres(targets))).query(areas, "intersects")
    points = pd.DataFrame({"area": area, "target": point, "weight": 1.0})

    widened = shapely.buffer(areas, BORDER_M)
    area, line = shapely.STRtree(np.where(is_line, targets, None)).query(widened, "intersects")
    shapely.prepare(areas)
    metres = shapely.length(targets[line])
    crosses = np.flatnonzero(~shapely.covers(areas[area], targets[line]))
    inside_m, beside_m = (
        shapely.length(shapely.intersection(zones[area[crosses]], targets[line[crosses]])) for zones in (areas, widened)
    )
    metres[crosses] = np.where(beside_m - inside_m > ALONG_BORDER_M, beside_m, inside_m)
    lines = pd.DataFrame({"area": area, "target": line, "weight": metres})
    return pd.concat([points, lines[lines["weight"] > 1e-6]], ignore_index=True)
