"""checknetwork on a town with one problem of each kind. These cases need QGIS."""

import osmnx
import pytest
from grids import grid
from qgis.core import QgsProject
from qgis_towns import points, roads, run

FAULTS = {
    "short": [(50, 203), (50, 500)],
    "over": [(150, 180), (150, 500)],
    "spur": [(200, 100), (500, 100)],
    "apart": [(-500, 0), (-300, 0)],
    "close": [(0, 50), (97, 50)],
}
STOPS = [(53, 400), (53, 450), (53, 250), (153, 450), (450, 103), (-400, 3), (50, 4)]


def town():
    names = [""] * len(grid(2)) + list(FAULTS)
    ways = ["maybe", *[""] * (len(grid(2)) + 1), "yes", "", ""]
    return roads(*grid(2), *FAULTS.values(), name=names, way=ways, repair=names)


def check(**parameters):
    usual = {"ROADS": town(), "STOPS": points(*STOPS), "DIRECTION_FIELD": "way", "GRAPHML": None}
    return run("checknetwork", **usual | parameters)


def test_graphml_is_read_by_osmnx_and_by_the_importer(tmp_path):
    path = tmp_path / "town.graphml"
    outcome = check(GRAPHML=str(path))
    length_m = sum(line.length for line in outcome.repaired.geometry)
    graph = osmnx.load_graphml(path)
    assert sum(length for *_, length in graph.edges(data="length")) == pytest.approx(2 * length_m - 300)
    imported = run("importosm", INPUT=str(path))
    assert (len(imported.roads), list(imported.roads.oneway).count("yes")) == ((len(graph.edges) + 1) / 2, 1)
    assert imported.results["ROADS"].extent().xMinimum() == pytest.approx(14.9936, abs=1e-4)


def test_problems_load_with_a_legend_that_counts_them():
    import processing

    project = QgsProject.instance()
    processing.runAndLoadResults("wasterouter:checknetwork", {"ROADS": town(), "OUTPUT": "TEMPORARY_OUTPUT"})
    legend = [rule.label() for rule in project.mapLayersByName("Network problems")[0].renderer().rootRule().children()]
    project.clear()
    assert legend == ["Island (3)", "Near miss (2)", "Crossing without a junction (1)"]
