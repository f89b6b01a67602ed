"""Find where a truck stood, and tell collections from tips, the depot, breaks and traffic."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from itertools import pairwise

import numpy as np
import pandas as pd
import shapely

from ...base.progress import Progress
from ...base.translating import tr, tr_plural
from ...base.wording import counted
from ...tables.inputs.layer import Layer
from .outings import Outing

CREEPING_M_PER_S = 1.2
SPEED_NOISE_M_PER_S = 0.3
"""Noisy fixes are averaged over so long a time that a speed is known this well."""
SHORTEST_S = 8.0
SHUNT_S, SHUNT_M = 30.0, 25.0
WIDEST_M = 40.0
"""A truck that creeps farther begins another halt."""
SITE_REACH_M, YARD_REACH_M, FOUND_REACH_M = 150.0, 25.0, 350.0
"""From a depot or a site that is a point, from one that is a polygon, and from one that the tracks show."""
SHORTEST_TIP_S, TIP_APART_M = 180.0, 800.0
"""A tip that only the tracks show lasts so long, and lies so far from the halts before it."""
TICKET_LEEWAY_S = 300.0
LONGEST_RED_S, BREAK_S = 120.0, 900.0
SLOW_STOP_S = 40.0
"""A long halt is no break if the points around it may take so long each, as at a block of flats."""
WORK_WINDOW_S, WORK_M_PER_S = 90.0, 4.0
"""Before or after a collection, the truck is this slow for so long. In traffic it is quicker on both sides."""


def halts_of(outing: Outing) -> pd.DataFrame:
    """Return `start_s`, `end_s`, `x` and `y`."""
    times_s = outing.times_s
    xy = _smoothed(times_s, outing.xy)
    steps_m, steps_s = np.hypot(*np.diff(xy, axis=0).T), np.diff(times_s)
    is_standing = (steps_m < CREEPING_M_PER_S * steps_s) & (steps_m < WIDEST_M)
    rows = []
    for first, last in _runs(is_standing, times_s, xy):
        cuts = [first]
        while len(far := np.flatnonzero(np.hypot(*(xy[cuts[-1] : last] - xy[cuts[-1]]).T) > WIDEST_M)):
            cuts.append(cuts[-1] + far[0])
        rows += [
            (times_s[start], times_s[end], *np.median(xy[start : end + 1], axis=0))
            for start, end in pairwise([*cuts, last])
        ]
    halts = pd.DataFrame(rows, columns=["start_s", "end_s", "x", "y"], dtype=float)
    # The truck came some time after the fix before, and left before the one after.
    margin_s = min(np.median(steps_s) / 2, SHORTEST_S) if len(steps_s) else 0.0
    starts_s, ends_s = halts["start_s"].to_numpy(), halts["end_s"].to_numpy()
    between_s = (ends_s[:-1] + starts_s[1:]) / 2
    halts["start_s"] = np.maximum(starts_s - margin_s, np.r_[times_s[0], between_s][: len(halts)])
    halts["end_s"] = np.minimum(ends_s + margin_s, np.r_[between_s, times_s[-1]][: len(halts)])
    return halts[halts["end_s"] - halts["start_s"] >= SHORTEST_S].reset_index(drop=True)


def _runs(is_standing: np.ndarray, times_s: np.ndarray, xy: np.ndarray) -> list[list[int]]:
    """Return the first and the last fix of each time of standing. A truck that shunts a few metres stands on."""
    runs = np.flatnonzero(np.diff(np.r_[False, is_standing, False])).reshape(-1, 2)
    left, back = runs[:-1, 1], runs[1:, 0]
    is_apart = (times_s[back] - times_s[left] > SHUNT_S) | (np.hypot(*(xy[back] - xy[left]).T) > SHUNT_M)
    return np.column_stack(
        [runs[np.r_[True, is_apart][: len(runs)], 0], runs[np.r_[is_apart, True][: len(runs)], 1]]
    ).tolist()


def _smoothed(times_s: np.ndarray, xy: np.ndarray) -> np.ndarray:
    """Most receivers filter their noise themselves, and their fixes stay as they are."""
    if len(xy) < 10:
        return xy
    # The second differences of white noise have six times its variance. The quietest tenth are those without driving.
    noise_m = np.quantile(np.hypot(*np.diff(xy, 2, axis=0).T), 0.1) / (0.459 * np.sqrt(6))
    count = int(np.sqrt(2) * noise_m / (SPEED_NOISE_M_PER_S * np.median(np.diff(times_s))))
    if count < 2:
        return xy
    return pd.DataFrame(xy).rolling(count | 1, center=True, min_periods=1).mean().to_numpy()


def halt_at(halts: pd.DataFrame, times_s: np.ndarray, leeway_s: float = 0.0) -> np.ndarray:
    """Return the position of the halt of one truck that is nearest to each time, or -1 if none is near enough."""
    if halts.empty:
        return np.full(len(times_s), -1)
    later = np.searchsorted(halts["start_s"].to_numpy(), times_s)
    both = np.clip([later - 1, later], 0, len(halts) - 1)
    off_s = np.maximum(halts["start_s"].to_numpy()[both] - times_s, times_s - halts["end_s"].to_numpy()[both])
    return np.where(off_s.min(axis=0) <= leeway_s, np.choose(off_s.argmin(axis=0), both), -1)


def with_places(
    halts: pd.DataFrame, outings: Sequence[Outing], layers: Mapping[str, Layer], weighed: np.ndarray, progress: Progress
) -> pd.DataFrame:
    """Add the `kind` depot or tip, or none. `weighed` tells the halts at which a load was weighed or was gone."""
    points = shapely.points(halts[["x", "y"]].to_numpy())
    is_depot = _at(points, layers["depots"].shapes) if "depots" in layers else _near(points, _depots(outings))
    if "disposal" in layers:
        is_tip = _at(points, layers["disposal"].shapes)
    else:
        sites = points[weighed] if weighed.any() else _sites(halts[~is_depot])
        is_tip = _near(points, sites)
        if len(sites) and not weighed.any():
            progress.note(
                tr_plural(
                    len(set(halts["outing"][is_tip])),
                    "Where the trucks tip is guessed from {count:,} day of a truck. It is safer to give the sites.",
                    "Where the trucks tip is guessed from {count:,} days of a truck. It is safer to give the sites.",
                )
            )
    # Where the two are one place, the first and the last stay of a day are at the depot.
    elsewhere = pd.Series(~is_depot, halts.index).groupby(halts["outing"])
    is_mid_day = (elsewhere.cumsum() > 0) & (elsewhere.cumsum() < elsewhere.transform("sum"))
    is_tip = (is_tip & (~is_depot | is_mid_day)) | weighed
    return halts.assign(kind=np.select([is_tip, is_depot], ["tip", "depot"], ""))


def _at(points: np.ndarray, places: np.ndarray) -> np.ndarray:
    reaches_m = np.where(shapely.get_dimensions(places) == 2, YARD_REACH_M, SITE_REACH_M)
    return np.isin(np.arange(len(points)), shapely.STRtree(points).query(places, "dwithin", reaches_m)[1])


def _near(points: np.ndarray, places: np.ndarray) -> np.ndarray:
    return np.isin(np.arange(len(points)), shapely.STRtree(places).query_nearest(points, FOUND_REACH_M)[0])


def _depots(outings: Sequence[Outing]) -> np.ndarray:
    """Return the places at which a day has both begun and ended."""
    starts, ends = (shapely.points(np.array([outing.xy[end] for outing in outings])) for end in (0, -1))
    has_moved = np.array([outing.along_m[-1] > 2 * TIP_APART_M for outing in outings])
    return starts[has_moved & _near(starts, ends[has_moved])]


def _sites(halts: pd.DataFrame) -> np.ndarray:
    """Return the places to which trucks go out of their way after their work, and that are visited again."""
    is_new = (halts["outing"].diff() != 0) | (np.hypot(halts["x"].diff(), halts["y"].diff()) > FOUND_REACH_M)
    groups = halts.assign(length_s=halts["end_s"] - halts["start_s"]).groupby(is_new.cumsum())
    stays = groups.agg({"outing": "first", "x": "median", "y": "median", "length_s": "sum"})
    stays["width_m"] = np.hypot(*(groups[axis].max() - groups[axis].min() for axis in "xy"))
    stays = stays[stays["length_s"] >= SHORTEST_TIP_S]
    here = stays["x"] + 1j * stays["y"]
    before = here.groupby(stays["outing"]).shift()
    is_apart = ((here - before).abs() > TIP_APART_M) & (stays["width_m"] < 2 * FOUND_REACH_M)
    # What follows such a place at once is a canteen or a filling station.
    is_apart &= ~is_apart.groupby(stays["outing"]).shift(fill_value=False)
    following = here[stays["width_m"] >= 2 * FOUND_REACH_M].reindex(stays.index).groupby(stays["outing"]).bfill()
    detour_m = ((here - before).abs() + (following - here).abs() - (following - before).abs()).fillna(np.inf)
    spots = shapely.points(stays[["x", "y"]].to_numpy())[(is_apart & (detour_m > 2 * TIP_APART_M)).to_numpy()]
    return spots[
        np.bincount(shapely.STRtree(spots).query(spots, "dwithin", FOUND_REACH_M)[0], minlength=len(spots)) >= 2
    ]


def with_collections(halts: pd.DataFrame, outings: Sequence[Outing], stops: np.ndarray | None) -> pd.DataFrame:
    """Give the halts that have no `kind` yet theirs, and a `cause`. They have the count of their `lifts`."""
    is_working = np.zeros(len(halts), dtype=bool)
    for index, rows in halts.groupby("outing").indices.items():
        starts_s, ends_s = (halts[name].to_numpy()[rows] for name in ("start_s", "end_s"))
        along_at = outings[index].along_at
        before_m = along_at(starts_s) - along_at(starts_s - WORK_WINDOW_S)
        after_m = along_at(ends_s + WORK_WINDOW_S) - along_at(ends_s)
        is_slow = np.minimum(before_m, after_m) < WORK_M_PER_S * WORK_WINDOW_S
        is_working[rows] = is_slow | (ends_s - starts_s > LONGEST_RED_S)
    explained_s = np.zeros(len(halts))
    if stops is not None:
        points = shapely.points(halts[["x", "y"]].to_numpy())
        served = np.bincount(shapely.STRtree(stops).query(points, "dwithin", WIDEST_M)[0], minlength=len(halts))
        is_working, explained_s = served > 0, served * SLOW_STOP_S
    is_long = halts["end_s"] - halts["start_s"] >= np.maximum(BREAK_S, explained_s)
    # There may be houses beside a depot or a site.
    is_brief = halts["end_s"] - halts["start_s"] < SHORTEST_TIP_S
    is_mid_day = (halts["outing"].diff() == 0) & (halts["outing"].diff(-1) == 0)
    is_open = (halts["kind"] == "") | ((explained_s > 0) & is_brief & is_mid_day)
    kind = halts["kind"].mask(is_open, np.where((halts["lifts"] > 0) | (is_working & ~is_long), "collect", "other"))
    return halts.assign(kind=kind, cause=np.where(kind != "other", None, np.where(is_long, "break", "traffic")))


def stood_s(halts: pd.DataFrame, times_s: np.ndarray) -> np.ndarray:
    """Return how long a truck has stood in some of its halts, up to each time."""
    so_far_s = np.repeat((halts["end_s"] - halts["start_s"]).cumsum().to_numpy(), 2)
    return np.interp(times_s, np.r_[0, halts[["start_s", "end_s"]].to_numpy().ravel()], np.r_[0, 0, so_far_s][:-1])


def stays_of(halts: pd.DataFrame, kind: str) -> pd.DataFrame:
    """Join the halts of one kind that follow each other soon: `outing`, `start_s` and `end_s`."""
    halts = halts[halts["kind"] == kind]
    is_new = (halts["outing"].diff() != 0) | (halts["start_s"] - halts["end_s"].shift() > 2 * TICKET_LEEWAY_S)
    stays = halts.groupby(is_new.cumsum()).agg({"outing": "first", "start_s": "min", "end_s": "max"})
    return stays.reset_index(drop=True)


def describe_halts(halts: pd.DataFrame) -> str:
    return tr(
        "{halts}: {collect:,} to collect, {traffic:,} in traffic, {breaks}, {depot:,} at a depot, and {site:,} at a "
        "disposal site, in {tips}.",
        depot=int((halts["kind"] == "depot").sum()),
        site=int((halts["kind"] == "tip").sum()),
        halts=counted(len(halts), "halt"),
        collect=int((halts["kind"] == "collect").sum()),
        traffic=int((halts["cause"] == "traffic").sum()),
        breaks=counted((halts["cause"] == "break").sum(), "break"),
        tips=counted(len(stays_of(halts, "tip")), "tip"),
    )
