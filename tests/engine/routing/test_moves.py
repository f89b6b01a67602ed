"""Each move of the search does what its name says, keeps its sums right, and can be undone."""

import math

import numpy as np
import pytest
from interpreted import Search, uncompiled
from problems import fleet_problem, periodic_problem, random_problem

from waste_router.engine.routing.evaluator import patterns_followed
from waste_router.engine.routing.problem import Matrix, Plan, Problem, Route, Site, Task, VehicleType
from waste_router.engine.routing.search import (
    chains,
    edits,
    insertion,
    objective,
    patterns,
    reroute,
    retipping,
    string_removal,
    swaps,
    tips,
)
from waste_router.engine.routing.search.state import begin_step

DEPOT, NEAR_SITE, FAR_SITE = 0, 1, 2
A, B, C, D, E, F = PLACES = range(3, 9)
SEEDS = range(12)


@pytest.fixture(autouse=True)
def _in_python():
    with uncompiled():
        yield


def on_a_street(*routes, capacity=math.inf):
    """Tasks A to F lie in this order between the depot and two sites. Driving back costs half as much again."""
    metres = np.array([0, 70, 200, 10, 20, 30, 40, 50, 60])
    steps = metres - metres[:, None]
    table = Matrix(np.float32([np.where(steps > 0, steps, -1.5 * steps)]), np.zeros((1, len(metres))))
    tasks = tuple(Task((place,), 1.0, 0.0) for place in PLACES)
    sites = Site(NEAR_SITE, 0.0), Site(FAR_SITE, 0.0)
    problem = Problem(tasks, sites, (VehicleType(DEPOT, capacity),), table, table, table)
    return lambda seed=0: Search(problem, [Route(0, places) for places in routes], seed)


def task(place):
    return place - A


def orders(search):
    return sorted(route.places for route in search.routes)


def test_a_string_is_a_run_of_one_trip_round_its_task():
    seen = set()
    for seed in SEEDS:
        search = on_a_street((A, B, C, D, NEAR_SITE, E, F, NEAR_SITE))(seed)
        string_removal._remove_string(search.data, search.state, task(C), 3, 0)
        seen.add(search.score.unserved)
    assert seen == {(0, 1, 2), (1, 2, 3)}


def test_a_split_string_keeps_a_run_in_its_middle():
    search = on_a_street((A, B, C, D, NEAR_SITE, E, F, NEAR_SITE))()
    string_removal._remove_string(search.data, search.state, task(C), 2, 2)
    assert orders(search) == [(B, C, NEAR_SITE, E, F, NEAR_SITE)]


@pytest.mark.parametrize("seed", SEEDS)
def test_ruin_queues_what_it_removes_and_recreate_serves_it_again(seed):
    search = on_a_street((A, C, E, NEAR_SITE), (B, D, F, NEAR_SITE), capacity=3)(seed)
    string_removal.ruin(search.data, search.state, task(C), False)
    queued = search.state.queue["task"][: search.state.tally[0].queued]
    assert sorted(queued) == list(search.score.unserved) != []
    assert string_removal.recreate(search.data, search.state, task(C), 1e6)
    assert not search.score.unserved


def test_insertion_takes_the_cheapest_gap():
    search = on_a_street((A, B, D, E, F, C, NEAR_SITE))()
    edits.remove_task(search.data, search.state, task(C))
    best = insertion.cheapest_insertion(search.data, search.state, task(C), math.inf)
    insertion.apply_insertion(search.data, search.state, best)
    assert orders(search) == [(A, B, C, D, E, F, NEAR_SITE)]


def test_a_chain_moves_whole_and_is_not_reversed():
    seen = set()
    for seed in SEEDS:
        search = on_a_street((A, D, E, B, C, F, NEAR_SITE))(seed)
        if chains.exchange_chains(search.data, search.state, search.scratch, task(A), -1.0):
            seen.update(orders(search))
    assert (A, B, C, D, E, F, NEAR_SITE) in seen
    assert all(order.index(E) == order.index(D) + 1 for order in seen)


def test_two_full_trips_exchange_chains():
    seen = []
    for seed in range(40):
        search = on_a_street((A, E, F, NEAR_SITE, D, B, C, NEAR_SITE), capacity=3)(seed)
        if chains.exchange_chains(search.data, search.state, search.scratch, task(A), -1.0):
            seen += orders(search)
    assert (A, B, C, NEAR_SITE, D, E, F, NEAR_SITE) in seen


