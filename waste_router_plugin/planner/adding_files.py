"""Add the user's files to the project from the planner window."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from itertools import islice
from pathlib import Path
from typing import Any

from qgis.core import QgsProject, QgsProviderRegistry, QgsSingleSymbolRenderer, QgsVectorLayer, QgsWkbTypes
from qgis.PyQt.QtWidgets import QFileDialog, QWidget

from ...engine.base.translating import tr
from ...engine.jobs.packed_tables import TableFile
from ...engine.tables.inputs.text_files import TABLE_SUFFIXES
from ...processing_algorithms.host.project_layers import hold_still
from ...processing_algorithms.styles.symbols import line, marker

_LOOKS = {
    QgsWkbTypes.GeometryType.LineGeometry: lambda: line("#b4b4b4", 0.3),
    QgsWkbTypes.GeometryType.PointGeometry: lambda: marker("circle", "#6f6f6f", 1.0, "transparent"),
}
"""In place of the colours that QGIS picks by chance, which would vie with the routes."""


def ask_and_add(iface: Any, parent: QWidget, read_list: Callable[[TableFile, Callable[[], object]], None]) -> None:
    formats = QgsProviderRegistry.instance().fileVectorFilters()
    names, _ = QFileDialog.getOpenFileNames(parent, tr("Add layers"), QgsProject.instance().homePath(), formats)
    add_files(iface, names, read_list)


def add_files(iface: Any, names: list[str], read_list: Callable[[TableFile, Callable[[], object]], None]) -> None:
    """A table is first tried as a list of points, and is added as it is if it has none."""
    project = QgsProject.instance()
    options = QgsVectorLayer.LayerOptions(False)
    options.skipCrsValidation = True
    tried = {name: QgsVectorLayer(name, "", "ogr", options) for name in names}
    tables = [name for name in names if name.lower().endswith(TABLE_SUFFIXES) and not _has_lines(tried[name])]
    is_first = len(tables) < len(names) and not project.mapLayers()
    systems = [layer.crs() for layer in tried.values() if layer.crs().isValid()]
    if is_first and systems:
        # QGIS takes the first layer's CRS only later, and would meanwhile ask for a datum transformation to WGS 84.
        project.setCrs(min(systems, key=lambda crs: crs.isGeographic()))
    for name in names:
        if name not in tables:
            _add(iface, name)
    if is_first:
        iface.mapCanvas().zoomToFullExtent()
    for name in tables:
        read_list(TableFile(name), partial(_add, iface, name) if tried[name].isValid() else lambda: None)


def _has_lines(layer: QgsVectorLayer) -> bool:
    """A CSV file may hold streets, as WKT."""
    shapes = (feature.geometry() for feature in islice(layer.getFeatures(), 20)) if layer.isSpatial() else ()
    return any(shape.type() == QgsWkbTypes.GeometryType.LineGeometry for shape in shapes)


def _add(iface: Any, name: str) -> None:
    project = QgsProject.instance()
    known = set(project.mapLayers())
    hold_still()
    iface.addVectorLayer(name, Path(name).stem, "ogr")
    for layer in [layer for key, layer in project.mapLayers().items() if key not in known]:
        if (look := _LOOKS.get(layer.geometryType())) and not layer.loadDefaultStyle()[1]:
            layer.setRenderer(QgsSingleSymbolRenderer(look()))
            layer.emitStyleChanged()
