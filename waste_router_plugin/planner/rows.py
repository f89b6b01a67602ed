"""Lay out editors as the rows of a page: a label, the editor, and what was understood of it."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from typing import NamedTuple

from qgis.PyQt.QtWidgets import QGridLayout, QLabel, QWidget

from ...engine.base.declarations.table_columns import TABLE_COLUMNS
from ...engine.base.declarations.table_settings import MEANINGS
from ...engine.base.translating import marked, tr
from ..messages import text_label
from .answers import PLACE_NAMES
from .editors import Editor, FieldsEditor, Form, LayerEditor, SettingEditor
from .meanings_editor import MeaningsEditor
from .place_editor import PlaceEditor
from .table_editor import TableEditor

LABEL_PIXELS = 175


class Row(NamedTuple):
    editor: Editor
    label: QLabel
    note: QLabel
    help: str
    title: str
    """As it is declared."""

    def show(self) -> None:
        self.editor.show()
        title = self.editor.form.typed_as(self.editor.name, self.title).label
        self.label.setText(title)
        self.editor.focus.setAccessibleName(title)

    def set_visible(self, is_visible: bool) -> None:
        for widget in (self.label, self.editor.widget, self.note):
            widget.setVisible(is_visible)


def new_grid(parent: QWidget) -> QGridLayout:
    grid = QGridLayout(parent)
    grid.setColumnMinimumWidth(0, LABEL_PIXELS)
    grid.setColumnStretch(1, 5)
    grid.setColumnStretch(2, 4)
    return grid


def add_row(
    grid: QGridLayout, title: str, widget: QWidget, note: QLabel | None = None, *, is_wide: bool = False
) -> QLabel:
    """Return the row's label. A wide widget goes below it."""
    row = grid.rowCount()
    label = text_label(title, is_bold=is_wide)
    label.setBuddy(widget)
    widget.setAccessibleName(title)
    grid.addWidget(label, row, 0)
    if is_wide:
        grid.addWidget(widget, row + 1, 0, 1, 3)
    else:
        grid.addWidget(widget, row, 1, 1, 2 if note is None else 1)
    if note is not None:
        grid.addWidget(note, row, 2)
    return label


def add_editors(grid: QGridLayout, form: Form, names: Iterable[str], pick: Callable[[str], None]) -> dict[str, Row]:
    """Add a row for each of some layers and settings of the job. Any that it lacks is passed over."""
    layers = form.answers.kind.layers
    settings = form.answers.kind.settings
    rows = {}
    for name in (name for name in names if name in layers or name in settings):
        editor: Editor
        if name in settings and settings[name][1].takes_several:
            editor = FieldsEditor(form, name, settings[name][1])
        elif name in settings:
            editor = SettingEditor(form, name, *settings[name])
        elif name == MEANINGS.name:
            editor = MeaningsEditor(form, layers[name])
        elif name in TABLE_COLUMNS:
            editor = TableEditor(form, layers[name])
        else:
            editor = PlaceEditor(form, layers[name], pick) if name in PLACE_NAMES else LayerEditor(form, layers[name])
        option = settings[name][1] if name in settings else layers[name]
        note = text_label()
        label = add_row(grid, tr(option.label), editor.widget, note, is_wide=editor.is_wide)
        label.setBuddy(editor.focus)
        rows[name] = Row(editor, label, note, tr(_TABLE_HELP.get(name, option.help)), option.label)
        for widget in (label, editor.widget):
            widget.setToolTip(f"<p>{rows[name].help}</p>")
    return rows


_TABLE_HELP = {
    "fleet": marked(
        "One row for each kind of vehicle, or for each truck with its name under Truck. An empty number is as many as "
        "needed."
    ),
    "variants": marked(
        "One row for each change, such as: Fortnightly, every_weeks, garbage, 2. Or: More waste, growth, no Of, 10. "
        "Or: New depot, depots, no Of, best."
    ),
    "streams": marked("One row for each kind of waste. Without any row, one stream is collected every week."),
    "meanings": marked(
        "How each value of your fields is read. To change one, type what it means: Thursday B, none, one-way."
    ),
}
