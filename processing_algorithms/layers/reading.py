"""Hand QGIS layers to the engine.

A run reads on a thread of its own, while the user may remove the layer. So all that needs the layer itself is done
first, on the thread that it belongs to, and the run gets a `Snapshot`.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import replace
from itertools import islice
from pathlib import Path
from threading import Lock
from typing import Any, NamedTuple

from qgis.core import (
    QgsDataSourceUri,
    QgsFeatureRequest,
    QgsGeometry,
    QgsProcessingAlgorithm,
    QgsProcessingContext,
    QgsProcessingException,
    QgsProcessingFeatureSourceDefinition,
    QgsProject,
    QgsProviderRegistry,
    QgsVectorLayer,
    QgsVectorLayerFeatureSource,
    QgsWkbTypes,
)
from qgis.PyQt.QtCore import QDate, QDateTime, Qt, QTime, QVariant

from ...engine.base.declarations.options import LayerOption
from ...engine.base.progress import Progress
from ...engine.base.translating import tr
from ...engine.jobs.packed_tables import PackedTable, Row, TableFile
from ...engine.tables.inputs.size_limits import check_count
from ...engine.tables.inputs.text_files import GPX_POINTS, TABLE_SUFFIXES
from ...engine.tables.run_record import Record
from ...engine.tables.storage.guard import Place
from ..dialogs.table_parameter import table_file
from ..host.crs import crs_text
from ..host.project_layers import features_in, hold_still
from .layer_metadata import file_and_table, record_of
from .value_maps import value_maps_of

_OPENING = Lock()
"""QGIS 3.22 can deadlock when two threads open the same GeoPackage at once."""

_PLAIN = frozenset((str, int, float))

Reader = Callable[[Progress], PackedTable]


class Snapshot(NamedTuple):
    """An input as it was when the run began. It outlives its layer."""

    read: Callable[[Progress], PackedTable | TableFile]
    source: str
    """For the run's record."""
    layer_id: str = ""
    """If the layer is in the project."""
    place: Place | None = None
    """If it is in a file."""


def snapshots_of(
    algorithm: QgsProcessingAlgorithm,
    options: Iterable[LayerOption],
    parameters: Mapping[str, Any],
    context: QgsProcessingContext,
) -> dict[str, Snapshot]:
    """Return the inputs that some parameters give, by role."""
    hold_still()
    snapshots = {}
    for option in options:
        key = option.name.upper()
        value = parameters.get(key)
        if not option.geometries and (file := table_file(value)):
            snapshots[option.name] = _of_file(TableFile(str(file)), str(file), "", Place(file, "", tr("the input")))
            continue
        if option.is_log and isinstance(value, str) and value.lower().endswith(".gpx"):
            value = f"{value}|layername={GPX_POINTS}"
        definition = value if isinstance(value, QgsProcessingFeatureSourceDefinition) else None
        with _OPENING:
            layer = algorithm.parameterAsVectorLayer({key: definition.source if definition else value}, key, context)
        if layer is not None:
            snapshots[option.name] = snapshot_of(layer, option, context.project(), definition)
        elif value or not option.optional:
            raise QgsProcessingException(algorithm.invalidSourceError(dict(parameters), key))
    return snapshots


def snapshot_of(
    layer: QgsVectorLayer,
    option: LayerOption,
    project: QgsProject | None,
    definition: QgsProcessingFeatureSourceDefinition | None = None,
) -> Snapshot:
    # This refuses a newer format.
    record_of(layer)
    layer_id = layer.id() if project is not None and project.mapLayer(layer.id()) else ""
    is_narrowed = definition is not None and bool(
        definition.selectedFeaturesOnly or definition.featureLimit >= 0 or getattr(definition, "filterExpression", "")
    )
    if not is_narrowed:
        check_count(tr('Layer "{layer}"', layer=layer.name()), layer.featureCount(), option.name)
    if not (option.geometries or is_narrowed) and (file := file_behind(layer)) and not differs_from_its_file(layer):
        return _of_file(file, source_of(layer), layer_id, place_of(layer))
    return Snapshot(reader_of(layer, option.name, definition), source_of(layer), layer_id, place_of(layer))


