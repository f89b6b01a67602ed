"""How two services differ for each point. Planning from today, editing and comparing all count here."""

from __future__ import annotations

import math
from collections.abc import Collection, Iterable
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.optimize import linear_sum_assignment

from ...base.declarations.service_outputs import EFFECT_KINDS
from ...base.translating import tr
from ...base.wording import WEEKDAYS, counted, short_clock, week_letter
from ...tables.inputs.values import DAY_S
from .points import listed

NOTICED_S = 30 * 60
COLUMNS = ["point", "stream", "week", "day", "shift", "route", "route_name", "time_s"]
_OF_POINT = ["point", "stream"]


class Service(NamedTuple):
    collections: pd.DataFrame
    """A row with the `COLUMNS` for each visit in the cycle. What is not known is empty, and is not compared."""
    cycle: int = 1
    short: Collection[object] = ()
    """The points that lack some of the collections that are due."""


def service_of(routes: pd.DataFrame, visits: pd.DataFrame, short: Iterable[object] = ()) -> Service:
    """Return the service of a plan's tables. Its points are their `point_key`."""
    made = visits[visits["kind"] == "collect"]
    numbers = made["route_id"].map(routes.set_index("route_id")["route_number"])
    rows = made[["stream", "week", "day", "shift"]].assign(
        point=made["point_key"],
        route=numbers,
        route_name=numbers.map({number: str(number) for number in numbers.unique()}),
        time_s=made["arrive_s"],
    )
    return Service(rows, int(max(routes["cycle_weeks"].fillna(1), default=1)), set(short))


def effects_between(before: Service, after: Service) -> pd.DataFrame:
    """Return the `effect`, and the texts `before` and `after`, of each point that has one. The point is the index.

    Only the streams of both services are compared, each with itself. Routes are paired by the points that they share,
    and not by their numbers. A point that is only left out on some of its days counts as removed.
    """
    old, new = _comparable(before, after)
    old_points, new_points = (pd.Index(service.collections["point"].unique()) for service in (before, after))
    cycle = math.lcm(before.cycle, after.cycle)
    new = new.assign(route=_as_paired(old, new))
    if before.cycle == after.cycle:
        old, new = _without_alike(old, new)
    lost_days, new_days = _differing(old, new, "day")
    found = {
        "removed": old_points.difference(new_points).union(lost_days.difference(new_days).intersection([*after.short])),
        "added": new_points.difference(old_points),
        "day": lost_days.union(new_days),
        "week": _either(_in_cycle(old, before.cycle, cycle), _in_cycle(new, after.cycle, cycle), "week"),
        "shift": _either(old, new, "shift"),
        "route": _either(old, new, "route"),
        "time": _retimed(old, new),
    }
    effects = pd.concat([pd.Series(kind, points.astype(object), object) for kind, points in found.items()])
    effects = effects[~effects.index.duplicated()]
    return pd.DataFrame(
        {"effect": effects, "before": _texts(before, effects), "after": _texts(after, effects)}, effects.index
    )


def describe_effects(effects: pd.Series) -> str:
    counts = effects.value_counts()
    said = [f"{tr(words)}: {counted(counts[kind], 'point')}." for kind, words in EFFECT_KINDS.items() if kind in counts]
    return " ".join(said) or tr("Every point is served as before.")


def affected_count(effects: pd.Series) -> int:
    """Count those that were there before."""
    return int((effects != "added").sum())


def _comparable(before: Service, after: Service) -> list[pd.DataFrame]:
    """Where the two have no stream's name in common, all their streams are taken as one."""
    tables = [_with_gaps(service.collections) for service in (before, after)]
    if shared := set(tables[0]["stream"]) & set(tables[1]["stream"]):
        return [rows[rows["stream"].isin(shared)] for rows in tables]
    return [rows.assign(stream="") for rows in tables]


