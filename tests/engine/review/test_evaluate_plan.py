"""Scoring and improving a given plan."""

import re
from datetime import time

import pytest
from grids import grid
from hypothesis import given, settings
from hypothesis import strategies as st
from towns import plan, points, roads, table

from waste_router.engine import InputError
from waste_router.engine.base.code_words import RULES

MAIN = [(0, 0), (1000, 0)]
FOUR = [(100, 4), (200, 4), (300, 4), (400, 4)]
TOTALS = ("TOTAL_DISTANCE_M", "TOTAL_COST", "VEHICLES_USED", "CO2_KG")


def score(stops, streets=None, **parameters):
    usual = {"ROUTE_FIELD": "route", "ORDER_FIELD": "order", "ID_FIELD": "name", "REPORT": None, "CHART": None}
    return plan(streets or roads(MAIN), stops, algorithm="evaluateplan", **usual | parameters)


def four(**fields):
    return points(*FOUR, **{"name": list("abcd"), "route": [1] * 4, "order": [1, 2, 3, 4]} | fields)


def faults(outcome):
    return sorted(zip(outcome.faults.rule, outcome.faults.stop_id, strict=True))


def test_given_order_is_driven_even_where_it_is_foolish():
    blocks = roads(*([(x, 0), (x + 100, 0)] for x in (0, 100, 200)), [(100, 0), (100, 50)], [(200, 0), (200, 50)])
    stops = points((250, 4), (50, 4), (150, 4), name=list("abc"), route=[7] * 3, order=[1, 2, 3])
    outcome = score(stops, blocks)
    assert list(outcome.collected.stop_id) == ["a", "b", "c"]
    # Out to the end and back to the depot's dead end, then out to the second junction and back.
    assert outcome.distance_m == pytest.approx(600 + 400)
    assert list(outcome.routes.route_id) == [7]
    better = score(stops, blocks, IMPROVE=1)
    row = better.comparison.set_index("measure").loc["distance_km"]
    assert [row.before, row.after, row.change_percent] == pytest.approx([1.0, 0.6, -40])


def test_missing_tips_are_added():
    outcome = score(four(), DEFAULT_AMOUNT=1, CAPACITY=2)
    assert list(outcome.visits.kind) == ["start", "collect", "collect", "tip", "collect", "collect", "tip", "end"]
    assert not faults(outcome)


def test_times_order_a_named_route_across_midnight_and_set_its_start():
    stops = points(*FOUR, name=list("abcd"), route=["長安-3"] * 4, at=[2350, 2355, 5, 10])
    outcome = score(stops, ORDER_FIELD="", TIME_FIELD="at")
    assert list(outcome.collected.stop_id) == list("abcd")
    assert time.fromisoformat(outcome.collected.arrive.iloc[0]) == time(23, 50)
    assert list(outcome.routes.route_name) == ["長安-3"]


def test_spellings_of_a_name_are_one_route():
    assert list(score(four(route=["North", "NORTH", " north", "\uff2eorth"])).routes.route_name) == ["North"]


FLEET = {"name": ["van"], "capacity": [2.0]}
SPOILT = {
    "capacity": ({"trip": ["x", "x", "x", "y"]}, {"TRIP_FIELD": "trip", "CAPACITY": 45}, ["c"]),
    "shift_length": ({}, {"SERVICE_SECONDS": 1500, "SHIFT_HOURS": 1}, ["c"]),
    "stop_window": ({"by": ["", "", "07:01", ""]}, {"CLOSE_FIELD": "by", "SERVICE_SECONDS": 60}, ["c"]),
    "repeated_order": ({"order": [1, 2, 2, 3]}, {}, ["c"]),
    "no_order": ({"order": [1, 2, 3, None]}, {}, ["d"]),
    "no_route": ({"route": [1, None, 1, 1]}, {}, ["b"]),
    "fleet_size": ({"route": [1, 1, 2, 2]}, {"VEHICLES": 1}, ["c"]),
    "vehicle_type": ({"when": ["", "night", "", ""]}, {"SHIFT_FIELD": "when"}, ["b"]),
    "coverage": (
        {"route": [1, 1, 1, 2], "when": ["day"] * 3 + ["night"]},
        {"ROUTE_SHIFT_FIELD": "when", "RADIUS": 250},
        ["a"],
    ),
}


def test_warning_names_the_route_of_a_fault():
    assert '"fleet size" is broken at stop c, on route 7.' in score(four(route=[1, 1, 7, 7]), VEHICLES=1).warnings


@pytest.mark.parametrize("rule", SPOILT)
def test_each_fault_is_found_at_its_stop_and_named(rule):
    fields, parameters, stops = SPOILT[rule]
    outcome = score(four(**fields), **parameters)
    assert faults(outcome) == [(rule, stop) for stop in stops]
    assert re.search(f'"{RULES[rule]}" is broken at stops? {stops[0]}', outcome.warnings)
    assert len(outcome.collected) + len(outcome.unserved) == 4


def test_limits_of_a_fleet_table_and_the_hours_of_a_site_are_checked():
    fleet = table("fleet", **FLEET, max_trips=[1], max_stops=[3])
    site = points((900, 0), name=["pit"], closes=["07:05"])
    outcome = score(four(), FLEET=fleet, DEFAULT_AMOUNT=1, DISPOSAL=site, SITE_CLOSE_FIELD="closes")
    assert faults(outcome) == [("max_stops", "d"), ("max_trips", "pit"), ("site_window", "pit")]


