"""What the editors share whose table is typed into a grid, or else taken from the project."""

from __future__ import annotations

from qgis.PyQt.QtWidgets import QHBoxLayout, QHeaderView, QLabel, QTableWidget, QVBoxLayout, QWidget

from ...engine.base.declarations.options import LayerOption
from ...engine.base.translating import tr
from .answers import Rows
from .editors import Form, LayerEditor


class GridEditor(LayerEditor):
    is_wide = True

    def __init__(self, form: Form, option: LayerOption, columns: int) -> None:
        super().__init__(form, option, QWidget())
        self.grid = self.focus = QTableWidget(0, columns)
        self.grid.setObjectName(f"{option.name}_grid")
        self.grid.horizontalHeader().setSectionResizeMode(QHeaderView.ResizeMode.ResizeToContents)
        self.grid.horizontalHeader().setStretchLastSection(True)
        # Tab leaves the table, and the arrows move in it.
        self.grid.setTabKeyNavigation(False)

    def lay_out(self, rows_in_view: int, *controls: QWidget) -> None:
        self.grid.setFixedHeight((rows_in_view + 1) * self.grid.verticalHeader().defaultSectionSize() + 8)
        column = QVBoxLayout(self.widget)
        column.setContentsMargins(0, 0, 0, 0)
        column.addWidget(self.grid)
        column.addLayout(below := QHBoxLayout())
        for control in controls:
            below.addWidget(control)
        below.addStretch()
        below.addWidget(label := QLabel(tr("Or take a table:")))
        # In a language with long words, the box must give way.
        self.box.setMinimumContentsLength(4)
        below.addWidget(self.box, stretch=1)
        label.setBuddy(self.box)

    @property
    def _rows(self) -> Rows:
        return self.form.answers.tables.setdefault(self.name, [])
