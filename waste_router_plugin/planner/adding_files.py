"""Add the user's files to the project from the planner window."""

from __future__ import annotations

from pathlib import Path
from typing import Any

from qgis.core import QgsProject, QgsProviderRegistry, QgsSingleSymbolRenderer, QgsVectorLayer, QgsWkbTypes
from qgis.PyQt.QtWidgets import QFileDialog, QWidget

from ...engine.translating import tr
from ...processing_algorithms.styles.symbols import line, marker

_LOOKS = {
    QgsWkbTypes.GeometryType.LineGeometry: lambda: line("#b4b4b4", 0.3),
    QgsWkbTypes.GeometryType.PointGeometry: lambda: marker("circle", "#6f6f6f", 1.0, "transparent"),
}
"""In place of the colours that QGIS picks by chance, which would vie with the routes."""


def ask_and_add(iface: Any, parent: QWidget) -> None:
    project, formats = QgsProject.instance(), QgsProviderRegistry.instance().fileVectorFilters()
    names, _ = QFileDialog.getOpenFileNames(parent, tr("Add layers"), project.homePath(), formats)
    known = set(project.mapLayers())
    if names and not known:
        # QGIS takes the first layer's CRS only later, and would meanwhile ask for a datum transformation to WGS 84.
        options = QgsVectorLayer.LayerOptions(False)
        options.skipCrsValidation = True
        systems = [QgsVectorLayer(name, "", "ogr", options).crs() for name in names]
        if crs := min((own for own in systems if own.isValid()), key=lambda own: own.isGeographic(), default=None):
            project.setCrs(crs)
    for name in names:
        iface.addVectorLayer(name, Path(name).stem, "ogr")
    for layer in [layer for key, layer in project.mapLayers().items() if key not in known]:
        if (look := _LOOKS.get(layer.geometryType())) and not layer.loadDefaultStyle()[1]:
            layer.setRenderer(QgsSingleSymbolRenderer(look()))
            layer.emitStyleChanged()
    if names and not known:
        iface.mapCanvas().zoomToFullExtent()
