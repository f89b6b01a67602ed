"""The street graph of the Python API, and the hours and conditions that streets carry."""

import geopandas as gpd
import networkx as nx
import osmnx
import pytest
import shapely
from hypothesis import given
from hypothesis import strategies as st

from waste_router import engine
from waste_router.engine.streets.roads.conditions import read_restrictions
from waste_router.engine.streets.roads.weekly_hours import ALWAYS, hours_text, read_hours

LINES = [[(0, 0), (400, 0)], [(0, 0), (0, 300), (400, 300), (400, 0)], [(400, 0), (500, 0)]]


def frame(shapes, crs=32633, **fields):
    return gpd.GeoDataFrame(fields, geometry=gpd.GeoSeries(shapes).translate(500_000, 5_000_000), crs=32633).to_crs(crs)


def distance_m(roads, **settings):
    stops, depots = frame([shapely.Point(450, -4)]), frame([shapely.Point(0, 0)])
    return engine.plan_routes(roads, stops, depots, iterations=50, **settings).numbers["TOTAL_DISTANCE_M"]


def test_graph_is_one_that_osmnx_routes_on():
    roads = frame(list(map(shapely.LineString, LINES)), 4326, way=["-1", "", ""], name=["Cut", "Round", "Spur"])
    graph = engine.street_graph(roads, direction_field="way")
    assert (type(graph), len(graph), graph.number_of_edges()) == (nx.MultiDiGraph, 3, 5)
    west, _, east = sorted(graph, key=lambda node: graph.nodes[node]["x"])
    there, back = (
        osmnx.routing.route_to_gdf(graph, osmnx.shortest_path(graph, *ends)) for ends in ((west, east), (east, west))
    )
    assert (list(there["name"]), list(back["name"])) == (["Round", "Spur"], ["Spur", "Cut"])
    assert (there["length"].sum(), there.crs) == (pytest.approx(1100), roads.crs)


@pytest.mark.parametrize(
    ("setting", "value", "expected_m"),
    [
        ("direction_field", "-1", 1600),
        ("ban_field", "forward", 1600),
        ("weight_field", "7.5", 2200),
        ("class_field", "driveway", 2200),
        ("closed_hours_field", "08:00-09:00", 2200),
        ("closed_hours_field", "22:00-06:00", 1000),
        ("conditions_field", "destination @ (weight>7.5 AND backward)", 1600),
    ],
)
def test_graph_plans_like_the_layer_that_it_was_made_from(setting, value, expected_m):
    roads = frame(list(map(shapely.LineString, LINES)), field=[value, "", ""])
    graph = engine.street_graph(roads, **{setting: "field"})
    distances = [distance_m(roads, vehicle_weight=26, **{setting: "field"}), distance_m(graph, vehicle_weight=26)]
    assert distances == pytest.approx([expected_m] * 2)


def test_any_osmnx_graph_is_taken_with_its_junctions_as_they_are():
    graph = nx.MultiDiGraph(crs="EPSG:32633")
    places = {"depot": (0, 0), "under": (200, 0), "over": (200, 0), "east": (500, 0), "north": (200, 300)}
    graph.add_nodes_from((name, {"x": 500_000 + x, "y": 5_000_000 + y}) for name, (x, y) in places.items())
    for u, v in (("depot", "under"), ("over", "east"), ("depot", "north"), ("north", "over")):
        graph.add_edges_from([(u, v), (v, u)], highway="residential")
    assert distance_m(graph) == pytest.approx(2 * (360.56 + 300 + 300), abs=0.1)
    graph.add_edges_from([("under", "over"), ("over", "under")], highway="residential")
    graph.nodes["over"]["x"] += 1
    assert distance_m(graph) == pytest.approx(1000)
    graph.nodes["under"]["barrier"] = "bollard"
    assert distance_m(graph) == pytest.approx(2 * (360.56 + 300 + 299), abs=0.1)


@given(st.lists(st.tuples(st.integers(0, 7 * 24), st.integers(1, 40)), min_size=1, max_size=4), st.booleans())
def test_hours_are_read_back_as_they_were_written(periods, is_daily):
    hours = 0
    for start, length in periods:
        for day in range(-8, 7) if is_daily else [0]:
            hours |= ((1 << 60 * length) - 1) << 60 * (start + 24 * day + 24 * 8) >> 60 * 24 * 8
    assert read_hours(hours_text(hours & ALWAYS)) == hours & ALWAYS


@pytest.mark.parametrize(
    ("text", "plain"),
    [
        ("Fr 22:00-02:00", "no @ (Fr 22:00-24:00; Sa 00:00-02:00)"),
        ("Mo-Fr 7:00-9:00; We off; PH off", "no @ (Mo-Tu 07:00-09:00; Th-Fr 07:00-09:00)"),
        ("Mo,Tu 8-9, Th 10-11", "no @ (Mo-Tu 08:00-09:00; Th 10:00-11:00)"),
        (
            "no @ (19:00-6:00 AND weight > 7500 kg); delivery @ Su",
            "no @ (19:00-06:00 AND weight>7.5)|destination @ (Su 00:00-24:00)",
        ),
    ],
)
def test_restrictions_are_read_as_signs_give_them(text, plain):
    assert "|".join(map(str, read_restrictions(text))) == plain


@pytest.mark.parametrize(
    "text", ["sunset-sunrise", "Nov 01-Mar 31", "25:61-26:00", "no @ wet", "yes @ 08:00-09:00", "7"]
)
def test_unclear_restriction_is_not_guessed_at(text):
    assert read_restrictions(text) is None
