"""Plans that threads share, and plans too large for one table. The limit is lowered, so that a small town is."""

import pytest
import shapely
from grids import grid
from processes import running_first
from qgis_towns import plan, points, roads, run, table

from waste_router.processing_algorithms.host import packages

HOUSES = [(x, y + 4) for x in range(50, 1600, 100) for y in range(0, 1601, 100)]


def town(**parameters):
    lines = grid(16)
    streets = roads(*lines, oneway=[int(index % 7 == 3) for index in range(len(lines))])
    usual = {"DIRECTION_FIELD": "oneway", "CAPACITY": 300, "SHIFT_HOURS": 2, "OBJECTIVE": 0, "ITERATIONS": 20_000}
    usual |= {"DEPOTS": points((0, 0), (1600, 1550)), "DISPOSAL": points((800, 850)), "BALANCE": 0, "COMPACTNESS": 0}
    return plan(streets, points(*HOUSES), **usual | parameters)


@pytest.fixture
def limit_tables(monkeypatch, tmp_path):
    def limit(places):
        code = f"from waste_router.engine.routing import regions\nregions.MOST_CELLS = {places**2}\n"
        code += "from waste_router.engine.collection import instance_builder\n"
        code += f"instance_builder.MOST_TABLE_CELLS = {places**2}"
        launch = running_first(packages.launch(), code, tmp_path)
        monkeypatch.setattr(packages, "launch", lambda: launch)

    return limit


def test_threads_that_share_a_plan_find_the_same_one_again_on_any_number_of_cores(monkeypatch):
    first = town()
    monkeypatch.setenv("WASTE_ROUTER_THREADS", "5")
    assert len(first.routes) >= 4
    assert first.visits.stop_id.tolist() == town().visits.stop_id.tolist()


def test_threads_never_use_more_vehicles_than_there_are_between_them(monkeypatch):
    monkeypatch.setenv("WASTE_ROUTER_THREADS", "3")
    outcome = town(VEHICLES=6, SHIFT_HOURS=1.2, ITERATIONS=0, TIME_LIMIT=0.5)
    assert len(outcome.routes) == 6
    assert 0 < len(outcome.unserved) == len(HOUSES) - len(outcome.collected)


def test_plan_by_regions_serves_every_stop_once_with_true_times_and_little_more_driving(limit_tables):
    whole = town()
    limit_tables(200)
    outcome = town(U_TURN_SECONDS=0)
    assert outcome.collected.stop_id.nunique() == len(outcome.collected) == len(HOUSES)
    routes = outcome.routes
    driving_s = [line.length * 3.6 / 30 for line in routes.geometry]
    assert routes.duration_s.tolist() == pytest.approx((driving_s + 30 * routes.stops + 900 * routes.trips).tolist())
    assert outcome.distance_m < 1.15 * whole.distance_m


def test_regions_share_a_limited_fleet(limit_tables):
    limit_tables(200)
    outcome = town(VEHICLES=2)
    assert len(outcome.routes) == 2
    assert set(outcome.unserved.reason) == {"fleet_too_small"}
    assert len(outcome.unserved) + len(outcome.collected) == len(HOUSES)


def test_each_region_gets_the_vehicles_of_its_own_depot(limit_tables):
    limit_tables(400)
    fleet = table("fleet", depot=["depot 1", "depot 2"], number=[2, 2], capacity=[3000, 3000])
    outcome = town(FLEET=fleet, SHIFT_HOURS=2.2, DISPOSAL=None, DIRECTION_FIELD=None)
    stops = outcome.collected.merge(outcome.routes[["route_id", "depot"]], on="route_id")
    assert outcome.unserved.empty
    assert max(point.x + point.y for point in stops.geometry[stops.depot == "depot 1"]) < 1700


@pytest.mark.parametrize(("places", "more"), [(8000, {}), (250, {}), (500, {"EXTRA_VISITS": True})])
@pytest.mark.thorough(after=1)
def test_shifts_keep_their_rule_across_threads_and_regions_and_are_chosen_there(limit_tables, places, more):
    plain = town(algorithm="planshifts", RADIUS=150, PREFER=3)
    limit_tables(places)
    outcome = town(algorithm="planshifts", RADIUS=150, **more)
    stops = outcome.collected
    assert (stops.stop_id.nunique(), len(outcome.routes) >= 4) == (len(HOUSES), True)
    for _, served in stops.groupby("shift"):
        assert shapely.distance(stops.geometry.to_numpy(), shapely.multipoints(served.geometry.to_numpy())).max() < 150
    assert outcome.distance_m < 0.95 * plain.distance_m


