"""Styles for a GeoPackage to carry, in the table where QGIS looks for them."""

from __future__ import annotations

from datetime import datetime, timezone

from ..declarations.outputs import LEGS, ROUTES, UNSERVED, VISITS
from ..results import Result
from ..shifts.outputs import ASSIGNED
from ..storage.stored_tables import STYLE_NAME
from .colours import ALARM, INK, route_classes, shift_colours
from .templates import template


def style_row(table: str, geometry_column: str, qml: str) -> dict[str, str | bool]:
    """Return the row that makes a style a table's default."""
    empty = dict.fromkeys(["f_table_catalog", "f_table_schema", "styleSLD", "description", "owner", "ui"], "")
    filled = {"f_table_name": table, "f_geometry_column": geometry_column, "styleName": STYLE_NAME, "styleQML": qml}
    return {**empty, **filled, "useAsDefault": True, "update_time": f"{datetime.now(timezone.utc):%Y-%m-%dT%H:%M:%SZ}"}


def plain_styles(result: Result) -> dict[str, str]:
    """Return the QML of a plan's layers by table, for a file that is written without QGIS."""
    if "routes" not in result.tables:
        return {}
    routes = [(own.route_ids[0], own.title, own.colour, own.condition) for own in route_classes(result)]
    kinds = {ROUTES.label: "routes", LEGS.label: "legs", VISITS.label: "visits", UNSERVED.label: "unserved"}
    kinds[ASSIGNED.label] = "shifts"
    return {
        name: template("styles/plan.qml.jinja").render(
            kind=kinds[output.label], routes=routes, shifts=shift_colours(result), ink=INK, alarm=ALARM
        )
        for name, output in result.outputs.items()
        if output.label in kinds
    }
