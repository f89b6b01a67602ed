"""Read the plans that are to be compared, each found from one of its layers."""

from __future__ import annotations

import json
from collections.abc import Sequence

from qgis.core import QgsApplication, QgsProject, QgsVectorLayer

from ...engine.base.declarations.outputs import ROUTES, UNSERVED, UNSERVED_POINTS, VISITS
from ...engine.base.errors import InputError
from ...engine.base.translating import tr
from ...engine.jobs.packed_tables import PackedTable
from ...engine.review.comparing.specs import OWN_TABLES, PLANS, RECORDS, check_one_each, role_of
from ...engine.tables.run_record import Record
from ...engine.tables.storage.stored_tables import input_copies
from .kept_inputs import kept_inputs
from .layer_groups import top_group
from .layer_metadata import file_and_table, record_of
from .reading import Snapshot, place_of, reader_of, source_of
from .stored_plans import outputs_beside


def snapshots_of_plans(
    plans: Sequence[QgsVectorLayer], visits: Sequence[QgsVectorLayer], project: QgsProject | None
) -> dict[str, Snapshot]:
    """Return the inputs of `compareplans`' job."""
    if len(plans) < 2:
        raise InputError(tr("Choose at least two plans to compare: the Routes layer of each, or its plan file."))
    check_one_each(plans, visits)
    snapshots: dict[str, Snapshot] = {}
    rows = []
    for index, given in enumerate(plans):
        record = (record_of(given) or [None])[0]
        outputs = {ROUTES.name: given} | (outputs_beside(given, record, project) if record else {})
        layers = {
            output.name: outputs[output.name]
            for output in (VISITS, UNSERVED, UNSERVED_POINTS)
            if output.name in outputs
        }
        layers |= {PLANS.name: outputs[ROUTES.name]} | ({VISITS.name: visits[index]} if visits else {})
        copies = input_copies(file_and_table(given)[0], record) if record else {}
        layers |= {name: QgsVectorLayer(copies[name.upper()], name) for name in OWN_TABLES if name.upper() in copies}
        kept = kept_inputs(record.run if record else "")
        snapshots |= {role_of(name, index): _of_table(kept[name]) for name in OWN_TABLES if name in kept}
        for name, layer in layers.items():
            # A plan's other layers are read from the same file.
            place = place_of(layer)
            whole_file = place and place._replace(table="")
            snapshots[role_of(name, index)] = Snapshot(reader_of(layer), source_of(layer), place=whole_file)
        rows.append((index, None, [_name(given, record, project), *_described(record)]))
    return snapshots | {
        RECORDS: _of_table(PackedTable.of_rows(RECORDS, "", ["name", "algorithm", "settings", "inputs"], rows))
    }


def _of_table(table: PackedTable) -> Snapshot:
    return Snapshot(lambda _progress: table, table.name)


def _name(layer: QgsVectorLayer, record: Record | None, project: QgsProject | None) -> str:
    node = None if project is None else project.layerTreeRoot().findLayer(layer.id())
    if node is not None and (group := top_group(node)) is not None:
        return group.name()
    path = file_and_table(layer)[0]
    return (record and record.name) or (path.stem if path.is_file() else layer.name())


def _described(record: Record | None) -> list[str]:
    if record is None:
        return ["", "", ""]
    algorithm = QgsApplication.processingRegistry().algorithmById(f"wasterouter:{record.algorithm}")
    title = record.algorithm if algorithm is None else algorithm.displayName()
    return [title, json.dumps(record.settings), json.dumps(record.inputs)]
