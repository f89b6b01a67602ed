"""Turn lines as they were drawn into streets that meet only at their ends."""

from __future__ import annotations

from itertools import pairwise

import networkx as nx
import numpy as np
import pandas as pd
import shapely

from ..progress import Progress
from ..wording import counted
from .polylines import Polylines

SAME_SPOT_M = 0.001


def join_lines(
    roads: pd.DataFrame, *, tolerance_m: float, join_crossings: bool, progress: Progress, loose_ends_only: bool = False
) -> pd.DataFrame:
    """Return the roads cut at every junction, with the numbers of their end nodes in `u` and `v`.

    `loose_ends_only` trusts the junctions that are drawn: two that lie within the tolerance stay two.
    """
    tolerance_m = max(tolerance_m, 2 * SAME_SPOT_M)
    streets = _split_at_shared_vertices(_drop_doubles(roads))
    progress.check()
    streets = _cut(streets, *_side_street_ends(streets, tolerance_m, loose_ends_only))
    progress.check()
    crossed, spots = crossings(streets, tolerance_m)
    if join_crossings:
        streets = _cut(streets, crossed, spots)
    elif len(crossed):
        progress.warn(
            f"Roads cross without a shared vertex in {counted(len(crossed) // 2, 'place')}, taken for bridges. "
            'If they are junctions, switch on "Join lines wherever they cross".'
        )
    progress.check()
    return _drop_doubles(_close_gaps(streets, tolerance_m, loose_ends_only))


def _lines(streets: pd.DataFrame) -> np.ndarray:
    return streets["geometry"].to_numpy()


def _ends(lines: np.ndarray) -> np.ndarray:
    """Return the first points of all lines, followed by their last points."""
    return np.r_[shapely.get_point(lines, 0), shapely.get_point(lines, -1)]


def _spots(xy: np.ndarray) -> np.ndarray:
    """Number the distinct positions."""
    grid = np.round(xy / SAME_SPOT_M)
    return pd.factorize(grid[:, 0] + 1j * grid[:, 1])[0]


def _drop_doubles(streets: pd.DataFrame) -> pd.DataFrame:
    """Keep one of the lines that share a course, open in each direction that any of them is."""
    lines = _lines(streets)
    as_drawn, reversed_ = shapely.to_wkb([lines, shapely.reverse(lines)], output_dimension=2)
    is_turned = reversed_ < as_drawn
    course = pd.factorize(np.where(is_turned, reversed_, as_drawn))[0]
    along = np.bincount(course, np.where(is_turned, streets["backward"], streets["forward"]))[course] > 0
    against = np.bincount(course, np.where(is_turned, streets["forward"], streets["backward"]))[course] > 0
    merged = streets.assign(forward=np.where(is_turned, against, along), backward=np.where(is_turned, along, against))
    return merged[~pd.Series(course).duplicated().to_numpy()].reset_index(drop=True)


def _split_at_shared_vertices(streets: pd.DataFrame) -> pd.DataFrame:
    xy, owner = shapely.get_coordinates(_lines(streets), return_index=True)
    is_first = np.r_[True, owner[1:] != owner[:-1]]
    is_end = is_first | np.r_[is_first[1:], True]
    spot = _spots(xy)
    levels = streets["level"].to_numpy()
    spot_on_level = pd.factorize(spot * (levels.max() + 1) + levels[owner])[0]
    is_shared = np.bincount(spot_on_level)[spot_on_level] > 1
    # A bridge that ends on a street joins it, though their levels differ.
    meets_loose_end = np.bincount(spot, is_end & ~is_shared)[spot] > 0
    is_cut = ~is_end & (is_shared | meets_loose_end)

    vertices = np.repeat(np.arange(len(xy)), 1 + is_cut)
    starts = is_first[vertices] | np.r_[False, vertices[1:] == vertices[:-1]]
    pieces = shapely.linestrings(xy[vertices], indices=starts.cumsum() - 1)
    return streets.iloc[owner[vertices][starts]].assign(geometry=pieces).reset_index(drop=True)


def _is_clear_of_ends(lines: np.ndarray, points: np.ndarray, tolerance_m: float) -> np.ndarray:
    return (shapely.distance(_ends(lines), np.r_[points, points]) > tolerance_m).reshape(2, -1).all(axis=0)


