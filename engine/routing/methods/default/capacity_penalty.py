"""Let trips carry a little too much for a while, at a price.

Among full trips a task can move only if another makes way at once. An overdraft lets the two happen one after the
other. Its price follows the plan, so that ever fewer routes are overloaded, and in the end none.

Trips may be 3.5% overloaded for a while, and get more than their share of the moves meanwhile. That needs a further
vehicle to be always at hand: no limit on their number, and no task left out. Where vehicles are saved, routes tidied or
shifts chosen, it also needs 100 tasks, and no windows, breaks or open days.
"""

from __future__ import annotations

import numpy as np

from ...search.problem_arrays import NONE, ProblemArrays
from ...search.state import NO_OVERLOAD, State, routes_in_use

FEWEST_TASKS = 100
"""Where vehicles are saved, routes tidied or shifts chosen, lending is kept to large problems without windows."""
OVERDRAFT = 0.035
"""As a share of the capacity."""
OVERLOADED_SHARE = 0.04
"""At first there may be one overloaded route for every 25 trips."""
LAST_OVERLOAD = 0.9
"""The share of a round after which the price is prohibitive."""
FIRST_PRICE = 5.0
PROHIBITIVE_PRICE = 1e9
"""Prices are typical link costs per average task."""
RISING_PACE, FALLING_PACE, RESTING_PACE = 60.0, -60.0, -20.0
"""In a whole round the price would change by e to this power: with too many overloaded routes, a few, and none."""


def with_overdraft(data: ProblemArrays, state: State) -> ProblemArrays:
    """Return the rules for going on from a plan. They lend only where a further vehicle can always repay."""
    vehicles = data.vehicles.copy()
    is_plain = not (vehicles["fixed_cost"].any() or data.is_tidy or data.cover_shifts)
    is_roomy = len(data.tasks) >= FEWEST_TASKS and not (data.is_timed or len(data.customers))
    is_free = np.isinf(vehicles["pool_size"]).all() and (is_plain or is_roomy)
    is_served = (state.nodes["route"][: len(data.tasks)] != NONE).all()
    if not (is_free and is_served and data.tasks["amount"].sum() > vehicles["capacity"].min()):
        return data
    overdraft = OVERDRAFT * float(vehicles["capacity"].min())
    vehicles["capacity"] += overdraft
    return data._replace(vehicles=vehicles, overdraft=overdraft)


def overloaded_routes(state: State) -> int:
    return int((state.routes["overload"][routes_in_use(state)] > NO_OVERLOAD).sum())


class OverloadPricer:
    """Sets the price of overload, between the calls of one round of annealing."""

    def __init__(self, data: ProblemArrays, state: State, link_cost: float) -> None:
        self._state = state
        self._unit = link_cost / float(data.tasks["amount"].mean())
        self._price = FIRST_PRICE
        self._done = 0.0

    def steer(self, done: float) -> None:
        overloaded = overloaded_routes(self._state)
        trips = self._state.routes["trips"][routes_in_use(self._state)].sum()
        is_too_many = overloaded > OVERLOADED_SHARE * trips * (1 - done / LAST_OVERLOAD)
        pace = RISING_PACE if is_too_many else FALLING_PACE if overloaded else RESTING_PACE
        self._price *= np.exp(pace * (done - self._done))
        self._done = done
        price = min(self._price, PROHIBITIVE_PRICE) if done < LAST_OVERLOAD else PROHIBITIVE_PRICE
        self._state.tally["overload_price"] = self._unit * price
        if overloaded and not self._state.is_focus.all():
            routes = self._state.nodes["route"][: len(self._state.is_focus)]
            self._state.is_focus[self._state.routes["overload"][routes] > NO_OVERLOAD] = True
