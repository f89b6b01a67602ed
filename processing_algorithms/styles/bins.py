"""How the outputs of the smart-bin algorithms look."""

from __future__ import annotations

from collections import Counter

from qgis.core import QgsSingleSymbolRenderer, QgsVectorLayer

from ...engine.base.palette import ALARM, PALETTE
from ...engine.base.translating import tr
from ...engine.jobs.answers import Answer
from ...engine.planners.bins.outputs import DAYS, OVERFLOWS, SELECTED, SKIPPED, THRESHOLDS
from .symbols import marker, plain_table, renderer, rule


def style_selected(layer: QgsVectorLayer, result: Answer) -> None:
    looks = {
        tr("At the threshold"): (("threshold",), marker("circle", PALETTE[0], 2.8)),
        tr("Would overflow"): (("forecast",), marker("circle", PALETTE[1], 2.8)),
        tr("Check the sensor"): (("stale", "missing", "faulty"), marker("diamond", ALARM, 3.8)),
    }
    counts = Counter(result.tables[SELECTED.name]["status"])
    rules = [
        rule(
            f"{title} ({sum(counts[code] for code in codes):,})", f'"status" IN ({", ".join(map(repr, codes))})', symbol
        )
        for title, (codes, symbol) in looks.items()
    ]
    layer.setRenderer(renderer(rules))


def style_skipped(layer: QgsVectorLayer, result: Answer) -> None:
    layer.setRenderer(QgsSingleSymbolRenderer(marker("circle", "white", 1.8, PALETTE[-1], 0.3)))


def style_overflows(layer: QgsVectorLayer, result: Answer) -> None:
    rules = [
        rule(tr("More often with the threshold"), '"overs" > "overs_all"', marker("circle", ALARM, 3.2), layer=2),
        rule(
            tr("Also when all are emptied"),
            '"overs" <= "overs_all" AND "overs_all" > 0',
            marker("circle", PALETTE[1], 2.6),
        ),
        rule(tr("Never"), '"overs" = 0 AND "overs_all" = 0', marker("circle", PALETTE[0], 1.8)),
    ]
    layer.setRenderer(renderer(rules))


STYLES = {
    SELECTED.label: style_selected,
    SKIPPED.label: style_skipped,
    OVERFLOWS.label: style_overflows,
    THRESHOLDS.label: plain_table,
    DAYS.label: plain_table,
}
