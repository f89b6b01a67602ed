"""Save a plan of the project as one GeoPackage, with its styles and its record."""

from __future__ import annotations

from dataclasses import replace
from pathlib import Path
from uuid import uuid4

from qgis.core import QgsProject, QgsVectorFileWriter

from ..engine.errors import InputError
from ..engine.safe_writing import drafting
from ..processing_algorithms.stamping import file_and_table, stamp, style_text
from .project_plans import ProjectPlan


def save_plan(project: QgsProject, plan: ProjectPlan, path: Path) -> None:
    for layer in project.mapLayers().values():
        if path.exists() and (source := file_and_table(layer)[0]).exists() and source.samefile(path):
            raise InputError(f'{path} holds the layer "{layer.name()}" of this project. Choose another file.')
    record = plan.record and replace(plan.record, run=uuid4().hex)
    plan.isolate(None)
    with drafting(path) as draft:
        options, actions = QgsVectorFileWriter.SaveVectorOptions(), QgsVectorFileWriter.ActionOnExistingFile
        options.driverName = "GPKG"
        for name, layer in plan.layers.items():
            options.layerName = name
            error, message, *_ = QgsVectorFileWriter.writeAsVectorFormatV3(
                layer, str(draft), project.transformContext(), options
            )
            if error != QgsVectorFileWriter.WriterError.NoError:
                raise OSError(message)
            options.actionOnExistingFile = actions.CreateOrOverwriteLayer
            stamp(draft, name, record.metadata(name) if record else {}, style_text(layer) if layer.isSpatial() else "")
