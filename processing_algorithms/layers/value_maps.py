"""What QGIS shows in place of a field's stored values."""

from __future__ import annotations

import json

from qgis.core import QgsApplication, QgsVectorLayer

from ...engine.tables.inputs.cells import ValueMaps, cell_text
from ...engine.tables.run_record import VALUE_MAPS_KEY
from .layer_metadata import stored_metadata

_LOOK_UPS = ("ValueMap", "ValueRelation")
"""QGIS also gives the first to a field with a coded domain."""
MOST_VALUES = 1000
"""A field with more holds names or IDs, and no codes."""


def value_maps_of(layer: QgsVectorLayer) -> ValueMaps:
    """A plan's copy of a layer keeps the original's in its metadata."""
    value_maps = json.loads(stored_metadata(layer).get(VALUE_MAPS_KEY, "{}"))
    for index, field in enumerate(layer.fields()):
        setup = layer.editorWidgetSetup(index)
        if setup.type() not in _LOOK_UPS or len(values := layer.uniqueValues(index, MOST_VALUES + 1)) > MOST_VALUES:
            continue
        formatter = QgsApplication.fieldFormatterRegistry().fieldFormatter(setup.type())
        cache = formatter.createCache(layer, index, setup.config())
        shown = {
            cell_text(value): cell_text(formatter.representValue(layer, index, setup.config(), cache, value))
            for value in values
            if isinstance(value, (str, int, float))
        }
        # QGIS shows a value that the map lacks in brackets.
        if differing := {stored: text for stored, text in shown.items() if text not in ("", stored, f"({stored})")}:
            value_maps[field.name()] = differing
    return value_maps
