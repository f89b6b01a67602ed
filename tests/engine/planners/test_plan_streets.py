"""Whole streets as demand. Lengths and times are worked out by hand, or by networkx."""

import random

import networkx as nx
import pytest
import shapely
from grids import grid
from towns import layer, points, roads, run, table

from waste_router.benchmarks.postman import directed_optimum, times_covered, undirected_optimum
from waste_router.engine import InputError

SQUARE = [[(0, 0), (100, 0)], [(100, 0), (100, 100)], [(100, 100), (0, 100)], [(0, 100), (0, 0)]]


def serve(streets, depot=(0, 0), **parameters):
    usual = {"ROADS": streets, "DEPOTS": points(depot), "ITERATIONS": 1500, "OBJECTIVE": 1, "U_TURN_SECONDS": 0}
    return run("planstreets", **usual | {"COMPACTNESS": 0, "BALANCE": 0, "TIP_MINUTES": 0} | parameters)


def worked(outcome):
    return list(outcome.legs.query("activity == 'collecting'").geometry)


def both_ways(outcome, lines):
    """Return how often each line is served as it is drawn, and against that."""
    lines = [shapely.LineString(line) for line in lines]
    return list(zip(*(times_covered(way, worked(outcome)) for way in (lines, shapely.reverse(lines))), strict=True))


def random_lines(seed):
    """Return a connected part of a grid whose junctions are moved at random."""
    draw, graph = random.Random(seed), nx.grid_2d_graph(4, 5)
    for edge in draw.sample(sorted(graph.edges), 7):
        graph.remove_edge(*edge)
        if not nx.is_connected(graph):
            graph.add_edge(*edge)
    at = {node: tuple(100 * coordinate + draw.randint(-30, 30) for coordinate in node) for node in graph}
    return [shapely.LineString([at[tail], at[head]]) for tail, head in graph.edges]


@pytest.mark.parametrize("seed", range(4))
def test_one_vehicle_drives_the_postman_s_shortest_walk(seed):
    lines = random_lines(seed)
    depot = lines[0].coords[0] if seed % 2 else lines[9].interpolate(30).coords[0]
    outcome = serve(roads(*(line.coords for line in lines)), depot, ITERATIONS=8000)
    assert outcome.distance_m == pytest.approx(undirected_optimum(lines), abs=0.01)
    assert set(times_covered(lines, worked(outcome), directed=False)) == {1}


@pytest.mark.parametrize("seed", range(3))
def test_one_vehicle_drives_the_shortest_walk_along_one_way_streets(seed):
    draw, graph = random.Random(seed), nx.DiGraph()
    for line in random_lines(seed + 10):
        graph.add_edge(*draw.sample(list(line.coords), 2))
    # Curved streets back make the network one that can be driven round.
    for tail, head in list(graph.edges):
        if not nx.has_path(graph, head, tail):
            graph.add_edge(head, tail, by=[((tail[0] + head[0]) / 2 + 9, (tail[1] + head[1]) / 2 + 9)])
    lines = [shapely.LineString([tail, *more.get("by", ()), head]) for tail, head, more in graph.edges(data=True)]
    streets = roads(*(line.coords for line in lines), way=["yes"] * len(lines))
    outcome = serve(streets, lines[0].coords[0], DIRECTION_FIELD="way", ITERATIONS=8000)
    arcs = [(line.coords[0], line.coords[-1], line.length) for line in lines]
    assert outcome.distance_m == pytest.approx(directed_optimum(arcs, arcs), abs=0.05)
    assert set(times_covered(lines, worked(outcome))) == {1}


