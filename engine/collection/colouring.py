"""Give each route a colour that its neighbours lack, and a place for its number."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from itertools import cycle

import numpy as np
import pandas as pd
import shapely

from ..base.palette import PALETTE, SHIFT_PALETTES, difference
from .patches import Patches, peers_of

CLEARLY_DIFFERENT = 50.0


def colours_of(routes: pd.DataFrame, patches: Patches, shifts: Sequence[str], kept: Mapping[int, str]) -> list[str]:
    """Return the colour of each route. Several shifts have a palette each. `kept` has those of an earlier plan."""
    if routes.empty:
        return []
    palettes = dict(zip(shifts, cycle(SHIFT_PALETTES))) if len(shifts) > 1 else {}
    beside = defaultdict(list)
    colours: dict[int, str] = {}
    for one, other in patches.neighbours:
        beside[one].append(other)
    for _, peers in routes.groupby(peers_of(routes, of_any_stream=True).to_numpy()):
        palette = palettes.get(peers["shift"].iloc[0], PALETTE)
        ids = peers["route_id"].tolist()
        colours |= {kept_id: kept[kept_id] for kept_id in ids if kept_id in kept}
        uses = Counter(colours[coloured_id] for coloured_id in ids if coloured_id in colours)
        # While the palette lasts, each route has a colour to itself. In a crowd, the most hemmed in choose first.
        is_crowded = len(ids) > len(palette)
        for route_id in sorted(
            set(ids) - colours.keys(), key=lambda open_id: (-len(beside[open_id]) if is_crowded else 0, open_id)
        ):
            near = [colours[neighbour] for neighbour in beside[route_id] if neighbour in colours]
            free = palette if is_crowded else [colour for colour in palette if not uses[colour]]
            colours[route_id] = max(free, key=lambda colour: (_contrast(colour, near), -uses[colour]))
            uses[colours[route_id]] += 1
    return [colours[each_id] for each_id in routes["route_id"]]


def _contrast(colour: str, others: list[str]) -> float:
    return min([CLEARLY_DIFFERENT, *(difference(colour, other) for other in others)])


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
