"""Evenly spaced marks along streets."""

from __future__ import annotations

import numpy as np
import pandas as pd

from .streets import StreetNetwork


def marks_along(network: StreetNetwork, streets: np.ndarray, most_step_m: float) -> pd.DataFrame:
    """Cut each street into equal steps, and return the `street`, the `step_m` and the middle, `along_m`, of each."""
    counts = np.ceil(network.street_length_m(streets) / most_step_m).astype(int)
    marks = pd.DataFrame({"street": np.repeat(streets, counts)})
    marks["step_m"] = np.repeat(network.street_length_m(streets) / counts, counts)
    return marks.assign(along_m=(marks.groupby("street").cumcount() + 0.5) * marks["step_m"])
