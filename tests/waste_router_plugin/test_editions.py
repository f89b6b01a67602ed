"""An adopted plan gains editions, and none of them is ever changed."""

import os
import sqlite3
import subprocess
import sys
import time
from contextlib import closing
from datetime import date, timedelta

import pytest
from panels import move, routes_of, select, settle
from qgis.core import QgsApplication, QgsProject
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtTest import QTest
from qgis_fixtures import PLACES
from qgis_towns import run
from towns import EAST, NORTH

from waste_router import engine
from waste_router.engine.base.progress import SILENT
from waste_router.engine.tables.storage import table_merge
from waste_router.engine.tables.storage.stored_tables import editions_in, tables_in
from waste_router.waste_router_plugin.plan_files import saving
from waste_router.waste_router_plugin.plan_files.editions import (
    Calendar,
    add_edition,
    adopt,
    in_force,
    show_edition,
    stored_edition,
)
from waste_router.waste_router_plugin.plan_files.project_plans import plans_in
from waste_router.waste_router_plugin.plan_files.steps import Step, parameters_for
from waste_router.waste_router_plugin.upkeep import update_dialog
from waste_router.waste_router_plugin.upkeep.asking import Asking, DateBox
from waste_router.waste_router_plugin.upkeep.desk import found_points, plan_for_the_desk, service_of

TODAY = date.today()


@pytest.fixture
def project():
    return QgsProject.instance()


@pytest.fixture
def path(panel, project, tmp_path):
    panel.show_plan(adopt(project, panel.plan, tmp_path / "plan.gpkg", TODAY, "First", Calendar(TODAY), SILENT))
    return tmp_path / "plan.gpkg"


def contents(path):
    with closing(sqlite3.connect(path)) as file:
        assert file.execute("PRAGMA integrity_check").fetchall() == [("ok",)]
        return {
            table: (metadata, file.execute(f'SELECT * FROM "{table}"').fetchall())
            for table, metadata in tables_in(path).items()
        }


def adopted_move(panel, project, path, stop, target, day=TODAY):
    move(panel, stop, target)
    panel.show_plan(add_edition(project, panel.plan, path, day, f"{stop} moves", SILENT))


def test_each_change_is_an_edition_with_its_effects_and_the_earlier_ones_stay(panel, project, path):
    first = contents(path)
    adopted_move(panel, project, path, "b", "Route 2")
    layers = len(project.mapLayers())
    adopted_move(panel, project, path, "c", "Route 1", TODAY + timedelta(30))
    assert (len(plans_in(project)), len(project.mapLayers())) == (1, layers)
    assert first.items() <= contents(path).items()
    assert not [table for table in contents(path) if table.startswith("input_") and "edition" in table]
    editions = editions_in(path)
    assert [(each.edition, each.reason) for each in editions] == [(1, "First"), (2, "b moves"), (3, "c moves")]
    assert [in_force(editions, TODAY + timedelta(days)).edition for days in (0, 29, 30)] == [2, 2, 3]
    effects = stored_edition(path, editions[1]).layers["effects"]
    assert [(row["stop_id"], row["effect"]) for row in effects.getFeatures()] == [("b", "route")]
    assert panel.headline.text().startswith("It will hold from")
    assert plan_for_the_desk(project, panel.plan).record.edition == 2
    scored = engine.run("evaluateplan", settings=path).tables["visits"].query("kind == 'collect'")
    assert dict(zip(scored["stop_id"], scored["route_id"], strict=True)) == routes_of(panel)


def test_the_arrow_of_the_steps_leads_to_publishing_whose_heading_holds_no_edition(panel, project, path):
    marked = panel.steps.findItems("*", Qt.MatchFlag.MatchWildcard | Qt.MatchFlag.MatchRecursive)
    assert [item.text(0) for item in marked if not item.icon(0).isNull()] == ["Publish the edition…"]
    steps = [Step(name, takes_plan=True) for name in ("routesheets", "publishcalendar")]
    sheets, calendars = (parameters_for(step, panel.plan, project, {})["HEADING"] for step in steps)
    assert (sheets, calendars) == (panel.plan.record.name, f"{sheets}, from {TODAY}")


