"""Work the planner window."""

import time

from qgis.core import QgsApplication, QgsPointXY, QgsRectangle
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtGui import QKeyEvent
from qgis_towns import EAST, NORTH

from waste_router.engine.jobs.findings import Weight


def settle(window):
    end, deadline = time.monotonic() + 0.15, time.monotonic() + 300
    while (time.monotonic() < end or window.checker.is_busy or window.run) and time.monotonic() < deadline:
        QgsApplication.processEvents()
        time.sleep(0.005)


def place(window, role, x, y):
    """By keyboard: Enter takes the middle of the map."""
    canvas = window._iface.mapCanvas()
    canvas.setExtent(QgsRectangle.fromCenterAndSize(QgsPointXY(EAST + x, NORTH + y), 100, 100))
    window.rows[role].editor.pick_button.click()
    assert not window.isVisible()
    canvas.mapTool().keyPressEvent(
        QKeyEvent(QKeyEvent.Type.KeyPress, Qt.Key.Key_Return, Qt.KeyboardModifier.NoModifier)
    )
    assert window.isVisible()


def plan(window):
    window.list.setCurrentRow(window.list.count() - 1)
    settle(window)
    assert window.next_button.isEnabled(), window.findings
    window.next_button.click()
    settle(window)
    assert [finding.text for finding in window.last_run.findings if finding.weight == Weight.STOP] == []
    return window.last_run.plan


def texts(window, weight):
    return [finding.text for finding in window.findings if finding.weight == weight]


def cure(window, text):
    next(button for button in window.last_page.findings.buttons if button.text() == text).click()
    settle(window)
