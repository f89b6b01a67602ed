from itertools import combinations

import numpy as np
import pytest
from grids import grid
from towns import cambridge, plan, points, roads, run

from waste_router.engine import InputError
from waste_router.engine.base.wording import WEEKDAYS

HOUSES = [(x, y + 4) for x in range(25, 600, 50) for y in range(0, 601, 100)]


def districts(**parameters):
    return plan(roads(*grid(6)), points(*HOUSES), algorithm="plandistricts", **parameters)


@pytest.mark.parametrize("method", [0, 1])
def test_districts_keep_the_capacity_and_their_areas_hold_their_stops_without_overlap(method):
    outcome = districts(DISTRICT_METHOD=method, CAPACITY=450, ITERATIONS=300)
    areas, members = outcome.districts.set_index("district"), outcome.output
    assert len(areas) == 4
    assert areas.amount.max() <= 450
    assert areas.amount.sum() == 20 * len(HOUSES)
    assert all(areas.geometry[point.district].contains(point.geometry) for point in members.itertuples())
    assert all(first.intersection(second).area < 1e-3 for first, second in combinations(areas.geometry, 2))
    assert sorted(outcome.centres.district) == [1, 2, 3, 4]
    visited = outcome.collected.merge(members, on="stop_id", suffixes=("_of_route", ""))
    assert len(visited) == len(HOUSES)
    assert (visited.groupby("route_id").district.nunique() == 1).all()
    assert (outcome.routes.trips == 1).all()


def test_given_number_of_districts_is_even_in_amount():
    assert districts(DISTRICT_COUNT=3).districts.amount.tolist() == [560] * 3


def test_published_method_makes_as_many_districts_as_asked():
    assert len(districts(DISTRICT_COUNT=21, DISTRICT_METHOD=1, ITERATIONS=5).districts) == 21


def test_stop_that_fills_a_district_is_not_joined_to_the_small_ones_beside_it():
    stops = points(*[(10 + x / 2, 4) for x in range(150)], kg=[1000] + [1] * 149)
    assert sorted(districts(STOPS=stops, AMOUNT_FIELD="kg", DISTRICT_CAPACITY=1000).districts.amount) == [149, 1000]


def test_town_with_no_stop_near_a_street_is_refused():
    with pytest.raises(InputError, match="No stop lies near"):
        districts(STOPS=points((3000, 3000)), EVEN_BY=1)


def test_districts_even_in_hours_give_the_slow_stops_a_small_area():
    stops = points(*HOUSES, s=[600 if x + y < 300 else 60 for x, y in HOUSES])
    areas = districts(STOPS=stops, SERVICE_FIELD="s", DISTRICT_COUNT=2, EVEN_BY=1).districts
    assert areas.stops.min() < 0.75 * areas.stops.max()
    assert areas.hours.min() > 0.85 * areas.hours.max()


def test_ant_system_drives_a_street_from_the_depot_to_the_dump_in_order():
    streets = roads(*([(x, 0), (x + 100, 0)] for x in range(0, 1000, 100)))
    stops = points(*[(x, 4) for x in (450, 50, 850, 250, 650)])
    outcome = districts(ROADS=streets, STOPS=stops, DISPOSAL=points((1000, 0)), DISTRICT_METHOD=1, ITERATIONS=20)
    assert [point.x for point in outcome.collected.geometry] == [50, 250, 450, 650, 850]


def test_stop_off_the_roads_or_above_the_capacity_gets_no_district_and_is_not_lost():
    stops = points((50, 4), (150, 4), (250, 4), (3000, 3000), kg=[10, 10, 500, 10], code=list("abcd"))
    outcome = districts(STOPS=stops, AMOUNT_FIELD="kg", ID_FIELD="code", DISTRICT_CAPACITY=100)
    assert outcome.output.district.notna().tolist() == [True, True, False, False]
    assert "get no district: c" in outcome.warnings
    assert outcome.reasons == {"d": "too_far"}


@pytest.mark.parametrize(
    ("parameters", "message"),
    [
        ({"DISTRICT_COUNT": 2, "DISTRICT_CAPACITY": 500}, "cannot hold 1,680"),
        ({"DISTRICT_COUNT": 100}, "too few for 100"),
    ],
)
def test_impossible_numbers_are_refused_with_the_figures(parameters, message):
    with pytest.raises(InputError, match=message):
        districts(**parameters)


def by_side(**parameters):
    stops = points((50, 4), (150, 4), (250, 4), (350, 4), day=["Mon", "Tue", "Mon", None], code=list("abcd"))
    return plan(roads(*grid(4)), stops, ID_FIELD="code", DISTRICT_FIELD="day", **parameters)


