"""Run by the desktop: from an empty project and two shapefiles to a printed week, with every click counted."""

import os
import sys
import time

sys.path.insert(0, os.environ["DESKTOP_SCRIPTS"])

from driving import FOLDER, checked, drive, findings, later, panel, pause, picture, planner, until
from qgis.core import QgsPointXY, QgsProject
from qgis.PyQt.QtCore import QPoint, Qt
from qgis.PyQt.QtTest import QTest
from qgis.PyQt.QtWidgets import QApplication, QFileDialog, QLineEdit, QPushButton
from qgis.utils import iface

TOWN = f"{os.environ['WASTE_ROUTER_DATA']}/guelph"
DEPOT, DISPOSAL = QgsPointXY(560_450, 4_819_900), QgsPointXY(564_900, 4_823_000)
"""Both are made up."""
findings.update(clicks=0, typed=0)


def click(widget, spot=None):
    assert widget.isVisible() and widget.isEnabled(), widget
    findings["clicks"] += 1
    QTest.mouseClick(widget, Qt.MouseButton.LeftButton, pos=spot or QPoint(12, widget.height() // 2))
    yield from pause()


def type_into(widget, text):
    yield from click(widget)
    findings["typed"] += 1
    widget.selectAll()
    QTest.keyClicks(widget, text)
    QTest.keyClick(widget, Qt.Key.Key_Tab)


def choose(box, text):
    yield from click(box)
    view = box.view()
    yield from click(view.viewport(), view.visualRect(box.model().index(box.findText(text), 0)).center())


def place(window, role, point):
    yield from click(window.rows[role].editor.pick_button)
    assert not window.isVisible()
    pixel = iface.mapCanvas().getCoordinateTransform().transform(point)
    yield from click(iface.mapCanvas().viewport(), QPoint(round(pixel.x()), round(pixel.y())))


def add_files(window):
    later(window.kinds.files_button.click)
    dialog = yield from until(lambda: isinstance(modal := QApplication.activeModalWidget(), QFileDialog) and modal, 20)
    yield from type_into(dialog.findChild(QLineEdit, "fileNameEdit"), TOWN)
    dialog.setDirectory(TOWN)
    dialog.findChild(QLineEdit, "fileNameEdit").setText('"Streets.shp" "Addresses.shp"')
    later(dialog.accept)
    # The button, the two files, and Open.
    findings["clicks"] += 4
    yield from until(lambda: len(QgsProject.instance().mapLayers()) == 2, 60)


def page(window, name):
    yield from checked()
    picture(name, window)
    frame = window.frameGeometry()
    findings.setdefault("fits", []).append(QApplication.primaryScreen().geometry().contains(frame))


def script():
    toolbar = iface.pluginToolBar()
    yield from click(
        toolbar.widgetForAction(next(action for action in toolbar.actions() if action.text() == "Make a plan…"))
    )
    window = planner()
    yield from click(window.kinds.buttons["planweek"])
    yield from add_files(window)
    yield from page(window, "planner-1")
    yield from click(window.next_button)
    yield from place(window, "depots", DEPOT)
    yield from place(window, "disposal", DISPOSAL)
    yield from page(window, "planner-2")
    findings["fields"] = {
        name: value for name, value in window.form.answers.values.items() if name.endswith("_field") and value
    }
    findings["one_way"] = window.rows["direction_field"].note.text()
    yield from click(window.next_button)
    yield from page(window, "planner-3")
    yield from click(window.next_button)
    yield from choose(window.pages[3].presets, "Side loader")
    yield from page(window, "planner-4")
    yield from click(window.next_button)
    yield from page(window, "planner-5")
    yield from click(window.next_button)
    yield from page(window, "planner-6")
    findings["foreseen"] = [finding.text for finding in window.findings]
    cures = [button for button in window.last_page.findChildren(QPushButton) if button.isVisible()]
    yield from click(next(button for button in cures if button.text().startswith("Allow")))
    yield from type_into(window.last_page.name, "Guelph 2027")
    yield from type_into(window.last_page.folder.lineEdit(), str(FOLDER / "office"))
    if seconds := os.environ.get("DESKTOP_SEARCH_S"):
        yield from type_into(window.rows["time_limit"].editor.widget.lineEdit(), seconds)
    yield from checked()
    findings["cured"] = [finding.text for finding in window.findings]
    stages, began = {}, time.monotonic()
    findings["clicks"] += 1
    window.next_button.click()
    window.run.stage_began.connect(lambda text: stages.setdefault(text, round(time.monotonic() - began)))
    yield from until(lambda: window.run is None, 900)
    findings["stages"] = stages | {"done": round(time.monotonic() - began)}
    findings["outcome"] = [[finding.weight, finding.text] for finding in window.last_run.findings]
    yield from page(window, "planner-done")
    window.close()
    yield from pause()
    picture("own-week")
    findings["plan"] = panel().plan.title, str(panel().plan.path)
    assert QgsProject.instance().write(str(FOLDER / "office" / "town.qgz"))


drive(script)