def test_an_earlier_edition_is_shown_and_returned_to(panel, project, path):
    before = routes_of(panel)
    adopted_move(panel, project, path, "b", "Route 2")
    panel.show_plan(show_edition(project, path, editions_in(path)[0]))
    assert (routes_of(panel), len(plans_in(project))) == (before, 1)
    assert "no longer holds" in panel.headline.text()
    panel.show_plan(add_edition(project, stored_edition(path, editions_in(path)[0]), path, TODAY, "Back", SILENT))
    assert (routes_of(panel), panel.plan.record.edition) == (before, 3)
    assert [row["stop_id"] for row in panel.plan.layers["effects"].getFeatures()] == ["b"]


def test_nothing_replaces_an_edition_or_comes_before_the_last(panel, project, path):
    before = contents(path)
    assert all(layer.readOnly() for layer in panel.plan.layers.values())
    inputs = {role.upper(): f"{path}|layername=input_{role}" for role in ("roads", "stops", "depots")}
    with pytest.raises(Exception, match="adopted plan, which is never replaced"):
        run("planroutes", **inputs, ROUTES=f"ogr:dbname='{path}' table=\"routes\" (geom)")
    move(panel, "b", "Route 2")
    with pytest.raises(engine.InputError, match="adopted plan, which is never replaced"):
        saving.save_plan(project, panel.plan, path)
    with pytest.raises(engine.InputError, match="Choose that date or a later one"):
        add_edition(project, panel.plan, path, TODAY - timedelta(1), "", SILENT)
    assert contents(path) == before


KILLED = """
import dataclasses, importlib, os, pathlib, sys
from qgis.core import QgsApplication, QgsProject
application = QgsApplication([], False)
application.initQgis()
from waste_router.waste_router_plugin.plan_files import editions, exception_table, saving
path, module, step, written = pathlib.Path(sys.argv[1]), *sys.argv[2:]
setattr(importlib.import_module(module), step, lambda *_: os._exit(9))
(first,) = editions.editions_in(path)
layers = editions.stored_edition(path, first).layers
if written == "edition":
    record = dataclasses.replace(first, run="next", edition=2)
    saving.write_tables(QgsProject.instance(), path, record, layers, {}, saving.SILENT)
else:
    exception_table.write_exceptions(QgsProject.instance(), path, [], layers["routes"].crs())
"""


@pytest.mark.parametrize(
    ("module", "step", "written"),
    [
        (saving, "stamp", "edition"),
        (table_merge, "_copy_styles", "edition"),
        (table_merge, "_copy_styles", "exceptions"),
    ],
)
@pytest.mark.thorough(after=1)
def test_a_kill_while_writing_leaves_every_edition_whole(path, module, step, written):
    before = contents(path)
    command = [sys.executable, "-c", KILLED, path, module.__name__, step, written]
    environment = os.environ | {"PYTHONPATH": os.pathsep.join(sys.path)}
    done = subprocess.run(command, env=environment, capture_output=True, text=True, check=False, timeout=120)
    assert done.returncode == 9, done.stderr
    assert contents(path) == before


def test_this_months_list_is_read_in_the_update_dialog_and_its_result_is_adopted(
    panel, project, path, tmp_path, monkeypatch
):
    rows = [f"{name},{EAST + x},{NORTH + y}" for name, (x, y) in (PLACES | {"f": (150, 204)}).items() if name != "a"]
    (listed := tmp_path / "march.csv").write_text("\n".join(["name,x,y", *rows]))
    monkeypatch.setattr(update_dialog.QFileDialog, "getOpenFileName", lambda *_: (str(listed), ""))
    panel.history.update_button.click()
    dialog = panel.history.dialog
    wait_for(dialog.go_button.isEnabled)
    dialog.list_button.click()
    wait_for(lambda: dialog.running is None)
    assert dialog.state.text().startswith("New points: 1. Points that are gone: 1.")
    dialog.afresh.setChecked(False)
    dialog.go_button.click()
    wait_for(lambda: not panel.plan.is_adopted)
    panel.show_plan(add_edition(project, panel.plan, path, TODAY, "March", SILENT))
    effects = {row["stop_id"]: row["effect"] for row in panel.plan.layers["effects"].getFeatures()}
    assert (effects["a"], effects["f"], sorted(routes_of(panel))) == ("removed", "added", list("bcdef"))
    move(panel, "f", "A new route")
    assert routes_of(panel)["f"] == 4