def test_published_districts_need_no_whole_table_and_share_a_limited_fleet(limit_tables):
    limit_tables(200)
    job = {"ROADS": roads(*grid(16)), "STOPS": points(*HOUSES), "DEPOTS": points((0, 0)), "CAPACITY": 1500}
    job |= {"DISTRICT_METHOD": 1, "DISTRICT_COUNT": 4, "ITERATIONS": 2}
    assert run("plandistricts", **job).collected.stop_id.nunique() == len(HOUSES)
    assert len(run("plandistricts", **job, VEHICLES=3).routes) == 3


def test_a_given_plan_scores_the_same_without_a_whole_table(limit_tables):
    stops = points(*HOUSES, route=[1 + index // 34 for index in range(len(HOUSES))], order=list(range(len(HOUSES))))
    job = {"ROADS": roads(*grid(16)), "STOPS": stops, "DEPOTS": points((0, 0)), "ROUTE_FIELD": "route"}
    whole = run("evaluateplan", **job, ORDER_FIELD="order")
    limit_tables(200)
    assert run("evaluateplan", **job, ORDER_FIELD="order").distance_m == pytest.approx(whole.distance_m)


def test_a_given_plan_is_improved_by_regions(limit_tables):
    limit_tables(200)
    routes = [1 + index % 8 for index in range(len(HOUSES))]
    stops = points(*HOUSES, route=routes, order=list(range(len(HOUSES))))
    job = {"ROADS": roads(*grid(16)), "STOPS": stops, "DEPOTS": points((0, 0)), "ROUTE_FIELD": "route"}
    outcome = run("evaluateplan", **job, ORDER_FIELD="order", IMPROVE=2, MOVE_PRICE=0, OBJECTIVE=1, ITERATIONS=8000)
    assert outcome.collected.stop_id.nunique() == len(outcome.collected) == len(HOUSES)
    assert outcome.distance_m < 0.7 * outcome.results["BEFORE_DISTANCE_M"]


def transfer_town(**parameters):
    houses = [(x + step, y + 4) for x in range(0, 400, 100) for step in (20, 40, 60, 80) for y in range(0, 401, 100)]
    roles = {"role": ["cart", "direct", "hauler"], "number": [3, 1, 1], "capacity": [170, 700, 500]}
    job = {"ROADS": roads(*grid(4)), "STOPS": points(*houses, kg=[5 + 7 * (at % 5) + at % 3 for at in range(80)])}
    job |= {"DEPOTS": points((0, 0)), "STATIONS": points((200, 250), capacity=[600]), "DISPOSAL": points((400, 350))}
    job |= {"FLEET": table("fleet", **roles), "AMOUNT_FIELD": "kg", "CHART": None, "PARTICLES": 3, "ITERATIONS": 30}
    return run("plantransfer", **job | {"TIP_MINUTES": 2, "NO_DRIVING": "07:05-07:30"} | parameters)


@pytest.mark.parametrize("method", [0, 1, 4])
@pytest.mark.thorough(after=1)
def test_transfer_by_runs_empties_each_site_with_true_times(limit_tables, method):
    limit_tables(100)
    outcome = transfer_town(TRANSFER_METHOD=method, U_TURN_SECONDS=0)
    taken = outcome.collected.groupby("stop_id").amount.sum().sort_index(key=lambda ids: ids.astype(int))
    assert taken.tolist() == pytest.approx([5 + 7 * (at % 5) + at % 3 for at in range(80)])
    assert outcome.results["DELIVERED_AMOUNT"] == pytest.approx(taken.sum())
    assert outcome.routes.distance_m.tolist() == pytest.approx([line.length for line in outcome.routes.geometry])
    assert outcome.stock.stock.between(0, 600).all()


@pytest.mark.thorough
def test_transfer_by_runs_has_a_bound_that_no_plan_site_by_site_exceeds(limit_tables):
    short = {"SHIFT_HOURS": 0.15, "SERVICE_SECONDS": 4, "NO_DRIVING": "", "ITERATIONS": 3000}
    whole = transfer_town(**short).results["DELIVERED_AMOUNT"]
    limit_tables(100)
    outcome = transfer_town(**short)
    delivered = outcome.results["DELIVERED_AMOUNT"]
    assert 0.9 * whole < delivered <= max(delivered, whole) <= outcome.results["AMOUNT_BOUND"]
    assert delivered + outcome.unserved.amount.sum() == pytest.approx(1599)
