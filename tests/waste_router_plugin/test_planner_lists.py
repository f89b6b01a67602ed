"""The planner window takes a stop list as a billing office exports it, and lets the user settle its values."""

import pytest
from planners import cure, place, plan, settle, texts
from qgis.core import QgsProject, QgsVectorLayer
from qgis_towns import points, table
from saving import save
from towns import EAST, NORTH

from waste_router.engine.jobs.findings import Weight
from waste_router.waste_router_plugin.plan_files.steps import scenario_of
from waste_router.waste_router_plugin.planner.adding_files import add_files
from waste_router.waste_router_plugin.planner.meanings_editor import MEANING, TAKEN_FOR, VALUE
from waste_router.waste_router_plugin.planner.scenarios import answers_for

HOMES = [("1 Elm", "Monday", 50, 4), ("2 Elm", "Gold", 150, 4), ("3 Elm", "Monday", 104, 150)]
ROWS = [
    ["Address", "Day", "X", "Y"],
    *([address, day, EAST + x, NORTH + y] for address, day, x, y in HOMES),
    ["4 Elm", "Monday", "", ""],
    ["5 Elm", "Monday", NORTH, EAST],
]


def added(window, path):
    add_files(window._iface, [str(path)], window.checker.stop_lists.read)
    settle(window)
    return window.rows["stops"].editor.box.currentLayer()


@pytest.mark.parametrize("form", ["titled xlsx", "utf-16"])
@pytest.mark.thorough(after=1)
def test_a_list_becomes_the_points_and_its_rejected_rows_stay_with_the_plan(window, tmp_path, form):
    assert added(window, save(ROWS, tmp_path, form)).featureCount() == 5
    place(window, "depots", 0, 0)
    settle(window)
    assert any("in the streets' CRS" in text for text in texts(window, Weight.DOUBT))
    made = plan(window)
    said = [finding.text for finding in window.last_run.findings]
    assert "Served 3 of 5 stops." in said
    assert any(text.startswith("Unserved: 2 rejected in the stop list") for text in said)
    stored = QgsVectorLayer(f"{made.path}|layername=unserved")
    details = {row["stop_id"]: row["detail"] for row in stored.getFeatures()}
    assert "has no coordinates" in details["4 Elm"]
    assert "X and Y swapped" in details["5 Elm"]


def test_a_list_that_is_in_the_project_as_a_table_is_offered(window, tmp_path):
    table = QgsProject.instance().addMapLayer(QgsVectorLayer(str(save(ROWS, tmp_path, "xlsx")), "billing"))
    settle(window)
    box = window.rows["stops"].editor.box
    assert table in map(box.layer, range(box.count()))
    box.setLayer(table)
    settle(window)
    assert (box.currentLayer().isSpatial(), box.currentLayer().featureCount()) == (True, 5)


def test_a_list_without_coordinates_gets_the_reason_and_a_way_on(window, tmp_path):
    path = save([row[:2] for row in ROWS], tmp_path, "utf-8")
    table = QgsProject.instance().addMapLayer(QgsVectorLayer(str(path), "billing"))
    settle(window)
    window.rows["stops"].editor.box.setLayer(table)
    settle(window)
    assert "No fields of addresses or house numbers" in window.findings[0].text
    assert (window.findings[0].cure, list(tmp_path.glob("*.gpkg"))) == ("Read it otherwise…", [])


def test_a_list_without_coordinates_is_placed_on_the_towns_address_points(window, tmp_path):
    project = QgsProject.instance()
    project.addMapLayer(points((50, 4), (150, 4), title="Civic addresses", address=["1 Elm", "2 Elm"]))
    settle(window)
    layer = added(window, save([row[:2] for row in ROWS[:4]], tmp_path, "utf-8"))
    assert [round(home.geometry().asPoint().x() - EAST) for home in layer.getFeatures()] == [50, 150, 50]
    (to_check,) = project.mapLayersByName("Addresses to check")
    assert [row["address"] for row in to_check.getFeatures()] == ["3 Elm"]


def test_a_value_is_settled_in_the_window_and_its_meaning_goes_with_the_plan(window, tmp_path):
    window.kinds.buttons["planweek"].click()
    added(window, save(ROWS, tmp_path, "xlsx"))
    place(window, "depots", 0, 0)
    window.form.set("most_changes", 0.0)
    settle(window)
    assert window.rows["today_days_field"].note.text().startswith("1 value is not understood")
    cure(window, "Say what it means")
    grid = window.rows["meanings"].editor.grid
    row = grid.currentRow()
    assert [grid.item(row, column).text() for column in (VALUE, TAKEN_FOR)] == ["Gold", "not understood"]
    grid.item(row, MEANING).setText("Friday")
    settle(window)
    assert grid.item(row, TAKEN_FOR).text() == "Friday"
    made, project = plan(window), QgsProject.instance()
    assert {visit["day"] for visit in made.layers["visits"].getFeatures("stop_id = '2 Elm'")} == {"Fri"}
    again = answers_for(*scenario_of(made, project), "", window.form.answers, project)
    assert again.tables["meanings"] == [{"field": "Day", "value": "Gold", "meaning": "Friday"}]


def test_a_footer_with_the_totals_is_no_household(window, tmp_path):
    assert added(window, save([*ROWS, ["Total accounts", 5, "", ""]], tmp_path, "xlsx")).featureCount() == 5
    assert any("ends with its totals" in text for text in texts(window, Weight.DOUBT))


@pytest.mark.parametrize("is_added_again", [False, True])
def test_a_list_that_is_sent_again_takes_the_place_of_the_earlier_with_the_same_fields(
    window, tmp_path, is_added_again
):
    earlier = added(window, save(ROWS, tmp_path, "xlsx"))
    window.form.set("stops", earlier.id())
    window.form.set("id_field", "Day")
    settle(window)
    path = save(ROWS[:4], tmp_path, "xlsx")
    if is_added_again:
        added(window, path)
    else:
        window.checker.check()
        settle(window)
        cure(window, "Read it again")
        settle(window)
    points = window.rows["stops"].editor.box.currentLayer()
    assert (points.featureCount(), window.form.answers.values["id_field"]) == (3, "Day")
    assert earlier.name() == f"{points.name()} (earlier)"
    assert not any("has changed" in finding.text for finding in window.findings)


def test_a_column_with_an_unknown_header_is_settled_in_the_window(window, tmp_path):
    trucks = QgsProject.instance().addMapLayer(table("trucks", name=["big"], Nutzlast=[900]))
    window.form.set("fleet", trucks.id())
    settle(window)
    place(window, "depots", 0, 0)
    settle(window)
    cure(window, "Say what it means")
    grid = window.rows["meanings"].editor.grid
    assert (grid.currentRow(), grid.item(0, VALUE).text()) == (0, "Nutzlast")
    grid.item(0, MEANING).setText("capacity")
    settle(window)
    assert texts(window, Weight.STOP) == []
