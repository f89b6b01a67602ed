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
    counts: pd.DataFrame, totals: pd.Series, days: pd.Series, folds: pd.Series, progress: Progress, pull: float = 0.0
) -> Fit:
    """`days` are drawn as wholes for the ranges. `pull` is the weight, in mean rows, that draws rates to their mean."""
    matrix, wanted = counts.to_numpy(dtype=float), totals.to_numpy(dtype=float)

    def rates_for(weights: np.ndarray) -> np.ndarray:
        root = np.sqrt(weights)
        strength = pull * matrix.sum(axis=1).mean()
        mean = (weights @ wanted) / max(weights @ matrix.sum(axis=1), 1e-9)
        left = np.vstack([matrix * root[:, None], strength * np.eye(matrix.shape[1])])
        return nnls(left, np.r_[wanted * root, np.full(matrix.shape[1], strength * mean)])[0]

    drawn = pd.factorize(days)[0] if days.nunique() >= FEWEST_DAYS else np.arange(len(days))
    chance = np.random.default_rng(0)
    draws = []
    for _ in range(DRAWS):
        progress.check()
        draws.append(rates_for(chance.exponential(size=drawn.max() + 1)[drawn]))
    low, high = np.quantile(draws, RANGE, axis=0) if len(days) > 2 else (np.nan, np.nan)
    rates = pd.DataFrame(
        {"value": rates_for(np.ones(len(wanted))), "low": low, "high": high, "count": counts.sum()}, counts.columns
    )
    fold = pd.factorize(folds)[0] % MOST_FOLDS
    unseen = np.full(matrix.shape, np.nan)
    for left_out in np.unique(fold) if fold.max() > 0 else ():
        unseen[fold == left_out] = matrix[fold == left_out] * rates_for((fold != left_out).astype(float))
    return Fit(rates, pd.DataFrame(unseen, counts.index, counts.columns))
