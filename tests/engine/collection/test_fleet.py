"""The fleet table, access, barriers, loads and costs."""

import pytest
from matplotlib.image import imread
from towns import layer, plan, points, roads, run, table

from waste_router.engine import InputError

MAIN = [(0, 0), (100, 0)]
# A short way and a long way round to one dead end.
TWO_WAYS = ([(0, 0), (100, 0)], [(0, 0), (0, 200), (100, 200), (100, 0)], [(100, 0), (200, 0)])
SHORT_M, LONG_M = 400, 1200
EVERY_WAY = [
    {"algorithm": algorithm, "METHOD": method, "ITERATIONS": 2000 if method == 0 else 10}
    for algorithm in ("planroutes", "planshifts")
    for method in (0, 1, 2)
]


def fleet(**columns):
    return table("trucks", **columns)


@pytest.mark.parametrize("how", EVERY_WAY)
@pytest.mark.parametrize(
    ("road_field", "parameter", "column"),
    [
        ({"limit": ["2.2 m", None, "0"]}, "WIDTH_FIELD", {"width": [2.5, 2.0]}),
        ({"limit": [7.5, None, 40.0]}, "WEIGHT_FIELD", {"weight": [26.0, 7.5]}),
        ({"limit": ["T", "F", None]}, "BAN_FIELD", {"obeys_ban": [None, "no"]}),
    ],
)
@pytest.mark.thorough(after=6)
def test_each_type_keeps_to_the_streets_that_allow_it(road_field, parameter, column, how):
    trucks = fleet(name=["large", "small"], capacity=[9000, 2000], **column)
    stops = points((150, 4), (160, 4), only=["Large", "small"])
    outcome = plan(
        roads(*TWO_WAYS, **road_field), stops, FLEET=trucks, VEHICLE_FIELD="only", **{parameter: "limit"}, **how
    )
    assert dict(zip(outcome.routes.vehicle_type, outcome.routes.distance_m, strict=True)) == {
        "large": LONG_M,
        "small": SHORT_M,
    }


def test_stop_whose_own_vehicle_may_not_use_its_street_says_which_rule_stopped_it():
    trucks = fleet(name=["large", "small"], capacity=[9000, 2000], width=[2.5, 2.0], shifts=["day", "day"])
    stops = points((50, 4), (150, 4), only=["large", None], shift=[None, "night"])
    fields = {"WIDTH_FIELD": "w", "VEHICLE_FIELD": "only", "SHIFT_FIELD": "shift"}
    outcome = plan(roads(*TWO_WAYS, w=[2.2, None, None]), stops, FLEET=trucks, **fields)
    assert outcome.reasons == {"1": "no_access", "2": "no_vehicle"}
    assert "closed by a width" in outcome.unserved.detail[0]


def test_handcart_ignores_one_ways_at_its_own_speed():
    cart = fleet(capacity=[100], speed=[3.6], obeys_one_way=["no"])
    waits = {"U_TURN_SECONDS": 0, "TIP_MINUTES": 0, "SERVICE_SECONDS": 0}
    outcome = plan(
        roads(*TWO_WAYS, way=["yes", "no", "no"]), points((150, 4)), FLEET=cart, DIRECTION_FIELD="way", **waits
    )
    assert (outcome.distance_m, outcome.routes.duration_s[0]) == pytest.approx((SHORT_M, SHORT_M))


def test_each_row_keeps_its_depot_number_and_shift():
    trucks = fleet(
        name=["east", "late", "spare"],
        depot=["EAST", None, None],
        number=[1, 1, 0],
        capacity=[20, 20, 900],
        max_trips=[1, 1, 1],
        shifts=[None, "evening 16:00-24:00", None],
    )
    depots = points((0, 0), (100, 0), name=["west", "east"])
    outcome = plan(
        roads(MAIN), points((10, 4), (20, 4), (30, 4), kg=[20, 19, 18]), DEPOTS=depots, FLEET=trucks, AMOUNT_FIELD="kg"
    )
    assert outcome.routes[["vehicle_type", "shift"]].values.tolist() == [["east", "day"], ["late", "evening"]]
    assert outcome.routes.depot[0] == "east"
    assert list(outcome.visits.query("kind == 'start'").arrive) == ["07:00:00", "16:00:00"]
    assert outcome.reasons == {"3": "fleet_too_small"}


