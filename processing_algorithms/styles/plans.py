"""How the further outputs of a scored or edited plan look."""

from __future__ import annotations

from qgis.core import QgsMarkerLineSymbolLayer, QgsSingleSymbolRenderer, QgsVectorLayer

from ...engine.base.code_words import RULES
from ...engine.base.palette import ALARM
from ...engine.jobs.answers import Answer
from ...engine.review.plans.outputs import BARRIERS, BEFORE_AND_AFTER, FAULTS
from .symbols import label_in_words, labelling, line, marker, plain_table


def style_faults(layer: QgsVectorLayer, result: Answer) -> None:
    layer.setRenderer(QgsSingleSymbolRenderer(marker("diamond", "#80ffe14d", 6.0, ALARM, 0.7)))
    layer.setLabeling(labelling([label_in_words("rule", RULES, "", 9, 3.5)]))
    layer.setLabelsEnabled(True)
    layer.setMapTipTemplate("[% replace(replace(\"detail\", '&', '&amp;'), '<', '&lt;') %]")


def style_barriers(layer: QgsVectorLayer, result: Answer) -> None:
    symbol = line(ALARM, 1.0)
    sign = QgsMarkerLineSymbolLayer.create({"placement": "centralpoint"})
    sign.setSubSymbol(marker("octagon", ALARM, 4.5, outline_mm=0.5))
    symbol.appendSymbolLayer(sign)
    layer.setRenderer(QgsSingleSymbolRenderer(symbol))


STYLES = {FAULTS.label: style_faults, BARRIERS.label: style_barriers, BEFORE_AND_AFTER.label: plain_table}
