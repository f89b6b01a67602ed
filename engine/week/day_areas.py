"""The map of days. Each spot belongs to the nearest point or street, so the borders run between the blocks."""

from __future__ import annotations

import numpy as np
import pandas as pd
import shapely

from ..collection.service_area import ServiceArea
from ..districts.outlines import shared_out, town_around
from ..network.streets import by_street
from .neighbours import nearest_owners

STEP_M = 20.0
"""Between the marks along a street, which keep an area joined where its streets have no points."""


def areas_of(service_area: ServiceArea, stops: pd.DataFrame, labels: pd.Series) -> pd.DataFrame:
    """Return the `geometry` and the number of `stops` for each label that some attached stops have."""
    stops = stops.loc[labels.index].reset_index(drop=True)
    codes, names = pd.factorize(labels, sort=True)
    if stops.empty:
        return pd.DataFrame({"stops": [], "geometry": []})
    network, town = service_area.network, town_around(stops["point"].to_numpy())
    # A street with two labels is itself the border.
    shared = pd.Series(codes).groupby(stops["street"]).nunique().loc[lambda counts: counts > 1].index
    is_near = by_street(service_area.is_usable) & shapely.intersects(network.lines, town.envelope)
    streets = np.setdiff1d(np.flatnonzero(is_near), shared)
    counts = np.ceil(network.street_length_m(streets) / STEP_M).astype(int)
    marks = pd.DataFrame({"street": np.repeat(streets, counts)})
    marks["along_m"] = (marks.groupby("street").cumcount() + 0.5) * np.repeat(
        network.street_length_m(streets) / counts, counts
    )
    marks = pd.concat([stops[["street", "along_m"]], marks], ignore_index=True)
    owners = nearest_owners(service_area, marks, len(stops), len(marks))[1][: len(marks)]
    owners[: len(stops)] = range(len(stops))
    spots = shapely.line_interpolate_point(network.lines[marks["street"]], marks["along_m"].to_numpy())
    on_streets, own = shapely.get_coordinates(spots), shapely.get_coordinates(stops["point"].to_numpy())
    is_guide = (owners >= 0) & (marks.index >= len(stops))
    # Marks between a point and its street keep the two in one piece.
    xy = [own, on_streets[is_guide], *(own + share * (on_streets[: len(stops)] - own) for share in (0.3, 0.6))]
    areas = shared_out(town, np.concatenate(xy), np.r_[codes, codes[owners[is_guide]], codes, codes], len(names))
    areas = _without_empty_parts(areas, stops["point"].to_numpy())
    return pd.DataFrame({"stops": np.bincount(codes), "geometry": pd.Series(areas, dtype=object)}).set_axis(names)


def _without_empty_parts(areas: list[shapely.MultiPolygon], points: np.ndarray) -> list[shapely.MultiPolygon]:
    """Give each part that holds no point to the area with which it shares the longest border."""
    parts, owners = shapely.get_parts(areas, return_index=True)
    is_filled = np.isin(np.arange(len(parts)), shapely.STRtree(points).query(parts, "intersects")[0])
    if is_filled.all():
        return areas
    filled = np.flatnonzero(is_filled)
    for part in np.flatnonzero(~is_filled):
        touching = shapely.area(shapely.intersection(parts[filled], parts[part].buffer(0.1)))
        owners[part] = owners[filled[touching.argmax()]] if touching.any() else -1
    joined = [shapely.union_all(parts[owners == owner], grid_size=0.01) for owner in range(len(areas))]
    return [shapely.MultiPolygon([own for own in shapely.get_parts(area) if own.area > 1]) for area in joined]
