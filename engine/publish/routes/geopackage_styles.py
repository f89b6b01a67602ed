"""Styles for a GeoPackage that is written without QGIS."""

from __future__ import annotations

from ...base.code_words import shown_name
from ...base.declarations.outputs import LEGS, ROUTES, UNSERVED, UNSERVED_POINTS, UNSERVED_STREETS, VISITS
from ...base.palette import ALARM, INK
from ...jobs.results import Result
from ...planners.shifts.outputs import ASSIGNED
from .colours import route_classes, shift_colours
from .scales import NUMBERS_SCALE, STREET_SCALE
from .templates import template


def plain_styles(result: Result) -> dict[str, str]:
    """Return the QML of a plan's layers by table, for a file that is written without QGIS."""
    if "routes" not in result.tables:
        return {}
    routes = [
        (route_class.route_ids[0], route_class.title, route_class.colour, route_class.condition)
        for route_class in route_classes(result)
    ]
    kinds = {ROUTES.label: "routes", LEGS.label: "legs", VISITS.label: "visits", UNSERVED.label: "unserved"}
    kinds |= {ASSIGNED.label: "shifts", UNSERVED_POINTS.label: "unserved", UNSERVED_STREETS.label: "unserved_streets"}
    return {
        name: template("styles/plan.qml.jinja").render(
            kind=kinds[output.label],
            routes=routes,
            shifts=shift_colours(result),
            shown_name=shown_name,
            ink=INK,
            alarm=ALARM,
            street_scale=STREET_SCALE,
            numbers_scale=NUMBERS_SCALE,
        )
        for name, output in result.outputs.items()
        if output.label in kinds
    }
