"""Run by the desktop: from Taipei's stop list as it is published to Lin's study, an edit, the map and the timetable."""

import os
import sys

sys.path.insert(0, os.environ["DESKTOP_SCRIPTS"])

from driving import (
    FOLDER,
    checked,
    choose_file,
    choose_in_menu,
    choose_step,
    draw,
    drive,
    findings,
    later,
    panel,
    pause,
    picture,
    plan_in_window,
    planner,
    run_dialog,
    until,
)
from qgis.core import QgsProject
from qgis.PyQt.QtWidgets import QApplication, QFileDialog, QLineEdit
from qgis.utils import iface

OFFICE = FOLDER / "office"


def add_files(window):
    later(window.kinds.files_button.click)
    dialog = yield from until(lambda: isinstance(modal := QApplication.activeModalWidget(), QFileDialog) and modal, 20)
    dialog.setDirectory(str(OFFICE))
    dialog.findChild(QLineEdit, "fileNameEdit").setText(" ".join(f'"{path.name}"' for path in OFFICE.iterdir()))
    later(dialog.accept)
    yield from until(lambda: len(QgsProject.instance().mapLayers()) >= 4, 60)


def circles():
    nodes = QgsProject.instance().layerTreeRoot().findGroup(panel().plan.title).findLayers()
    return next(node for node in nodes if "circles" in node.name())


def plan():
    choose_in_menu("Make a plan…")
    window = planner()
    window.kinds.buttons["planshifts"].click()
    yield from add_files(window)
    yield from checked()
    values = {
        "radius": 200.0,
        "walk": 1,
        "shift_start": "16:00",
        "shift_hours": 4.0,
        "night_start": "19:00",
        "night_hours": "5",
    }
    for name, value in (values | {"default_amount": 300.0, "default_speed": 20.0, "time_limit": 2.0}).items():
        window.form.set(name, value)
    window.form.answers.folder = str(OFFICE)
    window.form.answers.prints["sheets"] = False
    window.list.setCurrentRow(2)
    yield from checked()
    picture("daan-work", window)
    findings["fields"] = {
        name: value for name, value in window.form.answers.values.items() if name.endswith("_field") and value
    }
    yield from plan_in_window()
    findings["log"] = [finding.text for finding in window.last_run.findings]


def edit():
    bench = panel().bench
    circles().setItemVisibilityChecked(True)
    panel().tabs.setCurrentWidget(bench)
    yield from pause()
    point = next(panel().plan.layers["output"].getFeatures("\"shifts\" = 'day,night'"))
    bench.select_button.click()
    iface.mapCanvas().setCenter(point.geometry().asPoint())
    iface.mapCanvas().zoomScale(4000)
    yield from pause()
    yield from draw(point.geometry().asPoint())
    yield from until(bench.table.topLevelItemCount, 30)
    yield from pause()
    picture("daan-alternatives")
    bench.shift_buttons["day"].click()
    yield from until(bench.cover_button.isVisible, 30)
    yield from pause()
    picture("daan-gap")
    findings["gap"] = bench.gaps.text()
    bench.cover_button.click()
    yield from until(lambda: panel().edit_bar.session.edit_count == 2, 30)
    yield from pause()
    findings["covered"] = bench.gaps.text()
    findings["still shown"] = [circles().isVisible(), panel().plan.layers["output"].name()]


def script():
    yield from plan()
    picture("daan-plan")
    choose_step("Compare shift plans")
    today = {"TODAY_ROUTE_FIELD": "路線", "TODAY_TRIP_FIELD": "車次", "WITH_PUBLISHED": True}
    yield from run_dialog(
        **today, RADII="100,200", TIME_LIMIT=0.5, OUTPUT=str(OFFICE / "study.gpkg"), CHART=str(OFFICE / "study.png")
    )
    yield from edit()
    later(panel().save_button.click)
    yield from choose_file(OFFICE / "edited.gpkg")
    findings["plan"] = str(panel().plan.path)
    choose_step("Print the day and night map")
    yield from run_dialog(OUTPUT=str(OFFICE / "public.pdf"))
    choose_step("Print route sheets")
    yield from run_dialog(ROUTE_IDS="1", ADD_LAYOUT=False, TIMETABLE=str(OFFICE / "times.xlsx"))
    picture("daan-end")


drive(script)