@pytest.mark.parametrize("method", [0, 1, 3])
def test_no_route_mixes_districts_and_a_stop_without_one_goes_on_any(method):
    outcome = by_side(METHOD=method, ITERATIONS=3000 if method == 0 else 3)
    route = dict(zip(outcome.collected.stop_id, outcome.collected.route_id, strict=True))
    assert route["a"] == route["c"] == route["d"] != route["b"]
    assert outcome.routes.set_index("route_id").district[route["b"]] == "Tue"


@pytest.mark.parametrize(("use", "unserved"), [(0, ["b"]), (1, [])])
def test_areas_share_the_vehicles_and_weekdays_each_have_them_all(use, unserved):
    assert by_side(VEHICLES=1, DISTRICT_USE=use).unserved.stop_id.tolist() == unserved


def test_shift_plan_keeps_to_the_districts_too():
    outcome = by_side(algorithm="planshifts", RADIUS=10)
    together = outcome.collected.groupby("route_id").stop_id.agg(set)
    assert len(together) == 4
    assert not any({"a", "b"} <= stops for stops in together)


def test_balance_evens_out_a_stub_of_a_day():
    uneven, even = (
        plan(
            roads(*grid(6)),
            points(*HOUSES),
            OBJECTIVE=0,
            SERVICE_SECONDS=300,
            SHIFT_HOURS=7,
            ITERATIONS=20_000,
            **weights,
        )
        for weights in ({"BALANCE": 0, "COMPACTNESS": 0}, {})
    )
    assert len(uneven.routes) == len(even.routes) == 2
    assert uneven.results["SPREAD_PERCENT"] > 30
    durations_s = even.routes.duration_s
    assert even.results["SPREAD_PERCENT"] == pytest.approx(100 * (1 - durations_s.min() / durations_s.max()))
    assert even.results["SPREAD_PERCENT"] <= 10


@pytest.mark.thorough
def test_cambridge_by_default_has_even_routes_in_separate_areas(data):
    job = cambridge(data) | {"ITERATIONS": 100_000}
    plain, tidy = (run("planroutes", **job | weights).results for weights in ({"BALANCE": 0, "COMPACTNESS": 0}, {}))
    assert tidy["VEHICLES_USED"] == plain["VEHICLES_USED"]
    assert tidy["SPREAD_PERCENT"] <= 10
    assert tidy["OVERLAP_PERCENT"] < plain["OVERLAP_PERCENT"] / 2


def test_share_of_driving_without_collecting_is_that_of_the_legs():
    streets = roads([(0, 0), (300, 0)], [(300, 0), (400, 0)], oneway=[0, 0])
    outcome = plan(
        streets,
        points((310, 4), (390, 4)),
    )
    assert outcome.results["DEADHEAD_PERCENT"] == pytest.approx(100 * 700 / 800)
    assert np.isclose(outcome.results["OVERLAP_PERCENT"], 0)


def test_districts_that_are_days_each_have_all_the_vehicles_and_the_busiest_day_counts():
    job = {"DISTRICT_COUNT": 3, "VEHICLES": 2, "SERVICE_SECONDS": 300, "SHIFT_HOURS": 2, "ITERATIONS": 300}
    areas, days = districts(**job), districts(**job, DISTRICT_USE=1)
    assert (areas.results["VEHICLES_USED"], set(areas.reasons.values())) == (2, {"fleet_too_small"})
    assert "If the districts are days of the week" in areas.warnings
    assert (days.results["VEHICLES_USED"], len(days.routes), len(days.collected)) == (2, 6, len(HOUSES))
    assert "It needs 2 trucks, and 2 crews on its busiest day." in days.log.notes


@pytest.mark.parametrize(("use", "vehicles"), [(0, 2), (1, 1)])
def test_one_truck_on_two_weekdays_is_one_vehicle(use, vehicles):
    assert by_side(DISTRICT_USE=use).results["VEHICLES_USED"] == vehicles


@pytest.mark.parametrize(
    ("names", "days"),
    [
        (["Friday", "Tue"], [(1, "Fri"), (1, "Tue")]),
        (["Zone 10", "Zone 9"], [(1, "Tue"), (1, "Mon")]),
        (list("abcdefgh"), [(1, day) for day in WEEKDAYS[:5]] + [(2, day) for day in WEEKDAYS[:3]]),
    ],
)
def test_districts_that_are_days_give_their_routes_a_day_and_so_get_calendars(names, days):
    houses = points(*[(10 + 10 * at, 4) for at in range(len(names))], zone=names)
    made = plan(roads(*grid(1)), houses, DISTRICT_FIELD="zone", DISTRICT_USE=1, VEHICLES=1, ITERATIONS=20)
    routes = made.routes.set_index("district").loc[names]
    assert list(zip(routes.week, routes.day, strict=True)) == days
    assert made.results["VEHICLES_USED"] == 1
    calendars = run("publishcalendar", ROUTES=made.results["ROUTES"], VISITS=made.results["VISITS"], YEAR=2027)
    assert calendars.results["CALENDAR_COUNT"] == len(names)
