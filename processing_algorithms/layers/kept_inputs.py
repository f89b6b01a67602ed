"""The inputs of each plan in the project, as its run read them.

By the time that a plan is edited or saved, its layers may have been changed, filtered or removed.
"""

from __future__ import annotations

from collections.abc import Mapping

from qgis.core import QgsVectorLayer

from ...engine.jobs.packed_tables import PackedTable

_kept: dict[str, tuple[str, dict[str, PackedTable]]] = {}
"""A run's key and its inputs, by the ID of its Routes layer."""


def keep_inputs(routes: QgsVectorLayer, run: str, inputs: Mapping[str, PackedTable]) -> None:
    """Keep a run's inputs for as long as its Routes layer lives."""
    layer_id = routes.id()
    _kept[layer_id] = run, dict(inputs)
    routes.willBeDeleted.connect(lambda: _kept.pop(layer_id, None))


def kept_inputs(run: str) -> dict[str, PackedTable]:
    return next((dict(inputs) for kept_run, inputs in _kept.values() if kept_run == run), {})
