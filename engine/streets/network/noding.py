"""Turn lines as they were drawn into streets that meet only at their ends."""

from __future__ import annotations

import math

import networkx as nx
import numpy as np
import pandas as pd
import shapely

from ...base.progress import Progress
from ...base.translating import tr_plural
from ..roads.classes import CLASSES
from .cutting import SAME_SPOT_M, as_pieces, cut_at
from .polylines import angle_between, end_bearings

LEAST_THROUGH_ANGLE = math.radians(80)
OSM_THROUGH_ANGLE = math.radians(150)
"""Two lines that leave a spot this far apart are one street that runs through it."""


def join_lines(
    roads: pd.DataFrame,
    *,
    tolerance_m: float,
    join_crossings: bool,
    progress: Progress,
    is_from_osm: bool,
    has_true_junctions: bool,
) -> pd.DataFrame:
    """Return the roads cut at every junction, with the numbers of their end nodes in `u` and `v`.

    The junctions of OpenStreetMap are trusted as they are drawn: two that lie within the tolerance stay two. Lines from
    the import have true junctions: wherever they share an end they meet, on whatever levels.
    """
    tolerance_m = max(tolerance_m, 2 * SAME_SPOT_M)
    streets = _split_at_shared_vertices(_drop_doubles(roads, is_from_osm))
    progress.check()
    streets = _cut(streets, *_side_street_ends(streets, tolerance_m, is_from_osm))
    progress.check()
    crossed, spots = crossings(streets, tolerance_m)
    if join_crossings:
        streets = _cut(streets, crossed, spots)
    elif count := (~streets["is_footpath"].to_numpy()[crossed]).reshape(2, -1).all(axis=0).sum():
        progress.warn(
            tr_plural(
                count,
                "Roads cross without a shared vertex in {count:,} place, taken for bridges. If they are junctions, "
                'switch on "Join lines wherever they cross".',
                "Roads cross without a shared vertex in {count:,} places, taken for bridges. If they are junctions, "
                'switch on "Join lines wherever they cross".',
            )
        )
    progress.check()
    streets = _drop_doubles(_close_gaps(streets, tolerance_m, is_from_osm), is_from_osm)
    if has_true_junctions:
        return streets
    return _apart_by_level(streets, OSM_THROUGH_ANGLE if is_from_osm else LEAST_THROUGH_ANGLE)


def _lines(streets: pd.DataFrame) -> np.ndarray:
    return streets["geometry"].to_numpy()


def _ends(lines: np.ndarray) -> np.ndarray:
    """Return the first points of all lines, followed by their last points."""
    return np.r_[shapely.get_point(lines, 0), shapely.get_point(lines, -1)]


def _spots(xy: np.ndarray) -> np.ndarray:
    """Number the distinct positions."""
    grid = np.round(xy / SAME_SPOT_M)
    return pd.factorize(grid[:, 0] + 1j * grid[:, 1])[0]


def _drop_doubles(streets: pd.DataFrame, is_from_osm: bool) -> pd.DataFrame:
    """Keep one of the lines that share a course and a level: the one that is most of a street for trucks.

    It is open in each direction that one of its equals is, since some layers draw a line for each direction.
    OpenStreetMap does not, so there a two-way line opens no one-way.
    """
    lines = _lines(streets)
    as_drawn, reversed_ = shapely.to_wkb([lines, shapely.reverse(lines)], output_dimension=2)
    is_turned = reversed_ < as_drawn
    courses = pd.DataFrame({"line": np.where(is_turned, reversed_, as_drawn), "level": streets["level"].to_numpy()})
    course = courses.groupby(["line", "level"], sort=False).ngroup().to_numpy()
    is_shut = streets["is_closed"] | (streets["bans_forward"] & streets["bans_backward"])
    is_lesser = streets["road_class"].isin([name for name, rules in CLASSES.items() if rules.is_access_only])
    is_two_way = streets["forward"] & streets["backward"] & is_from_osm
    rank = pd.Series(np.dot([8, 4, 2, 1], [streets["is_footpath"], is_shut, is_lesser, is_two_way]))
    counts = (rank == rank.groupby(course).transform("min")).to_numpy()
    along = np.bincount(course, counts & np.where(is_turned, streets["backward"], streets["forward"]))[course] > 0
    against = np.bincount(course, counts & np.where(is_turned, streets["forward"], streets["backward"]))[course] > 0
    merged = streets.assign(forward=np.where(is_turned, against, along), backward=np.where(is_turned, along, against))
    return merged[counts][~pd.Series(course[counts]).duplicated().to_numpy()].reset_index(drop=True)


def _end_levels(streets: pd.DataFrame) -> np.ndarray:
    """Return the levels in the order of `_ends`."""
    return np.r_[streets["from_level"], streets["to_level"]]


