"""The panel's list of the steps from data to print. It marks the next one, and folds away what few towns need."""

from __future__ import annotations

from collections.abc import Callable

from qgis.core import QgsApplication
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtGui import QIcon
from qgis.PyQt.QtWidgets import QTreeWidget, QTreeWidgetItem

from ...engine.base.translating import marked, tr
from ...engine.hosts.catalogue import Stage
from ..plan_files.project_plans import ProjectPlan
from ..plan_files.steps import STAGES, WITH_MEASURED, Step, algorithm_of
from .route_list import DATA

MAKE_A_PLAN = Step("", marked("Make a plan…"))
ADOPT = Step("", marked("Adopt the plan…"), takes_plan=True)
REPORT = Step("", marked("Write the report"), takes_plan=True)
PUBLISH = Step("", marked("Publish the edition…"), takes_plan=True)
"""These four open no algorithm."""
_FIRST_OF = {Stage.PLAN.title: [MAKE_A_PLAN, REPORT], Stage.KEEP_UP.title: [ADOPT, PUBLISH]}
_ABOUT = {
    MAKE_A_PLAN: marked("Open the planner window."),
    ADOPT: marked("An adopted plan is never changed. Each later change is a new edition in the same file."),
    REPORT: marked("Write and open the report of the plan as it stands."),
    PUBLISH: marked("Write the sheets, phone pages and calendars that it has changed, and who needs a letter."),
    WITH_MEASURED: marked("Opens the planner window with the speeds, times and amounts that were measured last."),
}
_SELDOM = (
    "estimateamounts",
    "rankregions",
    "findalternatives",
    "selectbins",
    "compareshifts",
    "comparethresholds",
    "simulateweek",
    "sensitivity",
)


class StepList(QTreeWidget):
    def __init__(self, take: Callable[[Step], None]) -> None:
        super().__init__()
        self.setHeaderHidden(True)
        self.setIndentation(14)
        self._take = take
        self._items: dict[Step, QTreeWidgetItem] = {}
        for number, (stage, steps) in enumerate(STAGES.items(), start=1):
            heading = QTreeWidgetItem(self, [f"{number}. {tr(stage)}"])
            heading.setFlags(Qt.ItemFlag.ItemIsEnabled)
            _set_bold(heading, True)
            # The planner window stands for all the planners' own dialogs.
            folded = [step for step in steps if stage == Stage.PLAN.title or step.algorithm in _SELDOM]
            for step in [step for step in (*_FIRST_OF.get(stage, ()), *steps) if step not in folded]:
                self._add(heading, step)
            if folded:
                more = QTreeWidgetItem(heading, [tr("More tools")])
                more.setFlags(Qt.ItemFlag.ItemIsEnabled)
                for step in folded:
                    self._add(more, step)
            heading.setExpanded(True)
        self.itemClicked.connect(self._on_click)

    def point_on_from(self, plan: ProjectPlan | None) -> None:
        """Mark the step that usually follows."""
        if plan is None:
            following = MAKE_A_PLAN
        elif plan.is_of_one_date:
            following = Step("routesheets", takes_plan=True)
        else:
            following = PUBLISH if plan.is_adopted else ADOPT
        for step, item in self._items.items():
            item.setIcon(0, QgsApplication.getThemeIcon("mActionArrowRight.svg") if step == following else QIcon())
            _set_bold(item, step == following)
        for step in (ADOPT, PUBLISH):
            self._items[step].setDisabled(following != step)
        self._items[REPORT].setDisabled(following not in (ADOPT, PUBLISH))

    def _add(self, parent: QTreeWidgetItem, step: Step) -> None:
        algorithm = algorithm_of(step)
        if algorithm is None and step.algorithm:
            return
        item = self._items[step] = QTreeWidgetItem(parent, [tr(step.title) or algorithm.displayName()])
        item.setData(0, DATA, list(step))
        about = tr(_ABOUT[step]) if step in _ABOUT else algorithm.shortHelpString().splitlines()[0]
        item.setToolTip(0, f"<p>{about}</p>")

    def _on_click(self, item: QTreeWidgetItem) -> None:
        if not (step := item.data(0, DATA)):
            item.setExpanded(not item.isExpanded())
        elif not item.isDisabled():
            self._take(Step(*step))


def _set_bold(item: QTreeWidgetItem, is_bold: bool) -> None:
    font = item.font(0)
    font.setBold(is_bold)
    item.setFont(0, font)
