import math
from collections import Counter

import numba
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from transfers import LANDFILL, random_system, system_of

from waste_router.engine.base.jit.rng import new_random
from waste_router.engine.base.progress import SILENT
from waste_router.engine.planners.transfer.arrays import CALL, build_transfer_arrays, new_schedule
from waste_router.engine.planners.transfer.evaluator import (
    broken_rules,
    delivered,
    left_at_sites,
    movements,
    station_stock,
)
from waste_router.engine.planners.transfer.moves import follow
from waste_router.engine.planners.transfer.problem import Role
from waste_router.engine.planners.transfer.settings import TransferMethod, TransferSettings
from waste_router.engine.planners.transfer.solving import scored_routes, solve_transfer
from waste_router.engine.routing.evaluator import evaluate_route
from waste_router.engine.routing.methods.published.chaotic_velocity import choose_vehicle, new_flock, next_chaos
from waste_router.engine.routing.methods.published.gravitational_search import SITES, gravitate, new_shortlist
from waste_router.engine.routing.problem import Call, Route


def solved(system, method=TransferMethod.GUIDED, iterations=1500):
    iterations = iterations if method == TransferMethod.GUIDED else 30
    return solve_transfer(system, TransferSettings(transfer_method=method, iterations=iterations, particles=4), SILENT)


def example_one():
    """Son's Example 1. Node n of the paper is place n - 1, and each move takes 100 s."""
    kinds = ((Role.CART, 2, 60), (Role.DIRECT, 2, 500), (Role.HAULER, 1, 800))
    fleet = [(role, number, {"capacity": capacity, "max_duration_s": 1000}) for role, number, capacity in kinds]
    return system_of(100 * (1 - np.eye(8)), [230, 350, 652, 434, 378], [1000], fleet)


def test_example_one_replays_with_the_papers_tables():
    system = example_one()
    town = build_transfer_arrays(system)
    schedule = new_schedule(town)
    for vehicle, nodes in enumerate([(4, 3, 4, 3), (7, 3, 6, 3), (5, 7, 2), (6, 2, 7, 2)]):
        calls = np.array([(node - 1, math.inf, 0) for node in nodes], CALL)
        follow(town, schedule, vehicle, int(town.fleet[vehicle]), calls)
    routes = list(scored_routes(system, schedule))

    def held_after(move):
        moved = movements(system, routes).query(f"time_s <= {100 * move}")
        return [delivered(moved), station_stock(moved)["change"].sum(), *left_at_sites(system, moved)]

    assert held_after(1) == [0, 0, 170, 0, 152, 374, 378]
    assert held_after(3) == [1000, 120, 110, 0, 92, 0, 378]
    loads = [[route.events[move].load for route in routes] for move in (1, 2, 3)]
    assert loads == [[60, 60, 350, 500], [0, 0, 500, 0], [60, 60, 0, 224]]


def test_chirikov_map_gives_the_papers_first_values_and_shuns_a_band():
    orbit = np.zeros(2)
    values = np.array([next_chaos(orbit) for _ in range(5000)])
    assert values[:4] == pytest.approx([0.15915, 0.40430, 0.51821, 0.47400], abs=1e-5)
    assert not ((values > 0.6) & (values < 0.9)).any()


def test_falling_velocity_picks_the_vehicle_by_its_relative_change():
    flock = new_flock(1, 1, new_random(1), is_chaotic=True, congregates=False)
    flock.orbit[:], flock.velocities[0], flock.bests[0] = 0, 100, 40
    change = 0.15915 * 100 + 0.40430 * (40 - 100) + 0.51821 * (70 - 100)
    assert choose_vehicle(flock, 0, 70.0, 327) == int(-change / (100 + change) * 327)
    assert flock.velocities[0] == pytest.approx(100 + change, abs=0.01)


def test_gravitational_search_mostly_finds_the_one_site_worth_a_visit():
    shortlist, random = new_shortlist(), new_random(3)
    shortlist.links[:] = 100
    shortlist.candidates["approach"], shortlist.candidates["amount"] = 100, 1
    shortlist.candidates["amount"][5] = 50
    choose = numba.njit(lambda shortlist, random: gravitate(shortlist, SITES, 0.0, 100.0, 0.0, random))
    choices = [choose(shortlist, random) for _ in range(20)]
    # A random choice has that site half of the time, and 3.5 others.
    assert sum(bits >> 5 & 1 for bits in choices) >= 17
    assert np.mean([(bits & ~(1 << 5)).bit_count() for bits in choices]) < 2.5


