"""A plan of whole streets goes through the other tools: districts, the week, scoring, editing and publishing."""

import re
import subprocess
from pathlib import Path

import pytest
import shapely
from grids import grid
from panels import move, routes_of, settle
from qgis.core import QgsGeometry, QgsProcessingException, QgsProject, QgsWkbTypes
from qgis_towns import layer, points, roads, run, table
from towns import EAST, NORTH

from waste_router.benchmarks.postman import times_covered
from waste_router.waste_router_plugin.panel.dock import Panel
from waste_router.waste_router_plugin.plan_files.opening import open_plan_file
from waste_router.waste_router_plugin.plan_files.saving import save_plan
from waste_router.waste_router_plugin.plan_files.steps import RESCORE, parameters_for

LINES = grid(3)
SHAPES = [shapely.LineString(line) for line in LINES]


def kerbs_covered(legs):
    return times_covered([*SHAPES, *shapely.reverse(SHAPES)], legs.query("activity == 'collecting'").geometry)


def text_of(pdf):
    return re.sub(r"\n+", "\n", subprocess.check_output(["pdftotext", "-layout", pdf, "-"], text=True))


def test_districts_of_streets_are_even_and_each_has_its_own_routes():
    job = {"ROADS": roads(*LINES), "STOPS": roads(*LINES), "DEPOTS": points((0, 0)), "KERB": 1, "ITERATIONS": 500}
    outcome = run("plandistricts", DISTRICT_COUNT=2, EVEN_BY=1, **job)
    assert set(kerbs_covered(outcome.legs)) == {1}
    assert list(outcome.districts.amount) == pytest.approx([240, 240], abs=25)
    assert list(outcome.collected.groupby("route_id").district.nunique()) == [1, 1]


def test_week_of_streets_keeps_both_kerbs_on_one_day_and_is_scored_as_planned():
    streets = roads(*LINES, [(900, 900), (950, 900)], paper=[8.0] * 25)
    streams = table(
        "streams", name=["paper", "rest"], every_weeks=[2, 1], amount_field=["paper", None], amount=[None, 30]
    )
    job = {"ROADS": streets, "STOPS": streets, "DEPOTS": points((0, 0)), "STREAMS": streams, "KERB": 1}
    week = run("planweek", DAYS="Mon-Wed", ITERATIONS=600, **job)
    assert set(kerbs_covered(week.legs)) == {3}
    assert week.collected.groupby("stream").amount.sum().to_dict() == pytest.approx({"paper": 192, "rest": 2 * 144})
    assert set(week.collected.groupby("stop_id").day.nunique()) == {1}
    assert [line.length for line in week.unserved.geometry] == [50, 50]
    scored = run("evaluateplan", PLAN=week.results["VISITS"], DAYS="Mon-Wed", **job)
    assert (scored.distance_m, scored.results["FAULT_COUNT"]) == (pytest.approx(week.distance_m), 0)
    with pytest.raises(QgsProcessingException, match="shifts are for points"):
        run("planweek", RADIUS=50, **job)


@pytest.mark.parametrize("settings", [{"PASSES": 0}, {"PASSES": 1, "REFILLS": True}, {"PASSES": 2, "KERB": 2}])
@pytest.mark.thorough(after=1)
def test_plan_with_split_streets_and_points_is_scored_as_planned(settings):
    streets = roads(
        *LINES, [(300, 300), (900, 350), (300, 700)], way=["no"] * 5 + ["yes"] * 2 + ["no"] * 18, lanes=[3] * 25
    )
    bins = points((30, 5), (30.02, -4), (199.99, 3), (104, 150), (600, 330))
    job = {"ROADS": streets, "DEPOTS": points((0, 40)), "DISPOSAL": points((250, 300)), "DIRECTION_FIELD": "way"}
    job |= {"CAPACITY": 55, "SHIFT_HOURS": 2, "TIP_MINUTES": 5, "ITERATIONS": 400} | settings
    planned = run("planstreets", POINTS=bins, **job)
    assert planned.results["UNSERVED_COUNT"] == 0
    visits = planned.results["VISITS"]
    for given in ({"STOPS": streets, "POINTS": bins, "PLAN": visits}, {"STOPS": visits}):
        scored = run("evaluateplan", **job | given)
        assert list(scored.visits.along_m) == pytest.approx(list(planned.visits.along_m), abs=0.01)
        assert list(scored.visits.arrive_s) == pytest.approx(list(planned.visits.arrive_s), abs=0.01)
        assert scored.results["FAULT_COUNT"] == 0
    improved = run("evaluateplan", IMPROVE=2, STOPS=streets, POINTS=bins, PLAN=visits, **job)
    assert improved.results["SERVED_LENGTH_M"] == pytest.approx(planned.results["SERVED_LENGTH_M"])
    assert improved.results["FAULT_COUNT"] == 0


def test_scoring_finds_the_part_of_a_street_that_is_left_and_the_one_served_twice():
    streets = roads([(0, 0), (2500, 0)])
    job = {"ROADS": streets, "DEPOTS": points((0, 0)), "CAPACITY": 100, "ITERATIONS": 100}
    visits = run("planstreets", **job).results["VISITS"]
    (middle,) = (visit for visit in visits.getFeatures() if visit.geometry().asPoint().x() == EAST + 1500)
    visits.dataProvider().deleteFeatures([middle.id()])
    scored = run("evaluateplan", STOPS=streets, PLAN=visits, **job)
    assert (scored.unserved.geometry[0].wkt, scored.unserved.amount[0]) == ("LINESTRING (1000 0, 2000 0)", 100)
    visits.dataProvider().addFeatures([middle, middle])
    assert "served_twice" in set(run("evaluateplan", STOPS=streets, PLAN=visits, **job).faults.rule)


