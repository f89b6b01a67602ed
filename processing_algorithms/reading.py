"""Hand QGIS layers, and QGIS's coordinate transforms, to the engine."""

from __future__ import annotations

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
    QgsWkbTypes,
)
from qgis.PyQt.QtCore import QDate, QDateTime, Qt, QTime, QVariant

from ..engine.inputs.layer import Layer
from ..engine.jobs import JobSpec
from ..engine.progress import Progress
from .destinations import check_destinations

WKB_HEADER_BYTES = 9


def read_inputs(
    algorithm: QgsProcessingAlgorithm,
    job: JobSpec,
    parameters: dict[str, Any],
    context: QgsProcessingContext,
    progress: Progress,
) -> tuple[dict[str, Layer], QgsCoordinateReferenceSystem]:
    """Return a run's layers and the CRS of its results, once it is clear that no output would overwrite an input."""
    sources, inputs = {}, []
    for layer in job.layers:
        key = layer.name.upper()
        if (source := algorithm.parameterAsSource(parameters, key, context)) is not None:
            sources[layer.name] = source
            inputs.append(algorithm.parameterAsVectorLayer(parameters, key, context))
        elif parameters.get(key) or not layer.optional:
            raise QgsProcessingException(algorithm.invalidSourceError(parameters, key))
    sinks = {sink.description(): parameters.get(sink.name()) for sink in algorithm.destinationParameterDefinitions()}
    check_destinations(sinks, [layer for layer in inputs if layer is not None], context)
    layers = {name: read_layer(source, progress) for name, source in sources.items()}
    return layers, sources[job.base_layer(sources)].sourceCrs()


def read_layer(source: QgsProcessingFeatureSource, progress: Progress) -> Layer:
    """Read every feature. Invalid geometry is not skipped, whatever Processing's settings: no stop may vanish."""
    ids, rows, shapes = [], [], []
    for feature in source.getFeatures(
        QgsFeatureRequest(), QgsProcessingFeatureSource.Flag.FlagSkipGeometryValidityChecks
    ):
        progress.check()
        ids.append(feature.id())
        rows.append([_plain(value) for value in feature.attributes()])
        shapes.append(_wkb(feature.geometry()))
    crs = source.sourceCrs()
    return Layer(
        source.sourceName(),
        pd.DataFrame(rows, index=ids, columns=source.fields().names(), dtype=object),
        shapely.from_wkb(np.array(shapes, dtype=object), on_invalid="ignore"),
        crs.toWkt(QgsCoordinateReferenceSystem.WktVariant.WKT_PREFERRED) if crs.isValid() else "",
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
        transform = QgsCoordinateTransform(_crs(source), _crs(target), self._context)
        return _transformed(transform, xy) if transform.isValid() else np.full_like(xy, np.inf)


def _crs(text: str) -> QgsCoordinateReferenceSystem:
    return QgsCoordinateReferenceSystem(text if text.startswith("EPSG:") else f"WKT:{text}")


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
