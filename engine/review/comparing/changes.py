"""Find the stops that two plans serve differently."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np
import pandas as pd
import shapely

from ...base.declarations.service_outputs import EFFECT_KINDS
from ...collection.service.effects import effects_between, service_of
from .specs import CHANGE_KINDS

SAME_SPOT_M = 2.0
SAME_PLACE_M = 10.0
KEYS_SHARED = 0.95

Tables = Mapping[str, pd.DataFrame]


def changes_between(first: Tables, other: Tables) -> pd.DataFrame:
    """Return the rows of `CHANGES`, but for the plan's name, from the tables of two plans."""
    old, new = _with_keys(*(plan["visits"][plan["visits"]["kind"] == "collect"] for plan in (first, other)))
    short = new["key"][new["point_key"].isin(other["unserved"]["point_key"])] if "unserved" in other else ()
    before = service_of(first["routes"], old.assign(point_key=old["key"]))
    after = service_of(other["routes"], new.assign(point_key=new["key"]), short)
    points = (
        pd.concat([new, old]).drop_duplicates("key").set_index("key")[["stop_id", "address", "point_key", "geometry"]]
    )
    rows = effects_between(before, after).sort_index().join(points).reset_index(drop=True)
    return rows.assign(
        kind=rows["effect"].map(dict(zip(EFFECT_KINDS, CHANGE_KINDS, strict=True))),
        address=rows["address"].mask(rows["address"] == "", None),
    )


def _with_keys(old: pd.DataFrame, new: pd.DataFrame) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Number the stops of both plans alike: by key, ID, position or both, whichever pairs most in their places.

    Two plans may have taken their IDs from different fields, and the visits of a street lie wherever it was cut.
    """
    visits = pd.concat([old, new], ignore_index=True)
    x, y = (shapely.get_coordinates(visits["geometry"].to_numpy()) / SAME_SPOT_M).round().T
    is_pass = visits["length_m"].fillna(0) > 0
    visits = visits.assign(x=np.where(is_pass, 0, x), y=np.where(is_pass, 0, y), lane=visits["pass_number"].fillna(0))
    ways = [
        ["point_key"],
        ["stop_id", "side", "lane", "x", "y"],
        ["stop_id", "side", "lane"],
        *([] if is_pass.any() else [["x", "y"]]),
    ]
    numberings = [visits.groupby(way, sort=False).ngroup().to_numpy() for way in ways]
    places = visits[["x", "y"]].to_numpy() * SAME_SPOT_M

    def paired(numbering: np.ndarray) -> int:
        """Row numbers pair many stops of a list that was sorted anew, but not in their places."""
        _, before, after = np.intersect1d(numbering[: len(old)], numbering[len(old) :], return_indices=True)
        return int((np.linalg.norm(places[before] - places[len(old) + after], axis=1) <= SAME_PLACE_M).sum())

    counts = list(map(paired, numberings))
    # Keys that most stops share come from one plan, and hold also where a new stop stands in an old one's place.
    keys = numberings[0 if counts[0] >= KEYS_SHARED * max(counts) else int(np.argmax(counts))]
    return old.assign(key=keys[: len(old)]), new.assign(key=keys[len(old) :])
