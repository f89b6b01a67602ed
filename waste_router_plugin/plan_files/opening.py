"""Open a plan file in the project."""

from __future__ import annotations

from pathlib import Path

from qgis.core import (
    QgsApplication,
    QgsLayerTreeGroup,
    QgsMapLayer,
    QgsProject,
    QgsSingleSymbolRenderer,
    QgsVectorLayer,
    QgsWkbTypes,
)

from ...engine.base.declarations.outputs import ROUTES, UNSERVED, UNSERVED_STREETS
from ...engine.base.errors import InputError
from ...engine.base.translating import tr
from ...engine.review.plans.specs import EVALUATE_PLAN
from ...engine.review.upkeep.specs import UPDATE_PLAN
from ...engine.tables.run_record import COPY_PREFIX, Record, read_metadata
from ...engine.tables.storage.guard import is_same_file
from ...engine.tables.storage.stored_tables import input_copies, tables_in
from ...processing_algorithms.host.project_layers import put_in_project, remove_layers
from ...processing_algorithms.layers.layer_groups import add_group, add_layer
from ...processing_algorithms.layers.layer_metadata import attach_record, file_and_table
from ...processing_algorithms.layers.layer_tree import arrange
from ...processing_algorithms.layers.stored_plans import outputs_in
from ...processing_algorithms.styles.symbols import line
from .project_plans import ProjectPlan, plans_in


def open_plan_file(project: QgsProject, path: Path, edition: Record | None = None) -> str:
    """Add the layers of the plan in a GeoPackage as a group, unless the project has it. Return the plan's key.

    Of an adopted plan, that is its last edition unless another is asked for.
    """
    records = [found for table, metadata in tables_in(path).items() if (found := read_metadata(metadata, table))]
    of_routes = [record for record, output in records if output == ROUTES.name]
    record = edition or max(of_routes, key=lambda record: record.edition, default=None)
    if record is None:
        raise InputError(tr("{path} holds no plan. Choose a GeoPackage that Waste Router has written.", path=path))
    if any(plan.key == record.run for plan in plans_in(project)):
        return record.run
    algorithm = QgsApplication.processingRegistry().algorithmById(f"wasterouter:{record.algorithm}")
    planned = () if algorithm is None else algorithm.job.outputs
    declared = {output.name: output for output in (*EVALUATE_PLAN.outputs, *UPDATE_PLAN.outputs, *planned)}
    stored = outputs_in(path, record)
    if UNSERVED.name in stored and stored[UNSERVED.name].geometryType() == QgsWkbTypes.GeometryType.LineGeometry:
        declared[UNSERVED.name] = UNSERVED_STREETS
    layers = {declared[name]: layer for name, layer in stored.items() if name in declared}
    group = add_group(project.layerTreeRoot(), edition_title(record) or path.stem, position=0)
    for output, layer in layers.items():
        layer.setName(tr(output.label))
        layer.setReadOnly(bool(record.valid_from))
        attach_record(put_in_project(project, layer), record, output.name)
    arrange(project, group, layers)
    if record.valid_from:
        _add_streets_below(project, path, record)
    elif record.has_copies:
        add_streets(project, group, path, record)
    return record.run


def edition_title(record: Record) -> str:
    return tr("{name}, edition {number}", name=record.name, number=record.edition) if record.valid_from else record.name


def add_streets(project: QgsProject, group: QgsLayerTreeGroup, path: Path, record: Record | None = None) -> None:
    """Draw a plan file's copy of the roads behind its routes."""
    copies = input_copies(path, record) if record else {}
    streets = QgsVectorLayer(copies.get("ROADS", f"{path}|layername={COPY_PREFIX}roads"), tr("Roads (the plan's copy)"))
    if streets.isValid():
        streets.setRenderer(QgsSingleSymbolRenderer(line("#d4d4d4", 0.9)))
        streets.setReadOnly(True)
        add_layer(group, put_in_project(project, streets), is_on=True)


def _add_streets_below(project: QgsProject, path: Path, record: Record) -> None:
    """An adopted plan's streets lie outside its group, so that they are there for its edits and its dates too."""
    layers = project.mapLayers().values()
    remove_layers(
        project,
        [layer.id() for layer in layers if is_input_copy(layer) and is_same_file(file_and_table(layer)[0], path)],
    )
    if project.mapLayer(record.layer_ids.get("ROADS", "")) is None:
        add_streets(
            project,
            add_group(project.layerTreeRoot(), tr("Streets of {name}", name=record.name), position=1),
            path,
            record,
        )


def is_input_copy(layer: QgsMapLayer | None) -> bool:
    return isinstance(layer, QgsVectorLayer) and file_and_table(layer)[1].startswith(COPY_PREFIX)


def stored_outputs(plan: ProjectPlan) -> dict[str, QgsVectorLayer]:
    """Return the layers that a plan has in its file and that the project lacks, by output."""
    if plan.record is None or plan.path.suffix.lower() != ".gpkg":
        return {}
    return outputs_in(plan.path, plan.record, but=set(plan.layers))
