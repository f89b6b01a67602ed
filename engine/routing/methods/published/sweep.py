"""Order the tasks by their angle around the depot. A problem has no geometry, so the plane is found from its costs."""

from __future__ import annotations

import numpy as np

from ...problem import UNREACHABLE
from ...search.problem_arrays import ProblemArrays

LANDMARKS = 40


def sweep_order(data: ProblemArrays) -> np.ndarray:
    """Return the tasks depot by depot, each with the nearest, and around each depot by angle."""
    depots = np.unique(data.vehicles["depot"])
    places = np.r_[depots, data.tasks["place"]]
    landmarks = np.unique(np.r_[: len(depots), np.linspace(0, len(places) - 1, LANDMARKS).astype(int)])
    there, back = (
        cost[:, places[landmarks, None], places].min(axis=0) for cost in (data.cost, data.cost.swapaxes(1, 2))
    )
    apart = there + back
    apart = np.minimum(apart, apart[apart < UNREACHABLE].max(initial=1.0)).astype(float)
    apart[np.arange(len(landmarks)), landmarks] = 0.0

    # Classical scaling. It gives the plane up to a linear map, which keeps the order of the angles.
    products = apart**2 - (apart**2).mean(axis=0)
    x, y = np.linalg.svd(products - products.mean(axis=1, keepdims=True), full_matrices=False)[2][:2]
    home = apart[: len(depots), len(depots) :].argmin(axis=0)
    return np.lexsort((np.arctan2(y[len(depots) :] - y[home], x[len(depots) :] - x[home]), home))
