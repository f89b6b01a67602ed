"""Levels, code sets, units, classes and hours in a town's own road layer."""

import pytest
from osm_towns import BIN, SHORT_CUT, SPUR, WAY_ROUND
from towns import plan, points, roads

from waste_router.engine import InputError

CROSSING = [[(-200, 0), (0, 0)], [(0, 0), (200, 0)], [(0, -200), (0, 0)], [(0, 0), (0, 200)]]
RAMP = [(200, 0), (200, -200), (0, -200)]
RING = [[(0, 0), (400, 0)], [(400, 0), (400, 300)], [(400, 300), (0, 300)], [(0, 300), (0, 0)]]
DEAD_END = [(400, 0), (700, 0)]


def with_short_cut(value, otherwise=None):
    return roads(SHORT_CUT, WAY_ROUND, SPUR, field=[value, otherwise, otherwise])


@pytest.mark.parametrize(
    ("fields", "distance_m"),
    [
        ({}, 800),
        ({"LEVEL_FIELD": [1, 1, 0, 0, 0]}, 2400),
        ({"LEVEL_FIELD": ["Q", "Q", "M", "M", "M"]}, 2400),
        ({"FROM_LEVEL_FIELD": [0, 1, 0, 0, 0], "TO_LEVEL_FIELD": [1, 0, 0, 0, 0]}, 2400),
    ],
)
def test_streets_through_one_spot_on_two_levels_do_not_meet_but_a_ramp_does(fields, distance_m):
    streets = roads(*CROSSING, RAMP, **fields)
    outcome = plan(streets, points((4, 150)), (-200, 0), **{name: name for name in fields})
    assert outcome.distance_m == pytest.approx(distance_m)


@pytest.mark.parametrize(
    ("forward", "both", "title"),
    [
        ("W", "T", "LION"),
        ("FT", "TW", "Street Centerline"),
        ("H", "B", "NWB"),
        ("Sens direct", "Double sens", "BD TOPO"),
        ("inDirection", "bothDirections", "INSPIRE"),
    ],
)
def test_code_set_is_recognised_as_a_whole_and_named(forward, both, title):
    outcome = plan(roads(*RING, DEAD_END, way=[*[forward] * 4, both]), points((650, -4)), DIRECTION_FIELD="way")
    assert (outcome.distance_m, outcome.warnings) == (pytest.approx(2000), "")
    assert title in " ".join(outcome.log.notes)


def test_own_codes_override_the_built_in_ones():
    streets = roads(*RING, DEAD_END, way=[*["go"] * 4, "T"])
    by_codes = {"DIRECTION_FIELD": "way", "FORWARD_CODES": "go"}
    assert plan(streets, points((650, -4)), **by_codes).reasons == {"1": "unreachable"}
    assert plan(streets, points((650, -4)), TWO_WAY_CODES="T", **by_codes).distance_m == pytest.approx(2000)


@pytest.mark.parametrize(
    ("code", "otherwise", "further", "distance_m"),
    [
        ("P", "T", {}, 2200),
        ("N", "B", {}, 2200),
        ("N", "Y", {"TWO_WAY_CODES": "Y"}, 1000),
        ("0", "", {"CLOSED_CODES": "0"}, 2200),
    ],
)
def test_closed_roads_are_known_by_their_code(code, otherwise, further, distance_m):
    outcome = plan(with_short_cut(code, otherwise), points(BIN), DIRECTION_FIELD="field", **further)
    assert outcome.distance_m == pytest.approx(distance_m)


@pytest.mark.parametrize("codes", [["FT", "N", "N", "N", None], ["1", "2", "3", "1", "1"]])
def test_ambiguous_codes_get_a_question(codes):
    with pytest.raises(InputError, match="TWO_WAY_CODES"):
        plan(roads(*RING, DEAD_END, way=codes), points(BIN), DIRECTION_FIELD="way")


@pytest.mark.parametrize(
    ("name", "units", "seconds"), [("SPEED_MPH", 0, 288), ("SPEED_MPH", 1, 463), ("SPEED", 0, 463), ("SPEED", 2, 288)]
)
def test_unit_of_speed_comes_from_the_fields_name_or_the_setting(name, units, seconds):
    waits = {"U_TURN_SECONDS": 0, "TIP_MINUTES": 0, "SERVICE_SECONDS": 0}
    streets = roads([(0, 0), (1609, 0)], **{name: [25]})
    outcome = plan(streets, points((1600, 4)), SPEED_FIELD=name, ROAD_UNITS=units, **waits)
    assert outcome.routes.duration_s[0] == pytest.approx(seconds, abs=0.5)


