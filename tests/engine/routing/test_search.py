import math
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from problems import assert_keeps_every_rule, brute_force_rank, fleet_problem, random_problem
from scipy.spatial.distance import cdist

from waste_router.engine.routing.budget import Budget
from waste_router.engine.routing.evaluator import evaluate
from waste_router.engine.routing.methods.construction import savings_order
from waste_router.engine.routing.problem import Task, VehicleType
from waste_router.engine.routing.search.annealing import anneal, start_from
from waste_router.engine.routing.search.build_arrays import build_arrays
from waste_router.engine.routing.search.flat_plan import best_plan
from waste_router.engine.routing.search.scratch import new_scratch
from waste_router.engine.routing.search.state import new_state
from waste_router.engine.routing.solving import solve
from waste_router.engine.routing.vrplib_files import depot_problem, read_problem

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
    arrays = build_arrays(problem)
    state = new_state(arrays, seed)
    scratch = new_scratch(state)
    start_from(arrays, state, scratch, np.random.default_rng(seed).permutation(arrays.tasks["place"]))
    anneal(arrays, state, scratch, steps, 20.0, 0.3, True)

    score = evaluate(problem, best_plan(state, steps))
    weights = sum(
        arrays.vehicles["fixed_cost"][driven.route.vehicle_type]
        - problem.vehicle_types[driven.route.vehicle_type].fixed_cost
        for driven in score.routes
    )
    penalties = arrays.tasks["penalty"][list(score.unserved)].sum()
    assert_keeps_every_rule(problem, best_plan(state, steps))
    assert state.tally["best_cost"][0] == pytest.approx(score.cost + weights + penalties, abs=1e-3)


@pytest.mark.parametrize(("name", "best_known"), [("A-n33-k5", 661), ("E-n51-k5", 521), ("M-n101-k10", 820)])
def test_classic_instances_reach_their_best_known_value(data, name, best_known):
    problem = read_problem(data / "cvrp" / f"{name}.vrp")
    assert evaluate(problem, solve(problem, budget=Budget(iterations=150_000))).distance_m == best_known


def point_problem(points, amounts, capacity):
    tasks = [Task((place,), amount) for place, amount in enumerate(amounts, start=1)]
    truck = VehicleType(0, capacity, max_trips=1)
    return depot_problem(cdist(points, points), tasks, [0], truck, (math.inf,))


@settings(max_examples=25)
@given(seeds, st.sampled_from([30, 260]), st.sampled_from([1, 400, 3000]))
def test_capacity_that_was_lent_is_given_back_however_short_the_search(seed, task_count, iterations):
    problem = replace(random_problem(seed, task_count), pool_sizes=(math.inf,), vehicles_first=False)
    # Multiples of 1.01 in whole capacities often miss by less than the overdraft.
    problem = replace(
        problem,
        tasks=tuple(replace(task, amount=1.01 * min(task.amount, 5)) for task in problem.tasks),
        vehicle_types=tuple(replace(kind, max_duration_s=2000.0) for kind in problem.vehicle_types),
    )
    score = evaluate(problem, solve(problem, budget=Budget(iterations=iterations), seed=seed))
    assert not score.broken
    assert not score.unserved


def test_load_that_misses_by_a_hair_takes_a_further_truck():
    points = np.r_[[(0, 0)], np.column_stack([np.full(30, 1000), np.arange(30)])]
    problem = point_problem(points, [66.66667] * 30, 2000)
    score = evaluate(problem, solve(problem, budget=Budget(iterations=5000)))
    assert not score.broken
    # One truck takes the first stop alone, and the other drives the row from the second to the last.
    assert score.distance_m == pytest.approx(2000 + math.hypot(1000, 1) + 28 + math.hypot(1000, 29), abs=0.01)


def test_savings_join_the_stops_of_each_side_of_the_depot():
    problem = point_problem([(0, 0), (10, 0), (-10, 0), (11, 0), (-11, 0)], [1] * 4, 2)
    trips = savings_order(build_arrays(problem)).reshape(2, 2)
    assert sorted(map(sorted, trips.tolist())) == [[1, 3], [2, 4]]