@pytest.mark.parametrize(
    ("limit", "routes"), [({"max_stops": [2]}, 3), ({"max_amount": [70]}, 2), ({"max_trips": [9]}, 1)]
)
def test_daily_limits_call_for_more_vehicles(limit, routes):
    outcome = plan(
        roads(MAIN), points(*[(10 * n, 4) for n in range(1, 7)]), FLEET=fleet(capacity=[40], **limit), OBJECTIVE=0
    )
    assert (len(outcome.routes), len(outcome.collected)) == (routes, 6)


@pytest.mark.parametrize(
    ("columns", "message"),
    [
        ({"depot": ["", "North"]}, r'row 2 \("b"\), column "depot" is "North", which is no depot'),
        ({"capacity": [5, None]}, r'row 2 \("b"\), column "capacity" is empty'),
        ({"capacity": ["5", "lots"]}, r'Field "capacity" .* row 2 \("b"\) has "lots"'),
        ({"break_from": ["12:00", ""], "break_to": ["11:00", ""]}, r'row 1 \("a"\), column "break_to" ends at 11:00'),
        ({"break_from": ["12:00", ""]}, r'row 1 \("a"\), column "break_to" is empty'),
        ({"break_minutes": [30, 0], "break_from": ["20:00", ""], "break_to": ["21:00", ""]}, "outside the shift"),
        ({"shifts": ["day", "noon"]}, r'row 2 \("b"\), column "shifts" has "noon"'),
        ({"number": [1.0, 1.5]}, 'column "number" is 1.5'),
        ({"name": ["a", "Total"]}, "looks like a row of totals"),
        ({"truck": ["KX-101", "Total"], "name": ["a", ""]}, "looks like a row of totals"),
        ({"capacity": ["9.000", "150"]}, "ambiguous"),
        ({"shifts": ["6:00-14:00, 14:00-22:00", ""]}, "gives the day shift twice"),
        ({"number": [0, 0]}, "has no vehicles"),
        ({"tandem": ["no", "maybe"]}, 'column "tandem" is "maybe"'),
    ],
)
def test_bad_fleet_row_is_named_by_row_and_column(columns, message):
    with pytest.raises(InputError, match=message):
        plan(roads(MAIN), points((50, 4)), FLEET=fleet(**{"name": ["a", "b"], "capacity": [5, 5]} | columns))


def test_spreadsheet_with_a_title_empty_rows_and_a_misspelt_column_is_read(tmp_path):
    path = tmp_path / "fleet.csv"
    path.write_text("Our trucks;;\n;;\nVehicle type;Capacity;max trps\n;;\nold one;20,5;1\n", encoding="utf-8-sig")
    outcome = plan(roads(MAIN), points((50, 4), (60, 4)), FLEET=str(path))
    assert (set(outcome.routes.vehicle_type), outcome.routes.trips.sum()) == ({"old one"}, 2)
    assert "not used: max trps" in outcome.warnings


def test_unknown_vehicle_type_at_a_stop_is_named():
    with pytest.raises(InputError, match='"crane" at stop 1, which is no vehicle type'):
        plan(roads(MAIN), points((50, 4), only=["crane"]), VEHICLE_FIELD="only")


@pytest.mark.parametrize(
    ("parameter", "kind", "shape"),
    [
        ("BARRIER_POINTS", "Point", "POINT(50 8)"),
        ("BARRIER_LINES", "LineString", "LINESTRING(50 -9, 50 9)"),
        ("BARRIER_POLYGONS", "Polygon", "POLYGON((0 0, 50 -9, 100 0, 50 9, 0 0))"),
    ],
)
@pytest.mark.parametrize(("factor", "distance_m"), [(None, LONG_M), (4.0, SHORT_M), (6.0, LONG_M)])
def test_barrier_closes_a_street_or_makes_it_dearer(parameter, kind, shape, factor, distance_m):
    outcome = plan(roads(*TWO_WAYS), points((150, 4)), **{parameter: layer(kind, [shape], Factor=[factor])})
    assert outcome.distance_m == pytest.approx(distance_m)