def _side_street_ends(streets: pd.DataFrame, tolerance_m: float, loose_only: bool) -> tuple[np.ndarray, np.ndarray]:
    """Return the streets on whose middle another ends, and those end points."""
    lines, levels = _lines(streets), streets["level"].to_numpy()
    ends = _ends(lines)
    spot = _spots(shapely.get_coordinates(ends))
    is_tried = (np.bincount(spot)[spot] == 1) | (not loose_only)
    end, street = shapely.STRtree(lines).query(np.where(is_tried, ends, None), "dwithin", tolerance_m)
    is_joined = (levels[end % len(lines)] == levels[street]) & _is_clear_of_ends(lines[street], ends[end], tolerance_m)
    return street[is_joined], ends[end[is_joined]]


def crossings(streets: pd.DataFrame, tolerance_m: float) -> tuple[np.ndarray, np.ndarray]:
    """Return both streets of each crossing on one level that is no junction, and the crossing point for each."""
    lines, levels = _lines(streets), streets["level"].to_numpy()
    first, second = shapely.STRtree(lines).query(lines, "crosses")
    keep = (first < second) & (levels[first] == levels[second])
    spots, pair = shapely.get_parts(shapely.intersection(lines[first[keep]], lines[second[keep]]), return_index=True)
    first, second = first[keep][pair], second[keep][pair]
    keep = _is_clear_of_ends(lines[first], spots, tolerance_m) | _is_clear_of_ends(lines[second], spots, tolerance_m)
    keep &= shapely.get_dimensions(spots) == 0
    return np.r_[first[keep], second[keep]], np.r_[spots[keep], spots[keep]]


def _cut(streets: pd.DataFrame, cut: np.ndarray, points: np.ndarray) -> pd.DataFrame:
    """Cut each given street where it comes nearest to its point."""
    if not len(cut):
        return streets
    lines = _lines(streets)
    polylines = Polylines(lines)
    owners, pieces = [], []
    for street, cuts_m in pd.Series(shapely.line_locate_point(lines[cut], points)).groupby(cut):
        for start_m, end_m in pairwise(np.unique(np.r_[0, cuts_m, lines[street].length])):
            if end_m - start_m > SAME_SPOT_M:
                owners.append(street)
                pieces.append(shapely.linestrings(polylines.piece(street, start_m, end_m)))
    return pd.concat([streets.drop(index=cut), streets.iloc[owners].assign(geometry=pieces)], ignore_index=True)


def _close_gaps(streets: pd.DataFrame, tolerance_m: float, loose_only: bool) -> pd.DataFrame:
    """Move ends that lie within the tolerance onto one node, and number the nodes."""
    lines = _lines(streets)
    ends = _ends(lines)
    spot = _spots(shapely.get_coordinates(ends))
    points = ends[np.unique(spot, return_index=True)[1]]
    degree = np.bincount(spot)
    # A curve drawn as many tiny lines is no chain of gaps, and must not shrink to a point.
    is_on_curve = (np.bincount(spot, np.tile(shapely.length(lines) <= tolerance_m, 2)) >= 2) & (degree == 2)
    first, second = shapely.STRtree(points).query(points, "dwithin", tolerance_m)
    is_gap = (first < second) & ~is_on_curve[first] & ~is_on_curve[second]
    is_gap &= (np.minimum(degree[first], degree[second]) == 1) | (not loose_only)
    node_of_spot = np.arange(len(points))
    for cluster in nx.connected_components(nx.Graph(list(zip(first[is_gap], second[is_gap], strict=True)))):
        node_of_spot[list(cluster)] = max(sorted(cluster), key=degree.__getitem__)

    xy, owner = shapely.get_coordinates(lines, return_index=True)
    first_vertex = np.searchsorted(owner, np.arange(len(lines) + 1))
    xy[np.r_[first_vertex[:-1], first_vertex[1:] - 1]] = shapely.get_coordinates(points[node_of_spot[spot]])
    u, v = node_of_spot[spot].reshape(2, -1)
    moved = shapely.linestrings(xy, indices=owner)
    has_collapsed = (u == v) & (shapely.length(moved) <= 3 * tolerance_m)
    return streets.assign(geometry=moved, u=u, v=v)[~has_collapsed].reset_index(drop=True)
