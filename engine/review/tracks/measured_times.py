"""The speeds, and the times of a stop, a U-turn and a tip, that explain the trucks' hours best.

Each day is cut into *spells* of some minutes, without its tips, breaks and stays at the depot. A spell's seconds are
its metres on each class of road times that class's pace, plus its stops and U-turns times the seconds of one. So
braking, junctions and traffic count in the speeds, as a planner needs them.
"""

from __future__ import annotations

from itertools import pairwise
from typing import NamedTuple

import numpy as np
import pandas as pd

from ...base.progress import Progress
from ...streets.matching.matcher import OFF_MAP
from .driven_work import DrivenWork
from .fitting import DRAWS, RANGE, Fit, fit
from .halts import stays_of, stood_s
from .outings import GAP_S, Outing

SPELL_S = 600.0
STOP, U_TURN, ANY_ROAD = "stop", "u_turn", ""
"""The columns of the counts. The others are classes of road."""
ROUGH_S, ROUGH_PACE_S_PER_M = {STOP: 5.0, U_TURN: 20.0}, 0.12
"""They only say which spells tell most about which value."""
LEAST_CLASS_M, FEWEST_U_TURNS, WIDEST_RANGE = 5000.0, 20, 0.4


class MeasuredTimes(NamedTuple):
    spells: pd.DataFrame
    """`outing`, `length_s`, and `standing_s` in collecting halts."""
    hours: Fit
    """Seconds for a metre, a stop or a U-turn."""
    standing: Fit
    """Of the collecting halts alone."""
    tips_s: pd.Series
    """`value`, `low`, `high` and `count`."""


def measure_times(
    work: DrivenWork, stops_s: pd.DataFrame, classes: np.ndarray, progress: Progress
) -> MeasuredTimes | None:
    """`stops_s` has the `outing` and the `time_s` of each stop, and `classes` that of each street."""
    tables = []
    for index, outing in enumerate(work.outings):
        halts, times_s = work.halts[work.halts["outing"] == index], stops_s["time_s"][stops_s["outing"] == index]
        tables.append(_spells(outing, halts, times_s, classes).assign(outing=index))
    spells = pd.concat(tables, ignore_index=True).fillna(0.0)
    roads_m = spells.drop(columns=["outing", "length_s", "standing_s", STOP, U_TURN]).sum()
    if not roads_m.sum() > 0:
        return None
    folds = folds_of(work, spells["outing"])
    sure = roads_m.index[roads_m >= min(LEAST_CLASS_M, roads_m.max())]
    hours = _fit_hours(spells, roads_m, sure, folds, progress)
    rates = hours.rates.loc[sure].drop(index=roads_m.idxmax())
    if len(vague := rates.index[rates["high"] - rates["low"] > WIDEST_RANGE * rates["value"]]):
        hours = _fit_hours(spells, roads_m, sure.drop(vague), folds, progress)
    by_day = spells.groupby("outing")[[STOP, "standing_s"]].sum()
    days = by_day.index.to_series()
    standing = fit(by_day[[STOP]], by_day["standing_s"], by_day[[STOP]], days, days, progress)
    return MeasuredTimes(spells[["outing", "length_s", "standing_s"]], hours, standing, _tips(work))


def _fit_hours(spells: pd.DataFrame, roads_m: pd.Series, sure: pd.Index, folds: pd.Series, progress: Progress) -> Fit:
    """The classes that are too rare to be measured go with the commonest."""
    counts = spells[[STOP, *([U_TURN] if spells[U_TURN].sum() >= FEWEST_U_TURNS else []), *sure]].copy()
    counts[roads_m.idxmax()] += spells[roads_m.index.drop(sure)].sum(axis=1)
    parts_s = counts * [ROUGH_S.get(name, ROUGH_PACE_S_PER_M) for name in counts]
    parts_s[STOP] += spells["standing_s"]
    return fit(counts.loc[:, counts.sum() > 0], spells["length_s"], parts_s, spells["outing"], folds, progress)


