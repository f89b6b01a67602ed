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
from .halts import stays_of
from .outings import GAP_S, Outing

SPELL_S = 600.0
STOP, U_TURN, ANY_ROAD = "stop", "u_turn", "any"
"""The columns of the counts. The others are classes of road."""
LEAST_CLASS_M, FEWEST_U_TURNS = 5000.0, 20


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
    tables = [
        _spells(
            outing, work.halts[work.halts["outing"] == index], stops_s["time_s"][stops_s["outing"] == index], classes
        ).assign(outing=index)
        for index, outing in enumerate(work.outings)
    ]
    spells = pd.concat(tables, ignore_index=True).fillna(0.0)
    if spells.empty:
        return None
    counts = spells.drop(columns=["outing", "length_s", "standing_s"])
    roads = counts.drop(columns=[STOP, U_TURN]).sum()
    # What is too rare to be measured goes with the commonest class.
    rare = roads.index[(roads < LEAST_CLASS_M) & (roads < roads.max())]
    counts[roads.idxmax()] += counts[rare].sum(axis=1)
    counts = counts.drop(columns=[*rare, *([U_TURN] if counts[U_TURN].sum() < FEWEST_U_TURNS else [])])
    folds = folds_of(work, spells["outing"])
    hours = fit(counts.loc[:, counts.sum() > 0], spells["length_s"], spells["outing"], folds, progress)
    by_day = spells.groupby("outing", as_index=False)[[STOP, "standing_s"]].sum()
    standing = fit(by_day[[STOP]], by_day["standing_s"], by_day["outing"], by_day["outing"], progress)
    standing = standing._replace(unseen=standing.unseen.set_axis(by_day["outing"]))
    return MeasuredTimes(spells[["outing", "length_s", "standing_s"]], hours, standing, _tips(work))


def folds_of(work: DrivenWork, outings: pd.Series) -> pd.Series:
    """Whole dates are left out in turn, or with fewer than three of them, single trucks' days."""
    dates = outings.map(lambda index: work.outings[index].day)
    return dates if dates.nunique() >= 3 else outings


def _spells(outing: Outing, halts: pd.DataFrame, stops_s: pd.Series, classes: np.ndarray) -> pd.DataFrame:
    times_s, pieces = outing.times_s, outing.pieces
    gaps = np.flatnonzero(np.diff(times_s) > GAP_S)
    idle = [stays_of(halts, kind)[["start_s", "end_s"]].to_numpy() for kind in ("tip", "depot")]
    idle += [
        halts[["start_s", "end_s"]][halts["cause"] == "break"].to_numpy(),
        np.column_stack([times_s[gaps], times_s[gaps + 1]]),
    ]
    pauses = np.concatenate(idle).astype(float)
    pauses = pauses[np.argsort(pauses[:, 0])]
    starts_s = np.r_[outing.time_at(0.0, on_leaving=True), np.maximum.accumulate(pauses[:, 1])]
    ends_s = np.r_[pauses[:, 0], outing.time_at(outing.along_m[-1])]
    bounds = [
        pair
        for start_s, end_s in zip(starts_s, ends_s, strict=True)
        if end_s - start_s >= SPELL_S / 10
        for pair in pairwise(np.linspace(start_s, end_s, 2 + int((end_s - start_s) // SPELL_S)))
    ]
    bounds_s = np.array(bounds).reshape(-1, 2)
    bounds_m = outing.along_at(bounds_s)
    segment = pieces["segment"].to_numpy()
    kinds = np.where(
        segment == OFF_MAP, ANY_ROAD, np.r_[classes, [ANY_ROAD]][np.where(segment == OFF_MAP, -1, segment >> 1)]
    )
    lengths_m = (pieces["to_m"] - pieces["from_m"]).to_numpy()
    collecting = halts[halts["kind"] == "collect"]
    marks_s = collecting[["start_s", "end_s"]].to_numpy().ravel()
    stood_s = np.r_[0, np.repeat((collecting["end_s"] - collecting["start_s"]).cumsum().to_numpy(), 2)][: len(marks_s)]
    so_far = {
        "length_s": bounds_s,
        "standing_s": np.interp(bounds_s, np.r_[0, marks_s], np.r_[0, stood_s]),
        STOP: np.searchsorted(np.sort(stops_s), bounds_s),
        U_TURN: np.searchsorted(
            pieces["from_m"].to_numpy()[1:][(segment[1:] == segment[:-1] ^ 1) & (segment[1:] >= 0)], bounds_m
        ),
        **{
            kind: np.interp(bounds_m, np.r_[0, pieces["to_m"]], np.r_[0, (lengths_m * (kinds == kind)).cumsum()])
            for kind in sorted(set(kinds))
        },
    }
    return pd.DataFrame({name: np.diff(values).ravel() for name, values in so_far.items()})


def _tips(work: DrivenWork) -> pd.Series:
    tips = stays_of(work.halts, "tip")
    lengths_s = (tips["end_s"] - tips["start_s"]).to_numpy()
    if not len(lengths_s):
        return pd.Series({"value": np.nan, "low": np.nan, "high": np.nan, "count": 0})
    means_s = np.random.default_rng(0).choice(lengths_s, (DRAWS, len(lengths_s))).mean(axis=1)
    low, high = np.quantile(means_s, RANGE) if len(lengths_s) > 2 else (np.nan, np.nan)
    return pd.Series({"value": lengths_s.mean(), "low": low, "high": high, "count": len(lengths_s)})
