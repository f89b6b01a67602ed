"""planshifts and compareshifts."""

import random

import pytest
import shapely
from grids import grid
from hypothesis import given, settings
from hypothesis import strategies as st
from matplotlib.image import imread
from towns import cambridge, layer, plan, points, roads, run, table

from waste_router.engine import InputError

MAIN = [(0, 0), (500, 0)]


def scattered(seed, count, size_m=500):
    draw = random.Random(seed)
    return [(draw.uniform(0, size_m), draw.uniform(0, size_m)) for _ in range(count)]


def shifts(streets, stops, **parameters):
    return plan(streets, stops, algorithm="planshifts", **parameters)


def longest_walk_m(collected, names):
    places = collected.geometry.to_numpy()
    served = [shapely.multipoints(places[collected["shift"] == name]) for name in names]
    return max(shapely.distance(places, served_places).max() for served_places in served)


@settings(max_examples=30)
@given(
    st.integers(0, 10**6),
    st.sampled_from(["day,night", "a,b,c"]),
    st.sampled_from([40, 90, 300]),
    st.sampled_from([{}, {"EXTRA_VISITS": True}, {"PREFER": 3}, {"METHOD": 1, "ITERATIONS": 20}, {"OBJECTIVE": 0}]),
    st.integers(0, 2),
)
def test_every_shift_covers_every_point_and_all_waste_is_collected_once(seed, names, radius_m, more, kerb):
    parameters = {"SHIFT_NAMES": names, "RADIUS": radius_m, "CAPACITY": 300, "SHIFT_HOURS": 1, "KERB": kerb} | more
    outcome = shifts(roads(*grid(5)), points(*scattered(seed, 50)), **parameters)
    collected = outcome.collected
    assert longest_walk_m(collected, names.split(",")) == pytest.approx(outcome.results["COVERAGE_RADIUS_M"])
    assert outcome.results["COVERAGE_RADIUS_M"] < radius_m
    assert list(collected.groupby("stop_id").amount.sum()) == pytest.approx([20] * 50)
    assert not collected.duplicated(["stop_id", "shift"]).any()
    assert outcome.visits.load.max() <= 300 + 1e-6
    driven = (
        collected.sort_values("route_id").groupby("stop_id")["shift"].agg(lambda of_stop: ",".join(sorted(of_stop)))
    )
    assert dict(driven) == dict(zip(outcome.output.stop_id, outcome.output.shifts, strict=True))
    assert outcome.results["VISIT_GAP_PERCENT"] == 0 or "EXTRA_VISITS" in more


def test_point_served_twice_splits_its_amount_and_each_shift_keeps_its_own_hours():
    outcome = shifts(roads(MAIN), points((50, 4)), DAY_SHARE=70, SHIFT_START="14:00", NIGHT_START="0200")
    assert dict(zip(outcome.collected["shift"], outcome.collected.amount, strict=True)) == {"day": 14, "night": 6}
    assert list(outcome.visits.query("kind == 'start'").arrive_s) == [14 * 3600, 26 * 3600]
    assert list(outcome.routes.route_id) == [1, 2]


def test_short_night_shift_leaves_a_far_point_to_the_day():
    streets = roads([(0, 0), (100, 0)], [(100, 0), (100, 30)], [(100, 0), (20_000, 0)])
    outcome = shifts(streets, points((95, 4), (110, 4)), NIGHT_HOURS="0.5")
    assert list(outcome.output.shifts) == ["night", "day"]


def test_too_few_night_vehicles_are_reported_with_the_points_that_lose_their_collection():
    stops = points((50, 4), (250, 4), (450, 4), id=["a", "b", "c"], kg=[30, 20, 10])
    limits = {"NIGHT_VEHICLES": "1", "NIGHT_HOURS": "1", "SERVICE_SECONDS": 1200}
    outcome = shifts(roads(MAIN), stops, ID_FIELD="id", AMOUNT_FIELD="kg", **limits)
    assert outcome.reasons == {"c": "fleet_too_small"}
    assert "1 point with no night collection within the radius: c" in outcome.warnings


def test_extra_visit_is_added_where_it_saves_driving():
    # With one visit each, the pins south of the main street force the two points on the long lane into different
    # shifts. A second visit on the main street lets one shift take both.
    lane = [(0, 0), (0, 2000), (100, 2000), (100, 70), (900, 70)]
    stops = points(*[(x, y) for x in (200, 800) for y in (-60, 0, 70)], pin=["day", "", "", "night", "", ""])
    outcomes = [
        shifts(roads([(0, 0), (1000, 0)], lane), stops, PIN_FIELD="pin", EXTRA_VISITS=on) for on in (False, True)
    ]
    assert [outcome.results["VISIT_COUNT"] for outcome in outcomes] == [6, 7]
    assert [outcome.distance_m for outcome in outcomes] == pytest.approx([2 * 9660 + 4000, 9660 + 4000])


def test_least_driving_beats_the_plain_program():
    streets, stops = roads(*grid(8)), points(*scattered(1, 250, 800))
    least, plain = (shifts(streets, stops, RADIUS=200, PREFER=prefer, ITERATIONS=30_000) for prefer in (0, 3))
    assert least.results["VISIT_COUNT"] == plain.results["VISIT_COUNT"] == 250
    assert least.distance_m < plain.distance_m


def test_no_servable_point_is_a_result_too():
    assert shifts(roads(MAIN), points((50, 400))).reasons == {"1": "too_far"}