@pytest.mark.parametrize(
    ("settings", "expected"),
    [
        ({"KERB": 1}, [(1, 0), (0, 1), (1, 1), (1, 1)]),
        ({"PASSES": 1}, [(2, 0), (0, 2), (1, 1), (1, 1)]),
        ({"PASSES": 2, "LANES_FIELD": "tracks"}, [(3, 0), (0, 1), (2, 2), (1, 1)]),
        ({"PASSES": 1, "SERVE_FIELD": "kerbs"}, [(1, 0), (0, 0), (0, 1), (1, 0)]),
        ({"PASSES": 1, "SERVE_FIELD": "kerbs", "KERB": 2}, [(1, 0), (0, 0), (1, 0), (0, 1)]),
    ],
)
def test_kerbs_and_lanes_are_served_in_the_direction_of_their_traffic(settings, expected):
    lines = [SQUARE[0], SQUARE[1][::-1], *SQUARE[2:]]
    fields = {"way": ["yes", "-1", "no", "no"], "tracks": [3, None, 4, None], "kerbs": ["left", "no", "Left", "right"]}
    fields = {name: [*values, None, None] for name, values in fields.items()}
    spurs = [(0, 0), (-9, 0)], [(100, 100), (109, 100)]
    settings = {"STREETS": roads(*lines)} | settings
    outcome = serve(roads(*lines, *spurs, **fields), DIRECTION_FIELD="way", AMOUNT_PER_KM=50, **settings)
    assert both_ways(outcome, lines) == expected
    assert outcome.collected.amount.sum() == pytest.approx(5 * sum(map(sum, expected)))
    assert outcome.results["SERVED_LENGTH_M"] == pytest.approx(100 * sum(map(sum, expected)))


def test_work_has_its_own_speed_and_passes_share_the_street_s_amount():
    streets = roads([(0, 0), (600, 0)], [(600, 0), (900, 0)], kg=[90, None], extra=[40, None], kph=[36.0, 3.6])
    fields = {"AMOUNT_FIELD": "kg", "SERVICE_FIELD": "extra", "SPEED_FIELD": "kph"}
    outcome = serve(streets, KERB=1, SERVICE_SPEED=7.2, AMOUNT_PER_KM=10, **fields)
    # 1,200 m at 2 m/s, and 600 m on which no vehicle drives faster than 1 m/s.
    assert outcome.routes.duration_s[0] == pytest.approx(600 + 40 + 600)
    assert list(outcome.collected.amount) == pytest.approx([45, 3, 3, 45])
    assert list(outcome.collected.leave_s - outcome.collected.arrive_s) == pytest.approx([320, 300, 300, 320])
    assert list(outcome.collected.kerb) == ["right"] * 4
    assert 'Field "kg" of layer "streets" is empty for 1 street; 10 per km' in outcome.warnings


def test_street_of_more_than_a_load_or_a_shift_is_split():
    line = [(0, 0), (2500, 0)]
    outcome = serve(roads(line), CAPACITY=100)
    assert sorted(outcome.collected.length_m) == pytest.approx([500, 1000, 1000])
    assert outcome.visits.load.max() == pytest.approx(100)
    assert times_covered([shapely.LineString(line)], worked(outcome), directed=False) == [1]
    slow = serve(roads(line), SERVICE_SPEED=1, SHIFT_HOURS=2)
    assert (len(slow.routes), slow.results["UNSERVED_COUNT"]) == (2, 0)


def test_gritter_sets_out_full_and_drives_home_after_its_last_street():
    streets = roads(*SQUARE, [(100, 100), (100, 1100)], grit=["yes"] * 4 + ["no"])
    job = {"SERVE_FIELD": "grit", "REFILLS": True, "DISPOSAL": points((100, 1100), name=["Barn"]), "TIP_MINUTES": 10}
    enough = serve(streets, CAPACITY=50, **job)
    assert (enough.distance_m, list(enough.visits.load)) == (400, pytest.approx([50, 40, 30, 20, 10, 10]))
    assert enough.routes.duration_s[0] == pytest.approx(400 / 8 * 3.6)
    short = serve(streets, CAPACITY=20, VEHICLES=1, **job)
    assert list(short.visits.kind) == ["start", "collect", "collect", "refill", "collect", "collect", "end"]
    assert (short.distance_m, short.visits.amount[3], short.visits.load[3]) == pytest.approx((2400, 20, 20))


