"""wasterouter:importstops"""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from qgis.core import (
    QgsProcessingContext,
    QgsProcessingParameterCrs,
    QgsProcessingParameterDefinition,
    QgsProcessingParameterFile,
)

from ...engine.base.progress import Progress
from ...engine.prepare.importing.specs import IMPORT_STOPS
from ..importer import Importer

if TYPE_CHECKING:
    from ...engine.hosts.parent.jobs import RemoteEngine
    from ...engine.jobs.answers import Answer
    from ..layers.reading import Snapshot

FORMATS = "Tables (*.csv *.xlsx *.xlsm *.xls *.ods *.tsv *.txt);;All files (*)"


class ImportStops(Importer):
    job = IMPORT_STOPS

    def widget_for(self, name: str, label: str) -> QgsProcessingParameterDefinition | None:
        if name == "INPUT":
            return QgsProcessingParameterFile(name, label, fileFilter=FORMATS)
        return QgsProcessingParameterCrs(name, label, optional=True) if name == "CRS" else None

    def take_snapshots(self, parameters: dict[str, Any], context: QgsProcessingContext) -> dict[str, Snapshot]:
        from ..host.crs import crs_text

        # QGIS looks for a layer of that name first, which no worker may do.
        self._crs = crs_text(self.parameterAsCrs(parameters, "CRS", context))
        return super().take_snapshots(parameters, context)

    def compute(
        self, engine: RemoteEngine, parameters: dict[str, Any], context: QgsProcessingContext, progress: Progress
    ) -> Answer:
        texts = {"INPUT": self.parameterAsFile(parameters, "INPUT", context), "CRS": self._crs}
        return super().compute(engine, parameters | texts, context, progress)
