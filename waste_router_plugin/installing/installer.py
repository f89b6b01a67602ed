"""The offer to install the packages, its progress and its outcome, all in the message bar."""

from __future__ import annotations

import math
from functools import partial
from pathlib import Path
from typing import Any

from qgis.core import Qgis, QgsApplication
from qgis.gui import QgsMessageBarItem
from qgis.PyQt.QtCore import QSizeF, Qt
from qgis.PyQt.QtWidgets import (
    QDialog,
    QDialogButtonBox,
    QFileDialog,
    QLabel,
    QPlainTextEdit,
    QProgressBar,
    QPushButton,
    QTextBrowser,
    QVBoxLayout,
)

from ...engine.base.translating import tr
from ...engine.base.wording import sentences
from ...processing_algorithms.host.packages import missing_later_packages, missing_packages, private_folder

TITLE = "Waste Router"
_ITEM_NAME = "waste_router_install"
_running: list[Any] = []
"""The task under way, which needs a Python reference."""


def offer_install(iface: Any, *, again: bool = False) -> bool:
    """Offer to install the packages if they are missing, or again. Return whether the plugin has to wait for that."""
    if _running:
        return True
    if not (again or missing_packages()):
        return False
    if again and missing_later_packages():
        text = tr(
            "This version needs further packages to read workbooks and to write calendars. All else works without."
        )
    elif again:
        text = tr("A new set of packages will take the place of the present one.")
    elif not private_folder().exists() and any(private_folder().parent.glob("*3.*")):
        text = tr("QGIS has changed, so the planner's packages must be installed again. They take about 600 MB.")
    else:
        text = tr("The planner's packages must be installed once. They take about 600 MB.")
    item = _show(iface, text, Qgis.MessageLevel.Warning)
    link = QLabel(f'<a href="#">{tr("No internet?")}</a>')
    link.setToolTip(tr("Install from a folder of wheels."))
    link.linkActivated.connect(lambda _link: _install_from_folder(iface))
    button = QPushButton(tr("Download and install"))
    button.setToolTip(
        tr("Into {folder}. It needs no admin rights, and leaves QGIS's own packages alone.", folder=private_folder())
    )
    button.clicked.connect(lambda _checked: start_install(iface))
    item.layout().addWidget(link)
    item.layout().addWidget(button)
    return True


def start_install(iface: Any, wheels: Path | None = None) -> None:
    from .task import InstallTask

    task = InstallTask(wheels)
    _running.append(task)
    item = _show(iface, tr("Starting the install."), Qgis.MessageLevel.Info)
    bar = QProgressBar()
    cancel = QPushButton(tr("Cancel"))
    bar.setMaximumWidth(200)
    item.layout().addWidget(bar)
    item.layout().addWidget(cancel)
    cancel.clicked.connect(lambda _checked: task.cancel())
    task.noted.connect(item.setText)
    task.progressChanged.connect(partial(_show_progress, iface))
    task.taskCompleted.connect(partial(_finish, iface, has_succeeded=True))
    task.taskTerminated.connect(partial(_finish, iface, has_succeeded=False))
    QgsApplication.taskManager().addTask(task)


def _install_from_folder(iface: Any) -> None:
    if folder := QFileDialog.getExistingDirectory(iface.mainWindow(), tr("Choose the folder with the wheels (.whl)")):
        start_install(iface, Path(folder))


def _own_items(iface: Any) -> list[QgsMessageBarItem]:
    return [item for item in iface.messageBar().items() if item.objectName() == _ITEM_NAME]


def _show(iface: Any, text: str, level: Any) -> QgsMessageBarItem:
    """Put a message in the place of the last one."""
    for earlier in _own_items(iface):
        iface.messageBar().popWidget(earlier)
    item = QgsMessageBarItem(TITLE, text, level, 0)
    item.setObjectName(_ITEM_NAME)
    for label in item.findChildren(QTextBrowser):
        # QGIS cuts off what does not fit on one line.
        label.document().documentLayout().documentSizeChanged.connect(partial(_fit, label))
    iface.messageBar().pushItem(item)
    return item


def _fit(label: QTextBrowser, size: QSizeF) -> None:
    label.setMinimumHeight(math.ceil(size.height()))
    label.setMaximumHeight(math.ceil(size.height()))


def _show_progress(iface: Any, percent: float) -> None:
    for bar in (bar for item in _own_items(iface) for bar in item.findChildren(QProgressBar)):
        bar.setValue(int(percent))


def _finish(iface: Any, *, has_succeeded: bool) -> None:
    task = _running.pop()
    if has_succeeded:
        ready = tr("Ready. Start with Plugins > Waste Router > Make a plan, or open the sample project there.")
        _show(iface, sentences(ready, *task.warnings), Qgis.MessageLevel.Success)
    elif not offer_install(iface):
        _show(iface, tr("Nothing was installed. The earlier packages are still in use."), Qgis.MessageLevel.Info)
    if task.error:
        _show_failure(iface, str(task.error), task.error.output, task.installation.manual_command)


def _show_failure(iface: Any, cause: str, output: str, command: str) -> None:
    dialog = QDialog(iface.mainWindow())
    dialog.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
    dialog.setWindowTitle(tr("Waste Router: the install failed"))
    layout = QVBoxLayout(dialog)
    by_hand = tr("To install by hand, run this in a terminal (on Windows, the OSGeo4W Shell), then restart QGIS:")
    for heading, text in ((cause, output), (by_hand, command)):
        label = QLabel(heading)
        label.setTextFormat(Qt.TextFormat.PlainText)
        label.setWordWrap(True)
        layout.addWidget(label)
        if text:
            box = QPlainTextEdit(text)
            box.setReadOnly(True)
            layout.addWidget(box)
    buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Close)
    buttons.rejected.connect(dialog.close)
    layout.addWidget(buttons)
    dialog.resize(720, 440)
    dialog.show()