def test_main_roads_are_finished_by_their_deadline_and_come_first_where_time_is_short():
    lines = grid(3, 1000)
    classes = ["Main" if start[1] == end[1] == 3000 else "side" for start, end in lines]
    job = {"PRIORITY_FIELD": "rank", "DEADLINES": "main=0:30", "ID_FIELD": "rank", "VEHICLES": 1}
    outcome = serve(roads(*lines, rank=classes), **job)
    assert outcome.results["UNSERVED_COUNT"] == 0
    assert outcome.collected.query("stop_id == 'Main'").leave_s.max() <= 7.5 * 3600
    short = serve(roads(*lines, rank=classes), SHIFT_HOURS=0.75, **job)
    assert set(short.reasons) == {"side"}
    hopeless = serve(roads(*lines, rank=classes), **job | {"DEADLINES": "main: 5 min"})
    assert hopeless.reasons == {"Main": "time_window"}
    assert "must be finished by 07:05" in hopeless.unserved.detail[0]


def test_street_is_served_within_its_hours():
    streets = roads(*SQUARE, opens=[None, "09:00", None, None], closes=[None, "09:30", "07:05", None])
    times = serve(streets, OPEN_FIELD="opens", CLOSE_FIELD="closes").collected.set_index("stop_id")
    assert (times.arrive_s["2"], times.leave_s["3"] <= 7 * 3600 + 300) == (9 * 3600, True)


def test_points_along_served_streets_cost_no_second_drive():
    bins = points((30, 5), (30.02, -4), (99.9, 3), (104, 50), (900, 900), code=list("abcde"), litter=[1, 2, 3, 4, 5])
    outcome = serve(roads(*SQUARE), POINTS=bins, POINT_ID_FIELD="code", POINT_AMOUNT_FIELD="litter")
    assert (outcome.distance_m, outcome.routes.amount[0]) == pytest.approx((400, 40 + 10))
    assert outcome.routes.duration_s[0] == pytest.approx(180 + 4 * 30)
    assert (list(outcome.unserved_points.stop_id), len(outcome.unserved)) == (["e"], 0)


def test_line_takes_the_streets_beside_it_and_only_as_far_as_it_goes():
    carriageways = [[(0, 0), (0, 6), (400, 6), (400, 0)], [(400, 0), (400, -6), (0, -6), (0, 0)]]
    streets = roads(*carriageways, [(400, 0), (1000, 0)])
    assert serve(streets, STREETS=roads([(0, 0), (400, 0)])).results["SERVED_LENGTH_M"] == pytest.approx(824)
    assert serve(streets, STREETS=roads([(0, 5), (400, 5)])).results["SERVED_LENGTH_M"] == pytest.approx(412)
    part = serve(streets, STREETS=roads([(500, 3), (700, 3), (700, 300)]))
    assert part.results["SERVED_LENGTH_M"] == pytest.approx(200, abs=8)
    assert (list(part.unserved.reason), part.unserved.geometry[0].bounds) == (["too_far"], (700, 15, 700, 300))


def test_street_that_cannot_be_served_is_a_line_with_its_reason():
    lines = [*SQUARE, [(100, 0), (300, 0)], [(500, 500), (600, 500)], None]
    streets = roads(*lines, name=[*"ABCD", "Low Lane", "Island", "Lost"], height=[None] * 4 + [2.0, None, None])
    outcome = serve(streets, ID_FIELD="name", HEIGHT_FIELD="height", VEHICLE_HEIGHT=3.5)
    assert outcome.reasons == {"Low Lane": "no_access", "Island": "unreachable", "Lost": "no_geometry"}
    assert [line and line.length for line in outcome.unserved.geometry] == [200, 100, None]
    assert outcome.results["UNSERVED_LENGTH_M"] == pytest.approx(300)
    assert "height limit of 2 m" in outcome.unserved.detail[0]


def test_lines_drawn_twice_or_shorter_than_a_junction_keep_their_amounts():
    lines = [[(0, 0), (100, 0), (200, 0)], [(100, 0), (0, 0)], [(200, 0), (200.4, 0)], [(200.4, 0), (300, 0)]]
    outcome = serve(roads(*lines, kg=[10, 1, 100, 1000]), AMOUNT_FIELD="kg")
    assert (outcome.results["SERVED_LENGTH_M"], outcome.routes.amount[0]) == pytest.approx((300, 1111), abs=0.5)
    assert outcome.results["UNSERVED_COUNT"] == 0


