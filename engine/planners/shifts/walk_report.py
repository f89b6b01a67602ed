"""How far people walk under a shift plan, in its tables, numbers and summary. Planning and scoring share this."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import partial

import numpy as np
import pandas as pd

from ...base.translating import tr
from ...base.units import length_text
from ...base.wording import counted, sentences
from ...jobs.results import Result
from .outputs import WALKS
from .reach import Reach


def walk_rows(
    reach: Reach, served: np.ndarray, in_region: np.ndarray, names: Sequence[str], radius_m: float
) -> pd.DataFrame:
    """Return each start with its longest walk in any shift. `served` is [point, shift], and `in_region` by point.

    A start outside the regions needs only one shift, and has the shortest. `is_ruled` are those that the rule is for:
    inside the regions, with a point within the radius.
    """
    is_inside = in_region[reach.nearest_point]
    rows = np.arange(len(reach.starts))

    def counted_walks(*, along_streets: bool) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        found = [reach.to_nearest(is_served, along_streets=along_streets) for is_served in served.T]
        walks_m, nearest = map(np.array, zip(*found, strict=True))
        shift = np.where(is_inside, walks_m.argmax(axis=0), walks_m.argmin(axis=0))
        return walks_m[shift, rows], shift, nearest[shift, rows]

    has_point = reach.within(radius_m).getnnz(axis=1) > 0 if radius_m else np.ones(len(rows), dtype=bool)
    walks_m, shift, nearest = counted_walks(along_streets=False)
    is_straight = reach.has_streets and not reach.is_along_streets
    return reach.starts.assign(
        walk_m=walks_m,
        street_walk_m=counted_walks(along_streets=True)[0] if is_straight else np.nan,
        shift=np.array(names, dtype=object)[shift],
        stop_id=np.r_[reach.points["stop_id"].to_numpy(dtype=object), [None]][nearest],
        is_ruled=is_inside & has_point,
        is_beyond=~has_point,
    )


def longest_walk_m(walks: pd.DataFrame) -> float:
    return float(walks["walk_m"][walks["is_ruled"]].to_numpy().max(initial=0.0))


def describe_walk(radius_m: float) -> str:
    if not np.isfinite(radius_m):
        return tr("A shift is out of reach altogether.")
    return tr("The longest walk is {radius}.", radius=length_text(radius_m))


def who_lives_at(starts: pd.DataFrame, *, has_homes: bool, has_people: bool) -> str:
    if not has_homes:
        return counted(len(starts), "point")
    homes = counted(len(starts), "home")
    people = counted(round(starts["people"].sum()), "person", "people")
    return tr("{homes} with {people}", homes=homes, people=people) if has_people else homes


def walk_result(walks: pd.DataFrame, radius_m: float, *, has_homes: bool, has_people: bool) -> Result:
    """Return the figures of the walks, and with homes their layer."""
    ruled = walks[walks["is_ruled"]]
    numbers: dict[str, float] = {}

    who = partial(who_lives_at, has_homes=has_homes, has_people=has_people)

    def lines() -> Iterator[str]:
        if has_homes and len(walking := ruled[np.isfinite(ruled["walk_m"])]):
            mean_m = np.average(walking["walk_m"], weights=walking["people"] + 1e-9)
            yield tr(
                "The rule holds for {who}. In the shift that is farther for them, they walk {mean} on average.",
                who=who(ruled),
                mean=length_text(mean_m),
            )
        if len(beyond := walks[walks["is_beyond"]]):
            yield tr(
                "No collection point at all lies within {radius} of {who}, so the rule cannot hold there. They walk "
                "up to {longest}.",
                radius=length_text(radius_m),
                who=who(beyond),
                longest=length_text(max(beyond["walk_m"][np.isfinite(beyond["walk_m"])], default=radius_m)),
            )
        if ruled["street_walk_m"].notna().any():
            yield _on_the_streets(ruled, radius_m, who(ruled[ruled["street_walk_m"] >= radius_m]))

    if has_homes:
        numbers["BEYOND_RADIUS_COUNT"] = int(walks["is_beyond"].sum())
    if len(on_foot_m := ruled["street_walk_m"].dropna()):
        numbers["STREET_RADIUS_M"] = float(max(on_foot_m[np.isfinite(on_foot_m)], default=0.0))
        numbers["STREET_OVER_COUNT"] = int((on_foot_m >= radius_m).sum()) if radius_m else 0
    rows = finite_walks(walks).assign(
        home_number=walks.index + 1, in_rule=walks["is_ruled"].astype(int), geometry=walks["point"]
    )
    return Result.of([(WALKS, rows)] if has_homes else [], numbers, lines())


def finite_walks(walks: pd.DataFrame) -> pd.DataFrame:
    """A layer has no infinity. Such a walk is empty there."""
    return walks.assign(
        **{name: walks[name].where(np.isfinite(walks[name])).round(1) for name in ("walk_m", "street_walk_m")}
    )


def _on_the_streets(ruled: pd.DataFrame, radius_m: float, who_is_over: str) -> str:
    on_foot_m = ruled["street_walk_m"]
    longest = length_text(max(on_foot_m[np.isfinite(on_foot_m)], default=0.0))
    line = tr("Walks are measured in a straight line. Along the streets the longest is {longest}.", longest=longest)
    if not radius_m or not (on_foot_m >= radius_m).any():
        return line
    return sentences(
        line,
        tr(
            "There the walk is over the radius for {who}, of {all:,}. To prevent that, measure it along the streets.",
            who=who_is_over,
            all=len(ruled),
        ),
    )


def point_figures(reach: Reach, walks: pd.DataFrame, radius_m: float) -> dict[str, np.ndarray]:
    """Return the fields of the points by shift. With homes, a point has the walks of those that it is nearest to."""
    by_point = walks[["walk_m", "street_walk_m", "is_ruled"]].groupby(reach.nearest_point).max()
    by_point = by_point.reindex(range(len(reach.points)))
    longest = finite_walks(by_point)
    return {
        "alternatives": reach.among_points.within(radius_m).getnnz(axis=1) - 1 if radius_m else np.zeros(len(by_point)),
        "in_region": (by_point["is_ruled"] == 1).to_numpy(dtype=int),
        **{name: longest[name].to_numpy() for name in ("walk_m", "street_walk_m")},
    }
