"""Make a window whose parts come and go work by keyboard."""

from __future__ import annotations

from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtWidgets import QLayout, QPushButton, QScrollArea, QToolButton, QWidget


def set_up_keys(window: QWidget) -> None:
    """Let Tab follow the layout, and not the order in which the widgets were made. Enter in a field presses nothing."""
    stops = list(_stops(window))
    for before, after in zip(stops, stops[1:]):
        window.setTabOrder(before, after)
    for button in window.findChildren(QPushButton):
        button.setAutoDefault(False)


def _stops(widget: QWidget) -> list[QWidget]:
    if isinstance(widget, QScrollArea):
        return _stops(widget.widget())
    if widget.layout() is None:
        return [widget] if widget.focusPolicy() & Qt.FocusPolicy.TabFocus else []
    arrows = widget.findChildren(QToolButton, "collapseButton", Qt.FindChildOption.FindDirectChildrenOnly)
    return [*arrows, *_stops_in(widget.layout())]


def _stops_in(layout: QLayout) -> list[QWidget]:
    found = []
    for item in map(layout.itemAt, range(layout.count())):
        if item.widget() is not None:
            found += _stops(item.widget())
        elif item.layout() is not None:
            found += _stops_in(item.layout())
    return found
