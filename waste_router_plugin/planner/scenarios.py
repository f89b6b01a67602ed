"""Fill the planner window from a plan, or from the parameters of a sample."""

from __future__ import annotations

from collections.abc import Mapping
from copy import deepcopy
from dataclasses import replace
from typing import Any

from qgis.core import QgsCoordinateTransform, QgsProject, QgsVectorLayer

from ...engine.base.declarations.fleet_settings import FLEET
from ...engine.base.declarations.table_columns import TABLE_COLUMNS
from ...engine.base.translating import tr
from ...engine.planners.routes.specs import PLAN_ROUTES
from ...engine.tables.inputs.cells import cell_text
from ...processing_algorithms.host.crs import crs_named, crs_text
from ...processing_algorithms.host.project_layers import put_in_project
from ...processing_algorithms.layers.layer_groups import add_layer
from ...processing_algorithms.layers.reading import plain_value
from ..plan_files.opening import is_input_copy
from .answers import PLACE_NAMES, Answers, Rows
from .kinds import KINDS


def answers_for(
    algorithm: str, parameters: Mapping[str, Any], name: str, earlier: Answers, project: QgsProject
) -> Answers:
    """Return answers that run an algorithm with some parameters. What they do not concern stays as it was."""
    kind = KINDS[algorithm]
    given = {key.lower(): value for key, value in parameters.items()}
    values = {setting: given[setting] for setting in kind.settings if setting in given}
    answers = Answers(algorithm, values, [*kind.settings, *kind.layers], {FLEET.name: _fleet_of(given)}, name=name)
    answers = replace(answers, folder=earlier.folder, prints=earlier.prints, keeps_left=earlier.keeps_left)
    for role, option in kind.layers.items():
        if source := given.get(role):
            _take_layer(answers, role, project.mapLayer(source) or QgsVectorLayer(source, tr(option.label)), project)
    return answers


def answers_for_sites(siting: Answers, layer_id: str) -> Answers:
    """Return the answers that route a day to some chosen sites, on the same streets."""
    answers = deepcopy(siting)
    answers.change_kind(PLAN_ROUTES.name)
    answers.forget("homes")
    answers.name = ""
    for name, value in {"stops": layer_id, "id_field": "site_id", "amount_field": "amount", "homes": ""}.items():
        answers.set(name, value)
    return answers


def _take_layer(answers: Answers, role: str, layer: QgsVectorLayer, project: QgsProject) -> None:
    """A plan's copy of what was typed or clicked in the window can be changed there again."""
    fields = set(layer.fields().names()) - {"fid"}
    rows = (
        [{name: cell_text(plain_value(feature[name])) for name in fields} for feature in layer.getFeatures()]
        if role in (*TABLE_COLUMNS, *PLACE_NAMES) and is_input_copy(layer)
        else []
    )
    if rows and role in TABLE_COLUMNS and fields <= {column.name for column in TABLE_COLUMNS[role]}:
        answers.tables[role] = rows
    elif rows and fields == {"name"} and all(row["name"].startswith(tr(PLACE_NAMES.get(role, "\0"))) for row in rows):
        answers.places_crs = answers.places_crs or crs_text(layer.crs())
        transform = QgsCoordinateTransform(layer.crs(), crs_named(answers.places_crs), project)
        points = [transform.transform(feature.geometry().centroid().asPoint()) for feature in layer.getFeatures()]
        answers.places[role] = [[point.x(), point.y()] for point in points]
    elif layer.isValid():
        if project.mapLayer(layer.id()) is None:
            add_layer(project.layerTreeRoot(), put_in_project(project, layer), is_on=False)
        answers.values[role] = layer.id()


def _fleet_of(given: Mapping[str, Any]) -> Rows:
    """Return the table that stands for the settings of a run that had none."""
    truck = Answers().tables[FLEET.name][0] | {"number": cell_text(given.get("vehicles") or None)}
    if "capacity" in given:
        truck["capacity"] = cell_text(given["capacity"])
    later = [count.strip() for count in given.get("night_vehicles", "").split(",") if count.strip()]
    if not later or not given.get("radius"):
        return [truck]
    day, *nights = (shift.strip() for shift in given.get("shift_names", "day,night").split(","))
    numbers = [later[min(index, len(later) - 1)] for index in range(len(nights))]
    rows = [{"shifts": name, "number": "" if number == "0" else number} for name, number in zip(nights, numbers)]
    return [truck | {"shifts": day}, *(truck | row for row in rows)]
