import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from problems import brute_force_rank, fleet_problem, random_problem

from waste_router.engine.routing.budget import Budget
from waste_router.engine.routing.evaluator import evaluate
from waste_router.engine.routing.methods.preparing import compile_rules
from waste_router.engine.routing.search.annealing import anneal, start_from
from waste_router.engine.routing.search.decoder import new_scratch
from waste_router.engine.routing.search.listing import best_plan
from waste_router.engine.routing.search.state import new_state
from waste_router.engine.routing.solving import solve
from waste_router.engine.routing.vrplib_files import read_problem

seeds = st.integers(0, 10**6)


@settings(max_examples=40)
@given(seeds, st.integers(1, 4))
def test_small_plans_equal_brute_force(seed, task_count):
    problem = random_problem(seed, task_count)
    score = evaluate(problem, solve(problem, budget=Budget(iterations=20_000)))
    assert not score.broken
    assert score.rank == pytest.approx(brute_force_rank(problem), abs=1e-3)


@given(seeds, st.integers(1, 40), st.sampled_from([0, 1, 2000]), st.sampled_from([random_problem, fleet_problem]))
def test_totals_of_the_search_agree_with_the_evaluator(seed, task_count, steps, make):
    problem = make(seed, task_count)
    rules = compile_rules(problem)
    state = new_state(rules, seed)
    scratch = new_scratch(state)
    start_from(rules, state, scratch, np.random.default_rng(seed).permutation(rules.tasks["place"]))
    anneal(rules, state, scratch, steps, 20.0, 0.3, True)

    score = evaluate(problem, best_plan(state, steps))
    weights = sum(
        rules.vehicles["fixed_cost"][own.route.vehicle_type] - problem.vehicle_types[own.route.vehicle_type].fixed_cost
        for own in score.routes
    )
    penalties = rules.tasks["penalty"][list(score.unserved)].sum()
    assert not score.broken
    assert state.tally["best_cost"][0] == pytest.approx(score.cost + weights + penalties, abs=1e-3)


@pytest.mark.parametrize(("name", "best_known"), [("A-n33-k5", 661), ("E-n51-k5", 521), ("M-n101-k10", 820)])
def test_classic_instances_reach_their_best_known_value(data, name, best_known):
    problem = read_problem(data / "cvrp" / f"{name}.vrp")
    assert evaluate(problem, solve(problem, budget=Budget(iterations=150_000))).distance_m == best_known
