from itertools import pairwise, permutations

import numpy as np
from hypothesis import given, settings
from hypothesis import strategies as st
from problems import assert_keeps_every_rule, random_problem

from waste_router.engine.base.declarations.route_settings import Method
from waste_router.engine.routing.budget import Budget
from waste_router.engine.routing.evaluator import evaluate
from waste_router.engine.routing.problem import Task, VehicleType
from waste_router.engine.routing.solving import solve
from waste_router.engine.routing.vrplib_files import depot_problem, read_problem


def by_ants(problem, iterations, seed=1):
    return evaluate(problem, solve(problem, method=Method.ANT_COLONY, budget=Budget(iterations=iterations), seed=seed))


@settings(max_examples=30)
@given(st.integers(0, 10**6), st.integers(2, 8))
def test_colony_finds_the_shortest_directed_tour(seed, count):
    distances = np.random.default_rng(seed).integers(1, 100, (count, count))
    tasks = [Task((node,)) for node in range(1, count)]
    problem = depot_problem(distances, tasks, [0], VehicleType(0, max_trips=1), (1,))
    tours = permutations(range(1, count))
    assert by_ants(problem, 200).distance_m == min(sum(distances[leg] for leg in pairwise((0, *t, 0))) for t in tours)


@given(st.integers(0, 10**6), st.integers(1, 30))
def test_colony_keeps_every_rule(seed, task_count):
    problem = random_problem(seed, task_count)
    assert_keeps_every_rule(problem, solve(problem, method=Method.ANT_COLONY, budget=Budget(iterations=5)))


def test_best_of_five_runs_is_the_optimum_of_eil51(data):
    problem = read_problem(data / "tsplib" / "eil51.tsp")
    assert min(by_ants(problem, 2000, seed).distance_m for seed in range(5)) == 426


def test_local_search_ends_where_many_tours_tie():
    xy = np.random.default_rng(1).uniform(0, 3000, (13, 2))
    tasks = [Task((node,)) for node in range(1, 13)]
    problem = depot_problem(np.abs(xy[:, None] - xy).sum(axis=2), tasks, [0], VehicleType(0, max_trips=1), (1,))
    lengths = [by_ants(problem, 100, seed).distance_m for seed in range(10)]
    # No tour in these distances is shorter than the way round its bounding box.
    assert 2 * np.ptp(xy, axis=0).sum() - 0.01 < min(lengths) > max(lengths) - 0.01
