"""Turn the engine's tables into QGIS features, and write those to a file."""

from __future__ import annotations

from collections.abc import Callable
from pathlib import Path

from qgis.core import (
    Qgis,
    QgsCoordinateReferenceSystem,
    QgsCoordinateTransformContext,
    QgsFeature,
    QgsFeatureSink,
    QgsField,
    QgsFields,
    QgsGeometry,
    QgsVectorFileWriter,
    QgsWkbTypes,
)
from qgis.PyQt.QtCore import QMetaType, QVariant

from ...engine.base.declarations.outputs import Output
from ...engine.base.progress import Progress
from ...engine.base.translating import tr
from ...engine.jobs.packed_tables import PackedTable
from ...engine.tables.inputs.formulas import as_spreadsheet_text

if Qgis.QGIS_VERSION_INT >= 33800:
    _FIELD_TYPES = {int: QMetaType.Type.LongLong, float: QMetaType.Type.Double, str: QMetaType.Type.QString}
else:
    _FIELD_TYPES = {int: QVariant.LongLong, float: QVariant.Double, str: QVariant.String}  # noqa: QGS402

FEATURES_PER_BATCH = 5000
_TEXT_GUARDS: dict[str, Callable[[str], str]] = {
    "CSV": as_spreadsheet_text,
    # GDAL writes a text that begins so as a formula.
    "ODS": lambda text: f"'{text}" if text.startswith("of:=") else text,
}


def geometry_type(output: Output) -> QgsWkbTypes.Type:
    return QgsWkbTypes.parseType(output.geometry) if output.geometry else QgsWkbTypes.Type.NoGeometry


def fields_of(output: Output, driver: str = "") -> QgsFields:
    fields = QgsFields()
    guarded = _TEXT_GUARDS.get(driver, str)
    for field in output.fields:
        fields.append(QgsField(guarded(field.name), _FIELD_TYPES[field.kind]))
    return fields


def features_of(table: PackedTable, output: Output, progress: Progress, driver: str = "") -> list[QgsFeature]:
    """Return a table's rows as features. For the driver of a spreadsheet's format, no text reads as a formula."""
    guard = _TEXT_GUARDS.get(driver)
    texts = [place for place, field in enumerate(output.fields) if field.kind is str]
    fields = fields_of(output, driver)
    features = []
    for _, wkb, cells in table.rows():
        progress.check()
        values = list(cells)
        if guard is not None:
            for place in texts:
                values[place] = values[place] and guard(str(values[place]))
        feature = QgsFeature(fields)
        feature.setAttributes(values)
        if wkb is not None:
            geometry = QgsGeometry()
            geometry.fromWkb(wkb)
            feature.setGeometry(geometry)
        features.append(feature)
    return features


def open_writer(
    path: Path, driver: str, table: str, output: Output, crs: QgsCoordinateReferenceSystem, encoding: str = "UTF-8"
) -> QgsVectorFileWriter:
    """Begin a layer in a new file, or a further table in a GeoPackage. It is closed when the writer is dropped."""
    options = QgsVectorFileWriter.SaveVectorOptions()
    options.driverName = driver
    options.layerName = table
    options.fileEncoding = encoding
    options.datasourceOptions = QgsVectorFileWriter.defaultDatasetOptions(driver)
    options.layerOptions = QgsVectorFileWriter.defaultLayerOptions(driver)
    if path.exists():
        options.actionOnExistingFile = QgsVectorFileWriter.ActionOnExistingFile.CreateOrOverwriteLayer
    writer = QgsVectorFileWriter.create(
        str(path), fields_of(output, driver), geometry_type(output), crs, QgsCoordinateTransformContext(), options
    )
    if writer.hasError() != QgsVectorFileWriter.WriterError.NoError:
        message = writer.errorMessage()
        del writer
        raise OSError(message)
    return writer


def fill(sink: QgsFeatureSink | None, features: list[QgsFeature], progress: Progress) -> str:
    """Write features, and return the cause if they could not be written. Cancel ends it early."""
    for first in range(0, len(features) + 1, FEATURES_PER_BATCH):
        if progress.is_cancelled():
            break
        batch = features[first : first + FEATURES_PER_BATCH]
        if sink is None or not (sink.addFeatures(batch, QgsFeatureSink.Flag.FastInsert) and sink.flushBuffer()):
            return (sink is not None and sink.lastError()) or tr("it was refused")
    return ""
