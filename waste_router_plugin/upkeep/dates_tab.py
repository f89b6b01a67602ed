"""The panel's Dates tab: an adopted plan's exceptions, and the routes of one date."""

from __future__ import annotations

from collections.abc import Callable
from datetime import date
from functools import partial
from pathlib import Path
from typing import Any

from qgis.core import QgsCoordinateTransform, QgsFeature, QgsGeometry, QgsProject
from qgis.gui import QgsDoubleSpinBox
from qgis.PyQt.QtCore import pyqtSignal
from qgis.PyQt.QtGui import QColor
from qgis.PyQt.QtWidgets import (
    QComboBox,
    QGridLayout,
    QLineEdit,
    QMenu,
    QToolButton,
    QTreeWidget,
    QTreeWidgetItem,
    QWidget,
)

from ...engine.base.declarations.service_outputs import PLAN_POINTS
from ...engine.base.errors import InputError
from ...engine.base.palette import ALARM
from ...engine.base.translating import marked, tr
from ...engine.base.wording import day_name, natural
from ...engine.review.upkeep.specs import EXCEPTION_KINDS, EXCEPTIONS, PLAN_DAY, DatedSettings
from ...engine.tables.storage.stored_tables import editions_in
from ...processing_algorithms.layers.layer_writer import fields_of
from ..background import Running
from ..editing.edit_bar import tool_button
from ..editing.stroke_tool import StrokeTool
from ..messages import text_box, text_label, warn
from ..plan_files.editions import adopted_file, in_force, remove_plan, stored_edition
from ..plan_files.exception_table import read_exceptions, write_exceptions
from ..plan_files.project_plans import ORIGIN_PROPERTY, ProjectPlan, plans_in
from ..plan_files.steps import ONE_DATE, Step, parameters_for
from .asking import Asking, DateBox
from .desk import point_out

_PROMPTS = {
    "closure": marked("Click on the street that is closed."),
    "missed": marked("Click on the home whose bin was missed."),
    "extra": marked("Click on the place of the job."),
}


