"""The codes, units and hours of road data mean what their makers say."""

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
from small_towns import lines, meanings, readings_of, spots, warnings_of

from waste_router import engine
from waste_router.engine.streets.roads.classes import class_named
from waste_router.engine.streets.roads.conditions import read_restrictions
from waste_router.engine.streets.roads.weekly_hours import hours_text, read_hours

RING = [[(0, 0), (300, 0)], [(300, 0), (300, 300)], [(300, 300), (0, 300)], [(0, 300), (0, 0)]]
SHORT_CUT = [(0, 0), (300, 300)]


def planned(roads, stop=(290, 304), **settings):
    return engine.plan_routes(
        roads, spots(stop).to_crs(roads.crs), spots((0, 0)), iterations=20, objective=1, **settings
    )


def test_a_line_of_lion_without_a_direction_is_no_street():
    roads = lines(*RING, SHORT_CUT, TrafDir=["T", "W", "W", "T", None])
    result = planned(roads, direction_field="TrafDir")
    assert result.numbers["TOTAL_DISTANCE_M"] == pytest.approx(1200, abs=1)
    assert readings_of(result, "TrafDir")[""] == (1, "no street")


def test_the_french_directions_of_the_nrn_are_one_ways():
    codes = ["Même direction", "Direction contraire", "Bi-directionel", "MEME DIRECTION"]
    graph = engine.street_graph(lines(*RING, SENSCIRCUL=codes), direction_field="SENSCIRCUL")
    assert graph.number_of_edges() == 5


def test_a_truck_stops_on_the_nrns_highways_and_not_on_its_freeways():
    assert [class_named(text) for text in ("Expressway / Highway", "Route express", "Freeway")] == [
        "main",
        "main",
        "motorway",
    ]
    roads = lines(*RING, ROADCLASS=["Local / Street", "Local / Street", "Expressway / Highway", "Collector"])
    result = planned(roads, stop=(150, 304), class_field="ROADCLASS")
    assert result.numbers["UNSERVED_COUNT"] == 0
    assert readings_of(result, "ROADCLASS")["Expressway / Highway"] == (1, "main road")


def test_meanings_settle_a_one_way_code():
    roads = lines(*RING, way=["1", "2", "3", "1"])
    with pytest.raises(engine.InputError, match="MEANINGS"):
        planned(roads, direction_field="way")
    said = meanings(("way", 1, "two-way"), ("way", 2, "one-way as drawn"), ("way", 3, "one-way"))
    assert planned(roads, direction_field="way", meanings=said).numbers["TOTAL_DISTANCE_M"] == pytest.approx(
        1200, abs=1
    )


@pytest.fixture
def in_feet():
    def placed(layer):
        return gpd.GeoDataFrame(layer, geometry=layer.translate(-170_000, -310_000)).set_crs(32619, allow_override=True)

    roads = placed(lines(*RING, SPEED=[15, 25, 35, 55], SPEED_KPH=[15, 25, 35, 55])).to_crs("EPSG:2249")
    return lambda **settings: engine.plan_routes(
        roads,
        placed(spots((290, 304))),
        placed(spots((0, 0))),
        iterations=20,
        objective=1,
        service_seconds=0,
        tip_minutes=0,
        u_turn_seconds=0,
        **settings,
    )


def test_bare_speeds_are_mph_where_streets_are_in_feet_and_the_plan_in_miles(in_feet):
    def seconds(result):
        return result.tables["routes"].duration_s.sum()

    guessed, metric = in_feet(speed_field="SPEED", units=engine.Units.US), in_feet(speed_field="SPEED")
    assert seconds(metric) / seconds(guessed) == pytest.approx(1.609344, rel=1e-3)
    assert "is read in mph" in warnings_of(guessed)
    assert "Is it in mph?" in warnings_of(metric)
    named = in_feet(speed_field="SPEED_KPH", units=engine.Units.US)
    assert (seconds(named), "mph" in warnings_of(named)) == (pytest.approx(seconds(metric)), False)


def test_off_takes_away_only_its_own_hours():
    (restriction,) = read_restrictions("no @ (Mo-Fr 07:00-18:00; 12:00-13:00 off)")
    assert hours_text(restriction.condition.hours) == "Mo-Fr 07:00-12:00,13:00-18:00"


@pytest.mark.parametrize(
    ("text", "meant"),
    [
        ("Mo-Fr 07:00-18:00; We 07:00-12:00", "Mo-Tu 07:00-18:00; We 07:00-12:00; Th-Fr 07:00-18:00"),
        ("Mo-Tu 07:00-09:00, Tu 16:00-18:00", "Mo 07:00-09:00; Tu 07:00-09:00,16:00-18:00"),
        ("Mo-We 07:00-18:00; Tu off; PH off", "Mo 07:00-18:00; We 07:00-18:00"),
        ("Mo 22:00-06:00; Tu 10:00-11:00", "Mo 22:00-24:00; Tu 00:00-06:00,10:00-11:00"),
        ("Mo-Fr 07:00-09:00; Mo-Fr 16:00-18:00", "Mo-Fr 07:00-09:00,16:00-18:00"),
        ("24/7; Su 10:00-12:00", "Mo-Sa 00:00-24:00; Su 10:00-12:00"),
    ],
)
def test_a_later_rule_for_a_day_replaces_an_earlier_one(text, meant):
    assert hours_text(read_hours(text)) == meant


def test_a_block_that_is_given_kerb_by_kerb_has_each_on_its_day_with_its_amount():
    block = [(0, 0), (300, 0)]
    kerbs = lines(block, block, side=["left", "right"], day=["Mon", "Thu"], kg=[10.0, 70.0])
    job = {"roads": lines(*RING), "stops": kerbs, "depots": spots((0, 0)), "iterations": 50, "amount_field": "kg"}
    job |= {"today_days_field": "day", "most_changes": 0}
    visits = engine.plan_week(**job, serve_field="side").tables["visits"].query("kind == 'collect'")
    assert {visit.side: (visit.day, visit.amount) for visit in visits.itertuples()} == {
        "left": ("Mon", 10),
        "right": ("Thu", 70),
    }
    assert 'differ in field "day"' in warnings_of(engine.plan_week(**job))


def trucks(**columns):
    stops = spots(*[(x, 4) for x in np.arange(20, 280, 40)])
    return engine.plan_routes(
        lines(*RING),
        stops,
        spots((0, 0)),
        fleet=pd.DataFrame(columns),
        service_seconds=3000,
        shift_hours=2,
        iterations=50,
    )


def test_a_fleet_list_has_as_many_trucks_as_rows():
    result = trucks(name=["Truck 1", "Truck 2"], capacity=[9000, 9000])
    assert (result.numbers["VEHICLES_USED"], result.numbers["UNSERVED_COUNT"]) == (2, 3)
    assert "each row is taken for one vehicle" in warnings_of(result)


def test_rows_that_may_be_trucks_or_types_are_asked_about():
    assert "If each row is one vehicle" in warnings_of(trucks(name=["big", "small"], capacity=[9000, 3000]))
    assert trucks(name=["big", "small"], capacity=[9000, 3000], number=[None, None]).warnings == ()


def test_a_column_of_turn_bans_that_is_not_used_is_named():
    bans = pd.DataFrame({"from_road": [0], "to_road": [1], "hours": ["07:00-09:00"]})
    assert "not used: hours" in warnings_of(planned(lines(*RING), turn_bans=bans))
