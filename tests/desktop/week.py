"""Run by the desktop: the sample week is planned, edited on the map of days, published and saved."""

import os
import sys

sys.path.insert(0, os.environ["DESKTOP_SCRIPTS"])

import driving
from driving import FOLDER, choose_in_menu, choose_step, drive, findings, later, panel, pause, picture, run_dialog
from qgis.core import QgsProject
from qgis.utils import iface


def days():
    return {point["stop_id"]: point["days"] for point in panel().plan.layers["output"].getFeatures()}


def week():
    office = FOLDER / "office"
    choose_in_menu("A week with three streams")
    yield from pause()
    driving.planner().form.answers.values["iterations"] = 3000
    driving.planner().form.answers.prints = {"sheets": False, "map": False}
    driving.planner().last_page.folder.setFilePath(str(office))
    yield from driving.plan_in_window()
    findings["planned"] = days()
    yield from pause()
    picture("week")

    house = next(panel().plan.layers["output"].getFeatures("\"days\" = 'Wed'"))
    panel().edit_bar.select_button.click()
    iface.mapCanvas().setCenter(house.geometry().asPoint())
    iface.mapCanvas().zoomScale(1500)
    yield from pause()
    yield from driving.draw(house.geometry().asPoint())
    yield from driving.until(panel().edit_bar.move_button.isEnabled, 20)
    panel().edit_bar.list_targets()
    next(action for action in panel().edit_bar.move_button.menu().actions() if action.text() == "Thursday").trigger()
    yield from driving.until(panel().edit_bar.question.isVisible, 120)
    panel().edit_bar.question.agree_button.click()
    yield from pause()
    findings["house"], findings["edited"] = house["stop_id"], days()

    choose_step("Print the map of days")
    yield from run_dialog(OUTPUT=str(office / "days.pdf"))
    choose_step("Publish calendars")
    findings["calendars"] = (yield from run_dialog(OUTPUT=str(office / "calendars"), COUNTRY="FI"))["CALENDAR_COUNT"]
    later(panel().save_button.click)
    yield from driving.choose_file(office / "Week.gpkg")
    assert QgsProject.instance().write(str(office / "town.qgz"))
    QgsProject.instance().clear()
    assert QgsProject.instance().read(str(office / "town.qgz"))
    yield from pause()
    findings["reopened"] = days()


drive(week)