def test_a_full_trip_takes_a_task_and_gives_another_back_from_elsewhere():
    """A, B and C stand in the north, and D, E and F in the east. B and E do not take each other's places."""
    points = np.array([(0, 0), (0, 0), (0, 0), (-10, 100), (0, 100), (10, 100), (100, -10), (100, 0), (100, 10)])
    table = Matrix.of_points(np.float32(np.linalg.norm(points - points[:, None], axis=2)))
    tasks = tuple(Task((place,), 1.0, 0.0) for place in PLACES)
    problem = Problem(tasks, (Site(NEAR_SITE, 0.0),), (VehicleType(DEPOT, 3),), table, table, table)
    seen = set()
    for seed in range(40):
        search = Search(problem, [Route(0, (A, C, E, NEAR_SITE)), Route(0, (B, F, D, NEAR_SITE))], seed)
        if swaps.swap(search.data, search.state, task(E), -1.0):
            assert not search.score.broken
            seen.add(tuple(orders(search)))
    assert ((A, B, C, NEAR_SITE), (F, E, D, NEAR_SITE)) in seen


def test_a_swap_may_empty_the_trip_before_the_one_that_it_joins():
    seen = set()
    for seed in range(40):
        search = on_a_street((F, NEAR_SITE, A, B, C, D, E, NEAR_SITE))(seed)
        if swaps.swap(search.data, search.state, task(F), 1e3):
            seen.update(orders(search))
    assert (F, A, B, C, D, E, NEAR_SITE) in seen


def test_reordering_reverses_what_lies_between_two_tasks():
    search = on_a_street((A, E, D, C, B, F, NEAR_SITE))()
    assert reroute._reorder(search.data, search.state, search.scratch, task(A), task(B))
    assert orders(search) == [(A, B, C, D, E, F, NEAR_SITE)]


@pytest.mark.parametrize(
    ("move", "expected"),
    [
        (reroute.FORWARDS, [(A, E, F, NEAR_SITE), (D, B, C, NEAR_SITE)]),
        (reroute.BACKWARDS, [(A, E, D, NEAR_SITE), (F, B, C, NEAR_SITE)]),
    ],
)
def test_two_routes_exchange_their_tails(move, expected):
    search = on_a_street((A, B, C, NEAR_SITE), (D, E, F, NEAR_SITE))()
    assert reroute._exchange_tails(search.data, search.state, search.scratch, task(A), task(E), move)
    assert orders(search) == expected


def test_a_tip_goes_to_the_cheapest_site_and_then_stays():
    search = on_a_street((*PLACES, FAR_SITE))()
    tip = search.state.nodes[task(F)].next
    assert tips.choose_site(search.data, search.state, tip)
    assert orders(search) == [(*PLACES, NEAR_SITE)]
    assert not tips.choose_site(search.data, search.state, tip)


def ruin_and_recreate(data, state, scratch, focus, threshold):
    string_removal.ruin(data, state, focus, False)
    return string_removal.recreate(data, state, focus, threshold)


MOVES = {
    "strings": ruin_and_recreate,
    "chains": lambda *arguments: chains.exchange_chains(*arguments),
    "swaps": lambda data, state, _scratch, *arguments: swaps.swap(data, state, *arguments),
    "routes": lambda *arguments: reroute.reroute(*arguments),
}


@pytest.mark.parametrize("make", [random_problem, fleet_problem])
@pytest.mark.parametrize("move", MOVES)
def test_a_move_keeps_the_sums_right_and_its_undo_restores_the_state(move, make):
    changes = 0
    for seed in SEEDS:
        search = Search(make(seed, 8), seed=seed)
        data, state = search.data, search.state
        for focus in range(8):
            before, routes, cost = search.snapshot(), search.routes, objective.plan_cost(data, state)
            begin_step(state)
            is_made = MOVES[move](data, state, search.scratch, focus, 1e5) and tips.settle_step(data, state)
            changes += search.routes != routes
            if is_made:
                change, _ = objective.step_change(data, state)
                assert objective.plan_cost(data, state) == pytest.approx(cost + change, abs=1e-2)
                # A search may overload a trip for a while.
                assert set(search.score.broken) <= ({"capacity"} if data.overdraft else set())
            search.undo()
            assert search.snapshot() == before
    assert changes >= 3


def test_a_step_that_changes_days_keeps_the_sums_right_and_its_undo_restores_the_state():
    changes = 0
    for seed in SEEDS:
        search = Search(periodic_problem(seed, visits=(2, 1, 2, 1, 2)), seed=seed)
        data, state = search.data, search.state

        def everything(search=search, state=state):
            return search.snapshot(), state.day_work.tolist(), int(state.tally[0].changes)

        for focus in range(8):
            before, followed = everything(), patterns_followed(search.problem, Plan(tuple(search.routes)))
            cost = objective.plan_cost(data, state)
            begin_step(state)
            string_removal.ruin(data, state, focus, False)
            if retipping.recreate_with_tips(data, state, search.scratch, focus, 1e5):
                assert not search.score.broken
                whole_cost = search.score.cost + data.tasks["penalty"][list(search.score.unserved)].sum()
                assert whole_cost == pytest.approx(cost + objective.step_change(data, state)[0], abs=1e-2)
                changes += patterns_followed(search.problem, Plan(tuple(search.routes))) != followed
            patterns.undo_patterns(data, state)
            search.undo()
            assert everything() == before
    assert changes >= 3
