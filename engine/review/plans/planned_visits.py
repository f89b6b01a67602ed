"""What the readers of a given plan share. `given_plan.read_plan` describes the table of planned visits."""

from __future__ import annotations

import numpy as np
import pandas as pd

from ...base.translating import tr
from ...base.wording import natural
from ...planners.week.week_tables import WeekFacts
from ...tables.inputs.layer import Layer
from ...tables.inputs.values import DAY_S, yes_or_no

LEAST_SHARE = 1e-6
"""Less of a stop's load than this is left only by rounding."""

GivenPlan = tuple[pd.DataFrame, pd.DataFrame, WeekFacts | None]


def read_locks(layer: Layer, field: str, names: list[str]) -> np.ndarray:
    cells = zip(layer.texts(field), names, strict=True)
    where = tr('Field "{field}" of layer "{layer}"', field=field, layer=layer.name)
    return np.array(
        [bool(text) and yes_or_no(text, tr("{where} at {name}", where=where, name=name)) for text, name in cells],
        dtype=bool,
    )


def left_shares(stops: pd.DataFrame, planned_visits: pd.DataFrame) -> pd.Series:
    taken = (
        planned_visits[planned_visits["route"] != ""]
        .groupby("stop")["share"]
        .sum()
        .reindex(stops.index, fill_value=0.0)
    )
    return (1 - taken).where(taken < 1 - LEAST_SHARE, 0.0)


def is_complete(planned_visits: pd.DataFrame) -> bool:
    """Tell whether the visits are those of a Visits layer with no row missing: each route counts from 1 to its end."""
    by_route = planned_visits.groupby("route")["order"]
    return bool((planned_visits["kind"] == "start").any() and (by_route.max() == by_route.nunique()).all())


def in_order(planned_visits: pd.DataFrame) -> pd.DataFrame:
    """Return one route's visits as they are driven, with `is_repeat` on those that have the order of the one before."""
    if planned_visits["order"].isna().all():
        keys = pd.DataFrame({"time_s": _rolled_over(planned_visits["time_s"])})
        return planned_visits.loc[keys.sort_values("time_s", kind="stable").index].assign(
            is_repeat=False, order=planned_visits["time_s"]
        )
    keys = planned_visits[["order"]]
    if planned_visits["order"].dropna().duplicated().any() and planned_visits["trip"].nunique() > 1:
        ranks = {trip: rank for rank, trip in enumerate(sorted(planned_visits["trip"].unique(), key=natural))}
        keys = keys.assign(trip=planned_visits["trip"].map(ranks))[["trip", "order"]]
    keys = keys.sort_values(list(keys), kind="stable")
    # The passes along one street have its one number.
    is_same_street = (planned_visits["length_m"] > 0) & keys.join(planned_visits["stop_id"]).duplicated()
    is_repeat = keys.duplicated() & keys["order"].notna() & ~is_same_street
    return planned_visits.loc[keys.index].assign(is_repeat=is_repeat)


def _rolled_over(times_s: pd.Series) -> pd.Series:
    """Return times of day counted from the end of the longest pause among them, so that 00:10 follows 23:50."""
    known_s = np.sort(times_s.dropna().to_numpy() % DAY_S)
    if not len(known_s):
        return times_s
    return (times_s - known_s[np.diff(known_s, prepend=known_s[-1] - DAY_S).argmax()]) % DAY_S