def test_lines_on_top_of_each_other_ask_for_a_kerb_each_or_are_named_if_their_hours_differ():
    line = [(0, 0), (100, 0)]
    streets = roads(line, line[::-1], kerb=["left", "left"], opens=[None, "10:00"])
    outcome = serve(streets, SERVE_FIELD="kerb", OPEN_FIELD="opens")
    assert both_ways(outcome, [line]) == [(1, 1)]
    assert (outcome.warnings, max(outcome.collected.arrive)[:4]) == ("", "10:0")
    outcome = serve(streets, OPEN_FIELD="opens")
    assert 'differ in field "opens", and the other\'s value counts: 2.' in outcome.warnings


def test_no_amount_is_lost_in_silence_on_features_that_are_no_streets():
    lines = [*SQUARE, [(500, 0), (500, 0)], [(600, 0), (600.3, 0)], None]
    streets = roads(*lines, foot=["no"] * 3 + ["yes"] + ["no"] * 3, kg=[1, 2, 4, 8, 16, 32, 64])
    outcome = serve(streets, FOOTPATH_FIELD="foot", AMOUNT_FIELD="kg", POINTS=points((5, 5), None), DEFAULT_AMOUNT=0)
    assert (outcome.routes.amount[0], sorted(outcome.unserved.amount)) == (pytest.approx(7), [16, 32, 64])
    assert "An amount of 8 lies on features" in outcome.warnings
    assert (list(outcome.unserved_points.reason), "Served 1 of 2 stops." in outcome.log.notes) == (
        ["no_geometry"],
        True,
    )


def test_street_is_served_up_to_a_barrier_from_both_sides():
    outcome = serve(roads(*SQUARE), BARRIER_POINTS=points((100, 50)), BARRIER_REACH=1)
    assert (outcome.results["SERVED_LENGTH_M"], outcome.results["UNSERVED_COUNT"]) == (pytest.approx(399.5), 0)


def test_footpaths_are_served_only_by_handcarts():
    streets = roads(*SQUARE, foot=["no", "no", "no", "yes"])
    assert serve(streets, FOOTPATH_FIELD="foot").results["SERVED_LENGTH_M"] == 300
    carts = table("fleet", capacity=[100], obeys_one_way=["no"])
    assert serve(streets, FOOTPATH_FIELD="foot", FLEET=carts).results["SERVED_LENGTH_M"] == 400


@pytest.mark.parametrize(
    ("parameters", "message"),
    [
        (
            {"SERVE_FIELD": "rank"},
            'Field "rank" of layer "streets" chooses no street. It holds side, main.*SERVE_CODES',
        ),
        ({"SERVE_CODES": "main"}, "needs a field"),
        ({"AREAS": ["Polygon ((900 900, 950 900, 950 950, 900 900))"]}, 'No street to serve lies inside layer "layer"'),
        ({"STREETS": ["Polygon ((0 0, 50 0, 50 50, 0 0))"]}, 'Layer "layer" has no lines'),
        ({"PRIORITY_FIELD": "rank"}, "Give both"),
        ({"PRIORITY_FIELD": "rank", "DEADLINES": "main=2,5"}, 'has "5"'),
        ({"PRIORITY_FIELD": "rank", "DEADLINES": "2, 4"}, "applies to none.*It holds side, main"),
        ({"AMOUNT_FIELD": "rank"}, 'street 1 has "main"'),
        ({"LANES_FIELD": "rank"}, "Once for each lane"),
    ],
)
def test_bad_input_is_refused_with_its_cure(parameters, message):
    parameters = {
        key: layer("Polygon", value) if isinstance(value, list) else value for key, value in parameters.items()
    }
    with pytest.raises(InputError, match=message):
        serve(roads(*SQUARE, rank=["main", "side", "side", "side"]), **parameters)