def _apart_by_level(streets: pd.DataFrame, through_angle: float) -> pd.DataFrame:
    """Give a node of its own to each level on which a road runs through a spot. Other lines join the nearest level."""
    nodes = np.r_[streets["u"], streets["v"]]
    levels = _end_levels(streets)
    is_road = np.tile(~streets["is_footpath"].to_numpy(), 2)
    ends_on_level = pd.DataFrame({"node": nodes, "level": levels})[is_road].value_counts()
    levels_at_node = ends_on_level[ends_on_level > 1].groupby("node").size()
    if not len(stacked := levels_at_node.index[levels_at_node > 1]):
        return streets
    bearings = end_bearings(_lines(streets)).T.ravel()
    free = nodes.max() + 1
    ends = np.flatnonzero(np.isin(nodes, stacked))
    for _, at_node in pd.Series(ends).groupby(nodes[ends]):
        through = [
            level
            for level in sorted(set(levels[at_node]), key=abs)
            for angles in [bearings[at_node[(levels[at_node] == level) & is_road[at_node]]]]
            if (np.abs(angle_between(angles[:, None], angles)) >= through_angle).any()
        ]
        if len(through) > 1:
            nearest = np.abs(levels[at_node][:, None] - through).argmin(axis=1)
            nodes[at_node] = np.where(nearest == 0, nodes[at_node], free + nearest - 1)
            free += len(through) - 1
    return streets.assign(u=nodes[: len(streets)], v=nodes[len(streets) :])


def _split_at_shared_vertices(streets: pd.DataFrame) -> pd.DataFrame:
    xy, owner = shapely.get_coordinates(_lines(streets), return_index=True)
    is_first = np.r_[True, owner[1:] != owner[:-1]]
    is_end = is_first | np.r_[is_first[1:], True]
    spot = _spots(xy)
    spot_on_level = pd.factorize(spot + 1j * streets["level"].to_numpy()[owner])[0]
    is_shared = np.bincount(spot_on_level)[spot_on_level] > 1
    # A bridge that ends on a street joins it, though their levels differ.
    meets_loose_end = np.bincount(spot, is_end & ~is_shared)[spot] > 0
    is_cut = ~is_end & (is_shared | meets_loose_end)

    vertices = np.repeat(np.arange(len(xy)), 1 + is_cut)
    starts = is_first[vertices] | np.r_[False, vertices[1:] == vertices[:-1]]
    pieces = shapely.linestrings(xy[vertices], indices=starts.cumsum() - 1)
    return as_pieces(streets, owner[vertices][starts], pieces)


def _is_clear_of_ends(lines: np.ndarray, points: np.ndarray, tolerance_m: float) -> np.ndarray:
    return (shapely.distance(_ends(lines), np.r_[points, points]) > tolerance_m).reshape(2, -1).all(axis=0)


def _side_street_ends(streets: pd.DataFrame, tolerance_m: float, loose_only: bool) -> tuple[np.ndarray, np.ndarray]:
    """Return the streets on whose middle another ends, and those end points."""
    lines = _lines(streets)
    levels = streets["level"].to_numpy()
    ends = _ends(lines)
    spot = _spots(shapely.get_coordinates(ends))
    is_tried = (np.bincount(spot)[spot] == 1) | (not loose_only)
    end, street = shapely.STRtree(lines).query(np.where(is_tried, ends, None), "dwithin", tolerance_m)
    is_joined = (_end_levels(streets)[end] == levels[street]) & _is_clear_of_ends(lines[street], ends[end], tolerance_m)
    return street[is_joined], ends[end[is_joined]]


def crossings(streets: pd.DataFrame, tolerance_m: float) -> tuple[np.ndarray, np.ndarray]:
    """Return both streets of each crossing on one level that is no junction, and the crossing point for each."""
    lines = _lines(streets)
    levels = streets["level"].to_numpy()
    first, second = shapely.STRtree(lines).query(lines, "crosses")
    keep = (first < second) & (levels[first] == levels[second])
    spots, pair = shapely.get_parts(shapely.intersection(lines[first[keep]], lines[second[keep]]), return_index=True)
    first = first[keep][pair]
    second = second[keep][pair]
    keep = _is_clear_of_ends(lines[first], spots, tolerance_m) | _is_clear_of_ends(lines[second], spots, tolerance_m)
    keep &= shapely.get_dimensions(spots) == 0
    return np.r_[first[keep], second[keep]], np.r_[spots[keep], spots[keep]]


def _cut(streets: pd.DataFrame, cut: np.ndarray, points: np.ndarray) -> pd.DataFrame:
    """Cut each given street where it comes nearest to its point."""
    return cut_at(streets, cut, shapely.line_locate_point(_lines(streets)[cut], points))


def _close_gaps(streets: pd.DataFrame, tolerance_m: float, loose_only: bool) -> pd.DataFrame:
    """Move ends that lie within the tolerance onto one node, and number the nodes."""
    lines = _lines(streets)
    ends = _ends(lines)
    spot = _spots(shapely.get_coordinates(ends))
    points = ends[np.unique(spot, return_index=True)[1]]
    degree = np.bincount(spot)
    # A curve drawn as many tiny lines is no chain of gaps, and must not shrink to a point. Nor must a barrier.
    is_on_curve = (np.bincount(spot, np.tile(shapely.length(lines) <= tolerance_m, 2)) >= 2) & (degree == 2)
    is_on_curve |= np.bincount(spot, np.tile(streets["barrier"] != "", 2)) > 0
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
