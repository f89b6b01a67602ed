"""Work the panel, on a real canvas and project."""

import time

from qgis.core import QgsApplication


def settle(panel):
    deadline = time.monotonic() + 300
    while (session := panel.edit_bar.session) and session.is_busy and time.monotonic() < deadline:
        QgsApplication.processEvents()
        time.sleep(0.005)


def select(panel, *names):
    for layer in panel.plan.all_of("visits"):
        layer.selectByIds([feature.id() for feature in layer.getFeatures() if feature["stop_id"] in names])
    panel.refresh()


def move(panel, names, target):
    select(panel, *names)
    move_selected(panel, target)


def move_selected(panel, target, *, agrees=True):
    panel.edit_bar.list_targets()
    next(action for action in panel.edit_bar.move_button.menu().actions() if action.text().startswith(target)).trigger()
    settle(panel)
    if agrees and panel.edit_bar.session and panel.edit_bar.session.asking:
        panel.edit_bar.question.agree_button.click()


def routes_of(panel):
    return {
        visit["stop_id"]: visit["route_id"]
        for visit in panel.plan.layers["visits"].getFeatures()
        if visit["kind"] == "collect"
    }


def lines_of(panel):
    return {route["route_id"]: route.geometry().asWkt(2) for route in panel.plan.layers["routes"].getFeatures()}
