"""How the outputs of a comparison of plans look."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable
from typing import Any

from qgis.core import QgsExpression, QgsVectorLayer

from ...engine.base.declarations.service_outputs import EFFECT_KINDS, EFFECTS
from ...engine.base.palette import ALARM, GREEN, GREY, INK, VIOLET
from ...engine.base.translating import tr
from ...engine.base.wording import without_expressions
from ...engine.jobs.answers import Answer
from ...engine.review.comparing.specs import CHANGE_KINDS, CHANGES, SIDE_BY_SIDE, TOTALS
from ...engine.review.options.specs import OPTIONS, SETS
from .symbols import marker, plain_table, renderer, rule

MOST_LARGE_MARKS = 3000
_MARKS = {
    "lost": ("triangle", ALARM),
    "gained": ("square", GREEN),
    "day": ("diamond", VIOLET),
    "week": ("diamond", "#00a9b8"),
    "shift": ("diamond", INK),
    "route": ("circle", "#ffd400"),
    "time": ("circle", GREY),
}


def style_changes(layer: QgsVectorLayer, result: Answer) -> None:
    """Of several plans, the last is switched on."""
    table = result.tables[CHANGES.name]
    rules = []
    counts = Counter(zip(table["plan"], table["kind"]))
    plans = list(dict.fromkeys(table["plan"]))
    for plan in plans:
        rules.append(rule("", f'"plan" = {QgsExpression.quotedString(plan)}'))
        rules[-1].setLabel(without_expressions(plan))
        rules[-1].setActive(plan == plans[-1])
        for kind in CHANGE_KINDS:
            if count := counts[plan, kind]:
                rules[-1].appendChild(_rule("kind", kind, kind, count))
    layer.setRenderer(renderer(rules))


def style_effects(layer: QgsVectorLayer, result: Answer) -> None:
    show_effects(layer, result.tables[EFFECTS.name]["effect"])


def show_effects(layer: QgsVectorLayer, effects: Iterable[str]) -> None:
    counts = Counter(effects)
    kinds = zip(EFFECT_KINDS, CHANGE_KINDS)
    layer.setRenderer(
        renderer([_rule("effect", effect, kind, counts[effect]) for effect, kind in kinds if counts[effect]])
    )


def _rule(field: str, value: str, kind: str, count: int) -> Any:
    size_mm = 2.8 if count <= MOST_LARGE_MARKS else 1.2
    symbol = marker(*_MARKS[kind], size_mm, INK if kind == "route" else "white", size_mm / 20)
    title = f"{tr(CHANGE_KINDS[kind])} ({count:,})"
    return rule(title, f"\"{field}\" = '{value}'", symbol, layer=9 - list(CHANGE_KINDS).index(kind))


STYLES = {
    CHANGES.label: style_changes,
    EFFECTS.label: style_effects,
    SIDE_BY_SIDE.label: plain_table,
    TOTALS.label: plain_table,
    OPTIONS.label: plain_table,
    SETS.label: plain_table,
}
