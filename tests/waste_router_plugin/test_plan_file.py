"""A saved plan is one file, which needs nothing beside it."""

import shutil
import sqlite3
from contextlib import closing
from dataclasses import replace

import pytest
from grids import grid
from panels import lines_of, move, routes_of
from qgis.core import (
    QgsProcessingException,
    QgsProcessingFeatureSourceDefinition,
    QgsProject,
    QgsVectorFileWriter,
    QgsVectorLayer,
)
from qgis.PyQt.QtCore import QTime
from qgis_towns import layer, points, roads, run

from waste_router import engine
from waste_router.engine.base.errors import Cancelled, InputError
from waste_router.engine.base.progress import Progress
from waste_router.waste_router_plugin.plan_files.saving import save_plan
from waste_router.waste_router_plugin.plan_files.steps import RESCORE, parameters_for
from waste_router.waste_router_plugin.plugin import WasteRouterPlugin

SINKS = dict.fromkeys(("ROUTES", "LEGS", "VISITS", "UNSERVED"), "TEMPORARY_OUTPUT")


@pytest.fixture
def project(panel):
    return QgsProject.instance()


def reopened(panel, project, path):
    assert project.write(str(path))
    project.clear()
    assert project.read(str(path))
    panel.refresh()


def add_by_hand(panel, project, path, names=("routes", "legs", "visits", "unserved")):
    project.clear()
    for name in names:
        project.addMapLayer(QgsVectorLayer(f"{path}|layername={name}", name))
    panel.refresh()


def test_saved_plan_is_there_when_the_project_is_opened_again_and_can_be_saved_over(panel, project, tmp_path):
    move(panel, "b", "Route 2")
    edited, views = routes_of(panel), [visits.featureCount() for visits in panel.plan.all_of("visits")]
    save_plan(project, panel.plan, tmp_path / "plan.gpkg")
    reopened(panel, project, tmp_path / "town.qgz")
    assert (routes_of(panel), [visits.featureCount() for visits in panel.plan.all_of("visits")]) == (edited, views)
    move(panel, "a", "Route 2")
    save_plan(project, panel.plan, tmp_path / "plan.gpkg")
    reopened(panel, project, tmp_path / "town.qgz")
    assert routes_of(panel) == edited | {"a": 2}
    assert [layer.name() for layer in project.mapLayers().values() if "layername=routes" in layer.source()] == [
        "Routes"
    ]


@pytest.mark.thorough
def test_temporary_plans_are_saved_with_the_project(panel, project, qgis_iface, tmp_path):
    plugin = WasteRouterPlugin(qgis_iface)
    project.writeProject.connect(plugin._keep_plans)
    move(panel, "b", "Route 2")
    edited = routes_of(panel)
    try:
        reopened(panel, project, tmp_path / "town.qgz")
        reopened(panel, project, tmp_path / "town.qgz")
    finally:
        project.writeProject.disconnect(plugin._keep_plans)
    files = sorted(path.name for path in tmp_path.glob("*.gpkg"))
    assert files == ["town - Edited plan.gpkg", "town - Score and improve a plan.gpkg"]
    move(panel, "a", "Route 2")
    assert routes_of(panel) == edited | {"a": 2}


