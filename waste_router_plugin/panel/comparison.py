"""The panel's tab that puts the project's plans side by side, by running `compareplans`."""

from __future__ import annotations

import html
from collections.abc import Callable
from textwrap import fill

from qgis.core import (
    QgsApplication,
    QgsProcessingAlgRunnerTask,
    QgsProcessingContext,
    QgsProcessingOutputLayerDefinition,
    QgsProject,
)
from qgis.PyQt.QtCore import Qt, QTimer
from qgis.PyQt.QtWidgets import (
    QAbstractItemView,
    QHeaderView,
    QListWidget,
    QListWidgetItem,
    QTableWidget,
    QTableWidgetItem,
    QVBoxLayout,
    QWidget,
)

from ...engine.base.declarations.display_settings import DisplaySettings
from ...engine.base.translating import marked, tr
from ...engine.jobs.answers import Answer
from ...engine.review.comparing.specs import CHANGES, COMPARE_PLANS, SIDE_BY_SIDE
from ...processing_algorithms.host.project_layers import remove_layers
from ...processing_algorithms.layers.layer_metadata import attached_run
from ...processing_algorithms.layers.post_processor import load_results
from ..background import Log
from ..messages import text_label
from ..plan_files.project_plans import plans_in

KEY = Qt.ItemDataRole.UserRole
LETTERS = 11
"""Of a line in a cell, so that two plans fit the panel."""
PASSING = "waste_router/comparison"
_PARTS = {"settings": marked("Settings that differ"), "totals": marked("Totals")}


class Comparison(QWidget):
    """Its map of what changed is in the project for as long as the tab is open."""

    def __init__(self, show_plan: Callable[[str], None]) -> None:
        super().__init__()
        self._show_plan = show_plan
        self._project = QgsProject.instance()
        self._log = Log()
        self._is_stale = False
        self._is_open = False
        self.task: QgsProcessingAlgRunnerTask | None = None
        self.plans = QListWidget()
        self.table = QTableWidget()
        self.state = text_label()
        self.plans.setAccessibleName(tr("Plans"))
        self.plans.setMaximumHeight(4 * self.fontMetrics().lineSpacing() + 10)
        self.plans.itemChanged.connect(lambda _item: self._compare())
        self.table.setEditTriggers(QAbstractItemView.EditTrigger.NoEditTriggers)
        self.table.setTabKeyNavigation(False)
        self.table.verticalHeader().hide()
        self.table.verticalHeader().setSectionResizeMode(QHeaderView.ResizeMode.ResizeToContents)
        self.table.setWordWrap(False)
        self.table.horizontalHeader().setSectionResizeMode(QHeaderView.ResizeMode.ResizeToContents)
        column = QVBoxLayout(self)
        about = text_label(
            tr("Tick the plans. Each is compared with the first, and the map shows what the last changes.")
        )
        for widget in (about, self.plans, self.table, self.state):
            column.addWidget(widget)

    def open_with(self, key: str) -> None:
        """List the plans from the oldest on. Tick the one with a key, and the one before it or else after it."""
        plans = plans_in(self._project)[::-1]
        at = next((index for index, plan in enumerate(plans) if plan.key == key), len(plans) - 1)
        self.plans.blockSignals(True)
        self.plans.clear()
        for index, plan in enumerate(plans):
            item = QListWidgetItem(plan.title, self.plans)
            item.setData(KEY, plan.key)
            item.setCheckState(Qt.CheckState.Checked if index in (at, at - 1 if at else 1) else Qt.CheckState.Unchecked)
        self.plans.blockSignals(False)
        self._is_open = True
        self._compare()

    def put_away(self) -> None:
        self._log.cancel()
        self._is_stale = self._is_open = False
        remove_map(self._project)

    def _compare(self) -> None:
        if self.task is not None:
            self._is_stale = True
            self._log.cancel()
            return
        remove_map(self._project)
        self.table.setRowCount(0)
        known = {plan.key: plan for plan in plans_in(self._project)}
        items = map(self.plans.item, range(self.plans.count()))
        plans = [
            known[item.data(KEY)]
            for item in items
            if item.checkState() == Qt.CheckState.Checked and item.data(KEY) in known
        ]
        self.state.setText(tr("Comparing…") if len(plans) > 1 else tr("Tick at least two plans."))
        if len(plans) < 2:
            return
        self._show_plan(plans[-1].key)
        parameters = {name.upper(): getattr(plans[-1].display, name) for name, _, _ in DisplaySettings.declared()}
        parameters["PLANS"] = [plan.layers["routes"].id() for plan in plans]
        if all("visits" in plan.layers for plan in plans):
            parameters["VISITS"] = [plan.layers["visits"].id() for plan in plans]
        parameters[CHANGES.name.upper()] = QgsProcessingOutputLayerDefinition("memory:", self._project)
        self._log = Log()
        self._context = QgsProcessingContext()
        self._context.setProject(self._project)
        algorithm = QgsApplication.processingRegistry().algorithmById(f"wasterouter:{COMPARE_PLANS.name}")
        self.task = QgsProcessingAlgRunnerTask(algorithm, parameters, self._context, self._log)
        self.task.executed.connect(lambda _is_done, results: QTimer.singleShot(0, lambda: self._finish(bool(results))))
        QgsApplication.taskManager().addTask(self.task)

    def _finish(self, is_done: bool) -> None:
        is_stale = self._is_stale
        self.task = None
        self._is_stale = False
        if is_stale:
            self._compare()
        elif is_done and self._is_open:
            result = load_results(self._context, self._log)
            for layer in self._project.mapLayers().values():
                if attached_run(layer)[0] == result.record.run:
                    layer.setCustomProperty(PASSING, "yes")
                    layer.setCustomProperty("skipMemoryLayersCheck", 1)
            self._fill(result)
            self.state.setText("\n".join([*result.summary, *(finding.text for finding in self._log.findings)]))
        else:
            self.state.setText("\n".join(finding.text for finding in self._log.findings))

    def _fill(self, result: Answer) -> None:
        table = result.tables[SIDE_BY_SIDE.name]
        rows = []
        for part, title in _PARTS.items():
            found = [cells[1:] for *_, cells in table.rows() if cells[0] == part]
            rows += [[tr(title) if found else tr("No setting differs")], *found]
        self.table.setColumnCount(len(table.fields) - 1)
        self.table.setHorizontalHeaderLabels(["", *(fill(name, LETTERS) for name in table.fields[2:])])
        self.table.setRowCount(len(rows))
        for row, cells in enumerate(rows):
            for column, text in enumerate(cells):
                self.table.setItem(row, column, item := QTableWidgetItem(fill(text, LETTERS + 3 * (not column))))
                item.setToolTip(f"<p>{html.escape(text)}</p>")
                font = item.font()
                font.setBold(len(cells) == 1)
                item.setFont(font)
                if column:
                    item.setTextAlignment(Qt.AlignmentFlag.AlignCenter)


def remove_map(project: QgsProject) -> None:
    """Remove the tab's layer. In a project that was saved with it, it is empty."""
    remove_layers(project, [layer.id() for layer in project.mapLayers().values() if layer.customProperty(PASSING)])
