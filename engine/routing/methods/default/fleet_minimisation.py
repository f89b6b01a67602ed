"""Save vehicles by charging a rising toll on one route until its tasks have gone elsewhere.

The plan keeps every rule meanwhile, so an attempt that fails loses nothing but time.

The toll is on the smallest route. After a failure, the next attempt goes to another vehicle type, shift or day.
"""

from __future__ import annotations

import numpy as np

from ...search.build_arrays import most_per_day
from ...search.problem_arrays import NONE, ProblemArrays
from ...search.state import State

LAST_ATTEMPT = 0.6
"""The share of a round after which the tolls are lifted, so that the plan can settle."""
ATTEMPT_LENGTH = 0.2
FIRST_TOLL = 0.5
LAST_TOLL, LAST_TIDY_TOLL = 50.0, 150.0
"""Tolls are typical link costs per average task. The charges for balance and compactness hold a route together."""
HOPED_SAVING = 0.1
"""The share of their driving that the other routes may be hoped to save."""


class RouteEmptier:
    """Chooses the route to empty and sets its toll, between the calls of one round of annealing."""

    def __init__(self, data: ProblemArrays, state: State) -> None:
        self._data = data
        self._state = state
        self._began = 0.0
        self._failures = np.zeros(len(data.vehicles), dtype=int)
        self._mean_work = float(data.tasks["work"].mean())

    def steer(self, done: float, link_cost: float) -> None:
        routes = self._state.routes[: self._state.tally["route_end"][0]]
        tolled = np.flatnonzero(routes["toll"] > 0)
        routes["toll"] = 0.0
        if done >= LAST_ATTEMPT:
            return
        if len(tolled) and done - self._began < ATTEMPT_LENGTH:
            chosen = int(tolled[0])
        else:
            self._failures[routes["vehicle"][tolled]] += 1
            in_use = np.flatnonzero(routes["depot"] != NONE)
            if (chosen := self._next_to_empty(routes, in_use)) == NONE:
                return
            self._began = done
            if not self._others_might_manage(routes[in_use]):
                return
        last_toll = LAST_TIDY_TOLL if self._data.is_tidy else LAST_TOLL
        toll = FIRST_TOLL * (last_toll / FIRST_TOLL) ** ((done - self._began) / ATTEMPT_LENGTH)
        # It never pays to spend more on emptying a route than its vehicle costs.
        worth = self._data.vehicles["fixed_cost"][routes["vehicle"][chosen]] / routes["work"][chosen]
        routes["toll"][chosen] = min(toll * link_cost / self._mean_work, worth)

    def _next_to_empty(self, routes: np.ndarray, in_use: np.ndarray) -> int:
        """Return the smallest route, or NONE. A type that resists may be the only one for some tasks, so it waits."""
        types = routes["vehicle"][in_use]
        # Under a coverage rule, each shift needs a route.
        shifts = self._data.vehicles["shift"][types] * (self._data.cover_shifts > 0)
        ranked = np.lexsort((routes["work"][in_use], self._failures[types]))
        return int(next((in_use[at] for at in ranked if (shifts == shifts[at]).sum() > 1), NONE))

    def _others_might_manage(self, in_use: np.ndarray) -> bool:
        """Tell whether an attempt is worth its time, going by the hours and the capacity of the other routes."""
        vehicles = self._data.vehicles
        nodes = self._state.nodes
        others = len(in_use) - 1
        nodes = nodes[: self._state.tally["node_end"][0]]
        driving_s = nodes["duration_out_s"][nodes["route"] != NONE].sum(dtype=float)
        commute_s = 2 * nodes["duration_out_s"][in_use["depot"]].mean(dtype=float)
        needed_s = in_use["duration_s"].sum() - commute_s - HOPED_SAVING * driving_s
        has_time = needed_s <= others * vehicles["max_duration_s"].max()
        has_room = self._data.tasks["amount"].sum() <= others * most_per_day(vehicles)
        return bool(has_time and has_room and self._data.tasks["stops"].sum() <= others * vehicles["max_stops"].max())
