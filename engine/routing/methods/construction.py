"""Visiting orders to start a search from."""

from __future__ import annotations

import numpy as np

from ..search.rules import NONE, Rules


def nearest_neighbour_order(rules: Rules) -> np.ndarray:
    """Return the order in which a vehicle without limits would always drive on to the nearest task."""
    taken = np.where(rules.places["task"] == NONE, np.inf, 0.0).astype(np.float32)
    order = np.zeros(len(rules.tasks), dtype=np.int64)
    turned = rules.places["turned"]
    place = rules.vehicles["depot"][0]
    for position in range(len(order)):
        place = order[position] = np.argmin(rules.cost[:, place].min(axis=0) + taken)
        taken[place] = taken[turned[place]] = np.inf
    return order
