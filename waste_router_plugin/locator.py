"""Find a plan's addresses in QGIS's locator bar."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from qgis.core import QgsFeedback, QgsLocatorContext, QgsLocatorFilter, QgsLocatorResult, QgsProject

from ..engine.base.translating import tr
from ..engine.tables.run_record import PROPERTY

FEWEST_LETTERS = 3


class AddressFilter(QgsLocatorFilter):
    def __init__(self, show: Callable[[str], None]) -> None:
        """`show` is called with the address that the user chooses."""
        super().__init__()
        self._show = show

    def clone(self) -> AddressFilter:
        return AddressFilter(self._show)

    def name(self) -> str:
        return "waste_router_addresses"

    def displayName(self) -> str:
        return tr("Waste collection by address")

    def prefix(self) -> str:
        return "bin"

    def flags(self) -> Any:
        """It reads the project's layers, so it must run on the main thread."""
        return QgsLocatorFilter.Flags(QgsLocatorFilter.Flag.FlagFast)

    def fetchResults(self, text: str, context: QgsLocatorContext, feedback: QgsFeedback) -> None:
        project = QgsProject.instance()
        if len(text) < FEWEST_LETTERS or not any(
            layer.customProperty(PROPERTY) for layer in project.mapLayers().values()
        ):
            return
        from .upkeep.desk import found_points, name_of, plan_for_the_desk

        for rank, point in enumerate(found_points(plan_for_the_desk(project, None), text)):
            result = QgsLocatorResult(self, name_of(point), None)
            result.description = point["schedule"] or ""
            result.score = 1 - rank / 100
            self.resultFetched.emit(result)

    def triggerResult(self, result: QgsLocatorResult) -> None:
        self._show(result.displayString)
