"""How the outputs of the shift algorithms look."""

from __future__ import annotations

from collections import Counter
from itertools import cycle

from qgis.core import (
    QgsCategorizedSymbolRenderer,
    QgsExpression,
    QgsFillSymbol,
    QgsMarkerSymbol,
    QgsSingleSymbolRenderer,
    QgsUnitTypes,
    QgsVectorLayer,
)
from qgis.PyQt.QtGui import QColor

from ...engine.base.code_words import shown_name
from ...engine.base.palette import ALARM, INK, PALETTE, SHIFT_PALETTES
from ...engine.base.translating import tr, tr_plural
from ...engine.base.wording import all_of
from ...engine.jobs.answers import Answer
from ...engine.planners.shifts.outputs import ASSIGNED, COUNTED, LINKS, RANKED
from ...engine.publish.routes.colours import shift_colours
from .symbols import category, line, marker, renderer, rule

DOT_MM = 2.0
SHIFT_SHAPES = ("circle", "diamond", "triangle", "star")


def style_assigned(layer: QgsVectorLayer, result: Answer) -> None:
    colours = shift_colours(result)
    categories = []
    sizes = Counter(text for text in result.tables["output"]["shifts"] if text is not None)
    for shifts in sorted(sizes, key=lambda text: (not text, text.count(","), text)):
        names = shifts.split(",") if shifts else []
        symbol = _dot([colours[name] for name in names]) if names else marker("cross2", ALARM, DOT_MM, ALARM, 0.4)
        title = all_of(map(shown_name, names)) or tr("not served")
        categories.append(category(shifts, symbol, f"{title} ({sizes[shifts]:,})"))
    layer.setRenderer(QgsCategorizedSymbolRenderer("shifts", categories))


def _dot(colours: list[str]) -> QgsMarkerSymbol:
    """Return a dot of one colour, or a larger one of rings."""
    sizes_mm = [DOT_MM + 1.4 * ring for ring in reversed(range(len(colours)))]
    symbol = marker("circle", colours[0], sizes_mm[0], INK, 0.1)
    for colour, size_mm in zip(colours[1:], sizes_mm[1:], strict=True):
        inner = marker("circle", colour, size_mm, outline_mm=0.1)
        symbol.appendSymbolLayer(inner.takeSymbolLayer(0))
    return symbol


def show_stops_by_shift(layer: QgsVectorLayer, shifts: list[tuple[str, str, int]]) -> None:
    """Style a Visits layer for the public. A later shift's mark is darker and smaller, and shows on an earlier."""
    # The marks share an A3 page.
    size_mm = min(max(110 / sum(count for *_, count in shifts) ** 0.5, 0.8), 4.5)
    rules = []
    for index, ((name, title, _), shape, palette) in enumerate(zip(shifts, cycle(SHIFT_SHAPES), cycle(SHIFT_PALETTES))):
        colour = QColor(palette[0]).lighter(80 if index else 125).name()
        symbol = marker(shape, colour, size_mm * (0.85 if index else 1), "white" if index else INK, size_mm / 25)
        condition = f'"kind" = \'collect\' AND "shift" = {QgsExpression.quotedString(name)}'
        rules.append(rule(title, condition, symbol, layer=index))
    layer.setRenderer(renderer(rules))


def style_circles(layer: QgsVectorLayer, colour: str, radius_m: float) -> None:
    """Show the walking radius around each point. The layer is faded as a whole, so overlaps do not darken."""
    circle = marker("circle", colour, 2 * radius_m, QColor(colour).darker(160).name(), 0.1)
    circle.setSizeUnit(QgsUnitTypes.RenderUnit.RenderMetersInMapUnits)
    layer.setRenderer(QgsSingleSymbolRenderer(circle))
    layer.setOpacity(0.25)


def style_ranked(layer: QgsVectorLayer, result: Answer) -> None:
    table = result.tables["output"]
    categories = []
    groups = sorted(set(table["group"]) - {None})
    for index, name in enumerate(groups):
        regions = table.where("group", name)
        most = max(share or 0 for share in regions["cum_share"])
        colour = QColor.fromHslF(0.76, 0.45, 0.35 + 0.57 * index / max(len(groups) - 1, 1)).name()
        title = tr_plural(
            len(regions),
            "{name}: {count:,} region, up to {most:.0f}% of the people",
            "{name}: {count:,} regions, up to {most:.0f}% of the people",
            name=name,
            most=most,
        )
        symbol = QgsFillSymbol.createSimple({"color": colour, "outline_color": "white"})
        categories.append(category(name, symbol, title))
    layer.setRenderer(QgsCategorizedSymbolRenderer("group", categories))
    layer.setOpacity(0.7)


def style_counted(layer: QgsVectorLayer, result: Answer) -> None:
    rules = [
        rule(tr("no alternative"), '"alternatives" = 0', marker("circle", ALARM, 3.2), layer=1),
        rule(tr("one alternative"), '"alternatives" = 1', marker("circle", PALETTE[1], 2.2)),
        rule(tr("several"), '"alternatives" > 1', marker("circle", PALETTE[0], 1.6)),
    ]
    layer.setRenderer(renderer(rules))


def style_links(layer: QgsVectorLayer, result: Answer) -> None:
    layer.setRenderer(QgsSingleSymbolRenderer(line("#8fb4dc", 0.2)))


STYLES = {
    ASSIGNED.label: style_assigned,
    COUNTED.label: style_counted,
    LINKS.label: style_links,
    RANKED.label: style_ranked,
}
