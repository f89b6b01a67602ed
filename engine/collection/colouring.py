"""Give each route a colour that its neighbours lack, and a place for its number."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd
import shapely

from ..base.palette import PALETTE, distinct_colours, palettes_by_shift
from .patches import Patches, peers_of


def colours_of(routes: pd.DataFrame, patches: Patches, shifts: Sequence[str], kept: Mapping[int, str]) -> list[str]:
    """Return the colour of each route, which is the same in all its weeks. `kept` has those of an earlier plan."""
    if routes.empty:
        return []
    palettes = palettes_by_shift(shifts)
    number_of = dict(zip(routes["route_id"], routes["route_number"], strict=True))
    groups = [
        (peers["route_number"].tolist(), palettes.get(peers["shift"].iloc[0], PALETTE))
        for _, peers in routes.groupby(peers_of(routes, of_any_stream=True).to_numpy())
    ]
    neighbours = {(number_of[one], number_of[other]) for one, other in patches.neighbours}
    return routes["route_number"].map(distinct_colours(groups, neighbours, kept)).tolist()


def numbered_legs(legs: pd.DataFrame, patches: Patches) -> np.ndarray:
    """Return 1 for the leg of each route that is nearest to the middle of its largest patch, and 0 for the rest."""
    marks = np.zeros(len(legs), dtype=int)
    if legs.empty:
        return marks
    lines = np.asarray(legs["geometry"], dtype=object)
    is_driving = (legs["activity"] == "driving").to_numpy()
    for route_id, rows in legs.groupby("route_id").indices.items():
        gaps_m = shapely.distance(shapely.centroid(lines[rows]), shapely.Point(patches.middles[route_id]))
        marks[rows[np.lexsort((gaps_m, is_driving[rows]))[0]]] = 1
    return marks