def test_stop_that_its_vehicle_cannot_reach_is_flagged_and_listed():
    streets = roads([(0, 0), (250, 0)], [(250, 0), (1000, 0)], width=[9.0, 1.5])
    fleet = table("fleet", name=["truck", "cart"], capacity=[900.0, 900.0], width=[2.5, 1.0])
    parameters = {"FLEET": fleet, "WIDTH_FIELD": "width"}
    outcome = score(four(kind_=["truck"] * 4), streets, ROUTE_VEHICLE_FIELD="kind_", **parameters)
    assert faults(outcome) == [("cannot_serve", "c"), ("cannot_serve", "d")]
    assert outcome.reasons == {"c": "no_access", "d": "no_access"}
    assert list(score(four(), streets, **parameters).routes.vehicle_type) == ["cart"]


@pytest.mark.parametrize(
    ("fields", "parameters", "message"),
    [
        ({"when": ["dusk"] * 4}, {"ROUTE_SHIFT_FIELD": "when"}, 'route 1 in the shift "dusk"'),
        ({"by": ["bus"] * 4}, {"ROUTE_VEHICLE_FIELD": "by"}, 'driven by "bus"'),
        ({"order": ["1", "2", "third", "4"]}, {}, 'stop c has "third"'),
        ({"route": [None] * 4}, {}, "empty throughout"),
    ],
)
def test_what_cannot_be_read_is_named(fields, parameters, message):
    with pytest.raises(InputError, match=message):
        score(four(**fields), **parameters)


def test_stops_change_crew_only_where_that_saves_more_than_its_price_and_never_if_locked():
    streets = roads([(0, 0), (1000, 0)], [(0, 0), (-1000, 0)])
    places = [(500, 4), (600, 4), (-500, 4), (-600, 4)]
    stops = points(*places, name=list("abcd"), route=[1, 2, 1, 2], order=[1, 1, 2, 2], lock=["", "", "yes", "yes"])
    cheap, dear = (score(stops, streets, IMPROVE=2, MOVE_PRICE=price) for price in (0.1, 1000))
    assert (cheap.results["BEFORE_DISTANCE_M"], cheap.distance_m) == pytest.approx((8000, 4000))
    assert cheap.results["MOVED_COUNT"] == 2
    assert (dear.results["MOVED_COUNT"], dear.distance_m) == (0, pytest.approx(8000))
    locked = score(stops, streets, IMPROVE=2, MOVE_PRICE=0, LOCK_FIELD="lock")
    assert list(locked.collected.set_index("stop_id").route_id[["c", "d"]]) == [1, 2]
    assert locked.distance_m == pytest.approx(6000)


def test_improving_mends_an_overlong_route_and_serves_a_forgotten_stop():
    outcome = score(four(route=[1, 1, 1, None]), SERVICE_SECONDS=1000, SHIFT_HOURS=1, IMPROVE=2)
    rules = outcome.comparison.set_index("measure").loc["broken_rules"]
    assert (rules.before, rules.after) == (2, 0)
    assert sorted(outcome.collected.stop_id) == list("abcd")


@pytest.mark.parametrize("improve", [1, 2])
def test_improving_mends_the_numbering_but_not_a_stop_that_cannot_be_served(improve):
    stops = points(*FOUR[:3], (400, 900), name=list("abcd"), route=[1] * 4, order=[1, 2, 2, 3])
    outcome = score(stops, IMPROVE=improve)
    rules = outcome.comparison.set_index("measure").loc["broken_rules"]
    assert (rules.before, rules.after, faults(outcome)) == (2, 1, [("cannot_serve", "d")])


@settings(max_examples=6)
@given(st.randoms(use_true_random=False), st.sampled_from(["planroutes", "planshifts"]), st.integers(0, 2))
def test_own_plan_scores_as_it_was_planned(random, algorithm, kerb):
    lines = grid(3)
    places = [(random.randrange(300), 100 * random.randrange(4) + random.choice([-4, 4])) for _ in range(25)]
    stops = points(*places, kg=[float(random.randint(1, 9)) for _ in places])
    job = {"KERB": kerb, "AMOUNT_FIELD": "kg", "CAPACITY": 40, "BREAK_MINUTES": 10, "SHIFT_HOURS": 1.2, "RADIUS": 120}
    job |= {"DISPOSAL": points((300, 250), (0, 150)), "ITERATIONS": 50, "DIRECTION_FIELD": "oneway", "REPORT": None}
    streets = roads(*lines, oneway=["yes" if index in (1, 6) else "no" for index in range(len(lines))])
    made = plan(streets, stops, algorithm=algorithm, **job)
    job["RADIUS"] *= algorithm == "planshifts"
    scored = plan(streets, stops, algorithm="evaluateplan", PLAN=made.results["VISITS"], **job)
    assert not faults(scored)
    assert [scored.results[name] for name in TOTALS] == pytest.approx([made.results[name] for name in TOTALS], rel=1e-4)
    assert scored.results.get("COVERAGE_RADIUS_M") == pytest.approx(made.results.get("COVERAGE_RADIUS_M"))
