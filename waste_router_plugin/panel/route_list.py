"""The panel's list of a plan's routes, by day."""

from __future__ import annotations

import html
from typing import Any

from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtGui import QColor
from qgis.PyQt.QtWidgets import (
    QHeaderView,
    QTreeWidget,
    QTreeWidgetItem,
)

from ...engine.base.code_words import shown_name
from ...engine.base.declarations.display_settings import DisplaySettings
from ...engine.base.translating import tr
from ...engine.base.wording import WEEKS_A_YEAR, rounded, week_letter
from ..plan_files.project_plans import ProjectPlan

DATA = Qt.ItemDataRole.UserRole
FIGURES = ("stops", "duration_s", "amount", "distance_m")


class RouteList(QTreeWidget):
    """A row's DATA is its route's ID, its day's title, or None for the whole plan."""

    def __init__(self) -> None:
        super().__init__()
        self._display = DisplaySettings()
        self._isolated: int | None = None
        self.setHeaderLabels([tr("Route"), tr("Stops"), tr("Hours"), tr("Load"), tr("km")])
        self.setRootIsDecorated(False)
        self.header().setStretchLastSection(False)
        self.header().setSectionResizeMode(QHeaderView.ResizeMode.ResizeToContents)

    def fill(self, plan: ProjectPlan, isolated: int | None) -> list[int]:
        """List a plan's routes, of which one may be shown alone, and return their IDs."""
        self._display = plan.display
        self._isolated = isolated
        routes = sorted(plan.layers["routes"].getFeatures(), key=lambda route: route["route_id"] or 0)
        colours = plan.colours()
        work = tr("Passes") if any(_value(route, "served_m") for route in routes) else tr("Stops")
        display = plan.display
        load = f"{tr('Load')} ({display.amount_unit})" if display.amount_unit else tr("Load")
        self.setHeaderLabels([tr("Route"), work, tr("Hours"), load, tr(display.unit("distance").name)])
        has_shifts = len({str(route["shift"]) for route in routes}) > 1
        has_streams = len({str(_value(route, "stream")) for route in routes}) > 1
        faults = plan.layers.get("faults")
        broken = {str(fault["route_id"]) for fault in faults.getFeatures()} if faults is not None else set()
        if plan.days and not plan.is_of_one_date:
            self._add_row(tr("Average week"), None, _in_a_week(routes))
        else:
            self._add_row(tr("All routes"), None, _totals(routes))
        # A week's large totals would leave no room for the routes' names.
        modes = QHeaderView.ResizeMode
        self.header().setSectionResizeMode(0, modes.ResizeToContents if plan.days else modes.Stretch)
        first_routes = {route_ids[0]: title for title, route_ids in plan.days.items()}
        for route in routes:
            route_id = route["route_id"]
            if title := first_routes.get(route_id):
                self._add_day(title, [route for route in routes if route["route_id"] in plan.days[title]])
            words = [
                str(_value(route, "route_number") or route_id),
                _value(route, "route_name"),
                shown_name(route["stream"]) if has_streams else "",
                shown_name(route["shift"]) if has_shifts else "",
                tr("(district {district})", district=district) if (district := _value(route, "district")) else "",
                "\u26a0" if str(route_id) in broken else "",
            ]
            item = self._add_row(
                " ".join(filter(None, words)), route_id, [_value(route, name) or 0 for name in FIGURES]
            )
            item.setToolTip(0, html.escape(shown_name(_value(route, "truck") or "")))
            item.setData(0, Qt.ItemDataRole.DecorationRole, colours.get(route_id, QColor("grey")))
        return [route["route_id"] for route in routes]

    def _add_day(self, title: str, routes: list[Any]) -> None:
        """Its whole title would not fit beside its figures."""
        first = routes[0]
        week = f" ({week_letter(first['week'])})" if (_value(first, "cycle_weeks") or 1) > 1 else ""
        heading = self._add_row(tr(first["day"]) + week, title, _totals(routes))
        font = heading.font(0)
        font.setBold(True)
        heading.setFont(0, font)
        heading.setToolTip(0, title)

    def _add_row(self, name: str, route_id: int | str | None, figures: list[float]) -> QTreeWidgetItem:
        stops, duration_s, amount, distance_m = figures
        unit = self._display.unit("distance")
        hours, minutes = divmod(round(duration_s / 60), 60)
        texts = [name, f"{stops:,.0f}", f"{hours}:{minutes:02}", rounded(amount), f"{distance_m / unit.size:,.1f}"]
        item = QTreeWidgetItem(self, texts)
        item.setData(0, DATA, route_id)
        for column in range(1, len(texts)):
            item.setTextAlignment(column, Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter)
        item.setSelected(route_id == self._isolated)
        return item


def _value(feature: Any, name: str) -> Any:
    return feature[name] if feature.fields().lookupField(name) >= 0 else None


def _totals(routes: list[Any]) -> list[float]:
    return [sum(_value(route, name) or 0 for route in routes) for name in FIGURES]


def _in_a_week(routes: list[Any]) -> list[float]:
    """A plan of an earlier format does not say how often its routes are driven."""
    times = [(_value(route, "times_a_year") or WEEKS_A_YEAR / (_value(route, "cycle_weeks") or 1)) for route in routes]
    weighted = list(zip(routes, times))
    return [sum((_value(route, name) or 0) * each for route, each in weighted) / WEEKS_A_YEAR for name in FIGURES]
