"""Steer the search towards routes of even length in separate areas.

Balance charges each route for the time by which it misses a band around the mean of its peers. Compactness charges the
squared distances of its tasks from their centre, whose least sum cuts a town into convex areas. It does the same for
each trip, and charges each block that is split. The prices follow the plan until shortly before the end of a round.
"""

from __future__ import annotations

import numpy as np
import pandas as pd

from ...problem import UNREACHABLE, Problem, VehicleType
from ...search.problem_arrays import NONE, ProblemArrays
from ...search.state import State

LAST_CHANGE = 0.95
MARGIN = 0.15
"""The band is narrower than asked by this share, since a route may stray a little beyond it."""
FIRST_PULL = 1.5
LAST_PULL = 6.0
"""The price of a second out of balance, in seconds of driving."""
IDLE_SHARE = 0.8
"""Below 1, so that neither a detour nor a needless tip pays to fill a short day."""
SPRAWL_LINKS = 2.0
"""At a compactness of 100, a task as far from its route's centre as is usual costs this many typical links."""
PATCH_TASKS = 60
"""A task's distance from its trip's centre is priced like that from its route's, but less in trips with more tasks."""
LONE_PATCH_SHARE = 0.2
"""Of that price, where the loads alone are kept together. They then need not withstand the pull of their route."""
SPLIT_LINKS = 10.0
FIRST_SPLIT_SHARE = 0.1
"""At a compactness of 100, a split block costs so many typical links in the end, and this share of that at first."""
FEWEST_AREAS = 8
"""Keeps the price up where routes are few: each then crosses the town to tip, and is tempted by stops on the way.
A higher one gives rounder areas, but then a few routes often miss their balance."""


def _driving_rate(problem: Problem, vehicle_type: VehicleType) -> float:
    """Return what a second of driving from the depot costs on average."""
    cost, duration_s = (
        table.between[vehicle_type.profile, vehicle_type.depot] for table in (problem.cost, problem.duration_s)
    )
    is_open = duration_s < UNREACHABLE
    return float(cost[is_open].sum(dtype=float) / (duration_s[is_open].sum(dtype=float) or 1.0))


class Tidier:
    """Sets the prices of one search, between its calls."""

    def __init__(self, problem: Problem, data: ProblemArrays, link_cost: float) -> None:
        self._data = data
        self._wish = problem.tidiness
        self._link_cost = link_cost
        vehicle_types = problem.vehicle_types
        peers = [
            (
                vehicle_type.shift,
                vehicle_type.district,
                vehicle_type.max_duration_s,
                vehicle_type.day,
                vehicle_type.week,
                vehicle_type.stream,
            )
            for vehicle_type in vehicle_types
        ]
        self._peers = pd.factorize(pd.Series(peers))[0]
        self._shift_count = len({(vehicle_type.shift, vehicle_type.stream) for vehicle_type in vehicle_types})
        self._loads = float(data.tasks["amount"].sum() / data.vehicles["capacity"].max())
        self._variance = float(data.tasks["x"].var() + data.tasks["y"].var())
        self._driving_rates = np.array([_driving_rate(problem, vehicle_type) for vehicle_type in vehicle_types])
        self._standing_rates = np.array([vehicle_type.standing_cost_per_s for vehicle_type in vehicle_types])

    def steer(self, state: State, done: float) -> None:
        if done > LAST_CHANGE:
            return
        routes = state.routes[: state.tally["route_end"][0]]
        routes["overhead_s"] = routes["duration_s"] - routes["service_s"]
        routes = routes[routes["depot"] != NONE]
        if self._variance > 0 and len(routes):
            areas = max(len(routes) / self._shift_count, FEWEST_AREAS)
            strength = SPRAWL_LINKS * self._wish.compactness**2
            state.tally["sprawl_price"] = strength * self._link_cost * areas / self._variance
            # Where each route has one load, or a load has very many tasks, a further tip could pay for itself.
            patches = self._loads / self._shift_count if self._loads > len(routes) else 0.0
            share = min(PATCH_TASKS * self._loads / len(self._data.tasks), 1.0)
            state.tally["patch_price"] = share * strength * self._link_cost * patches / self._variance
            if self._wish.is_by_load and patches:
                state.tally["sprawl_price"] = 0.0
                state.tally["patch_price"] *= LONE_PATCH_SHARE
        pull = FIRST_SPLIT_SHARE ** (1 - done)
        state.tally["split_price"] = SPLIT_LINKS * self._wish.compactness * pull * self._link_cost
        if self._wish.balance:
            self._set_bands(state.bands, routes, done)
        # The best plan so far was priced otherwise.
        state.tally["best_cost"] = np.inf

    def _set_bands(self, bands: np.ndarray, routes: np.ndarray, done: float) -> None:
        peers = self._peers[routes["vehicle"]]
        size = self._peers.max() + 1
        counts = np.bincount(peers, routes["toll"] == 0, size)
        mean_s = (np.bincount(peers, routes["duration_s"], size) / np.maximum(counts, 1))[self._peers]
        ratio = self._wish.balance + MARGIN * (1 - self._wish.balance)
        bands["most_s"] = np.minimum(2 * mean_s / (1 + ratio), self._data.vehicles["max_duration_s"])
        bands["least_s"] = ratio * bands["most_s"]
        has_peers = counts[self._peers] > 1
        bands["idle_price"] = np.where(has_peers, IDLE_SHARE * np.minimum(self._driving_rates, self._standing_rates), 0)
        bands["price"] = np.where(has_peers, self._driving_rates * FIRST_PULL * (LAST_PULL / FIRST_PULL) ** done, 0)
