"""Run a search method by its name, and have the evaluator check what it returns."""

from __future__ import annotations

from functools import partial
from importlib import import_module

from ..progress import SILENT, Progress
from ..settings import Method
from .budget import Budget
from .evaluator import Score, evaluate
from .parts import independent_groups, part_of
from .problem import Plan, Problem, Route

# A method's module is imported when it is wanted, because loading compiled code takes time.
_METHODS = {
    Method.RUIN_RECREATE: ("ruin_recreate", "ruin_and_recreate"),
    Method.ANT_COLONY: ("ant_colony", "ant_colony"),
    Method.GENETIC: ("genetic", "genetic_algorithm"),
    Method.CHAOTIC_SWARM: ("chaotic_swarm", "chaotic_swarm"),
    Method.PARTICLE_SWARM: ("particle_swarm", "particle_swarm"),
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
    if len(groups := independent_groups(problem)) == 1:
        return search(problem, budget, seed, progress)
    routes: list[Route] = []
    iterations, done = 0, 0.0
    for tasks in groups:
        part, share = progress.wait_for(partial(part_of, problem, tasks)), len(tasks) / len(problem.tasks)
        plan = search(part.problem, budget.scaled(share), seed, progress.part(done, done + share))
        routes += map(part.in_whole, plan.routes)
        iterations += plan.iterations
        done += share
    return Plan(tuple(routes), iterations)


def checked_score(problem: Problem, plan: Plan, progress: Progress = SILENT) -> Score:
    """Score a plan of our own making, which must never reach the user if it breaks a rule."""
    score = progress.wait_for(lambda: evaluate(problem, plan))
    if score.broken:
        raise RuntimeError(f"The plan breaks these rules, through a fault in Waste Router: {', '.join(score.broken)}")
    return score
