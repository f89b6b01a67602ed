"""Plans as QGIS's background tasks, whose pooled threads pyproj 3.7 does not survive; and failures while writing."""

import resource
import signal
from contextlib import closing
from sqlite3 import connect

import pytest
from awkward import reprojected
from osm_village import VILLAGE
from qgis.core import (
    QgsApplication,
    QgsProcessingAlgRunnerTask,
    QgsProcessingContext,
    QgsProcessingException,
    QgsProcessingFeedback,
    QgsVectorFileWriter,
)
from qgis.PyQt.QtCore import QEventLoop
from towns import grid, plan, points, roads


@pytest.fixture
def town(tmp_path):
    layers = {"ROADS": roads(*grid(2)), "STOPS": points((50, 4), (150, 4)), "DEPOTS": points((0, 0))}
    for key, layer in layers.items():
        source = reprojected(layer, "EPSG:4326")
        QgsVectorFileWriter.writeAsVectorFormat(source, str(tmp_path / f"{key}.gpkg"), "UTF-8", source.crs(), "GPKG")
    return {key: str(tmp_path / f"{key}.gpkg") for key in layers} | {"ITERATIONS": 50, "OBJECTIVE": 1}


def at_once(algorithm, *runs):
    """Return the results of some runs, each as a task."""
    loop, results, kept = QEventLoop(), [], []

    def collect(has_succeeded, result):
        results.append(has_succeeded and result)
        if len(results) == len(runs):
            loop.quit()

    for parameters in runs:
        kept.append((QgsProcessingContext(), QgsProcessingFeedback()))
        definition = QgsApplication.processingRegistry().algorithmById(f"wasterouter:{algorithm}")
        task = QgsProcessingAlgRunnerTask(definition, parameters, *kept[-1])
        task.executed.connect(collect)
        QgsApplication.taskManager().addTask(task)
    loop.exec()
    return results


def test_twenty_plans_in_a_row_and_two_at_once(town, tmp_path):
    (tmp_path / "village.osm").write_text(VILLAGE, encoding="utf-8")
    importing = {"INPUT": str(tmp_path / "village.osm"), "ROADS": "TEMPORARY_OUTPUT"}
    town |= {"ROUTES": "TEMPORARY_OUTPUT"}
    assert [result["BAN_COUNT"] for result in at_once("importosm", importing, importing)] == [1, 1]
    results = [result for runs in [[town]] * 20 + [[town, town]] for result in at_once("planroutes", *runs)]
    assert [result["TOTAL_DISTANCE_M"] for result in results] == pytest.approx([600] * 22, rel=1e-3)


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


def test_full_disk_leaves_the_inputs_and_no_half_result(town, tmp_path):
    plan(None, None, REPORT=None, **town)
    before, usual = contents(tmp_path), resource.getrlimit(resource.RLIMIT_FSIZE)
    handler = signal.signal(signal.SIGXFSZ, signal.SIG_IGN)
    resource.setrlimit(resource.RLIMIT_FSIZE, (40_000, usual[1]))
    try:
        with pytest.raises(QgsProcessingException, match=r"routes\.gpkg"):
            plan(None, None, REPORT=None, ROUTES=str(tmp_path / "routes.gpkg"), **town)
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, usual)
        signal.signal(signal.SIGXFSZ, handler)
    assert contents(tmp_path) == before


def test_locked_geopackage_is_reported_and_keeps_the_input_in_it(town, tmp_path):
    path = tmp_path / "shared.gpkg"
    path.write_bytes((tmp_path / "STOPS.gpkg").read_bytes())
    before = contents(tmp_path)
    with closing(connect(path, isolation_level=None)) as other:
        other.execute("begin immediate")
        with pytest.raises(QgsProcessingException, match=r"shared\.gpkg, which is locked"):
            plan(
                None,
                None,
                ROUTES=f"ogr:dbname='{path}' table=\"routes\" (geom)",
                **town | {"STOPS": f"{path}|layername=STOPS"},
            )
    assert contents(tmp_path) == before
