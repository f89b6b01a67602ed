"""How estimated amounts look."""

from __future__ import annotations

from qgis.core import QgsFillSymbol, QgsSingleSymbolRenderer, QgsSymbol, QgsVectorLayer

from ...engine.base.palette import ALARM
from ...engine.base.translating import tr
from ...engine.base.wording import figure
from ...engine.jobs.answers import Answer
from ...engine.prepare.amounts.specs import AREA_TOTALS, ESTIMATES, UNPLACED
from .symbols import line, marker, plain_table, renderer, rule

SHADES = ("#e6b45a", "#d9822b", "#a84a12", "#5c2406")
NO_AMOUNT = "#bdbdbd"


def style_estimates(layer: QgsVectorLayer, result: Answer) -> None:
    """Each shade has about as many features."""

    def symbol(colour: str, rank: int) -> QgsSymbol:
        geometry = result.outputs[ESTIMATES.name].geometry
        if "Line" in geometry:
            return line(colour, 0.25 + 0.15 * rank)
        return marker("circle", colour, 1.2 + 0.3 * rank) if "Point" in geometry else _fill(colour, "solid")

    amounts = sorted(amount for amount in result.tables[ESTIMATES.name]["amount"] if amount > 0)
    steps = [float(f"{amounts[len(amounts) * step // len(SHADES)]:.2g}") for step in range(1, len(SHADES)) if amounts]
    rules = [rule(tr("Nothing"), '"amount" = 0', symbol(NO_AMOUNT, 0))]
    limits = sorted(set(steps))
    for rank, (low, high) in enumerate(zip([0.0, *limits], [*limits, None])):
        title = tr("Over {low}", low=figure(low or 0)) if high is None else tr("Up to {high}", high=figure(high))
        condition = f'"amount" > {low}' + ("" if high is None else f' AND "amount" <= {high}')
        rules.append(rule(title, condition, symbol(SHADES[rank], rank + 1)))
    layer.setRenderer(renderer(rules))


def style_unplaced(layer: QgsVectorLayer, result: Answer) -> None:
    layer.setRenderer(QgsSingleSymbolRenderer(_fill(ALARM, "b_diagonal")))


def _fill(colour: str, style: str) -> QgsSymbol:
    return QgsFillSymbol.createSimple({"color": colour, "style": style, "outline_color": colour})


STYLES = {ESTIMATES.label: style_estimates, UNPLACED.label: style_unplaced, AREA_TOTALS.label: plain_table}
