"""The published methods with local search."""

from unittest.mock import patch

import numpy as np
import pytest
from grids import grid
from hypothesis import given, settings
from hypothesis import strategies as st
from problems import random_problem
from towns import plan, points, roads

from waste_router.engine.base.declarations.route_settings import FileSearchSettings, Method
from waste_router.engine.routing.budget import Budget
from waste_router.engine.routing.evaluator import evaluate
from waste_router.engine.routing.methods.default import ruin_recreate
from waste_router.engine.routing.solving import solve

PLACES = np.random.default_rng(1).uniform(0, 800, (150, 2)).tolist()
METHODS = list(Method)[1:]


def planned(**parameters):
    job = {"CAPACITY": 500, "SHIFT_HOURS": 1.5, "OBJECTIVE": 0, "ITERATIONS": 60} | parameters
    return plan(roads(*grid(8)), points(*PLACES), **job)


@settings(max_examples=40)
@given(st.integers(0, 10**6), st.sampled_from(METHODS))
def test_a_polished_plan_keeps_every_rule_and_can_be_repeated(seed, method):
    problem = random_problem(seed, 14)
    first, second = (solve(problem, method=method, polish=True, budget=Budget(iterations=12), seed=seed) for _ in "12")
    assert not evaluate(problem, first).broken
    assert first == second


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.thorough(after=1)
def test_a_polished_plan_is_even_and_about_as_short_as_the_defaults(method):
    default = planned(ITERATIONS=30_000)
    with patch.object(ruin_recreate, "ruin_and_recreate", side_effect=AssertionError):
        polished = planned(METHOD=method)
    assert polished.results["VEHICLES_USED"] == default.results["VEHICLES_USED"]
    assert polished.distance_m < 1.1 * default.distance_m
    assert polished.results["SPREAD_PERCENT"] < 12
    assert any("with polish" in line for line in polished.log.notes)


def test_without_polish_the_routes_are_uneven_and_the_summary_says_why():
    plain = planned(METHOD=1, POLISH=False, ITERATIONS=10)
    assert plain.results["SPREAD_PERCENT"] > 12
    assert any("Ant colony, as published" in line for line in plain.log.notes)
    assert not FileSearchSettings().polish


def test_a_polished_method_chooses_the_shifts_without_the_default_search():
    with patch.object(ruin_recreate, "ruin_and_recreate", side_effect=AssertionError):
        outcome = planned(algorithm="planshifts", METHOD=3, RADIUS=120)
    assert outcome.results["COVERAGE_RADIUS_M"] < 120


def test_as_published_overrides_the_method_and_the_polish_and_says_so():
    overridden = planned(algorithm="planshifts", METHOD=3, PREFER=4, ITERATIONS=5)
    ants = planned(algorithm="planshifts", METHOD=1, POLISH=False, PREFER=4, ITERATIONS=5)
    assert 'overrides "Search method" (METHOD), which is "Chaotic particle swarm"' in overridden.warnings
    assert overridden.collected.stop_id.tolist() == ants.collected.stop_id.tolist()