def test_stop_deep_in_a_closed_area_names_the_barrier_and_an_idle_barrier_is_named():
    outcome = plan(roads(MAIN, [(100, 0), (900, 0)]), points((800, 4)), BARRIER_POINTS=points((500, 0), (500, 300)))
    assert "closed by a barrier" in outcome.unserved.detail[0]
    assert "do nothing: feature 2" in outcome.warnings


@pytest.mark.parametrize("how", EVERY_WAY)
def test_large_amount_is_collected_in_parts_on_request(how):
    stops, limits = points((50, 4), (60, 4), kg=[250, 10]), {"AMOUNT_FIELD": "kg", "CAPACITY": 100}
    assert plan(roads(MAIN), stops, **limits, **how).reasons == {"1": "over_capacity"}
    outcome = plan(roads(MAIN), stops, SPLIT_LOADS=True, **limits, **how)
    assert sorted(outcome.collected.query("stop_id == '1'").amount) == pytest.approx([50, 100, 100])


@pytest.mark.parametrize("how", EVERY_WAY)
@pytest.mark.parametrize("load", ["VOLUME", "SECOND"])
def test_volume_and_second_stream_each_fill_the_vehicle(load, how):
    stops = points(*[(10 * n, 4) for n in range(1, 8)], extra=[4, 4, 4, 4, 4, 4, 11])
    outcome = plan(roads(MAIN), stops, **{f"{load}_FIELD": "extra", f"{load}_CAPACITY": 10}, **how)
    tips = outcome.visits.query("kind == 'tip'")[load.lower()]
    assert (tips.max(), tips.sum()) == (8, 24)
    assert outcome.reasons == {"7": "over_capacity"}


@pytest.mark.parametrize("trucks", [1, 2])
def test_costs_match_a_hand_calculation(trucks):
    # 2 km at 20 km/h, a stop of 6 minutes that is an hour late, a tip of 24 minutes, and one stop left.
    prices = {"FIXED_COST": 50, "COST_PER_KM": 3, "COST_PER_HOUR": 40, "FUEL_PRICE": 2, "FUEL_PER_KM": 0.5}
    prices |= {"IDLE_FUEL_PER_HOUR": 4, "CO2_PER_LITRE": 3, "LATE_PRICE": 7, "UNSERVED_PRICE": 5, "PACKING_PRICE": 0.1}
    times = {"DEFAULT_SPEED": 20, "SERVICE_SECONDS": 360, "TIP_MINUTES": 24, "U_TURN_SECONDS": 0, "WINDOWS": 1}
    stops = points((1000, 4), (0, 900), until=["06:03", None])
    outcome = plan(roads([(0, 0), (1000, 0)]), stops, CLOSE_FIELD="until", TANDEM=trucks == 2, **prices, **times)
    fuel_l = trucks * (1 + 2)
    expected = [trucks * 50, trucks * 24, trucks * 6 + 2 * fuel_l, 7, 100, 2]
    whole = outcome.costs.iloc[-1]
    assert list(whole[["maintenance", "labour", "travel", "windows", "unserved", "packing"]]) == pytest.approx(expected)
    numbers = [outcome.results[name] for name in ("TOTAL_COST", "FUEL_L", "CO2_KG", "VEHICLES_USED")]
    assert numbers == pytest.approx([sum(expected), fuel_l, 3 * fuel_l, trucks])
    assert outcome.routes.cost[0] == pytest.approx(sum(expected) - 100)


@pytest.mark.parametrize(("stop_count", "cheapest"), [(1, "van"), (12, "lorry")])
def test_least_cost_takes_the_vehicle_that_suits_the_job(stop_count, cheapest):
    trucks = fleet(name=["van", "lorry"], capacity=[40, 400], fixed_cost=[20, 60])
    outcome = plan(roads(MAIN), points(*[(8 * n, 4) for n in range(stop_count)]), FLEET=trucks, OBJECTIVE=2)
    assert list(outcome.routes.vehicle_type) == [cheapest]


