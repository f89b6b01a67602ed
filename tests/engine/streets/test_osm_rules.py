"""What OpenStreetMap's tags let a refuse truck do, through the import and in a tagged layer."""

import pytest
from osm_towns import BIN, SHORT_CUT, imported, tagged_layer, with_short_cut
from towns import plan, points, roads, run, table

BY_SHORT_CUT, ONE_WAY_EACH, ROUND = 1000, 1600, 2200
TRUCK = {"VEHICLE_WEIGHT": 26, "VEHICLE_HEIGHT": 3.6, "VEHICLE_LENGTH": 10, "VEHICLE_AXLE_LOAD": 11.5, "ITERATIONS": 50}


def about(distance_m):
    return pytest.approx(distance_m, abs=1.5)


@pytest.fixture(params=["import", "layer"])
def streets(request, tmp_path):
    return tagged_layer if request.param == "layer" else lambda ways: imported(tmp_path, ways).results["ROADS"]


@pytest.mark.parametrize(
    ("text", "distance_m"),
    [
        ("highway=service", BY_SHORT_CUT),
        ("highway=service|service=parking_aisle", ROUND),
        ("hgv=destination", ROUND),
        ("highway=primary|motor_vehicle=agricultural;destination", ROUND),
        ("access=no|hgv=yes", BY_SHORT_CUT),
        ("motorcar=no", ROUND),
        ("highway=pedestrian|name=Market", ROUND),
        ("oneway:hgv=yes", ONE_WAY_EACH),
        ("oneway=yes|oneway:motor_vehicle=no", BY_SHORT_CUT),
        ("oneway=yes|oneway:bicycle=no", ONE_WAY_EACH),
        ("oneway=reversible", ROUND),
        ("motor_vehicle:forward=no", ONE_WAY_EACH),
        ("oneway=-1|hgv:backward=no", ROUND),
        ("vehicle:backward=destination", ONE_WAY_EACH),
        ("maxlength=8", ROUND),
        ("maxaxleload=10", ROUND),
        ("maxweightrating:goods=7.5", ROUND),
        ("maxweight=7.5|maxweight:hgv=none", BY_SHORT_CUT),
        ("maxweight:forward=20 st", ONE_WAY_EACH),
        ("maxweight=7.5|maxweight:conditional=none @ destination", ROUND),
        ("access:conditional=no @ (07:30-19:00 AND weight>7.5)", ROUND),
        ("access:conditional=no @ (07:30-19:00 AND weight>30)", BY_SHORT_CUT),
        ("hgv:conditional=no @ (Sa,Su)", BY_SHORT_CUT),
        ("hgv=no|hgv:conditional=yes @ (Mo-Fr 06:00-18:00; Sa 06:00-12:00)", BY_SHORT_CUT),
        ("oneway:conditional=yes @ (Mo-Fr 08:00-09:00)", ONE_WAY_EACH),
    ],
)
def test_short_cut_is_taken_only_where_its_tags_allow(streets, text, distance_m):
    assert plan(streets(with_short_cut(text)), points(BIN), **TRUCK).distance_m == about(distance_m)


@pytest.mark.parametrize(
    "text",
    ["highway=service|service=parking_aisle", "hgv=delivery", "maxweight=7.5|maxweight:conditional=none @ destination"],
)
def test_way_for_access_only_leads_to_a_bin_on_it(streets, text):
    outcome = plan(streets(with_short_cut(text)), points((200, -4)), **TRUCK)
    assert (outcome.reasons, outcome.distance_m, outcome.routes.access_use[0]) == ({}, about(800), 1)


def test_street_behind_a_way_for_access_only_is_reached_through_it():
    ways = [([(0, 0), (100, 0)], ""), ([(100, 0), (200, 0)], "hgv=destination"), ([(200, 0), (500, 0)], "")]
    outcome = plan(tagged_layer(ways), points(BIN), DEFAULT_SPEED=36, U_TURN_SECONDS=0, TIP_MINUTES=0)
    assert (outcome.distance_m, outcome.routes.duration_s[0]) == (about(1000), pytest.approx(100 + 30))


def test_truck_turns_round_before_a_one_way_that_leads_only_to_a_way_for_access_only():
    lead_in = [
        ([(0, 0), (100, 0)], ""),
        ([(100, 0), (200, 0)], "oneway=yes"),
        ([(200, 0), (400, 0)], "hgv=destination"),
    ]
    outcome = plan(tagged_layer([*lead_in, *with_short_cut()[1:]]), points((50, -4)))
    assert (outcome.distance_m, outcome.routes.access_use[0]) == (about(200), 0)


def test_ban_by_the_hour_closes_a_street_to_the_shift_that_it_overlaps(streets):
    layer = streets(with_short_cut("hgv:conditional=no @ (22:00-06:00)|name=Mill Lane"))
    day, night = (plan(layer, points(BIN), SHIFT_START=start) for start in ("06:00", "22:00"))
    assert (day.distance_m, night.distance_m) == (about(BY_SHORT_CUT), about(ROUND))
    assert ["1 block (Mill Lane)" in " ".join(outcome.log.notes) for outcome in (day, night)] == [False, True]


