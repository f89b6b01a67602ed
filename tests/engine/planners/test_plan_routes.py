"""What the routes do."""

import random

import numpy as np
import pytest
import shapely
from grids import grid
from towns import cambridge, layer, plan, points, roads, run

MAIN = [(0, 0), (100, 0)]


def scattered(count, size_m, seed=1):
    draw = random.Random(seed)
    return [(draw.uniform(0, size_m), draw.uniform(0, size_m)) for _ in range(count)]


def test_either_kerb_serves_both_sides_in_one_pass():
    assert list(plan(roads(MAIN), points((50, 4), (50, -4))).collected.along_m) in ([50, 50], [150, 150])


@pytest.mark.parametrize(("kerb", "order"), [(1, ["south", "north"]), (2, ["north", "south"])])
def test_one_kerb_takes_two_opposite_passes(kerb, order):
    collected = plan(roads(MAIN), points((50, 4), (50, -4), id=["north", "south"]), KERB=kerb, ID_FIELD="id").collected
    assert list(zip(collected.stop_id, collected.along_m, strict=True)) == list(zip(order, [50, 150], strict=True))


def test_one_way_street_is_served_on_both_sides_whatever_the_kerb():
    streets = roads(MAIN, [(100, 0), (50, 500), (0, 0)], way=["yes", "yes"])
    assert list(plan(streets, points((50, 4), (50, -4)), KERB=1, DIRECTION_FIELD="way").collected.along_m) == [50, 50]


@pytest.mark.parametrize("capacity", [9000, 120])
def test_bins_along_a_dead_end_are_collected_in_street_order(capacity):
    stops = points(*[(x, 4) for x in (70, 10, 40, 90, 40, 25)])
    xs = [point.x for point in plan(roads(MAIN), stops, CAPACITY=capacity).collected.geometry]
    assert xs in ([10, 25, 40, 40, 70, 90], [90, 70, 40, 40, 25, 10])


def test_truck_tips_when_full_and_before_it_returns_at_the_nearer_site():
    sites = points((1000, 0), (60, 0), name=["far", "near"])
    stops = points((10, 4), (20, 4), (70, 4), (80, 4))
    streets = roads(MAIN, [(100, 0), (1000, 0)], [(100, 0), (100, 50)])
    outcome = plan(streets, stops, DISPOSAL=sites, CAPACITY=2, DEFAULT_AMOUNT=1, VEHICLES=1)
    assert list(outcome.visits.kind) == ["start", "collect", "collect", "tip", "collect", "collect", "tip", "end"]
    assert list(outcome.visits.load) == [0, 1, 2, 0, 1, 2, 0, 0]
    assert set(outcome.visits.query("kind == 'tip'").stop_id) == {"near"}
    assert outcome.distance_m == pytest.approx(200)


def test_heavy_far_and_surplus_bins_are_unserved_for_three_different_reasons():
    streets = roads(MAIN, [(100, 0), (50_000, 0)], [(100, 0), (100, 50)])
    stops = points((10, 4), (40_000, 4), (30, 4), (50, 4), id=["heavy", "far", "big", "small"], kg=[12_000, 1, 9, 8])
    outcome = plan(streets, stops, ID_FIELD="id", AMOUNT_FIELD="kg", VEHICLES=1, SHIFT_HOURS=1, SERVICE_SECONDS=1500)
    assert outcome.reasons == {"heavy": "over_capacity", "far": "shift_too_short", "small": "fleet_too_small"}
    assert "holds 12,000" in outcome.unserved.detail[0]
    assert outcome.results["UNSERVED_COUNT"] == 3


def test_stops_of_a_stretch_that_is_too_long_for_the_shift_are_tried_one_by_one():
    # Tipping and driving take 3,540 s of the hour, which leaves time for one stop but not for two.
    waits = {"TIP_MINUTES": 58.5, "U_TURN_SECONDS": 10, "SERVICE_SECONDS": 40, "DEFAULT_SPEED": 36}
    outcome = plan(roads(MAIN), points((10, 4), (20, 4)), SHIFT_HOURS=1, **waits)
    assert list(outcome.routes.stops) == [1, 1]


def test_far_stops_are_unserved_with_their_own_id_and_distance():
    stops = points(*[(5 * n, 4) for n in range(17)], *[(50, 400)] * 3, id=[f"{n:03}" for n in range(20)])
    outcome = plan(roads(MAIN), stops, ID_FIELD="id")
    assert len(outcome.collected) == 17
    assert outcome.reasons == dict.fromkeys(["017", "018", "019"], "too_far")
    assert all("400 m away" in detail for detail in outcome.unserved.detail)


