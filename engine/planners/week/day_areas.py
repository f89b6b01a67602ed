"""The map of days. Each spot belongs to the nearest point or street, so the borders run between the blocks."""

from __future__ import annotations

from collections.abc import Iterable, Sequence

import numpy as np
import pandas as pd
import shapely

from ...base.wording import days_in_full, week_letter
from ...collection.service_area import ServiceArea
from ...streets.network.marks import marks_along
from ...streets.network.streets import by_street
from ...tables.inputs.weekdays import days_in, days_text
from ..districts.outlines import shared_out, town_around
from .neighbours import nearest_owners
from .streams import Stream

STEP_M = 20.0
"""Between the marks along a street, which keep an area joined where its streets have no points."""
BRIDGE_WIDTH_M = 6.0
WEEK_CODES = 16
"""An area's label is its day mask times this, plus its week if it has one."""


def map_of_days(
    service_area: ServiceArea, stops: pd.DataFrame, streams: Sequence[Stream], by_stream: pd.DataFrame
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Return the areas of the days, and their parts by week. `by_stream` has each demand's `days` and `weeks` as bits.

    The map shows the days of those visits a week that most points have. The other points are its exceptions.
    """
    if by_stream.empty:
        return pd.DataFrame(), pd.DataFrame()
    masks = by_stream["days"].droplevel("stream")
    visits = masks.map(int.bit_count)
    masks = masks[visits == visits.groupby(visits).agg(lambda counts: counts.index.nunique()).idxmax()]
    masks = masks[~masks.index.duplicated()]
    served = set(by_stream.index.get_level_values("stream"))
    if not (names := [stream.name for stream in streams if stream.every_weeks > 1 and stream.name in served]):
        return _named(_areas_of(service_area, stops, WEEK_CODES * masks)), pd.DataFrame()
    of_stream = by_stream.xs(names[0], level="stream")
    codes = WEEK_CODES * of_stream["days"] + np.log2(of_stream["weeks"] & -of_stream["weeks"]).astype(int) + 1
    parts = _areas_of(service_area, stops, codes)
    if not masks.sort_index().equals(of_stream["days"].sort_index()):
        return _named(_areas_of(service_area, stops, WEEK_CODES * masks)), _named(parts)
    by_day = parts.groupby(parts.index // WEEK_CODES * WEEK_CODES)
    return _named(by_day.agg({"stops": "sum", "geometry": _joined})), _named(parts)


def _named(areas: pd.DataFrame) -> pd.DataFrame:
    areas = areas.loc[sorted(areas.index, key=lambda code: (days_in(code // WEEK_CODES), code))]
    days = [days_text(code // WEEK_CODES) for code in areas.index]
    weeks = areas.index % WEEK_CODES
    names = [
        days_in_full(day) + (f" {week_letter(week)}" if week else "") for day, week in zip(days, weeks, strict=True)
    ]
    return areas.assign(day=days, week=weeks, name=names)


def _joined(shapes: Iterable[shapely.Geometry]) -> shapely.MultiPolygon:
    parts = shapely.get_parts(shapely.union_all(list(shapes), grid_size=0.01))
    return shapely.MultiPolygon([part for part in parts if part.area > 1])


def _areas_of(service_area: ServiceArea, stops: pd.DataFrame, labels: pd.Series) -> pd.DataFrame:
    """Return the `geometry` and the number of `stops` for each label that some attached stops have."""
    stops = stops.loc[labels.index].reset_index(drop=True)
    codes, names = pd.factorize(labels, sort=True)
    network = service_area.network
    town = town_around(stops["point"].to_numpy())
    # A street with two labels is itself the border.
    shared = pd.Series(codes).groupby(stops["street"]).nunique().loc[lambda counts: counts > 1].index
    is_near = by_street(service_area.is_usable) & shapely.intersects(network.lines, town.envelope)
    streets = np.setdiff1d(np.flatnonzero(is_near), shared)
    marks = marks_along(network, streets, STEP_M).drop(columns="step_m")
    marks = pd.concat([stops[["street", "along_m"]], marks], ignore_index=True)
    owners = nearest_owners(service_area, marks, len(stops), len(marks))[1][: len(marks)]
    owners[: len(stops)] = range(len(stops))
    spots = shapely.line_interpolate_point(network.lines[marks["street"]], marks["along_m"].to_numpy())
    on_streets = shapely.get_coordinates(spots)
    at_points = shapely.get_coordinates(stops["point"].to_numpy())
    is_guide = (owners >= 0) & (marks.index >= len(stops))
    # Marks between a point and its street keep the two in one piece.
    xy = [
        at_points,
        on_streets[is_guide],
        *(at_points + share * (on_streets[: len(stops)] - at_points) for share in (0.3, 0.6)),
    ]
    areas = shared_out(town, np.concatenate(xy), np.r_[codes, codes[owners[is_guide]], codes, codes], len(names))
    areas = bridged(_without_empty_parts(areas, stops["point"].to_numpy()), stops["point"].to_numpy())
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
    return [_joined(parts[owners == owner]) for owner in range(len(areas))]


def bridged(areas: list[shapely.MultiPolygon], points: np.ndarray) -> list[shapely.MultiPolygon]:
    """Join the parts of an area that only a junction's width divides, where that takes no point and splits no area."""
    areas = list(areas)
    tree = shapely.STRtree(points)
    for number, area in enumerate(areas):
        parts = shapely.get_parts(area)
        pairs = shapely.STRtree(parts).query(parts, "dwithin", distance=2 * STEP_M).T
        for one, other in pairs[pairs[:, 0] < pairs[:, 1]]:
            bridge = shapely.shortest_line(parts[one], parts[other]).buffer(BRIDGE_WIDTH_M / 2)
            tried = [
                _joined([shape, bridge] if index == number else [shape.difference(bridge)])
                if shape.intersects(bridge)
                else shape
                for index, shape in enumerate(areas)
            ]
            grown = shapely.get_num_geometries(tried) - shapely.get_num_geometries(areas)
            if (
                grown[number] < 0
                and grown.max() <= 0
                and not len(tree.query(bridge.difference(areas[number]), "intersects"))
            ):
                areas = tried
    return areas
