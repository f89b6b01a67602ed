"""Bad input gets a plain error, and nothing is lost. These cases need QGIS."""

import pytest
from qgis.core import QgsProcessingException, QgsVectorFileWriter
from qgis_towns import plan, points, roads

MAIN = [(0, 0), (100, 0)]


def saved(source, path):
    QgsVectorFileWriter.writeAsVectorFormat(source, str(path), "UTF-8", source.crs(), "GPKG")
    return str(path)


def test_output_may_not_overwrite_an_input(tmp_path):
    stops = saved(points((50, 4)), tmp_path / "bins.gpkg")
    with pytest.raises(QgsProcessingException, match="would overwrite the input"):
        plan(roads(MAIN), stops, VISITS=stops)
    assert len(plan(roads(MAIN), stops).collected) == 1


def test_outputs_may_share_a_geopackage_only_as_tables_of_their_own(tmp_path):
    path = tmp_path / "plan.gpkg"
    with pytest.raises(QgsProcessingException, match='"Legs" would overwrite "Routes"'):
        plan(roads(MAIN), points((50, 4)), ROUTES=str(path), LEGS=str(path))
    sinks = {name: f"ogr:dbname='{path}' table=\"{name}\" (geom)" for name in ("ROUTES", "VISITS")}
    outcome = plan(roads(MAIN), points((50, 4)), **sinks)
    assert (len(outcome.routes), len(outcome.visits)) == (1, 4)


def test_failure_at_a_later_output_removes_the_earlier_ones(tmp_path):
    (tmp_path / "visits.gpkg").mkdir()
    with pytest.raises(QgsProcessingException, match=r"visits\.gpkg"):
        plan(roads(MAIN), points((50, 4)), ROUTES=str(tmp_path / "routes.shp"), VISITS=str(tmp_path / "visits.gpkg"))
    assert [path.name for path in tmp_path.iterdir()] == ["visits.gpkg"]
