"""Find the stretches of the streets that lie along some lines, or in some areas.

Each function returns *pieces*: rows with a `street`, and with `start_m` and `end_m` along it as it is drawn.
"""

from __future__ import annotations

import math

import numpy as np
import pandas as pd
import shapely

from ...streets.network.marks import marks_along
from ...streets.network.streets import StreetNetwork

STEP_M = 4.0
"""The streets are tested at marks that are at most this far apart."""
MOST_ANGLE = math.radians(35)
LINE_SLACK_M, AREA_SLACK_M = 20.0, 150.0
"""A piece shorter than this is a miss, unless it is most of its street. One this near to an end goes on to that end."""
BORDER_M = 3.0
"""Borders are often drawn along the middle of a street, and seldom exactly."""


def pieces_in_areas(network: StreetNetwork, areas: np.ndarray) -> pd.DataFrame:
    area = shapely.union_all(shapely.buffer(areas, BORDER_M))
    shapely.prepare(area)
    marks = _marks(network, np.flatnonzero(shapely.intersects(area, network.lines)))
    return _pieces(network, marks[shapely.intersects(area, marks["point"].to_numpy())].assign(line=0), AREA_SLACK_M)


def pieces_along(network: StreetNetwork, lines: np.ndarray, is_candidate: np.ndarray, reach_m: float) -> pd.DataFrame:
    """Return the pieces of some streets that run along each `line`, which is an index into the lines.

    A mark on a street is along a line if the line is in reach and has about its heading, and no other such street is
    much nearer to the line there. So a line down the middle of a dual carriageway takes both halves, and a line on one
    half takes neither the other nor a service road.
    """
    parts, line_of = shapely.get_parts(lines, return_index=True)
    tree = shapely.STRtree(np.where(shapely.length(parts) > 0, parts, None))
    near = tree.query(np.where(is_candidate, network.lines, None), "dwithin", reach_m)[0]
    marks = _marks(network, np.unique(near))
    mark, part = tree.query(marks["point"].to_numpy(), "dwithin", reach_m)
    pairs = marks.iloc[mark].assign(part=part, line=line_of[part])
    points = pairs["point"].to_numpy()
    on_line_m = shapely.line_locate_point(parts[part], points)
    feet = shapely.line_interpolate_point(parts[part], on_line_m)
    street_heading = _headings(network.lines[pairs["street"]], pairs["along_m"].to_numpy())
    is_parallel = np.abs(np.sin(_headings(parts[part], on_line_m) - street_heading)) <= math.sin(MOST_ANGLE)
    # A mark beyond the line's end is not beside it.
    offsets = (shapely.get_coordinates(feet) - shapely.get_coordinates(points)) @ [1, 1j]
    is_beside = np.abs((offsets * np.exp(-1j * street_heading)).real) <= STEP_M / 2 + np.abs(offsets) * 0.6
    pairs = pairs.assign(gap_m=np.abs(offsets), step=on_line_m // (2 * STEP_M))[is_parallel & is_beside]
    nearest_m = pairs.groupby(["part", "step"])["gap_m"].transform("min")
    return _pieces(network, pairs[pairs["gap_m"] <= 2 * nearest_m + 1.0], LINE_SLACK_M)


def common_parts(pieces: pd.DataFrame, others: pd.DataFrame) -> pd.DataFrame:
    """Return what lies within some other pieces. The rows keep their further columns."""
    others = others.sort_values(["street", "start_m"])
    reached_m = others.groupby("street")["end_m"].cummax().groupby(others["street"]).shift()
    runs = others.groupby((~(others["start_m"] <= reached_m + STEP_M)).cumsum())
    others = runs.agg(street=("street", "first"), first_m=("start_m", "min"), last_m=("end_m", "max"))
    pairs = pieces.merge(others, on="street")
    pairs["start_m"] = np.maximum(pairs["start_m"], pairs.pop("first_m"))
    pairs["end_m"] = np.minimum(pairs["end_m"], pairs.pop("last_m"))
    return pairs[pairs["end_m"] > pairs["start_m"]]


def _marks(network: StreetNetwork, streets: np.ndarray) -> pd.DataFrame:
    marks = marks_along(network, streets, STEP_M)
    return marks.assign(
        point=shapely.line_interpolate_point(network.lines[marks["street"]], marks["along_m"].to_numpy())
    )


def _headings(lines: np.ndarray, along_m: np.ndarray) -> np.ndarray:
    behind, ahead = (
        shapely.get_coordinates(shapely.line_interpolate_point(lines, np.maximum(along_m + step_m, 0)))
        for step_m in (-STEP_M, STEP_M)
    )
    return np.angle((ahead - behind) @ [1, 1j])


def _pieces(network: StreetNetwork, marks: pd.DataFrame, slack_m: float) -> pd.DataFrame:
    """Join the marks of each `line` on each street into pieces."""
    marks = marks.drop_duplicates(["line", "street", "along_m"]).sort_values(["line", "street", "along_m"])
    starts = ~(marks.groupby(["line", "street"])["along_m"].diff() <= slack_m)
    runs = marks.groupby(starts.cumsum().to_numpy())
    pieces = runs[["line", "street"]].first()
    half_m = runs["step_m"].first() / 2
    street_m = network.street_length_m(pieces["street"].to_numpy(dtype=int))
    start_m = runs["along_m"].min() - half_m
    end_m = runs["along_m"].max() + half_m
    hit_m = runs["step_m"].sum()
    is_most = hit_m >= street_m / 2 - 1e-6
    pieces["start_m"] = start_m.where(start_m > slack_m, 0.0)
    pieces["end_m"] = end_m.where(end_m < street_m - slack_m, street_m)
    return pieces[is_most | (hit_m > slack_m)].reset_index(drop=True)
