import math
from dataclasses import replace
from unittest.mock import patch

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from problems import assert_keeps_every_rule, random_problem
from scipy.spatial.distance import cdist

from waste_router.engine.base.progress import SILENT
from waste_router.engine.routing.budget import Budget, Meter
from waste_router.engine.routing.evaluator import evaluate
from waste_router.engine.routing.methods.default import breeding, ruin_recreate
from waste_router.engine.routing.methods.default.annealer import Annealer
from waste_router.engine.routing.methods.default.route_exchange import Member, cross
from waste_router.engine.routing.problem import Plan, Route, Task, Tidiness, VehicleType
from waste_router.engine.routing.search.build_arrays import build_arrays
from waste_router.engine.routing.search.flat_plan import route_costs, to_listing
from waste_router.engine.routing.solving import solve
from waste_router.engine.routing.vrplib_files import depot_problem


def bred(problem, budget):
    """Return a plan from less time than breeding usually needs."""
    with (
        patch.object(breeding, "FEWEST_STEPS_PER_TASK", 0),
        patch.object(breeding, "FEWEST_ROUTES", 2),
        patch.object(breeding, "cross", side_effect=cross) as crossing,
    ):
        plan = solve(problem, budget=budget)
    assert crossing.called
    return plan


def two_depot_problem(seed):
    """Each depot has a few vehicles of its own, so a child can have too many of one."""
    problem = random_problem(seed, 36)
    vehicle = problem.vehicle_types[0]
    types = (vehicle, replace(problem.vehicle_types[-1], pool=1, capacity=vehicle.capacity + 3))
    tidy = Tidiness(0.9, 0.2) if problem.vehicles_first and seed % 2 else Tidiness()
    return replace(
        problem, vehicle_types=types, pool_sizes=[(3, 2), (math.inf, math.inf)][seed % 3 == 0], tidiness=tidy
    )


@settings(max_examples=10)
@given(st.integers(0, 10**6))
def test_bred_plans_keep_every_rule(seed):
    problem = two_depot_problem(seed)
    assert_keeps_every_rule(problem, bred(problem, Budget(iterations=12_000)))


def test_breeding_with_a_limit_on_the_iterations_gives_the_same_plan_again():
    problem = two_depot_problem(3)
    assert bred(problem, Budget(iterations=12_000)) == bred(problem, Budget(iterations=12_000))


@pytest.fixture
def villages():
    """Two villages of four stops, on either side of the depot. A vehicle takes two stops."""
    xy = [(0, 0), *((side * east, north) for side in (-1, 1) for north in (-30, 30) for east in (100, 101))]
    tasks = [Task((place,), 1.0) for place in range(1, 9)]
    return depot_problem(cdist(xy, xy), tasks, [0], VehicleType(0, 2, max_trips=1), (math.inf,))


def listing_of(problem, *routes):
    return to_listing(Plan(tuple(Route(0, (*stops, problem.sites[0].place)) for stops in routes)))


def test_child_takes_the_village_that_the_donor_serves_better(villages):
    data = build_arrays(villages)
    parent = Member(data, 0, listing_of(villages, (1, 2), (3, 4), (5, 7), (6, 8)))
    donor = Member(data, 0, listing_of(villages, (1, 3), (2, 4), (5, 6), (7, 8)))
    best = route_costs(data, listing_of(villages, (1, 2), (3, 4), (5, 6), (7, 8))).sum()
    for seed in range(5):
        child = cross(data, parent, donor, 1.0, np.random.default_rng(seed))
        assert route_costs(data, child.listing).sum() == pytest.approx(best)


def test_child_that_breaks_the_fleet_or_a_shift_is_known(villages):
    listing = listing_of(villages, (1, 2), (3, 4), (5, 7), (6, 8))
    short_shift = (replace(villages.vehicle_types[0], max_duration_s=250),)
    for change, is_legal in (({}, True), ({"pool_sizes": (3,)}, False), ({"vehicle_types": short_shift}, False)):
        problem = replace(villages, **change)
        assert Annealer(problem, build_arrays(problem), 1, listing[:0]).load(listing) == is_legal


def test_many_iterations_within_a_short_time_do_not_count_as_ample():
    problem = replace(random_problem(1, 200), pool_sizes=(math.inf,))
    with patch.object(ruin_recreate, "Population") as population:
        assert not evaluate(problem, solve(problem, budget=Budget(0.1, 10**9))).broken
    assert not population.called


def test_fee_on_a_founders_vehicles_is_no_part_of_its_cost(villages):
    data, listing = build_arrays(villages), listing_of(villages, *((stop,) for stop in range(1, 9)))
    annealer = Annealer(villages, data, 1, listing)
    cost, found = annealer.cool_sparingly(Meter(Budget(iterations=1000), SILENT), listing, 1.0, 1.0)
    assert cost == pytest.approx(route_costs(data, found).sum())
