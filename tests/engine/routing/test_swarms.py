"""Each swarm must improve on its first particles."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.spatial.distance import cdist
from transfers import random_system

from waste_router.engine.base.declarations.method_settings import MethodSettings
from waste_router.engine.base.declarations.route_settings import Method
from waste_router.engine.base.progress import SILENT
from waste_router.engine.planners.transfer.problem import Role
from waste_router.engine.planners.transfer.settings import TransferMethod, TransferSettings
from waste_router.engine.planners.transfer.solving import solve_transfer
from waste_router.engine.routing.budget import Budget
from waste_router.engine.routing.evaluator import evaluate
from waste_router.engine.routing.problem import Task, VehicleType
from waste_router.engine.routing.solving import solve
from waste_router.engine.routing.vrplib_files import depot_problem


@pytest.mark.parametrize("method", [Method.CHAOTIC_SWARM, Method.PARTICLE_SWARM])
def test_a_routing_swarm_shortens_its_first_plans_and_its_curve_ends_at_the_result(method):
    draw, curves = np.random.default_rng(1), []
    tasks = [Task((node,), float(draw.integers(1, 20))) for node in range(1, 60)]
    table = cdist(*[draw.uniform(0, 100, (60, 2))] * 2).round()
    problem = depot_problem(table, tasks, [0], VehicleType(0, 80, max_trips=1), (np.inf,))
    progress, few = replace(SILENT, on_search=curves.append), MethodSettings(particles=5)
    plan = solve(problem, method=method, budget=Budget(iterations=100), progress=progress, parameters=few)
    (curve,) = curves
    first = next(point.value for point in curve if point.iterations)
    assert curve[-1].value == pytest.approx(evaluate(problem, plan).cost)
    assert curve[-1].value < 0.99 * first


@pytest.mark.parametrize("method", [TransferMethod.CPSO, TransferMethod.PSOPC, TransferMethod.PSO])
def test_a_transfer_swarm_delivers_more_than_its_first_particles(method):
    curves, settings = [], TransferSettings(transfer_method=method, iterations=60, particles=3)
    for seed in range(12):
        solve_transfer(random_system(seed), settings, replace(SILENT, on_search=curves.append))
    assert all(curve[0].iterations == 0 and curve[-1].value >= curve[0].value - 1e-6 for curve in curves)
    assert sum(curve[-1].value for curve in curves) > 1.01 * sum(curve[0].value for curve in curves)


def test_the_papers_baseline_uses_the_direct_trucks_alone():
    used = {}
    for method in (TransferMethod.NEAREST, TransferMethod.DIRECT_ONLY):
        used[method] = {
            system.roles[score.route.vehicle_type]
            for system in map(random_system, range(20))
            for score in solve_transfer(system, TransferSettings(transfer_method=method), SILENT).routes
        }
    assert list(used.values()) == [set(Role), {Role.DIRECT}]
