"""How lines become streets, and how a truck may drive them. These cases need QGIS."""

import pytest
from awkward import reprojected
from grids import RING
from qgis_towns import layer, plan, points, roads


@pytest.mark.parametrize(
    ("kind", "lines"),
    [
        ("MultiLineString", ["MULTILINESTRING((0 0, 100 0), (100 0, 100 100, 0 100, 0 0))", "MULTILINESTRING EMPTY"]),
        ("LineStringZM", ["LINESTRING ZM (0 0 5 1, 100 0 9 2, 100 100 70 3, 0 100 2 4, 0 0 5 5)"]),
        ("LineString", [*RING, *RING, RING[0][::-1], [(100, 0), (100, 0)], None]),
        (
            "CompoundCurve",
            ["COMPOUNDCURVE((0 0, 100 0, 100 100), CIRCULARSTRING(100 100, 50 100.01, 0 100), (0 100, 0 0))"],
        ),
    ],
)
def test_awkward_lines_give_the_same_ring_as_clean_ones(kind, lines):
    assert plan(layer(kind, lines), points((50, 4))).distance_m == pytest.approx(400, abs=0.1)


@pytest.mark.parametrize("roads_crs", ["EPSG:4326", "EPSG:3857", "PROJ:+proj=utm +zone=33 +datum=WGS84 +units=ft"])
def test_distances_are_metres_in_any_crs(roads_crs):
    streets = reprojected(roads(*RING), roads_crs)
    outcome = plan(streets, reprojected(points((50, 4), (50, 190), (50, 210)), "EPSG:4326"))
    assert outcome.distance_m == pytest.approx(400, rel=0.005)
    assert outcome.reasons == {"3": "too_far"}
    assert outcome.results["ROUTES"].crs() == streets.crs()
    assert outcome.results["ROUTES"].extent().intersects(streets.extent())