@pytest.mark.parametrize(
    ("parameters", "message"),
    [
        ({"NIGHT_HOURS": "6,6"}, "has 2 values"),
        ({"NIGHT_HOURS": "0"}, "more than 0"),
        ({"NIGHT_START": "x"}, "time of"),
    ],
)
def test_bad_night_settings_are_refused(parameters, message):
    with pytest.raises(InputError, match=message):
        shifts(roads(MAIN), points((50, 4)), **parameters)


def test_comparison_has_a_row_for_each_radius_and_group_and_for_today():
    halves = [f"POLYGON(({x} -9, {x + 250} -9, {x + 250} 9, {x} 9, {x} -9))" for x in (0, 250)]
    stops = points((20, 4), (60, 4), (300, 4), (400, 4), today=["day,night", None, "day", "day"])
    regions = {"REGIONS": layer("Polygon", halves, people=[70, 30]), "POPULATION_FIELD": "people"}
    outcome = plan(roads(MAIN), stops, algorithm="compareshifts", RADII="30,150", TODAY_FIELD="today", **regions)
    rows = outcome.output
    assert list(rows.scenario) == ["A, 30 m", "A, 150 m", "A-C, 30 m", "A-C, 150 m", "Today, re-routed"]
    assert list(rows.day_stops + rows.night_stops) == [6, 4, 8, 4, 5]
    assert list(rows.distance_m) == pytest.approx([2000] * 5)
    assert outcome.results["TODAY_RADIUS_M"] == rows.radius_m.iloc[-1] == 380
    assert imread(outcome.results["CHART"]).shape[1] > 500


def test_cambridge_is_covered_in_both_shifts_with_the_fewest_visits(data):
    outcome = run("planshifts", **cambridge(data), RADIUS=100)
    assert (len(outcome.collected), outcome.results["UNSERVED_COUNT"]) == (984, 30)
    assert outcome.results["COVERAGE_RADIUS_M"] < 100


def test_isolated_point_with_a_daytime_window_is_served_by_day_with_a_warning():
    outcome = shifts(
        roads(MAIN),
        points((50, 4), (400, 4), until=["12:00", None], after=["8:00", None]),
        CLOSE_FIELD="until",
        OPEN_FIELD="after",
    )
    assert list(outcome.output.shifts) == ["day", "day,night"]
    assert "No night collection is possible within the radius of 1 point: 1" in outcome.warnings


@pytest.mark.parametrize("pin", ["night", None])
def test_parts_are_cut_for_the_vehicles_of_their_own_shift(pin):
    trucks = table("trucks", capacity=[100, 50], shifts=["day", "night"])
    stops = points((50, 4), (60, 4), kg=[150, 10], pin=[pin, None if pin else "day"])
    outcome = shifts(roads(MAIN), stops, FLEET=trucks, AMOUNT_FIELD="kg", PIN_FIELD="pin", SPLIT_LOADS=True)
    assert outcome.collected.query("stop_id == '1'")[["shift", "amount"]].values.tolist() == [["night", 50]] * 3


def test_point_for_which_the_night_has_no_room_is_served_by_day_and_the_walk_is_the_true_one():
    trucks = table("trucks", capacity=[500, 500], shifts=["day", "night"], number=[1, 1], max_stops=[99, 1])
    rest = {"BREAK_MINUTES": 30, "BREAK_FROM": "11:00", "BREAK_TO": "12:00"}
    outcome = shifts(roads(MAIN), points((50, 4), (90, 4), (400, 4), (440, 4)), FLEET=trucks, **rest)
    assert sorted(outcome.output.shifts) == ["day", "day", "day", "night"]
    assert outcome.results["COVERAGE_RADIUS_M"] in (350, 390)
    assert "2 points with no night collection" in outcome.warnings


def todays(**fields):
    stops = points((50, 4), (450, 4), (150, 4), (350, 4), today=["day", "day", "day", "day,night"], **fields)
    given = {"TODAY_FIELD": "today", "TODAY_ROUTE_FIELD": "route", "TODAY_ORDER_FIELD": "order"}
    return plan(roads(MAIN), stops, algorithm="compareshifts", RADII="500", **given)


def test_todays_routes_as_driven_show_the_saving_from_routing_alone():
    outcome = todays(route=["A", "A", "A", "A,B"], order=["1", "2", "3", "4,1"])
    rows = outcome.output.set_index("scenario").loc[["Today, re-routed", "Today, as driven"]]
    # Trucks turn only at the street's ends, so the day's given order takes two rounds.
    assert rows.distance_m.tolist() == pytest.approx([2000, 3000])
    assert (rows.routes.tolist(), rows.unserved.tolist()) == ([2, 2], [0, 0])
    assert outcome.results["ROUTING_SAVING_PERCENT"] == pytest.approx(100 / 3)
    with pytest.raises(InputError, match='served in 2 shifts, but has "4,1,7" in "Today\'s order field"'):
        todays(route=["A"] * 4, order=["1", "2", "3", "4,1,7"])


def test_as_published_is_the_plain_program_and_then_the_ant_colony():
    job = {"streets": roads(*grid(5)), "stops": points(*scattered(3, 50)), "ITERATIONS": 5}
    published, by_parts, usual = (
        shifts(**job, **method_settings).collected[["stop_id", "shift"]].to_numpy().tolist()
        for method_settings in ({"PREFER": 4}, {"PREFER": 3, "METHOD": 1, "POLISH": False}, {"PREFER": 3})
    )
    assert published == by_parts != usual