@given(st.integers(0, 10**6), st.sampled_from(TransferMethod))
@settings(max_examples=150)
def test_waste_is_conserved_and_stations_neither_overflow_nor_go_below_zero(seed, method):
    system = random_system(seed)
    answer = solved(system, method)
    events = [event for route in answer.routes for event in route.events]
    taken, at_landfill = Counter(), sum(e.amount for e in events if e.kind == "tip" and e.place == LANDFILL)
    for event in events:
        if event.kind == "collect" and event.place not in system.station_at:
            taken[system.problem.task_at[event.place]] += event.amount
    assert all(amount <= system.problem.tasks[site].amount + 1e-4 for site, amount in taken.items())
    assert sum(taken.values()) == pytest.approx(at_landfill, abs=1e-3)
    assert at_landfill <= answer.bound + 1e-3
    for station in system.stations:
        brought, fetched = ([e for e in events if e.place == place] for place in (station.tip, station.dock))
        for moment_s in (event.arrive_s + 1e-3 for event in brought + fetched):
            came, went = (sum(e.amount for e in events if e.arrive_s <= moment_s) for events in (brought, fetched))
            assert -1e-3 <= came - went <= station.capacity + 1e-3
    for route in answer.routes:
        kind = system.problem.vehicle_types[route.route.vehicle_type]
        assert max(event.load for event in route.events) <= kind.capacity + 1e-4
        assert route.trips <= kind.max_trips
        assert route.duration_s <= kind.max_duration_s + 1e-3


@given(st.integers(0, 10**6))
@settings(max_examples=25)
def test_default_delivers_no_less_than_the_baseline(seed):
    system = random_system(seed)
    ours, baseline = (
        delivered(movements(system, solved(system, method).routes)) for method in (0, TransferMethod.NEAREST)
    )
    assert ours >= baseline - 1e-3


@pytest.mark.parametrize(("hauler_start_s", "expected"), [(0, 300), (5000, 100)])
def test_station_passes_on_more_than_it_holds_only_while_haulers_work_too(hauler_start_s, expected):
    cart, hauler = {"capacity": 50, "max_trips": 6}, {"capacity": 900, "start_s": hauler_start_s}
    fleet = [
        (role, 1, fields_of_type | {"max_duration_s": 4000})
        for role, fields_of_type in ((Role.CART, cart), (Role.HAULER, hauler))
    ]
    system = system_of(100 * (1 - np.eye(4)), [1000], [100], fleet)
    answer = solved(system)
    assert delivered(movements(system, answer.routes)) == pytest.approx(expected)
    assert answer.bound == pytest.approx(expected, rel=1e-3)


@pytest.mark.parametrize(
    ("fetched", "fetch_s", "rule"),
    [(60, 100, "left_before_arrival"), (70, 300, "left_before_arrival"), (60, 300, None)],
)
def test_ledger_finds_waste_that_leaves_before_it_arrives(fetched, fetch_s, rule):
    system = example_one()
    routes = [Route(0, (3, 2), (Call(60), Call(60))), Route(2, (8, 1), (Call(fetched, fetch_s), Call(fetched)))]
    scores = [evaluate_route(system.problem, route) for route in routes]
    assert next(broken_rules(system, scores), None) == rule


def test_ledger_finds_an_overflow_and_waste_taken_twice():
    system = system_of(100 * (1 - np.eye(4)), [50], [70], [(Role.CART, 2, {"capacity": 60})])
    score = evaluate_route(system.problem, Route(0, (3, 2), (Call(40), Call(40))))
    assert list(broken_rules(system, [score, score])) == ["taken_twice", "station_overflow"]


@pytest.mark.parametrize("method", [method for method in TransferMethod if method != TransferMethod.DIRECT_ONLY])
def test_every_method_delivers_a_good_part_of_the_bound(method):
    """The tests of the rules would also hold for a plan that moves nothing."""
    systems = [random_system(seed) for seed in range(8)]
    answers = [solved(system, method) for system in systems]
    amounts = [delivered(movements(system, answer.routes)) for system, answer in zip(systems, answers, strict=True)]
    assert sum(amounts) > 0.5 * sum(answer.bound for answer in answers) > 0
