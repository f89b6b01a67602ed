"""wasterouter:importosm"""

from __future__ import annotations

import tempfile
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsProcessingContext,
    QgsProcessingParameterDefinition,
    QgsProcessingParameterExtent,
    QgsProcessingParameterFile,
)

from ...engine.errors import InputError
from ...engine.importing.settings import OsmSettings
from ...engine.importing.specs import IMPORT_OSM
from ...engine.progress import Progress
from ..importer import Importer
from ..parameters import read_settings

if TYPE_CHECKING:
    from ...engine.results import Result

FORMATS = "OpenStreetMap and GraphML (*.osm *.gz *.pbf *.json *.graphml *.xml);;All files (*)"


class ImportOsm(Importer):
    job = IMPORT_OSM
    title = "Import OpenStreetMap"
    about = (
        "Makes a road layer and a table of turn bans from an OpenStreetMap file, or downloads them for an extent. It "
        "can also write addresses and waste containers as collection points, and railways.",
        "Plan with the roads as they are: their one-ways, speeds and limits are picked up without setting a field. "
        "Choose the table under Turn bans.",
    )

    def widget_for(self, name: str, label: str) -> QgsProcessingParameterDefinition | None:
        if name == "INPUT":
            return QgsProcessingParameterFile(name, label, optional=True, fileFilter=FORMATS)
        return QgsProcessingParameterExtent(name, label, optional=True) if name == "EXTENT" else None

    def compute(
        self, parameters: dict[str, Any], context: QgsProcessingContext, progress: Progress
    ) -> tuple[Result, QgsCoordinateReferenceSystem]:
        from ...engine.importing.overpass import download
        from ..crs import crs_named
        from ..downloading import post

        texts = {"INPUT": self.parameterAsFile(parameters, "INPUT", context), "EXTENT": ""}
        if parameters.get("EXTENT"):
            area = self.parameterAsExtent(parameters, "EXTENT", context, crs_named("EPSG:4326"))
            texts["EXTENT"] = f"{area.xMinimum()},{area.yMinimum()},{area.xMaximum()},{area.yMaximum()}"
        settings = read_settings(self, OsmSettings, parameters | texts, context)
        if settings.input:
            return self.load(settings, context, progress)
        if not settings.extent:
            raise InputError("Choose a file to import, or an extent to download.")
        with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
            path = Path(folder) / "The download"
            download(settings, partial(post, progress), path, progress)
            result, crs = self.load(replace(settings, input=str(path)), context, progress.part(0.4, 1))
        # The download's own file is gone, and the extent is what repeats the run.
        record = result.record and replace(result.record, settings=result.record.settings | {"INPUT": ""})
        return replace(result, record=record), crs
