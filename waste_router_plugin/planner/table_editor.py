"""Type the fleet or the streams in the window, or take them from a table of the project."""

from __future__ import annotations

from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtWidgets import (
    QCheckBox,
    QPushButton,
    QTableWidgetItem,
)

from ...engine.base.declarations.options import LayerOption
from ...engine.base.declarations.table_columns import TABLE_COLUMNS
from ...engine.base.translating import tr
from ...engine.base.typed_units import Typed
from .answers import Answers
from .editors import Form
from .grid_editor import GridEditor

ROWS_IN_VIEW = 4


class TableEditor(GridEditor):
    def __init__(self, form: Form, option: LayerOption) -> None:
        super().__init__(form, option, len(TABLE_COLUMNS[option.name]))
        self._columns = TABLE_COLUMNS[option.name]
        for index, column in enumerate(self._columns):
            self.grid.setHorizontalHeaderItem(index, heading := QTableWidgetItem(tr(column.label)))
            heading.setToolTip(tr(column.help))
        self.grid.itemChanged.connect(lambda item: form.tell(self.name, lambda answers: self._type(answers, item)))
        self.add_button = QPushButton(tr("Add a row"))
        self.remove_button = QPushButton(tr("Remove the row"))
        self.add_button.clicked.connect(lambda _checked: self._add_row())
        self.remove_button.clicked.connect(lambda _checked: form.tell(self.name, self._remove_row))
        self.more = QCheckBox(tr("All columns"))
        self.more.toggled.connect(lambda _checked: self._hide_columns())
        self.lay_out(ROWS_IN_VIEW, self.add_button, self.remove_button, self.more)
        self.more.setVisible(not all(column.is_usual for column in self._columns))

    def show(self) -> None:
        super().show()
        is_typed = self.box.currentLayer() is None
        for widget in (self.grid, self.add_button, self.more):
            widget.setEnabled(is_typed)
        self.remove_button.setEnabled(is_typed and bool(self._rows))
        for index in range(len(self._columns)):
            self.grid.horizontalHeaderItem(index).setText(self._typed_as(index).label)
        self.grid.setRowCount(len(self._rows))
        for row, cells in enumerate(self._rows):
            for index, column in enumerate(self._columns):
                if (item := self.grid.item(row, index)) is None:
                    self.grid.setItem(row, index, item := QTableWidgetItem())
                    item.setToolTip(tr(column.help))
                if item.text() != (text := self._typed_as(index).shown_cell(cells.get(column.name, ""))):
                    item.setText(text)
        self._hide_columns()

    def note(self, understood: str) -> str:
        return ""

    def _hide_columns(self) -> None:
        for index, column in enumerate(self._columns):
            is_filled = any(row.get(column.name) for row in self._rows)
            self.grid.setColumnHidden(index, not (column.is_usual or is_filled or self.more.isChecked()))

    def _typed_as(self, index: int) -> Typed:
        return self.form.typed_as(self._columns[index].name, self._columns[index].label)

    def _type(self, answers: Answers, item: QTableWidgetItem) -> None:
        cell = self._typed_as(item.column()).metric_cell(item.text().strip())
        answers.tables[self.name][item.row()][self._columns[item.column()].name] = cell

    def _add_row(self) -> None:
        self.form.tell(self.name, lambda _answers: self._rows.append({}))
        self.grid.setCurrentCell(len(self._rows) - 1, 0)
        self.grid.setFocus(Qt.FocusReason.OtherFocusReason)

    def _remove_row(self, _answers: Answers) -> None:
        """That is the current one, or else the last."""
        del self._rows[self.grid.currentRow()]
