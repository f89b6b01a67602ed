"""Bad input gets a plain error, and nothing is lost."""

import pytest
from qgis.core import QgsProcessingException, QgsVectorFileWriter
from towns import EAST, NORTH, layer, plan, points, roads

MAIN = [(0, 0), (100, 0)]


def saved(source, path):
    QgsVectorFileWriter.writeAsVectorFormat(source, str(path), "UTF-8", source.crs(), "GPKG")
    return str(path)


@pytest.mark.parametrize(
    ("parameters", "message"),
    [
        (lambda: {"STOPS": points()}, 'Layer "bins" has no features'),
        (lambda: {"ROADS": roads()}, 'Layer "streets" has no features'),
        (lambda: {"DEPOTS": points(title="yard")}, 'Layer "yard" has no features'),
        (lambda: {"DEPOTS": points(None, title="yard")}, '"depot 1" in layer "yard" has no usable geometry'),
        (lambda: {"DISPOSAL": points((0, 5000), name=["Tip"])}, '"Tip" in layer "bins" has no street within 1,000 m'),
        (lambda: {"STOPS": points((50, 4), crs="")}, 'Layer "bins" has no coordinate reference system'),
        (lambda: {"ROADS": roads(MAIN, crs="")}, 'Layer "streets" has no coordinate reference system'),
        (lambda: {"ROADS": roads(MAIN, crs="EPSG:4326")}, 'layer "streets" are impossible in its CRS'),
        (lambda: {"STOPS": points((50, 4), crs="EPSG:32610")}, 'Layer "bins" lies more than 100 km'),
        (lambda: {"STOPS": points((NORTH - EAST, EAST - NORTH))}, "X and Y swapped"),
        (lambda: {"ROADS": layer("Point", [(0, 0)], "dots")}, 'Layer "dots" has no lines'),
        (lambda: {"CAPACITY": 0}, r"\(CAPACITY\) is 0. Set it to more than 0"),
        (lambda: {"DEFAULT_SPEED": 0}, "DEFAULT_SPEED"),
        (lambda: {"SHIFT_HOURS": -1}, "SHIFT_HOURS"),
        (lambda: {"SHIFT_START": "dawn"}, '"dawn", which is not a time of day'),
        (lambda: {"AMOUNT_FIELD": "kg"}, 'Layer "bins" has no field "kg"'),
        (lambda: {"STOPS": points((5, 4), kg=[-3]), "AMOUNT_FIELD": "kg"}, 'stop 1 has "-3"'),
        (lambda: {"STOPS": points((5, 4), kg=["n/a"]), "AMOUNT_FIELD": "kg"}, 'stop 1 has "n/a"'),
        (lambda: {"STOPS": points((5, 4), kg=["1,200"]), "AMOUNT_FIELD": "kg"}, "ambiguous"),
    ],
)
def test_error_names_what_is_wrong_without_a_traceback(parameters, message):
    with pytest.raises(QgsProcessingException, match=message) as caught:
        plan(roads(MAIN), points((50, 4)), **parameters())
    assert "Traceback" not in str(caught.value)


def test_amounts_typed_as_text_are_read_and_empty_ones_counted():
    stops = points(*[(10 * n, 4) for n in range(1, 5)], Weight_KG=["12,5", "1 200", " 7 ", ""])
    outcome = plan(roads(MAIN), stops, AMOUNT_FIELD="weight kg")
    assert list(outcome.collected.sort_values("stop_id").amount) == [12.5, 1200, 7, 20]
    assert "empty for 1 stop" in outcome.warnings


def test_repeated_ids_are_named_and_all_served():
    outcome = plan(roads(MAIN), points((10, 4), (20, 4), (30, 4), id=["A-1", "A-1", "007"]), ID_FIELD="id")
    assert sorted(outcome.collected.stop_id) == ["007", "A-1", "A-1"]
    assert "repeats these IDs: A-1" in outcome.warnings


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