def _of_file(file: TableFile, source: str, layer_id: str, place: Place | None) -> Snapshot:
    """Leave a CSV file or a workbook to the engine. GDAL knows no title rows or code pages."""
    return Snapshot(lambda _progress: file, source, layer_id, place)


def read_snapshots(snapshots: Mapping[str, Snapshot], progress: Progress) -> dict[str, PackedTable | TableFile]:
    return {role: snapshot.read(progress) for role, snapshot in snapshots.items()}


def place_of(layer: QgsVectorLayer) -> Place | None:
    path, table = file_and_table(layer)
    return Place(path, table, tr('the input layer "{layer}"', layer=layer.name())) if path.exists() else None


def file_behind(layer: QgsVectorLayer) -> TableFile | None:
    """Return the CSV file or the workbook from which a layer without geometry comes, if it does."""
    if layer.providerType() not in ("ogr", "delimitedtext") or layer.isSpatial():
        return None
    parts = QgsProviderRegistry.instance().decodeUri(layer.providerType(), layer.source())
    path = Path(parts["path"])
    encoding = layer.dataProvider().encoding()
    if path.suffix.lower() not in TABLE_SUFFIXES or not path.is_file():
        return None
    chosen = "" if encoding in ("UTF-8", "System") else encoding
    return TableFile(str(path), layer.name(), chosen, parts.get("layerName") or "")


def differs_from_its_file(layer: QgsVectorLayer) -> bool:
    """Add Delimited Text Layer has options of its own for reading a file."""
    has_more_fields = layer.fields().count() != layer.dataProvider().fields().count()
    is_changed = has_more_fields or layer.subsetString() or layer.isModified() or value_maps_of(layer)
    return bool(is_changed) or layer.providerType() != "ogr"


def reader_of(
    layer: QgsVectorLayer, role: str = "", definition: QgsProcessingFeatureSourceDefinition | None = None
) -> Reader:
    """Return what reads a layer as it is now, on any thread, even if the layer has been removed by then.

    Invalid geometry is not skipped, whatever Processing's settings: no stop may vanish.
    """
    source = QgsVectorLayerFeatureSource(layer)
    request = QgsFeatureRequest()
    name = layer.name()
    crs = crs_text(layer.crs())
    fields = layer.fields().names()
    value_maps = value_maps_of(layer)
    selected = set(layer.selectedFeatureIds()) if definition and definition.selectedFeaturesOnly else None
    limit = definition.featureLimit if definition and definition.featureLimit >= 0 else None
    if expression := getattr(definition, "filterExpression", ""):
        request.setFilterExpression(expression).setExpressionContext(layer.createExpressionContext())

    def rows(progress: Progress) -> Iterator[Row]:
        for feature in features_in(source, request):
            progress.check()
            if selected is None or feature.id() in selected:
                cells = [value if type(value) in _PLAIN else plain_value(value) for value in feature.attributes()]
                yield feature.id(), _wkb(feature.geometry()), cells

    def counted(progress: Progress) -> Iterator[Row]:
        for count, row in enumerate(islice(rows(progress), limit), start=1):
            # Some sources do not know their size beforehand.
            check_count(tr('Layer "{name}"', name=name), count, role)
            yield row

    return lambda progress: replace(PackedTable.of_rows(name, crs, fields, counted(progress)), value_maps=value_maps)


def plain_value(value: object) -> Any:
    if isinstance(value, QVariant):
        return None
    if isinstance(value, (QDate, QDateTime, QTime)):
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


def with_sources(record: Record, snapshots: Mapping[str, Snapshot]) -> Record:
    """Return a record that says where each input layer is, without any password."""
    recorded = {role.upper(): snapshot for role, snapshot in snapshots.items() if role.upper() in record.inputs}
    sources = {key: snapshot.source for key, snapshot in recorded.items()}
    layer_ids = {key: snapshot.layer_id for key, snapshot in recorded.items() if snapshot.layer_id}
    return replace(record, inputs=record.inputs | sources, layer_ids=layer_ids)


def source_of(layer: QgsVectorLayer) -> str:
    """Return a layer's file, or else its name in the project: the address of a service may hold a key."""
    is_file = layer.providerType() == "ogr" and file_and_table(layer)[0].exists()
    return QgsDataSourceUri.removePassword(layer.source()) if is_file else layer.name()
