"""The proven shortest tour, by the assignment model with subtours cut off as they appear."""

from __future__ import annotations

import numpy as np
from scipy import sparse
from scipy.optimize import Bounds, LinearConstraint, milp
from scipy.sparse.csgraph import connected_components


def shortest_tour_length(distances: np.ndarray) -> float:
    count = len(distances)
    once = sparse.vstack([sparse.kron(np.eye(count), np.ones(count)), sparse.kron(np.ones(count), np.eye(count))])
    constraints = [LinearConstraint(once, 1, 1)]
    bounds = Bounds(0, 1 - np.eye(count).ravel())
    while True:
        solved = milp(
            distances.ravel(), constraints=constraints, integrality=1, bounds=bounds, options={"mip_rel_gap": 0}
        )
        loops, loop_of = connected_components(solved.x.reshape(count, count) > 0.5)
        if loops == 1:
            return round(solved.fun, 6)
        for members in (loop_of == loop for loop in range(loops)):
            constraints.append(LinearConstraint(np.outer(members, members).ravel(), 0, members.sum() - 1))
