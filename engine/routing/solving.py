"""Run a search method by its name, and have the evaluator check what it returns."""

from __future__ import annotations

from importlib import import_module

from ..progress import SILENT, Progress
from ..settings import Method
from .budget import Budget
from .evaluator import Score, evaluate
from .problem import Plan, Problem

# A method's module is imported when it is wanted, because loading compiled code takes time.
_METHODS = {
    Method.RUIN_RECREATE: ("ruin_recreate", "ruin_and_recreate"),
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
    if not problem.tasks:
        return Plan(())
    module, function = _METHODS[method]
    search = getattr(import_module(f".methods.{module}", __package__), function)
    return search(problem, (budget or Budget()).or_default(len(problem.tasks)), seed, progress)


def checked_score(problem: Problem, plan: Plan) -> Score:
    """Score a plan of our own making, which must never reach the user if it breaks a rule."""
    score = evaluate(problem, plan)
    if score.broken:
        raise RuntimeError(f"The plan breaks these rules, through a fault in Waste Router: {', '.join(score.broken)}")
    return score
