"""The sample town as a QGIS project."""

from __future__ import annotations

from pathlib import Path
from typing import Any

from qgis.core import QgsProject, QgsSingleSymbolRenderer, QgsVectorLayer

from ..engine import sample
from ..processing_algorithms.styles.colours import INK
from ..processing_algorithms.styles.symbols import line, marker

ALGORITHM = "wasterouter:planshifts"


def load_sample(project: QgsProject, folder: Path) -> dict[str, Any]:
    """Copy the sample into a folder, add its layers to a project, and return the parameters that plan it."""
    path = sample.write_sample(folder)
    looks = {
        "roads": ("Streets (© OpenStreetMap contributors)", line("#d4d4d4", 0.9)),
        "stops": ("Addresses (amounts made up)", marker("circle", "#8a8a8a", 1.3)),
        "depots": ("Depot (made up)", marker("square", INK, 3.6)),
        "disposal": ("Disposal site (made up)", marker("triangle", INK, 4.8)),
    }
    parameters: dict[str, Any] = {name.upper(): value for name, value in sample.SETTINGS.items()}
    for name, (title, symbol) in looks.items():
        layer = QgsVectorLayer(f"{path}|layername={name}", title, "ogr")
        layer.setRenderer(QgsSingleSymbolRenderer(symbol))
        project.addMapLayer(layer, False)
        project.layerTreeRoot().insertLayer(0, layer)
        parameters[name.upper()] = layer.id()
    fleet = QgsVectorLayer(str(folder / sample.FLEET_NAME), "Fleet template (made up)", "ogr")
    project.layerTreeRoot().addLayer(project.addMapLayer(fleet, False))
    project.setCrs(project.mapLayer(parameters["ROADS"]).crs())
    project.setTitle("Waste Router sample: central Helsinki")
    return parameters
