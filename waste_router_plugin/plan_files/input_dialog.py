"""Ask the user where the layers of a plan have gone."""

from __future__ import annotations

import html
from typing import Any

from qgis.core import Qgis
from qgis.gui import QgsProcessingMapLayerComboBox
from qgis.PyQt.QtWidgets import QDialog, QDialogButtonBox, QFormLayout, QPushButton, QWidget

from ...engine.base.errors import InputError
from ...engine.base.translating import tr
from ...processing_algorithms.dialogs.parameters import layer_parameter
from ..messages import SHOWN_S, TITLE, text_label, warn
from .plan_inputs import MissingInputs, remember_inputs


class InputDialog(QDialog):
    def __init__(self, missing: MissingInputs, parent: QWidget) -> None:
        super().__init__(parent)
        self.setWindowTitle(tr("Find the plan's layers"))
        self.setMinimumWidth(560)
        self._plan = missing.plan
        self.boxes = {}
        form = QFormLayout(self)
        form.addRow(
            text_label(tr("Choose where each layer is now. Then save the plan, and its file keeps a copy of each."))
        )
        for option, source in missing.sources.items():
            box = self.boxes[option.name.upper()] = QgsProcessingMapLayerComboBox(layer_parameter(option))
            form.addRow(tr(option.label), box)
            form.addRow("", text_label(tr('It was "{source}".', source=source)))
        buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Ok | QDialogButtonBox.StandardButton.Cancel)
        buttons.accepted.connect(self.accept)
        buttons.rejected.connect(self.reject)
        form.addRow(buttons)

    def accept(self) -> None:
        chosen = {key: box.currentLayer() or box.currentText() for key, box in self.boxes.items()}
        remember_inputs(
            self._plan, {key: choice if isinstance(choice, str) else choice.id() for key, choice in chosen.items()}
        )
        super().accept()


def warn_of(iface: Any, error: InputError) -> None:
    """Show an error. One about a plan's missing layers comes with a button to point them out."""
    if not isinstance(error, MissingInputs):
        warn(iface, str(error))
        return

    bar = iface.messageBar()
    button = QPushButton(tr("Find them…"))
    item = bar.createMessage(TITLE, html.escape(str(error)))

    def ask() -> None:
        bar.popWidget(item)
        InputDialog(error, iface.mainWindow()).exec()

    button.clicked.connect(lambda _checked: ask())
    item.layout().addWidget(button)
    bar.pushWidget(item, Qgis.MessageLevel.Warning, 4 * SHOWN_S)
