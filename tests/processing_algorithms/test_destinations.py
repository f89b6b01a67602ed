"""A run never costs the user a layer, and leaves the old plan or the new one."""

import csv
import os
import signal
import sqlite3
import subprocess
import sys
from contextlib import closing
from pathlib import Path

import pytest
from grids import grid
from osgeo import ogr
from qgis.core import (
    QgsProcessingException,
    QgsProcessingFeatureSourceDefinition,
    QgsProject,
    QgsRectangle,
    QgsVectorFileWriter,
    QgsVectorLayer,
)
from qgis_towns import Log, plan, points, roads, run
from towns import EAST, NORTH

from waste_router import engine

TWO, THREE = [(50, 4), (150, 4)], [(50, 4), (150, 4), (150, 196)]


def add(layer, path, name):
    options = QgsVectorFileWriter.SaveVectorOptions()
    options.layerName, options.driverName = name, QgsVectorFileWriter.driverForExtension(path.suffix)
    if path.exists():
        options.actionOnExistingFile = QgsVectorFileWriter.ActionOnExistingFile.CreateOrOverwriteLayer
    context = QgsProject.instance().transformContext()
    assert not QgsVectorFileWriter.writeAsVectorFormatV3(layer, str(path), context, options)[0]
    return f"{path}|layername={name}"


def table(path, name):
    return f"ogr:dbname='{path}' table=\"{name}\" (geom)"


def counts(path):
    return {
        package_layer.GetName(): package_layer.GetFeatureCount()
        for package_layer in ogr.Open(str(path))
        if package_layer.GetName() != "layer_styles"
    }


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir() if path.is_file()}


def small(stops=TWO, **parameters):
    return plan(roads(*grid(2)), points(*stops), ITERATIONS=20, **parameters)


def refused_before_the_search(message, **parameters):
    log = Log()
    with pytest.raises(QgsProcessingException, match=message):
        small(log=log, **parameters)
    assert not any(note.startswith("Searching") for note in log.notes)


