"""The `wasterouter` provider."""

from __future__ import annotations

from qgis.core import QgsProcessingProvider
from qgis.PyQt.QtGui import QIcon

from ..engine.hosts.catalogue import CATALOGUE, PROVIDER
from ..resources import ICON
from .algorithm import Algorithm
from .compare.compare_plans import ComparePlans
from .host.language import load_translation
from .prepare.import_osm import ImportOsm
from .prepare.import_stops import ImportStops
from .publish.print_day_map import PrintDayMap
from .publish.print_shift_map import PrintShiftMap
from .publish.publish_calendar import PublishCalendar
from .publish.route_sheets import RouteSheets

_WITH_OWN_WORK: dict[str, type[Algorithm]] = {
    kind.job.name: kind
    for kind in (ComparePlans, ImportOsm, ImportStops, PrintDayMap, PrintShiftMap, PublishCalendar, RouteSheets)
}
"""For these jobs QGIS does more than read layers and write tables."""
ALGORITHMS = tuple(
    _WITH_OWN_WORK.get(name) or type(name, (Algorithm,), {"job": entry.job}) for name, entry in CATALOGUE.items()
)


class WasteRouterProvider(QgsProcessingProvider):
    def id(self) -> str:
        return PROVIDER

    def name(self) -> str:
        return "Waste Router"

    def icon(self) -> QIcon:
        return QIcon(str(ICON))

    def loadAlgorithms(self) -> None:
        load_translation()
        for algorithm in ALGORITHMS:
            self.addAlgorithm(algorithm())
