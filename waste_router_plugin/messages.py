"""Messages in QGIS's message bar and in labels. They are shown as text, whatever names they hold."""

from __future__ import annotations

import html
from typing import Any

from qgis.core import Qgis
from qgis.PyQt.QtCore import Qt, QUrl
from qgis.PyQt.QtGui import QDesktopServices
from qgis.PyQt.QtWidgets import QFrame, QLabel, QPlainTextEdit

from ..engine.base.translating import tr
from ..resources import manual_url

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


def text_box() -> QPlainTextEdit:
    """Return a place for a summary of any length."""
    box = QPlainTextEdit()
    box.setReadOnly(True)
    box.setTabChangesFocus(True)
    box.setFrameShape(QFrame.Shape.NoFrame)
    box.viewport().setAutoFillBackground(False)
    return box


def tell(iface: Any, text: str) -> None:
    iface.messageBar().pushMessage(TITLE, html.escape(text), Qgis.MessageLevel.Success, SHOWN_S)


def warn(iface: Any, text: str) -> None:
    iface.messageBar().pushMessage(TITLE, html.escape(text), Qgis.MessageLevel.Warning, SHOWN_S)


def open_manual(iface: Any, page: str) -> None:
    if url := manual_url(page):
        QDesktopServices.openUrl(QUrl(url))
    else:
        warn(iface, tr("This copy of Waste Router was packed without its manual. The pages are in its folder docs."))
