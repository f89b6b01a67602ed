"""Find where along a street each point is served from."""

from __future__ import annotations

import numpy as np
import pandas as pd
import shapely

from .streets import StreetNetwork

ON_CENTRELINE_M = 0.05


def snap(network: StreetNetwork, shapes: np.ndarray, allowed: np.ndarray) -> pd.DataFrame:
    """Attach each shape to the nearest of the allowed streets.

    Columns: `street` (-1 if there is none), `along_m` as the street is drawn, `gap_m`, `side` (1 left of the
    drawing direction, -1 right, 0 on the line), and `point`, the shape's own point that is nearest to the street.
    """
    candidates = np.flatnonzero(allowed & ~network.is_copy)
    shape, nearest = shapely.STRtree(network.lines[candidates]).query_nearest(shapes, all_matches=True)
    street = candidates[nearest]
    # At a junction several streets are equally near. Prefer one that does not draw the vehicle into a dead end.
    degree = network.degree
    is_dead_end = np.minimum(degree[network.tail[2 * street]], degree[network.head[2 * street]]) == 1
    ranked = np.lexsort((street, is_dead_end, shape))
    chosen = ranked[np.unique(shape[ranked], return_index=True)[1]]
    shape, street = shape[chosen], street[chosen]

    lines = network.lines[street]
    connectors = shapely.shortest_line(shapes[shape], lines)
    points = shapely.get_point(connectors, 0)
    along_m = shapely.line_locate_point(lines, points)
    behind, ahead = (
        shapely.get_coordinates(shapely.line_interpolate_point(lines, np.maximum(along_m + step_m, 0)))
        for step_m in (-0.5, 0.5)
    )
    heading, outward = ahead - behind, shapely.get_coordinates(points) - behind
    leftward = heading[:, 0] * outward[:, 1] - heading[:, 1] * outward[:, 0]
    side = np.where(np.abs(leftward) > ON_CENTRELINE_M * np.hypot(*heading.T), np.sign(leftward), 0.0)
    snapped = pd.DataFrame(
        {"street": street, "along_m": along_m, "gap_m": shapely.length(connectors), "side": side, "point": points},
        index=shape,
    ).reindex(range(len(shapes)))
    return snapped.assign(
        street=snapped["street"].fillna(-1).astype(int),
        point=snapped["point"].astype(object).where(snapped["street"].notna(), None),
    )
