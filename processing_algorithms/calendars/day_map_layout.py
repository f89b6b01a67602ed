"""The map of days as a print layout of one A3 page, upright or across as the town lies."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from qgis.core import (
    Qgis,
    QgsLayoutItemLabel,
    QgsLayoutItemLegend,
    QgsLayoutItemMap,
    QgsLayoutItemScaleBar,
    QgsLayoutSize,
    QgsLegendRenderer,
    QgsLegendStyle,
    QgsPrintLayout,
    QgsProject,
    QgsRectangle,
    QgsSingleSymbolRenderer,
    QgsUnitTypes,
    QgsVectorLayer,
)
from qgis.PyQt.QtCore import QRectF
from qgis.PyQt.QtGui import QFont

from ...engine.exchange.answers import Answer
from ..crs import crs_named
from ..pdf_pages import DPI, set_text
from ..styles.symbols import along_lines, label, labelling, line
from ..styles.week import label_areas, show_day_areas, style_week_areas

A3_MM = 297.0, 420.0
MARGIN_MM, HEAD_MM, FOOT_MM = 12.0, 20.0, 28.0


def day_map_layout(project: QgsProject, answer: Answer, layers: Mapping[str, QgsVectorLayer]) -> QgsPrintLayout:
    days, bounds, crs = answer.contents
    extent = QgsRectangle(*bounds)
    extent.scale(1.04)
    width, height = sorted(A3_MM, reverse=extent.width() > 1.2 * extent.height())
    layout = QgsPrintLayout(project)
    layout.initializeDefaults()
    layout.pageCollection().page(0).setPageSize(QgsLayoutSize(width, height))
    layout.renderContext().setDpi(DPI)
    layout.renderContext().setTextRenderFormat(Qgis.TextRenderFormat.AlwaysText)
    _style(layers, days, answer)

    def add(item: Any, name: str, *box: float) -> Any:
        item.setId(name)
        layout.addLayoutItem(item)
        item.attemptSetSceneRect(QRectF(*box))
        return item

    inner, foot = width - 2 * MARGIN_MM, height - MARGIN_MM - FOOT_MM
    texts = {
        "heading": (answer.settings.heading, 28, (MARGIN_MM, MARGIN_MM, inner, HEAD_MM - 3)),
        "credit": (answer.settings.credit, 8, (MARGIN_MM, height - MARGIN_MM - 4, inner, 5)),
    }
    for name, (text, size_pt, box) in texts.items():
        item, font = add(QgsLayoutItemLabel(layout), name, *box), QFont()
        font.setPointSize(size_pt)
        font.setBold(name == "heading")
        item.setFont(font)
        set_text(item, text)
    town = add(QgsLayoutItemMap(layout), "map", MARGIN_MM, MARGIN_MM + HEAD_MM, inner, foot - MARGIN_MM - HEAD_MM)
    town.setCrs(crs_named(crs))
    town.setKeepLayerSet(True)
    town.setLayers([layers[name] for name in ("week_areas", "roads", "areas") if name in layers])
    town.zoomToExtent(extent)
    town.setFrameEnabled(True)

    legend = add(QgsLayoutItemLegend(layout), "legend", MARGIN_MM, foot + 2, inner - 80, FOOT_MM - 8)
    legend.setLinkedMap(town)
    legend.setAutoUpdateModel(False)
    legend.model().rootGroup().removeAllChildren()
    QgsLegendRenderer.setNodeLegendStyle(
        legend.model().rootGroup().addLayer(layers["areas"]), QgsLegendStyle.Style.Hidden
    )
    legend.setColumnCount(max(-(-len(days) // 3), 2))
    legend.setSplitLayer(True)
    legend.setColumnSpace(8)
    legend.updateLegend()
    scale = add(QgsLayoutItemScaleBar(layout), "scale", width - MARGIN_MM - 75, foot + 4, 75, 12)
    scale.setLinkedMap(town)
    scale.applyDefaultSettings()
    scale.applyDefaultSize(
        QgsUnitTypes.DistanceUnit.DistanceKilometers
        if extent.width() > 4000
        else QgsUnitTypes.DistanceUnit.DistanceMeters
    )
    scale.setNumberOfSegmentsLeft(0)
    scale.setNumberOfSegments(2)
    scale.resizeToMinimumWidth()
    scale.setPos(width - MARGIN_MM - scale.rect().width(), foot + 4)
    return layout


def _style(layers: Mapping[str, QgsVectorLayer], days: list[str], answer: Answer) -> None:
    show_day_areas(layers["areas"], days, size_pt=22)
    layers["areas"].setOpacity(1.0)
    if "week_areas" in layers and layers["week_areas"].featureCount():
        style_week_areas(layers["week_areas"], answer)
        label_areas(layers["week_areas"], "name", 15, priority=10)
        layers["areas"].setLabelsEnabled(False)
    if (roads := layers.get("roads")) is not None:
        roads.setRenderer(QgsSingleSymbolRenderer(line("#6f6f6f", 0.15)))
        if answer.settings.name_field:
            names = along_lines(label(answer.settings.name_field, "", 5, 0))
            settings, text = names.settings(), names.settings().format()
            text.buffer().setSize(0.3)
            settings.setFormat(text)
            settings.priority = 1
            settings.obstacleSettings().setIsObstacle(False)
            roads.setLabeling(labelling([names]))
            roads.setLabelsEnabled(True)
