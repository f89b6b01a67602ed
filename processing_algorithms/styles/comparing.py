"""How the outputs of a comparison of plans look."""

from __future__ import annotations

from collections import Counter

from qgis.core import QgsExpression, QgsVectorLayer

from ...engine.base.palette import ALARM, INK
from ...engine.base.translating import tr
from ...engine.base.wording import without_expressions
from ...engine.jobs.answers import Answer
from ...engine.review.comparing.specs import CHANGE_KINDS, CHANGES, SIDE_BY_SIDE, TOTALS
from .symbols import marker, plain_table, renderer, rule

MOST_LARGE_MARKS = 3000
_MARKS = {
    "lost": ("triangle", ALARM),
    "gained": ("square", "#1b9e5a"),
    "day": ("diamond", "#5b21a6"),
    "shift": ("diamond", INK),
    "route": ("circle", "#ffd400"),
}


def style_changes(layer: QgsVectorLayer, result: Answer) -> None:
    """Of several plans, the last is switched on."""
    table = result.tables[CHANGES.name]
    rules = []
    counts = Counter(zip(table["plan"], table["kind"], strict=True))
    plans = list(dict.fromkeys(table["plan"]))
    for plan in plans:
        rules.append(rule("", f'"plan" = {QgsExpression.quotedString(plan)}'))
        rules[-1].setLabel(without_expressions(plan))
        rules[-1].setActive(plan == plans[-1])
        for rank, (kind, title) in enumerate(CHANGE_KINDS.items()):
            if count := counts[plan, kind]:
                size_mm = 2.8 if count <= MOST_LARGE_MARKS else 1.2
                symbol = marker(*_MARKS[kind], size_mm, INK if kind == "route" else "white", size_mm / 20)
                rules[-1].appendChild(rule(f"{tr(title)} ({count:,})", f"\"kind\" = '{kind}'", symbol, layer=9 - rank))
    layer.setRenderer(renderer(rules))


STYLES = {CHANGES.label: style_changes, SIDE_BY_SIDE.label: plain_table, TOTALS.label: plain_table}
