"""What one version of an edited plan has other than the one before, so that its large layers need not be made anew."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

import pandas as pd

from .editor import Version
from .outputs import PATCH_KEYS


def changed_keys(last: Version, version: Version, held: Mapping[str, Sequence[str]]) -> dict[str, list[Any]]:
    """Return the keys of the rows that differ, for each table that the caller holds with the very same fields."""
    before, after = last.result.tables, version.result.tables
    routes = {
        route_id
        for route_id in last.draft.routes.keys() | version.draft.routes.keys()
        if last.draft.routes.get(route_id) is not version.draft.routes.get(route_id)
    }
    # These are given out over the whole plan, and each visit has them.
    marks = [
        tables["routes"][["route_id", "route_number", "truck", "colour", "vehicle_type"]] for tables in (before, after)
    ]
    routes |= set(pd.concat(marks).drop_duplicates(keep=False)["route_id"])
    noted = after["plan_points"]["point_key"][_differs(before["plan_points"][["note"]], after["plan_points"][["note"]])]
    routes |= set(after["visits"]["route_id"][after["visits"]["point_key"].isin(noted)])
    found = {}
    for name, key in PATCH_KEYS.items():
        if name in after and list(held.get(name, ())) == [field.name for field in version.result.outputs[name].fields]:
            is_of_routes = key == "route_id"
            found[name] = (
                sorted(map(int, routes))
                if is_of_routes
                else after[name][key][_differs(before[name], after[name])].tolist()
            )
    return found


def _differs(old: pd.DataFrame, new: pd.DataFrame) -> pd.Series:
    """Both have a row for each point, in the same order. No edit moves a point."""
    differs = pd.Series(False, new.index)
    for name in new.columns.drop("geometry", errors="ignore"):
        if not old[name].equals(new[name]):
            differs |= (old[name] != new[name]).fillna(True) & ~(old[name].isna() & new[name].isna())
    return differs