def test_today_s_routes_are_scored_from_fields_of_the_streets():
    lines = [[(0, 0), (100, 0)], [(100, 0), (100, 100)], [(0, 100), (100, 100)], [(0, 100), (0, 0)]]
    streets = roads(*lines, route=["A", "A", "A", None], order=[1, 2, 3, None])
    scored = run("evaluateplan", ROADS=streets, STOPS=streets, DEPOTS=points((0, 0)))
    assert (scored.distance_m, scored.results["SERVED_LENGTH_M"], scored.reasons) == (400, 300, {"4": "no_route"})


def test_plan_is_edited_saved_and_opened_again(qgis_iface, tmp_path):
    import processing

    project, streets = QgsProject.instance(), roads(*LINES, [(120, 120), (180, 120)])
    areas = layer("Polygon", ["Polygon ((0 0, 300 0, 300 200, 0 200, 0 0))"])
    layers = {"ROADS": streets, "DEPOTS": points((0, 0)), "AREAS": areas, "POINTS": points((50, 3), (900, 900))}
    project.addMapLayers(list(layers.values()))
    qgis_iface.mapCanvas().setDestinationCrs(streets.crs())
    sinks = dict.fromkeys(("ROUTES", "LEGS", "VISITS", "UNSERVED", "UNSERVED_POINTS"), "TEMPORARY_OUTPUT")
    processing.runAndLoadResults("wasterouter:planstreets", layers | sinks | {"PASSES": 1, "ITERATIONS": 300})
    panel = Panel(qgis_iface, lambda step, plan: None)

    def lengths_m(output, field):
        return sum(feature[field] for feature in panel.plan.layers[output].getFeatures())

    try:
        streets.selectByIds([2])
        panel.refresh()
        assert [stop_id for _, stop_id, _ in panel.plan.selection(project)] == ["2"]
        streets.removeSelection()
        move(panel, ["1", "2"], "A new route")
        assert {stop for stop, route in routes_of(panel).items() if route == 2} == {"1", "2"}
        assert (lengths_m("routes", "served_m"), lengths_m("unserved", "length_m")) == pytest.approx((3400, 120))
        save_plan(project, panel.plan, tmp_path / "Sweep.gpkg")
        project.clear()
        panel.show_plan(open_plan_file(project, tmp_path / "Sweep.gpkg"))
        assert panel.plan.layers["unserved"].name() == "Unserved streets"
        scored = processing.run("wasterouter:evaluateplan", parameters_for(RESCORE, panel.plan, project, {}))
        assert (scored["SERVED_LENGTH_M"], scored["FAULT_COUNT"]) == (pytest.approx(3400), 0)
        barrier = QgsGeometry.fromWkt(f"LineString ({EAST + 250} {NORTH - 5}, {EAST + 250} {NORTH + 5})")
        panel.edit_bar.pen.drawn.emit(barrier, False)
        settle(panel)
        assert (lengths_m("routes", "served_m"), lengths_m("unserved", "length_m")) == pytest.approx((3200, 320))
        assert panel.plan.layers["unserved"].geometryType() == QgsWkbTypes.GeometryType.LineGeometry
    finally:
        panel.detach()
        project.clear()


def test_directions_say_where_the_work_on_a_street_begins(tmp_path):
    streets = roads([(0, 0), (300, 0)], [(300, 0), (400, 0)], name=["Elm", "Elm"], grit=["no", "yes"])
    made = run("planstreets", ROADS=streets, DEPOTS=points((0, 0)), SERVE_FIELD="grit", PASSES=1, ITERATIONS=50)
    layers = {name: made.results[name] for name in ("ROUTES", "LEGS", "VISITS")}
    run("routesheets", OUTPUT=str(tmp_path / "sheets.pdf"), ADD_LAYOUT=False, **layers)
    assert re.search(r'Follow "Elm" +300\s+07:00 +1 +Follow "Elm" +100 +\w', text_of(tmp_path / "sheets.pdf"))


def test_plan_is_played_printed_and_exported(tmp_path):
    streets = roads([(0, 0), (400, 0)], [(400, 0), (400, 200)], [(0, 900), (9, 900)], name=["Elm", "Oak", "Far"])
    job = {"ROADS": streets, "DEPOTS": points((0, 0), name=["Yard"]), "PASSES": 1, "REFILLS": True, "CAPACITY": 200}
    made = run("planstreets", SERVICE_SPEED=3.6, ITERATIONS=100, REPORT=str(tmp_path / "report.html"), **job)
    layers = {name: made.results[name] for name in ("ROUTES", "VISITS")}
    tracks = run("playroutes", **layers).output
    # At 1 m/s and with no U-turn's time yet, the truck has been under way for as many seconds as metres.
    assert list(zip(tracks.begin_s - 7 * 3600, tracks.end_s - 7 * 3600, strict=True))[:2] == [(0, 400), (400, 600)]
    assert run("exportgpx", OUTPUT=str(tmp_path / "routes.gpx"), **layers).results["WAYPOINT_COUNT"] == 6
    layers |= {name: made.results[name] for name in ("LEGS", "UNSERVED")}
    run("routesheets", OUTPUT=str(tmp_path / "sheets.pdf"), ADD_LAYOUT=False, **layers)
    text = text_of(tmp_path / "sheets.pdf")
    assert re.search(r'07:00 +1 +Follow "Elm" +400 +Right kerb', text)
    assert "1.2 km served" in text
    assert "Unserved streets" in Path(made.results["REPORT"]).read_text()