def folds_of(work: DrivenWork, outings: pd.Series) -> pd.Series:
    """Whole dates are left out in turn, or with fewer than three of them, single trucks' days."""
    dates = outings.map(lambda index: work.outings[index].day)
    return dates if dates.nunique() >= 3 else outings


def _spells(outing: Outing, halts: pd.DataFrame, stops_s: pd.Series, classes: np.ndarray) -> pd.DataFrame:
    pieces = outing.pieces
    segment, from_m, to_m = (pieces[name].to_numpy() for name in ("segment", "from_m", "to_m"))
    # The segment OFF_MAP takes the last.
    kinds = np.r_[classes, [ANY_ROAD]][segment >> 1]
    bounds_s = _bounds_s(outing, halts, outing.time_at(from_m[1:][kinds[1:] != kinds[:-1]]))
    bounds_m = outing.along_at(bounds_s)
    is_u_turn = (segment[1:] == segment[:-1] ^ 1) & (segment[1:] != OFF_MAP)
    so_far = {
        "length_s": bounds_s,
        "standing_s": stood_s(halts[halts["kind"] == "collect"], bounds_s),
        STOP: np.searchsorted(np.sort(stops_s), bounds_s),
        U_TURN: np.searchsorted(from_m[1:][is_u_turn], bounds_m),
    }
    for kind in sorted(set(kinds)):
        so_far[kind] = np.interp(bounds_m, np.r_[0, to_m], np.r_[0, ((to_m - from_m) * (kinds == kind)).cumsum()])
    spells = pd.DataFrame({name: np.diff(values).ravel() for name, values in so_far.items()})
    # A log of lifts may begin later than the track, and the points may be those of one district.
    is_outside = (bounds_s[:, 1] < stops_s.min()) | (bounds_s[:, 0] > stops_s.max()) | stops_s.empty
    return spells[~(is_outside & (spells["standing_s"] > spells["length_s"] / 4))]


def _bounds_s(outing: Outing, halts: pd.DataFrame, changes_s: np.ndarray) -> np.ndarray:
    """Return the start and the end of each spell. One also ends where the class of road changes."""
    times_s = outing.times_s
    gaps = np.flatnonzero(np.diff(times_s) > GAP_S)
    idle = [stays_of(halts, "tip"), stays_of(halts, "depot"), halts[halts["cause"] == "break"]]
    pauses = np.vstack(
        [
            *(rows[["start_s", "end_s"]].to_numpy(dtype=float) for rows in idle),
            np.column_stack([times_s[gaps], times_s[gaps + 1]]),
        ]
    )
    pauses = pauses[np.argsort(pauses[:, 0])]
    starts_s = np.r_[outing.time_at(0.0, on_leaving=True), np.maximum.accumulate(pauses[:, 1])]
    ends_s = np.r_[pauses[:, 0], outing.time_at(outing.along_m[-1])]
    bounds: list[tuple[float, float]] = []
    for start_s, end_s in zip(starts_s, ends_s, strict=True):
        if end_s - start_s >= SPELL_S / 10:
            even_s = np.linspace(start_s, end_s, 2 + int((end_s - start_s) // SPELL_S))
            bounds += pairwise(np.union1d(even_s, changes_s[(changes_s > start_s) & (changes_s < end_s)]))
    return np.array(bounds).reshape(-1, 2)


def _tips(work: DrivenWork) -> pd.Series:
    tips = stays_of(work.halts, "tip")
    lengths_s = (tips["end_s"] - tips["start_s"]).to_numpy()
    if not len(lengths_s):
        return pd.Series({"value": np.nan, "low": np.nan, "high": np.nan, "count": 0})
    means_s = np.random.default_rng(0).choice(lengths_s, (DRAWS, len(lengths_s))).mean(axis=1)
    low, high = np.quantile(means_s, RANGE) if len(lengths_s) > 2 else (np.nan, np.nan)
    return pd.Series({"value": lengths_s.mean(), "low": low, "high": high, "count": len(lengths_s)})
