"""The benchmarks' packing of a peer's trips into shifts, on which the fairness of the races rests."""

import runpy
from dataclasses import replace
from itertools import permutations, product
from pathlib import Path

import pytest
from problems import random_problem

from waste_router.engine.routing.evaluator import evaluate
from waste_router.engine.routing.problem import Plan, Route

PACKING = Path(__file__).parents[3] / "benchmarks" / "packing.py"


@pytest.mark.parametrize("seed", range(6))
def test_packing_is_the_shortest_of_all_orders_shifts_and_directions(seed):
    problem = random_problem(seed, 4)
    problem = replace(problem, sites=problem.sites[:1], vehicle_types=problem.vehicle_types[:1], pool_sizes=(9,))
    tip, lengths = problem.sites[0].place, []
    for order in permutations(problem.tasks):
        for ways, breaks in product(product(*(task.places for task in order)), product([False, True], repeat=3)):
            routes = [()]
            for way, is_new in zip(ways, (False, *breaks), strict=True):
                routes[-1:] = [routes[-1], (way, tip)] if is_new else [(*routes[-1], way, tip)]
            score = evaluate(problem, Plan(tuple(Route(0, places) for places in routes)))
            lengths += [] if score.broken else [score.distance_m]
    trips = [[task.places[0]] for task in problem.tasks]
    packed = evaluate(problem, runpy.run_path(str(PACKING))["into_shifts"](problem, trips))
    assert (packed.broken, packed.unserved, packed.distance_m) == ((), (), pytest.approx(min(lengths)))
