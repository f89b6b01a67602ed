"""How the transfer stations look."""

from __future__ import annotations

from qgis.core import QgsSingleSymbolRenderer, QgsVectorLayer

from ...engine.base.palette import INK
from ...engine.jobs.answers import Answer
from ...engine.planners.transfer.specs import STATION_TOTALS, STOCK
from .symbols import label, labelling, marker, plain_table

FIRST_PRIORITY = 10


def style_stations(layer: QgsVectorLayer, result: Answer) -> None:
    layer.setRenderer(QgsSingleSymbolRenderer(marker("hexagon", "#ffd400", 6.0, INK, 0.5)))
    names = label("station", "", 10, 3.5)
    names.settings().priority = FIRST_PRIORITY
    layer.setLabeling(labelling([names]))
    layer.setLabelsEnabled(True)


STYLES = {STATION_TOTALS.label: style_stations, STOCK.label: plain_table}
