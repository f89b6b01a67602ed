"""Say why a task is on no route."""

from __future__ import annotations

from collections.abc import Collection
from itertools import product

from ..routing.evaluator import RouteScore, evaluate_route
from ..routing.problem import Problem, Route
from ..wording import counted, figure, hours_and_minutes

RULES = ("vehicle_type", "no_path", "capacity", "shift_length")
"""From the most basic on. The reason for a refusal is the rule that stops the vehicle that gets farthest."""


def refusals(problem: Problem, vehicle_types: Collection[int]) -> dict[int, tuple[str, str]]:
    """Return a code and a sentence for each task that none of some types could serve even with nothing else to do."""
    return {task: why for task in range(len(problem.tasks)) if (why := _refusal(problem, task, vehicle_types))}


def _refusal(problem: Problem, task: int, vehicle_types: Collection[int]) -> tuple[str, str] | None:
    attempts = []
    for vehicle, place, site in product(vehicle_types, problem.tasks[task].places, problem.sites):
        attempts.append(evaluate_route(problem, Route(vehicle, (place, site.place))))
        if not attempts[-1].broken:
            return None
    farthest = max(map(_first_broken, attempts))
    return _explain(problem, task, RULES[farthest], [each for each in attempts if _first_broken(each) == farthest])


def shortage(problem: Problem) -> tuple[str, str]:
    """Return the code and the sentence for a task that could be served, had the vehicles time and room."""
    vehicles = counted(int(sum(size for size in problem.pool_sizes if size < float("inf"))), "vehicle")
    return "fleet_too_small", f"No time or room was left with {vehicles}. Add a vehicle or lengthen the shift."


def _first_broken(attempt: RouteScore) -> int:
    return min(RULES.index(rule) for rule in attempt.broken)


def _explain(problem: Problem, task: int, rule: str, attempts: list[RouteScore]) -> tuple[str, str]:
    vehicles = [problem.vehicle_types[attempt.route.vehicle_type] for attempt in attempts]
    if rule == "capacity":
        return "over_capacity", (
            f"It holds {figure(problem.tasks[task].amount)}, but the largest vehicle that can serve it takes "
            f"{figure(max(vehicle.capacity for vehicle in vehicles))}. Raise the capacity or correct the amount."
        )
    if rule == "shift_length":
        needed_s, shift_s = min(
            ((attempt.duration_s, vehicle.max_duration_s) for attempt, vehicle in zip(attempts, vehicles, strict=True)),
            key=lambda times: times[0] - times[1],
        )
        return "shift_too_short", (
            f"Serving it alone, tipping and driving home takes {hours_and_minutes(needed_s)}, but the shift lasts "
            f"{hours_and_minutes(shift_s)}. Lengthen the shift or add a nearer depot."
        )
    return "unreachable", (
        "No vehicle that may serve it can drive from its depot to here, on to a disposal site and home. "
        "Check the roads for gaps, wrong one-ways and closures."
    )
