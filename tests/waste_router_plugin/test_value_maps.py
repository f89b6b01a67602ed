"""A field with a value map or a coded domain means what QGIS shows."""

import pytest
from osgeo import gdal, ogr
from qgis.core import QgsEditorWidgetSetup, QgsProcessingException, QgsProject, QgsVectorFileWriter, QgsVectorLayer
from qgis_towns import plan, points, roads, table

from waste_router.engine.hosts.api.layer_files import as_layer
from waste_router.waste_router_plugin.plan_files.plan_inputs import read_plan_inputs
from waste_router.waste_router_plugin.plan_files.project_plans import plans_in
from waste_router.waste_router_plugin.plan_files.saving import save_plan

RING = [[(0, 0), (300, 0)], [(300, 0), (300, 300)], [(300, 300), (0, 300)], [(0, 300), (0, 0)]]
KEEPING_TODAY = {"algorithm": "planweek", "TODAY_DAYS_FIELD": "day", "MOST_CHANGES": 0, "ITERATIONS": 50}


def showing(layer, field, shown):
    setup = QgsEditorWidgetSetup("ValueMap", {"map": [{text: str(stored)} for stored, text in shown.items()]})
    layer.setEditorWidgetSetup(layer.fields().lookupField(field), setup)
    return layer


def days(stops, **parameters):
    return plan(roads(*RING), stops, **KEEPING_TODAY | parameters).collected.sort_values("stop_id").day.tolist()


def test_a_day_field_that_stores_2_and_shows_monday_is_monday():
    stops = points((50, 4), (304, 50), day=[2, 5])
    assert days(showing(stops, "day", {2: "Monday", 5: "Thursday"})) == ["Mon", "Thu"]
    with pytest.raises(QgsProcessingException, match='has "Zone B"'):
        days(showing(stops, "day", {2: "Zone B", 5: "Thursday"}))
    said = table("meanings", field=["day"], value=["Zone B"], meaning=["Friday"])
    assert days(stops, MEANINGS=said) == ["Fri", "Thu"]


def test_a_coded_domain_is_read_in_qgis_and_without_it(tmp_path):
    path = str(tmp_path / "homes.gpkg")
    QgsVectorFileWriter.writeAsVectorFormat(points((50, 4), code=[2]), path, "UTF-8")
    package = gdal.OpenEx(path, gdal.OF_UPDATE)
    assert package.AddFieldDomain(ogr.CreateCodedFieldDomain("days", "", ogr.OFTInteger, ogr.OFSTNone, {2: "Monday"}))
    (field := ogr.FieldDefn("day", ogr.OFTInteger)).SetDomainName("days")
    package.GetLayer(0).CreateField(field)
    package.ExecuteSQL("UPDATE homes SET day = 2")
    del package
    assert days(QgsVectorLayer(path)) == ["Mon"]
    assert as_layer(path, "stops").texts("day").tolist() == ["Monday"]


def test_numbers_and_one_ways_are_read_as_shown_where_that_says_more():
    def planned(kg, way, **parameters):
        streets = showing(roads(*RING, [(300, 0), (400, 0)], way=[1, 0, 0, 0, 0]), "way", way)
        stops = showing(points((200, 4), kg=[1]), "kg", kg)
        return plan(
            streets, stops, AMOUNT_FIELD="kg", DIRECTION_FIELD="way", U_TURN_SECONDS=0, ITERATIONS=20, **parameters
        )

    shown = planned({1: "120"}, {1: "Two-way", 0: "Two-way"})
    assert (shown.routes.amount[0], round(shown.distance_m), shown.warnings) == (120, 600, "")
    stored = planned({1: "One bin"}, {1: "Einbahn"})
    assert (stored.routes.amount[0], round(stored.distance_m)) == (1, 1200)
    assert '"einbahn" as 1' in stored.warnings
    assert planned({}, {1: "Einbahn"}, FORWARD_CODES="1").warnings == ""
    with pytest.raises(QgsProcessingException, match='has "Bin of 120 L"'):
        planned({1: "Bin of 120 L"}, {})


def test_a_saved_plan_keeps_the_value_maps_and_the_meanings_of_its_inputs(open_panel, tmp_path):
    stops = showing(points((50, 4), name=["a"], route=[1], order=[1], kg=[1]), "kg", {1: "Small"})
    said = table("meanings", field=["kg"], value=["Small"], meaning=["120"])
    panel = open_panel(roads(*RING), stops, AMOUNT_FIELD="kg", MEANINGS=said)
    save_plan(project := QgsProject.instance(), panel.plan, tmp_path / "plan.gpkg")
    inputs = read_plan_inputs(plans_in(project)[0], project)
    assert (inputs["stops"].value_maps, inputs["meanings"]["meaning"]) == ({"kg": {"1": "Small"}}, ["120"])
    copies = {role.upper(): f"{tmp_path}/plan.gpkg|layername=input_{role}" for role in inputs}
    assert plan(None, None, **copies, AMOUNT_FIELD="kg", ITERATIONS=5).routes.amount.tolist() == [120]
