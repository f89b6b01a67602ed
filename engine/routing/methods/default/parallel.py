"""Let several threads anneal one plan, each in a region of its own.

A region is some whole routes that lie together. The regions are drawn anew for every turn, so no border lasts.

Under a coverage rule, a group's tasks of one shift may lie in several regions. Those with at least an even share of
them must each keep one. The others can take the group as served.
"""

from __future__ import annotations

from concurrent.futures import Executor
from threading import Event

import numpy as np

from ...search.annealing import anneal, start_from
from ...search.flat_plan import list_plan
from ...search.problem_arrays import NONE, ProblemArrays
from ...search.scratch import Scratch, new_scratch
from ...search.state import State, new_state, routes_in_use

STEPS_PER_CALL = 300
ROUTES_PER_REGION = 2
CARRIED = ["toll", "overhead_s"]
"""What a route knows that its listing does not."""
STEERED = ["sprawl_price", "patch_price", "split_price", "overload_price", "ruin_scale"]


def _load(data: ProblemArrays, state: State, scratch: Scratch, listing: np.ndarray, carried: np.ndarray) -> None:
    start_from(data, state, scratch, listing)
    state.routes[CARRIED][: len(carried)] = carried


def _listing(state: State) -> np.ndarray:
    entries = np.empty_like(state.best)
    return entries[: list_plan(state, entries)]


class Threads:
    """The threads that share the plan of one state."""

    def __init__(
        self, data: ProblemArrays, state: State, scratch: Scratch, pool: Executor, size: int, seed: int
    ) -> None:
        self._data = data
        self._state = state
        self._scratch = scratch
        self._pool = pool
        self._draw = np.random.default_rng(seed)
        states = [new_state(data, int(state_seed)) for state_seed in self._draw.integers(2**31, size=size)]
        self._members = [(data._replace(vehicles=data.vehicles.copy()), state, new_scratch(state)) for state in states]
        self._listing = np.zeros(0, np.int64)

    def take_turn(self, steps: int, temperature: float, large_rate: float, *, is_exact: bool) -> int:
        """Anneal each region for some steps, and return how many were made in all.

        Unless the number must be exact, all stop when the first is done.
        """
        self._listing = _listing(self._state)
        starts = np.flatnonzero(self._listing < 0)
        count = max(min(len(self._members), len(starts) // ROUTES_PER_REGION), 1)
        route_region, task_region = self._regions(starts, count)
        entry_region = np.repeat(route_region, np.diff(np.r_[starts, len(self._listing)]))
        routes = self._state.routes[routes_in_use(self._state)]
        has_ended = Event()
        lucky = self._draw.integers(count)
        self._keep_shifts(self._state, np.ones(len(task_region), dtype=bool))

        def work(region: int) -> tuple[int, np.ndarray, np.ndarray]:
            data, state, scratch = self._members[region]
            self._hand_over(data, state, routes, route_region == region, may_add_routes=region == lucky)
            state.is_own[:] = task_region == region
            _load(data, state, scratch, self._listing[entry_region == region], routes[CARRIED][route_region == region])
            if data.cover_shifts:
                own_cover = state.cover[:, : data.cover_shifts]
                own_cover += own_cover * count < self._state.cover[:, : data.cover_shifts]
            made = 0
            share = -(-steps // count)
            while made < share and (is_exact or not has_ended.is_set()):
                batch = min(STEPS_PER_CALL, share - made)
                anneal(data, state, scratch, batch, temperature, large_rate, False)
                made += batch
            has_ended.set()
            return made, _listing(state), state.routes[CARRIED][routes_in_use(state)]

        others = [self._pool.submit(work, region) for region in range(1, count)]
        made, listings, carried = zip(work(0), *(other.result() for other in others), strict=True)
        for region, (_, state, _) in enumerate(self._members[:count]):
            self._keep_shifts(state, task_region == region)
        _load(self._data, self._state, self._scratch, np.concatenate(listings), np.concatenate(carried))
        return sum(made)

    def _keep_shifts(self, state: State, is_chosen: np.ndarray) -> None:
        """Make the shifts that some tasks have in a state those with which a plan is loaded."""
        if self._data.cover_shifts:
            shifts = state.nodes["counted"][: len(is_chosen)][is_chosen]
            self._data.tasks["first_shift"][is_chosen] = np.where(shifts < self._data.cover_shifts, shifts, NONE)

    def _hand_over(
        self, data: ProblemArrays, state: State, routes: np.ndarray, is_own: np.ndarray, *, may_add_routes: bool
    ) -> None:
        """Give a region the whole plan's prices, and its vehicles. Where those are limited, one gets all free ones."""

        def spare(free: np.ndarray) -> np.ndarray:
            return np.where(np.isinf(free) | may_add_routes, free, 0)

        pools = self._data.vehicles["pool"]
        in_pool = pools[:, None] == pools[routes["vehicle"]]
        free = self._data.vehicles["pool_size"] - in_pool.sum(axis=1)
        data.vehicles["pool_size"] = in_pool[:, is_own].sum(axis=1) + spare(free)
        state.tally["route_limit"] = is_own.sum() + spare(self._state.tally["route_limit"] - len(routes))
        state.tally[STEERED], state.bands[:] = self._state.tally[STEERED], self._state.bands
        # Only the whole plan has a best worth keeping.
        state.tally["best_cost"] = -np.inf

    def _regions(self, starts: np.ndarray, count: int) -> tuple[np.ndarray, np.ndarray]:
        """Return the region of each route and task. The largest is cut in two until there are enough."""
        data = self._data
        draw = self._draw
        task_at = data.places["task"]
        sizes = np.diff(np.r_[starts, len(self._listing)]) - 1
        samples = self._listing[starts[:, None] + 1 + (draw.random((len(starts), 4)) * sizes[:, None]).astype(int)]
        region = np.zeros(len(starts), dtype=int)
        for new in range(1, count):
            divisible = np.where(np.bincount(region)[region] > 1, sizes, 0)
            members = np.flatnonzero(region == np.bincount(region, divisible).argmax())
            poles = self._listing[starts[draw.choice(members, 2, replace=False)] + 1]
            nearness = [data.cost[0, pole][samples[members]].mean(axis=1) for pole in poles]
            ranked = members[np.argsort(nearness[0] - nearness[1])]
            shares = sizes[ranked].cumsum() / sizes[ranked].sum()
            region[ranked[: 1 + np.abs(shares[:-1] - 0.5).argmin()]] = new
        task_region = np.full(len(data.tasks), NONE)
        is_task = (self._listing >= 0) & (task_at[np.maximum(self._listing, 0)] != NONE)
        task_region[task_at[self._listing[is_task]]] = np.repeat(region, sizes + 1)[is_task]
        unrouted = np.flatnonzero(task_region == NONE)
        beside = task_region[data.neighbours[unrouted, draw.integers(min(8, data.neighbours.shape[1]))]]
        task_region[unrouted] = np.where(beside == NONE, draw.integers(count, size=len(unrouted)), beside)
        return region, task_region
