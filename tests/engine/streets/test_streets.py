"""How lines become streets, and how a truck may drive them."""

import pytest
from grids import MAIN, RING, grid
from towns import plan, points, roads

from waste_router.engine import InputError


def test_truck_drives_to_the_dead_end_rather_than_turn_in_mid_block():
    assert plan(roads(MAIN), points((50, 4))).distance_m == pytest.approx(400)


def test_two_lines_that_meet_end_to_end_are_no_junction_to_turn_at():
    assert plan(roads([(0, 0), (100, 0)], [(100, 0), (200, 0)]), points((50, 4))).distance_m == pytest.approx(400)


def test_truck_turns_at_a_junction_for_a_time_penalty():
    outcome = plan(
        roads(MAIN, [(100, 0), (100, 50)]), points((50, 4)), DEFAULT_SPEED=36, U_TURN_SECONDS=7, TIP_MINUTES=0
    )
    assert outcome.distance_m == pytest.approx(200)
    assert outcome.routes.duration_s[0] == pytest.approx(20 + 7 + 30)


@pytest.mark.parametrize("gap_m", [0, 0.3, -0.3])
def test_side_street_that_ends_on_the_middle_of_a_line_is_joined(gap_m):
    outcome = plan(roads(MAIN, [(100, gap_m), (100, 300)]), points((103, 250)))
    assert outcome.distance_m == pytest.approx(800, abs=0.1)


def test_gap_beyond_the_tolerance_leaves_an_island():
    streets, stops = roads(MAIN, [(100, 3), (100, 300)]), points((103, 250))
    assert plan(streets, stops).reasons == {"1": "unreachable"}
    assert plan(streets, stops, JOIN_TOLERANCE=5).reasons == {}


def test_lines_that_share_an_inner_vertex_are_joined_unless_on_different_levels():
    streets = roads([(0, 0), (100, 0), (200, 0)], [(100, -300), (100, 0), (100, 300)], level=[0, 1])
    assert plan(streets, points((103, 250))).distance_m == pytest.approx(800)
    assert plan(streets, points((103, 250)), LEVEL_FIELD="level").reasons == {"1": "unreachable"}


def test_lines_that_only_cross_are_counted_and_joined_on_request():
    streets, stops = roads([(0, 0), (100, 100)], [(20, 0), (80, 100)]), points((21, 0))
    apart = plan(streets, stops, MAX_SNAP=5)
    assert apart.reasons == {"1": "unreachable"}
    assert "in 1 place" in apart.warnings
    assert plan(streets, stops, MAX_SNAP=5, JOIN_CROSSINGS=True).distance_m == pytest.approx(258.04, abs=0.01)


def test_curve_drawn_as_many_tiny_lines_keeps_its_length():
    tiny = [[(100 + step / 2, 0), (100.5 + step / 2, 0)] for step in range(40)]
    assert plan(roads([(0, 0), (100, 0)], *tiny), points((50, 4))).distance_m == pytest.approx(240, abs=0.1)


@pytest.mark.parametrize(
    ("code", "order"),
    [(code, ["a", "b"]) for code in ("yes", "TRUE", 1, 1.0, "F", "ft")]
    + [(code, ["b", "a"]) for code in ("-1", -1, "Reverse", "T", "TF")],
)
def test_one_way_codes_set_the_direction_round_a_ring(code, order):
    both = "B" if isinstance(code, str) else type(code)(0)
    streets = roads(*RING, way=[code, both, None, both])
    outcome = plan(streets, points((50, 4), (50, 96), id=["a", "b"]), DIRECTION_FIELD="way", ID_FIELD="id")
    assert list(outcome.collected.stop_id) == order
    assert not outcome.warnings


def test_unknown_one_way_code_is_counted_and_can_be_declared():
    streets, stops = roads(*RING, way=["", "back", "back", ""]), points((50, 4), (50, 96))
    assert '"back" on 2 lines' in plan(streets, stops, DIRECTION_FIELD="way").warnings
    assert list(plan(streets, stops, DIRECTION_FIELD="way", BACKWARD_CODES="Back").collected.stop_id) == ["2", "1"]


def test_t_and_f_alone_are_not_guessed_at():
    streets, stops = roads(*RING, way=["T", "F", "F", "F"]), points((50, 4), (50, 96))
    with pytest.raises(InputError, match="true and false"):
        plan(streets, stops, DIRECTION_FIELD="way")
    assert list(plan(streets, stops, DIRECTION_FIELD="way", FORWARD_CODES="T").collected.stop_id) == ["1", "2"]


@pytest.mark.parametrize(("lines", "order"), [(RING, ["1", "2"]), ([line[::-1] for line in RING], ["2", "1"])])
def test_roundabout_is_one_way(lines, order):
    streets = roads(*lines, junction=["roundabout"] * 4)
    assert list(plan(streets, points((50, 4), (50, 96))).collected.stop_id) == order


@pytest.mark.parametrize(
    ("speed", "kph"), [("50", 50), ("30 mph", 48.28), ("50;30", 30), ("signals", 18), ("0", 18), ("-1", 18), (None, 18)]
)
def test_speed_is_parsed_or_else_the_default(speed, kph):
    waits = {"U_TURN_SECONDS": 0, "TIP_MINUTES": 0, "SERVICE_SECONDS": 0}
    outcome = plan(roads(MAIN, speed=[speed]), points((50, 4)), SPEED_FIELD="speed", DEFAULT_SPEED=18, **waits)
    assert outcome.routes.duration_s[0] == pytest.approx(400 * 3.6 / kph, rel=1e-3)
    assert ("no speed for 1 line" in outcome.warnings) == (kph == 18)


def test_least_time_takes_the_fast_detour_and_least_distance_does_not():
    streets = roads([(0, 0), (300, 0)], [(0, 0), (150, 200), (300, 0)], [(300, 0), (400, 0)], speed=[10, 90, 30])
    distances = [plan(streets, points((350, 4)), SPEED_FIELD="speed", OBJECTIVE=aim).distance_m for aim in (0, 1)]
    assert distances == pytest.approx([1200, 800])


@pytest.mark.parametrize(
    "fields", [{"way": ["no", "yes"]}, {"highway": ["residential", "motorway"]}, {"tunnel": [None, "yes"]}]
)
def test_stop_beside_a_trap_motorway_or_tunnel_is_served_from_the_next_street(fields):
    streets = roads(MAIN, [(100, 0), (100, 300)], **fields)
    outcome = plan(streets, points((103, 60), (103, 250)), DIRECTION_FIELD="way" if "way" in fields else None)
    assert outcome.reasons == {"2": "unreachable"}
    assert outcome.routes.geometry[0].bounds == pytest.approx((0, 0, 200, 0))


def test_depot_beside_an_island_is_attached_to_the_town():
    outcome = plan(roads(*grid(3), [(-60, 0), (-40, 0)]), points((50, 4)), depot=(-50, 0))
    assert outcome.distance_m == pytest.approx(200)


def test_two_towns_without_a_road_between_are_served_from_their_own_depots():
    depots = points((0, 0), (5000, 0), name=["west", "east"])
    outcome = plan(roads(MAIN, [(5000, 0), (5100, 0)]), points((50, 4), (5050, 4)), DEPOTS=depots)
    assert dict(zip(outcome.routes.depot, outcome.routes.distance_m, strict=True)) == {"west": 400, "east": 200}
