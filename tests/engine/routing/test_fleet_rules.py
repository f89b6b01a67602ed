"""The search with all rules on, against an exact model."""

import math
from collections import Counter
from dataclasses import replace

import pytest
from exact_model import solve_exactly
from hypothesis import given, settings
from hypothesis import strategies as st
from problems import assert_keeps_every_rule, fleet_problem

from waste_router.engine.base.declarations.route_settings import Method
from waste_router.engine.routing.budget import Budget
from waste_router.engine.routing.evaluator import evaluate
from waste_router.engine.routing.solving import solve

SEEDS = range(12)
TASKS = 4
LIMITS = ("capacity", "volume_capacity", "second_capacity", "max_stops", "max_amount", "max_trips")


def searched(problem):
    return evaluate(problem, solve(problem, budget=Budget(iterations=10_000)))


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.thorough(after=1)
def test_default_search_equals_the_exact_model(seed):
    problem = fleet_problem(seed, TASKS)
    score, exact = searched(problem), solve_exactly(problem)
    assert not score.broken
    assert len(score.unserved) == exact.unserved <= 2
    assert score.cost == pytest.approx(exact.cost, abs=0.01) == exact.bound


def test_every_rule_binds_in_some_of_those_cases():
    def every(problem, part, **changes):
        return replace(problem, **{part: tuple(replace(member, **changes) for member in getattr(problem, part))})

    binding = Counter()
    for problem in (fleet_problem(seed, TASKS) for seed in SEEDS):
        relaxed = {limit: every(problem, "vehicle_types", **{limit: math.inf}) for limit in LIMITS} | {
            "shift length": every(problem, "vehicle_types", max_duration_s=1000),
            "break": every(problem, "vehicle_types", rest=None),
            "stop windows": every(problem, "tasks", window=None),
            "site windows": every(problem, "sites", window=None),
            "permits": every(problem, "tasks", vehicle_types=None),
            "fleet size": replace(problem, pool_sizes=(9, 9, 9)),
        }
        lost, _, cost = searched(problem).rank
        binding.update(
            {
                rule: searched(loose).rank < (lost, 0, cost - 0.01)
                for rule, loose in relaxed.items()
                if not binding[rule]
            }
        )
    assert all(binding.values()), binding


@settings(max_examples=90)
@given(st.integers(0, 10**6), st.integers(1, 25), st.sampled_from(Method))
def test_every_method_keeps_every_rule(seed, task_count, method):
    problem = replace(fleet_problem(seed, task_count), pool_sizes=(3, 3, 2))
    budget = Budget(iterations=2000 if method == Method.RUIN_RECREATE else 3)
    assert_keeps_every_rule(problem, solve(problem, method=method, budget=budget, seed=seed))
