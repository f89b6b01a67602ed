"""The dock panel: a plan's routes, the buttons that edit it, and the steps from data to print."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from qgis.core import QgsProcessingException, QgsProject
from qgis.gui import QgsDockWidget
from qgis.PyQt.QtCore import Qt, QTimer, QUrl
from qgis.PyQt.QtGui import QDesktopServices
from qgis.PyQt.QtWidgets import (
    QComboBox,
    QGridLayout,
    QLabel,
    QTabWidget,
    QVBoxLayout,
    QWidget,
)

from ...engine.base.translating import tr
from ...engine.base.wording import sentences
from ...processing_algorithms.host.project_layers import hold_still
from ..editing.edit_bar import EditBar, tool_button
from ..editing.shift_bench import ShiftBench
from ..messages import text_label, warn
from ..plan_files.editions import remove_plan
from ..plan_files.file_actions import ask_and_open, ask_and_save, report_path, write_report
from ..plan_files.project_plans import UNSERVED_LAYERS, ProjectPlan, plans_in
from ..plan_files.steps import Step
from ..upkeep.dates_tab import Dates
from ..upkeep.desk import Desk
from ..upkeep.history import History
from .comparison import Comparison, remove_map
from .headline import headline_of
from .player import Player
from .route_list import DATA, RouteList
from .selection_marks import SelectionMarks
from .step_list import ADOPT, MAKE_A_PLAN, PUBLISH, REPORT, StepList

LEAST_HEIGHT = 240
"""In pixels. With more, a second panel on this side pushes QGIS's window off a laptop's screen."""


class Panel(QgsDockWidget):
    def __init__(
        self,
        iface: Any,
        open_step: Callable[[Step, ProjectPlan | None], None],
        open_planner: Callable[[ProjectPlan | None], None] = lambda _plan: None,
    ) -> None:
        super().__init__("Waste Router", iface.mainWindow())
        self.setObjectName("WasteRouterPanel")
        self._iface = iface
        self._open_step = open_step
        self._project = QgsProject.instance()
        self._plans: list[ProjectPlan] | None = None
        self._key = ""
        self._seen: set[str] = set()
        self._isolated: int | None = None
        self._player: Player | None = None

        self.plan_box = QComboBox()
        self.routes = RouteList()
        self.state = QLabel()
        self.headline = text_label()
        self.plan_box.activated.connect(lambda _index: self.show_plan(self.plan_box.currentData()))
        self.routes.itemClicked.connect(lambda item: self._pick(item.data(0, DATA)))
        self.state.setWordWrap(True)
        self.state.setTextFormat(Qt.TextFormat.PlainText)
        self.edit_bar = EditBar(iface, lambda: self.plan, lambda: self._isolated)
        self.edit_bar.changed.connect(self._on_edit)
        self.bench = ShiftBench(iface, lambda: self.plan, self.edit_bar)
        self.play_button = tool_button(
            tr("Play"), "temporal_navigation/forward.svg", tr("Watch the trucks drive."), self._play
        )
        self.play_button.setCheckable(True)
        self.save_button = tool_button(
            tr("Save…"),
            "mActionFileSave.svg",
            tr("Save the plan in one file, with all that editing it needs."),
            self._save,
        )
        self.open_button = tool_button(tr("Open…"), "mActionFileOpen.svg", tr("Open a saved plan."), self.open_plan)
        self.new_button = tool_button(
            tr("New plan…"), "mActionFileNew.svg", tr("Open the planner window."), lambda: open_planner(None)
        )
        self.copy_button = tool_button(
            tr("Copy and change…"),
            "mActionEditCopy.svg",
            tr("Plan again with this plan's layers and settings, and change some."),
            lambda: open_planner(self.plan),
        )
        self.report_button = tool_button(
            tr("Report"),
            "mActionNewReport.svg",
            tr("Write and open the report of the plan as it stands."),
            self._report,
        )
        self.desk = Desk(iface, lambda: self.plan)
        self.history = History(iface, lambda: self.plan)
        self.dates = Dates(iface, lambda: self.plan, open_step)
        self.history.chosen.connect(self._on_edit)
        self.history.chosen.connect(lambda _key: self.desk.forget())
        self.history.to_compare.connect(self._compare_with)
        self.dates.chosen.connect(self._on_edit)
        self.comparison = Comparison(self.show_plan)
        self._marks = SelectionMarks(iface.mapCanvas())
        self.steps = StepList(self._on_step)

        page = QWidget()
        buttons = QGridLayout()
        column = QVBoxLayout(page)
        for widget in (self.plan_box, self.headline, self.routes, self.state, self.edit_bar):
            column.addWidget(widget)
        column.addLayout(buttons)
        for index, button in enumerate((self.play_button, self.open_button, self.save_button, self.new_button)):
            buttons.addWidget(button, *divmod(index, 3))
        buttons.addWidget(self.copy_button, 1, 1)
        buttons.addWidget(self.report_button, 1, 2)
        self.tabs = QTabWidget()
        # In a narrow panel, no tab may hide behind an arrow.
        self.tabs.setElideMode(Qt.TextElideMode.ElideRight)
        self.tabs.setUsesScrollButtons(False)
        self.tabs.addTab(self.steps, tr("Steps"))
        self.tabs.addTab(page, tr("Routes"))
        self.tabs.addTab(self.comparison, tr("Compare"))
        self.tabs.addTab(self.history, tr("History"))
        self.tabs.addTab(self.dates, tr("Dates"))
        self.tabs.currentChanged.connect(lambda _index: self._on_tab())
        whole = QVBoxLayout(holder := QWidget())
        whole.setContentsMargins(0, 0, 0, 0)
        whole.addWidget(self.desk)
        whole.addWidget(self.tabs, stretch=1)
        holder.setMinimumHeight(LEAST_HEIGHT)
        self.setWidget(holder)

        # Layers come and go in bunches, and get their records only after they have been added.
        self._timer = QTimer(self)
        self._timer.setSingleShot(True)
        self._timer.timeout.connect(self.refresh)
        root = self._project.layerTreeRoot()
        self._links: list[tuple[Any, Any]] = [
            (signal, self._on_layers)
            for signal in (
                root.addedChildren,
                root.removedChildren,
                self._project.layersRemoved,
                self._project.projectSaved,
            )
        ]
        self._links += [
            (root.willRemoveChildren, self._before_removal),
            (self._project.cleared, self._on_cleared),
            (self._project.readProject, self._on_read),
            (iface.mapCanvas().selectionChanged, self._on_selection),
        ]
        for signal, slot in self._links:
            signal.connect(slot)
        self.closed.connect(self._put_away)
        self.refresh()

    @property
    def plan(self) -> ProjectPlan | None:
        if self._plans is None:
            self._plans = plans_in(self._project)
        return next((plan for plan in self._plans if plan.key == self._key), None)

    def show_plan(self, key: str) -> None:
        if key != self._key:
            self._stop_playing()
            self._isolate(None)
        self._key = key
        self._show_alone()
        self.refresh()

    def refresh(self) -> None:
        """List the project's plans, and the routes of the chosen one. A new plan is chosen."""
        self._timer.stop()
        plans = self._plans = plans_in(self._project)
        # Saving the project gives a new key also to the original of an edited plan, which is switched off.
        new = [plan.key for plan in plans if plan.key not in self._seen and plan.is_drawn(self._project)]
        self._seen = {plan.key for plan in plans}
        # A plan gets a new key when it is saved, and its edits then begin anew.
        self.edit_bar.close_sessions(keep=lambda session: session.key in self._seen)
        if new or (plans and self.plan is None):
            self.tabs.setCurrentIndex(1)
            self.show_plan((new or [plans[0].key])[0])
            return
        self.plan_box.clear()
        for plan in plans:
            self.plan_box.addItem(plan.title, plan.key)
        self.plan_box.setCurrentIndex(self.plan_box.findData(self._key))
        self.history.refresh()
        self.dates.refresh()
        self.steps.point_on_from(self.plan)
        self._list_routes()
        self._show_state()

    def open_plan(self) -> None:
        if key := ask_and_open(self._iface):
            self.show_whole(key)

    def show_whole(self, key: str) -> None:
        """Choose a plan, and zoom to it."""
        self.show_plan(key)
        self._pick(None)

    def drop_what_was_passing(self) -> None:
        """A project that is opened again has the layers of a comparison, or of one date, back but empty."""
        remove_map(self._project)
        for plan in [plan for plan in plans_in(self._project) if plan.is_of_one_date and plan.is_temporary]:
            remove_plan(self._project, plan)

    def detach(self) -> None:
        """Let go of the project and the map, before the plugin is unloaded."""
        self._put_away()
        self.edit_bar.close_sessions()
        self._timer.stop()
        for signal, slot in self._links:
            signal.disconnect(slot)

    def _show_alone(self) -> None:
        self._plans = plans_in(self._project)
        if (chosen := self.plan) is not None:
            for plan in self._plans:
                plan.switch(self._project, is_on=plan is chosen)

    def _list_routes(self) -> None:
        self.routes.clear()
        self.headline.setText(sentences(self.history.standing(), headline_of(self.plan)) if self.plan else "")
        self.headline.setVisible(bool(self.headline.text()))
        if (plan := self.plan) is None:
            return
        route_ids = self.routes.fill(plan, self._isolated)
        self._isolate(self._isolated if self._isolated in route_ids else None)

    def _show_state(self) -> None:
        state = self.edit_bar.refresh()
        plan = self.plan
        session = self.edit_bar.session
        hint = (
            tr("Click a route to see it alone.")
            if plan
            else tr("There is no plan in this project yet. Press New plan.")
        )
        self._show_bench(bool(plan and plan.shifts), state)
        self.state.setText(state or (plan and plan.trouble) or hint)
        self.play_button.setEnabled(plan is not None and "visits" in plan.layers)
        self.copy_button.setEnabled(plan is not None and plan.record is not None)
        self._marks.show(plan.selectable if plan and self.isVisible() else [])
        self.save_button.setEnabled(plan is not None and not plan.is_adopted and not (session and session.is_editing))
        self.save_button.setText(tr("Adopt…") if self._is_next_edition else tr("Save…"))
        self.report_button.setEnabled(plan is not None and plan.record is not None and not plan.is_of_one_date)

    def _show_bench(self, is_wanted: bool, state: str) -> None:
        if is_wanted and self.tabs.indexOf(self.bench) < 0:
            self.tabs.insertTab(2, self.bench, tr("Shifts"))
        elif not is_wanted:
            self.tabs.removeTab(self.tabs.indexOf(self.bench))
        self.bench.refresh(state)

    def _isolate(self, route_id: int | None) -> None:
        self._isolated = route_id
        if self.plan is not None:
            self.plan.isolate(route_id)

    def _pick(self, picked: int | str | None) -> None:
        """Show a route by its ID, a day by its title, or the whole plan."""
        self._isolate(picked if isinstance(picked, int) else None)
        if (plan := self.plan) is not None:
            wanted: list[Any] = plan.days.get(str(picked), [picked])
            if picked is not None:
                plan.show_days(
                    self._project, [title for title, route_ids in plan.days.items() if wanted[0] in route_ids]
                )
            self._iface.mapCanvas().zoomToFeatureIds(*plan.work_of(None if picked is None else wanted))

    def _play(self) -> None:
        if self._player is not None or self.plan is None:
            self._stop_playing()
            return
        try:
            self._player = Player(self._iface, self.plan, self._routes_to_play(self.plan))
        except QgsProcessingException as error:
            self.play_button.setChecked(False)
            warn(self._iface, str(error))

    def _routes_to_play(self, plan: ProjectPlan) -> list[int]:
        """Return the route that is shown alone, or else those of the first day that is shown; none for all."""
        shown = plan.days_shown(self._project)
        return [self._isolated] if self._isolated else next((ids for day, ids in plan.days.items() if day in shown), [])

    def _stop_playing(self) -> None:
        player = self._player
        self._player = None
        self.play_button.setChecked(False)
        if player is not None:
            player.stop()

    @property
    def _is_next_edition(self) -> bool:
        plan = self.plan
        return plan is not None and not (plan.is_adopted or plan.is_of_one_date) and self.history.has_editions

    def _save(self) -> None:
        if self.plan is None:
            return
        self._stop_playing()
        self._isolate(None)
        if self._is_next_edition:
            self.history.adopt()
            return
        was_edited = self.plan.is_temporary
        is_saved = ask_and_save(self._iface, self.plan) is not None
        self.refresh()
        if is_saved and was_edited and self.plan is not None and report_path(self.plan, self._project).exists():
            write_report(self._iface, self.plan)
            warn(self._iface, tr("Any sheets and maps beside the plan are from before the changes. Print them again."))

    def _report(self) -> None:
        if self.plan is not None and (path := write_report(self._iface, self.plan)):
            QDesktopServices.openUrl(QUrl.fromLocalFile(str(path)))

    def _compare_with(self, key: str) -> None:
        self._on_edit(key)
        self.tabs.setCurrentWidget(self.comparison)

    def _put_away(self) -> None:
        self._stop_playing()
        self._isolate(None)
        self.edit_bar.put_down_tools()
        self.bench.put_away()
        self.dates.put_away()
        self.history.put_away()
        self._marks.show([])
        if self.tabs.currentWidget() is self.comparison:
            self.tabs.setCurrentIndex(1)

    def _on_tab(self) -> None:
        self.bench.refresh(self.edit_bar.refresh())
        if self.tabs.currentWidget() is self.comparison:
            self.comparison.open_with(self._key)
        else:
            self.comparison.put_away()

    def _on_step(self, step: Step) -> None:
        if step == MAKE_A_PLAN:
            self.new_button.click()
        elif step == REPORT:
            self.report_button.click()
        elif step in (ADOPT, PUBLISH):
            self.tabs.setCurrentWidget(self.history)
            (self.history.adopt_button if step == ADOPT else self.history.publish_button).click()
        elif step.algorithm == "compareplans" and len(self._plans or ()) > 1:
            self.tabs.setCurrentWidget(self.comparison)
        else:
            self._open_step(step, self.plan)

    def _on_layers(self, *_: object) -> None:
        self._plans = None
        self._timer.start(150)

    def _before_removal(self, *_: object) -> None:
        """The Layers panel removes a plan's layers next, and does not wait for the map."""
        hold_still()

    def _on_cleared(self) -> None:
        self._plans = None
        self._put_away()
        self.edit_bar.close_sessions()

    def _on_read(self, *_: object) -> None:
        self.drop_what_was_passing()

    def _on_selection(self, layer: Any) -> None:
        if self.isVisible() and (plan := self.plan) is not None:
            if layer in plan.selectable and layer not in plan.all_of(*UNSERVED_LAYERS) and layer.selectedFeatureCount():
                self.edit_bar.prepare(is_quiet=True)
            self._show_state()

    def _on_edit(self, key: str) -> None:
        self._seen.add(key)
        self._seen.update(plan.key for plan in plans_in(self._project) if plan.is_adopted)
        self.show_plan(key or self._key)
