"""The offer to install the packages, its progress and its outcome, all in the message bar."""

from __future__ import annotations

import html
import math
from functools import partial
from pathlib import Path
from typing import Any

from qgis.core import Qgis, QgsApplication, QgsSettings
from qgis.gui import QgsMessageBarItem
from qgis.PyQt.QtCore import QSizeF, Qt, QTimer
from qgis.PyQt.QtWidgets import (
    QDialog,
    QDialogButtonBox,
    QFileDialog,
    QLabel,
    QMenu,
    QPlainTextEdit,
    QProgressBar,
    QPushButton,
    QTextBrowser,
    QToolButton,
    QVBoxLayout,
)

from ...engine.base.translating import tr
from ...engine.base.wording import sentences
from ...engine.hosts.parent.interpreter import is_in_mac_bundle
from ...engine.hosts.parent.other_pythons import is_too_old, standalone_archive
from ...engine.hosts.parent.system import system_name
from ...processing_algorithms.host import packages
from .programs import UnfitPython

TITLE = "Waste Router"
_ITEM_NAME = "waste_router_install"
_running: list[Any] = []
"""The task under way, which needs a Python reference."""


def offer_install(iface: Any, *, again: bool = False) -> bool:
    """Offer to install the packages if they are missing, or again. Return whether the plugin has to wait for that."""
    if _running:
        return True
    if not (again or packages.missing_packages()):
        # The user has followed the message that all is ready.
        for item in [item for item in _own_items(iface) if item.level() == Qgis.MessageLevel.Success]:
            iface.messageBar().popWidget(item)
        return False
    if fault := packages.fault_of_named_python():
        _offer(iface, sentences(fault, tr("Choose another under Other ways, or install a standalone Python.")), True)
    else:
        _offer(iface, _reason(again=again), _needs_standalone())
    return True


def _needs_standalone() -> bool:
    """The Python of QGIS's signed builds for macOS refuses every compiled package that QGIS has not signed."""
    if packages.named_python():
        return False
    return is_too_old(system_name()) or is_in_mac_bundle() or packages.standalone_folder().exists()


def _reason(*, again: bool) -> str:
    if again and packages.missing_later_packages():
        return tr(
            "This version needs further packages to read workbooks and to write calendars. All else works without."
        )
    if again and not packages.missing_packages():
        return tr("A new set of packages will take the place of the present one.")
    if _needs_standalone():
        return tr("The planner needs a Python of its own, with its packages. They take about 700 MB.")
    present = packages.private_folder(), packages.folder_in_profile()
    has_others = any(any(folder.parent.glob("*3.*")) for folder in present)
    if has_others and not (packages.named_python() or any(folder.exists() for folder in present)):
        return tr("QGIS has changed, so the planner's packages must be installed again. They take about 600 MB.")
    return tr("The planner's packages must be installed once. They take about 600 MB.")


def _offer(iface: Any, text: str, is_standalone: bool) -> None:
    item = _show(iface, text, Qgis.MessageLevel.Warning)
    others = QToolButton()
    others.setText(tr("Other ways"))
    others.setPopupMode(QToolButton.ToolButtonPopupMode.InstantPopup)
    others.setMenu(menu := QMenu(others))
    ways = {tr("Without internet, from a folder of wheels…"): partial(_install_from_folder, iface, is_standalone)}
    if not is_standalone:
        ways[tr("With a standalone Python")] = partial(start_install, iface, is_standalone=True)
    if (is_standalone or packages.named_python()) and not is_too_old(system_name()):
        ways[tr("With QGIS's own Python")] = partial(_use_python_of_qgis, iface)
    ways[tr("With another Python of this computer…")] = partial(_choose_python, iface)
    for title, take in ways.items():
        # Each way replaces the message, which must outlive its menu's signal.
        menu.addAction(title, partial(QTimer.singleShot, 0, take))
    button = QPushButton(tr("Download and install"))
    folder = packages.standalone_folder() if is_standalone else packages.private_folder(packages.named_python())
    button.setToolTip(
        tr("Into {folder}. It needs no admin rights, and leaves QGIS's own packages alone.", folder=folder)
    )
    button.clicked.connect(lambda _checked: start_install(iface, is_standalone=is_standalone))
    item.layout().addWidget(others)
    item.layout().addWidget(button)


def start_install(iface: Any, wheels: Path | None = None, *, is_standalone: bool = False) -> None:
    from .task import InstallTask

    task = InstallTask(wheels, is_standalone=is_standalone)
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


def _install_from_folder(iface: Any, is_standalone: bool) -> None:
    if folder := QFileDialog.getExistingDirectory(iface.mainWindow(), tr("Choose the folder with the wheels (.whl)")):
        start_install(iface, Path(folder), is_standalone=is_standalone)


def _use_python_of_qgis(iface: Any) -> None:
    QgsSettings().remove(packages.PYTHON_SETTING)
    if packages.standalone_folder().exists() or packages.missing_packages():
        start_install(iface)
    else:
        _show_ready(iface)


def _choose_python(iface: Any) -> None:
    # A virtual environment's Python is a link, and is another Python when that is followed.
    options = QFileDialog.Option.DontResolveSymlinks
    if program := QFileDialog.getOpenFileName(iface.mainWindow(), tr("Choose the Python program"), options=options)[0]:
        QgsSettings().setValue(packages.PYTHON_SETTING, program)
        if not offer_install(iface):
            _show_ready(iface)


def _show_ready(iface: Any, *warnings: str) -> None:
    ready = tr("Ready. Start with Plugins > Waste Router > Make a plan, or open the sample project there.")
    _show(iface, sentences(ready, *warnings), Qgis.MessageLevel.Success)


def _own_items(iface: Any) -> list[QgsMessageBarItem]:
    return [item for item in iface.messageBar().items() if item.objectName() == _ITEM_NAME]


def _show(iface: Any, text: str, level: Any) -> QgsMessageBarItem:
    """Put a message in the place of the last one."""
    for earlier in _own_items(iface):
        iface.messageBar().popWidget(earlier)
    item = QgsMessageBarItem(TITLE, html.escape(text, quote=False), level, 0)
    item.setObjectName(_ITEM_NAME)
    for label in item.findChildren(QTextBrowser):
        # QGIS cuts off what does not fit on one line.
        label.setVerticalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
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
        if task.installation.is_standalone:
            QgsSettings().remove(packages.PYTHON_SETTING)
        _show_ready(iface, *task.warnings)
    elif isinstance(task.error, UnfitPython) and not task.installation.is_standalone and standalone_archive():
        _offer(
            iface, tr("This Python cannot run the planner. A standalone one can, and takes about 100 MB more."), True
        )
    elif packages.missing_packages() and task.installation.is_standalone:
        _offer(iface, tr("Nothing was installed. The next try goes on where this one stopped."), True)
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
    for heading, text in [(cause, output), (by_hand, command)] if command else [(cause, output)]:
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
