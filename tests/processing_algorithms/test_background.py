"""Plans as QGIS's background tasks, and failures while writing."""

import resource
import signal
from contextlib import closing
from sqlite3 import connect

import pytest
from awkward import reprojected
from grids import grid
from osm_village import VILLAGE
from qgis.core import QgsCoordinateReferenceSystem, QgsProcessingException, QgsVectorFileWriter
from qgis_towns import plan, points, roads, run
from workers import CONTEXTS, at_once, end_workers, late_notices


@pytest.fixture
def town(tmp_path):
    layers = {"ROADS": roads(*grid(2)), "STOPS": points((50, 4), (150, 4)), "DEPOTS": points((0, 0))}
    for key, layer in layers.items():
        source = reprojected(layer, "EPSG:4326")
        QgsVectorFileWriter.writeAsVectorFormat(source, str(tmp_path / f"{key}.gpkg"), "UTF-8", source.crs(), "GPKG")
    return {key: str(tmp_path / f"{key}.gpkg") for key in layers} | {"ITERATIONS": 50, "OBJECTIVE": 1}


@pytest.mark.thorough
def test_twenty_plans_in_a_row_and_two_at_once(town, tmp_path):
    (tmp_path / "village.osm").write_text(VILLAGE, encoding="utf-8")
    importing = {"INPUT": str(tmp_path / "village.osm"), "ROADS": "TEMPORARY_OUTPUT"}
    town |= {"ROUTES": "TEMPORARY_OUTPUT"}
    assert [result["BAN_COUNT"] for result in at_once("importosm", importing, importing)] == [1, 1]
    results = [result for runs in [[town]] * 20 + [[town, town]] for result in at_once("planroutes", *runs)]
    assert [result["TOTAL_DISTANCE_M"] for result in results] == pytest.approx([600] * 22, rel=1e-3)


def test_no_run_leaves_a_notice_that_would_make_the_next_runs_objects_count_as_deleted(town, tmp_path):
    files = {key: str(tmp_path / f"{key}.gpkg") for key in ("ROUTES", "LEGS", "VISITS")}
    with late_notices() as notices:
        assert all(at_once("planroutes", town | files, town | {"ROUTES": "TEMPORARY_OUTPUT"}))
        assert all(at_once("playroutes", files | {"OUTPUT": str(tmp_path / "playback.gpkg")}))
        assert all(at_once("compareplans", {"PLANS": [files["ROUTES"]] * 2, "OUTPUT": str(tmp_path / "both.gpkg")}))
    assert notices.count == 0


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


@pytest.mark.parametrize("code", ["EPSG:25833", "EPSG:5514"])
def test_layers_and_the_cache_keep_their_crs_when_the_worker_has_ended(town, tmp_path, code):
    source = reprojected(roads(*grid(2)), code)
    QgsVectorFileWriter.writeAsVectorFormat(
        source, str(tmp_path / "roads.shp"), "UTF-8", source.crs(), "ESRI Shapefile"
    )
    QgsCoordinateReferenceSystem.invalidateCache()
    outputs = dict.fromkeys(("ROUTES", "VISITS"), "TEMPORARY_OUTPUT")
    (results,) = at_once("planroutes", town | outputs | {"ROADS": str(tmp_path / "roads.shp")})
    end_workers()
    layers = {key: CONTEXTS[-1].getMapLayer(results[key]) for key in outputs}
    assert {layer.crs().authid() for layer in layers.values()} == {code}
    assert all(QgsCoordinateReferenceSystem(code_text).toWkt() for code_text in (code, "EPSG:4326", "EPSG:32633"))
    assert run("exportgpx", **layers).results["WAYPOINT_COUNT"] >= 2


def test_layer_that_another_tool_made_in_a_worker_that_has_ended_can_be_planned(town, tmp_path):
    source = reprojected(roads(*grid(2)), "EPSG:3045")
    QgsVectorFileWriter.writeAsVectorFormat(source, str(tmp_path / "own.gpkg"), "UTF-8", source.crs(), "GPKG")
    QgsCoordinateReferenceSystem.invalidateCache()
    (made,) = at_once("native:fixgeometries", {"INPUT": str(tmp_path / "own.gpkg"), "OUTPUT": "TEMPORARY_OUTPUT"})
    end_workers()
    outcome = plan(None, None, **town | {"ROADS": CONTEXTS[-1].getMapLayer(made["OUTPUT"])})
    assert outcome.distance_m == pytest.approx(600, rel=1e-3)
    assert outcome.results["ROUTES"].crs().toWkt()
