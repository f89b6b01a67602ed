"""The planner window, on a real canvas and project."""

import re
import sqlite3
from contextlib import closing
from dataclasses import fields

import pytest
from planners import cure, place, plan, settle, texts
from qgis.core import QgsApplication, QgsProject
from qgis.PyQt.QtWidgets import QPushButton, QWidget
from towns import EAST, NORTH

from waste_router.engine.base.declarations.headings import OWN_HEADING, heading_of
from waste_router.engine.base.declarations.table_columns import FLEET_COLUMNS, STREAM_COLUMNS
from waste_router.engine.jobs.findings import Weight
from waste_router.engine.planners.week.streams import Stream
from waste_router.engine.tables.inputs.fleet_table import COLUMNS
from waste_router.waste_router_plugin.plan_files.project_plans import plans_in
from waste_router.waste_router_plugin.plan_files.steps import scenario_of
from waste_router.waste_router_plugin.planner.answers import Answers
from waste_router.waste_router_plugin.planner.kinds import KINDS, NOT_SHOWN
from waste_router.waste_router_plugin.planner.presets import PRESETS
from waste_router.waste_router_plugin.planner.scenarios import answers_for


def test_layers_and_fields_are_suggested_and_the_users_choice_stands(window):
    settle(window)
    boxes = {name: row.editor.widget for name, row in window.rows.items()}
    shown = {name: box.currentField() for name, box in boxes.items() if hasattr(box, "currentField")}
    assert {name: field for name, field in shown.items() if field} == {
        "direction_field": "TrafDir",
        "speed_field": "Speed_Limit",
        "name_field": "ST_NAME",
        "id_field": "bin_id",
        "amount_field": "kg",
    }
    notes = [window.rows[name].note.text() for name in ("direction_field", "speed_field", "amount_field")]
    assert notes == ["1 one-way street.", "30 to 50 km/h.", "26 in all."]
    window.rows["direction_field"].editor.widget.setField("")
    settle(window)
    assert window.rows["direction_field"].note.text() == "Every street is two-way."
    assert texts(window, Weight.DOUBT)[0].startswith('Field "TrafDir" of layer "streets" is not used.')


def test_what_will_go_wrong_is_foreseen_cured_and_then_does_not_happen(window, tmp_path):
    settle(window)
    window.list.setCurrentRow(5)
    assert texts(window, Weight.STOP) == ["There is no depot yet. Choose a layer, or click it on the map."]
    assert not window.next_button.isEnabled()
    place(window, "depots", 0, 0)
    window.rows["fleet"].editor.grid.item(0, 2).setText("6,5")
    settle(window)
    far, heavy = sorted(texts(window, Weight.LOSS))
    assert far == "1 point is over 100 m from a street. 150 m reaches all."
    assert heavy.startswith('Left out: 1 point too much for any vehicle. At "c": It holds 7')
    cure(window, "Allow 150 m")
    cure(window, "Collect them in parts")
    assert texts(window, Weight.LOSS) == []
    window.form.answers.name = "Spring: <new>"
    made = plan(window)
    assert (made.title, made.path) == ("Spring   new", tmp_path / "Spring   new.gpkg")
    with closing(sqlite3.connect(made.path)) as file:
        served = file.execute("select stop_id, sum(amount) from visits where kind = 'collect' group by 1").fetchall()
        assert dict(served) == pytest.approx({"a": 5, "b": 6, "c": 7, "d": 8})
        assert file.execute("select name from input_depots").fetchall() == [("Depot",)]


def test_too_small_a_fleet_is_foreseen(window):
    place(window, "depots", 0, 0)
    window.rows["fleet"].editor.grid.item(0, 1).setText("1")
    for name, value in (("service_seconds", 3000), ("shift_hours", 1.5), ("max_snap", 150)):
        window.rows[name].editor.widget.setValue(value)
    settle(window)
    assert texts(window, Weight.LOSS)[0].startswith("The work will take about 3 routes a day. The fleet (truck) can")
    cure(window, "Use as many as needed")
    assert texts(window, Weight.LOSS) == []


def test_a_copy_is_changed_and_planned_beside_its_original_which_is_switched_off(window):
    project = QgsProject.instance()
    place(window, "depots", 0, 0)
    window.pages[3].presets.setCurrentText("Side loader")
    window.pages[3].keeps_left.setChecked(True)
    settle(window)
    assert any("none is known" in text for text in texts(window, Weight.DOUBT))
    assert "examples" in window.pages[3]._warning.text()
    first = plan(window)
    assert (first.record.settings["KERB"], first.record.settings["SERVICE_SECONDS"]) == (2, 15)
    window.open_with(answers_for(*scenario_of(first, project), first.title, window.form.answers, project))
    assert window.form.answers.places["depots"] == [pytest.approx([EAST, NORTH])]
    grid_of_fleet = window.rows["fleet"].editor.grid
    assert [grid_of_fleet.item(0, column).text() for column in range(3)] == ["Side loader", "", "9000"]
    grid_of_fleet.item(0, 2).setText("8")
    second = plan(window)
    assert second.record.settings == first.record.settings | {"PLAN_NAME": second.title}
    assert [
        sum(route["trips"] for route in made_plan.layers["routes"].getFeatures()) for made_plan in (first, second)
    ] == [1, 3]
    assert {listed.title: listed.is_drawn(project) for listed in plans_in(project)} == {
        "Day plan": False,
        "Day plan 2": True,
    }


