"""One plan of a colony, a swarm or a population, and the local search that it gets.

On a town's streets, a plan that a method builds anew is far worse than one that has been polished, and polishing it
again takes seconds. So the method builds only a *run* of tasks at a time, as Focused ACO does (Skinderowicz, 2022).
The run is laid into the plan, local search mends the plan around it, and the outcome is kept if it is no dearer.
The local search takes only moves that gain, so any step uphill is the method's own.
"""

from __future__ import annotations

import numpy as np

from ....base.jit.by_reference import by_reference
from ....base.jit.decorators import inner, kernel, make_ready
from ....base.progress import Progress
from ...problem import Problem
from ...search.annealing import anneal, start_from
from ...search.build_arrays import typical_link_cost
from ...search.edits import remove_task
from ...search.flat_plan import list_plan, read_order
from ...search.insertion import apply_insertion, insertion_after
from ...search.objective import plan_cost
from ...search.problem_arrays import NONE, ProblemArrays
from ...search.scratch import new_scratch
from ...search.state import State, begin_step, is_task, new_state, routes_in_use
from ...search.time_windows import retime_touched, undo_with_times
from ...search.tips import settle_step
from ..default.balance_prices import LAST_CHANGE, Tidier
from ..default.fleet_minimisation import RouteEmptier

RUN_TASKS = 24
STEPS_PER_TRY = 200
"""Of local search, around one run."""
TIE = 1e-4
"""A move that costs less than about this share of a typical link is a tie, and may be taken."""
LARGE_RATE = 0.1


class Member:
    def __init__(self, problem: Problem, data: ProblemArrays, seed: int, progress: Progress) -> None:
        self.data = data
        self.state = state = new_state(data, seed)
        self._scratch = new_scratch(state)
        self._link_cost = typical_link_cost(data)
        self._tidier = Tidier(problem, data, self._link_cost) if data.is_tidy else None
        self._emptier = RouteEmptier(data, state) if data.vehicles["fixed_cost"].any() else None
        self._parts = [
            part.view(np.uint8) for part in (state.nodes, state.routes, state.tally, state.times, state.cover)
        ]
        self._kept = [part.copy() for part in self._parts]
        self.cost = np.inf
        """The whole aim: the vehicles, the driving, what is left out, and the charges for balance and compactness."""
        self.order = data.tasks["place"].copy()
        """The places of the tasks, route by route, and then those on none."""
        self.routes = np.zeros(len(data.tasks), np.int64)
        """By position in that order: the route, counted from 0."""
        make_ready(progress, start_from, data, state, self._scratch, self.order)
        make_ready(progress, anneal, data, state, self._scratch, 0, 0.0, 0.0, True)
        make_ready(progress, list_plan, state, state.best)
        make_ready(progress, _lay, data, state, self.order)
        make_ready(progress, _charged_cost, data, state)
        make_ready(progress, read_order, data, state, self.order, self.routes)

    def start_from(self, entries: np.ndarray) -> None:
        """Take an order for the decoder, or a listed plan."""
        start_from(self.data, self.state, self._scratch, entries)
        self._keep()

    def limit_routes(self) -> None:
        """Allow no further route, if all is served: two always sprawl less than one."""
        tasks = self.data.tasks
        if ((self.state.nodes["route"][: len(tasks)] != NONE) | (tasks["is_spare"] == 1)).all():
            self.state.tally["route_limit"] = len(routes_in_use(self.state))

    def steer(self, done: float, *, is_tidy: bool = True) -> None:
        """Set the prices for a stage of the search, and cost the plan at those."""
        if self._emptier:
            self._emptier.steer(done, self._link_cost)
        if self._tidier and is_tidy:
            self._tidier.steer(self.state, min(done, LAST_CHANGE))
        self._keep()

    def polish(self, steps: int) -> None:
        """Search the whole plan."""
        self.state.is_focus[:] = True
        self._descend(steps)
        self._keep()

    def try_run(self, run: np.ndarray) -> bool:
        """Lay a run of places and polish around it. Tell whether that has made the plan cheaper."""
        state = self.state
        state.is_focus[:] = False
        _lay(self.data, state, run)
        self._descend(STEPS_PER_TRY)
        gain = self.cost - _charged_cost(self.data, state)
        if gain >= 0:
            self._keep()
        else:
            # The scratch memory is marked with the numbers of steps, so those must go on rising.
            step = state.tally["step"][0]
            for part, kept in zip(self._parts, self._kept, strict=True):
                part[:] = kept
            state.tally["step"] = step + 1
        return gain > TIE * self._link_cost

    def listing(self) -> np.ndarray:
        into = np.empty_like(self.state.best)
        return into[: list_plan(self.state, into)]

    def _descend(self, steps: int) -> None:
        anneal(self.data, self.state, self._scratch, steps, TIE * self._link_cost, LARGE_RATE, False)

    def _keep(self) -> None:
        self.cost = _charged_cost(self.data, self.state)
        read_order(self.data, self.state, self.order, self.routes)
        for part, kept in zip(self._parts, self._kept, strict=True):
            kept[:] = part


@kernel
def _charged_cost(data: ProblemArrays, state: State) -> float:
    """Return the plan's cost, with the toll on a route that is being emptied."""
    data = by_reference(data)
    state = by_reference(state)
    cost = plan_cost(data, state)
    for route in state.routes[: state.tally[0].route_end]:
        cost += 0.0 if route.depot == NONE else route.toll * route.work
    return cost


@inner
def _move_behind(data: ProblemArrays, state: State, task: int, leader: int) -> None:
    """Serve a task right after another, if the rules allow that."""
    former = state.nodes[task].previous
    remove_task(data, state, task)
    retime_touched(data, state)
    insertion = insertion_after(data, state, task, leader)
    if insertion.place != NONE:
        apply_insertion(data, state, insertion)
    if insertion.place != NONE and settle_step(data, state):
        begin_step(state)
        if is_task(state, former):
            state.is_focus[former] = True
    else:
        undo_with_times(data, state)


@kernel
def _lay(data: ProblemArrays, state: State, run: np.ndarray) -> None:
    """Serve a run's tasks one after another, as far as the rules allow, and have the local search look there."""
    data = by_reference(data)
    state = by_reference(state)
    last = NONE
    for place in run:
        task = data.places[place].task
        state.is_focus[task] = True
        if state.nodes[task].route != NONE:
            if last != NONE and state.nodes[last].next != task:
                _move_behind(data, state, task, last)
            last = task
