"""The small dialogs of a plan's upkeep."""

from __future__ import annotations

from datetime import date

from qgis.PyQt.QtCore import QDate, Qt
from qgis.PyQt.QtWidgets import QDateEdit, QDialog, QDialogButtonBox, QFormLayout, QWidget

from ...engine.base.translating import tr
from ..messages import text_label


class DateBox(QDateEdit):
    def __init__(self, day: date) -> None:
        super().__init__(QDate(day))
        self.setCalendarPopup(True)
        # With the weekday first, a typed date would go into the wrong parts.
        self.setDisplayFormat("yyyy-MM-dd ddd")

    @property
    def day(self) -> date:
        return self.date().toPyDate()


class Asking(QDialog):
    """A few sentences, some rows to fill in, and one button that says what will happen. Open it with `open`."""

    def __init__(self, parent: QWidget, title: str, about: str, action: str) -> None:
        super().__init__(parent)
        self.setWindowTitle(title)
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.setMinimumWidth(480)
        self.form = QFormLayout(self)
        self.about = text_label(about)
        self.buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Cancel)
        self.buttons.button(QDialogButtonBox.StandardButton.Cancel).setText(tr("Cancel"))
        self.go_button = self.buttons.addButton(action, QDialogButtonBox.ButtonRole.AcceptRole)
        self.buttons.accepted.connect(self.accept)
        self.buttons.rejected.connect(self.reject)
        self.form.addRow(self.about)
        self.form.addRow(self.buttons)
        self.go_button.setDefault(True)

    def add(self, label: str, widget: QWidget) -> None:
        if label:
            self.form.insertRow(self.form.rowCount() - 1, label, widget)
        else:
            self.form.insertRow(self.form.rowCount() - 1, widget)
