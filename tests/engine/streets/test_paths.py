from itertools import pairwise

import networkx as nx
import numpy as np
import pandas as pd
import pytest
import shapely
from grids import grid
from hypothesis import given
from hypothesis import strategies as st

from waste_router.engine.base.declarations.street_settings import StreetSettings
from waste_router.engine.base.progress import SILENT
from waste_router.engine.streets.network.access_points import Spot
from waste_router.engine.streets.network.building import build_network
from waste_router.engine.streets.network.dijkstra import Rows
from waste_router.engine.streets.network.driving import DrivingProfile
from waste_router.engine.streets.network.shortest_paths import PathFinder
from waste_router.engine.streets.network.street_graph import graph_of
from waste_router.engine.streets.network.turn_graph import turn_graph
from waste_router.engine.streets.roads.graph_edges import edge_attributes
from waste_router.engine.tables.inputs.layer import Layer

U_TURN_S = 11.0


def random_network(draw):
    lines = shapely.linestrings([line for line in grid(4) if draw.random() < 0.85])
    sign = draw.choice([0, 0, 1, -1], len(lines))
    roads = Layer("roads", pd.DataFrame({"way": sign, "speed": draw.uniform(10, 60, len(lines))}), lines, "")
    return build_network(roads, StreetSettings(direction_field="way", speed_field="speed"), SILENT)


def turns_by_networkx(graph):
    """Return a graph between the midpoints of the street graph's edges, by segment."""
    turns, streets_at = nx.DiGraph(), graph.to_undirected(as_view=True)
    for u, v, segment, first in graph.edges(keys=True, data=True):
        turns.add_node(segment)
        for _, w, following, second in graph.out_edges(v, keys=True, data=True):
            if w != u or len(streets_at[v]) >= 3 or graph.out_degree(v) == 1:
                time_s = (first["travel_time"] + second["travel_time"]) / 2 + U_TURN_S * (w == u)
                turns.add_edge(segment, following, weight=time_s)
    return turns


@given(st.integers(0, 10**6))
def test_times_and_paths_agree_with_networkx(seed):
    network = random_network(np.random.default_rng(seed))
    segments = np.flatnonzero(network.is_legal).tolist()
    graph = turn_graph(network, network.is_legal, DrivingProfile(u_turn_s=U_TURN_S))
    path_finder = PathFinder(graph, [Spot([(segment, 50.0)], [(segment, 50.0)]) for segment in segments])
    rows = Rows(*np.full((3, len(segments), len(segments)), np.inf, dtype=np.float32))
    path_finder.fill(rows, SILENT)

    times = dict(
        nx.all_pairs_dijkstra_path_length(
            turns_by_networkx(graph_of(network.streets, edge_attributes(network.streets)))
        )
    )
    expected = np.array([[times[a].get(b, np.inf) for b in segments] for a in segments])
    np.testing.assert_allclose(rows.duration_s, expected, rtol=1e-5)
    for target in np.flatnonzero(np.isfinite(expected[0])).tolist():
        path = path_finder.path(0, target)
        assert sum(end - start for _, start, end, _ in path) == pytest.approx(rows.distance_m[0, target])
        assert all(network.head[a[0]] == network.tail[b[0]] and network.is_legal[b[0]] for a, b in pairwise(path))
    assert not any(path_finder.path(0, target) for target in np.flatnonzero(np.isinf(expected[0])).tolist())


@given(st.integers(0, 10**6))
def test_of_equally_short_paths_the_table_times_the_one_that_is_drawn(seed):
    network = random_network(np.random.default_rng(seed))
    segments = np.flatnonzero(network.is_legal).tolist()
    graph = turn_graph(
        network, network.is_legal, DrivingProfile(cost_per_m=0.1, cost_per_s=0.0, cost_per_turning_s=0.0)
    )
    path_finder = PathFinder(graph, [Spot([(segment, 33.3)], [(segment, 33.3)]) for segment in segments])
    rows = Rows(*np.empty((3, len(segments), len(segments)), dtype=np.float32))
    path_finder.fill(rows, SILENT)
    for target in np.flatnonzero(np.isfinite(rows.cost[0])).tolist():
        path = path_finder.path(0, target)
        duration_s = sum(3.6 * (end - start) / network.speed_kph[segment] for segment, start, end, _ in path)
        assert duration_s == pytest.approx(rows.duration_s[0, target], rel=1e-5)
        assert path_finder.link(0, target) == [table[0, target] for table in rows]
