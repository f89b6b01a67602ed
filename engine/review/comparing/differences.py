"""List the settings and the inputs in which some plans differ."""

from __future__ import annotations

import json
from collections.abc import Iterator, Mapping
from pathlib import PureWindowsPath
from typing import Any

import shapely

from ...base.declarations.options import shown_setting
from ...base.translating import tr
from ...planners.districts.specs import PLAN_DISTRICTS
from ...planners.whole_streets.specs import PLAN_STREETS
from ...tables.inputs.layer import Layer
from ..plans.specs import EVALUATE_PLAN
from ..today.specs import PLAN_WEEK
from .specs import OWN_TABLES, RECORDS, role_of

_JOBS = (PLAN_DISTRICTS, PLAN_STREETS, EVALUATE_PLAN, PLAN_WEEK)
_OPTIONS = {name.upper(): (default, option) for job in _JOBS for name, default, option in job.settings.declared()}
_LAYERS = {layer.name.upper(): layer.label for job in _JOBS for layer in job.layers}


def differences(layers: Mapping[str, Layer]) -> Iterator[list[str]]:
    """Yield a label, and what each plan has under it. Only the plans whose runs took a setting can differ in it."""
    records = layers[RECORDS]
    kinds = records.texts("algorithm").tolist()
    settings, inputs = ([json.loads(text or "{}") for text in records.texts(name)] for name in ("settings", "inputs"))
    if len(set(kinds) - {""}) > 1:
        yield [tr("Made with"), *kinds]
    for key in dict.fromkeys(key for of_plan in inputs for key in of_plan):
        if len({of_plan.get(key) for of_plan in inputs if of_plan}) > 1 and key.lower() not in _by_rows(layers):
            yield [tr(_LAYERS.get(key, key)), *_told_apart([of_plan.get(key, "") for of_plan in inputs])]
    for name in _by_rows(layers):
        tables = [_cells(layers.get(role_of(name, index))) for index in range(len(records))]
        for cell in dict.fromkeys(cell for cells in tables for cell in cells):
            if len({cells.get(cell, "") for cells in tables}) > 1:
                yield [f"{tr(_LAYERS[name.upper()])}, {cell}", *(cells.get(cell, "") for cells in tables)]
    for key, (default, option) in _OPTIONS.items():
        if key != "PLAN_NAME" and len({of_plan[key] for of_plan in settings if key in of_plan}) > 1:
            shown = [shown_setting(key.lower(), default, option, of_plan.get(key, "")) for of_plan in settings]
            yield [
                shown[0][0],
                *(text if key in of_plan else "" for (_, text), of_plan in zip(shown, settings, strict=True)),
            ]


def _by_rows(layers: Mapping[str, Layer]) -> list[str]:
    """Return the inputs whose rows are at hand for every plan that had them."""
    inputs = [json.loads(text or "{}") for text in layers[RECORDS].texts("inputs")]
    return [
        name
        for name in OWN_TABLES
        if all(role_of(name, index) in layers for index, of_plan in enumerate(inputs) if name.upper() in of_plan)
    ]


def _told_apart(sources: list[str]) -> list[str]:
    """Return the files' names, or their whole paths where the names are alike."""
    names = [PureWindowsPath(source.replace("|layername=", ", ")).name for source in sources]
    return names if len(set(names)) == len(set(sources)) else sources


def _cells(layer: Layer | None) -> dict[str, Any]:
    cells: dict[str, Any] = {}
    if layer is None:
        return cells
    fields = [str(column) for column in layer.attributes.columns if str(column).casefold() != "fid"]
    for field in fields:
        cells |= {f"{tr('row {row}', row=row)}: {field}": text for row, text in enumerate(layer.texts(field), start=1)}
    for row, shape in enumerate(layer.shapes, start=1):
        if shape is not None:
            cells[tr("row {row}: position", row=row)] = "{:.0f}, {:.0f}".format(
                *shapely.get_coordinates(shape.centroid)[0]
            )
    return cells
