"""Whole streets as demand. Lengths and times are worked out by hand, or by networkx. These cases need QGIS."""

import pytest
import shapely
from grids import grid
from qgis.core import QgsProcessingFeatureSourceDefinition, QgsProject
from qgis_towns import layer, points, roads, run

from waste_router.benchmarks.postman import times_covered

SQUARE = [[(0, 0), (100, 0)], [(100, 0), (100, 100)], [(100, 100), (0, 100)], [(0, 100), (0, 0)]]


def serve(streets, depot=(0, 0), **parameters):
    usual = {"ROADS": streets, "DEPOTS": points(depot), "ITERATIONS": 1500, "OBJECTIVE": 1, "U_TURN_SECONDS": 0}
    return run("planstreets", **usual | {"COMPACTNESS": 0, "BALANCE": 0, "TIP_MINUTES": 0} | parameters)


def worked(outcome):
    return list(outcome.legs.query("activity == 'collecting'").geometry)


def test_streets_are_chosen_by_values_areas_other_lines_or_a_selection():
    lines = grid(2)
    streets = roads(*lines, rank=["Main" if start[0] == end[0] == 0 else "side" for start, end in lines])

    def chosen(**parameters):
        outcome = serve(streets, **parameters)
        counts = times_covered([shapely.LineString(line) for line in lines], worked(outcome), directed=False)
        assert outcome.results["SERVED_LENGTH_M"] == pytest.approx(100 * sum(counts))
        return [line for line, count in zip(lines, counts, strict=True) if count]

    west = [[(0, 0), (0, 100)], [(0, 100), (0, 200)]]
    assert chosen(SERVE_FIELD="rank", SERVE_CODES="main") == west
    block = layer("Polygon", ["Polygon ((1 1, 130 1, 130 101, 1 101, 1 1))"])
    assert sorted(map(sorted, chosen(AREAS=block))) == sorted(map(sorted, SQUARE))
    assert chosen(STREETS=roads([(6, 205), (-5, 90), (4, -3)])) == west
    assert chosen(STREETS=roads([(6, 205), (4, -3)]), AREAS=block) == west[:1]
    QgsProject.instance().addMapLayer(streets)
    streets.selectByIds([1, 12])
    import processing

    job = {"ROADS": streets, "DEPOTS": points((0, 0)), "ITERATIONS": 50, "VISITS": "TEMPORARY_OUTPUT"}
    selection = QgsProcessingFeatureSourceDefinition(streets.id(), True)
    visits = processing.run("wasterouter:planstreets", job | {"STREETS": selection})["VISITS"]
    assert {visit["stop_id"] for visit in visits.getFeatures() if visit["kind"] == "collect"} == {"1", "12"}
    QgsProject.instance().clear()
