"""How the further outputs of a scored or edited plan look."""

from __future__ import annotations

from collections import Counter

from qgis.core import QgsMarkerLineSymbolLayer, QgsSingleSymbolRenderer, QgsVectorLayer

from ...engine.base.code_words import RULES
from ...engine.base.palette import ALARM, PALETTE
from ...engine.base.translating import tr
from ...engine.jobs.answers import Answer
from ...engine.review.plans.outputs import BARRIERS, BEFORE_AND_AFTER, FAULTS, WISHES
from ...engine.review.upkeep.specs import CLOSED, DIFFERENCE_KINDS, DIFFERENCES
from .symbols import label_in_words, labelling, line, marker, plain_table, renderer, rule

_DIFFERENCE_COLOURS = {"new": PALETTE[2], "gone": ALARM, "moved": PALETTE[3], "changed": PALETTE[1]}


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


def style_wishes(layer: QgsVectorLayer, result: Answer) -> None:
    marks = {
        "note": (tr("Note"), "square"),
        "deadline": (tr("Deadline"), "star"),
        "avoid": (tr("Avoided street"), "octagon"),
    }
    rules = [
        rule(title, f"\"kind\" = '{kind}'", marker(shape, PALETTE[1], 3.2)) for kind, (title, shape) in marks.items()
    ]
    layer.setRenderer(renderer(rules))
    layer.setDisplayExpression('"text"')


def style_differences(layer: QgsVectorLayer, result: Answer) -> None:
    counts = Counter(result.tables[DIFFERENCES.name]["kind"])
    rules = [
        rule(
            f"{tr(words)} ({counts[kind]:,})",
            f"\"kind\" = '{kind}'",
            marker("square" if kind.endswith("street") else "circle", _DIFFERENCE_COLOURS[kind.partition("_")[0]], 2.8),
        )
        for kind, words in DIFFERENCE_KINDS.items()
        if counts[kind]
    ]
    layer.setRenderer(renderer(rules))


STYLES = {
    CLOSED.label: style_barriers,
    WISHES.label: style_wishes,
    DIFFERENCES.label: style_differences,
    FAULTS.label: style_faults,
    BARRIERS.label: style_barriers,
    BEFORE_AND_AFTER.label: plain_table,
}