@pytest.mark.parametrize(
    ("text", "distance_m"),
    [
        ("barrier=bollard", ROUND),
        ("barrier=bollard|hgv=yes", BY_SHORT_CUT),
        ("barrier=cattle_grid", BY_SHORT_CUT),
        ("barrier=gate", ROUND),
        ("barrier=lift_gate|access=yes", BY_SHORT_CUT),
        ("barrier=height_restrictor|maxheight=2.2", ROUND),
        ("barrier=height_restrictor", ROUND),
        ("barrier=stile|access=yes", ROUND),
        ("barrier=gate|access=yes|opening_hours=10:00-12:00", ROUND),
        ("maxheight=4", BY_SHORT_CUT),
        ("hgv=no", ROUND),
    ],
)
def test_tags_on_a_node_bar_its_way(tmp_path, text, distance_m):
    layer = imported(tmp_path, with_short_cut(), {(200, 0): text}).results["ROADS"]
    assert plan(layer, points(BIN), **TRUCK).distance_m == about(distance_m)
    key_values = {key: [value] for key, value in (tag.split("=") for tag in text.split("|"))}
    nodes = points((200, 0), osm_id=["1"], **{"barrier": [None]} | key_values)
    assert plan(tagged_layer(with_short_cut()), points(BIN), BARRIER_POINTS=nodes, **TRUCK).distance_m == about(
        distance_m
    )


def test_bollard_makes_two_dead_ends_and_lets_a_handcart_through(tmp_path):
    layer = imported(tmp_path, with_short_cut(), {(200, 0): "barrier=bollard"}).results["ROADS"]
    bins = points((150, -4), (250, -4))
    by_truck = plan(layer, bins)
    assert (by_truck.reasons, by_truck.distance_m) == ({}, about(400 + 2000 + 400))
    assert list(by_truck.manoeuvres.kind) == ["u_turn_dead_end"] * 2
    assert plan(layer, bins, FLEET=table("fleet", capacity=[100], obeys_one_way=["no"])).distance_m <= 1800


def test_gate_is_passed_for_a_bin_behind_it_unless_it_is_locked(tmp_path):
    layers = [
        imported(tmp_path, [(SHORT_CUT, "")], {(200, 0): text}).results["ROADS"]
        for text in ("barrier=gate", "barrier=gate|locked=yes")
    ]
    unlocked, locked = (plan(layer, points((390, 4))) for layer in layers)
    assert (unlocked.reasons, locked.reasons) == ({}, {"1": "unreachable"})
    assert "closed by a barrier (gate)" in locked.unserved.detail[0]


@pytest.mark.parametrize("text", ["highway=pedestrian|area=yes|name=Square", "highway=footway", "highway=service"])
def test_line_on_the_nodes_of_a_one_way_street_leaves_it_one_way(streets, text):
    outline = [(0, 0), (200, 0), (400, 0), *([(400, -50), (0, -50), (0, 0)] if "area" in text else [])]
    assert plan(streets([(outline, text), *with_short_cut("oneway=yes")]), points(BIN)).distance_m == about(
        ONE_WAY_EACH
    )


def test_imported_ways_meet_where_they_share_a_node_and_only_there(tmp_path):
    ways = [
        ([(-200, 0), (0, 0)], "layer=1"),
        ([(0, 0), (200, 0)], "layer=1"),
        ([(0, -200), (0, 0)], ""),
        ([(0, 0), (0, 200)], ""),
    ]
    assert plan(imported(tmp_path, ways).results["ROADS"], points((4, 150)), (-200, 0)).distance_m == about(800)
    # A tenth of a millimetre makes another node at the same position in the file.
    ways[2:] = [([(0, -200), (0, 1e-4)], ""), ([(0, 1e-4), (0, 200)], "")]
    assert plan(imported(tmp_path, ways).results["ROADS"], points((4, 150)), (-200, 0)).reasons == {"1": "unreachable"}


def test_tags_that_are_not_understood_are_counted(tmp_path):
    ways = [*with_short_cut("hgv:conditional=no @ snow"), ([(0, 0), (0, -50)], "access=sometimes")]
    for warnings in (imported(tmp_path, ways).warnings, plan(tagged_layer(ways), points(BIN)).warnings):
        assert '"hgv:conditional=no @ snow" on 1 line, "access=sometimes" on 1 line' in warnings


def test_footways_that_cross_without_a_node_raise_no_alarm(streets):
    paths = [([(10, 10), (90, 90)], "highway=footway"), ([(10, 90), (90, 10)], "highway=footway")]
    assert not plan(streets([*with_short_cut(), *paths]), points(BIN)).warnings


def test_reason_and_network_check_name_the_ban_on_the_only_way_out(streets):
    side_street = [
        ([(200, 0), (200, 400)], "oneway=yes"),
        ([(200, 400), (400, 400), (400, 0)], "hgv=no|name=Back Road"),
    ]
    layer, stop = streets([(SHORT_CUT, ""), *side_street]), points((204, 200))
    cause = 'The way out is closed by a truck ban on "Back Road".'
    assert cause in plan(layer, stop).unserved.detail[0]
    problem = run("checknetwork", ROADS=layer, GRAPHML=None).output.iloc[0]
    assert (cause in problem.detail, "one-way" in problem.cure) == (True, False)


def test_roads_of_the_first_releases_import_still_plan():
    lines = [line for line, _ in with_short_cut()]
    plain = {"osm_id": ["1", "2", "3"], "highway": ["residential"] * 3, "speed_kph": [30.0] * 3, "level": [0] * 3}
    plain |= {name: ["no"] * 3 for name in ("oneway", "tunnel", "truck_ban", "footpath")}
    changes = [{}, {"oneway": ["yes", "no", "no"]}, {"truck_ban": ["yes", "no", "no"]}, {"weight_t": [7.5, None, None]}]
    distances = [plan(roads(*lines, **plain | change), points(BIN), **TRUCK).distance_m for change in changes]
    assert distances == pytest.approx([BY_SHORT_CUT, ONE_WAY_EACH, ROUND, ROUND])
