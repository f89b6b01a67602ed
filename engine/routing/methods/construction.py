"""Visiting orders to start a search from."""

from __future__ import annotations

import numpy as np

from ..problem import Plan
from ..search.rules import NO_LIMIT_S, NONE, Rules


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


def as_one_tour(rules: Rules) -> Rules:
    """Return the rules without the limits that make several trips and routes necessary."""
    vehicles = rules.vehicles.copy()
    vehicles["capacity"] = np.inf
    vehicles["max_duration_s"] = NO_LIMIT_S
    return rules._replace(vehicles=vehicles)


def visiting_order(rules: Rules, plan: Plan) -> np.ndarray:
    """Return a plan's tasks route after route, followed by those that it leaves out."""
    places = np.array([place for route in plan.routes for place in route.places], dtype=np.int64)
    served = places[rules.places["task"][places] != NONE]
    return np.concatenate([served, np.delete(rules.tasks["place"], rules.places["task"][served])])
