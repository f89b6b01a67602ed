"""A map tool for one stroke of the mouse: round some stops, or across a street."""

from __future__ import annotations

from typing import Any

from qgis.core import QgsGeometry, QgsPointXY, QgsWkbTypes
from qgis.gui import QgsMapCanvas, QgsMapTool, QgsRubberBand
from qgis.PyQt.QtCore import Qt, pyqtSignal
from qgis.PyQt.QtGui import QColor

CLICK_PIXELS = 6


class StrokeTool(QgsMapTool):
    drawn = pyqtSignal(QgsGeometry, bool)
    """A line, or a point for a click, in the map's CRS; and whether Shift was held."""

    def __init__(self, canvas: QgsMapCanvas, colour: str) -> None:
        super().__init__(canvas)
        self._colour = QColor(colour)
        self._points: list[QgsPointXY] = []
        self._band: QgsRubberBand | None = None
        self.setCursor(Qt.CursorShape.CrossCursor)

    def canvasPressEvent(self, event: Any) -> None:
        self._clear()
        if event.button() == Qt.MouseButton.LeftButton:
            self._band = QgsRubberBand(self.canvas(), QgsWkbTypes.GeometryType.LineGeometry)
            self._band.setColor(self._colour)
            self._band.setWidth(3)
            self.canvasMoveEvent(event)

    def canvasMoveEvent(self, event: Any) -> None:
        if self._band is not None:
            self._points.append(event.mapPoint())
            self._band.addPoint(event.mapPoint())

    def canvasReleaseEvent(self, event: Any) -> None:
        if self._band is None:
            return
        stroke = QgsGeometry.fromPolylineXY([*self._points, event.mapPoint()])
        if stroke.length() < CLICK_PIXELS * self.canvas().mapUnitsPerPixel():
            stroke = QgsGeometry.fromPointXY(event.mapPoint())
        self._clear()
        self.drawn.emit(stroke, bool(event.modifiers() & Qt.KeyboardModifier.ShiftModifier))

    def deactivate(self) -> None:
        self._clear()
        super().deactivate()

    def area(self, stroke: QgsGeometry) -> QgsGeometry:
        """Return what a stroke encloses, or lies just beside it."""
        near = stroke.buffer(CLICK_PIXELS * self.canvas().mapUnitsPerPixel(), 4)
        if stroke.length() == 0:
            return near
        return QgsGeometry.fromPolygonXY([stroke.asPolyline()]).makeValid().buffer(0, 1).combine(near)

    def _clear(self) -> None:
        if self._band is not None:
            self.canvas().scene().removeItem(self._band)
        self._band = None
        self._points = []