@pytest.mark.parametrize(
    ("algorithm", "preset", "files"),
    [
        ("planshifts", "Rear loader", {"map.pdf"}),
        ("planweek", "Container truck", {"map.pdf"}),
        ("planstreets", "Sweeper", {"sheets.pdf", "phone pages"}),
        ("planroutes", "Handcart", set()),
    ],
)
@pytest.mark.thorough(after=1)
def test_each_kind_of_plan_is_saved_and_printed(window, tmp_path, algorithm, preset, files):
    window.kinds.buttons[algorithm].setChecked(True)
    place(window, "depots", 0, 0)
    place(window, "disposal", 200, 200)
    window.pages[3].presets.setCurrentText(preset)
    for key, box in window.last_page.prints.items():
        box.setChecked(any(name.startswith(key[:3]) for name in files))
    made = plan(window)
    assert made.record.algorithm == algorithm
    assert {route["vehicle_type"] for route in made.layers["routes"].getFeatures()} == {preset}
    assert {path.name.partition(" - ")[2] for path in tmp_path.iterdir() if " - " in path.name} == {
        "report.html",
        *files,
    }


def test_answers_come_back_with_the_project_and_outlast_the_loss_of_other_layers(window, tmp_path):
    project = QgsProject.instance()
    settle(window)
    window.kinds.buttons["planweek"].setChecked(True)
    place(window, "depots", 7, 9)
    (streams := window.rows["streams"].editor).add_button.click()
    streams.grid.item(0, 0).setText("organics")
    window.rows["break_minutes"].editor.widget.setValue(25)
    project.removeMapLayer(next(layer for layer in project.mapLayers().values() if layer.featureCount() == 1))
    settle(window)
    before = window.form.answers
    assert before.values["direction_field"] == "TrafDir"
    assert project.write(str(tmp_path / "town.qgz"))
    project.clear()
    assert window.form.answers == Answers()
    assert project.read(str(tmp_path / "town.qgz"))
    after = window.form.answers
    assert (after.algorithm, after.places, after.tables) == ("planweek", before.places, before.tables)
    assert (after.values["break_minutes"], after.values["roads"]) == (25, before.values["roads"])


def test_cancel_leaves_no_file(window, tmp_path):
    place(window, "depots", 0, 0)
    window.list.setCurrentRow(5)
    settle(window)
    window.next_button.click()
    window.close_button.click()
    settle(window)
    assert [finding.text for finding in window.last_run.findings] == ["Cancelled. No plan was made."]
    assert (list(tmp_path.iterdir()), plans_in(QgsProject.instance())) == ([], [])


def test_search_finds_rules_under_their_headings(window):
    window.list.setCurrentRow(4)
    page = window.pages[4]
    page.search.setText("break begins")
    QgsApplication.processEvents()
    assert {name for name, row in page.rows.items() if row.editor.widget.isVisible()} == {"break_from", "break_to"}
    assert page.rows["break_minutes"].editor.widget.text() == "0"


@pytest.mark.parametrize("algorithm", KINDS)
def test_every_declaration_has_one_widget_that_tab_reaches(window, algorithm):
    window.kinds.buttons[algorithm].setChecked(True)
    kind = KINDS[algorithm]
    declared = {*kind.layers, *kind.settings} - set(NOT_SHOWN)
    assert sorted(name for page in window.pages for name in page.rows) == sorted(declared)
    assert OWN_HEADING not in map(heading_of, declared)
    chain, widget = [], window.list
    while (widget := widget.nextInFocusChain()) is not window.list:
        chain.append(widget)
    order = [chain.index(row.editor.focus) for page in window.pages[:4] for row in page.rows.values()]
    assert order == sorted(order)
    assert max(order) < chain.index(window.next_button)
    assert not any(button.autoDefault() for button in window.findChildren(QPushButton))
    assert not any(
        "color" in widget.styleSheet() for widget in window.findChildren(QWidget) if widget.objectName() in declared
    )


def test_tables_and_presets_use_the_engines_columns():
    assert {column.name for column in FLEET_COLUMNS} == set(COLUMNS) - {"role", "no_driving"}
    assert {column.name for column in STREAM_COLUMNS} - {"monthly"} == {field.name for field in fields(Stream)} - {
        "origin"
    }
    assert {name for preset in PRESETS.values() for name in preset.vehicle} <= set(COLUMNS)


def test_with_us_units_figures_are_typed_in_them_and_stored_metric(window):
    window.rows["units"].editor.widget.setCurrentIndex(1)
    settle(window)
    reach = window.rows["max_snap"]
    assert (reach.label.text(), reach.editor.widget.value()) == ("Greatest distance from a street (ft)", 328.1)
    reach.editor.widget.setValue(1000)
    window.pages[3].presets.setCurrentIndex(1)
    settle(window)
    grid = window.rows["fleet"].editor.grid
    columns = {grid.horizontalHeaderItem(column).text(): column for column in range(grid.columnCount())}
    assert grid.item(0, columns["Capacity"]).text() == "19840"
    grid.item(0, columns["Height (ft)"]).setText("12.5")
    settle(window)
    answers = window.form.answers
    assert (answers.values["max_snap"], answers.tables["fleet"][0]["height"]) == (304.8, "3.81")
    assert (reach.editor.widget.value(), grid.item(0, columns["Height (ft)"]).text()) == (1000, "12.5")
    labels = [*columns, *(f"{row.label.text()} {row.note.text()}" for row in window.rows.values())]
    assert [label for label in labels if re.search(r"\b(km|m|t|kg|L|litre)\b", label)] == []
