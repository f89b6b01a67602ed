"""What surrounds the planner's pages: their list, the line of help, the progress and the buttons."""

from __future__ import annotations

from collections.abc import Sequence

from qgis.gui import QgsScrollArea
from qgis.PyQt.QtWidgets import (
    QDialog,
    QFrame,
    QHBoxLayout,
    QListWidget,
    QProgressBar,
    QPushButton,
    QStackedWidget,
    QVBoxLayout,
    QWidget,
)

from ...engine.base.translating import marked, tr
from ..messages import text_label
from .kinds import KINDS, Kind

SIZE = 900, 600
FIRST_TITLES = marked("What to plan"), marked("Streets and depot")
LAST_TITLES = marked("Further rules"), marked("Check and plan")


class PlannerFrame(QDialog):
    def lay_out(self, top_of_first_page: QWidget) -> None:
        self.list = QListWidget()
        self.stack = QStackedWidget()
        self.list.addItems(_titles(next(iter(KINDS.values()))))
        self.list.setSpacing(4)
        self.list.setFixedWidth(self.list.sizeHintForColumn(0) + 30)
        self.list.setAccessibleName(tr("Pages"))
        self.help = text_label()
        self.help.setFixedHeight(2 * self.help.fontMetrics().lineSpacing() + 4)
        self.status = text_label()
        self.bar = QProgressBar()
        self.manual_button = QPushButton(tr("Help"))
        self.manual_button.setAutoDefault(False)
        self.hide_button = QPushButton(tr("Print in the background"))
        self.hide_button.clicked.connect(lambda _checked: self.hide())
        self.folder_button = QPushButton(tr("Open the folder"))
        self.back_button = QPushButton(tr("&Back"))
        self.back_button.clicked.connect(lambda _checked: self.list.setCurrentRow(self.list.currentRow() - 1))
        self.next_button = QPushButton()
        self.close_button = QPushButton()
        self.close_button.clicked.connect(lambda _checked: self.reject())

        column = QVBoxLayout(self)
        column.addLayout(top := QHBoxLayout(), stretch=1)
        column.addLayout(bottom := QHBoxLayout())
        top.addWidget(self.list)
        top.addLayout(right := QVBoxLayout(), stretch=1)
        right.addWidget(top_of_first_page)
        right.addWidget(self.stack, stretch=1)
        right.addWidget(self.help)
        bottom.addWidget(self.manual_button)
        bottom.addWidget(self.status, stretch=1)
        for widget in (
            self.bar,
            self.hide_button,
            self.folder_button,
            self.back_button,
            self.next_button,
            self.close_button,
        ):
            bottom.addWidget(widget)

    def fit_the_screen(self) -> None:
        room = self.screen().availableGeometry()
        self.resize(min(SIZE[0], room.width() - 20), min(SIZE[1], room.height() - 60))

    def drop_pages(self) -> None:
        while self.stack.count():
            self.stack.removeWidget(old := self.stack.widget(0))
            # Its combo boxes would hear of the project's layers until it has been deleted.
            for child in old.findChildren(QWidget):
                child.blockSignals(True)
            old.deleteLater()

    def add_pages(self, kind: Kind, pages: Sequence[QWidget]) -> None:
        for row, (title, page) in enumerate(zip(_titles(kind), pages)):
            self.list.item(row).setText(title)
            self.stack.addWidget(area := QgsScrollArea())
            area.setWidgetResizable(True)
            area.setFrameShape(QFrame.Shape.NoFrame)
            area.setFocusPolicy(self.help.focusPolicy())
            area.setWidget(page)


def _titles(kind: Kind) -> list[str]:
    titles = (*FIRST_TITLES, *kind.work_titles, *LAST_TITLES)
    return [f"{number}. {tr(title)}" for number, title in enumerate(titles, start=1)]
