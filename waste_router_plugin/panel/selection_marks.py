"""Ring the selected stops on the map, at any scale and on any colour. QGIS's own yellow is lost on a day's area."""

from __future__ import annotations

from collections.abc import Iterable

from qgis.core import QgsFeatureRequest, QgsGeometry, QgsVectorLayer, QgsWkbTypes
from qgis.gui import QgsMapCanvas, QgsRubberBand
from qgis.PyQt.QtGui import QColor

from ...engine.base.palette import INK

MOST_MARKS = 3000
"""Of a larger selection, an even sample is ringed."""
RINGS = ((INK, 11), ("#ffe600", 6))
"""Each colour with its size in pixels, from the bottom up."""


class SelectionMarks:
    def __init__(self, canvas: QgsMapCanvas) -> None:
        self._canvas = canvas
        self.bands: list[QgsRubberBand] = []

    def show(self, layers: Iterable[QgsVectorLayer]) -> None:
        while self.bands:
            self._canvas.scene().removeItem(self.bands.pop())
        for layer in layers:
            if not (ids := sorted(layer.selectedFeatureIds())):
                continue
            request = QgsFeatureRequest().setFilterFids(ids[:: 1 + len(ids) // MOST_MARKS]).setNoAttributes()
            points = [
                feature.geometry().pointOnSurface() for feature in layer.getFeatures(request) if feature.hasGeometry()
            ]
            for colour, size in RINGS if points else ():
                self.bands.append(band := QgsRubberBand(self._canvas, QgsWkbTypes.GeometryType.PointGeometry))
                band.setColor(QColor(colour))
                band.setIconSize(size)
                band.setToGeometry(QgsGeometry.collectGeometry(points), layer)
