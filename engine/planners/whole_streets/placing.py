"""Find the streets of the features of a line layer, which may be the road layer itself or any other."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
import pandas as pd
import shapely

from ...base.declarations.route_settings import StreetRouteSettings
from ...base.errors import InputError
from ...base.translating import tr
from ...streets.network.streets import StreetNetwork
from ...tables.inputs.layer import Layer
from .matching import LINE_SLACK_M, pieces_along

OFF_THE_STREETS = -1
_STRAY_TYPES = {"line": int, "street": int, "start_m": float, "end_m": float, "geometry": object}


class Placed(NamedTuple):
    """Each `line` is a feature's position in its layer."""

    pieces: pd.DataFrame
    strays: pd.DataFrame
    """Like pieces, but OFF_THE_STREETS, and with a `geometry` of their own. It is None where a feature has no line."""
    slivers: np.ndarray
    """The lines that are so short that they have become a part of a junction."""


def has_lines(layer: Layer) -> bool:
    return bool((shapely.get_dimensions(layer.shapes) == 1).any())


def place_lines(
    network: StreetNetwork,
    roads: Layer,
    layer: Layer,
    is_wanted: np.ndarray,
    is_candidate: np.ndarray,
    settings: StreetRouteSettings,
) -> Placed:
    """Return where some features of a layer lie on the candidate streets, and where on none.

    A copy of a road's line takes the streets that were made of that road. Where it has lost some to a line that was
    drawn on top of it, they are found by their position. A copy of a road that is no candidate gets nothing.
    """
    if not has_lines(layer):
        raise InputError(
            tr('Layer "{layer}" has no lines. Choose another, or check its filter and selection.', layer=layer.name)
        )
    shapes = np.where(is_wanted, _only_lines(layer.shapes), None)
    sliver_m = 2 * settings.join_tolerance
    lengths_m = np.nan_to_num(shapely.length(shapes))
    road_shapes = shapely.to_wkb(_only_lines(roads.shapes))
    lines = pd.DataFrame({"line": range(len(shapes)), "shape": shapely.to_wkb(shapes)}).dropna()
    is_copy = np.isin(np.arange(len(shapes)), lines["line"][lines["shape"].isin(set(road_shapes))])
    streets = pd.DataFrame({"street": range(len(network.lines)), "shape": road_shapes[network.streets["feature"]]})
    copied = lines.merge(streets, on="shape").drop(columns="shape").astype(int)
    copied = copied.assign(start_m=0.0, end_m=network.street_length_m(copied["street"].to_numpy()))
    is_short = is_copy & (np.bincount(copied["line"], copied["end_m"], len(shapes)) < lengths_m - sliver_m)
    doubles = pieces_along(network, np.where(is_short, shapes, None), is_candidate, settings.join_tolerance)
    matched = pieces_along(network, np.where(is_copy, None, shapes), is_candidate, settings.match_distance)
    pieces = pd.concat([found for found in (copied, doubles, matched) if len(found)] or [copied], ignore_index=True)

    is_missing = is_wanted & ~np.isin(np.arange(len(shapes)), pieces["line"])
    tiny = np.where(is_missing & (lengths_m <= sliver_m), shapes, None)
    slivers = np.unique(shapely.STRtree(network.lines).query(tiny, "dwithin", sliver_m)[0])
    is_missing[slivers] = False
    strays = [
        (line, part)
        for line in np.flatnonzero(is_missing & (~is_copy | (lengths_m <= sliver_m)))
        for part in (shapely.get_parts(shapes[line]) if lengths_m[line] else [None])
    ]
    for line, line_streets in matched.groupby("line")["street"]:
        covered = shapely.union_all(shapely.buffer(network.lines[line_streets], settings.match_distance))
        strays += [(line, part) for part in shapely.get_parts(shapes[line] - covered) if part.length > LINE_SLACK_M]
    rows = [(line, OFF_THE_STREETS, 0.0, part.length if part else 0.0, part) for line, part in strays]
    pieces = pieces[is_candidate[pieces["street"]]].drop_duplicates(["line", "street", "start_m"])
    return Placed(pieces, pd.DataFrame(rows, columns=list(_STRAY_TYPES)).astype(_STRAY_TYPES), slivers)


def _only_lines(shapes: np.ndarray) -> np.ndarray:
    """Return the parts of each shape that are lines with a length, or None."""
    parts, owner = shapely.get_parts(shapes, return_index=True)
    is_line = (shapely.get_dimensions(parts) == 1) & (shapely.length(parts) > 0)
    return shapely.multilinestrings(parts[is_line], indices=owner[is_line], out=np.full(len(shapes), None))