def test_run_goes_on_when_no_stop_can_be_served():
    outcome = plan(roads(MAIN), points((50, 400), None))
    assert outcome.reasons == {"1": "too_far", "2": "no_geometry"}
    assert outcome.routes.empty


def test_multipoint_counts_once_and_polygon_is_served_from_its_frontage():
    assert list(plan(roads(MAIN), layer("MultiPoint", ["MULTIPOINT(50 4, 60 9)"])).routes.amount) == [20]
    plot = layer("Polygon", ["POLYGON((50 5, 90 500, 10 500, 50 5))"])
    assert plan(roads(MAIN), plot).collected.geometry.item().equals(shapely.Point(50, 5))


@pytest.mark.parametrize("stop", [(0, 0), (100, 100), (150, 100)])
def test_stop_depot_and_site_may_stand_on_a_junction_or_on_one_spot(stop):
    outcome = plan(roads(*grid(2)), points(stop), depot=(100, 100), DISPOSAL=points((100, 100)))
    assert list(outcome.visits.kind) == ["start", "collect", "tip", "end"]
    assert outcome.routes.geometry[0].distance(shapely.Point(stop)) < 1e-6


def test_each_route_starts_at_the_depot_near_its_stops():
    depots = points((0, 0), (1000, 1000), name=["south", "north"])
    outcome = plan(roads(*grid(10)), points((50, 4), (950, 996)), DEPOTS=depots)
    assert dict(zip(outcome.routes.depot, outcome.routes.distance_m, strict=True)) == {"south": 200, "north": 200}


@pytest.mark.parametrize("limit", [{"OBJECTIVE": 0}, {"VEHICLES": 1}])
def test_one_vehicle_serves_both_ends_of_town_if_vehicles_come_first_or_there_is_only_one(limit):
    outcome = plan(roads(*grid(10)), points((50, 4), (950, 996)), DEPOTS=points((0, 0), (1000, 1000)), **limit)
    assert list(outcome.routes.stops) == [2]


@pytest.mark.parametrize("start", ["23:50", "2350", "11:50 PM"])
def test_clock_rolls_over_at_midnight(start):
    visits = plan(roads(MAIN), points((50, 4)), SHIFT_START=start, DEFAULT_SPEED=36).visits
    assert list(visits.arrive.iloc[[0, -1]]) == ["23:50:00", "00:06:20"]
    assert visits.arrive_s.iloc[-1] == 86_400 + 380


def test_layers_agree_with_each_other_and_keep_the_limits():
    limits = {"CAPACITY": 500, "SHIFT_HOURS": 1.5, "DISPOSAL": points((600, 350), (0, 550)), "KERB": 1}
    outcome = plan(roads(*grid(6), name=[f"street {n % 7}" for n in range(84)]), points(*scattered(200, 600)), **limits)
    assert sorted(outcome.collected.stop_id, key=int) == [str(n) for n in range(1, 201)]
    assert outcome.visits.load.max() <= 500
    assert len(outcome.routes) > 1
    for route in outcome.routes.itertuples():
        visits, legs = (rows[rows.route_id == route.route_id] for rows in (outcome.visits, outcome.legs))
        assert route.duration_s <= 5400
        assert [route.geometry.length, legs.distance_m.sum()] == pytest.approx([route.distance_m] * 2)
        assert visits.arrive_s.is_monotonic_increasing
        beside = shapely.line_interpolate_point(route.geometry, visits.along_m)
        assert shapely.distance(beside, visits.geometry).max() <= 50
        collecting = shapely.union_all(legs[legs.activity == "collecting"].geometry)
        assert shapely.distance(beside[visits.kind == "collect"], collecting).max() < 1e-3


def test_seed_and_iterations_repeat_the_plan():
    streets, stops = roads(*grid(6)), points(*scattered(80, 600))
    orders = [list(plan(streets, stops, SEED=seed, CAPACITY=400).collected.stop_id) for seed in (1, 1, 2)]
    assert orders[0] == orders[1] != orders[2]


def test_cambridge_accounts_for_every_barrel(data):
    outcome = run("planroutes", **cambridge(data))
    assert len({*outcome.collected.stop_id, *outcome.unserved.stop_id}) == 990
    assert list(outcome.unserved.reason) == ["too_far"] * 30
    assert np.all(outcome.routes.duration_s <= 8 * 3600)
    assert outcome.results["VEHICLES_USED"] == 3