def test_plan_file_holds_the_inputs_as_the_run_read_them(panel, project, tmp_path):
    """Feature IDs with gaps name the stops and the banned turn; the layers are then changed and removed."""
    import processing

    project.clear()
    streets = roads([(-9, -9), (-5, -9)], *grid(2), fid=[7] * 13, Speed=["20 mph"] * 13, SPEED=[1.5] * 13)
    shapes = ["Point (9 9)", "Point (150 4)", "Point (4 150)", "Point (150 196)", "Point (50 104)"]
    stops = layer("Point", shapes, opens=[None, QTime(7, 30), None, None, None], geom=list("vwxyz"))
    project.addMapLayers([streets, stops])
    streets.dataProvider().deleteFeatures([1])
    stops.selectByIds([2, 3, 4])
    (tmp_path / "fleet.csv").write_text("Our trucks\n\nname;capacity (kg)\nvan;40,5", encoding="utf-16")
    (tmp_path / "bans.csv").write_text("from_road,to_road\n2,5")
    job = {"ROADS": streets, "STOPS": QgsProcessingFeatureSourceDefinition(stops.id(), True), "OPEN_FIELD": "opens"}
    job |= {"DEPOTS": layer("Polygon", ["Polygon ((0 0, 0 -9, 9 -9, 0 0))"]), "SPEED_FIELD": "Speed", "ITERATIONS": 99}
    job |= {"FLEET": str(tmp_path / "fleet.csv"), "TURN_BANS": str(tmp_path / "bans.csv")}
    made = processing.runAndLoadResults("wasterouter:planroutes", job | SINKS)
    stops.dataProvider().deleteFeatures([3])
    project.removeMapLayer(streets)
    for name in ("fleet.csv", "bans.csv"):
        (tmp_path / name).unlink()
    panel.refresh()
    panel.plan.layers["visits"].setSubsetString("seq < 2")
    save_plan(project, panel.plan, tmp_path / "plan.gpkg")

    add_by_hand(panel, project, shutil.move(tmp_path / "plan.gpkg", tmp_path / "mailed.gpkg"))
    scored = processing.run("wasterouter:evaluateplan", parameters_for(RESCORE, panel.plan, project, {}))
    for name in ("TOTAL_DISTANCE_M", "TOTAL_COST", "UNSERVED_COUNT"):
        assert scored[name] == pytest.approx(made[name])
    assert scored["FAULT_COUNT"] == 0
    move(panel, "3", "A new route")
    assert routes_of(panel) == {"2": 1, "3": 2, "4": 1}


def test_plan_file_is_opened_with_its_styles_and_its_streets(panel, project, tmp_path):
    from waste_router.waste_router_plugin.plan_files.opening import open_plan_file

    lines, colours = lines_of(panel), panel.plan.colours()
    save_plan(project, panel.plan, tmp_path / "Spring.gpkg")
    project.clear()
    for _ in range(2):
        panel.show_plan(open_plan_file(project, tmp_path / "Spring.gpkg"))
    assert (panel.plan.title, lines_of(panel), panel.plan.colours()) == ("Spring", lines, colours)
    names = [node.name() for node in project.layerTreeRoot().findLayers()]
    assert names == ["Unserved stops", "Visits", "Legs", "Routes", "Roads (the plan's copy)"]


def test_plan_of_which_the_project_has_one_layer_is_saved_whole_or_not_at_all(panel, project, tmp_path):
    save_plan(project, panel.plan, path := tmp_path / "plan.gpkg")
    add_by_hand(panel, project, path, ["routes"])
    before = path.read_bytes()
    with pytest.raises(Cancelled):
        save_plan(project, panel.plan, path, Progress(is_cancelled=lambda: True))
    assert path.read_bytes() == before
    save_plan(project, panel.plan, path)
    add_by_hand(panel, project, path)
    assert len(routes_of(panel)) == 5


@pytest.fixture
def first_format(tmp_path):
    """A plan without copies, whose inputs were in a folder on another computer."""
    (tmp_path / "data").mkdir()
    layers = {"roads": roads(*grid(2)), "stops": points((50, 4), (150, 4)), "depots": points((0, 0))}
    for name, source in layers.items():
        QgsVectorFileWriter.writeAsVectorFormat(source, f"{tmp_path}/data/{name}.gpkg", "UTF-8", source.crs(), "GPKG")
    result = engine.plan_routes(**{name: tmp_path / "data" / f"{name}.gpkg" for name in layers}, iterations=20)
    result = replace(result, record=replace(result.record, version=1))
    result.record.inputs.update({name.upper(): f"D:\\Plans\\data\\{name}.gpkg|layername={name}" for name in layers})
    engine.write_geopackage(result, tmp_path / "plan.gpkg")
    return tmp_path / "plan.gpkg"


def test_inputs_of_the_first_format_are_found_beside_the_file_and_in_the_project(panel, project, first_format):
    elsewhere = first_format.parent / "far" / "away"
    elsewhere.mkdir(parents=True)
    shutil.move(first_format.parent / "data" / "stops.gpkg", elsewhere)
    add_by_hand(panel, project, first_format)
    project.addMapLayer(QgsVectorLayer(str(elsewhere / "stops.gpkg"), "Bins"))
    move(panel, "2", "A new route")
    assert routes_of(panel) == {"1": 1, "2": 2}


