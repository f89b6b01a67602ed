"""Turn bans, at a junction and along further streets."""

from itertools import pairwise

import networkx as nx
import numpy as np
import pandas as pd
import pytest
import shapely
from grids import grid
from hypothesis import given, settings
from hypothesis import strategies as st
from towns import plan, points, roads, table

from waste_router.engine import InputError
from waste_router.engine.base.declarations.street_settings import StreetSettings
from waste_router.engine.base.progress import SILENT
from waste_router.engine.streets.network.access_points import Spot
from waste_router.engine.streets.network.building import build_network
from waste_router.engine.streets.network.dijkstra import Rows
from waste_router.engine.streets.network.driving import DrivingProfile
from waste_router.engine.streets.network.shortest_paths import PathFinder
from waste_router.engine.streets.network.turn_graph import turn_graph
from waste_router.engine.tables.inputs.layer import Layer

# A main street of three blocks, with a dead end north from each of its two junctions.
COMB = {
    "west": [(0, 0), (100, 0)],
    "middle": [(100, 0), (200, 0)],
    "east": [(200, 0), (350, 0)],
    "first": [(100, 0), (100, 50)],
    "second": [(200, 0), (200, 70)],
}


def comb_plan(stop, **bans):
    streets = roads(*COMB.values(), road_id=list(COMB))
    return plan(streets, points(stop), TURN_BANS=table("bans", **bans))


def test_banned_turn_is_replaced_by_turning_at_the_next_junction():
    assert comb_plan((103, 40), from_road=["west"], to_road=["first"]).distance_m == pytest.approx(300 + 200)


def test_only_turn_bans_every_other_and_the_u_turn():
    outcome = comb_plan((50, 4), from_road=["west"], to_road=["middle"], Kind=["only_straight_on"])
    assert outcome.distance_m == pytest.approx(400)


def test_ban_along_a_street_binds_only_those_who_came_that_way():
    outcome = comb_plan((203, 60), from_road=["west"], via_roads=["middle"], to_road=["second"])
    assert outcome.distance_m == pytest.approx(540 + 100)
    assert (100, 50) in outcome.routes.geometry[0].coords
    assert outcome.routes.geometry[0].length == pytest.approx(outcome.distance_m)


def test_serving_a_stop_on_the_way_does_not_lift_a_ban():
    streets = roads(*COMB.values(), road_id=list(COMB))
    bans = table("bans", from_road=["west"], via_roads=["middle"], to_road=["second"])
    outcome = plan(streets, points((150, -4), (203, 60)), TURN_BANS=bans, KERB=1)
    assert list(outcome.routes.geometry[0].coords)[:3] == [(0, 0), (100, 0), (100, 50)]


def test_ban_between_long_lines_is_narrowed_by_their_directions():
    streets = roads([(0, 0), (100, 0), (200, 0)], [(100, -30), (100, 0), (100, 300)])
    bans = table("bans", from_road=[1], to_road=[2], from_direction=["forward"], to_direction=["forward"])
    assert plan(streets, points((103, 250)), TURN_BANS=bans).distance_m == pytest.approx(800 + 60)


def test_handcart_ignores_the_bans():
    streets, cart = roads(*COMB.values()), table("fleet", capacity=[100], obeys_one_way=["no"])
    bans = table("bans", from_road=[1], to_road=[4])
    assert plan(streets, points((103, 40)), TURN_BANS=bans, FLEET=cart).distance_m == pytest.approx(300)


def test_row_that_fits_no_turn_is_named():
    outcome = comb_plan((103, 40), from_road=["west", "west"], to_road=["first", "east"])
    assert "do not meet, and do nothing: 2." in outcome.warnings


@pytest.mark.parametrize(
    ("bans", "message"),
    [
        ({"from": ["west"]}, 'no column "from_road"'),
        ({"from_road": ["west"], "to_road": [""]}, "row 1 lacks"),
        ({"from_road": ["west"], "to_road": ["first"], "Kind": ["left"]}, 'row 1 has the kind "left"'),
        ({"from_road": ["7"], "to_road": ["8"]}, "ROAD_ID_FIELD"),
    ],
)
def test_bad_table_is_refused(bans, message):
    with pytest.raises(InputError, match=message):
        comb_plan((103, 40), **bans)


@settings(max_examples=8)
@given(st.integers(0, 10**6))
def test_paths_are_the_shortest_that_hold_no_banned_run(seed):
    """The reference graph's nodes are a vehicle's last three segments."""
    draw, lines = np.random.default_rng(seed), shapely.linestrings(grid(2))
    layer = Layer("streets", pd.DataFrame(index=range(len(lines))), lines, "")
    plain = build_network(layer, StreetSettings(), SILENT)
    graph = turn_graph(plain, plain.is_legal, DrivingProfile())
    after = [graph.turns["onto"][first:last].tolist() for first, last in pairwise(graph.first_turn)]
    banned = set()
    while len(banned) < 12:
        run = [int(draw.integers(len(after)))]
        for _ in range(draw.integers(1, 4)):
            run.append(int(draw.choice([onto for onto in after[run[-1]] if onto != run[-1] ^ 1])))
        banned.add(tuple(run))
    rows = [(r[0] >> 1, ",".join(str(s >> 1) for s in r[1:-1]), r[-1] >> 1) for r in banned]
    bans = Layer("bans", pd.DataFrame(rows, columns=["from_road", "via_roads", "to_road"]), np.full(12, None), "")

    histories, waiting = nx.DiGraph(), [(segment,) for segment in range(len(after))]
    histories.add_nodes_from(waiting)
    for history in waiting:
        for run in ((*history, onto) for onto in after[history[-1]]):
            if not any(run[first:] in banned for first in range(len(run))):
                waiting += [run[-3:]] * (run[-3:] not in histories)
                histories.add_edge(history, run[-3:])

    network = build_network(layer, StreetSettings(), SILENT, turn_bans=bans)
    graph = turn_graph(network, network.is_legal, DrivingProfile())
    states = [np.flatnonzero(graph.segments["segment"] == segment).tolist() for segment in range(len(after))]
    spots = [Spot([(state, 50.0) for state in spot_states], [(spot_states[0], 50.0)]) for spot_states in states]
    found = Rows(*np.full((3, len(spots), len(spots)), np.inf, dtype=np.float32))
    PathFinder(graph, spots).fill(found, SILENT)
    expected = np.full_like(found.distance_m, np.inf)
    for origin in range(len(after)):
        for history, blocks in nx.shortest_path_length(histories, (origin,)).items():
            expected[origin, history[-1]] = min(expected[origin, history[-1]], 100 * blocks)
    np.testing.assert_allclose(found.distance_m, expected)
