"""Close streets, or make them dearer, where barriers lie."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
import pandas as pd
import shapely

from ...base.errors import InputError
from ...base.progress import Progress
from ...base.translating import tr, tr_plural
from ...base.wording import some_of
from ...tables.inputs.layer import Layer
from ...tables.inputs.values import quantities
from ..roads.osm_fields import HALF_BARRIER_M
from .cutting import cut_at

POINT_REACH_M = 30.0
MOST_FACTOR = 10_000.0
"""Any detour is cheaper than a street at this factor. At a far higher one, the search would take it for closed."""
GRAZE_M = 0.05
"""A barrier that only touches a street's very end does not bar it."""


def barrier_factors(lines: np.ndarray, layers: Sequence[Layer], field: str, progress: Progress) -> np.ndarray:
    """Return what each street's cost is multiplied by: infinite where it is closed. The highest factor counts."""
    factors = np.ones(len(lines))
    tree = shapely.STRtree(lines)
    for layer in layers:
        names = [tr("feature {feature}", feature=feature) for feature in layer.attributes.index]
        given = _factors(layer, field)
        if len(low := np.flatnonzero((given > 0) & (given < 1))):
            raise InputError(
                tr(
                    'Field "{field}" of layer "{layer}" is {given:g} at {names}. Give 1 or more to make a street '
                    "dearer, or leave it empty to close it.",
                    field=field,
                    layer=layer.name,
                    given=given[low[0]],
                    names=names[low[0]],
                )
            )
        parts, feature = shapely.get_parts(shapely.make_valid(layer.shapes), return_index=True)
        part, street, share = _streets_barred(tree, lines, parts)
        barrier_factor = np.where(given > 0, np.minimum(given, MOST_FACTOR), np.inf)[feature[part]]
        np.maximum.at(factors, street, 1 + (barrier_factor - 1) * share)
        if idle := [names[row] for row in np.setdiff1d(np.arange(len(layer)), feature[part])]:
            progress.warn(
                tr(
                    'These barriers of layer "{layer}" meet no street, and do nothing: {listed}.',
                    layer=layer.name,
                    listed=some_of(idle),
                )
            )
    if layers:
        closed = int(np.isinf(factors).sum())
        dearer = (factors > 1).sum() - closed
        progress.note(
            tr_plural(
                closed,
                "Barriers close {count:,} street, and make {dearer:,} dearer.",
                "Barriers close {count:,} streets, and make {dearer:,} dearer.",
                dearer=dearer,
            )
        )
    return factors


def cut_around(streets: pd.DataFrame, layers: Sequence[Layer], field: str) -> pd.DataFrame:
    """Cut the streets just before and behind each barrier that closes them, so that it closes no more than its spot."""
    lines = streets["geometry"].to_numpy()
    tree = shapely.STRtree(lines)
    cut = []
    along_m = []
    for layer in layers:
        closes = ~(_factors(layer, field) > 0)
        parts = shapely.get_parts(shapely.make_valid(layer.shapes[closes]))
        for part, street, _ in zip(*_streets_barred(tree, lines, parts), strict=True):
            line = lines[street]
            shape = parts[part]
            for piece in [shape] if shape.geom_type == "Point" else shapely.get_parts(line.intersection(shape)):
                at_m = shapely.line_locate_point(line, shapely.points(shapely.get_coordinates(piece)))
                cut += [street, street]
                along_m += [at_m.min() - HALF_BARRIER_M, at_m.max() + HALF_BARRIER_M]
    return cut_at(streets, np.array(cut, dtype=int), np.array(along_m))


def _factors(layer: Layer, field: str) -> np.ndarray:
    return quantities(
        layer, layer.find(field), [tr("feature {feature}", feature=feature) for feature in layer.attributes.index]
    )


def _streets_barred(tree: shapely.STRtree, lines: np.ndarray, parts: np.ndarray) -> tuple[np.ndarray, ...]:
    """Return pairs of a barrier and a street, and how much of the street it covers: all, unless it is a polygon."""
    is_point = shapely.get_dimensions(parts) == 0
    near = tree.query_nearest(np.where(is_point, parts, None), max_distance=POINT_REACH_M, all_matches=True)
    part, street = tree.query(np.where(is_point, None, parts), "intersects")
    shared = shapely.intersection(parts[part], lines[street])
    ends = shapely.buffer(shapely.boundary(lines[street]), GRAZE_M)
    is_barred = ~shapely.covers(ends, shared)
    is_area = shapely.get_dimensions(parts[part]) == 2
    share = np.where(is_area, shapely.length(shared) / shapely.length(lines[street]), 1.0)
    is_barred &= share > 0
    part, street = np.concatenate([near, [part[is_barred], street[is_barred]]], axis=1)
    return part, street, np.r_[np.ones(near.shape[1]), share[is_barred]]
