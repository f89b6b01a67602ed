"""The Move to menu: where the selected stops can go, the nearest routes first."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from functools import partial
from types import SimpleNamespace
from typing import Any

from qgis.core import QgsFeatureRequest, QgsGeometry, QgsProject
from qgis.PyQt.QtGui import QColor, QIcon, QPixmap
from qgis.PyQt.QtWidgets import QMenu

from ...engine.base.code_words import shown_name
from ...engine.base.translating import tr
from ...engine.base.wording import WEEKDAYS, days_in_full, hours_and_minutes, number_of, stream_day_title
from ...engine.planners.week.outputs import DAY_TOTALS
from ...processing_algorithms.layers.reading import plain_value
from ..plan_files.project_plans import ProjectPlan, Stop

NEAREST = 8
"""The other routes are in menus of their own."""
MOST_MEASURED = 50
"""Of a larger selection, so many stops say where it is."""


def list_targets(
    menu: QMenu,
    plan: ProjectPlan,
    fleet_shifts: Sequence[str],
    project: QgsProject,
    move: Callable[[str, object], None],
) -> None:
    """`move` gets an edit's name, and where the stops go."""
    layer = plan.layers["routes"]
    selection = plan.selection(project)
    colours = plan.colours()
    names = layer.fields().names()
    rows = [SimpleNamespace(**{name: plain_value(feature[name]) for name in names}) for feature in layer.getFeatures()]
    shifts = list(dict.fromkeys([*(route.shift for route in rows), *fleet_shifts]))
    gaps = _gaps(plan, selection)
    homes = {route_id for route_id, *_ in selection}
    routes = sorted(rows, key=lambda route: (gaps.get(route.route_id, math.inf), route.route_id))
    numbers = {route.route_id: number_of(route) for route in rows}
    routes = [route for route in routes if {numbers.get(home) for home in homes} != {number_of(route)}]
    # A route of several weeks is offered once.
    firsts = [route for route in routes if number_of(route) == route.route_id]

    def add(into: QMenu, text: str, edit: str, target: object) -> Any:
        return into.addAction(text.replace("&", "&&"), partial(move, edit, target))

    def add_routes(into: QMenu, listed: list[Any]) -> None:
        for route in listed:
            swatch = QPixmap(16, 16)
            swatch.fill(colours.get(route.route_id, QColor("grey")))
            action = add(into, _title(route, has_shifts=len(shifts) > 1), "move_to_route", route.route_id)
            action.setIcon(QIcon(swatch))
            action.setIconVisibleInMenu(True)

    add_routes(menu, firsts[:NEAREST])
    for title, route_ids in plan.days.items():
        add_routes(
            menu.addMenu(tr("A route of {title}", title=title)),
            [route for route in routes if route.route_id in route_ids],
        )
    if routes[NEAREST:] and not plan.days:
        add_routes(menu.addMenu(tr("A route farther off")), routes[NEAREST:])
    menu.addSeparator()
    if plan.days:
        days = {totals["day"] for totals in plan.layers.get(DAY_TOTALS.name, layer).getFeatures()}
        for day in [weekday for weekday in WEEKDAYS if weekday in days]:
            add(menu, days_in_full(day), "move_to_day", day)
        menu.addSeparator()
    for shift in shifts if len(shifts) > 1 else ():
        add(menu, tr("The nearest route of the {shift} shift", shift=shown_name(shift)), "move_to_shift", shift)
    for shift in shifts:
        add(
            menu, tr("A new route") + (f" ({shown_name(shift)})" if len(shifts) > 1 else ""), "move_to_new_route", shift
        )


def _title(route: Any, *, has_shifts: bool) -> str:
    about = ", ".join(filter(None, (stream_day_title(route), shown_name(route.shift) if has_shifts else "")))
    title = (
        tr("Route {route} ({about})", route=number_of(route), about=about)
        if about
        else tr("Route {route}", route=number_of(route))
    )
    if (spare_s := getattr(route, "spare_s", None)) is None:
        return f"{title}: {hours_and_minutes(route.duration_s)}"
    time = hours_and_minutes(abs(spare_s))
    spare = tr("{time} to spare", time=time) if spare_s >= 0 else tr("{time} too long", time=time)
    return f"{title}: {spare}"


def _gaps(plan: ProjectPlan, selection: set[Stop]) -> dict[int, float]:
    """Return how near each route collects to the selection, in the units of the plan's CRS."""
    shapes = []
    for *_, position in sorted(selection, key=lambda stop: stop[2])[:: 1 + len(selection) // MOST_MEASURED]:
        shapes.append(shape := QgsGeometry())
        shape.fromWkb(position)
    where = QgsGeometry.collectGeometry([shape.centroid() for shape in shapes if not shape.isNull()])
    layer, ids = plan.work_of(None)
    gaps: dict[int, float] = {}
    for feature in layer.getFeatures(QgsFeatureRequest().setFilterFids(ids)) if not where.isNull() else ():
        gaps[feature["route_id"]] = min(gaps.get(feature["route_id"], math.inf), where.distance(feature.geometry()))
    return gaps
