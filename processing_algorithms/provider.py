"""The `wasterouter` provider."""

from __future__ import annotations

from qgis.core import QgsProcessingProvider
from qgis.PyQt.QtGui import QIcon

from ..resources import ICON
from .assign_shifts import AssignShifts
from .compare_shifts import CompareShifts
from .find_alternatives import FindAlternatives
from .plan_routes import PlanRoutes
from .plan_shifts import PlanShifts
from .rank_regions import RankRegions
from .sensitivity import Sensitivity

ALGORITHMS = (PlanRoutes, RankRegions, FindAlternatives, AssignShifts, PlanShifts, CompareShifts, Sensitivity)


class WasteRouterProvider(QgsProcessingProvider):
    def id(self) -> str:
        return "wasterouter"

    def name(self) -> str:
        return "Waste Router"

    def icon(self) -> QIcon:
        return QIcon(str(ICON))

    def loadAlgorithms(self) -> None:
        for algorithm in ALGORITHMS:
            self.addAlgorithm(algorithm())