def test_sensitivity_matches_a_hand_calculation():
    # Three stops of 40 make two loads at a capacity of 100, one at 125 and three at 75. Each tip costs 15.
    prices = {"FIXED_COST": 100, "COST_PER_KM": 0, "FUEL_PRICE": 0, "COST_PER_HOUR": 60, "PACKING_PRICE": 0.5}
    times = {"SERVICE_SECONDS": 0, "U_TURN_SECONDS": 0, "DEFAULT_SPEED": 12, "ITERATIONS": 300}
    layers = {"ROADS": roads(MAIN), "STOPS": points((50, 4), (60, 4), (70, 4)), "DEPOTS": points((0, 0))}
    outcome = run("sensitivity", **layers, DEFAULT_AMOUNT=40, CAPACITY=100, **prices, **times)
    totals = {(row.factor, row.change): row.total_cost for row in outcome.output.itertuples()}
    assert len(totals) == 33
    assert totals["as given", 0] == pytest.approx(100 + 32 + 60)
    changes = {case: total - 192 for case, total in totals.items()}
    expected = {("maintenance", 50): 50, ("labour", -25): -8, ("packing", 25): 15, ("windows", 50): 0}
    expected |= {("capacity", 25): -16, ("capacity", -25): 16, ("travel time", 50): 1}
    assert {case: changes[case] for case in expected} == pytest.approx(expected, abs=1e-4)
    assert imread(outcome.results["CHART"]).shape[1] > 500


def test_barred_vehicle_stays_barred_however_dear_it_is_to_leave_a_stop_out():
    trucks = fleet(name=["lorry", "van"], number=[9, 1], capacity=[9000, 9000], max_stops=[99, 2])
    stops = points(*[(900 * n, 4) for n in range(60)], only=["van"] * 5 + [None] * 55, kg=[0] + [20] * 59)
    outcome = plan(roads([(0, 0), (60_000, 0)]), stops, FLEET=trucks, VEHICLE_FIELD="only", AMOUNT_FIELD="kg")
    assert list(outcome.unserved.reason) == ["fleet_too_small"] * 3


@pytest.mark.parametrize(
    ("columns", "window"),
    [({"shifts": ["day", "night"]}, {"OPEN_FIELD": "after"}), ({"number": [1, 5], "max_trips": [1, 9]}, {})],
)
def test_parts_are_cut_for_vehicles_that_can_take_them(columns, window):
    trucks, stop = fleet(capacity=[200, 100], **columns), points((50, 4), after=["19:00"])
    outcome = plan(roads(MAIN), stop, FLEET=trucks, DEFAULT_AMOUNT=600, SPLIT_LOADS=True, **window)
    assert list(outcome.collected.amount) == pytest.approx([100] * 6)


@pytest.mark.parametrize("price", [1e9, 1e12])
@pytest.mark.parametrize("name", ["COST_PER_KM", "COST_PER_HOUR", "FUEL_PRICE", "IDLE_FUEL_PER_HOUR", "FIXED_COST"])
def test_prices_of_any_size_leave_no_stop_unserved(name, price):
    outcome = plan(roads([(0, 0), (3000, 0)]), points((1500, 4), (2900, 4)), OBJECTIVE=2, **{name: price})
    assert (outcome.reasons, outcome.distance_m) == ({}, pytest.approx(6000))
    assert outcome.results["TOTAL_COST"] > price / 10


def test_street_that_is_dearer_by_any_factor_is_still_driven_where_there_is_no_other():
    streets = roads([(0, 0), (900, 0)], [(900, 0), (1000, 0)])
    outcome = plan(streets, points((950, 4)), BARRIER_POINTS=points((400, 0), factor=[1e9]))
    assert (outcome.reasons, outcome.distance_m) == ({}, pytest.approx(2000))
