"""What drivers have asked for: a note or a deadline at a point, and streets that a route or a truck avoids.

The wishes are a table of the plan. They count before the fields of the points, and outlast every update.
"""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import shapely

from ...base.translating import tr
from ...tables.inputs.clock_times import clock_s
from ...tables.inputs.layer import Layer
from ...tables.inputs.values import DAY_S
from .settings import GIVEN_WISHES

NOTE, DEADLINE, AVOID = "note", "deadline", "avoid"
SAME_SPOT_M = 0.5


class Wish(NamedTuple):
    kind: str
    geometry: Any
    stop_id: str = ""
    point_key: str = ""
    text: str = ""
    """The note, or the time of the deadline. Empty is none."""
    route: str = ""
    """The number of the route that avoids a street."""
    truck: str = ""


def read_wishes(layers: Mapping[str, Layer]) -> tuple[Wish, ...]:
    if (layer := layers.get(GIVEN_WISHES.name)) is None:
        return ()
    columns = [layer.shapes if name == "geometry" else layer.stored(name) for name in Wish._fields]
    return tuple(Wish(*row) for row in zip(*columns, strict=True))


def is_at(wish: Wish, rows: pd.DataFrame) -> np.ndarray:
    """Tell which stops or pick-ups a wish is for. The points of a plan of an earlier format have no keys."""
    is_its = (rows["point_key"] == wish.point_key).to_numpy(copy=True) & bool(wish.point_key)
    namesakes = np.flatnonzero((rows["stop_id"] == wish.stop_id).to_numpy() & (not wish.point_key))
    is_its[namesakes] = shapely.dwithin(rows["geometry"].to_numpy()[namesakes], wish.geometry, SAME_SPOT_M)
    return is_its


def granted(rows: pd.DataFrame, wishes: Iterable[Wish]) -> pd.DataFrame:
    """Return some stops or pick-ups with the notes and the deadlines that were asked for."""
    for wish in [wish for wish in wishes if wish.kind != AVOID and len(rows)]:
        if wish.kind == NOTE:
            values: dict[str, Any] = {"note": wish.text}
        else:
            # A window of half a day is the same for a day shift and for one that runs over midnight.
            where = tr("The deadline of stop {stop_id}", stop_id=wish.stop_id)
            open_s = (clock_s(wish.text, where) - DAY_S / 2) % DAY_S if wish.text else np.nan
            values = {"open_s": open_s, "close_s": open_s + DAY_S / 2}
        is_its = is_at(wish, rows)
        rows = rows.assign(**{name: rows[name].mask(is_its, value) for name, value in values.items()})
    return rows


def avoided_by(wishes: Iterable[Wish], route: str, truck: str) -> tuple[Any, ...]:
    """Return a point on each street that a route avoids."""
    return tuple(
        wish.geometry
        for wish in wishes
        if wish.kind == AVOID and (wish.truck == truck if wish.truck else wish.route == route)
    )
