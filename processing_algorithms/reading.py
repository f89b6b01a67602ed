"""Hand QGIS layers to the engine."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import replace
from functools import partial
from pathlib import Path
from threading import Lock
from typing import Any

from qgis.core import (
    QgsDataSourceUri,
    QgsFeature,
    QgsFeatureRequest,
    QgsGeometry,
    QgsProcessingAlgorithm,
    QgsProcessingContext,
    QgsProcessingException,
    QgsProcessingFeatureSource,
    QgsProcessingFeatureSourceDefinition,
    QgsProviderRegistry,
    QgsVectorLayer,
    QgsWkbTypes,
)
from qgis.PyQt.QtCore import QDate, QDateTime, Qt, QTime, QVariant

from ..engine.declarations.options import LayerOption
from ..engine.exchange.tables import Row, Table, TableFile
from ..engine.inputs.size_limits import check_count
from ..engine.inputs.text_files import TABLE_SUFFIXES
from ..engine.progress import Progress
from ..engine.run_record import Record
from .crs import crs_text
from .layer_metadata import file_and_table, record_of
from .table_parameter import table_file

_OPENING = Lock()
"""QGIS 3.22 can deadlock when two threads open the same GeoPackage at once."""


def input_layer(
    algorithm: QgsProcessingAlgorithm, parameters: Mapping[str, Any], key: str, context: QgsProcessingContext
) -> QgsVectorLayer | None:
    """Return the layer behind a parameter, also if only its selection is taken."""
    value = parameters.get(key)
    if isinstance(value, QgsProcessingFeatureSourceDefinition):
        value = value.source
    with _OPENING:
        return algorithm.parameterAsVectorLayer({key: value}, key, context)


def read_inputs(
    algorithm: QgsProcessingAlgorithm,
    options: Iterable[LayerOption],
    parameters: dict[str, Any],
    context: QgsProcessingContext,
    progress: Progress,
) -> dict[str, Table | TableFile]:
    """Return the layers that some parameters give, once it is clear that all can be opened."""
    readers: dict[str, Callable[[], Table | TableFile]] = {}
    for option in options:
        key = option.name.upper()
        if not option.geometries and (file := table_file(parameters.get(key))):
            readers[option.name] = partial(TableFile, str(file))
            continue
        with _OPENING:
            source = algorithm.parameterAsSource(parameters, key, context)
        if source is None:
            if parameters.get(key) or not option.optional:
                raise QgsProcessingException(algorithm.invalidSourceError(parameters, key))
            continue
        if (layer := input_layer(algorithm, parameters, key, context)) is not None:
            # This refuses a newer format.
            record_of(layer)
        check_count(f'Layer "{source.sourceName()}"', source.featureCount(), option.name)
        if option.geometries:
            readers[option.name] = partial(read_layer, source, progress, option.name)
        else:
            readers[option.name] = partial(_read_table, source, layer, parameters[key], progress)
    return {name: read() for name, read in readers.items()}


def _read_table(
    source: QgsProcessingFeatureSource, layer: QgsVectorLayer | None, value: object, progress: Progress
) -> Table | TableFile:
    """Leave a CSV or xlsx file to the engine, unless QGIS shows other rows. GDAL knows no title rows or code pages."""
    if layer is not None and layer.providerType() == "ogr" and not _differs_from_its_file(layer, value):
        parts = QgsProviderRegistry.instance().decodeUri("ogr", layer.source())
        path, encoding = Path(parts["path"]), layer.dataProvider().encoding()
        if path.suffix.lower() in TABLE_SUFFIXES and path.is_file():
            chosen = "" if encoding in ("UTF-8", "System") else encoding
            return TableFile(str(path), source.sourceName(), chosen, parts.get("layerName") or "")
    return read_layer(source, progress)


def _differs_from_its_file(layer: QgsVectorLayer, value: object) -> bool:
    is_narrowed = isinstance(value, QgsProcessingFeatureSourceDefinition) and (
        value.selectedFeaturesOnly or value.featureLimit >= 0 or getattr(value, "filterExpression", "")
    )
    has_more_fields = layer.fields().count() != layer.dataProvider().fields().count()
    return bool(is_narrowed or has_more_fields or layer.subsetString() or layer.isModified() or layer.isSpatial())


def read_layer(source: QgsProcessingFeatureSource, progress: Progress, role: str = "") -> Table:
    """Read every feature. Invalid geometry is not skipped, whatever Processing's settings: no stop may vanish."""
    features = source.getFeatures(QgsFeatureRequest(), QgsProcessingFeatureSource.Flag.FlagSkipGeometryValidityChecks)
    return table_of(
        source.sourceName(), crs_text(source.sourceCrs()), source.fields().names(), features, progress, role
    )


def table_of(
    name: str, crs: str, fields: list[str], features: Iterable[QgsFeature], progress: Progress, role: str
) -> Table:
    def rows() -> Iterator[Row]:
        for count, feature in enumerate(features, start=1):
            progress.check()
            # Some sources do not know their size beforehand.
            check_count(f'Layer "{name}"', count, role)
            yield feature.id(), _wkb(feature.geometry()), [plain_value(value) for value in feature.attributes()]

    return Table.of_rows(name, crs, fields, rows())


def plain_value(value: object) -> Any:
    if isinstance(value, QVariant):
        return None
    if isinstance(value, QDate | QDateTime | QTime):
        return value.toString(Qt.DateFormat.ISODate) or None
    return value


def _wkb(geometry: QgsGeometry) -> bytes | None:
    if geometry.isEmpty():
        return None
    if QgsWkbTypes.isCurvedType(geometry.wkbType()):
        geometry.convertToStraightSegment()
    if QgsWkbTypes.hasM(geometry.wkbType()):
        geometry.get().dropMValue()
    return bytes(geometry.asWkb())


def with_sources(
    record: Record, algorithm: QgsProcessingAlgorithm, parameters: dict[str, Any], context: QgsProcessingContext
) -> Record:
    """Return a record that says where each input layer is, without any password."""
    inputs, layer_ids, project = dict(record.inputs), {}, context.project()
    for key in [own for own, source in inputs.items() if isinstance(source, str)]:
        if (path := table_file(parameters.get(key))) is not None:
            inputs[key] = str(path)
        elif (layer := input_layer(algorithm, parameters, key, context)) is not None:
            inputs[key] = source_of(layer)
            if project is not None and project.mapLayer(layer.id()):
                layer_ids[key] = layer.id()
    return replace(record, inputs=inputs, layer_ids=layer_ids)


def source_of(layer: QgsVectorLayer) -> str:
    """Return a layer's file, or else its name in the project: the address of a service may hold a key."""
    is_file = layer.providerType() == "ogr" and file_and_table(layer)[0].exists()
    return QgsDataSourceUri.removePassword(layer.source()) if is_file else layer.name()
