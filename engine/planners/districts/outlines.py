"""Areas around labelled points, which do not overlap."""

from __future__ import annotations

import numpy as np
import pandas as pd
import shapely
from scipy.spatial import KDTree

MARGIN_M = 60.0
CONCAVITY = 0.15
FEWEST_TO_THIN = 2000
BORDER_M = 60.0


def outlines(stops: np.ndarray, labels: np.ndarray, count: int) -> list[shapely.MultiPolygon]:
    """Give each spot around the stops to the label of the nearest."""
    return shared_out(town_around(stops), shapely.get_coordinates(stops), labels, count)


def town_around(stops: np.ndarray) -> shapely.Polygon:
    xy = shapely.get_coordinates(stops)
    if len(xy) > FEWEST_TO_THIN:
        xy = xy[~pd.DataFrame(xy // (MARGIN_M / 2)).duplicated()]
    return shapely.concave_hull(shapely.multipoints(xy), CONCAVITY).buffer(MARGIN_M, quad_segs=4)


def shared_out(town: shapely.Polygon, xy: np.ndarray, labels: np.ndarray, count: int) -> list[shapely.MultiPolygon]:
    """Give each spot of a town to the label of the nearest of some positions."""
    # Points in one spot would leave cells without an owner.
    xy, first = np.unique(xy.round(2), axis=0, return_index=True)
    is_kept = _shapes_a_border(xy, labels[first])
    points = shapely.points(xy[is_kept])
    labels = labels[first][is_kept]
    cells = shapely.get_parts(shapely.voronoi_polygons(shapely.multipoints(points), extend_to=town.buffer(1)))
    cells = shapely.make_valid(cells) if len(points) > 1 else np.array([town])
    cell, point = shapely.STRtree(points).query(cells, "contains")
    areas = [
        shapely.intersection(shapely.union_all(cells[cell[labels[point] == label]]), town) for label in range(count)
    ]
    return [
        shapely.MultiPolygon([part for part in shapely.get_parts(area) if part.geom_type == "Polygon"])
        for area in areas
    ]


def _shapes_a_border(xy: np.ndarray, labels: np.ndarray) -> np.ndarray:
    """Tell which of many points to keep: the farther from another label, the fewer. Each stays in its own area."""
    is_kept = np.full(len(xy), len(xy) <= FEWEST_TO_THIN)
    for label in np.unique(labels) if len(xy) > FEWEST_TO_THIN else ():
        members = np.flatnonzero(labels == label)
        gaps_m = (
            KDTree(xy[labels != label]).query(xy[members])[0] if len(members) < len(xy) else np.full(len(members), 1e6)
        )
        cells_m = 2 ** np.floor(np.log2(gaps_m / 3 + 1e-3))
        is_kept[members] = (gaps_m < BORDER_M) | ~pd.DataFrame(
            np.c_[xy[members] // cells_m[:, None], cells_m]
        ).duplicated()
    return is_kept
