"""A map for the public as a print layout of one page, upright or across as the town lies."""

from __future__ import annotations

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
    QgsVectorLayer,
)
from qgis.PyQt.QtCore import QRectF
from qgis.PyQt.QtGui import QFont

from ...engine.base.translating import tr
from ...engine.jobs.answers import Answer
from ..host.crs import crs_named
from ..styles.symbols import along_lines, label, labelling, line, renderer, rule
from .pdf_pages import DPI, scale_unit, set_text

MARGIN_MM, HEAD_MM, FOOT_MM = 12.0, 20.0, 36.0
NARROW_MM = 400.0


def public_map(
    project: QgsProject,
    answer: Answer,
    layers: list[QgsVectorLayer],
    listed: list[QgsVectorLayer],
    columns: int,
    *,
    title: str = "",
    note: str = "",
) -> QgsPrintLayout:
    """Return the page of some styled layers. The answer's contents end with the credit, the bounds and their CRS."""
    *_, credit, bounds, crs = answer.contents
    extent = QgsRectangle(*bounds)
    extent.grow(max(0.02 * max(extent.width(), extent.height()), 50))
    width, height = sorted(
        answer.settings.paper_mm(answer.speech, is_poster=True), reverse=extent.width() > 1.2 * extent.height()
    )
    layout = QgsPrintLayout(project)
    layout.initializeDefaults()
    layout.pageCollection().page(0).setPageSize(QgsLayoutSize(width, height))
    layout.renderContext().setDpi(DPI)
    layout.renderContext().setTextRenderFormat(Qgis.TextRenderFormat.AlwaysText)

    def add(item: Any, name: str, *box: float) -> Any:
        item.setId(name)
        layout.addLayoutItem(item)
        item.attemptSetSceneRect(QRectF(*box))
        return item

    inner = width - 2 * MARGIN_MM
    foot = height - MARGIN_MM - FOOT_MM
    texts = {
        "heading": (
            ": ".join(filter(None, (answer.settings.shown_heading, title))),
            28,
            (MARGIN_MM, MARGIN_MM, inner, HEAD_MM - 7),
        ),
        "note": (note, 11, (MARGIN_MM, MARGIN_MM + HEAD_MM - 6.5, inner, 6)),
        "credit": (credit, 8, (MARGIN_MM, height - MARGIN_MM - 4, inner, 5)),
    }
    for name, (text, size_pt, box) in texts.items():
        item = add(QgsLayoutItemLabel(layout), name, *box)
        font = QFont()
        font.setPointSize(size_pt)
        font.setBold(name == "heading")
        item.setFont(font)
        set_text(item, text)
    town = add(QgsLayoutItemMap(layout), "map", MARGIN_MM, MARGIN_MM + HEAD_MM, inner, foot - MARGIN_MM - HEAD_MM)
    town.setCrs(crs_named(crs))
    town.setKeepLayerSet(True)
    town.setLayers(layers)
    town.zoomToExtent(extent)
    town.setFrameEnabled(True)

    legend = add(QgsLayoutItemLegend(layout), "legend", MARGIN_MM, foot + 2, inner - 80, FOOT_MM - 8)
    legend.setLinkedMap(town)
    legend.setAutoUpdateModel(False)
    legend.model().rootGroup().removeAllChildren()
    for layer in listed:
        QgsLegendRenderer.setNodeLegendStyle(legend.model().rootGroup().addLayer(layer), QgsLegendStyle.Style.Hidden)
    # A small page has no room for long entries side by side.
    legend.setColumnCount(columns if width > NARROW_MM or columns > 2 else 1)
    legend.setSplitLayer(True)
    legend.setSymbolHeight(6)
    legend.setColumnSpace(8)
    legend.updateLegend()
    scale = add(QgsLayoutItemScaleBar(layout), "scale", width - MARGIN_MM - 75, foot + 4, 75, 12)
    scale.setLinkedMap(town)
    scale.applyDefaultSettings()
    scale.applyDefaultSize(scale_unit(answer.settings.units, is_far=extent.width() > 4000))
    scale.setUnitLabel(tr(scale.unitLabel()))
    scale.setNumberOfSegmentsLeft(0)
    scale.setNumberOfSegments(2)
    scale.resizeToMinimumWidth()
    scale.setPos(width - MARGIN_MM - scale.rect().width(), foot + 4)
    return layout


def style_streets(roads: QgsVectorLayer, name_field: str, size_pt: float) -> None:
    roads.setRenderer(renderer([rule(tr("Street"), "", line("#6f6f6f", 0.15))]))
    if name_field:
        names = along_lines(label(name_field, "", size_pt, 0))
        settings = names.settings()
        text = names.settings().format()
        text.buffer().setSize(0.3)
        settings.setFormat(text)
        settings.priority = 1
        settings.obstacleSettings().setIsObstacle(False)
        roads.setLabeling(labelling([names]))
        roads.setLabelsEnabled(True)
