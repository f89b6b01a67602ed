"""Run a search method by its name, and have the evaluator check what it returns."""

from __future__ import annotations

from dataclasses import replace
from importlib import import_module

from ..base.declarations.method_settings import AS_PUBLISHED, MethodSettings
from ..base.declarations.route_settings import Method, SearchLimits, SearchSettings
from ..base.progress import SILENT, Progress
from .budget import Budget
from .evaluator import Score, evaluate
from .problem import Plan, Problem
from .region_search import RegionSearch
from .subproblems import independent_groups

# A method's module is imported when it is wanted, because loading compiled code takes time.
_METHODS = {
    Method.RUIN_RECREATE: ("default.ruin_recreate", "ruin_and_recreate"),
    Method.ANT_COLONY: ("published.ant_colony", "ant_colony"),
    Method.GENETIC: ("published.genetic", "genetic_algorithm"),
    Method.CHAOTIC_SWARM: ("published.chaotic_swarm", "chaotic_swarm"),
    Method.PARTICLE_SWARM: ("published.particle_swarm", "particle_swarm"),
}

_POLISHED = ("polished.search", "polished_search")


def solve(
    problem: Problem,
    *,
    method: Method = Method.RUIN_RECREATE,
    budget: Budget | None = None,
    seed: int = 1,
    progress: Progress = SILENT,
    parameters: MethodSettings = AS_PUBLISHED,
    start: Plan | None = None,
    polish: bool = False,
) -> Plan:
    """Return the best plan that a method finds within the budget.

    The default one and the polished ones can go on from a given plan, and can choose the shifts.
    """
    is_default = method == Method.RUIN_RECREATE
    module, name = _POLISHED if polish and not is_default else _METHODS[method]
    function = getattr(import_module(f".methods.{module}", __package__), name)

    def search(part: Problem, share: Budget, its_progress: Progress, given: Plan | None) -> Plan:
        if is_default:
            return function(part, share, seed, its_progress, start=given)
        if polish:
            return function(part, share, seed, its_progress, method=method, parameters=parameters, start=given)
        return function(part, share, seed, its_progress, parameters=parameters)

    budget = (budget or Budget()).or_default(len(problem.tasks))
    groups = independent_groups(problem) if start is None else [list(problem.tasks)]
    if len(groups) == 1 and problem.is_whole:
        return search(problem, budget, progress, start)
    plans = []
    done = 0.0
    for tasks in groups:
        share, regions = (
            len(tasks) / len(problem.tasks),
            RegionSearch(replace(problem, tasks=tuple(tasks)), search, start),
        )
        plans.append(
            regions.run(budget.scaled(share), progress.part(done, done + share), can_resume=is_default or polish)
        )
        done += share
    return Plan(tuple(route for plan in plans for route in plan.routes), sum(plan.iterations for plan in plans))


def solve_as_set(
    problem: Problem, given: SearchLimits, budget: Budget, progress: Progress, start: Plan | None = None
) -> Plan:
    settings = SearchSettings.taken_from(given).as_run
    choices = {name: getattr(settings, name) for name in ("method", "seed", "polish")}
    return solve(problem, budget=budget, progress=progress, parameters=settings, start=start, **choices)


def checked_score(problem: Problem, plan: Plan, progress: Progress = SILENT) -> Score:
    """Score a plan of our own making, which must never reach the user if it breaks a rule."""
    score = progress.wait_for(lambda: evaluate(problem, plan))
    if score.broken:
        raise RuntimeError(f"The plan breaks these rules, through a fault in Waste Router: {', '.join(score.broken)}")
    return score
