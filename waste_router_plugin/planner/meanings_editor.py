"""Show what each value of the user's fields is taken for, and let the user say what it means."""

from __future__ import annotations

from typing import NamedTuple

from qgis.core import QgsApplication
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtGui import QIcon
from qgis.PyQt.QtWidgets import (
    QPushButton,
    QTableWidget,
    QTableWidgetItem,
)

from ...engine.base.declarations.options import LayerOption
from ...engine.base.progress import Reading
from ...engine.base.translating import marked, tr
from ...engine.tables.inputs.cells import folded
from .answers import Answers, Rows
from .editors import Form
from .grid_editor import GridEditor

HEADINGS = (marked("Field"), marked("Value"), marked("Rows"), marked("Is read as"), marked("It means (type here)"))
FIELD, VALUE, COUNT, TAKEN_FOR, MEANING = range(len(HEADINGS))
_TYPED = {FIELD: "field", VALUE: "value", MEANING: "meaning"}
ROWS_IN_VIEW = 7


class _Line(NamedTuple):
    reading: Reading | None
    """None for a row of the user's that no reading lists, such as a word among numbers."""
    row: dict[str, str] | None
    """Its row among the meanings, if it has one."""


class MeaningsEditor(GridEditor):
    def __init__(self, form: Form, option: LayerOption) -> None:
        super().__init__(form, option, len(HEADINGS))
        self._lines: list[_Line] = []
        self.grid.setHorizontalHeaderLabels([tr(heading) for heading in HEADINGS])
        self.grid.verticalHeader().hide()
        self.grid.verticalHeader().setDefaultSectionSize(self.grid.fontMetrics().height() + 8)
        self.grid.itemChanged.connect(lambda item: form.tell(self.name, lambda answers: self._type(answers, item)))
        self.add_button = QPushButton(tr("Add another value"))
        self.add_button.clicked.connect(lambda _checked: self._add_row())
        self.lay_out(ROWS_IN_VIEW, self.add_button)

    def show(self) -> None:
        super().show()
        # The lines must not move under a cell that is being typed in.
        if self.grid.state() == QTableWidget.State.EditingState and self.grid.indexWidget(self.grid.currentIndex()):
            return
        is_typed = self.box.currentLayer() is None
        self.add_button.setEnabled(is_typed)
        self._lines = self._lines_now(self.form.answers.tables.get(self.name, []) if is_typed else [])
        self.grid.setRowCount(len(self._lines))
        for index, line in enumerate(self._lines):
            is_unclear = line.reading is not None and not line.reading.taken_for
            for column, text in enumerate(_texts(line)):
                if (item := self.grid.item(index, column)) is None:
                    self.grid.setItem(index, column, item := QTableWidgetItem())
                item.setText(text)
                flags = Qt.ItemFlag.ItemIsEnabled | Qt.ItemFlag.ItemIsSelectable
                may_type = is_typed and (column == MEANING or (line.reading is None and column in _TYPED))
                item.setFlags(flags | Qt.ItemFlag.ItemIsEditable if may_type else flags)
            icon = QgsApplication.getThemeIcon("mIconWarning.svg") if is_unclear else QIcon()
            self.grid.item(index, TAKEN_FOR).setIcon(icon)

    def note(self, understood: str) -> str:
        return ""

    def take_focus(self) -> None:
        """Go to the first value that is not understood, or else to a new row."""
        unclear = [index for index, line in enumerate(self._lines) if line.reading and not line.reading.taken_for]
        if unclear:
            self.grid.setCurrentCell(unclear[0], MEANING)
        elif self.add_button.isEnabled():
            self._add_row()
        self.grid.setFocus()

    def _lines_now(self, rows: Rows) -> list[_Line]:
        """What is unclear or settled comes first. So the order stays the same while the user goes down the list."""
        by_key = {(folded(row.get("field", "")), folded(row.get("value", ""))): row for row in rows}
        fields = list(dict.fromkeys(reading.field for reading in reversed(self.form.readings)))
        readings = sorted(self.form.readings, key=lambda reading: (fields.index(reading.field), reading.value))
        lines = [_Line(read, by_key.get((folded(read.field), folded(read.value)))) for read in readings]
        lines.sort(key=lambda line: line.row is None and bool(line.reading and line.reading.taken_for))
        return lines + [_Line(None, row) for row in rows if not any(line.row is row for line in lines)]

    def _type(self, _answers: Answers, item: QTableWidgetItem) -> None:
        """A meaning that is cleared is no longer one."""
        reading, row = self._lines[item.row()]
        if row is None and reading is not None:
            self._rows.append(row := {"field": reading.field, "value": reading.value})
        if row is not None:
            row[_TYPED[item.column()]] = item.text().strip()
            self._lines[item.row()] = _Line(reading, row)
            if item.column() == MEANING and not row["meaning"]:
                self._rows[:] = [other for other in self._rows if other is not row]
                self._lines[item.row()] = _Line(reading, None)

    def _add_row(self) -> None:
        self.form.tell(self.name, lambda _answers: self._rows.append({}))
        self.grid.setCurrentCell(self.grid.rowCount() - 1, FIELD)
        self.grid.setFocus(Qt.FocusReason.OtherFocusReason)


def _texts(line: _Line) -> list[str]:
    row = line.row or {}
    if (reading := line.reading) is None:
        return [row.get("field", ""), row.get("value", ""), "", "", row.get("meaning", "")]
    taken_for = reading.taken_for or tr("not understood")
    return [reading.field, reading.value or tr("(empty)"), f"{reading.features:,}", taken_for, row.get("meaning", "")]
