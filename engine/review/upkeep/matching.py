"""Find a plan's points in a later list, whose IDs, order and positions may all have changed."""

from __future__ import annotations

import numpy as np
import pandas as pd
import shapely

from ...tables.inputs.points import centres
from ...tables.inputs.same_points import GONE, Points, find_again

UNMOVED_M = 10.0
"""A new survey puts a point about this far from where it was."""
SAME_ADDRESS_M = 100.0


def matched_rows(old: pd.DataFrame, new: pd.DataFrame, *, has_id_field: bool) -> np.ndarray:
    """Return the row that each old point has among the new, or GONE. Each has `stop_id`, `address` and `geometry`.

    Pairs are taken in this order, and the nearest first: the same ID in the same place; the same address nearby; the
    same place; and last, for a point that was moved, the same ID or an address that only it has. An ID counts far from
    its place only if most IDs agree with their places. The passes of streets are found by their ID and their line.
    """
    rows = np.full(len(old), GONE)
    if old.empty or new.empty:
        return rows
    is_pass = (old["length_m"] > 0).to_numpy()
    if is_pass.any():
        passes, lines = (Points(*table[["stop_id", "geometry"]].to_numpy().T) for table in (old[is_pass], new))
        rows[is_pass] = find_again(passes, lines, has_id_field=has_id_field).rows
    before, after = (_marks(table) for table in (old, new))
    before, after = before[~is_pass], after[~(new["length_m"] > 0).to_numpy()]
    near = shapely.STRtree(after["spot"].to_numpy()).query(before["spot"].to_numpy(), "dwithin", UNMOVED_M)
    by_place = pd.DataFrame({"old": before.index[near[0]], "new": after.index[near[1]]})
    by_id, by_address = (_pairs(before, after, name) for name in ("stop_id", "address"))
    pairs = pd.concat([by_place, by_id, by_address]).drop_duplicates().astype(int)
    one, other = before.loc[pairs["old"]].reset_index(), after.loc[pairs["new"]].reset_index()
    gaps_m = shapely.distance(one["spot"].to_numpy(), other["spot"].to_numpy())
    gaps_m[(one["spot"].isna() & other["spot"].isna()).to_numpy()] = 0.0
    has_id, has_address = (
        ((one[name] == other[name]) & (one[name] != "")).to_numpy() for name in ("stop_id", "address")
    )
    is_near = gaps_m <= UNMOVED_M
    in_place = pairs["old"][is_near].nunique()
    # IDs that were dealt out anew still fall near their old places now and then.
    trusts_ids = (
        has_id_field and 2 * pairs["old"][has_id & (gaps_m < 1)].nunique() >= pairs["old"][gaps_m < 1].nunique()
    )
    is_only_one = (one["is_only_one"] & other["is_only_one"]).to_numpy()
    ways = [
        has_id & is_near & trusts_ids,
        has_address & (gaps_m <= SAME_ADDRESS_M),
        is_near,
        has_id & trusts_ids & bool(in_place),
        has_address & is_only_one,
    ]
    pairs = pairs.assign(way=np.select(ways, range(len(ways)), -1), gap_m=gaps_m.round(1), is_other=~has_id)
    taken = set()
    for point, row in (
        pairs[pairs["way"] >= 0].sort_values(["way", "gap_m", "is_other"])[["old", "new"]].to_numpy().tolist()
    ):
        if rows[point] == GONE and row not in taken:
            rows[point] = row
            taken.add(row)
    return rows


def _marks(points: pd.DataFrame) -> pd.DataFrame:
    points = points.reset_index(drop=True)
    addresses = points["address"].str.casefold()
    spots = centres(points["geometry"].to_numpy(dtype=object))
    return points[["stop_id"]].assign(address=addresses, spot=spots, is_only_one=~addresses.duplicated(keep=False))


def _pairs(before: pd.DataFrame, after: pd.DataFrame, name: str) -> pd.DataFrame:
    """A value that many points share tells nothing that their places do not."""

    def telling(points: pd.DataFrame, side: str) -> pd.DataFrame:
        values = points[name][points[name] != ""]
        return values[values.map(values.value_counts()) <= 20].rename_axis(side).reset_index()

    return telling(before, "old").merge(telling(after, "new"), on=name)[["old", "new"]]
