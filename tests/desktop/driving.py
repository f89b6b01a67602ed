"""Use the QGIS desktop from a script, as a person does. A script is a generator, and QGIS runs wherever it yields."""

import faulthandler
import json
import os
import sys
import time
import traceback
from pathlib import Path

from qgis.core import QgsApplication, QgsProject
from qgis.gui import QgsProcessingAlgorithmDialogBase
from qgis.PyQt.QtCore import QPoint, Qt, QThreadPool, QTimer
from qgis.PyQt.QtTest import QTest
from qgis.PyQt.QtWidgets import QAction, QApplication, QFileDialog, QLineEdit, QTextEdit, QTreeWidgetItemIterator
from qgis.utils import iface, plugins

FOLDER = Path(os.environ["DESKTOP_FOLDER"])
WORKER_LIFE_MS = 200
"""In place of 30 s, after which QGIS ends an idle worker thread."""
ENGINE_PACKAGES = {"geopandas", "highspy", "numba", "openpyxl", "osmium", "pandas", "pyproj", "scipy", "shapely"}
findings = {}
faulthandler.enable(sys.__stderr__)


def drive(script):
    """Run a script, write its findings or its error to findings.json, and quit."""
    manager, steps = QgsApplication.taskManager(), script()
    for pool in (QThreadPool.globalInstance(), *([manager.threadPool()] if hasattr(manager, "threadPool") else [])):
        pool.setExpiryTimeout(WORKER_LIFE_MS)
    iface.mainWindow().resize(QApplication.primaryScreen().size())
    iface.mainWindow().move(0, 0)

    def fail(*exception):
        findings["error"] = "".join(traceback.format_exception(*exception))
        findings["messages"] = [item.text() for item in iface.messageBar().items()]
        picture("error")
        (FOLDER / "findings.json").write_text(json.dumps(findings), encoding="utf-8")
        os._exit(1)

    def advance():
        # QGIS sets its own hook after it has run the script.
        sys.excepthook = fail
        if next(steps, "over") == "over":
            _finish()
        else:
            QTimer.singleShot(20, advance)

    QTimer.singleShot(500, advance)


def _finish():
    # From 3.40 on, QGIS itself imports shapely if it finds it.
    qgis_own = {"shapely"} if hasattr(sys.modules["qgis.core"], "_shapely") else set()
    findings["imported"] = sorted(ENGINE_PACKAGES & (sys.modules.keys() - qgis_own))
    (FOLDER / "findings.json").write_text(json.dumps(findings), encoding="utf-8")
    QgsProject.instance().setDirty(False)
    QgsProject.instance().clear()
    iface.actionExit().trigger()


def picture(name, window=None):
    if folder := os.environ.get("DESKTOP_PICTURES"):
        QApplication.primaryScreen().grabWindow(0).save(f"{folder}/{name}.png")
        if window is not None:
            window.grab().save(f"{folder}/{name}-window.png")


def until(condition, seconds=400):
    deadline = time.monotonic() + seconds
    while not (found := condition()):
        assert time.monotonic() < deadline, "it did not happen in time"
        yield
    return found


def pause():
    """Wait until the workers of the last step have ended."""
    yield from until(lambda: not (QgsApplication.taskManager().countActiveTasks() or iface.mapCanvas().isDrawing()))
    end = time.monotonic() + 5 * WORKER_LIFE_MS / 1000
    yield from until(lambda: time.monotonic() > end)


def later(action):
    """Start what may open a modal dialog, which would otherwise halt the script."""
    QTimer.singleShot(0, action)


def panel():
    return plugins["waste_router"].panel


def planner():
    return plugins["waste_router"].planner


def checked():
    """Wait until the planner has looked over its answers."""
    yield from pause()
    yield from until(lambda: not planner().checker.is_busy)


def plan_in_window():
    """Go to the planner's last page, press Plan, and close the window when all is written."""
    window = planner()
    window.list.setCurrentRow(window.list.count() - 1)
    yield from checked()
    assert window.next_button.isEnabled(), window.findings
    window.next_button.click()
    yield from until(lambda: window.run is None)
    assert window.last_run.plan is not None, window.last_run.findings
    window.close_button.click()
    yield from pause()


def choose_in_menu(text):
    next(action for action in iface.mainWindow().findChildren(QAction) if action.text() == text).trigger()


def choose_step(text):
    items = QTreeWidgetItemIterator(panel().steps)
    while items.value().text(0) != text:
        items += 1
    panel().steps.itemClicked.emit(items.value(), 0)


def choose_file(path):
    dialog = yield from until(lambda: isinstance(modal := QApplication.activeModalWidget(), QFileDialog) and modal, 20)
    dialog.findChild(QLineEdit, "fileNameEdit").setText(str(path))
    dialog.setOption(QFileDialog.Option.DontConfirmOverwrite)
    later(dialog.accept)
    yield from pause()
    yield from until(lambda: QApplication.activeModalWidget() is None)


def run_dialog(**parameters):
    """Fill in more of the open Processing dialog, press Run, and close it. Return the results."""
    dialogs = [widget for widget in QApplication.allWidgets() if isinstance(widget, QgsProcessingAlgorithmDialogBase)]
    (dialog,), outcomes = [dialog for dialog in dialogs if dialog.isVisible()], []
    dialog.setParameters(parameters)
    dialog.algorithmFinished.connect(lambda is_done, results: outcomes.append((is_done, results)))
    yield
    picture(dialog.algorithm().name())
    later(dialog.runButton().click)
    yield from until(lambda: outcomes or dialog.messageBar().items())
    assert outcomes, dialog.messageBar().currentItem().text()
    yield from pause()
    assert outcomes[0][0], dialog.findChild(QTextEdit, "txtLog").toPlainText()
    dialog.close()
    return outcomes[0][1]


def draw(*points):
    """Drag the mouse over some points of the map."""
    canvas = iface.mapCanvas()
    pixels = [canvas.getCoordinateTransform().transform(point) for point in points]
    first, *others = [QPoint(round(pixel.x()), round(pixel.y())) for pixel in pixels]
    QTest.mousePress(canvas.viewport(), Qt.MouseButton.LeftButton, pos=first)
    for pixel in others:
        QTest.mouseMove(canvas.viewport(), pixel)
        yield
    QTest.mouseRelease(canvas.viewport(), Qt.MouseButton.LeftButton, pos=[first, *others][-1])
    yield


def routes_of_stops():
    visits = panel().plan.layers["visits"].getFeatures()
    return sorted([visit["stop_id"], visit["route_id"]] for visit in visits if visit["kind"] == "collect")


def move_a_stop(number):
    """Click on the stop with a number on route 1, and move it to route 2."""
    bar, before = panel().edit_bar, routes_of_stops()
    visits = panel().plan.layers["visits"].getFeatures(f'"route_id" = 1 AND "stop_number" = {number}')
    if not bar.select_button.isChecked():
        bar.select_button.click()
    yield from pause()
    yield from draw(next(visits).geometry().asPoint())
    yield from until(bar.move_button.isEnabled, 20)
    bar.list_targets()
    next(action for action in bar.move_button.menu().actions() if action.text().startswith("Route 2")).trigger()
    yield from pause()
    assert routes_of_stops() != before
