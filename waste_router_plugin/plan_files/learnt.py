"""Find in a project what was learnt from the trucks, and hand it to the next step."""

from __future__ import annotations

from typing import Any

from qgis.core import QgsProject, QgsVectorLayer

from ...engine.base.declarations.outputs import Output
from ...engine.base.errors import InputError
from ...engine.base.translating import tr
from ...engine.base.wording import WEEKDAYS
from ...engine.planners.routes.specs import PLAN_ROUTES
from ...engine.review.tracks.specs import (
    BOTH_TRUCKS,
    CALIBRATE,
    COMPARE_DRIVEN,
    MATCH_TRACKS,
    MEASURED_SETTINGS,
    MEASURED_STOPS,
    SERVED_TODAY,
)
from ...engine.tables.run_record import Record
from ...processing_algorithms.layers.layer_metadata import attached_run, record_of
from .project_plans import ProjectPlan

LEARNING = (MATCH_TRACKS.name, COMPARE_DRIVEN.name, CALIBRATE.name)


def _written(project: QgsProject) -> list[tuple[Record, str, QgsVectorLayer]]:
    """Return the layers of those tools, each with its record and its output's name. The newest are on top."""
    layers = [node.layer() for node in project.layerTreeRoot().findLayers()]
    found = [
        (*recorded, layer)
        for layer in layers
        if isinstance(layer, QgsVectorLayer) and layer.isValid() and attached_run(layer)[0]
        if (recorded := record_of(layer))
    ]
    return [entry for entry in found if entry[0].algorithm in LEARNING]


def _newest(project: QgsProject, output: Output) -> tuple[Record, QgsVectorLayer] | None:
    return next(((record, layer) for record, name, layer in _written(project) if name == output.name), None)


def recorded_parameters(record: Record, project: QgsProject) -> dict[str, Any]:
    in_project = {key: layer_id for key, layer_id in record.layer_ids.items() if project.mapLayer(layer_id)}
    return {key: value for key, value in record.settings.items() if value != ""} | record.inputs | in_project


def with_logs(algorithm: str, known: dict[str, Any], project: QgsProject, *, has_plan: bool) -> dict[str, Any]:
    """Add the parameters of the last run that read tracks, so that nobody has to choose them twice."""
    logs = next((recorded_parameters(record, project) for record, _, _ in _written(project)), {})
    known = logs | known if has_plan else known | logs
    if (today := _todays_service(project)) is None:
        return known
    record, served = today
    matched = recorded_parameters(record, project)["STOPS"]
    if known.get("STOPS") not in (matched, served.id()):
        return known
    # The measured points then carry today's service, and matching again does not carry the last one along.
    return known | {"STOPS": matched if algorithm == MATCH_TRACKS.name else served.id()}


def _todays_service(project: QgsProject) -> tuple[Record, QgsVectorLayer] | None:
    found = _newest(project, SERVED_TODAY)
    return found if found is not None and found[1].featureCount() else None


def against_today(stops: QgsVectorLayer | None) -> dict[str, Any]:
    """Return the parameters of a week on today's days, if some points have the service that the tracks show."""
    fields = {f"{name.upper()}_FIELD": name for name in ("today_days", "today_route", "today_order", "today_trip")}
    if stops is None or not set(fields.values()) <= set(stops.fields().names()):
        return {}
    seen = ",".join(map(str, stops.uniqueValues(stops.fields().indexOf("today_days"))))
    return fields | {"DAYS": ", ".join(day for day in WEEKDAYS if day in seen)}


def todays_routes(project: QgsProject) -> dict[str, Any]:
    """Return the parameters that score the routes which the tracks show, if there are such."""
    if (found := _todays_service(project)) is None:
        return {}
    fields = {"ROUTE_FIELD": "today_route", "ORDER_FIELD": "today_order", "TRIP_FIELD": "today_trip"}
    return recorded_parameters(found[0], project) | fields | {"STOPS": found[1].id(), "TIME_FIELD": ""}


def measured_values(project: QgsProject) -> tuple[dict[str, Any], dict[str, Any]]:
    """Return the parameters of the last measuring, and those that it has measured."""
    if (found := _newest(project, MEASURED_SETTINGS)) is None or not found[1].featureCount():
        raise InputError(
            tr(
                'This project has no measured values. Run "{tool}" with GPS tracks first. Temporary layers are empty '
                "when a project is opened again, so give its outputs a file to keep them.",
                tool=tr(CALIBRATE.title),
            )
        )
    record, table = found
    defaults = {name.upper(): default for name, default, _ in PLAN_ROUTES.settings.declared()}
    measured = {row["parameter"]: type(defaults[row["parameter"]])(row["value"]) for row in table.getFeatures()}
    if "AMOUNT_FIELD" in measured:
        points = _newest(project, MEASURED_STOPS)
        if points is None or points[0].run != record.run:
            raise InputError(
                tr(
                    'The layer "{layer}" is no longer in the project. Run "{tool}" again.',
                    layer=tr(MEASURED_STOPS.label),
                    tool=tr(CALIBRATE.title),
                )
            )
        measured["STOPS"] = points[1].id()
    return recorded_parameters(record, project), measured


def both_trucks(plan: ProjectPlan, project: QgsProject) -> QgsVectorLayer | None:
    """Return the planned and real trucks of the last comparison of a plan, while its group is switched on."""
    of_plan = {each for layer in plan.all_of("routes") for each in (layer.id(), layer.source())}
    for record, name, layer in _written(project):
        is_of_plan = recorded_parameters(record, project).get("ROUTES") in of_plan
        if name == BOTH_TRUCKS.name and is_of_plan and project.layerTreeRoot().findLayer(layer).parent().isVisible():
            return layer
    return None
