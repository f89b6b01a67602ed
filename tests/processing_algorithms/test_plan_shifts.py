"""planshifts and compareshifts. These cases need QGIS."""

import pytest
from qgis.core import QgsProject
from qgis_towns import points, roads

MAIN = [(0, 0), (500, 0)]


@pytest.mark.parametrize("is_saved", [False, True])
def test_each_shift_loads_as_a_group_with_circles_that_are_off(tmp_path, is_saved):
    import processing

    project = QgsProject.instance()
    project.clear()
    parameters = {
        name: f"ogr:dbname='{tmp_path / 'plan.gpkg'}' table=\"{name}\" (geom)" if is_saved else "TEMPORARY_OUTPUT"
        for name in ("OUTPUT", "ROUTES", "LEGS", "VISITS", "UNSERVED")
    }
    parameters |= {"ROADS": roads(MAIN), "STOPS": points((50, 4), (60, 4), (400, 4)), "DEPOTS": points((0, 0))}
    processing.runAndLoadResults("wasterouter:planshifts", parameters | {"SHIFT_NAMES": "day,l'été", "ITERATIONS": 99})
    *groups, whole = project.layerTreeRoot().children()[0].findGroups()
    assert [group.name() for group in groups] == ["day: 1.0 km", "l'été: 1.0 km"]
    assert not whole.isVisible()
    for group in groups:
        visits, legs, circles = group.findLayers()
        assert [node.isVisible() for node in (visits, legs, circles)] == [True, True, False]
        assert [feature["shift"] for feature in circles.layer().getFeatures()] == [group.name().split(":")[0]] * 2
        assert circles.layer().renderer().symbol().size() == 200
    for loaded in project.mapLayers().values():
        assert loaded.featureCount() == len(list(loaded.getFeatures())), loaded.name()
    project.clear()
