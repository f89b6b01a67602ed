from dataclasses import replace

import numpy as np
import pytest

from waste_router.engine.routing.evaluator import evaluate
from waste_router.engine.routing.problem import Matrix, Plan, Problem, Route, Site, Task, VehicleType

DEPOT, SITE, FIRST, SECOND = range(4)
ALONG_M = np.array([0, 300, 100, 200])
DISTANCES = np.abs(ALONG_M[:, None] - ALONG_M)
TRUCK = VehicleType(DEPOT, capacity=10, start_s=1000, fixed_cost=7, standing_cost_per_s=2)
PROBLEM = Problem(
    (Task((FIRST,), 4, 5), Task((SECOND,), 6, 5)),
    (Site(SITE, 20),),
    (TRUCK,),
    *(Matrix.of_points(DISTANCES * rate) for rate in (1, 0.1, 3)),
    pool_sizes=(1,),
)


def plan(*routes):
    return Plan(tuple(Route(0, places) for places in routes))


def test_times_loads_and_costs_match_a_hand_calculation():
    score = evaluate(PROBLEM, plan((FIRST, SECOND, SITE)))
    events = [(event.kind, event.arrive_s, event.load) for event in score.routes[0].events]
    assert events == [
        ("start", 1000, 0),
        ("collect", 1010, 4),
        ("collect", 1025, 10),
        ("tip", 1040, 0),
        ("end", 1090, 0),
    ]
    assert (score.distance_m, score.cost, score.broken) == (600, 7 + 3 * 600 + 2 * 30, ())


def test_task_on_no_route_is_unserved():
    assert evaluate(PROBLEM, plan((SECOND, SITE))).unserved == (0,)


@pytest.mark.parametrize(
    ("rule", "limits", "routes"),
    [
        ("capacity", {"capacity": 9}, [(FIRST, SECOND, SITE)]),
        ("shift_length", {"max_duration_s": 89}, [(FIRST, SECOND, SITE)]),
        ("max_trips", {"max_trips": 1}, [(FIRST, SITE, SECOND, SITE)]),
        ("final_tip", {}, [(FIRST, SITE, SECOND)]),
        ("served_twice", {}, [(FIRST, FIRST, SITE)]),
        ("fleet_size", {}, [(FIRST, SITE), (SECOND, SITE)]),
    ],
)
def test_each_broken_rule_is_found(rule, limits, routes):
    problem = replace(PROBLEM, vehicle_types=(replace(TRUCK, **limits),))
    assert evaluate(problem, plan(*routes)).broken == (rule,)
