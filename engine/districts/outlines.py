"""Areas around labelled points, which do not overlap."""

from __future__ import annotations

import numpy as np
import shapely

MARGIN_M = 60.0
CONCAVITY = 0.15


def outlines(stops: np.ndarray, labels: np.ndarray, count: int) -> list[shapely.MultiPolygon]:
    """Give each spot around the stops to the label of the nearest."""
    town = shapely.concave_hull(shapely.multipoints(stops), CONCAVITY).buffer(MARGIN_M, quad_segs=4)
    # Points in one spot would leave cells without an owner.
    xy, first = np.unique(shapely.get_coordinates(stops).round(2), axis=0, return_index=True)
    points, labels = shapely.points(xy), labels[first]
    cells = shapely.get_parts(shapely.voronoi_polygons(shapely.multipoints(points), extend_to=town.buffer(1)))
    cells = shapely.make_valid(cells) if len(points) > 1 else np.array([town])
    cell, point = shapely.STRtree(points).query(cells, "contains")
    areas = [shapely.intersection(shapely.union_all(cells[cell[labels[point] == own]]), town) for own in range(count)]
    return [
        shapely.MultiPolygon([part for part in shapely.get_parts(area) if part.geom_type == "Polygon"])
        for area in areas
    ]
