from itertools import pairwise, permutations

import numpy as np
import pytest
from scipy.spatial.distance import cdist

from waste_router.engine.base.declarations.method_settings import AntSystemSettings
from waste_router.engine.base.progress import SILENT
from waste_router.engine.routing.budget import Budget
from waste_router.engine.routing.evaluator import evaluate
from waste_router.engine.routing.methods.published.ant_system import ant_system
from waste_router.engine.routing.problem import Task, VehicleType
from waste_router.engine.routing.vrplib_files import depot_problem


def tour_problem(seed, count):
    distances = cdist(*[np.random.default_rng(seed).uniform(0, 1000, (count, 2))] * 2).round()
    tasks = [Task((node,)) for node in range(1, count)]
    return distances, depot_problem(distances, tasks, [0], VehicleType(0, max_trips=1), (1,))


def length(distances, tour):
    return sum(distances[leg] for leg in pairwise((0, *tour, 0)))


def nearest_first(distances):
    tour, left = [0], set(range(1, len(distances)))
    while left:
        tour.append(min(left, key=lambda node: distances[tour[-1], node]))
        left.remove(tour[-1])
    return tour[1:]


def test_ants_find_the_shortest_tours_which_their_starting_path_misses():
    cases = [tour_problem(seed, 8) for seed in range(8)]
    shortest = sum(min(length(table, tour) for tour in permutations(range(1, 8))) for table, _ in cases)
    assert sum(length(table, nearest_first(table)) for table, _ in cases) > 1.05 * shortest
    scores = [evaluate(problem, ant_system(problem, Budget(), 1, SILENT, AntSystemSettings())) for _, problem in cases]
    assert not any(score.unserved for score in scores)
    assert sum(score.distance_m for score in scores) == pytest.approx(shortest, rel=0.005)