@pytest.fixture
def town(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    layers = {"STOPS": points(*TWO), "ROADS": roads(*grid(2)), "DEPOTS": points((0, 0))}
    return {key: add(layer, tmp_path / "town.gpkg", key.lower()) for key, layer in layers.items()}


@pytest.mark.parametrize(
    "sink",
    [
        "town",
        "{}/town",
        "link",
        "hard.gpkg",
        "ogr:{}/town.gpkg",
        table("town.gpkg", "STOPS"),
        "town.gpkg|layername=roads",
    ],
)
def test_input_is_safe_however_its_file_is_named(town, tmp_path, sink):
    (tmp_path / "link.gpkg").symlink_to("town.gpkg")
    os.link("town.gpkg", "hard.gpkg")
    refused_before_the_search("would overwrite the input layer", **town, ROUTES=sink.format(tmp_path))
    assert counts("town.gpkg") == {"stops": 2, "roads": 12, "depots": 1}


def test_input_without_a_layer_name_is_safe_from_its_real_table(town, tmp_path):
    add(points(*TWO), tmp_path / "bins.gpkg", "litter")
    for stops in ("bins.gpkg", QgsProcessingFeatureSourceDefinition("bins.gpkg", featureLimit=1)):
        refused_before_the_search("would overwrite the input", STOPS=stops, VISITS=table("bins.gpkg", "litter"))
    small(STOPS="bins.gpkg", VISITS=table("bins.gpkg", "bins"))
    assert counts("bins.gpkg") == {"litter": 2, "bins": 5}


@pytest.mark.parametrize("sinks", [{"COSTS": "bins.dbf"}, {"REPORT": "bins.prj"}, {"REPORT": "town.gpkg"}])
def test_no_output_replaces_a_part_of_a_shapefile_or_a_file_of_layers(town, tmp_path, sinks):
    add(points(*TWO, name=["a", "b"]), tmp_path / "bins.shp", "bins")
    before = contents(tmp_path)
    refused_before_the_search("would overwrite the input|holds layers", STOPS="bins.shp", **sinks)
    assert contents(tmp_path) == before


@pytest.mark.parametrize(
    "sinks",
    [
        {"ROUTES": "out", "VISITS": "out"},
        {"ROUTES": "out.v2", "VISITS": "out.v2.gpkg"},
        {"ROUTES": "out.shp", "COSTS": "out.dbf"},
        {"ROUTES": table("out.gpkg", "plan"), "VISITS": table("out.gpkg", "PLAN")},
    ],
)
def test_two_outputs_may_not_come_to_one_place(town, sinks):
    refused_before_the_search('would overwrite "Routes"', **sinks)


def test_other_layers_of_a_geopackage_stay_and_only_an_earlier_result_is_replaced(town, tmp_path):
    small(ROUTES="town", VISITS=table(tmp_path / "more.gpkg", "visits"))
    add(points((1, 1)), tmp_path / "more.gpkg", "schools")
    outcome = small(THREE, ROUTES="town", VISITS=table(tmp_path / "more.gpkg", "visits"))
    assert counts("town.gpkg") == {"stops": 2, "roads": 12, "depots": 1, "town": 1}
    assert list(counts("more.gpkg").items()) == [("visits", 6), ("schools", 1)]
    assert list(outcome.routes.stops) == [3]
    visits = QgsVectorLayer(outcome.results["VISITS"])
    assert visits.renderer().type() == "RuleRenderer"
    corner = QgsRectangle(EAST + 140, NORTH + 190, EAST + 160, NORTH + 200)
    assert [visit["kind"] for visit in visits.getFeatures(corner)] == ["collect"]
    refused_before_the_search('"schools" .* is no earlier result', VISITS=table("more.gpkg", "Schools"))


def test_layers_that_are_open_in_a_geopackage_go_on_working(town, tmp_path):
    stops = QgsVectorLayer(town["STOPS"])
    assert stops.startEditing()
    assert stops.deleteFeature(1)
    for places in (TWO, THREE):
        assert len(small(places, VISITS=table(tmp_path / "town.gpkg", "visits")).collected) == len(places)
    assert stops.commitChanges()
    del stops
    assert counts("town.gpkg") == {"stops": 1, "roads": 12, "depots": 1, "visits": 6}


def test_each_layer_of_a_geopackage_keeps_a_crs_that_has_no_code(tmp_path):
    ours, theirs = (f"PROJ:+proj=tmerc +lon_0={east} +x_0=500000 +ellps=GRS80 +units=m" for east in (14.1, 16.2))
    add(points((1, 1), crs=theirs), tmp_path / "all.gpkg", "schools")
    layers = {"ROADS": roads(*grid(2), crs=ours), "STOPS": points(*TWO, crs=ours), "DEPOTS": points((0, 0), crs=ours)}
    small(**layers, VISITS=table(tmp_path / "all.gpkg", "visits"))
    found = [QgsVectorLayer(f"{tmp_path}/all.gpkg|layername={name}").crs() for name in ("visits", "schools")]
    assert [crs.toProj().split("+lon_0=")[1][:4] for crs in found] == ["14.1", "16.2"]
    with closing(sqlite3.connect(tmp_path / "all.gpkg")) as database:
        (number,) = database.execute("select srs_id from gpkg_contents where table_name = 'visits'").fetchone()
        assert {int.from_bytes(blob[4:8], "little") for (blob,) in database.execute("select geom from visits")} == {
            number
        }


def test_python_keeps_other_layers_and_leaves_nothing_of_an_earlier_plan(town):
    layers = {key.lower(): source for key, source in town.items()}
    engine.write_geopackage(engine.plan_shifts(**layers, radius=500, iterations=20), "plan.gpkg")
    add(points((1, 1)), Path("plan.gpkg"), "schools")
    assert "output" in counts("plan.gpkg")
    result = engine.plan_routes(**layers, iterations=20)
    engine.write_geopackage(result, "plan.gpkg")
    assert counts("plan.gpkg") == {name: len(rows) for name, rows in result.tables.items()} | {"schools": 1}
    add(points((1, 1)), Path("theirs.gpkg"), "Routes")
    with pytest.raises(engine.InputError, match=r'"Routes" .* is no earlier result'):
        engine.write_geopackage(result, "theirs.gpkg")
    assert counts("theirs.gpkg") == {"Routes": 1}


@pytest.mark.parametrize(
    ("sinks", "message"),
    [
        ({"VISITS": "/proc/visits.gpkg"}, "cannot be written"),
        ({"REPORT": "/proc/report.html"}, "cannot be written"),
        ({"VISITS": "nowhere/visits"}, "There is no folder"),
        ({"VISITS": "folder"}, "is a folder"),
        ({"VISITS": "kept.csv"}, "is read-only"),
        ({"VISITS": "cloud:visits"}, "neither a file nor a database"),
        ({"VISITS": "x" * 300}, "too long"),
    ],
)
def test_destination_that_cannot_be_written_is_found_before_the_search(town, tmp_path, sinks, message):
    (tmp_path / "folder.gpkg").mkdir()
    (tmp_path / "kept.csv").touch(0o444)
    refused_before_the_search(message, **sinks)


@pytest.mark.parametrize("suffix", ["gpkg", "shp", "geojson", "one file"])
def test_run_that_fails_at_a_later_output_leaves_the_whole_earlier_plan(tmp_path, suffix):
    sinks = {
        name: table(tmp_path / "plan.gpkg", name) if suffix == "one file" else f"{tmp_path}/{name}.{suffix}"
        for name in ("ROUTES", "LEGS")
    }
    small(**sinks)
    before, log = contents(tmp_path), Log()
    log.progressChanged.connect(lambda percent: percent > 50 and (tmp_path / "visits.geojson").mkdir(exist_ok=True))
    with pytest.raises(QgsProcessingException, match=r"visits\.geojson"):
        small(THREE, log=log, **sinks, VISITS=f"{tmp_path}/visits.geojson")
    assert contents(tmp_path) == before
    assert [path.name for path in tmp_path.iterdir() if path.is_dir()] == ["visits.geojson"]


KILLED = """
import os, signal, sys
from qgis.core import QgsApplication
application = QgsApplication([], False)
application.initQgis()
sys.path += [QgsApplication.pkgDataPath() + "/python/plugins", sys.argv[1]]
import waste_router
plugin = waste_router.classFactory(None)
plugin.initProcessing()
from grids import grid
from qgis_towns import plan
from qgis_towns import points
from qgis_towns import roads

def sinks(folder):
    return {name: f"ogr:dbname='{folder}/plan.gpkg' table=\\"{name}\\" (geom)" for name in ("ROUTES", "LEGS", "VISITS")}

def calls_while_writing(stops, last):
    calls, is_writing = 0, False
    def count(frame, event, _):
        nonlocal calls, is_writing
        if event == "call" and "waste_router" in frame.f_globals.get("__name__", ""):
            is_writing |= frame.f_code.co_name == "write_result"
            calls += is_writing
            if calls == last:
                os.kill(os.getpid(), signal.SIGKILL)
    sys.setprofile(count)
    plan(roads(*grid(2)), points(*stops), ITERATIONS=20, **sinks(sys.argv[2]))
    sys.setprofile(None)
    return calls

old, new = [(50, 4)], [(50, 4), (150, 196)]
calls_while_writing(new, -1)
whole = calls_while_writing(old, -1)
calls_while_writing(new, int(whole * float(sys.argv[3])))
"""


@pytest.mark.parametrize("share", [0.15, 0.8])
@pytest.mark.thorough(after=1)
def test_run_that_is_killed_while_it_writes_leaves_one_whole_plan(tmp_path, share):
    done = subprocess.run([sys.executable, "-c", KILLED, Path(__file__).parents[1], tmp_path, str(share)], check=False)
    assert done.returncode == -signal.SIGKILL
    package = ogr.Open(str(tmp_path / "plan.gpkg"))
    runs = {package.GetLayerByName(name).GetMetadataItem("WASTE_ROUTER_RUN") for name in ("ROUTES", "LEGS", "VISITS")}
    assert len(runs - {None}) == len(runs) == 1
    assert [route["stops"] + 3 for route in package.GetLayerByName("ROUTES")] == [
        counts(tmp_path / "plan.gpkg")["VISITS"]
    ]


def test_text_in_a_csv_output_stays_text_in_a_spreadsheet_and_comes_back_as_it_was(tmp_path):
    names = ["=1+1", "+A1", "-2+3", "@SUM(A1)", "'=1", "-5", "A-1"]
    stops = points(*[(10 + 10 * n, 4) for n in range(len(names))], name=names)
    small(STOPS=stops, ID_FIELD="name", VISITS=str(tmp_path / "visits.csv"))
    with (tmp_path / "visits.csv").open(encoding="utf-8") as file:
        written = {row["stop_id"] for row in csv.DictReader(file) if row["kind"] == "collect"}
    assert written == {"'=1+1", "'+A1", "'-2+3", "'@SUM(A1)", "''=1", "-5", "A-1"}
    (tmp_path / "bins.csv").write_text("=id,lon,lat\n=1+1,15,45", encoding="utf-8")
    run("importstops", INPUT=str(tmp_path / "bins.csv"), OUTPUT=str(tmp_path / "again.csv"))
    assert (tmp_path / "again.csv").read_text().count("'=") == 2
    assert run("importstops", INPUT=str(tmp_path / "again.csv")).output["=id"].tolist() == ["=1+1"]
