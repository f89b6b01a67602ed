"""What the panel asks before an edit counts that residents would notice."""

from __future__ import annotations

from collections.abc import Callable

from qgis.PyQt.QtWidgets import QGridLayout, QGroupBox, QPushButton

from ...engine.base.translating import tr
from ..messages import text_label


class Question(QGroupBox):
    def __init__(self, answer: Callable[[bool], None]) -> None:
        super().__init__(tr("Before this change is made"))
        self.text = text_label()
        self.agree_button = QPushButton(tr("Make the change"))
        self.refuse_button = QPushButton(tr("Leave it as it is"))
        self.agree_button.clicked.connect(lambda _checked: answer(True))
        self.refuse_button.clicked.connect(lambda _checked: answer(False))
        grid = QGridLayout(self)
        grid.addWidget(self.text, 0, 0, 1, 2)
        grid.addWidget(self.agree_button, 1, 0)
        grid.addWidget(self.refuse_button, 1, 1)
        self.hide()

    def ask(self, text: str) -> None:
        """An empty text takes the question away."""
        self.text.setText(text)
        self.setVisible(bool(text))
