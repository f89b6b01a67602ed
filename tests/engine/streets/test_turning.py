"""Where a truck turns round, and the layer of manoeuvres."""

import math

import pytest
from grids import grid
from osm_towns import imported, tagged_layer
from towns import plan, points, roads

STREET = [(0, 0), (400, 0)]
DIVIDED = [
    [(0, 0), (200, 0), (500, 0)],
    [(500, 0), (600, -50), (600, 60), (500, 10)],
    [(500, 10), (200, 10), (0, 10)],
    [(0, 10), (-100, 60), (-100, -50), (0, 0)],
]
NO_WAITS = {"DEFAULT_SPEED": 36, "TIP_MINUTES": 0, "SERVICE_SECONDS": 0}


def divided_road(*links):
    return roads(*DIVIDED, *links, way=["yes"] * 4 + ["no"] * len(links))


@pytest.mark.parametrize(
    "links",
    [
        [[(200, -100), (200, 0), (200, 10), (200, 500)]],
        [[(200, 0), (204, 3)], [(204, 3), (204, 7)], [(204, 7), (200, 10)]],
    ],
)
def test_two_turns_within_a_trucks_turning_space_are_a_u_turn(links):
    job = {"DIRECTION_FIELD": "way", **NO_WAITS}
    cheap, dear = (plan(divided_road(*links), points((100, -4)), U_TURN_SECONDS=turn_s, **job) for turn_s in (7, 3600))
    assert cheap.distance_m == pytest.approx(745, abs=3)
    assert cheap.routes.duration_s[0] == pytest.approx(cheap.distance_m / 10 + 7)
    assert list(cheap.manoeuvres.kind) == ["u_turn_in_steps"]
    assert dear.distance_m == pytest.approx(1667, abs=1)


def test_u_turn_onto_the_hooked_start_of_a_street_is_one_too():
    streets = roads(
        [(0, 0), (200, 0)], [(200, 0), (400, 0)], [(200, 0), (200, 12), (0, 12), (-50, 60), (-50, 0), (0, 0)]
    )
    free, barred = (
        plan(streets, points((100, -4)), KERB=1, U_TURN_SECONDS=0, U_TURNS=dead_ends) for dead_ends in (0, 2)
    )
    assert (list(barred.manoeuvres.kind), free.distance_m) == (["u_turn_dead_end"], pytest.approx(400))


@pytest.mark.parametrize(("junction", "count"), [("roundabout", 0), (None, 1)])
def test_going_round_a_roundabout_is_no_u_turn(junction, count):
    corners = [(100 + 10 * math.cos(turn * math.pi / 6), 10 * math.sin(turn * math.pi / 6)) for turn in range(6, 19)]
    arcs = [corners[first : first + 4] for first in range(0, 12, 3)]
    streets = roads([(0, 0), (90, 0)], *arcs, way=["no"] + ["yes"] * 4, junction=[None] + [junction] * 4)
    outcome = plan(streets, points((50, -4)), DIRECTION_FIELD="way", U_TURNS=2, U_TURN_SECONDS=0)
    assert (outcome.distance_m, outcome.routes.u_turns[0] > 0) == (pytest.approx(180 + 62.1, abs=0.1), count > 0)


def test_last_resort_rules_out_a_u_turn_in_steps_and_a_bin_on_the_link_hides_none():
    streets = divided_road([(200, 0), (200, 10)])
    outcome = plan(streets, points((100, -4), (203, 4)), DIRECTION_FIELD="way", U_TURNS=2, U_TURN_SECONDS=0)
    assert (outcome.distance_m, outcome.reasons) == (pytest.approx(1667, abs=1), {})


@pytest.mark.parametrize(
    ("text", "distance_m"),
    [
        ("", 80),
        ("highway=service|service=driveway", 800),
        ("highway=service|access=private", 800),
        ("maxweight=3", 800),
    ],
)
def test_only_a_way_that_the_truck_may_use_makes_a_junction(text, distance_m):
    streets = tagged_layer([(STREET, ""), ([(40, 0), (40, 30)], text)])
    assert plan(streets, points((20, -4)), VEHICLE_WEIGHT=26).distance_m == pytest.approx(distance_m)


def test_side_street_with_a_bollard_in_its_mouth_makes_no_junction(tmp_path):
    ways = [([(0, 0), (40, 0), (400, 0)], ""), ([(40, 0), (40, 4), (40, 90)], "")]
    streets = imported(tmp_path, ways, {(40, 4): "barrier=bollard"}).results["ROADS"]
    assert plan(streets, points((20, -4))).distance_m == pytest.approx(800, abs=1)


