"""The two kinds of the planner window that make no single plan, and sites that are edited by hand."""

import time

from planners import cure, place, plan, settle, texts
from qgis.core import QgsApplication, QgsFeature, QgsGeometry, QgsPointXY, QgsProject
from towns import EAST, NORTH

from waste_router.engine.jobs.findings import Weight
from waste_router.waste_router_plugin.editing.site_follower import SiteFollower, follow
from waste_router.waste_router_plugin.plan_files.project_plans import plans_in


def layer_called(name):
    return QgsProject.instance().mapLayersByName(name)[0]


def sited(window):
    window.kinds.buttons["sitecontainers"].click()
    settle(window)
    assert texts(window, Weight.STOP) == ["No layer of homes is chosen."]
    for name, value in {"homes": layer_called("Public bins").id(), "radius": 45.0, "other_radii": ""}.items():
        window.form.set(name, value)
    settle(window)
    assert "The least radius that would do is 128 m." in texts(window, Weight.LOSS)[0]
    plan(window)
    return layer_called("Sites"), layer_called("Homes and their sites")


def test_the_sites_are_saved_and_go_on_into_a_plan(window, tmp_path):
    sites, _ = sited(window)
    assert {"Sites.gpkg", "Sites - report.html", "Sites - chart.png"} <= {path.name for path in tmp_path.iterdir()}
    assert sites.featureCount() == 3
    cure(window, "Plan their routes")
    place(window, "depots", 0, 0)
    assert sum(route["amount"] for route in plan(window).layers["routes"].getFeatures()) == 5 + 6 + 7


def test_the_walks_follow_edits_and_come_back_when_those_are_discarded(window, qgis_iface):
    sites, homes = sited(window)
    follow(qgis_iface, sites)

    def served():
        deadline = time.monotonic() + 120
        while sites.findChild(SiteFollower).is_busy and time.monotonic() < deadline:
            QgsApplication.processEvents()
            time.sleep(0.005)
        return [bool(home["site_id"]) for home in homes.getFeatures()]

    lone = next(site for site in sites.getFeatures() if site["amount"] == 5)
    sites.startEditing()
    sites.deleteFeature(lone.id())
    assert served() == [False, True, True, False]
    assert "Homes without a site: 2 (was 1)" in qgis_iface.messageBar().currentItem().text()
    sites.undoStack().undo()
    assert served() == [True, True, True, False]
    sites.changeGeometry(lone.id(), QgsGeometry.fromPointXY(QgsPointXY(EAST + 50, NORTH + 290)))
    assert served() == [False, True, True, True]
    sites.rollBack()
    assert served() == [True, True, True, False]
    sites.startEditing()
    added = QgsFeature(sites.fields())
    added.setGeometry(QgsGeometry.fromPointXY(QgsPointXY(EAST + 50, NORTH + 290)))
    sites.addFeature(added)
    assert sites.commitChanges()
    assert all(served())
    assert [(site["site_id"], site["amount"]) for site in sites.getFeatures()][-1] == ("4", 8)


def test_typed_variants_are_compared_and_one_is_opened(window):
    window.kinds.buttons["compareoptions"].click()
    place(window, "depots", 0, 0)
    settle(window)
    assert texts(window, Weight.STOP) == ["There is no variant yet. Add a row to the table."]
    rows = [{"variant": "Small", "setting": "capacity", "value": "8"}]
    window.form.tell("variants", lambda answers: answers.tables.update(variants=rows))
    plan(window)
    assert [row["verdict"] for row in layer_called("Options compared").getFeatures()] == ["as_given", "dearer"]
    window.last_page.findings.buttons[1].click()
    (opened,) = plans_in(QgsProject.instance())
    assert opened.title == "Small"
    assert sum(route["trips"] for route in opened.layers["routes"].getFeatures()) == 3
