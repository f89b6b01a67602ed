"""What a log says about how bins fill. Levels are in percent, and times in days."""

from __future__ import annotations

import numpy as np
import pandas as pd

EMPTIED_DROP = 15.0
"""A fall of more than this is an emptying. A smaller one is the waste settling, or the sensor's scatter."""
LEAST_DAYS = 0.25
"""A bin that has been watched for less takes the median rate of the others."""
FULL = 100.0


def _steps(readings: pd.DataFrame) -> pd.DataFrame:
    """Return each usable reading with the `days` and the `rise` since the last. An emptying or a full bin hides it."""
    steps = readings.dropna(subset="fill")
    change = steps.groupby("stop_id")[["time", "fill"]].diff()
    is_seen = (change["fill"] >= -EMPTIED_DROP) & (steps["fill"] - change["fill"] < FULL)
    return steps.assign(days=change["time"], rise=change["fill"].where(is_seen)).dropna(subset="days")


def fill_rates(readings: pd.DataFrame) -> pd.Series:
    """Return each bin's rise in a day, by ID. Without any rise to go by, it is NaN."""
    sums = _steps(readings).dropna(subset="rise").groupby("stop_id")[["rise", "days"]].sum()
    rates = (sums["rise"].clip(lower=0) / sums["days"])[sums["days"] >= LEAST_DAYS]
    return rates.reindex(readings["stop_id"].unique()).fillna(rates.median() if len(rates) else np.nan)


def logged_inflow(readings: pd.DataFrame, ids: np.ndarray, start: float, days: int) -> np.ndarray:
    """Return [day, bin]: what came into each bin on each day from a moment on.

    Where the log does not show it, the bin's own rate stands in, or the median of all for a bin that it lacks.
    """
    rates = fill_rates(readings).fillna(0.0)
    bounds = start + np.arange(days + 1)
    inflow = {stop_id: np.full(days, rate) for stop_id, rate in rates.items()}
    for stop_id, steps in _steps(readings).groupby("stop_id"):
        times = np.r_[steps["time"].iloc[0] - steps["days"].iloc[0], steps["time"]]
        total = np.r_[0, steps["rise"].fillna(rates[stop_id] * steps["days"]).cumsum()]
        beyond = rates[stop_id] * (bounds - bounds.clip(times[0], times[-1]))
        inflow[stop_id] = np.diff(np.maximum.accumulate(np.interp(bounds, times, total) + beyond))
    return np.column_stack([inflow.get(stop_id, np.full(days, rates.median())) for stop_id in ids])
