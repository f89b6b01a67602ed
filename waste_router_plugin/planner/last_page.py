"""The planner's last page: what will go wrong, and where the plan and its prints go."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import partial

from qgis.core import QgsApplication
from qgis.gui import QgsFileWidget
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtWidgets import (
    QCheckBox,
    QGridLayout,
    QGroupBox,
    QHBoxLayout,
    QLabel,
    QLineEdit,
    QPushButton,
    QVBoxLayout,
    QWidget,
)

from ...engine.base.translating import tr
from ...engine.jobs.findings import Finding, Weight
from ..messages import text_label
from .editors import Form
from .kinds import LAST_PAGE
from .pages import Page, Pick
from .plan_paths import PRINTS, can_print, is_printed, paths_of
from .rows import add_row

_ICONS = {
    Weight.STOP: "mIconCritical.svg",
    Weight.LOSS: "mIconWarning.svg",
    Weight.DOUBT: "mIconInfo.svg",
    Weight.NOTE: "mIconSuccess.svg",
}


class FindingList(QGroupBox):
    """Each finding with its sign, and the button of its cure."""

    def __init__(self, cure: Callable[[Finding], None]) -> None:
        super().__init__()
        self._cure, self._column, self._body = cure, QVBoxLayout(self), QWidget()
        self._column.addWidget(self._body)
        self.findings: list[Finding] | None = None
        self.buttons: list[QPushButton] = []

    def show_findings(self, title: str, findings: Sequence[Finding]) -> None:
        self.setTitle(title)
        if self.findings == list(findings):
            return
        self._body.hide()
        self._body.deleteLater()
        self.findings = list(findings)
        self.buttons = []
        self._body = QWidget()
        grid = QGridLayout(self._body)
        grid.setContentsMargins(0, 0, 0, 0)
        grid.setColumnStretch(1, 1)
        for row, finding in enumerate(findings):
            sign = QLabel()
            sign.setPixmap(QgsApplication.getThemeIcon(_ICONS[Weight(finding.weight)]).pixmap(16, 16))
            grid.addWidget(sign, row, 0)
            grid.addWidget(text := text_label(finding.text), row, 1, 1, 1 if finding.cure else 2)
            text.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
            if finding.cure:
                self.buttons.append(button := QPushButton(finding.cure.replace("&", "&&")))
                button.setAccessibleDescription(text.text())
                button.clicked.connect(partial(lambda chosen, _checked: self._cure(chosen), finding))
                grid.addWidget(button, row, 2)
        self._column.addWidget(self._body)


class LastPage(Page):
    def __init__(self, form: Form, pick: Pick, cure: Callable[[Finding], None]) -> None:
        super().__init__(form, pick)
        self.findings = FindingList(cure)
        self.name = QLineEdit()
        self.folder = QgsFileWidget()
        self.column.insertWidget(0, self.findings)
        self.name.setObjectName("plan_name")
        self.name.textEdited.connect(lambda text: form.tell("name", lambda answers: setattr(answers, "name", text)))
        self.folder.setStorageMode(QgsFileWidget.StorageMode.GetDirectory)
        self.folder.fileChanged.connect(
            lambda path: form.tell("folder", lambda answers: setattr(answers, "folder", path))
        )
        self._file = text_label()
        add_row(self.grid, tr("Name of the plan"), self.name, self._file)
        add_row(self.grid, tr("Folder"), self.folder).setBuddy(self.folder.lineEdit())
        self.prints, row = {}, QHBoxLayout(holder := QWidget())
        row.setContentsMargins(0, 0, 0, 0)
        for key, (title, _) in PRINTS.items():
            box = self.prints[key] = QCheckBox(tr(title))
            box.toggled.connect(
                lambda is_on, print_name=key: form.tell(
                    "prints", lambda answers: answers.prints.update({print_name: is_on})
                )
            )
            row.addWidget(box)
        row.addStretch()
        add_row(self.grid, tr("Also write"), holder).setVisible(form.answers.kind.is_plan)
        for key, box in self.prints.items():
            box.setVisible(can_print(form.answers, key))
        self.add((*form.answers.kind.last_page, *LAST_PAGE))

    def show_answers(self) -> None:
        super().show_answers()
        answers = self.form.answers
        paths = paths_of(answers, self.form.project)
        if self.name.text() != answers.name:
            self.name.setText(answers.name)
        self.name.setPlaceholderText(paths.name)
        self._file.setText(tr('The next plan is saved as "{plan}".', plan=paths.plan.name))
        if self.folder.filePath() != answers.folder:
            self.folder.setFilePath(answers.folder)
        self.folder.lineEdit().setPlaceholderText(str(paths.plan.parent))
        for key, box in self.prints.items():
            box.setChecked(is_printed(answers, key))
