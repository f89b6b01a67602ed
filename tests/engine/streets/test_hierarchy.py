"""Tables from a hierarchy are those of plain searches, which `test_paths.py` holds to networkx."""

import numpy as np
import pandas as pd
import pytest
import shapely
from grids import grid

from waste_router.engine.base.declarations.route_settings import UTurns
from waste_router.engine.base.declarations.street_settings import StreetSettings
from waste_router.engine.base.errors import Cancelled
from waste_router.engine.base.kept import Kept
from waste_router.engine.base.progress import SILENT, Progress
from waste_router.engine.streets.network import shortest_paths, stored_hierarchies
from waste_router.engine.streets.network.access_points import Spot
from waste_router.engine.streets.network.building import build_network
from waste_router.engine.streets.network.contraction import contracted
from waste_router.engine.streets.network.driving import DrivingProfile
from waste_router.engine.streets.network.turn_graph import turn_graph
from waste_router.engine.tables.inputs.layer import Layer


def town(seed, driving):
    draw = np.random.default_rng(seed)
    lines = shapely.linestrings([line for line in grid(9) if draw.random() < 0.8])
    fields = {"way": draw.choice([0, 0, 1, -1], len(lines)), "speed": draw.uniform(10, 60, len(lines))}
    fields["class"] = draw.choice(["residential", "driveway"], len(lines), p=[0.9, 0.1])
    settings = StreetSettings(direction_field="way", speed_field="speed", class_field="class")
    network = build_network(Layer("roads", pd.DataFrame(fields), lines, ""), settings, SILENT)
    segments = draw.choice(np.flatnonzero(network.is_legal), 101).tolist()
    spots = [
        Spot([(at, start_m)], [(at, start_m + 20)])
        for at, start_m in zip(segments, draw.uniform(0, 80, 101), strict=True)
    ]
    return turn_graph(network, network.is_legal, driving), spots


def tables(graph, spots):
    found = np.empty((3, len(spots), len(spots)), np.float32)
    finder = shortest_paths.PathFinder(graph, spots, 1e9)
    finder.expect_tables(1, SILENT)
    finder.fill(found, SILENT)
    return found


@pytest.fixture
def contracting(monkeypatch, tmp_path):
    """Call it to have even a small town contracted. It returns a list of the graphs that then are."""

    def switch_on():
        graphs = []
        monkeypatch.setattr(stored_hierarchies, "cache_folder", lambda: tmp_path)
        monkeypatch.setattr(shortest_paths, "_HIERARCHIES", Kept(3))
        monkeypatch.setattr(shortest_paths, "FEWEST_NODES_TO_CONTRACT", 0)
        monkeypatch.setattr(shortest_paths, "CONTRACTING_SEARCHES", 0)
        monkeypatch.setattr(shortest_paths, "contracted", lambda *given: graphs.append(given[0]) or contracted(*given))
        return graphs

    return switch_on


@pytest.mark.parametrize("seed", range(6))
def test_tables_from_a_hierarchy_are_those_of_plain_searches(seed, contracting):
    graph, spots = town(seed, DrivingProfile(cost_per_m=0.02 * (seed % 2), u_turn_s=11, u_turns=UTurns(seed % 3)))
    plain = tables(graph, spots)
    graphs = contracting()
    for _ in range(2):
        assert tables(graph, spots) == pytest.approx(plain, rel=1e-6, abs=1e-3)
    assert len(graphs) == 1
    assert 0.2 < (plain < 1e9).mean() < 1


@pytest.mark.parametrize("damage", [None, lambda data: data[:-99], lambda data: data[:999] + b"#" + data[1000:]])
def test_a_later_process_takes_the_stored_hierarchy_unless_it_is_damaged(contracting, damage):
    graph, spots = town(3, DrivingProfile())
    contracting()
    first = tables(graph, spots)
    (stored,) = stored_hierarchies.hierarchy_folder().iterdir()
    if damage:
        stored.write_bytes(damage(stored.read_bytes()))
    graphs = contracting()
    assert (tables(graph, spots) == first).all()
    assert len(graphs) == bool(damage)


def test_no_hierarchy_is_used_where_equally_short_paths_differ_in_time(contracting):
    graphs = contracting()
    tables(*town(9, DrivingProfile(cost_per_m=1, cost_per_s=0)))
    assert not graphs


def test_contracting_hears_cancel():
    with pytest.raises(Cancelled):
        contracted(town(1, DrivingProfile())[0], Progress(is_cancelled=lambda: True))