def test_a_list_that_the_update_dialog_misreads_can_be_read_otherwise(panel, path, tmp_path, monkeypatch):
    import processing

    rows = [f"{name},{EAST + x},{NORTH + y}" for name, (x, y) in (PLACES | {"żłób": (150, 204)}).items()]
    (listed := tmp_path / "march.csv").write_text("\n".join(["name,x,y", *rows]), encoding="iso-8859-2")
    monkeypatch.setattr(update_dialog.QFileDialog, "getOpenFileName", lambda *_: (str(listed), ""))
    as_typed = {"ENCODING": "ISO-8859-2"}
    monkeypatch.setattr(
        processing, "execAlgorithmDialog", lambda name, given: processing.runAndLoadResults(name, given | as_typed)
    )
    panel.history.update_button.click()
    dialog = panel.history.dialog
    wait_for(dialog.go_button.isEnabled)
    assert dialog.otherwise_button.isHidden()
    dialog.list_button.click()
    wait_for(lambda: dialog.running is None)
    assert "(ENCODING)" in dialog.state.text() and not dialog.otherwise_button.isHidden()
    dialog.otherwise_button.click()
    wait_for(lambda: dialog.running is None)
    assert (dialog.state.text(), dialog.found.topLevelItem(0).child(0).text(0)) == ("New points: 1.", "żłób")
    dialog.reject()


def test_tracks_are_compared_knowing_when_the_edition_held(panel, project, path):
    adopted_move(panel, project, path, "b", "Route 2", later := TODAY + timedelta(30))
    plans = [stored_edition(path, record) for record in editions_in(path)]
    given = [parameters_for(Step("comparedriven", takes_plan=True), plan, project, {}) for plan in plans]
    dates = [(each["HOLDS_FROM"], each["REPLACED_ON"]) for each in given]
    assert dates == [(str(TODAY), str(later)), (str(later), "")]


def test_a_date_is_typed_as_it_is_written_and_enter_goes_ahead(qgis_iface):
    dialog, outcomes = Asking(qgis_iface.mainWindow(), "Adopt", "", "Adopt"), []
    dialog.add("From", box := DateBox(date(2027, 6, 2)))
    box.setMinimumDate(box.date())
    dialog.finished.connect(lambda result: outcomes.append((result, box.day)))
    dialog.open()
    box.selectAll()
    QTest.keyClicks(box, "2027-09-06")
    QTest.keyClick(box, Qt.Key.Key_Return)
    assert outcomes == [(1, date(2027, 9, 6))]


def wait_for(condition):
    deadline = time.monotonic() + 120
    while not condition() and time.monotonic() < deadline:
        QgsApplication.processEvents()
        time.sleep(0.005)


def asked(panel, name, target, *stops):
    select(panel, *stops)
    panel.edit_bar.edit_selection(name, target)
    settle(panel)


@pytest.mark.thorough
def test_a_note_outlasts_adoption_and_the_desk_gives_it(panel, project, path):
    asked(panel, "set_note", "Gate <12>", "a")
    panel.show_plan(add_edition(project, panel.plan, path, TODAY, "", SILENT))
    adopted_move(panel, project, path, "a", "Route 2")
    (point,) = found_points(panel.plan, "A")
    lines = service_of(panel.plan, point)
    assert lines[-1] == "Note: Gate <12>"
    assert "Route 2, truck" in lines[1]
    assert found_points(panel.plan, "a' OR '%") == []


def test_later_edits_change_the_layers_that_are_there_and_can_be_undone(panel, project):
    move(panel, "b", "Route 2")
    first = routes_of(panel)
    asked(panel, "set_note", "Dog", "c")
    asked(panel, "set_note", "Cat", "d")
    ids = set(project.mapLayers())
    asked(panel, "set_note", "Hen", "c")
    assert set(project.mapLayers()) == ids

    def notes():
        return [
            sorted(row["note"] for row in panel.plan.layers[name].getFeatures() if row["note"])
            for name in ("visits", "plan_points")
        ]

    assert notes() == [["Cat", "Hen"]] * 2
    for expected in (["Cat", "Dog"], ["Dog"], []):
        panel.edit_bar.undo_button.click()
        assert (notes(), routes_of(panel)) == ([expected] * 2, first)