@pytest.mark.parametrize(
    ("u_turns", "kind", "distance_m", "made"),
    [
        (0, "main", 200, ["u_turn_main_road"]),
        (1, "local", 200, ["u_turn_junction"]),
        (1, "main", 400, []),
        (2, "local", 400, []),
    ],
)
def test_u_turns_are_made_where_the_setting_allows(u_turns, kind, distance_m, made):
    streets = roads(*grid(2), rank=[kind] * len(grid(2)))
    outcome = plan(streets, points((50, -4)), CLASS_FIELD="rank", U_TURNS=u_turns, U_TURN_SECONDS=0)
    assert outcome.distance_m == pytest.approx(distance_m)
    assert ([kind for kind in outcome.manoeuvres.kind if kind.startswith("u_")], outcome.routes.u_turns[0]) == (
        made,
        len(made),
    )


def test_last_resort_still_makes_the_hairpin_that_is_the_only_way_in():
    streets = roads([(0, 0), (100, 0)], [(100, 0), (0, 20)], [(100, 90), (100, 0)], way=["no", "no", "yes"])
    outcome = plan(streets, points((10, 22)), DIRECTION_FIELD="way", U_TURNS=2, MAX_SNAP=10)
    assert (outcome.reasons, outcome.routes.u_turns[0]) == ({}, 3)


@pytest.mark.parametrize("aim", [0, 1, 2])
def test_time_for_a_u_turn_steers_every_aim(aim):
    distances = [
        plan(roads(*grid(2)), points((50, -4)), OBJECTIVE=aim, U_TURN_SECONDS=turn_s).distance_m for turn_s in (1, 90)
    ]
    assert distances == pytest.approx([200, 400])


@pytest.mark.parametrize(
    ("mark", "default", "seconds", "kind"),
    [
        ("", 0, 30, "u_turn_dead_end"),
        ("reverse", 0, 60, "reversing"),
        ("2 min", 0, 120, "reversing"),
        ("", 1, 60, "reversing"),
        ("turn", 1, 30, "u_turn_dead_end"),
    ],
)
def test_dead_end_to_reverse_into_takes_its_own_time(mark, default, seconds, kind):
    outcome = plan(roads(STREET, end=[mark]), points((20, -4)), DEAD_END_FIELD="end", DEAD_ENDS=default, **NO_WAITS)
    assert (outcome.routes.duration_s[0], list(outcome.manoeuvres.kind)) == (pytest.approx(80 + seconds), [kind])
    assert outcome.manoeuvres.geometry[0].coords[0] == (400, 0)


def test_turning_circle_is_a_place_to_turn_without_reversing(tmp_path):
    streets = imported(tmp_path, [([(0, 0), (100, 0), (400, 0)], "")], {(100, 0): "highway=turning_circle"})
    outcome = plan(streets.results["ROADS"], points((20, -4)), DEAD_ENDS=1)
    assert (outcome.distance_m, list(outcome.manoeuvres.kind)) == (pytest.approx(200, abs=1), ["u_turn_circle"])


def test_bins_of_a_dead_end_that_is_too_tight_are_served_at_its_mouth():
    streets = roads(STREET, [(100, 0), (100, 150)], [(100, 150), (100, 300)], end=["", "tight", ""])
    outcome = plan(streets, points((104, 140), (104, 290)), DEAD_END_FIELD="end")
    assert (outcome.reasons, outcome.distance_m) == ({}, pytest.approx(800))
    assert set(outcome.collected.along_m) <= {100, 700}
    assert outcome.routes.far_stops[0] == 2
    assert "The bin is 290 m from where the vehicle stops." in list(outcome.manoeuvres.detail)


def test_barrier_at_its_spot_leaves_both_halves_of_the_block_to_be_served():
    streets, bins = roads(STREET, [(0, 0), (0, 300), (400, 300), (400, 0)]), points((150, -4), (250, -4))
    block, spot = (plan(streets, bins, BARRIER_POINTS=points((200, 3)), BARRIER_REACH=reach) for reach in (0, 1))
    assert (set(block.reasons.values()), spot.reasons) == ({"no_access"}, {})
    assert spot.distance_m == pytest.approx(400 + 2000 + 400, abs=1.5)


@pytest.mark.parametrize(("kerb", "count"), [(1, 0), (2, 1)])
def test_turn_across_a_main_roads_traffic_is_listed(kerb, count):
    lines = [[(0, 0), (100, 0)], [(100, 0), (200, 0)], [(100, 0), (100, -100), (0, -100), (0, 0)]]
    streets = roads(*lines, rank=["main", "main", "local"], way=["no", "no", "yes"])
    outcome = plan(streets, points((50, -104)), CLASS_FIELD="rank", DIRECTION_FIELD="way", KERB=kerb)
    assert (outcome.routes.main_turns[0], len(outcome.manoeuvres)) == (count, count)
