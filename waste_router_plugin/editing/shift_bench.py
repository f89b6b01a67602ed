"""The panel's workbench for shifts: a point's alternatives, the buttons that set its shifts, and who loses by that."""

from __future__ import annotations

import html
from collections.abc import Callable
from functools import partial
from typing import Any

from qgis.core import QgsGeometry, QgsPointXY, QgsProject, QgsWkbTypes
from qgis.gui import QgsRubberBand
from qgis.PyQt.QtGui import QColor
from qgis.PyQt.QtWidgets import (
    QHBoxLayout,
    QHeaderView,
    QPushButton,
    QTreeWidget,
    QTreeWidgetItem,
    QVBoxLayout,
    QWidget,
)

from ...engine.base.code_words import shown_name
from ...engine.base.palette import palettes_by_shift
from ...engine.base.translating import tr, tr_plural
from ...engine.base.wording import capitalised, short_clock
from ...engine.hosts.parent.editing import Alternative
from ..messages import text_label
from ..plan_files.project_plans import ProjectPlan
from .edit_bar import EditBar, tool_button


class ShiftBench(QWidget):
    def __init__(self, iface: Any, current_plan: Callable[[], ProjectPlan | None], edit_bar: EditBar) -> None:
        super().__init__()
        self._iface = iface
        self._plan = current_plan
        self._bar = edit_bar
        self._lines: list[QgsRubberBand] = []
        self._shifts: list[str] = []
        self.select_button = tool_button(
            tr("Select points"),
            "mActionSelectFreehand.svg",
            edit_bar.select_button.toolTip(),
            edit_bar.select_button.click,
        )
        self.undo_button = tool_button(
            tr("Undo"), "mActionUndo.svg", edit_bar.undo_button.toolTip(), edit_bar.undo_button.click
        )
        self.heading = text_label(is_bold=True)
        self.table = QTreeWidget()
        self.table.setRootIsDecorated(False)
        self.table.setHeaderLabels([tr("Point"), tr("Walk"), tr("Shift"), tr("Time")])
        self.table.header().setStretchLastSection(False)
        self.table.header().setSectionResizeMode(QHeaderView.ResizeMode.ResizeToContents)
        self.table.header().setSectionResizeMode(0, QHeaderView.ResizeMode.Stretch)
        self.shift_buttons: dict[str, QPushButton] = {}
        self.gaps = text_label()
        self.cover_button = QPushButton(tr("Add those visits"))
        self.cover_button.clicked.connect(lambda _checked: edit_bar.edit_selection("cover_gaps", None))
        self.state = text_label()
        tools = QHBoxLayout()
        tools.addWidget(self.select_button)
        tools.addWidget(self.undo_button)
        self._buttons = QHBoxLayout()
        column = QVBoxLayout(self)
        column.addLayout(tools)
        column.addWidget(self.heading)
        column.addWidget(self.table, stretch=1)
        column.addWidget(text_label(tr("Serve the selected points:")))
        column.addLayout(self._buttons)
        for widget in (self.gaps, self.cover_button, self.state):
            column.addWidget(widget)

    def refresh(self, state: str) -> None:
        """`state` is the edit bar's line."""
        self.put_away()
        if (plan := self._plan()) is None or not plan.shifts or not self.isVisible():
            return
        session = self._bar.prepare(is_quiet=True)
        self._list_shifts(plan.shifts)
        count = len({stop[1:] for stop in plan.selection(QgsProject.instance())})
        is_ready = session is not None and not session.is_editing
        for button in self.shift_buttons.values():
            button.setEnabled(is_ready and count > 0)
        self.undo_button.setEnabled(is_ready and self._bar.undo_button.isEnabled())
        self.state.setText(state)
        gaps = session.history.current.answer.contents if session and session.is_open else None
        self.gaps.setText(
            "\n".join(gaps or [tr("Whoever has a point within the radius has a collection in each shift.")])
        )
        self.gaps.setVisible(gaps is not None)
        self.gaps.setStyleSheet("background: #fff0d8; color: #222; padding: 4px" if gaps else "")
        self.cover_button.setVisible(bool(gaps))
        self.cover_button.setEnabled(is_ready)
        self.table.clear()
        self.heading.setText(
            tr_plural(count, "{count:,} stop selected.", "{count:,} stops selected.")
            if count
            else tr("Press Select points, and click a point to see its alternatives.")
        )
        if session and count == 1 and (found := session.alternatives(self._bar.selected_stops(plan))):
            self._show(plan, found)

    def put_away(self) -> None:
        for band in self._lines:
            self._iface.mapCanvas().scene().removeItem(band)
        self._lines = []

    def _list_shifts(self, shifts: list[str]) -> None:
        if shifts == self._shifts:
            return
        for button in self.shift_buttons.values():
            self._buttons.removeWidget(button)
            button.deleteLater()
        titles = {shift: capitalised(shown_name(shift)) for shift in shifts}
        titles[",".join(shifts)] = tr("Both") if len(shifts) == 2 else tr("All")
        self._shifts = shifts
        self.shift_buttons = {names: QPushButton(title.replace("&", "&&")) for names, title in titles.items()}
        for names, button in self.shift_buttons.items():
            button.clicked.connect(
                partial(lambda chosen, _checked: self._bar.edit_selection("set_shifts", chosen), names)
            )
            self._buttons.addWidget(button)

    def _show(self, plan: ProjectPlan, found: list[Alternative]) -> None:
        step = plan.display.unit("step")
        radius_m = plan.record.settings["RADIUS"] if plan.record else 0.0
        palettes = palettes_by_shift(plan.shifts)
        itself = found[0]
        self.heading.setText(
            tr("{point}, and its alternatives within {radius}", point=itself.name, radius=step.short_text(radius_m))
        )
        for visit in found:
            walk = tr("here") if visit.is_itself else step.text(visit.walk_m)
            walk = walk if visit.walk_m < radius_m else tr("{walk}, too far", walk=walk)
            item = QTreeWidgetItem(self.table, [visit.name, walk, shown_name(visit.shift), short_clock(visit.arrive_s)])
            item.setToolTip(0, f"<p>{html.escape(visit.name)}</p>")
            band = QgsRubberBand(self._iface.mapCanvas(), QgsWkbTypes.GeometryType.LineGeometry)
            band.setColor(QColor(palettes[visit.shift][0]))
            band.setWidth(4 if visit.walk_m < radius_m else 1)
            ends = [QgsPointXY(each.x, each.y) for each in (itself, visit)]
            band.setToGeometry(QgsGeometry.fromPolylineXY(ends), plan.layers["visits"].crs())
            self._lines.append(band)