class Dates(QWidget):
    chosen = pyqtSignal(str)

    def __init__(
        self,
        iface: Any,
        current_plan: Callable[[], ProjectPlan | None],
        open_step: Callable[[Step, ProjectPlan | None], None],
    ) -> None:
        super().__init__()
        self._iface = iface
        self._plan = current_plan
        self._project = QgsProject.instance()
        self._path: Path | None = None
        self._rows: list[QgsFeature] = []
        self._kind = ""
        self.running: Running | None = None
        self.dialog: Any = None
        self.pointer = StrokeTool(iface.mapCanvas(), ALARM)
        self.pointer.drawn.connect(self._at)
        self.about = text_label()
        self.list = QTreeWidget()
        self.list.setHeaderLabels([tr("Exception"), tr("From"), tr("To")])
        self.list.setRootIsDecorated(False)
        self.list.itemClicked.connect(lambda _item: self._point_out())
        self.add_button = tool_button(tr("Add"), "symbologyAdd.svg", tr("Add an exception, with its dates."))
        self.add_button.setMenu(QMenu(self.add_button))
        self.add_button.setPopupMode(QToolButton.ToolButtonPopupMode.InstantPopup)
        for kind, words in EXCEPTION_KINDS.items():
            self.add_button.menu().addAction(f"{tr(words)}…", partial(self._add, kind))
        self.remove_button = tool_button(
            tr("Remove"), "symbologyRemove.svg", tr("Remove the chosen exception."), self._remove
        )
        self.day = DateBox(date.today())
        self.day.setAccessibleName(tr("Date"))
        self.overtime = QgsDoubleSpinBox()
        self.overtime.setRange(0, 12)
        self.overtime.setDecimals(1)
        self.overtime.setValue(DatedSettings.overtime_hours)
        self.overtime.setShowClearButton(False)
        self.overtime.setSuffix(" " + tr("h of overtime"))
        self.overtime.setToolTip(tr("The most that one crew may work beyond its shift."))
        self.plan_button = tool_button(
            tr("Plan this date"), "mActionStart.svg", tr("Show its routes, with its exceptions."), self._plan_date
        )
        self.print_button = tool_button(
            tr("Print this date…"),
            "mActionFilePrint.svg",
            tr("Print the sheets of that date alone."),
            lambda: open_step(Step("routesheets", takes_plan=True), self._plan()),
        )
        self.state = text_box()
        grid = QGridLayout(self)
        grid.addWidget(self.about, 0, 0, 1, 2)
        grid.addWidget(self.list, 1, 0, 1, 2)
        for index, widget in enumerate(
            (self.add_button, self.remove_button, self.day, self.overtime, self.plan_button, self.print_button)
        ):
            grid.addWidget(widget, 2 + index // 2, index % 2)
        grid.addWidget(self.state, 5, 0, 1, 2)
        grid.setRowStretch(1, 1)
        grid.setRowStretch(5, 2)

    def refresh(self) -> None:
        plan = self._plan()
        self._path = adopted_file(plan)
        self._rows = read_exceptions(self._path) if self._path else []
        self.list.clear()
        for row in self._rows:
            kind = tr(EXCEPTION_KINDS.get(row["kind"], ""))
            item = QTreeWidgetItem(self.list, [f"{kind}: {row['name']}", str(row["first_day"]), str(row["last_day"])])
            for column in range(3) if str(row["last_day"]) < date.today().isoformat() else ():
                item.setForeground(column, QColor("grey"))
        for column in range(3):
            self.list.resizeColumnToContents(column)
        about = tr("An exception holds on its dates, and then ends by itself. It does not change the plan.")
        self.about.setText(
            about if self._path else tr("Exceptions belong to an adopted plan. Adopt it on the History tab.")
        )
        for widget in (self.add_button, self.day, self.overtime):
            widget.setEnabled(self._path is not None)
        self.remove_button.setEnabled(bool(self._rows))
        self.plan_button.setEnabled(self._path is not None and self.running is None)
        self.print_button.setEnabled(plan is not None and plan.is_of_one_date)

    def put_away(self) -> None:
        self._iface.mapCanvas().unsetMapTool(self.pointer)
        if self.running is not None:
            self.running.cancel()
        self.running = None

    def _edition(self, day: date) -> ProjectPlan:
        """Return the one that holds on a date, or else the first."""
        path = self._path or Path()
        editions = editions_in(path)
        return stored_edition(path, in_force(editions, day) or editions[0])

    def _add(self, kind: str) -> None:
        self._kind = kind
        if kind in _PROMPTS:
            self.state.setPlainText(tr(_PROMPTS[kind]))
            self._iface.mapCanvas().setMapTool(self.pointer)
        else:
            self._ask(self._edition(self.day.day), QgsGeometry(), "")

    def _at(self, stroke: QgsGeometry, _: bool) -> None:
        canvas = self._iface.mapCanvas()
        canvas.unsetMapTool(self.pointer)
        self.state.clear()
        plan = self._edition(self.day.day)
        points = plan.layers.get(PLAN_POINTS.name, plan.layers["visits"])
        place = stroke.centroid()
        place.transform(QgsCoordinateTransform(canvas.mapSettings().destinationCrs(), points.crs(), self._project))
        located = (point for point in points.getFeatures() if point.hasGeometry())
        home = min(located, key=lambda point: point.geometry().distance(place))
        address = home["address"] or home["stop_id"]
        is_at_home = self._kind == "missed"
        self._ask(
            plan,
            home.geometry() if is_at_home else place,
            address if is_at_home else tr("near {address}", address=address),
        )

    def _ask(self, plan: ProjectPlan, place: QgsGeometry, address: str) -> None:
        kind = self._kind
        self.dialog = dialog = Asking(self, tr(EXCEPTION_KINDS[kind]), address, tr("Add"))
        dialog.about.setVisible(bool(address))
        name, first, last = QLineEdit(), DateBox(self.day.day), DateBox(self.day.day)
        name.setPlaceholderText(address or tr("Such as: gearbox repair"))
        last.setMinimumDate(first.date())
        first.dateChanged.connect(last.setMinimumDate)
        truck, stream, amount = QComboBox(), QComboBox(), QgsDoubleSpinBox()
        routes = list(plan.layers["routes"].getFeatures())
        dialog.add(tr("Name"), name)
        if kind == "truck_out":
            truck.addItems(sorted({route["truck"] for route in routes}, key=natural))
            dialog.add(tr("Truck"), truck)
        dialog.add(tr("First day") if kind in ("closure", "truck_out") else tr("Collect it on"), first)
        if kind in ("closure", "truck_out"):
            dialog.add(tr("Last day"), last)
        else:
            stream.addItems(list(dict.fromkeys(route["stream"] for route in routes if route["stream"])))
            amount.setRange(0, 1e9)
            amount.setSpecialValueText(tr("As for a usual point"))
            amount.setSuffix(f" {plan.display.amount_unit}")
            if stream.count() > 1:
                dialog.add(tr("Stream"), stream)
            dialog.add(tr("Amount"), amount)

        def store() -> None:
            row = QgsFeature(fields_of(EXCEPTIONS))
            row.setGeometry(place)
            ends = last.day if kind in ("closure", "truck_out") else first.day
            called = name.text().strip() or address or truck.currentText()
            row.setAttributes(
                [
                    called,
                    kind,
                    str(first.day),
                    str(ends),
                    truck.currentText(),
                    stream.currentText(),
                    amount.value() or None,
                    address,
                ]
            )
            self.day.setDate(first.date())
            self._store([*self._rows, row])

        dialog.accepted.connect(store)
        dialog.open()

    def _remove(self) -> None:
        if (at := self.list.indexOfTopLevelItem(self.list.currentItem())) < 0:
            self.state.setPlainText(tr("Choose an exception in the list first."))
        else:
            self._store([*self._rows[:at], *self._rows[at + 1 :]])

    def _store(self, rows: list[QgsFeature]) -> None:
        try:
            write_exceptions(self._project, self._path or Path(), rows, self._edition(date.min).layers["routes"].crs())
        except InputError as error:
            warn(self._iface, str(error))
        else:
            self.state.setPlainText(tr("Press Plan this date to see the routes."))
        self.refresh()

    def _point_out(self) -> None:
        row = self._rows[self.list.indexOfTopLevelItem(self.list.currentItem())]
        if row.hasGeometry():
            point_out(self._iface.mapCanvas(), row.geometry(), self._edition(date.min).layers["routes"].crs())

    def _plan_date(self) -> None:
        day, path = self.day.day, self._path
        parameters = parameters_for(ONE_DATE, self._edition(day), self._project, {})
        parameters |= {"DATE": day.isoformat(), "OVERTIME_HOURS": self.overtime.value()}
        title = tr(
            "{stem} on {weekday} {date}", stem=path.stem if path else "", weekday=day_name(day.weekday()), date=day
        )

        def done(running: Running) -> None:
            self.running = None
            result = running.result
            self.state.setPlainText("\n\n".join([*(result.summary if result else ()), *running.said]))
            if result is not None and len(result.tables["routes"]):
                for earlier in [plan for plan in plans_in(self._project) if plan.is_of_one_date]:
                    remove_plan(self._project, earlier)
                key = running.load(title).record.run
                for _, layer in next(plan for plan in plans_in(self._project) if plan.key == key).shown:
                    layer.setCustomProperty(ORIGIN_PROPERTY, str(path))
                    layer.setCustomProperty("skipMemoryLayersCheck", 1)
                self.chosen.emit(key)
            self.refresh()

        self.running = Running(PLAN_DAY.name, parameters, PLAN_DAY.outputs, self._project, done)
        self.state.setPlainText(tr("Planning…"))
        self.plan_button.setEnabled(False)
