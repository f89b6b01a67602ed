import numpy as np
import pytest
import vrplib
from hypothesis import given, settings
from hypothesis import strategies as st
from problems import assert_keeps_every_rule, fleet_problem, random_problem

from waste_router.engine.base.declarations.method_settings import MethodSettings
from waste_router.engine.base.declarations.route_settings import Method
from waste_router.engine.base.progress import SILENT
from waste_router.engine.routing.budget import Budget
from waste_router.engine.routing.evaluator import evaluate
from waste_router.engine.routing.methods.published.particle_swarm import particle_swarm
from waste_router.engine.routing.methods.published.sweep import sweep_order
from waste_router.engine.routing.methods.published.trip_moves import improve_trips, new_trips, take_trips
from waste_router.engine.routing.problem import Plan, Route, Task, VehicleType
from waste_router.engine.routing.search.annealing import start_from
from waste_router.engine.routing.search.build_arrays import build_arrays
from waste_router.engine.routing.search.scratch import new_scratch
from waste_router.engine.routing.search.state import new_state
from waste_router.engine.routing.solving import solve
from waste_router.engine.routing.vrplib_files import depot_problem, read_problem

SMALL = MethodSettings(particles=4)


@settings(max_examples=40)
@given(st.integers(0, 10**6), st.integers(1, 25), st.sampled_from([random_problem, fleet_problem]))
def test_swarm_keeps_every_rule(seed, task_count, make):
    problem = make(seed, task_count)
    assert_keeps_every_rule(problem, particle_swarm(problem, Budget(iterations=3), seed, SILENT, SMALL))


@settings(max_examples=30)
@given(st.integers(0, 10**6), st.integers(2, 30))
def test_local_search_keeps_the_loads_and_never_lengthens_directed_trips(seed, count):
    draw = np.random.default_rng(seed)
    tasks = [Task((node,), float(draw.integers(1, 6))) for node in range(1, count + 1)]
    distances = draw.integers(1, 100, (count + 1, count + 1))
    problem = depot_problem(distances, tasks, [0], VehicleType(0, 15, max_trips=1), (np.inf,))
    arrays = build_arrays(problem)
    state, trips, order = new_state(arrays, 1), new_trips(arrays), draw.permutation(arrays.tasks["place"])
    before = start_from(arrays, state, new_scratch(state), order)
    take_trips(arrays, state, trips)
    assert improve_trips(arrays, trips, order)
    of_task = trips.nodes["trip"][order - 1]
    routes = [Route(0, (*order[of_task == trip].tolist(), count + 1)) for trip in np.unique(of_task)]
    score = evaluate(problem, Plan(tuple(routes)))
    assert not score.broken
    assert not score.unserved
    assert score.distance_m <= before


def test_sweep_from_costs_alone_is_the_order_of_the_polar_angles():
    xy = np.random.default_rng(1).uniform(-100, 100, (60, 2))
    tasks = [Task((node,)) for node in range(1, 60)]
    problem = depot_problem(np.hypot(*(xy[:, None] - xy).T), tasks, [0], VehicleType(0), (1,))
    ranks = np.arctan2(*(xy[1:] - xy[0]).T).argsort().argsort()[sweep_order(build_arrays(problem))]
    assert set(np.diff(ranks) % 59) in ({1}, {58})


def test_a_seed_gives_the_same_plan_again():
    plans = [particle_swarm(random_problem(5, 20), Budget(iterations=3), 7, SILENT, SMALL) for _ in range(2)]
    assert plans[0].routes
    assert plans[0] == plans[1]


@pytest.mark.parametrize("name", ["A-n33-k5", "P-n40-k5"])
def test_it_runs_120_iterations_and_reaches_the_published_value(data, name):
    problem = read_problem(data / "cvrp" / f"{name}.vrp")
    plan = solve(problem, method=Method.PARTICLE_SWARM, budget=Budget(seconds=600))
    assert plan.iterations == 120
    assert evaluate(problem, plan).distance_m == vrplib.read_solution(data / "cvrp" / f"{name}.sol")["cost"]
