"""Save a plan of the project as a plan file, and point the project's layers into that file."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from itertools import count
from pathlib import Path
from typing import Any

from qgis.core import QgsDataProvider, QgsFeedback, QgsProject, QgsProviderRegistry, QgsVectorFileWriter, QgsVectorLayer

from ...engine.base.errors import InputError
from ...engine.base.progress import SILENT, Progress
from ...engine.base.translating import tr
from ...engine.base.wording import file_stem
from ...engine.jobs.packed_tables import PackedTable
from ...engine.tables.run_record import COPY_PREFIX, Record
from ...engine.tables.storage.atomic_write import all_or_nothing
from ...engine.tables.storage.guard import is_same_file
from ...engine.tables.storage.output_checks import check_table_outputs
from ...engine.tables.storage.stored_tables import replaced_tables, tables_in
from ...processing_algorithms.host.project_layers import remove_layers
from ...processing_algorithms.layers.layer_metadata import (
    COPY_PROPERTY,
    attach_record,
    file_and_table,
    record_of,
    stamp,
    style_text,
    written_table,
)
from .input_copies import write_copy
from .opening import stored_outputs
from .plan_inputs import MissingInputs, read_plan_inputs
from .project_plans import ProjectPlan, plans_in


def save_plan(
    project: QgsProject,
    plan: ProjectPlan,
    path: Path,
    progress: Progress = SILENT,
    *,
    name: str = "",
    adoption: Mapping[str, Any] | None = None,
) -> MissingInputs | None:
    """Write a plan with its styles, its settings and its inputs. Say so if it had to go without the inputs.

    `adoption` has what its record says of a plan that is adopted.
    """
    if plan.trouble:
        raise InputError(plan.trouble)
    for output, layer in plan.shown:
        _check_whole(output, layer)
    inputs = {}
    missing = None
    try:
        inputs = read_plan_inputs(plan, project)
    except MissingInputs as error:
        missing = error
    record = plan.record and replace(
        plan.record.as_draft(), name=name or path.stem, has_copies=bool(inputs), **(adoption or {})
    )
    plan.isolate(None)
    outputs = stored_outputs(plan) | plan.layers
    tables = [*outputs, *(COPY_PREFIX + role for role in inputs)]
    algorithm = record.algorithm if record else ""
    check_table_outputs(path, tables, algorithm)
    replaced = replaced_tables(path, tables_in(path), tables, algorithm, is_whole=True)
    if missing is not None and any(table.startswith(COPY_PREFIX) for table in replaced):
        raise missing
    earlier = _layers_on(project, path, replaced)
    earlier += [layer for other in plans_in(project) if other.layers["routes"] in earlier for _, layer in other.shown]
    views = [*plan.shown, *_copies_of(plan, project)]

    write_tables(project, path, record, outputs, inputs, progress)
    for output, layer in views:
        _point_into(layer, path, output)
        if record is not None:
            attach_record(layer, record, output)
    kept = {layer.id() for _, layer in views}
    superseded = {layer.id() for layer in earlier if not layer.customProperty(COPY_PROPERTY)}
    remove_layers(project, list(superseded - kept))
    return missing


def free_path(folder: Path, name: str) -> Path:
    """Return a GeoPackage of about some name that is not there yet."""
    stem = file_stem(name)
    paths = (folder / (f"{stem} {number}.gpkg" if number > 1 else f"{stem}.gpkg") for number in count(1))
    return next(path for path in paths if not path.exists())


def _check_whole(output: str, layer: QgsVectorLayer) -> None:
    """A layer whose file has been moved, or whose network drive is gone, stays valid but reads as empty."""
    if layer.isModified():
        raise InputError(
            tr('Layer "{layer}" has edits that are not saved. Save or discard them first.', layer=layer.name())
        )
    path = file_and_table(layer)[0]
    if layer.providerType() == "ogr" and not path.exists():
        raise InputError(
            tr(
                'The file of layer "{layer}" is no longer at {path}. Open the plan from where it is now.',
                layer=layer.name(),
                path=path,
            )
        )
    if output == "routes" and not layer.subsetString() and next(layer.getFeatures(), None) is None:
        raise InputError(
            tr('Layer "{layer}" has no routes, so there is nothing to save. Plan again.', layer=layer.name())
        )


def write_tables(
    project: QgsProject,
    path: Path,
    record: Record | None,
    outputs: dict[str, QgsVectorLayer],
    inputs: dict[str, PackedTable],
    progress: Progress,
) -> None:
    steps = len(outputs) + len(inputs)
    shares = (progress.part(step / steps, (step + 1) / steps) for step in range(steps))
    # The plan's inputs are in memory, and may be the copies in the file that it replaces.
    with all_or_nothing([], RuntimeError) as drafts:
        draft = drafts.tables(path, is_whole=True)
        for output, layer in outputs.items():
            _check_whole(output, layer)
            _write_output(project, draft, table := record.table_of(output) if record else output, layer, next(shares))
            qml = style_text(layer) if layer.isSpatial() else ""
            stamp(draft, table, record.metadata(output) if record else {}, qml)
        for role, given in inputs.items():
            output = COPY_PREFIX + role
            write_copy(draft, table := record.table_of(output) if record else output, given, next(shares))
            stamp(draft, table, record.metadata(output) if record else {}, "")


def _write_output(project: QgsProject, draft: Path, table: str, layer: QgsVectorLayer, progress: Progress) -> None:
    """Write all of a layer's own rows and fields, whatever filter, joins or virtual fields it has in the project."""
    if layer.subsetString():
        layer = layer.clone()
        if layer.providerType() == "ogr":
            layer.setDataSource(_uri(*file_and_table(layer), ""), table, "ogr")
        else:
            layer.setSubsetString("")
    feedback = QgsFeedback()
    options = QgsVectorFileWriter.SaveVectorOptions()

    def follow(percent: float) -> None:
        progress.on_share(progress.start + percent / 100 * (progress.end - progress.start))
        if progress.is_cancelled():
            feedback.cancel()

    feedback.progressChanged.connect(follow)
    options.driverName = "GPKG"
    options.layerName = table
    options.feedback = feedback
    options.attributes = list(range(layer.dataProvider().fields().count()))
    if draft.exists():
        options.actionOnExistingFile = QgsVectorFileWriter.ActionOnExistingFile.CreateOrOverwriteLayer
    error, message, *_ = QgsVectorFileWriter.writeAsVectorFormatV3(
        layer, str(draft), project.transformContext(), options
    )
    progress.reach(1)
    if error != QgsVectorFileWriter.WriterError.NoError:
        raise OSError(message.partition("\n")[0].rstrip(":"))
    with written_table(draft, table) as (_, written):
        is_empty = not written.GetFeatureCount()
    if layer.featureCount() > 0 and is_empty:
        raise InputError(
            tr('Layer "{layer}" cannot be read. Open the plan again, and then save it.', layer=layer.name())
        )


