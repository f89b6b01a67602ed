"""Tables as people save them: stop lists through importstops, and fleets, which share its reader."""

import csv
import io

import pytest
from qgis.core import QgsProcessingException, QgsVectorLayer
from qgis_towns import plan, points, roads, run
from saving import save
from towns import EAST, NORTH

from waste_router.engine.tables.inputs import size_limits
from waste_router.processing_algorithms.layers.layer_metadata import record_of


def imported(path, **parameters):
    outcome = run("importstops", INPUT=str(path), **parameters)
    outcome.places = [(point.x + EAST, point.y + NORTH) for point in outcome.output.geometry]
    return outcome


def typed(tmp_path, text, **parameters):
    (tmp_path / "bins.csv").write_text(text, encoding="utf-8")
    return imported(tmp_path / "bins.csv", **parameters)


def test_filter_on_a_csv_layer_is_respected(tmp_path):
    fleet = QgsVectorLayer(str(save([["name", "capacity"], ["a", 90], ["b", 20]], tmp_path, "utf-8")))
    fleet.setSubsetString("name = 'b'")
    assert list(plan(roads([(0, 0), (100, 0)]), points((20, 4), (40, 4)), FLEET=fleet).routes.trips) == [2]


def test_imported_geopackage_has_its_settings(tmp_path):
    typed(tmp_path, "lon,lat\n15,45", FAR_KM=7, OUTPUT=str(tmp_path / "bins.gpkg"))
    record, output = record_of(QgsVectorLayer(str(tmp_path / "bins.gpkg")))
    assert (record.algorithm, output, record.settings["FAR_KM"]) == ("importstops", "output", 7)


def test_output_may_not_replace_the_table(tmp_path):
    with pytest.raises(QgsProcessingException, match="would overwrite the input"):
        typed(tmp_path, "lon,lat\n15,45", REJECTED=str(tmp_path / "bins.csv"))


@pytest.mark.parametrize(
    ("limit", "message"), [("MOST_STOPS", '"bins".* 1 stops'), ("MOST_FEATURES", '"streets".* 1 rows')]
)
def test_layer_beyond_the_limit_is_refused(monkeypatch, limit, message):
    monkeypatch.setattr(size_limits, limit, 1)
    with pytest.raises(QgsProcessingException, match=message):
        plan(roads([(0, 0), (50, 0)], [(50, 0), (99, 0)]), points((20, 4), (40, 4)))


def test_taipei_gives_the_same_points_as_published_and_saved_again(data, tmp_path):
    published = next((data / "taipei").glob("*.csv"))
    header, *cells = csv.reader(io.StringIO(published.read_text(encoding="utf-8-sig")))
    cells = [header, *([*row[:-2], float(row[-2]), float(row[-1])] for row in cells)]
    first, *others = (
        run("importstops", INPUT=str(path)).results
        for path in (published, *(save(cells, tmp_path, form) for form in ("big5", "semicolons", "xlsx")))
    )

    def stops(results):
        return [(stop["row"], stop["路線"], stop.geometry().asWkt()) for stop in results["OUTPUT"].getFeatures()]

    assert (first["STOP_COUNT"], first["REJECTED_COUNT"]) == (4019, 16)
    assert all(stops(other) == stops(first) for other in others)
