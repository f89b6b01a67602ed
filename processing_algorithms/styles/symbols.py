"""Short ways to make the symbols, rules and labels that the styles are built from."""

from __future__ import annotations

from qgis.core import (
    QgsLineSymbol,
    QgsMarkerLineSymbolLayer,
    QgsMarkerSymbol,
    QgsPalLayerSettings,
    QgsRuleBasedLabeling,
    QgsRuleBasedRenderer,
    QgsSymbol,
    QgsTextFormat,
    QgsVectorLayer,
)
from qgis.PyQt.QtGui import QColor

from ...engine.publishing.colours import INK
from ...engine.translating import tr


def marker(shape: str, colour: str, size_mm: float, outline: str = "white", outline_mm: float = 0.2) -> QgsMarkerSymbol:
    properties = {
        "name": shape,
        "color": colour,
        "size": size_mm,
        "outline_color": outline,
        "outline_width": outline_mm,
    }
    return QgsMarkerSymbol.createSimple({key: str(value) for key, value in properties.items()})


def line(colour: str, width_mm: float, *, offset_mm: float = 0, dashes: str = "", arrow_mm: float = 0) -> QgsLineSymbol:
    """Return a line symbol. A positive offset is to the right of the direction of travel."""
    properties = {"color": colour, "width": str(width_mm), "offset": str(offset_mm), "joinstyle": "round"}
    properties |= (
        {"use_custom_dash": "1", "customdash": dashes, "capstyle": "flat"} if dashes else {"capstyle": "round"}
    )
    symbol = QgsLineSymbol.createSimple(properties)
    if arrow_mm:
        arrows = QgsMarkerLineSymbolLayer.create(
            {"interval": "22", "offset_along_line": "6", "offset": str(offset_mm), "rotate": "1"}
        )
        arrows.setSubSymbol(marker("filled_arrowhead", QColor(colour).darker(125).name(), arrow_mm, outline_mm=0.1))
        symbol.appendSymbolLayer(arrows)
    return symbol


def rule(label: str, condition: str, symbol: QgsSymbol | None = None, *, layer: int = 0) -> QgsRuleBasedRenderer.Rule:
    """Return a rule whose symbol is drawn above those of lower layers."""
    for index in range(symbol.symbolLayerCount() if symbol is not None else 0):
        symbol.symbolLayer(index).setRenderingPass(layer)  # type: ignore[union-attr]
    return QgsRuleBasedRenderer.Rule(symbol, 0, 0, condition, tr(label))


def renderer(rules: list[QgsRuleBasedRenderer.Rule]) -> QgsRuleBasedRenderer:
    root = QgsRuleBasedRenderer.Rule(None)
    for child in rules:
        root.appendChild(child)
    return QgsRuleBasedRenderer(root)


def label(
    field: str, condition: str, size_pt: float, gap_mm: float, from_scale: float = 0
) -> QgsRuleBasedLabeling.Rule:
    """Return a rule that labels points with a field, from a map scale inwards."""
    text = QgsTextFormat()
    text.setSize(size_pt)
    text.setColor(QColor(INK))
    text.buffer().setEnabled(True)
    text.buffer().setSize(0.8)
    settings = QgsPalLayerSettings()
    settings.fieldName = field
    settings.dist = gap_mm
    settings.setFormat(text)
    return QgsRuleBasedLabeling.Rule(settings, 0, from_scale, condition)


def along_lines(labels: QgsRuleBasedLabeling.Rule) -> QgsRuleBasedLabeling.Rule:
    settings = labels.settings()
    settings.placement = QgsPalLayerSettings.Placement.Line
    settings.lineSettings().setMergeLines(True)
    settings.priority = 7
    return labels


def labelling(rules: list[QgsRuleBasedLabeling.Rule]) -> QgsRuleBasedLabeling:
    root = QgsRuleBasedLabeling.Rule(None)
    for child in rules:
        root.appendChild(child)
    return QgsRuleBasedLabeling(root)


def plain_table(layer: QgsVectorLayer, result: object) -> None:
    """Stand in for the style of a table, which only joins its result's group."""
