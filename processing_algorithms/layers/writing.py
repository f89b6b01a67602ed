"""Write a result to a run's destinations: to all of them, or to none."""

from __future__ import annotations

from pathlib import Path
from typing import Any

from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsProcessingAlgorithm,
    QgsProcessingContext,
    QgsProcessingException,
    QgsProcessingUtils,
)

from ...engine.base.declarations.outputs import Output
from ...engine.base.progress import SILENT, Progress
from ...engine.base.translating import tr
from ...engine.jobs.answers import Answer
from ...engine.tables.storage.atomic_write import FileDrafts, all_or_nothing
from ..host.crs import crs_named, prepare_for_layers
from .destinations import GEOPACKAGE, Destination, Destinations
from .layer_metadata import stamp_output
from .layer_writer import features_of, fields_of, fill, geometry_type, open_writer


def write_result(
    algorithm: QgsProcessingAlgorithm,
    parameters: dict[str, Any],
    context: QgsProcessingContext,
    checked: Destinations,
    result: Answer,
    progress: Progress,
) -> dict[str, str]:
    """Write each table and file that has a destination, and return where they are by parameter."""
    destinations = checked.by_parameter
    prepare_for_layers(crs := crs_named(result.crs))
    outputs = {name.upper(): output for name, output in result.outputs.items() if name.upper() in destinations}
    files = {name.upper(): write for name, write in result.files.items()}
    written = {key: destination.source for key, destination in destinations.items() if key in outputs or key in files}
    with all_or_nothing(checked.inputs, RuntimeError) as drafts:
        undrafted = {}
        for key in written:
            destination = destinations[key]
            if key in files:
                files[key](drafts.file(destination.path or Path(destination.source), destination.is_own))
            elif destination.driver and destination.path is not None:
                _draft_layer(drafts, destination, destination.path, outputs[key], result, crs, context, progress)
            else:
                undrafted[key] = features_of(result.tables[outputs[key].name], outputs[key], progress)
        # A sink cannot be taken back, so Cancel is not heard from here on.
        progress.check()
        for key, features in undrafted.items():
            output = outputs[key]
            sink, written[key] = algorithm.parameterAsSink(
                parameters, key, context, fields_of(output), geometry_type(output), crs
            )
            failure = fill(sink, features, SILENT)
            del sink
            if failure:
                raise QgsProcessingException(
                    tr(
                        '"{output}" cannot be written to {written}: {failure}',
                        output=tr(output.label),
                        written=written[key],
                        failure=failure,
                    )
                )
    for key in outputs.keys() - undrafted.keys():
        _load_on_completion(context, key, destinations[key])
    return written


def _draft_layer(
    drafts: FileDrafts,
    destination: Destination,
    path: Path,
    output: Output,
    result: Answer,
    crs: QgsCoordinateReferenceSystem,
    context: QgsProcessingContext,
    progress: Progress,
) -> None:
    features = features_of(result.tables[output.name], output, progress, destination.driver)
    is_table = destination.driver == GEOPACKAGE
    draft = drafts.tables(path, is_whole=False) if is_table else drafts.file(path, destination.is_own)
    options = {} if destination.definition is None else destination.definition.createOptions
    encoding = options.get("fileEncoding") or context.defaultEncoding() or "UTF-8"
    writer = open_writer(draft, destination.driver, destination.table, output, crs, encoding)
    failure = fill(writer, features, progress)
    del writer
    progress.check()
    if failure:
        raise OSError(failure)
    if is_table:
        stamp_output(draft, destination.table, output, result)


def _load_on_completion(context: QgsProcessingContext, key: str, destination: Destination) -> None:
    """Ask for a drafted layer to be loaded, as QGIS does for a sink."""
    if (definition := destination.definition) is not None and definition.destinationProject is not None:
        name = definition.destinationName or destination.label
        kind = QgsProcessingUtils.LayerHint.Vector
        details = QgsProcessingContext.LayerDetails(name, definition.destinationProject, key, kind)
        context.addLayerToLoadOnCompletion(destination.source, details)
