"""Fit a sum of counts times unknown rates, give each rate a range, and predict days that the fit has not seen.

Hours are kilometres times paces, plus stops times the time of one. A load is the points of each area times the amount
of one. Both are such sums, and no rate can be below 0.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.optimize import nnls

from ...base.progress import Progress

DRAWS = 200
RANGE = 0.05, 0.95
MOST_FOLDS = 20
FEWEST_DAYS = 5
"""With fewer days of a truck, the ranges come from drawing single rows, and are too narrow if the days differ."""


class Fit(NamedTuple):
    rates: pd.DataFrame
    """By column of the counts: `value`, `low`, `high` and `count`."""
    unseen: pd.DataFrame
    """By row and column: the counts times the rates that were fitted without that row's fold. NaN with one fold."""


def fit(
    counts: pd.DataFrame,
    totals: pd.Series,
    parts: pd.DataFrame,
    days: pd.Series,
    folds: pd.Series,
    progress: Progress,
    pull: float = 0.0,
) -> Fit:
    """Return the rates for which the predicted totals add up to the real ones, for each column's part of the rows.

    `parts` has the columns of the counts, and says roughly how each row's total divides. Least squares would predict
    too little where the counts scatter and the totals do not, as with spells of one length and loads that fill a truck.
    `days` are drawn as wholes for the ranges. `pull` is the weight, in mean rows, that draws rates to their mean.
    """
    matrix, wanted = counts.to_numpy(dtype=float), totals.to_numpy(dtype=float)
    shares = parts[counts.columns].div(parts[counts.columns].sum(axis=1), axis=0).fillna(0.0).to_numpy()
    strength = pull * matrix.sum(axis=1).mean()

    def rates_for(weights: np.ndarray) -> np.ndarray:
        mean = (weights @ wanted) / max(weights @ matrix.sum(axis=1), 1e-9)
        left = (shares.T * weights) @ matrix + strength * np.eye(matrix.shape[1])
        return nnls(left, (shares.T * weights) @ wanted + strength * mean)[0]

    drawn = pd.factorize(days)[0] if days.nunique() >= FEWEST_DAYS else np.arange(len(days))
    chance = np.random.default_rng(0)
    draws = []
    for _ in range(DRAWS):
        progress.check()
        draws.append(rates_for(chance.exponential(size=drawn.max() + 1)[drawn]))
    low, high = np.quantile(draws, RANGE, axis=0) if len(days) > 2 else (np.nan, np.nan)
    columns = {"value": rates_for(np.ones(len(wanted))), "low": low, "high": high, "count": counts.sum()}
    fold = pd.factorize(folds)[0] % MOST_FOLDS
    unseen = np.full(matrix.shape, np.nan)
    for left_out in np.unique(fold) if fold.max() > 0 else ():
        unseen[fold == left_out] = matrix[fold == left_out] * rates_for((fold != left_out).astype(float))
    return Fit(pd.DataFrame(columns, counts.columns), pd.DataFrame(unseen, counts.index, counts.columns))