def _without_alike(old: pd.DataFrame, new: pd.DataFrame) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Leave out the points whose rows are the same in both, which after an edit are nearly all."""
    columns = [name for name in COLUMNS if name != "route_name"]
    both = pd.concat([rows[columns].drop_duplicates() for rows in (old, new)])
    points = both["point"][~both.duplicated(keep=False)].unique()
    return old[old["point"].isin(points)], new[new["point"].isin(points)]


def _with_gaps(rows: pd.DataFrame) -> pd.DataFrame:
    """A table that was read back has empty texts where one that was just made has none."""
    texts = {name: rows[name].astype(object).where(rows[name].fillna("") != "") for name in ("day", "shift")}
    codes, names = pd.factorize(rows["stream"].fillna(""))
    streams = np.array([str(name).casefold() for name in names], dtype=object)[codes]
    return rows.assign(**texts, stream=streams).astype(
        {"week": float, "route": float, "time_s": float, "point": object}
    )


def _differing(old: pd.DataFrame, new: pd.DataFrame, column: str) -> tuple[pd.Index, pd.Index]:
    """Return the points that lose a value of a column, and those that gain one, in a stream where both know it."""
    both = pd.merge(*(rows[[*_OF_POINT, column]].drop_duplicates() for rows in (old, new)), how="outer", indicator=True)
    both = both[~both[column].isna().groupby([both[name] for name in _OF_POINT]).transform("any").astype(bool)]
    lost, gained = (pd.Index(both["point"][both["_merge"] == side].unique()) for side in ("left_only", "right_only"))
    return lost, gained


def _either(old: pd.DataFrame, new: pd.DataFrame, column: str) -> pd.Index:
    lost, gained = _differing(old, new, column)
    return lost.union(gained)


def _in_cycle(rows: pd.DataFrame, cycle: int, longer: int) -> pd.DataFrame:
    return pd.concat([rows.assign(week=rows["week"] + weeks) for weeks in range(0, longer, cycle)])


def _as_paired(old: pd.DataFrame, new: pd.DataFrame) -> pd.Series:
    """Give the new routes the old ones' numbers, so that as many points as can be stay on theirs."""
    old_rows, new_rows = (rows[[*_OF_POINT, "route"]].dropna().drop_duplicates() for rows in (old, new))
    pairs = new_rows.merge(old_rows, on=_OF_POINT, suffixes=("", "_old"))
    paired = {}
    if len(pairs):
        shared = pairs.groupby(["route", "route_old"]).size().unstack(fill_value=0)
        rows, columns = linear_sum_assignment(shared.to_numpy(), maximize=True)
        paired = dict(zip(shared.index[rows], shared.columns[columns], strict=True))
    return new["route"].map(paired).astype(float).fillna(-1 - new["route"])


def _retimed(old: pd.DataFrame, new: pd.DataFrame) -> pd.Index:
    old_s, new_s = (
        rows.fillna({"day": ""}).sort_values("time_s").drop_duplicates([*_OF_POINT, "day", "shift"])
        for rows in (old, new)
    )
    pairs = old_s.merge(new_s, on=[*_OF_POINT, "day"], suffixes=("_old", ""))
    pairs = pairs[pairs["shift_old"].isna() | (pairs["shift_old"] == pairs["shift"])]
    moves_s = (pairs["time_s"] - pairs["time_s_old"] + DAY_S / 2) % DAY_S - DAY_S / 2
    return pd.Index(pairs["point"][moves_s.abs() > NOTICED_S].unique())


def _texts(service: Service, effects: pd.Series) -> pd.Series:
    """Say of each point what its effect concerns, such as `Mon A (garbage), Mon (organics)` for a day or a week."""
    has_streams = service.collections["stream"].nunique() > 1
    rows = service.collections[service.collections["point"].isin(effects.index)]
    weekdays = rows["day"].map({day: at for at, day in enumerate(WEEKDAYS)})
    rows = rows.assign(weekday=weekdays).sort_values(["weekday", "week", "route"], kind="stable")
    weeks = rows.groupby([*_OF_POINT, "day"])["week"].transform("nunique")
    letters = (" " + rows["week"].map(week_letter, na_action="ignore").astype(object)).where(weeks < service.cycle)
    dates = rows["day"].fillna("").astype(object) + letters.fillna("")
    if has_streams:
        dates += " (" + rows["stream"].astype(object) + ")"
    effect = rows["point"].map(effects)
    words = np.select(
        [effect == "shift", effect == "time", (effect == "route") | (dates == "")],
        [
            rows["shift"],
            rows["time_s"].map(short_clock, na_action="ignore"),
            rows["route_name"].mask(rows["route_name"] == ""),
        ],
        dates,
    )
    return listed(rows["point"], pd.Series(words, dtype=object), ", ").reindex(effects.index)
