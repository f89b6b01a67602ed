"""The panel, on a real canvas and project."""

import time

import pytest
from qgis.core import QgsApplication, QgsGeometry, QgsPointXY, QgsProject, QgsVectorLayer
from towns import EAST, NORTH, grid, points, roads

from waste_router.engine.record import FORMAT_VERSION
from waste_router.processing_algorithms.stamping import PROPERTY, stamp
from waste_router.waste_router_plugin.panel import Panel
from waste_router.waste_router_plugin.saving import save_plan
from waste_router.waste_router_plugin.steps import RESCORE, STAGES, Step, algorithm_of, parameters_for

PLACES = {"a": (50, 4), "b": (150, 4), "c": (4, 150), "d": (4, 250), "e": (250, 296)}


@pytest.fixture
def panel(qgis_iface):
    import processing

    project = QgsProject.instance()
    stops = points(
        *PLACES.values(), name=list(PLACES), route=[1, 1, 2, 2, 3], order=[1, 2, 1, 2, 1], when=["day"] * 4 + ["night"]
    )
    layers = {"ROADS": roads(*grid(3)), "STOPS": stops, "DEPOTS": points((0, 0))}
    project.addMapLayers(list(layers.values()))
    qgis_iface.mapCanvas().setDestinationCrs(stops.crs())
    job = {"ID_FIELD": "name", "ROUTE_SHIFT_FIELD": "when", "OBJECTIVE": 1, "SERVICE_SECONDS": 600, "SHIFT_HOURS": 1}
    sinks = dict.fromkeys(("ROUTES", "LEGS", "VISITS", "UNSERVED"), "TEMPORARY_OUTPUT")
    processing.runAndLoadResults("wasterouter:evaluateplan", layers | job | sinks)
    made = Panel(qgis_iface, lambda step, plan: None)
    yield made
    made.detach()
    project.clear()


def settle(panel):
    deadline = time.monotonic() + 300
    while (session := panel.edit_bar.session) and session.is_busy and time.monotonic() < deadline:
        QgsApplication.processEvents()
        time.sleep(0.005)


def select(panel, *names):
    for layer in panel.plan.all_of("visits"):
        layer.selectByIds([own.id() for own in layer.getFeatures() if own["stop_id"] in names])
    panel.refresh()


def move(panel, names, target):
    select(panel, *names)
    panel.edit_bar.list_targets()
    next(own for own in panel.edit_bar.move_button.menu().actions() if own.text().startswith(target)).trigger()
    settle(panel)


def routes_of(panel):
    return {
        own["stop_id"]: own["route_id"] for own in panel.plan.layers["visits"].getFeatures() if own["kind"] == "collect"
    }


def lines_of(panel):
    return {own["route_id"]: own.geometry().asWkt(2) for own in panel.plan.layers["routes"].getFeatures()}


def test_routes_are_listed_and_a_click_draws_one_alone(panel):
    rows = [panel.routes.topLevelItem(row) for row in range(panel.routes.topLevelItemCount())]
    assert [[row.text(column) for column in (0, 1, 3, 4)] for row in rows[:2]] == [
        ["All routes", "5", "100", "2.4"],
        ["1 day", "2", "40", "0.4"],
    ]
    panel.routes.itemClicked.emit(rows[2], 0)
    assert {own.renderer().rootRule().filterExpression() for own in panel.plan.all_of("legs")} == {'"route_id" = 2'}
    assert panel.plan.layers["routes"].featureCount() == 3


def test_move_plans_only_the_routes_concerned_and_can_be_undone(panel):
    original, before, given = panel.plan.key, lines_of(panel), routes_of(panel)
    move(panel, "b", "Route 2")
    assert routes_of(panel) == given | {"b": 2}
    assert lines_of(panel)[3] == before[3]
    assert panel.state.text().startswith("1 edit. Change: ")
    move(panel, "c", "The nearest route of the night")
    assert routes_of(panel) == given | {"b": 2, "c": 3}
    panel.edit_bar.undo_button.click()
    assert routes_of(panel) == given | {"b": 2}
    panel.edit_bar.undo_button.click()
    assert (panel.plan.key, lines_of(panel), panel.plan_box.count()) == (original, before, 1)


def test_edit_that_breaks_a_rule_is_kept_and_flagged_and_a_locked_stop_stays(panel):
    move(panel, "cde", "Route 1")
    assert set(routes_of(panel).values()) == {1}
    assert [own["rule"] for own in panel.plan.layers["faults"].getFeatures()] == ["shift_length"]
    select(panel, "a")
    panel.edit_bar.lock_button.click()
    settle(panel)
    failures = []
    panel.edit_bar.session.failed.connect(failures.append)
    move(panel, "ab", "A new route (day)")
    assert failures == ["These stops are locked: a. Unlock them, or leave them out."]
    move(panel, "bc", "A new route (day)")
    assert routes_of(panel) == {"a": 1, "b": 2, "c": 2, "d": 1, "e": 1}
    assert not panel.plan.layers["faults"].featureCount()


def test_barrier_turns_the_routes_away_and_is_saved_with_the_plan(panel, tmp_path):
    import processing

    before, project = lines_of(panel), QgsProject.instance()
    barrier = QgsGeometry.fromPolylineXY([QgsPointXY(EAST + x, NORTH + 50) for x in (-9, 9)])
    panel.edit_bar.pen.drawn.emit(barrier, False)
    settle(panel)
    after = lines_of(panel)
    assert after[1] == before[1]
    assert QgsGeometry.fromWkt(before[2]).intersects(barrier)
    assert not any(QgsGeometry.fromWkt(line).intersects(barrier) for line in after.values())

    path, edited = tmp_path / "edited.gpkg", panel.plan
    save_plan(project, edited, path)
    for name in edited.layers:
        project.layerTreeRoot().insertLayer(
            0, project.addMapLayer(QgsVectorLayer(f"{path}|layername={name}", name), False)
        )
    panel.refresh()
    assert (panel.plan.title, len(panel.plan.colours())) == ("edited.gpkg", 3)
    scored = processing.run("wasterouter:evaluateplan", parameters_for(RESCORE, panel.plan, project, {}))
    assert scored["TOTAL_DISTANCE_M"] == pytest.approx(
        sum(QgsGeometry.fromWkt(line).length() for line in after.values())
    )

    stamp(path, "routes", {"WASTE_ROUTER_FORMAT_VERSION": str(FORMAT_VERSION + 1)}, "")
    project.clear()
    project.addMapLayer(QgsVectorLayer(f"{path}|layername=routes", "routes"))
    panel.refresh()
    assert panel.state.text().endswith("Update the plugin.")


def test_plan_without_a_record_is_listed_and_printable(panel):
    for _, layer in panel.plan.shown:
        layer.removeCustomProperty(PROPERTY)
    panel.refresh()
    assert (panel.plan.record, panel.routes.topLevelItemCount()) == (None, 4)
    parameters = parameters_for(Step("exportgpx", takes_plan=True), panel.plan, QgsProject.instance(), {})
    assert set(parameters) == {"ROUTES", "VISITS"}


def test_steps_hold_every_algorithm_but_the_one_behind_the_play_button(provider):
    listed = {algorithm_of(step).name() for steps in STAGES.values() for step in steps}
    assert {algorithm.name() for algorithm in provider.algorithms()} - listed == {"playroutes"}
