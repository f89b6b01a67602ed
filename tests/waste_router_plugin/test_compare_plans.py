"""`compareplans`, and the same in the panel."""

import time

import pytest
from grids import grid
from panels import move
from qgis.core import QgsApplication, QgsProcessingException, QgsProject
from qgis_towns import plan, points, roads, run, table
from qgis_weeks import Town

from waste_router.waste_router_plugin.plan_files.project_plans import plans_in
from waste_router.waste_router_plugin.plan_files.saving import save_plan

PLACES = [(50, 4), (150, 4), (4, 150), (4, 250), (250, 296)]


def scored(routes, **parameters):
    stops = points(*PLACES, name=list("abcde"), route=routes, order=[1, 2, 3, 4, 5])
    return plan(roads(*grid(3)), stops, algorithm="evaluateplan", **{"ID_FIELD": "name"} | parameters)


def compared(*plans, **parameters):
    layers = {
        key: [compared.results[name] for compared in plans] for key, name in (("PLANS", "ROUTES"), ("VISITS", "VISITS"))
    }
    return run("compareplans", **layers, **parameters)


@pytest.mark.parametrize("id_field", ["name", ""])
def test_routes_are_paired_by_their_stops_and_not_by_their_numbers(id_field):
    first, other = scored([1, 1, 1, 2, None]), scored([7, 7, 3, None, 3], ID_FIELD=id_field)
    outcome = compared(first, other, UNITS=1, CURRENCY="USD")
    changes = outcome.changes.fillna({"before": "", "after": ""})
    found = {change.geometry.coords[0]: (change.kind, change.before, change.after) for change in changes.itertuples()}
    assert found == {(4, 150): ("route", "1", "3"), (4, 250): ("lost", "2", ""), (250, 296): ("gained", "", "3")}
    assert list(outcome.output.distance_m) == pytest.approx([first.distance_m, other.distance_m])
    rows = outcome.side_by_side.set_index("item")
    assert rows.loc["Distance"].iloc[1] == f"{first.distance_m / 1609.344:.1f} mi"
    assert rows.loc["Cost"].iloc[1] == f"{first.results['TOTAL_COST']:,.0f} USD"


def test_a_week_shows_who_changes_day():
    town, weeks = Town(3), []
    for moved in ("Mon", "Fri"):
        houses = town.houses(today=lambda stop_id, *_, day=moved: day if stop_id.startswith("0-") else "Tue")
        weeks.append(town.week(houses, TODAY_DAYS_FIELD="today", MOST_CHANGES=0, ITERATIONS=20))
    changes = compared(*weeks).changes
    assert sorted(changes.stop_id) == sorted(stop_id for stop_id in town.ids if stop_id.startswith("0-"))
    assert set(zip(changes.kind, changes.before, changes.after, strict=True)) == {("day", "Mon", "Fri")}


def test_plan_files_alone_give_the_settings_and_the_table_cells_that_differ(open_panel, tmp_path):
    project, paths = QgsProject.instance(), []
    stops = points(*PLACES, name=list("abcde"), route=[1] * 5, order=[1, 2, 3, 4, 5])
    for name, capacity, kerb in (("Old", 100, 0), ("=New", 40, 1), ("Newer", 40, 0)):
        panel = open_panel(roads(*grid(3)), stops.clone(), FLEET=table("fleet", capacity=[capacity]), KERB=kerb)
        save_plan(project, panel.plan, path := tmp_path / f"{name}.gpkg")
        paths.append(str(path))
    project.clear()
    rows = run("compareplans", PLANS=[f"{path}|layername=routes" for path in paths]).side_by_side
    assert rows.query("part == 'settings'")[["item", "Old", "=New", "Newer"]].to_numpy().tolist() == [
        ["Fleet table, row 1: capacity", "100", "40", "40"],
        ["Side of the street", "Both sides in one pass", "Right-hand kerb only", "Both sides in one pass"],
    ]
    with pytest.raises(QgsProcessingException, match="would overwrite the input"):
        run("compareplans", PLANS=paths, CHANGES=paths[0])
    with pytest.raises(QgsProcessingException, match="at least two plans"):
        run("compareplans", PLANS=paths[:1])


def test_the_panel_shows_one_plan_at_a_time_and_what_an_edit_has_changed(panel):
    project, original = QgsProject.instance(), panel.plan.key
    move(panel, "b", "Route 2")
    assert [listed.key == original for listed in plans_in(project) if listed.is_drawn(project)] == [False]
    count = len(project.mapLayers())
    panel.tabs.setCurrentWidget(panel.comparison)
    deadline = time.monotonic() + 120
    while panel.comparison.task is not None and time.monotonic() < deadline:
        QgsApplication.processEvents()
    assert panel.comparison.state.text().endswith("On another route: 1 point.")
    assert [change["stop_id"] for change in project.mapLayersByName("What changed")[0].getFeatures()] == ["b"]
    panel.tabs.setCurrentIndex(1)
    assert len(project.mapLayers()) == count
    panel.show_plan(original)
    assert [listed.key for listed in plans_in(project) if listed.is_drawn(project)] == [original]
