"""Run by the desktop: the sample week is adopted and updated, gets a closure and a breakdown, and is opened again."""

import os
import sys
from datetime import date, timedelta

sys.path.insert(0, os.environ["DESKTOP_SCRIPTS"])

import driving
from driving import FOLDER, choose_in_menu, drive, findings, later, panel, pause, picture, until
from qgis.core import QgsFeature, QgsGeometry, QgsProject
from qgis.PyQt.QtCore import QDate
from qgis.PyQt.QtWidgets import QDateEdit, QLineEdit
from qgis.utils import iface

OFFICE = FOLDER / "office"
MONDAY = date.today() + timedelta(14 - date.today().weekday())
project = QgsProject.instance()


def rows(tree):
    items = map(tree.topLevelItem, range(tree.topLevelItemCount()))
    return [[item.text(column) for column in range(tree.columnCount())] for item in items]


def confirm(dialog, text, *days):
    yield from pause()
    next(box for box in dialog.findChildren(QLineEdit) if box.parent() is dialog).setText(text)
    for box, day in zip(dialog.findChildren(QDateEdit), days, strict=False):
        box.setDate(QDate(day))
    picture(text)
    later(dialog.go_button.click)
    yield from pause()
    yield from until(lambda: driving.QApplication.activeModalWidget() is None)


def change_the_list(homes, names):
    """One home goes, and one comes beside another."""
    first, model = list(homes.getFeatures())[:2]
    new = QgsFeature(model)
    for name in [field.name() for field in homes.fields() if field.name() in ("fid", *names)]:
        new[name] = None if name == "fid" else "New 1"
    shape = QgsGeometry(model.geometry())
    shape.translate(*[0.00002 if homes.crs().isGeographic() else 2] * 2)
    new.setGeometry(shape)
    assert homes.dataProvider().deleteFeatures([first.id()]) and homes.dataProvider().addFeatures([new])


def plan_the_date(day):
    dates = panel().dates
    dates.day.setDate(QDate(day))
    dates.plan_button.click()
    yield from until(lambda: dates.running is None)
    yield from pause()
    return dates.state.toPlainText()


def first_year():
    choose_in_menu("A week with three streams")
    yield from pause()
    driving.planner().form.answers.values["iterations"] = 3000
    driving.planner().form.answers.prints = {"sheets": False, "map": False}
    driving.planner().last_page.folder.setFilePath(str(OFFICE))
    yield from driving.plan_in_window()
    history, dates = panel().history, panel().dates
    panel().tabs.setCurrentWidget(history)
    history.adopt_button.click()
    yield from confirm(history.dialog, "Council decision")
    findings["layers"] = [len(project.mapLayers())]

    record = panel().plan.record
    change_the_list(
        project.mapLayer(record.layer_ids["STOPS"]), (record.settings["ID_FIELD"], record.settings["ADDRESS_FIELD"])
    )
    history.update_button.click()
    yield from until(history.dialog.go_button.isEnabled, 120)
    findings["found"] = history.dialog.state.text()
    picture("update")
    history.dialog.go_button.click()
    yield from until(lambda: not panel().plan.is_adopted, 120)
    yield from pause()
    picture("updated")
    history.adopt_button.click()
    yield from confirm(history.dialog, "New homes")
    findings["layers"].append(len(project.mapLayers()))
    later(history.publish_button.click)
    (OFFICE / "changes").mkdir()
    yield from driving.choose_file(OFFICE / "changes")
    yield from until(lambda: history.detail.text().startswith("Written"), 120)
    picture("history")

    panel().tabs.setCurrentWidget(dates)
    findings["usual"] = yield from plan_the_date(MONDAY)
    leg = max(panel().plan.layers["legs"].getFeatures("activity = 'driving'"), key=lambda leg: leg["distance_m"])
    middle = leg.geometry().interpolate(leg.geometry().length() / 2).asPoint()
    iface.mapCanvas().setCenter(middle)
    iface.mapCanvas().zoomScale(2000)
    dates.add_button.menu().actions()[0].trigger()
    yield from pause()
    yield from driving.draw(middle)
    yield from confirm(dates.dialog, "Roadworks", MONDAY, MONDAY + timedelta(30))
    dates.add_button.menu().actions()[1].trigger()
    yield from confirm(dates.dialog, "Gearbox", MONDAY)
    findings["breakdown"] = yield from plan_the_date(MONDAY)
    picture("date")
    findings["afterwards"] = yield from plan_the_date(MONDAY + timedelta(42))
    assert project.write(str(OFFICE / "town.qgz"))


def next_morning():
    assert project.read(str(OFFICE / "town.qgz"))
    yield from until(panel, 20)
    yield from pause()
    findings["editions"], findings["exceptions"] = rows(panel().history.editions), rows(panel().dates.list)
    iface.locatorSearch("bin New 1")
    yield from pause()
    picture("locator")
    panel().desk.find("New 1")
    findings["desk"] = panel().desk.answer.text()
    yield from pause()
    picture("desk")


drive(next_morning if (OFFICE / "town.qgz").exists() else first_year)
