"""What the points of an imported stop list remember of its file, and how it is read otherwise."""

from __future__ import annotations

import json
from pathlib import Path
from typing import Any

from qgis.core import QgsMapLayer, QgsProject

from ...engine.prepare.importing.outputs import DOUBTFUL
from ...engine.prepare.importing.specs import IMPORT_STOPS
from ...processing_algorithms.layers.layer_metadata import attached_run

SAVED_AT = "waste_router/stop_list_saved_at"
HOW_READ = "waste_router/stop_list"
"""The property of the points that holds the import's parameters and its warnings."""


def saved_at(parameters: dict[str, Any]) -> str:
    """Return when a list was last saved, or nothing if it is out of reach."""
    try:
        return str(Path(parameters["INPUT"]).stat().st_mtime)
    except OSError:
        return ""


def changed_list(points: QgsMapLayer | None) -> str:
    """Return the name of the list from which some points were read, if it has been saved since."""
    parameters, _ = json.loads((points is not None and points.customProperty(HOW_READ)) or "[{}, []]")
    has_changed = (
        points is not None and parameters and saved_at(parameters) not in ("", points.customProperty(SAVED_AT))
    )
    return Path(parameters["INPUT"]).name if has_changed else ""


def points_from_dialog(parameters: dict[str, Any], project: QgsProject) -> QgsMapLayer | None:
    """Let the user say how a list is to be read, and return its points if the import was run."""
    import processing

    known = set(project.mapLayers())
    processing.execAlgorithmDialog(f"wasterouter:{IMPORT_STOPS.name}", parameters)
    added = [layer for key, layer in project.mapLayers().items() if key not in known and layer.isSpatial()]
    return next((layer for layer in reversed(added) if attached_run(layer)[1] != DOUBTFUL.name), None)