def test_user_is_asked_for_an_input_that_is_not_found(panel, project, first_format):
    from waste_router.waste_router_plugin.plan_files.input_dialog import InputDialog
    from waste_router.waste_router_plugin.plan_files.plan_inputs import MissingInputs, read_plan_inputs

    renamed = shutil.move(first_format.parent / "data" / "roads.gpkg", first_format.parent / "streets 2026.gpkg")
    add_by_hand(panel, project, first_format)
    with pytest.raises(MissingInputs, match=r"Roads \(roads\.gpkg\)") as missing:
        read_plan_inputs(panel.plan, project)
    streets = project.addMapLayer(QgsVectorLayer(str(renamed), "Streets"))
    dialog = InputDialog(missing.value, panel)
    dialog.boxes["ROADS"].setLayer(streets)
    dialog.accept()
    move(panel, "2", "A new route")
    assert routes_of(panel) == {"1": 1, "2": 2}


def test_newer_format_is_refused_by_all_that_reads_or_would_replace_a_plan(panel, project, first_format):
    with closing(sqlite3.connect(first_format)) as plan, plan:
        plan.execute("update gpkg_metadata set metadata = replace(metadata, 'VERSION\">1<', 'VERSION\">99<')")
    layers = {name.upper(): f"{first_format}|layername={name}" for name in ("routes", "legs", "visits")}
    town = {name: str(first_format.parent / "data" / f"{name}.gpkg") for name in ("roads", "stops", "depots")}
    given = layers | {name.upper(): source for name, source in town.items()}
    scoring = {"ROUTES": None, "LEGS": None, "VISITS": None, "PLAN": layers["VISITS"]}
    for algorithm in ("exportgpx", "routesheets", "playroutes", "evaluateplan"):
        with pytest.raises(QgsProcessingException, match="Update the plugin"):
            run(algorithm, **given | (scoring if algorithm == "evaluateplan" else {}))
    with pytest.raises(InputError, match="Update the plugin"):
        engine.evaluate_plan(**town, plan=first_format)
    with pytest.raises(InputError, match="Update the plugin"):
        save_plan(project, panel.plan, first_format)
    add_by_hand(panel, project, first_format)
    assert panel.state.text().endswith("Update the plugin.")
    with pytest.raises(InputError, match="Update the plugin"):
        save_plan(project, panel.plan, first_format.with_name("copy.gpkg"))


def test_plan_whose_file_has_been_moved_away_is_not_saved_empty(panel, project, tmp_path):
    (tmp_path / "old").mkdir()
    save_plan(project, panel.plan, tmp_path / "old" / "plan.gpkg")
    panel.refresh()
    plan, path = panel.plan, (tmp_path / "old").rename(tmp_path / "new") / "plan.gpkg"
    before = path.read_bytes()
    with pytest.raises(InputError, match="is no longer at"):
        save_plan(project, plan, path)
    assert path.read_bytes() == before


def test_edited_plan_keeps_its_districts_and_knows_its_file(panel, project, tmp_path):
    import processing

    project.clear()
    job = {
        "ROADS": roads(*grid(3)),
        "STOPS": points((50, 4), (4, 50), (250, 296), (296, 250)),
        "DEPOTS": points((0, 0)),
    }
    job |= dict.fromkeys(("OUTPUT", "DISTRICTS"), "TEMPORARY_OUTPUT") | {"DISTRICT_COUNT": 2, "ITERATIONS": 50}
    processing.runAndLoadResults("wasterouter:plandistricts", job | SINKS)
    panel.refresh()
    save_plan(project, panel.plan, path := tmp_path / "week.gpkg")
    panel.refresh()
    move(panel, "1", "A new route")
    assert (panel.plan.title, panel.plan.origin) == ("week (edited)", path)
    save_plan(project, panel.plan, path)
    add_by_hand(panel, project, path, ["routes", "output", "districts"])
    assert {name: layer.featureCount() for name, layer in panel.plan.layers.items()} == {
        "routes": 3,
        "output": 4,
        "districts": 2,
    }