@pytest.mark.parametrize(
    ("parameter", "name", "value", "units", "distance_m"),
    [
        ("HEIGHT_FIELD", "ClearanceFt", "11", 0, 2200),
        ("HEIGHT_FIELD", "FT_HEIGHT", "11", 0, 1000),
        ("HEIGHT_FIELD", "HEIGHT", "4 m", 2, 1000),
        ("WEIGHT_FIELD", "LIMIT", "28", 2, 2200),
        ("WEIGHT_FIELD", "LIMIT_LBS", "50000", 0, 2200),
    ],
)
def test_limits_are_read_in_their_units(parameter, name, value, units, distance_m):
    streets = roads(SHORT_CUT, WAY_ROUND, SPUR, **{name: [value, None, None]})
    outcome = plan(streets, points(BIN), VEHICLE_HEIGHT=3.6, VEHICLE_WEIGHT=26, ROAD_UNITS=units, **{parameter: name})
    assert outcome.distance_m == pytest.approx(distance_m)


@pytest.mark.parametrize(
    ("value", "further", "distance_m"),
    [
        ("Minor Arterial", {}, 1000),
        ("Limited Access Highway", {}, 1000),
        ("PRIVATE", {}, 2200),
        ("S1780", {}, 2200),
        ("7", {"ACCESS_CLASSES": "7"}, 2200),
    ],
)
def test_class_keeps_trucks_off_ways_for_access_only(value, further, distance_m):
    outcome = plan(with_short_cut(value, "local"), points(BIN), CLASS_FIELD="field", **further)
    assert (outcome.distance_m, outcome.warnings) == (pytest.approx(distance_m), "")


@pytest.mark.parametrize(
    ("hours", "start", "distance_m"),
    [
        ("22:00-06:00", "06:00", 1000),
        ("22:00-06:00", "05:59", 2200),
        ("10pm to 6am", "14:30", 2200),
        ("Mon-Fri 7:30-8:30, 15:00-16:00", "08:30", 2200),
        ("Sat 08:00-14:00", "07:00", 1000),
        ("8am-1pm Sat", "07:00", 1000),
        ("1900-0700", "07:00", 1000),
    ],
)
def test_street_is_closed_to_a_shift_that_its_hours_overlap(hours, start, distance_m):
    outcome = plan(with_short_cut(hours), points(BIN), CLOSED_HOURS_FIELD="field", SHIFT_START=start)
    assert (outcome.distance_m, outcome.warnings) == (pytest.approx(distance_m), "")


def test_point_on_a_street_that_is_closed_at_night_is_served_by_day():
    stops = points((200, -4), (200, 296), (210, 296), name=["closed", "a", "b"])
    job = {"CLOSED_HOURS_FIELD": "field", "ID_FIELD": "name", "RADIUS": 400, "NIGHT_START": "22:00"}
    outcome = plan(with_short_cut("22:00-06:00"), stops, algorithm="planshifts", **job)
    assert list(outcome.collected.query("stop_id == 'closed'")["shift"]) == ["day"]
    assert "Closed to the whole night shift" in " ".join(outcome.log.notes)
    at_night = plan(with_short_cut("22:00-06:00"), stops, CLOSED_HOURS_FIELD="field", SHIFT_START="22:00")
    assert "closed by closed hours (22:00-06:00)" in at_night.unserved.detail[0]


def test_limit_in_kilograms_is_not_taken_for_tonnes_in_silence():
    assert '"7500" on 1 line' in plan(with_short_cut(7500), points(BIN), WEIGHT_FIELD="field").warnings


@pytest.mark.parametrize("parameter", ["CLASS_FIELD", "CLOSED_HOURS_FIELD", "SIDES_FIELD", "DEAD_END_FIELD"])
def test_value_that_is_not_understood_is_counted(parameter):
    assert '"dusk" on 1 line' in plan(with_short_cut("dusk"), points(BIN), **{parameter: "field"}).warnings
