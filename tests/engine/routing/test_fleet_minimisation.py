import math
from dataclasses import replace

import numpy as np
from scipy import sparse
from scipy.spatial.distance import cdist

from waste_router.engine.routing.methods.default.annealer import Annealer
from waste_router.engine.routing.methods.default.fleet_minimisation import ATTEMPT_LENGTH, RouteEmptier
from waste_router.engine.routing.problem import Coverage, Plan, Route, Task, VehicleType
from waste_router.engine.routing.search.build_arrays import build_arrays
from waste_router.engine.routing.search.flat_plan import to_listing
from waste_router.engine.routing.vrplib_files import depot_problem


def tolled_types(**changes):
    """Return the type of the route that each of two attempts tolls. Type 0 has two routes, and type 1 the smallest."""
    xy = [(x, 0) for x in range(6)]
    tasks = [Task((place,), 1.0) for place in range(1, 6)]
    problem = depot_problem(cdist(xy, xy), tasks, [0], VehicleType(0, 10), (math.inf,))
    types = (problem.vehicle_types[0], replace(problem.vehicle_types[0], shift="night"))
    sites = (replace(problem.sites[0], vehicle_types=None),)
    problem = replace(problem, vehicle_types=types, sites=sites, vehicles_first=True, **changes)
    data, plan = build_arrays(problem), Plan((Route(0, (1, 2, 6)), Route(0, (3, 4, 6)), Route(1, (5, 6))))
    state = Annealer(problem, data, 1, to_listing(plan)).state
    emptier, tolled = RouteEmptier(data, state), []
    for done in (0.0, ATTEMPT_LENGTH):
        emptier.steer(done, 1.0)
        tolled += state.routes["vehicle"][state.routes["toll"] > 0].tolist()
    return tolled


def test_vehicle_type_whose_route_could_not_be_emptied_makes_way_for_another():
    assert tolled_types() == [1, 0]


def test_only_route_of_a_shift_that_must_cover_the_town_is_left_alone():
    coverage = Coverage(("day", "night"), sparse.csr_matrix(np.ones((1, 5), np.int32)), np.array([0, 0, 0, 0, 1]))
    assert tolled_types(coverage=coverage) == [0, 0]


def test_a_route_that_is_gone_leaves_no_charges_for_which_a_new_one_could_be_credited():
    xy = [(x, 0) for x in range(3)]
    problem = depot_problem(cdist(xy, xy), [Task((1,), 1.0), Task((2,), 1.0)], [0], VehicleType(0, 10), (math.inf,))
    annealer = Annealer(problem, build_arrays(problem), 1, to_listing(Plan((Route(0, (1, 3)), Route(0, (2, 3))))))
    annealer.state.routes["overload"][1] = annealer.state.routes["toll"][1] = 5.0
    annealer.load(to_listing(Plan((Route(0, (1, 2, 3)),))))
    assert annealer.state.routes[["overload", "toll"]][1].tolist() == (0, 0)
