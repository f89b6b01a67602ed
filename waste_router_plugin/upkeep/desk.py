"""The service desk: find an address, and say when and by whom it is served."""

from __future__ import annotations

import re
from collections.abc import Callable
from datetime import date
from functools import lru_cache
from types import SimpleNamespace
from typing import Any

from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsCoordinateTransform,
    QgsExpression,
    QgsFeature,
    QgsFeatureRequest,
    QgsGeometry,
    QgsProject,
    QgsVectorLayer,
)
from qgis.gui import QgsFilterLineEdit, QgsMapCanvas
from qgis.PyQt.QtCore import Qt, QTimer
from qgis.PyQt.QtWidgets import QListWidget, QVBoxLayout, QWidget

from ...engine.base.code_words import reason_words, shown_name
from ...engine.base.declarations.service_outputs import PLAN_POINTS
from ...engine.base.errors import InputError
from ...engine.base.progress import SILENT
from ...engine.base.translating import tr
from ...engine.base.wording import WEEKDAYS, capitalised, natural, number_of, short_clock, stream_day_title
from ...engine.publish.calendars.specs import HolidaySettings
from ...engine.tables.storage.stored_tables import editions_in
from ...processing_algorithms.host.engine_turns import engine_turn
from ...processing_algorithms.layers.reading import plain_value, reader_of
from ..messages import text_label
from ..plan_files.editions import adopted_file, in_force, stored_edition
from ..plan_files.project_plans import ProjectPlan, plans_in

MOST_FOUND = 20
NEXT_DATES = 3
HOUSE_SCALE = 2500


def plan_for_the_desk(project: QgsProject, shown: ProjectPlan | None) -> ProjectPlan | None:
    """Return the edition that holds today, whatever is shown. In a project without any, the plan that is shown."""
    plans = [*([shown] if shown else []), *plans_in(project)]
    for path in filter(None, map(adopted_file, plans)):
        editions = editions_in(path)
        record = in_force(editions, date.today()) or editions[0]
        return next((plan for plan in plans if plan.key == record.run), None) or stored_edition(path, record)
    return next(iter(plans), None)


def found_points(plan: ProjectPlan | None, text: str) -> list[QgsFeature]:
    """Return the points whose address or ID has all words of a text. Those that have them as whole words come first."""
    layer = plan.layers.get(PLAN_POINTS.name) if plan else None
    if layer is None or not (words := re.findall(r"[^\W_]+", text.casefold())):
        return []
    has_words = [f"concat(address, ' ', stop_id) ILIKE {QgsExpression.quotedValue(f'%{word}%')}" for word in words]
    found = layer.getFeatures(QgsFeatureRequest().setFilterExpression(" AND ".join(has_words)))

    def rank(point: QgsFeature) -> tuple[int, list[object]]:
        return len(set(words) - set(re.findall(r"[^\W_]+", name_of(point).casefold()))), natural(name_of(point))

    return sorted(found, key=rank)[:MOST_FOUND]


def name_of(point: QgsFeature) -> str:
    return point["address"] or point["stop_id"]


