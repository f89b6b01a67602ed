"""The default method: ruin and recreate under simulated annealing.

With many routes and ample time, the threads breed a population of plans. Otherwise they share a large plan by regions,
or each searches a small one on its own.

- They breed with time for 7,000 steps a task, or more beyond 700 tasks, and eight or more routes of at most 40 tasks.
  They do not with windows, breaks, open days or shifts, or whole streets, nor for tidy routes unless vehicles
  come first.
- They share the plan from 240 tasks and four routes on, unless its days are open.
- The first plan is the better of a savings order and a nearest-neighbour order, as the decoder cuts them. Whole
  streets, and a town of 1,000 runs of stops or more, also try the postman's. Whole streets are cooled more slowly, and
  a large problem of them from more heat.
- Tasks are renumbered by nearness, so that the costs that a step reads are in the processor's cache.

Routes are not recombined by set partitioning, which gains less than the search would in the same time. Nor are trips
put in order again by an assignment: on Guelph that shortens the plan by 0.01%.
"""

from __future__ import annotations

import time
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import numpy as np

from ....base.jit.decorators import make_ready
from ....base.jit.threads import core_count
from ....base.progress import Progress
from ...budget import Budget, Meter
from ...problem import Plan, Problem
from ...search.annealing import anneal, start_from
from ...search.build_arrays import build_arrays
from ...search.flat_plan import best_driving, best_listing, list_plan, to_listing
from ...search.problem_arrays import ProblemArrays
from ...search.scratch import new_scratch
from ...search.state import State, new_state
from ...subproblems import in_nearness_order
from ..construction import nearest_neighbour_order, savings_order
from ..postman import postman_order
from .annealer import FIRST_TEMPERATURE, Annealer, street_temperature
from .breeding import Population, fewest_steps, may_breed
from .capacity_penalty import with_overdraft
from .parallel import ROUTES_PER_REGION, Threads

TIDY_TEMPERATURE = 1.5
"""Sorting routes into areas takes more heat."""
RESUMING_TEMPERATURE = 0.3
FEWEST_TASKS_FOR_THREADS = 30
FEWEST_TASKS_TO_SHARE = 240
FEWEST_TASKS_FOR_POSTMAN = 1000
REPEATABLE_THREADS = 2
"""With an iteration limit the number of threads is fixed, so that every computer finds the same plan."""


def ruin_and_recreate(
    problem: Problem, budget: Budget, seed: int, progress: Progress, *, start: Plan | None = None
) -> Plan:
    """Search for the best plan, from scratch or from a given one that keeps the rules, and any first shifts."""
    began = time.perf_counter()
    part = in_nearness_order(problem, progress)
    data = progress.wait_for(lambda: build_arrays(part.problem))
    # An order that ignores the windows or the days decodes badly, so such a plan is built by insertion.
    if start is None and not data.is_timed and problem.periodic is None:
        firsts = progress.wait_for(lambda: [savings_order(data), nearest_neighbour_order(data)])
        if problem.serves_streets or _is_kerbside_town(problem):
            firsts.append(progress.wait_for(lambda: postman_order(data, firsts[-1])))
    else:
        firsts = [to_listing(Plan(part.from_whole(start.routes if start else ())))]
    budget = budget.less(time.perf_counter() - began)
    state = _best_start(data, firsts, seed, progress)
    heat = RESUMING_TEMPERATURE if start else TIDY_TEMPERATURE if data.is_tidy else FIRST_TEMPERATURE
    if problem.serves_streets and not (start or data.is_tidy):
        heat = street_temperature(data, state)
    data = with_overdraft(data, state)
    plan = _on_every_core(part.problem, data, best_listing(state), heat, budget, progress, seed)
    return replace(plan, routes=tuple(map(part.in_whole, plan.routes)))


def _is_kerbside_town(problem: Problem) -> bool:
    """Tell whether there are very many tasks, most of them runs of stops. Those are driven much like whole streets."""
    runs = problem.cost.within[0, [task.places[0] for task in problem.tasks]] > 0
    return len(runs) >= FEWEST_TASKS_FOR_POSTMAN and runs.mean() > 0.5


def _best_start(data: ProblemArrays, firsts: list[np.ndarray], seed: int, progress: Progress) -> State:
    """Return a state that holds the best plan of some orders or listings."""
    state = new_state(data, seed)
    scratch = new_scratch(state)
    make_ready(progress, start_from, data, state, scratch, state.best)
    make_ready(progress, anneal, data, state, scratch, 0, 0.0, 0.0, True)
    make_ready(progress, list_plan, state, state.best)
    for entries in firsts:
        start_from(data, state, scratch, entries)
    # The state holds the last plan, which need not be the best.
    start_from(data, state, scratch, best_listing(state))
    return state


def _on_every_core(
    problem: Problem, data: ProblemArrays, start: np.ndarray, heat: float, budget: Budget, progress: Progress, seed: int
) -> Plan:
    threads = core_count() if budget.seconds else REPEATABLE_THREADS
    threads = threads if len(data.tasks) >= FEWEST_TASKS_FOR_THREADS else 1
    routes = int((start < 0).sum())
    is_large = len(data.tasks) >= FEWEST_TASKS_TO_SHARE and routes >= 2 * ROUTES_PER_REGION
    first = Annealer(problem, data, seed, start)
    meter = Meter(budget, progress, lambda: best_driving(data, first.state))

    def others() -> list[Annealer]:
        seeds = np.random.default_rng(seed).integers(2**31, size=threads - 1).tolist()
        return [Annealer(problem, data, thread_seed, start) for thread_seed in seeds]

    with ThreadPoolExecutor(threads) as pool:
        try:
            steps = threads * first.pace(meter, heat) if may_breed(problem, data, routes) else 0
            if steps >= fewest_steps(len(data.tasks)):
                return Population([first, *others()], meter, pool, seed).breed(start, heat)
            # The patterns of days belong to the whole plan, so it cannot be shared out.
            if is_large and problem.periodic is None:
                first.threads = Threads(data, first.state, first.scratch, pool, threads, seed)
                return first.run(meter, heat)[1]
            running = [pool.submit(other.run, meter.alongside(), heat) for other in others()]
            found = [first.run(meter, heat), *(other.result() for other in running)]
        finally:
            meter.stop()
    return replace(min(found, key=lambda outcome: outcome[0])[1], iterations=sum(plan.iterations for _, plan in found))
