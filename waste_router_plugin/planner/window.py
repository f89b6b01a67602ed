"""The planner window. It holds the pages, checks the answers as they change, and runs the plan."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

from qgis.core import QgsPointXY, QgsProject
from qgis.PyQt.QtCore import QTimer, QUrl
from qgis.PyQt.QtGui import QDesktopServices
from qgis.PyQt.QtWidgets import (
    QApplication,
    QWidget,
)

from ...engine.base.declarations.fleet_settings import FLEET
from ...engine.base.errors import InputError
from ...engine.base.translating import marked, tr, tr_plural
from ...engine.jobs.findings import Advice, Finding, Weight
from ..messages import open_manual, tell, warn
from ..plan_files.opening import open_plan_file
from ..plan_files.project_plans import ProjectPlan, plans_in
from .adding_files import ask_and_add
from .answers import Answers
from .checking import Checker
from .editors import Form
from .frame import PlannerFrame
from .keyboard import set_up_keys
from .kinds import STREETS_PAGE
from .last_page import LastPage
from .layer_guesses import guessed_layer
from .pages import KindChoice, Page, RulesPage, VehiclesPage
from .place_editor import PlaceMarks, PlaceTool, add_place
from .rows import Row
from .running import OPEN_PLAN, ROUTE_THE_SITES, Run
from .scenarios import answers_for_sites
from .stop_lists import READ_AGAIN, READ_ANEW

_UNCHECKED = {"name", "folder", "prints", "time_limit", "currency"}
"""The answers that change nothing of what the check finds."""
_MISSING = {
    "roads": marked("No layer of streets is chosen."),
    "stops": marked("No layer of addresses or bins is chosen."),
    "depots": marked("There is no depot yet. Choose a layer, or click it on the map."),
    FLEET.name: marked("The fleet table has no vehicle."),
    "homes": marked("No layer of homes is chosen."),
    "variants": marked("There is no variant yet. Add a row to the table."),
}


class PlannerWindow(PlannerFrame):
    def __init__(self, iface: Any, show_plan: Callable[[ProjectPlan], None]) -> None:
        super().__init__(iface.mainWindow())
        self.setObjectName("WasteRouterPlanner")
        self.setWindowTitle(tr("Waste Router: make a plan"))
        self._iface = iface
        self._show_plan = show_plan
        self._project = QgsProject.instance()
        self.form = Form(self._project, self)
        self.checker = Checker(self.form, self)
        self.advice = Advice({}, {}, [])
        self.run: Run | None = None
        self.last_run: Run | None = None
        """It is reported on until an answer changes."""
        self.pages: list[Page] = []
        self._marks = PlaceMarks(iface.mapCanvas())
        self._tool: PlaceTool | None = None
        self.kinds = KindChoice(self.form, self._add_files)
        self.lay_out(self.kinds)
        self.list.currentRowChanged.connect(self._on_page)
        self.manual_button.clicked.connect(lambda _checked: open_manual(iface, "planner"))
        self.folder_button.clicked.connect(lambda _checked: self._open_folder())
        self.next_button.clicked.connect(lambda _checked: self._go_on())
        self._links: list[tuple[Any, Any]] = [
            (self._project.layersWillBeRemoved["QStringList"], self._hold),
            (self._project.layersRemoved, self._on_layers),
            (self._project.layersAdded, self._on_layers),
            (self._project.cleared, self._on_project),
            (self._project.readProject, self._on_project),
            (QApplication.instance().focusChanged, self._on_focus),
            (self.form.changed, self._on_answer),
            (self.checker.checked, self._on_advice),
            (self.checker.stop_lists.ended, self._take_stock),
        ]
        for signal, slot in self._links:
            signal.connect(slot)
        self._settling = QTimer(self)
        self._settling.setSingleShot(True)
        self._settling.timeout.connect(lambda: self._take_stock(is_new=False))
        self._make_pages()
        self.fit_the_screen()

    @property
    def rows(self) -> dict[str, Row]:
        return {name: row for page in self.pages for name, row in page.rows.items()}

    @property
    def findings(self) -> list[Finding]:
        answers = self.form.answers
        given = answers.layers(self._project)
        listed = self.checker.stop_lists.findings() if "stops" in answers.kind.layers else []
        needed = {name for name, layer in answers.kind.layers.items() if not layer.optional or name == FLEET.name}
        missing = [name for name in _MISSING if name in needed and name not in given]
        return [
            *(finding for finding in listed if finding.weight == Weight.STOP),
            *(Finding(Weight.STOP, tr(_MISSING[name]), tr("Go there"), {name: None}) for name in missing),
            *self.advice.findings,
            *(finding for finding in listed if finding.weight != Weight.STOP),
        ]

    def open_with(self, answers: Answers | None = None) -> None:
        if answers is not None and self.run is None:
            self._replace(answers)
            answers.store_in(self._project)
        self.show()
        self.raise_()
        self.activateWindow()
        self._take_stock()

    def reject(self) -> None:
        """Escape and Close end a run first."""
        if self.run is not None:
            self.run.cancel()
            return
        self.checker.stop()
        self._marks.clear()
        super().reject()

    def detach(self) -> None:
        """Let go of the project and the map, before the plugin is unloaded."""
        for signal, slot in self._links:
            signal.disconnect(slot)
        if self._tool is not None:
            self._iface.mapCanvas().unsetMapTool(self._tool)
        self._settling.stop()
        self.reject()
        self.hide()

    def _make_pages(self) -> None:
        form = self.form
        kind = self.form.answers.kind
        current = max(self.list.currentRow(), 0)
        self.drop_pages()
        self.last_page = LastPage(form, self._pick, self._cure)
        self.pages = [
            *(Page(form, self._pick).add(names) for names in (kind.first_page, STREETS_PAGE, kind.work_page)),
            VehiclesPage(form, self._pick)
            if FLEET.name in kind.layers
            else Page(form, self._pick).add(kind.vehicles_page),
            RulesPage(form, self._pick),
            self.last_page,
        ]
        self.add_pages(kind, self.pages)
        self.list.setCurrentRow(current)
        self._on_page(current)

    def _show(self) -> None:
        """Bring every widget into line with the answers, the advice and the run."""
        self.form.is_showing = True
        self.form.readings = self.advice.readings
        self.kinds.show_answers()
        for page in self.pages:
            page.show_answers()
        self.form.is_showing = False
        for name, row in self.rows.items():
            row.note.setText(row.editor.note(self.advice.understood.get(name, "")))
        if self.isVisible():
            self._marks.show(self.form.answers, self._project)
        self._show_state()

    def _show_state(self) -> None:
        is_running = self.run is not None
        is_last = self.list.currentRow() == self.list.count() - 1
        findings = self.findings
        is_checking = self.checker.is_busy
        weights = [finding.weight for finding in findings]
        if self.last_run is not None:
            self.last_page.findings.show_findings(tr("What came of it"), self.last_run.findings)
        else:
            all_well = (
                []
                if is_checking or min(weights, default=Weight.NOTE) < Weight.DOUBT
                else [Finding(Weight.NOTE, tr("Nothing stands in the way."))]
            )
            self.last_page.findings.show_findings(
                (tr("Checking…") if is_checking else tr("Before the run")), all_well + findings
            )
        self.last_page.findings.setEnabled(self.last_run is not None or not is_checking)
        if not is_running:
            count = (
                0
                if is_last
                else weights.count(Weight.LOSS)
                + sum(
                    finding.weight == Weight.STOP
                    for finding in (*self.advice.findings, *self.checker.stop_lists.findings())
                )
            )
            waiting = (
                tr_plural(count, "{count:,} warning on the last page.", "{count:,} warnings on the last page.")
                if count
                else ""
            )
            self.status.setText(tr("Looking over the layers…") if is_checking else waiting)
        for widget in (self.list, self.stack):
            widget.setEnabled(not is_running)
        self.bar.setVisible(is_running)
        self.hide_button.setVisible(self.run is not None and self.run.is_printing)
        self.folder_button.setVisible(self.last_run is not None and self.last_run.has_result)
        self.back_button.setEnabled(not is_running and self.list.currentRow() > 0)
        self.next_button.setText(tr("&Plan") if is_last else tr("&Next"))
        self.next_button.setEnabled(not is_running and not (is_last and (is_checking or Weight.STOP in weights)))
        self.close_button.setText(tr("Cancel") if is_running else tr("Close"))
        set_up_keys(self)

    def _take_stock(self, *, is_new: bool = True) -> None:
        """Suggest layers for the inputs that the user has not chosen, and check if anything is new."""
        answers = self.form.answers
        if not self.isVisible():
            return
        for role in answers.kind.layers if self.run is None else ():
            before = answers.values.get(role, "")
            if answers.chosen_layer(role, self._project) is None and (before or role not in answers.chosen):
                answers.set(role, guessed_layer(answers.kind.guessed_as(role), self._project), is_chosen=False)
            is_new |= answers.values.get(role, "") != before
        if is_new:
            self._check()
        else:
            self._show()

    def _check(self) -> None:
        if self.isVisible() and self.run is None:
            self.checker.check()
        self._show()

    def _replace(self, answers: Answers) -> None:
        self.form.answers = answers
        self.advice = Advice({}, {}, [])
        self.last_run = None
        self.list.setCurrentRow(0)
        self._make_pages()

    def _on_answer(self, name: str) -> None:
        self.last_run = None
        self.form.answers.store_in(self._project)
        if name == "algorithm":
            self.advice = Advice({}, {}, [])
            self._make_pages()
            self._take_stock()
        elif name in _UNCHECKED:
            self._show()
        else:
            self._check()

    def _on_advice(self, advice: Advice) -> None:
        self.advice = advice
        self.form.answers.values |= advice.fields
        self._show()

    def _on_page(self, index: int) -> None:
        self.stack.setCurrentIndex(index)
        self.kinds.setVisible(index == 0)
        self.help.clear()
        self._show()

    def _on_focus(self, _old: QWidget | None, new: QWidget | None) -> None:
        if new is not None and self.isAncestorOf(new):
            holders = (
                row for row in self.rows.values() if row.editor.widget is new or row.editor.widget.isAncestorOf(new)
            )
            self.help.setText(next((row.help for row in holders), ""))

    def _hold(self, *_: object) -> None:
        """A combo box that loses its layer takes another, which is no choice of the user's."""
        self.form.is_showing = True

    def _on_layers(self, *_: object) -> None:
        self.form.is_showing = True
        self._settling.start(100)

    def _on_project(self, *_: object) -> None:
        if self.run is not None:
            self.run.cancel()
        self._replace(Answers.stored_in(self._project))
        self._check()
        self._on_layers()

    def _go_on(self) -> None:
        if self.list.currentRow() < self.list.count() - 1:
            self.list.setCurrentRow(self.list.currentRow() + 1)
            return
        self.form.answers.store_in(self._project)
        self.last_run, self.run = None, Run(self.form.answers, self._project, self)
        self.run.stage_began.connect(self.status.setText)
        self.run.advanced.connect(self._show_progress)
        self.run.planned.connect(self._on_plan)
        self.run.ended.connect(self._on_end)
        self._show_state()
        self.run.start()

    def _show_progress(self, percent: float) -> None:
        self.bar.setValue(int(percent))

    def _on_plan(self) -> None:
        if self.run is not None and self.run.plan is not None:
            self._show_plan(self.run.plan)
        self._show_state()

    def _on_end(self) -> None:
        self.last_run = self.run
        self.run = None
        if self.last_run is not None and self.last_run.plan is not None and not self.last_run.is_printing:
            self._show_plan(self.last_run.plan)
        if self.last_run is not None and not self.isVisible():
            self._tell_the_end(self.last_run)
        if self.last_run is not None and self.last_run.extent is not None:
            self._iface.mapCanvas().setReferencedExtent(self.last_run.extent)
            self._iface.mapCanvas().refresh()
        self._show()
        self.close_button.setFocus()

    def _tell_the_end(self, run: Run) -> None:
        if errors := [finding.text for finding in run.findings if finding.weight == Weight.STOP]:
            warn(self._iface, errors[0])
        elif run.is_printing:
            tell(self._iface, tr("The prints of the plan are in {folder}.", folder=run.paths.plan.parent))

    def _cure(self, finding: Finding) -> None:
        for name, value in (finding.changes or {}).items():
            if value is None:
                self.list.setCurrentRow(next(index for index, page in enumerate(self.pages) if name in page.rows))
                self.stack.currentWidget().ensureWidgetVisible(self.rows[name].editor.widget)
                self.rows[name].editor.take_focus()
            elif name == OPEN_PLAN:
                self._open_plan(Path(value))
            elif name == ROUTE_THE_SITES:
                self.open_with(answers_for_sites(self.form.answers, value))
            elif name == READ_AGAIN:
                self.checker.stop_lists.read_in_dialog(value)
            elif name == READ_ANEW:
                self.checker.stop_lists.read_anew(value)
                self._show_state()
            elif name == "vehicles":
                self.form.tell(name, _lift_numbers)
            else:
                self.form.set(name, value)

    def _open_plan(self, path: Path) -> None:
        try:
            key = open_plan_file(self._project, path)
        except InputError as error:
            warn(self._iface, str(error))
        else:
            self._show_plan(next(plan for plan in plans_in(self._project) if plan.key == key))

    def _add_files(self) -> None:
        ask_and_add(self._iface, self, self.checker.stop_lists.read)
        self._show_state()

    def _pick(self, role: str) -> None:
        """Step aside, which a small screen needs, until the map has been clicked."""

        def done(point: QgsPointXY | None) -> None:
            if point is not None:
                canvas = self._iface.mapCanvas()
                self.form.tell(role, partial(add_place, role=role, point=point, canvas=canvas, project=self._project))
            self.open_with()

        self.hide()
        self._tool = PlaceTool(self._iface, done)

    def _open_folder(self) -> None:
        if self.last_run is not None:
            QDesktopServices.openUrl(QUrl.fromLocalFile(str(self.last_run.paths.plan.parent)))


def _lift_numbers(answers: Answers) -> None:
    for row in answers.tables.get(FLEET.name, ()):
        row["number"] = "0" if row.get("number") == "0" else ""