def service_of(plan: ProjectPlan, point: QgsFeature) -> list[str]:
    """Return lines with a point's streams, next dates, times, routes, trucks and note."""
    its_own = f"kind = 'collect' AND point_key = {QgsExpression.quotedValue(point['point_key'])}"
    routes = {route["route_id"]: _plain(route) for route in plan.layers["routes"].getFeatures()}
    by_number: dict[int, list[QgsFeature]] = {}
    for visit in plan.layers["visits"].getFeatures(its_own):
        by_number.setdefault(number_of(routes[visit["route_id"]]), []).append(visit)
    dates = _dates(plan) if by_number else {}
    lines = [f"{name_of(point)} ({plan.title})"]
    for number, visits in by_number.items():
        route = routes[visits[0]["route_id"]]
        when = tr("at about {time}", time=short_clock(visits[0]["arrive_s"] // 300 * 300))
        title = stream_day_title(route) or shown_name(route.shift)
        coming = sorted(day for visit in visits for day in dates.get(visit["route_id"], ()))[:NEXT_DATES]
        lines.append(
            tr(
                "{title}, {when}. Route {number}, {truck}.",
                title=capitalised(title),
                when=when,
                number=number,
                truck=route.truck,
            )
        )
        if coming:
            lines.append(
                "    " + tr("Next: {dates}", dates=", ".join(f"{tr(WEEKDAYS[day.weekday()])} {day}" for day in coming))
            )
    if point["reason"]:
        lines.append(tr("Not served in full: {reason}.", reason=reason_words(point["reason"])))
    if point["note"]:
        lines.append(tr("Note: {note}", note=point["note"]))
    return lines


def point_out(canvas: QgsMapCanvas, place: QgsGeometry, crs: QgsCoordinateReferenceSystem) -> None:
    shape = QgsGeometry(place)
    shape.transform(QgsCoordinateTransform(crs, canvas.mapSettings().destinationCrs(), QgsProject.instance()))
    canvas.setCenter(shape.centroid().asPoint())
    canvas.zoomScale(HOUSE_SCALE)
    canvas.flashGeometries([place], crs)


def _plain(feature: QgsFeature) -> Any:
    return SimpleNamespace(**{name: plain_value(feature[name]) for name in feature.fields().names()})


def _dates(plan: ProjectPlan) -> dict[int, list[date]]:
    """Only an adopted week has dates."""
    if plan.record is None or not (plan.is_adopted and plan.days):
        return {}
    settings = [
        (name, plan.record.settings.get(name.upper(), default)) for name, default, _ in HolidaySettings.declared()
    ]
    return _asked_dates(
        plan.layers["routes"].source(), max(date.today().isoformat(), plan.record.valid_from), tuple(settings)
    )


@lru_cache(4)
def _asked_dates(routes: str, first: str, settings: tuple[tuple[str, Any], ...]) -> dict[int, list[date]]:
    table = reader_of(QgsVectorLayer(routes))(SILENT)
    with engine_turn(QgsProject.instance().transformContext(), SILENT) as engine:
        found = engine.ask("next_dates", SILENT, routes=table, first=first, settings=dict(settings))
    return {route_id: [*map(date.fromisoformat, days)] for route_id, days in found}


class Desk(QWidget):
    def __init__(self, iface: Any, current_plan: Callable[[], ProjectPlan | None]) -> None:
        super().__init__()
        self._iface = iface
        self._plan = current_plan
        self._found: list[QgsFeature] = []
        self.search = QgsFilterLineEdit()
        self.search.setShowSearchIcon(True)
        self.search.setPlaceholderText(tr("Find an address"))
        self.search.setAccessibleName(tr("Find an address"))
        self.list = QListWidget()
        self.list.setMaximumHeight(5 * self.fontMetrics().lineSpacing() + 10)
        self.answer = text_label()
        self.answer.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        self._timer = QTimer(self)
        self._timer.setSingleShot(True)
        self._timer.timeout.connect(self._list_found)
        self.search.textChanged.connect(lambda _text: self._timer.start(250))
        self.search.returnPressed.connect(lambda: self.find(self.search.text()))
        self.list.currentRowChanged.connect(self._show)
        column = QVBoxLayout(self)
        column.setContentsMargins(4, 4, 4, 0)
        for widget in (self.search, self.list, self.answer):
            column.addWidget(widget)
        self.list.hide()
        self.answer.hide()

    def find(self, text: str) -> None:
        """Answer for the best match of a text."""
        self.search.setText(text)
        self._list_found()
        self.list.setCurrentRow(0)

    def forget(self) -> None:
        """The answer is that of an edition which may no longer be in force."""
        self.search.clear()
        self._list_found()

    def _list_found(self) -> None:
        self._timer.stop()
        plan = plan_for_the_desk(QgsProject.instance(), self._plan())
        self._found = found_points(plan, text := self.search.text().strip())
        self.list.clear()
        self.list.addItems([name_of(point) for point in self._found])
        self.list.setVisible(len(self._found) > 1)
        none = tr('No address or ID of "{plan}" has these words.', plan=plan.title) if plan else ""
        self.answer.setText(none if text and not self._found else "")
        self.answer.setVisible(bool(self.answer.text()))
        if len(self._found) == 1:
            self.list.setCurrentRow(0)

    def _show(self, row: int) -> None:
        if not 0 <= row < len(self._found) or (plan := plan_for_the_desk(QgsProject.instance(), self._plan())) is None:
            return
        point = self._found[row]
        try:
            self.answer.setText("\n".join(service_of(plan, point)))
        except InputError as error:
            self.answer.setText(str(error))
        self.answer.show()
        if (shown := self._plan()) is not None:
            for layer in shown.all_of("visits"):
                layer.selectByExpression(f"point_key = {QgsExpression.quotedValue(point['point_key'])}")
        if point.hasGeometry():
            point_out(self._iface.mapCanvas(), point.geometry(), plan.layers["routes"].crs())
