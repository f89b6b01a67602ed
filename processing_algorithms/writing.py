"""Write the engine's tables to Processing's sinks."""

from __future__ import annotations

from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import shapely
from qgis.core import (
    Qgis,
    QgsCoordinateReferenceSystem,
    QgsFeature,
    QgsFeatureSink,
    QgsField,
    QgsFields,
    QgsGeometry,
    QgsProcessingAlgorithm,
    QgsProcessingContext,
    QgsProcessingException,
    QgsWkbTypes,
)
from qgis.PyQt.QtCore import QMetaType, QVariant

from ..engine.errors import Cancelled, InputError
from ..engine.outputs import Output
from ..engine.progress import Progress
from ..engine.results import Result
from ..engine.safe_writing import drafting
from ..engine.translating import tr
from .destinations import destination_of
from .parameters import CHART
from .stamping import stamp_outputs

if Qgis.QGIS_VERSION_INT >= 33800:
    _FIELD_TYPES = {int: QMetaType.Type.LongLong, float: QMetaType.Type.Double, str: QMetaType.Type.QString}
else:
    _FIELD_TYPES = {int: QVariant.LongLong, float: QVariant.Double, str: QVariant.String}


def write_result(
    algorithm: QgsProcessingAlgorithm,
    parameters: dict[str, Any],
    context: QgsProcessingContext,
    result: Result,
    crs: QgsCoordinateReferenceSystem,
    progress: Progress,
) -> dict[str, str]:
    """Write every table that has a sink, and return the sinks' destinations by parameter.

    Cancel is heard only until the first sink opens, and a failure removes the files that this run began.
    """
    wanted = [output for output in result.outputs.values() if parameters.get(output.name.upper())]
    features = {output.name: features_of(result.tables[output.name], output, progress) for output in wanted}
    paths = [destination_of(parameters[output.name.upper()], context)[0] for output in wanted]
    chart = (
        algorithm.parameterAsFileOutput(parameters, CHART, context) if parameters.get(CHART) and result.chart else ""
    )
    files = {
        name: Path(algorithm.parameterAsFileOutput(parameters, name.upper(), context))
        for name in result.files
        if parameters.get(name.upper())
    }
    new_paths = [
        path for path in (*paths, *files.values(), Path(chart) if chart else None) if path and not path.exists()
    ]
    written = {}
    try:
        if chart:
            result.save_chart(chart)
            written[CHART] = chart
        for name, path in files.items():
            with drafting(path) as draft:
                result.files[name](draft)
            written[name.upper()] = str(path)
        for output in wanted:
            key = output.name.upper()
            geometry = QgsWkbTypes.parseType(output.geometry) if output.geometry else QgsWkbTypes.Type.NoGeometry
            sink, written[key] = algorithm.parameterAsSink(parameters, key, context, fields_of(output), geometry, crs)
            failure = _fill(sink, features[output.name])
            # Closed before the next opens, so that all may go into one GeoPackage.
            del sink
            if failure:
                raise QgsProcessingException(f'"{output.label}" cannot be written to {written[key]}: {failure}')
        stamp_outputs(written, result)
    except (QgsProcessingException, InputError, Cancelled):
        _remove(new_paths)
        raise
    return written


def _fill(sink: QgsFeatureSink | None, features: list[QgsFeature]) -> str:
    """Return the cause if the features could not be written."""
    if sink is not None and sink.addFeatures(features, QgsFeatureSink.Flag.FastInsert) and sink.flushBuffer():
        return ""
    return (sink is not None and sink.lastError()) or "check that the disk has room and that the file is not open."


def _remove(paths: Iterable[Path]) -> None:
    for path in paths:
        sidecars = (".shx", ".dbf", ".prj", ".cpg") if path.suffix.lower() == ".shp" else ()
        for suffix in (path.suffix, *sidecars):
            with suppress(OSError):
                path.with_suffix(suffix).unlink()


def fields_of(output: Output) -> QgsFields:
    fields = QgsFields()
    for field in output.fields:
        fields.append(QgsField(field.name, _FIELD_TYPES[field.kind]))
    return fields


def features_of(table: pd.DataFrame, output: Output, progress: Progress) -> list[QgsFeature]:
    # tolist() yields Python's own numbers: a sink drops a feature that holds numpy's, and says nothing.
    columns = [table[field.name].to_numpy(dtype=object, na_value=None).tolist() for field in output.fields]
    for field, values in zip(output.fields, columns, strict=True):
        if field.name == "detail":
            values[:] = [text and tr(text) for text in values]
    shapes = shapely.to_wkb(
        np.asarray(table.geometry.values if output.geometry else [None] * len(table)), output_dimension=2
    )
    fields, features = fields_of(output), []
    for wkb, *values in zip(shapes, *columns, strict=True):
        progress.check()
        feature = QgsFeature(fields)
        feature.setAttributes(values)
        if wkb is not None:
            geometry = QgsGeometry()
            geometry.fromWkb(wkb)
            feature.setGeometry(geometry)
        features.append(feature)
    return features
