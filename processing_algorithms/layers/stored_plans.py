"""Find all that belongs to a plan, given one of its layers."""

from __future__ import annotations

from pathlib import Path

from qgis.core import QgsProject, QgsVectorLayer

from ...engine.tables.run_record import Record
from ...engine.tables.storage.stored_tables import outputs_by_run
from .layer_metadata import COPY_PROPERTY, attached_run, file_and_table


def outputs_in(path: Path, record: Record, but: set[str] | None = None) -> dict[str, QgsVectorLayer]:
    """Return the outputs of a run that a GeoPackage holds, by name."""
    tables = next((tables for stored, tables in outputs_by_run(path) if stored.run == record.run), {})
    wanted = [output for output in tables if output not in (but or ())]
    return {output: QgsVectorLayer(f"{path}|layername={tables[output]}", output) for output in wanted}


def outputs_beside(layer: QgsVectorLayer, record: Record, project: QgsProject | None) -> dict[str, QgsVectorLayer]:
    """Return the outputs of a layer's run that are in its file or in the project, without any filter."""
    found = {}
    for other in project.mapLayers().values() if project is not None else ():
        run, output = attached_run(other)
        if run == record.run and other.isValid() and not (other.subsetString() or other.customProperty(COPY_PROPERTY)):
            found[output] = other
    path = file_and_table(layer)[0]
    return found | (outputs_in(path, record) if path.suffix.lower() == ".gpkg" else {})