def _layers_on(project: QgsProject, path: Path, tables: list[str]) -> list[QgsVectorLayer]:
    layers = [layer for layer in project.mapLayers().values() if isinstance(layer, QgsVectorLayer)]
    places = [file_and_table(layer) for layer in layers]
    found = [layer for layer, (file, table) in zip(layers, places) if table in tables and is_same_file(file, path)]
    for layer in found:
        if layer.isModified():
            raise InputError(
                tr('Layer "{layer}" would be replaced, and has edits. Choose another file.', layer=layer.name())
            )
    return found


def _copies_of(plan: ProjectPlan, project: QgsProject) -> list[tuple[str, QgsVectorLayer]]:
    """Return the layers that show a plan on its print layouts, each with the name of its output."""
    copies = []
    for layer in project.mapLayers().values():
        if plan.record is not None and layer.customProperty(COPY_PROPERTY) and layer.isValid():
            record, output = record_of(layer) or (None, "")
            if record is not None and record.run == plan.record.run and output in plan.layers:
                copies.append((output, layer))
    return copies


def _point_into(layer: QgsVectorLayer, path: Path, table: str) -> None:
    layer.rollBack()
    layer.removeSelection()
    layer.setDataSource(_uri(path, table, layer.subsetString()), layer.name(), "ogr", QgsDataProvider.ProviderOptions())
    # QGIS may hold connections from before the file was written.
    layer.reload()
    layer.triggerRepaint()


def _uri(path: Path, table: str, subset: str) -> str:
    parts = {"path": str(path), "layerName": table} | ({"subset": subset} if subset else {})
    return QgsProviderRegistry.instance().encodeUri("ogr", parts)
