"""Find where two streets nearly meet, or cross without a junction, and join them in a copy of the lines."""

from __future__ import annotations

import numpy as np
import pandas as pd
import shapely

from ...streets.network.cutting import SAME_SPOT_M
from ...streets.network.noding import crossings
from ...streets.network.streets import StreetNetwork
from .cut_offs import CLOSED

COLUMNS = ["kind", "first", "second", "gap_m", "geometry", "target"]
"""The two streets, the spot on the first, and the spot on the second that it should meet."""


def find_gaps(network: StreetNetwork, group: np.ndarray, near_m: float, tolerance_m: float) -> pd.DataFrame:
    """Return the near misses and crossings among the streets for trucks, the narrowest first."""
    roads = np.flatnonzero(group != CLOSED)
    crossed, spots = crossings(network.streets.iloc[roads], tolerance_m)
    first, second = roads[crossed].reshape(2, -1)
    spots = spots[: len(first)]
    bridged = pd.DataFrame(dict(zip(COLUMNS, ("crossing", first, second, 0.0, spots, spots), strict=True)))
    missed = _near_misses(network, roads, near_m)
    # A line that overshoots another is mended where it crosses.
    is_repeat = np.isin(_pairs(missed), _pairs(bridged))
    tables = [table for table in (bridged, missed[~is_repeat]) if len(table)]
    return pd.concat(tables or [bridged], ignore_index=True)


def _pairs(gaps: pd.DataFrame) -> np.ndarray:
    return np.minimum(gaps["first"], gaps["second"]) + 1j * np.maximum(gaps["first"], gaps["second"])


def _near_misses(network: StreetNetwork, roads: np.ndarray, near_m: float) -> pd.DataFrame:
    segments = np.r_[2 * roads, 2 * roads + 1]
    loose = segments[np.bincount(network.tail)[network.tail[segments]] == 1]
    ends = network.start_of(loose)
    end, near = shapely.STRtree(network.lines[roads]).query(ends, "dwithin", near_m)
    segment = loose[end]
    second = roads[near]
    levels = network.streets["level"].to_numpy()
    # A short stub is near the streets that it branches off, and misses none of them.
    is_own = (network.tail.reshape(-1, 2)[second] == network.head[segment][:, None]).any(axis=1)
    keep = ~is_own & (levels[network.street_of(segment)] == levels[second])
    links = shapely.shortest_line(ends[end[keep]], network.lines[second[keep]])
    values = ("near_miss", network.street_of(segment[keep]), second[keep], shapely.length(links), ends[end[keep]])
    misses = pd.DataFrame(dict(zip(COLUMNS, (*values, shapely.get_point(links, 1)), strict=True)))
    misses = misses.assign(end=end[keep]).sort_values("gap_m", kind="stable").drop_duplicates("end")
    # Two ends that face each other are one gap.
    return misses[~pd.Series(_pairs(misses)).duplicated().to_numpy()][COLUMNS]


def joined(lines: pd.DataFrame, network: StreetNetwork, gaps: pd.DataFrame) -> pd.DataFrame:
    """Return the lines as they were read, with a shared vertex at each gap. `repair` says what was done."""
    shapes = lines["geometry"].to_numpy().copy()
    repairs = [set[str]() for _ in range(len(lines))]
    line_of = network.streets["line"].to_numpy()
    for gap in gaps.itertuples():
        first = line_of[gap.first]
        second = line_of[gap.second]
        shapes[second] = _with_vertex(shapes[second], gap.target)
        repairs[second].add("junction added")
        if gap.kind == "crossing":
            shapes[first] = _with_vertex(shapes[first], gap.target)
            repairs[first].add("junction added")
        else:
            xy = shapely.get_coordinates(shapes[first])
            target = shapely.get_coordinates(gap.target)
            is_at_start = shapely.distance(shapely.points(xy[[0, -1]]), gap.geometry).argmin() == 0
            shapes[first] = shapely.linestrings(np.r_[target, xy] if is_at_start else np.r_[xy, target])
            repairs[first].add("extended")
    return lines.assign(geometry=shapes, repair=[", ".join(sorted(repair)) for repair in repairs])


def _with_vertex(line: shapely.LineString, point: shapely.Point) -> shapely.LineString:
    xy = shapely.get_coordinates(line)
    if shapely.distance(shapely.points(xy), point).min() < SAME_SPOT_M / 10:
        return line
    nearest = shapely.distance(shapely.linestrings(np.stack([xy[:-1], xy[1:]], axis=1)), point).argmin()
    return shapely.linestrings(np.insert(xy, nearest + 1, shapely.get_coordinates(point), axis=0))
