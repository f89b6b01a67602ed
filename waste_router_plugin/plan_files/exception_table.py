"""The exceptions of an adopted plan. They are a table of its file, and belong to no edition."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path

from qgis.core import QgsCoordinateReferenceSystem, QgsFeature, QgsMemoryProviderUtils, QgsProject, QgsVectorLayer

from ...engine.base.progress import SILENT
from ...engine.review.upkeep.specs import EXCEPTIONS
from ...engine.tables.run_record import Record
from ...engine.tables.storage.stored_tables import tables_in
from ...processing_algorithms.layers.layer_writer import fields_of, geometry_type
from .saving import write_tables


def exceptions_source(path: Path) -> str:
    """Return nothing if the file has no such table."""
    return f"{path}|layername={EXCEPTIONS.name}" if EXCEPTIONS.name in tables_in(path) else ""


def read_exceptions(path: Path) -> list[QgsFeature]:
    if not (source := exceptions_source(path)):
        return []
    layer = QgsVectorLayer(source)
    # QGIS may hold connections from before the table was last written.
    layer.reload()
    return list(layer.getFeatures())


def write_exceptions(
    project: QgsProject, path: Path, rows: Sequence[QgsFeature], crs: QgsCoordinateReferenceSystem
) -> None:
    layer = QgsMemoryProviderUtils.createMemoryLayer(
        EXCEPTIONS.name, fields_of(EXCEPTIONS), geometry_type(EXCEPTIONS), crs
    )
    for row in rows:
        feature = QgsFeature(layer.fields())
        feature.setGeometry(row.geometry())
        feature.setAttributes([row[field.name] for field in EXCEPTIONS.fields])
        layer.dataProvider().addFeature(feature)
    write_tables(project, path, Record(EXCEPTIONS.name, {}, {}), {EXCEPTIONS.name: layer}, {}, SILENT)
