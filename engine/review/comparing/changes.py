"""Find the stops that two plans serve differently."""

from __future__ import annotations

import numpy as np
import pandas as pd
import shapely
from scipy.optimize import linear_sum_assignment

from ...base.wording import WEEKDAYS, week_letter

SAME_SPOT_M = 2.0


def changes_between(first: pd.DataFrame, other: pd.DataFrame) -> pd.DataFrame:
    """Return the rows of `CHANGES`, but for the plan's name, from two tables of visits."""
    old, new = _with_keys(*(visits[visits["kind"] == "collect"] for visits in (first, other)))
    has_weeks = old["week"].max() == new["week"].max() > 1
    new = new.assign(paired=new["route_id"].map(_paired_routes(old, new)).fillna(-new["route_id"]))
    before, after = (_by_stop(visits, has_weeks=has_weeks) for visits in (old.assign(paired=old["route_id"]), new))
    both = before.join(after, how="outer", rsuffix="_after")
    has_days = (both["day"] != "") & (both["day_after"] != "")
    tests = {
        "lost": both["paired_after"].isna(),
        "gained": both["paired"].isna(),
        "day": has_days & (both["day"] != both["day_after"]),
        "shift": both["shift"] != both["shift_after"],
        "route": both["paired"] != both["paired_after"],
    }
    kinds = np.select(list(tests.values()), list(tests), "")
    columns = {"kind": kinds} | {name: both[name].fillna(both[f"{name}_after"]) for name in ("stop_id", "geometry")}
    for name, ending in (("before", ""), ("after", "_after")):
        shown = both[f"day{ending}"], both[f"shift{ending}"]
        columns[name] = np.select([kinds == "day", kinds == "shift"], shown, both[f"route{ending}"])
    return pd.DataFrame(columns, both.index)[kinds != ""].reset_index(drop=True)


def _with_keys(old: pd.DataFrame, new: pd.DataFrame) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Number the stops of both plans alike: by ID, by position or by both, whichever tells most of them as the same.

    Two plans may have taken their IDs from different fields, and the visits of a street lie wherever it was cut.
    """
    visits = pd.concat([old, new], ignore_index=True)
    x, y = (shapely.get_coordinates(visits["geometry"].to_numpy()) / SAME_SPOT_M).round().T
    is_pass = visits["length_m"].fillna(0) > 0
    visits = visits.assign(x=np.where(is_pass, 0, x), y=np.where(is_pass, 0, y), lane=visits["pass_number"].fillna(0))
    ways = [
        ["stop_id", "side", "lane", "x", "y"],
        ["stop_id", "side", "lane"],
        *([] if is_pass.any() else [["x", "y"]]),
    ]
    numberings = [visits.groupby(way, sort=False).ngroup().to_numpy() for way in ways]
    keys = max(numberings, key=lambda numbering: len(np.intersect1d(numbering[: len(old)], numbering[len(old) :])))
    return old.assign(key=keys[: len(old)]), new.assign(key=keys[len(old) :])


def _paired_routes(old: pd.DataFrame, new: pd.DataFrame) -> dict[int, int]:
    """Return the first plan's route for each of the other's, so that as many stops as can be stay on theirs."""
    old, new = (visits[["key", "route_id"]].drop_duplicates() for visits in (old, new))
    pairs = new.merge(old, on="key", suffixes=("", "_old"))
    if pairs.empty:
        return {}
    shared = pairs.groupby(["route_id", "route_id_old"]).size().unstack(fill_value=0)
    rows, columns = linear_sum_assignment(shared.to_numpy(), maximize=True)
    return dict(zip(shared.index[rows], shared.columns[columns], strict=True))


def _by_stop(visits: pd.DataFrame, *, has_weeks: bool) -> pd.DataFrame:
    visits = visits.assign(weekday=visits["day"].map({day: at for at, day in enumerate(WEEKDAYS)}))
    texts = {"day": visits["day"], "shift": visits["shift"], "route": visits["route_id"], "paired": visits["paired"]}
    if has_weeks:
        texts["day"] = visits["day"] + " " + visits["week"].map(week_letter) + " (" + visits["stream"] + ")"
    table = visits.groupby("key")[["stop_id", "geometry"]].first()
    for name, values in texts.items():
        rows = pd.DataFrame({"key": visits["key"], "order": visits["weekday"] if name == "day" else 0, "value": values})
        rows = rows.sort_values(["order", "value"]).drop_duplicates(["key", "value"])
        words = rows["value"].astype(int).astype(str) if name in ("route", "paired") else rows["value"]
        table[name] = (words.astype(object) + ", ").groupby(rows["key"]).sum().astype(object).str[:-2]
    return table
