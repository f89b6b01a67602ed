"""The panel, on a real canvas and project."""

import sqlite3
from contextlib import closing

import pytest
from grids import grid
from panels import lines_of, move, move_selected, routes_of, select, settle
from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsCoordinateTransform,
    QgsGeometry,
    QgsPointXY,
    QgsProject,
    QgsVectorLayer,
)
from qgis_towns import points, roads
from towns import EAST, NORTH

from waste_router.engine.base.errors import InputError
from waste_router.processing_algorithms.layers.layer_metadata import PROPERTY
from waste_router.waste_router_plugin.plan_files.project_plans import plans_in
from waste_router.waste_router_plugin.plan_files.saving import save_plan
from waste_router.waste_router_plugin.plan_files.steps import RESCORE, STAGES, Step, algorithm_of, parameters_for


def test_routes_are_listed_and_a_click_draws_one_alone(panel):
    rows = [panel.routes.topLevelItem(row) for row in range(panel.routes.topLevelItemCount())]
    assert [[row.text(column) for column in (0, 1, 3, 4)] for row in rows[:2]] == [
        ["All routes", "5", "100", "2.4"],
        ["1 day", "2", "40", "0.4"],
    ]
    panel.routes.itemClicked.emit(rows[2], 0)
    assert {legs.renderer().rootRule().filterExpression() for legs in panel.plan.all_of("legs")} == {'"route_id" = 2'}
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
    assert [fault["rule"] for fault in panel.plan.layers["faults"].getFeatures()] == ["shift_length"]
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
    project.clear()
    for name in ("routes", "legs", "visits", "barriers"):
        project.addMapLayer(QgsVectorLayer(f"{path}|layername={name}", name))
    panel.refresh()
    assert (panel.plan.title, len(panel.plan.colours())) == ("edited", 3)
    scored = processing.run("wasterouter:evaluateplan", parameters_for(RESCORE, panel.plan, project, {}))
    assert scored["TOTAL_DISTANCE_M"] == pytest.approx(
        sum(QgsGeometry.fromWkt(line).length() for line in after.values())
    )


def test_stop_that_a_barrier_cuts_off_is_flagged_whatever_the_crs_of_the_map(open_panel, qgis_iface):
    stops = points((50, 4), (104, 400), name=["a", "b"], route=[1, 1], order=[1, 2])
    panel = open_panel(roads(*grid(1), [(100, 100), (100, 500)]), stops)
    project, degrees = QgsProject.instance(), QgsCoordinateReferenceSystem("EPSG:4326")
    project.setCrs(degrees)
    qgis_iface.mapCanvas().setDestinationCrs(degrees)
    barrier = QgsGeometry.fromPolylineXY([QgsPointXY(EAST + x, NORTH + 150) for x in (90, 110)])
    barrier.transform(QgsCoordinateTransform(stops.crs(), degrees, project))
    panel.edit_bar.pen.drawn.emit(barrier, False)
    settle(panel)
    move(panel, "a", "A new route")
    found = [(fault["rule"], fault["stop_id"]) for fault in panel.plan.layers["faults"].getFeatures()]
    assert found == [("cannot_serve", "b")]
    assert "unserved stops +1" in panel.state.text()


def test_planning_again_obeys_both_the_given_and_the_drawn_barriers(open_panel):
    import processing

    project = QgsProject.instance()
    given = project.addMapLayer(roads([(50, -9), (50, 9)]))
    panel = open_panel(roads(*grid(3)), points((250, 4), name=["a"], route=[1], order=[1]), BARRIER_LINES=given)
    drawn = QgsGeometry.fromPolylineXY([QgsPointXY(EAST + 50, NORTH + y) for y in (91, 109)])
    panel.edit_bar.pen.drawn.emit(drawn, False)
    settle(panel)
    parameters = parameters_for(Step("planroutes"), panel.plan, project, {}) | {"ITERATIONS": 10, "ROUTES": "memory:"}
    (route,) = processing.run("wasterouter:planroutes", parameters)["ROUTES"].getFeatures()
    assert [route.geometry().intersects(barrier) for barrier in (next(given.getFeatures()).geometry(), drawn)] == [
        False
    ] * 2


def test_whatever_takes_barrier_lines_takes_drawn_barriers(provider):
    takers = [
        {algorithm.name() for algorithm in provider.algorithms() if algorithm.parameterDefinition(name)}
        for name in ("BARRIER_LINES", "DRAWN_BARRIERS")
    ]
    assert takers[0] == takers[1] > {"planroutes", "planhaul"}


def test_edits_tell_stops_with_one_id_apart(open_panel):
    places = [(20, 4), (40, 4), (60, 4), (80, 4), (90, 4), (900, 900), (4, 50)]
    stops = points(*places, name=["x"] * 6 + ["y"], route=[1, 1, 1, None, None, None, 2], order=list(range(7)))
    panel = open_panel(roads(*grid(1)), stops)

    def east_m(feature):
        return round(feature.geometry().asPoint().x() - EAST)

    def pick(layer, at_m):
        layer.selectByIds([feature.id() for feature in layer.getFeatures() if east_m(feature) == at_m])
        panel.refresh()

    pick(panel.plan.layers["visits"], 20)
    panel.edit_bar.lock_button.click()
    settle(panel)
    pick(stops, 40)
    move_selected(panel, "Route 2")
    pick(panel.plan.layers["unserved"], 80)
    move_selected(panel, "Route 2")
    visits = [visit for visit in panel.plan.layers["visits"].getFeatures() if visit["stop_id"] == "x"]
    found = {east_m(visit): (visit["route_id"], bool(visit["locked"])) for visit in visits}
    assert found == {20: (1, True), 40: (2, False), 60: (1, False), 80: (2, False)}


def test_plan_is_not_saved_over_a_geopackage_that_is_open(panel, tmp_path):
    path = tmp_path / "plan.gpkg"
    with closing(sqlite3.connect(path)) as other:
        other.executescript("pragma journal_mode = wal; create table theirs (id)")
        with pytest.raises(InputError, match="open in another program"):
            save_plan(QgsProject.instance(), panel.plan, path)
        assert other.execute("select name from sqlite_master").fetchall() == [("theirs",)]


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


def test_a_plan_comes_back_as_it_was_although_its_group_held_another_layer_meanwhile(panel):
    project = QgsProject.instance()
    (plan,), root = plans_in(project), project.layerTreeRoot()
    before = {node.layerId() for node in root.findLayers() if node.isVisible()}
    group = root.findGroup(plan.title)
    stranger = group.addLayer(project.addMapLayer(points((0, 0)), False))
    plan.switch(project, is_on=False)
    group.removeChildNode(stranger)
    plan.switch(project, is_on=True)
    assert {node.layerId() for node in root.findLayers() if node.isVisible()} == before
