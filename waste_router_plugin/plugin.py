"""The plugin object that QGIS loads and unloads."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

from qgis.core import Qgis, QgsApplication, QgsProject
from qgis.PyQt.QtGui import QIcon
from qgis.PyQt.QtWidgets import QAction

from ..processing_algorithms.packages import missing_packages_message
from ..processing_algorithms.provider import WasteRouterProvider
from ..resources import ICON

MENU = "&Waste Router"


class WasteRouterPlugin:
    def __init__(self, iface: Any) -> None:
        self._iface = iface
        self._provider: WasteRouterProvider | None = None
        self._actions: list[QAction] = []
        self._dialog: Any = None

    def initProcessing(self) -> None:
        """Register the provider. `qgis_process` calls only this."""
        if self._provider is None:
            self._provider = WasteRouterProvider()
            QgsApplication.processingRegistry().addProvider(self._provider)

    def initGui(self) -> None:
        self.initProcessing()
        self._add_action("Plan routes…", partial(self.open_dialog, "wasterouter:planroutes"))
        self._add_action("Plan day and night shifts…", partial(self.open_dialog, "wasterouter:planshifts"))
        self._add_action("Open the sample project", self.open_sample)
        self._warn_of_missing_packages()

    def unload(self) -> None:
        for action in self._actions:
            self._iface.removePluginMenu(MENU, action)
            action.deleteLater()
        self._actions.clear()
        self._dialog = None
        if self._provider is not None:
            QgsApplication.processingRegistry().removeProvider("wasterouter")
            self._provider = None

    def open_dialog(self, algorithm: str, parameters: dict[str, Any] | None = None) -> None:
        if self._warn_of_missing_packages():
            return
        import processing

        self._dialog = processing.createAlgorithmDialog(algorithm, parameters or {})
        self._dialog.show()

    def open_sample(self) -> None:
        from .sample_project import ALGORITHM, load_sample

        if not self._iface.newProject(True):
            return
        parameters = load_sample(
            QgsProject.instance(), Path(QgsApplication.qgisSettingsDirPath()) / "waste_router_sample"
        )
        self._iface.mapCanvas().zoomToFullExtent()
        self.open_dialog(ALGORITHM, parameters)

    def _add_action(self, text: str, on_click: Callable[[], None]) -> None:
        action = QAction(QIcon(str(ICON)), text, self._iface.mainWindow())
        action.triggered.connect(lambda _checked: on_click())
        self._iface.addPluginToMenu(MENU, action)
        self._actions.append(action)

    def _warn_of_missing_packages(self) -> bool:
        if message := missing_packages_message():
            self._iface.messageBar().pushMessage("Waste Router", message, Qgis.MessageLevel.Warning, 0)
        return bool(message)
