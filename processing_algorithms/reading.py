"""Hand QGIS layers, and QGIS's coordinate transforms, to the engine."""

from __future__ import annotations

from dataclasses import replace
from pathlib import Path
from threading import Lock
from typing import Any

import numpy as np
import pandas as pd
import shapely
from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsCoordinateTransform,
    QgsCoordinateTransformContext,
    QgsCsException,
    QgsFeatureRequest,
    QgsGeometry,
    QgsLineString,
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

from ..engine.inputs.layer import Layer
from ..engine.inputs.limits import check_count
from ..engine.inputs.projection import real_crs
from ..engine.inputs.tables import read_table, tidy
from ..engine.inputs.text_files import TABLE_SUFFIXES
from ..engine.jobs import JobSpec
from ..engine.progress import Progress
from .destinations import check_destinations, sinks_of
from .table_parameter import table_file

WKB_HEADER_BYTES = 9
_OPENING = Lock()
"""QGIS 3.22 can deadlock when two threads open the same GeoPackage at once."""


def read_inputs(
    algorithm: QgsProcessingAlgorithm,
    job: JobSpec,
    parameters: dict[str, Any],
    context: QgsProcessingContext,
    progress: Progress,
) -> tuple[dict[str, Layer], QgsCoordinateReferenceSystem]:
    """Return a run's layers and the CRS of its results, once it is clear that no output would overwrite an input."""
    sources, inputs, files = {}, {}, {}
    for layer in job.layers:
        key = layer.name.upper()
        if not layer.geometries and (file := table_file(parameters.get(key))):
            files[layer.name] = inputs[layer.name] = file
            continue
        with _OPENING:
            source = algorithm.parameterAsSource(parameters, key, context)
        if source is not None:
            check_count(f'Layer "{source.sourceName()}"', source.featureCount(), layer.name)
            sources[layer.name] = source
            inputs[layer.name] = algorithm.parameterAsVectorLayer(parameters, key, context)
        elif parameters.get(key) or not layer.optional:
            raise QgsProcessingException(algorithm.invalidSourceError(parameters, key))
    check_destinations(sinks_of(algorithm, parameters), [own for own in inputs.values() if own is not None], context)
    layers = {
        layer.name: read_layer(sources[layer.name], progress)
        if layer.geometries
        else _read_table(sources[layer.name], inputs[layer.name], parameters[layer.name.upper()], progress)
        for layer in job.layers
        if layer.name in sources
    }
    layers |= {name: read_table(file, progress) for name, file in files.items()}
    return layers, sources[job.base_layer(sources)].sourceCrs()


def _read_table(
    source: QgsProcessingFeatureSource, layer: QgsVectorLayer | None, value: object, progress: Progress
) -> Layer:
    """Read a CSV or xlsx file itself, since GDAL knows no title rows or code pages, unless QGIS shows other rows."""
    if layer is not None and layer.providerType() == "ogr" and not _differs_from_its_file(layer, value):
        parts = QgsProviderRegistry.instance().decodeUri("ogr", layer.source())
        path, encoding = Path(parts["path"]), layer.dataProvider().encoding()
        if path.suffix.lower() in TABLE_SUFFIXES and path.is_file():
            chosen = "" if encoding in ("UTF-8", "System") else encoding
            table = read_table(path, progress, encoding=chosen, sheet=parts.get("layerName") or "")
            return replace(table, name=source.sourceName())
    return tidy(read_layer(source, progress))


def _differs_from_its_file(layer: QgsVectorLayer, value: object) -> bool:
    is_narrowed = isinstance(value, QgsProcessingFeatureSourceDefinition) and (
        value.selectedFeaturesOnly or value.featureLimit >= 0 or getattr(value, "filterExpression", "")
    )
    has_more_fields = layer.fields().count() != layer.dataProvider().fields().count()
    return bool(is_narrowed or has_more_fields or layer.subsetString() or layer.isModified() or layer.isSpatial())


def read_layer(source: QgsProcessingFeatureSource, progress: Progress) -> Layer:
    """Read every feature. Invalid geometry is not skipped, whatever Processing's settings: no stop may vanish."""
    ids, rows, shapes = [], [], []
    title = f'Layer "{source.sourceName()}"'
    for feature in source.getFeatures(
        QgsFeatureRequest(), QgsProcessingFeatureSource.Flag.FlagSkipGeometryValidityChecks
    ):
        progress.check()
        ids.append(feature.id())
        # Some sources do not know their size beforehand.
        check_count(title, len(ids))
        rows.append([_plain(value) for value in feature.attributes()])
        shapes.append(_wkb(feature.geometry()))
    return Layer(
        source.sourceName(),
        pd.DataFrame(rows, index=ids, columns=source.fields().names(), dtype=object),
        shapely.from_wkb(np.array(shapes, dtype=object), on_invalid="ignore"),
        crs_text(source.sourceCrs()),
    )


def _plain(value: object) -> object:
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


class QgisProjector:
    """The engine's projector inside QGIS, where pyproj must not be used."""

    def __init__(self, context: QgsCoordinateTransformContext) -> None:
        self._context = context

    def __call__(self, source: str, target: str, xy: np.ndarray) -> np.ndarray:
        transform = QgsCoordinateTransform(crs_named(source), crs_named(target), self._context)
        if not transform.isValid():
            # After work in other threads, QGIS 3.22's caches can hold unusable copies of a good CRS and its transforms.
            QgsCoordinateReferenceSystem.invalidateCache()
            QgsCoordinateTransform.invalidateCache()
            transform = QgsCoordinateTransform(crs_named(source), crs_named(target), self._context)
        return _transformed(transform, xy) if transform.isValid() else np.full_like(xy, np.inf)


def crs_text(crs: QgsCoordinateReferenceSystem) -> str:
    wkt = crs.toWkt(QgsCoordinateReferenceSystem.WktVariant.WKT_PREFERRED) if crs.isValid() else ""
    return real_crs(wkt)


def crs_named(text: str) -> QgsCoordinateReferenceSystem:
    """Return the CRS of an authority's code, a PROJ string or WKT."""
    return QgsCoordinateReferenceSystem(f"PROJ:{text}" if text[:1] == "+" else f"WKT:{text}" if "[" in text else text)


def _transformed(transform: QgsCoordinateTransform, xy: np.ndarray) -> np.ndarray:
    """Transform all points at once, as one line. If that fails, halve it until the bad points stand alone."""
    line = QgsLineString(xy[:, 0].tolist(), xy[:, 1].tolist())
    try:
        line.transform(transform)
    except QgsCsException:
        if len(xy) == 1:
            return np.full_like(xy, np.inf)
        return np.concatenate([_transformed(transform, half) for half in np.array_split(xy, 2)])
    return np.frombuffer(bytes(line.asWkb()), dtype=float, offset=WKB_HEADER_BYTES).reshape(-1, 2).copy()
