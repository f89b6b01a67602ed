"""Find the points of a plan again in a layer that may have been sorted, cut or corrected since.

An ID counts where it agrees with the position. A row number seldom does for long.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
import pandas as pd
import shapely

from ...base.progress import Progress
from ...base.translating import tr_plural
from ...base.wording import some_of

GONE = -1
SAME_SPOT_M, ALONG_A_LINE_M = 3.0, 30.0
"""How far from its feature a plan may have a point: after rounding or another datum, and beside a line."""
AS_NEAR_M = 0.5
MOST_MOVED_M = 100.0
"""Farther off, a feature with the same row number is another."""


class Points(NamedTuple):
    ids: np.ndarray
    shapes: np.ndarray


class Found(NamedTuple):
    rows: np.ndarray
    """The feature of each planned point, or GONE."""
    is_renumbered: np.ndarray
    """The point was found by its position, under another ID."""


def find_again(planned: Points, given: Points, *, has_id_field: bool) -> Found:
    """Each planned point stands once. It is the nearest feature with its ID, unless another stands on its spot."""
    namesakes = pd.DataFrame({"id": planned.ids}).reset_index(names="point")
    namesakes = namesakes.merge(pd.DataFrame({"id": given.ids}).reset_index(names="row"), on="id")
    namesakes["gap_m"] = shapely.distance(planned.shapes[namesakes["point"]], given.shapes[namesakes["row"]])
    namesakes = namesakes.sort_values("gap_m", kind="stable").drop_duplicates("point").set_index("point")
    namesakes = namesakes.reindex(range(len(planned.ids)))
    by_id = namesakes["row"].fillna(GONE).to_numpy(dtype=int)
    gaps_m = namesakes["gap_m"].to_numpy(dtype=float)

    on_spot = _on_each_spot(planned.shapes, given.shapes)
    agrees = np.zeros(len(by_id), dtype=bool)
    agrees[on_spot["point"][on_spot["row"].to_numpy() == by_id[on_spot["point"]]]] = True
    # What had no position, and still has none, has only its ID.
    agrees |= (by_id != GONE) & shapely.is_missing(planned.shapes) & shapely.is_missing(given.shapes[by_id])
    rows = np.where(agrees, by_id, GONE)
    is_renumbered = np.zeros(len(by_id), dtype=bool)
    taken = set(rows[shapely.get_dimensions(given.shapes[rows]) != 1].tolist())
    for point, row in on_spot[~agrees[on_spot["point"]]].itertuples(index=False):
        if rows[point] == GONE and row not in taken:
            rows[point] = row
            is_renumbered[point] = True
            # A line has a point for each of its blocks and kerbs.
            taken |= {row} if shapely.get_dimensions(given.shapes[row]) != 1 else set()

    # The rest have been moved, if their IDs can be trusted.
    is_moved = (rows == GONE) & (by_id != GONE) & ~np.isin(by_id, rows[is_renumbered])
    if not has_id_field:
        is_moved &= ~(gaps_m > MOST_MOVED_M) & ~is_renumbered.any()
    return Found(np.where(is_moved, by_id, rows), is_renumbered)


def warn_of_renumbering(found: Found, planned: Points, layer: str, progress: Progress) -> None:
    if count := int(found.is_renumbered.sum()):
        progress.warn(
            tr_plural(
                count,
                'Layer "{layer}" has other IDs or another order than when the plan was made. {count:,} point was '
                "found by position: {listed}.",
                'Layer "{layer}" has other IDs or another order than when the plan was made. {count:,} points were '
                "found by position: {listed}.",
                layer=layer,
                listed=some_of(planned.ids[found.is_renumbered]),
            )
        )


def _on_each_spot(spots: np.ndarray, shapes: np.ndarray) -> pd.DataFrame:
    """Return a `point` and a `row` for each feature that is near enough to a spot, and as near as any."""
    is_line = shapely.get_dimensions(shapes) == 1
    point, row = shapely.STRtree(shapes).query(spots, "dwithin", ALONG_A_LINE_M if is_line.any() else SAME_SPOT_M)
    pairs = pd.DataFrame({"point": point, "row": row, "gap_m": shapely.distance(spots[point], shapes[row])})
    pairs = pairs[is_line[row] | (pairs["gap_m"] <= SAME_SPOT_M)]
    is_nearest = pairs["gap_m"] <= pairs.groupby("point")["gap_m"].transform("min") + AS_NEAR_M
    return pairs[is_nearest].sort_values(["gap_m", "point", "row"])[["point", "row"]]
