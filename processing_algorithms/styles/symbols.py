"""Short ways to make the symbols, rules and labels that the styles are built from."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from qgis.core import (
    QgsExpression,
    QgsLineSymbol,
    QgsMarkerLineSymbolLayer,
    QgsMarkerSymbol,
    QgsPalLayerSettings,
    QgsProperty,
    QgsRendererCategory,
    QgsRuleBasedLabeling,
    QgsRuleBasedRenderer,
    QgsSymbol,
    QgsSymbolLayer,
    QgsTextBackgroundSettings,
    QgsTextFormat,
    QgsVectorLayer,
)
from qgis.PyQt.QtCore import QSizeF
from qgis.PyQt.QtGui import QColor

from ...engine.base.palette import INK
from ...engine.base.translating import tr
from ...engine.base.wording import without_expressions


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


def by_scale(symbol: QgsSymbol, index: int, key: str, scale: float, *, near: float, far: float) -> QgsSymbol:
    """Give a property of one of a symbol's layers, such as `StrokeWidth`, another value beyond a map scale."""
    choice = QgsProperty.fromExpression(f"if(@map_scale > {scale}, {far}, {near})")
    symbol.symbolLayer(index).setDataDefinedProperty(getattr(QgsSymbolLayer.Property, f"Property{key}"), choice)
    return symbol


def rule(label: str, condition: str, symbol: QgsSymbol | None = None, *, layer: int = 0) -> QgsRuleBasedRenderer.Rule:
    """Return a rule whose symbol is drawn above those of lower layers."""
    for index in range(symbol.symbolLayerCount() if symbol is not None else 0):
        symbol.symbolLayer(index).setRenderingPass(layer)  # type: ignore[union-attr]
    return QgsRuleBasedRenderer.Rule(symbol, 0, 0, condition, without_expressions(label))


def category(value: object, symbol: QgsSymbol, label: str) -> QgsRendererCategory:
    return QgsRendererCategory(value, symbol, without_expressions(label))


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


def in_words(field: str, words: Mapping[str, str]) -> str:
    """Return an expression that gives the words for a field's codes."""
    pairs = ", ".join(QgsExpression.quotedString(text) for pair in words.items() for text in pair)
    return f'coalesce(map_get(map({pairs}), "{field}"), "{field}")'


def label_in_words(field: str, words: Mapping[str, str], *looks: Any) -> QgsRuleBasedLabeling.Rule:
    labels = label(in_words(field, {code: tr(text) for code, text in words.items()}), *looks)
    labels.settings().isExpression = True
    return labels


def in_bold(labels: QgsRuleBasedLabeling.Rule) -> QgsRuleBasedLabeling.Rule:
    text = labels.settings().format()
    font = text.font()
    font.setBold(True)
    text.setFont(font)
    labels.settings().setFormat(text)
    return labels


def badge(expression: str, condition: str, size_pt: float, ring: str) -> QgsRuleBasedLabeling.Rule:
    """Return a rule that writes a number in a white disc on a line. `ring` is an expression for its rim's colour."""
    labels = in_bold(label(expression, condition, size_pt, 0))
    settings = labels.settings()
    text = labels.settings().format()
    text.buffer().setEnabled(False)
    disc = text.background()
    disc.setEnabled(True)
    disc.setType(QgsTextBackgroundSettings.ShapeType.ShapeMarkerSymbol)
    disc.setSizeType(QgsTextBackgroundSettings.SizeType.SizeBuffer)
    disc.setSize(QSizeF(0.09 * size_pt, 0.09 * size_pt))
    rim = marker("circle", "white", 5, INK, 0.065 * size_pt)
    rim.symbolLayer(0).setDataDefinedProperty(
        QgsSymbolLayer.Property.PropertyStrokeColor, QgsProperty.fromExpression(ring)
    )
    disc.setMarkerSymbol(rim)
    settings.setFormat(text)
    settings.isExpression = True
    settings.priority = 10
    settings.placement = QgsPalLayerSettings.Placement.Horizontal
    settings.obstacleSettings().setIsObstacle(False)
    return labels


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
