"""The benchmarks' bound on the distance, which says how much shorter any plan could be."""

import math
import runpy
from dataclasses import replace
from pathlib import Path

import pytest
from problems import brute_force_rank, random_problem

distance_bound_m = runpy.run_path(str(Path(__file__).parents[3] / "benchmarks" / "distance_bound.py"))[
    "distance_bound_m"
]


def plain_problem(seed, task_count):
    problem = random_problem(seed, task_count)
    truck = replace(problem.vehicle_types[0], standing_cost_per_s=0.0, max_duration_s=700.0)
    return replace(
        problem, sites=problem.sites[:1], vehicle_types=(truck,), pool_sizes=(math.inf,), vehicles_first=False
    )


@pytest.mark.parametrize("seed", range(8))
def test_bound_is_below_the_optimum_and_not_far(seed):
    problem = plain_problem(seed, 4)
    lost, _, shortest = brute_force_rank(problem)
    assert lost == 0
    assert 0.6 * shortest < distance_bound_m(problem) <= shortest + 1e-3
