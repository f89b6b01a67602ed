"""The points of a plan. Each has a key that does not depend on its row or its ID, which lists seldom keep."""

from __future__ import annotations

from hashlib import blake2b

import numpy as np
import pandas as pd
import shapely

from ...base.wording import WEEKDAYS

CARRIED = ["point_key", "address", "note"]
"""What each visit and each unserved stop takes from its point."""


def with_point_keys(stops: pd.DataFrame) -> pd.DataFrame:
    """Give a key to each attached stop that has none from an earlier plan, made of its position and address."""
    if not (is_new := (stops["point_key"] == "").to_numpy()).any():
        return stops
    new = stops[is_new]
    points = new["point"].to_numpy(dtype=object)
    marks = pd.DataFrame({"x": shapely.get_x(points).round(), "y": shapely.get_y(points).round()}, new.index)
    # From pandas 3 on, a missing position stays missing as text.
    marks = marks.join(new[["address", "kerb", "lane"]]).astype(str).fillna("nan")
    # The flats of one house may share all of these.
    marks["turn"] = marks.groupby(list(marks)).cumcount().astype(str)
    keys = stops["point_key"].to_numpy(dtype=object, copy=True)
    taken = {"", *keys}
    for row, mark in zip(np.flatnonzero(is_new), marks.to_numpy().tolist(), strict=True):
        # A new flat may come before one that has had its key for years.
        while keys[row] in taken:
            keys[row] = blake2b(("|".join(mark) + keys[row]).encode(), digest_size=6).hexdigest()
        taken.add(keys[row])
    return stops.assign(point_key=keys)


def with_their_points(rows: pd.DataFrame, stops: pd.DataFrame) -> pd.DataFrame:
    """Return some visits or unserved stops with what their points say. Each has its `stop_row`, or else its index."""
    of_points = stops[CARRIED].reindex(rows.get("stop_row", rows.index)).set_axis(rows.index)
    return rows.assign(**of_points.where(of_points.notna() & (of_points != ""), None))


def point_rows(stops: pd.DataFrame, left: pd.DataFrame, visits: pd.DataFrame) -> pd.DataFrame:
    """Return the rows of the plan's points. A week words their schedules itself."""
    made = visits[visits["kind"] == "collect"].sort_values("route_number", kind="stable")
    by_day = made.sort_values("day", key=lambda days: days.map(WEEKDAYS.index, na_action="ignore"), kind="stable")
    texts = {
        "schedule": listed(by_day["point_key"], by_day["day"]),
        "shifts": listed(made["point_key"], made["shift"]),
        "routes": listed(made["point_key"], made["route_number"].astype(str)),
    }
    rows = with_their_points(stops[["stop_id"]], stops).assign(geometry=stops["point"], reason=left["reason"])
    return rows.assign(**{name: rows["point_key"].map(values) for name, values in texts.items()})


def listed(keys: pd.Series, words: pd.Series, separator: str = ",") -> pd.Series:
    """Join the different words of each key, in the order of the rows."""
    rows = pd.DataFrame({"key": keys.to_numpy(), "word": words.to_numpy(dtype=object)}).dropna().drop_duplicates()
    is_alone = ~rows["key"].duplicated(keep=False)
    several = rows[~is_alone]
    joined = (several["word"] + separator).groupby(several["key"]).sum().astype(object).str[: -len(separator)]
    alone = rows[is_alone].set_index("key")["word"].astype(object)
    return pd.concat([alone, joined]) if len(joined) else alone
