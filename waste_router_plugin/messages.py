"""Messages in QGIS's message bar and in labels. They are shown as text, whatever names they hold."""

from __future__ import annotations

import html
from typing import Any

from qgis.core import Qgis
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtWidgets import QLabel

from ..engine.base.translating import tr

TITLE = "Waste Router"
SHOWN_S = 15


def text_label(text: str = "", *, is_bold: bool = False) -> QLabel:
    """Return a label that wraps, and takes no text for markup."""
    label = QLabel(text)
    label.setTextFormat(Qt.TextFormat.PlainText)
    label.setWordWrap(True)
    if is_bold:
        font = label.font()
        font.setBold(True)
        label.setFont(font)
    return label


def tell(iface: Any, text: str) -> None:
    iface.messageBar().pushMessage(TITLE, html.escape(tr(text)), Qgis.MessageLevel.Success, SHOWN_S)


def warn(iface: Any, text: str) -> None:
    iface.messageBar().pushMessage(TITLE, html.escape(tr(text)), Qgis.MessageLevel.Warning, SHOWN_S)
