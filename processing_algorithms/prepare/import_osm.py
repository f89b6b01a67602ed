"""wasterouter:importosm"""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from qgis.core import (
    QgsProcessingContext,
    QgsProcessingParameterDefinition,
    QgsProcessingParameterExtent,
    QgsProcessingParameterFile,
)

from ...engine.base.progress import Progress
from ...engine.prepare.importing.specs import IMPORT_OSM
from ..importer import Importer

if TYPE_CHECKING:
    from ...engine.hosts.parent.jobs import RemoteEngine
    from ...engine.jobs.answers import Answer
    from ..layers.reading import Snapshot

FORMATS = "OpenStreetMap and GraphML (*.osm *.gz *.pbf *.json *.graphml *.xml);;All files (*)"


class ImportOsm(Importer):
    job = IMPORT_OSM

    def widget_for(self, name: str, label: str) -> QgsProcessingParameterDefinition | None:
        if name == "INPUT":
            return QgsProcessingParameterFile(name, label, optional=True, fileFilter=FORMATS)
        return QgsProcessingParameterExtent(name, label, optional=True) if name == "EXTENT" else None

    def take_snapshots(self, parameters: dict[str, Any], context: QgsProcessingContext) -> dict[str, Snapshot]:
        from ..host.crs import crs_named

        # The extent may be that of a layer.
        self._extent = ""
        if parameters.get("EXTENT"):
            area = self.parameterAsExtent(parameters, "EXTENT", context, crs_named("EPSG:4326"))
            self._extent = f"{area.xMinimum()},{area.yMinimum()},{area.xMaximum()},{area.yMaximum()}"
        return {}

    def compute(
        self, engine: RemoteEngine, parameters: dict[str, Any], context: QgsProcessingContext, progress: Progress
    ) -> Answer:
        texts = {"INPUT": self.parameterAsFile(parameters, "INPUT", context), "EXTENT": self._extent}
        return super().compute(engine, parameters | texts, context, progress)
