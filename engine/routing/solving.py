"""Run a search method by its name, and have the evaluator check what it returns."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import replace
from importlib import import_module

import numpy as np

from ..declarations.route_settings import Method
from ..progress import SILENT, Progress
from .budget import Budget
from .evaluator import Score, evaluate
from .problem import Plan, Problem, Task
from .regions import pool_shares, regions_of
from .subproblems import independent_groups, part_of

Search = Callable[[Problem, Budget, int, Progress], Plan]

# A method's module is imported when it is wanted, because loading compiled code takes time.
_METHODS = {
    Method.RUIN_RECREATE: ("default.ruin_recreate", "ruin_and_recreate"),
    Method.ANT_COLONY: ("published.ant_colony", "ant_colony"),
    Method.GENETIC: ("published.genetic", "genetic_algorithm"),
    Method.CHAOTIC_SWARM: ("published.chaotic_swarm", "chaotic_swarm"),
    Method.PARTICLE_SWARM: ("published.particle_swarm", "particle_swarm"),
}


def solve(
    problem: Problem,
    *,
    method: Method = Method.RUIN_RECREATE,
    budget: Budget | None = None,
    seed: int = 1,
    progress: Progress = SILENT,
) -> Plan:
    """Return the best plan that a method finds within the budget."""
    module, function = _METHODS[method]
    search = getattr(import_module(f".methods.{module}", __package__), function)
    budget = (budget or Budget()).or_default(len(problem.tasks))
    if len(groups := independent_groups(problem)) == 1 and problem.is_whole:
        return search(problem, budget, seed, progress)
    plans: list[Plan] = []
    done = 0.0
    for tasks in groups:
        share = len(tasks) / len(problem.tasks)
        plans += _by_regions(problem, tasks, search, budget.scaled(share), seed, progress.part(done, done + share))
        done += share
    return Plan(tuple(route for plan in plans for route in plan.routes), sum(plan.iterations for plan in plans))


def _by_regions(
    problem: Problem, tasks: list[Task], search: Search, budget: Budget, seed: int, progress: Progress
) -> Iterator[Plan]:
    """Yield a plan for each region in turn, with its share of the vehicles. Those left over get a second chance."""
    free, regions = np.array(problem.pool_sizes, dtype=float), regions_of(problem, tasks)
    left: list[Task] = []

    def plan_region(region: list[Task], pool_sizes: np.ndarray, region_progress: Progress) -> Plan:
        part = part_of(replace(problem, pool_sizes=tuple(pool_sizes)), region, region_progress.part(0, 0.1))
        plan = search(part.problem, budget.scaled(len(region) / len(tasks)), seed, region_progress.part(0.1, 1))
        routes = tuple(map(part.in_whole, plan.routes))
        np.subtract.at(free, [problem.vehicle_types[route.vehicle_type].pool for route in routes], 1)
        return replace(plan, routes=routes)

    for index, region in enumerate(regions):
        waiting = [task for later in regions[index:] for task in later]
        start = 1 - len(waiting) / len(tasks)
        # A pool without a limit stays so.
        sizes = np.ceil(free * np.where(np.isinf(free), 1, pool_shares(problem, region, waiting)))
        plan = plan_region(region, sizes, progress.part(start, start + len(region) / len(tasks)))
        served = {place for route in plan.routes for place in route.places}
        left += [task for task in region if served.isdisjoint(task.places)]
        yield plan
    for region in regions_of(problem, left) if left and len(regions) > 1 and free.any() else ():
        yield plan_region(region, free, progress.part(1, 1))


def checked_score(problem: Problem, plan: Plan, progress: Progress = SILENT) -> Score:
    """Score a plan of our own making, which must never reach the user if it breaks a rule."""
    score = progress.wait_for(lambda: evaluate(problem, plan))
    if score.broken:
        raise RuntimeError(f"The plan breaks these rules, through a fault in Waste Router: {', '.join(score.broken)}")
    return score
