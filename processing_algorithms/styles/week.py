"""How the outputs of a week look."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable

from qgis.core import (
    QgsCategorizedSymbolRenderer,
    QgsFillSymbol,
    QgsMarkerSymbol,
    QgsPalLayerSettings,
    QgsProperty,
    QgsSingleSymbolRenderer,
    QgsVectorLayer,
)
from qgis.PyQt.QtGui import QColor

from ...engine.base.palette import INK
from ...engine.base.translating import tr
from ...engine.base.wording import days_in_full
from ...engine.jobs.answers import Answer
from ...engine.planners.week.outputs import AREAS, CHANGES, DAY_TOTALS, POINT_DAYS, WEEK_AREAS
from ...engine.publish.routes.colours import day_colours
from .symbols import category, in_words, label, labelling, marker, plain_table, renderer, rule

DOT_MM, MOST_LARGE_DOTS, DOTS_SCALE = 1.5, 3000, 10_000
"""More dots than these are drawn small, unless the map is nearer than that scale."""


def _colours(result: Answer) -> dict[str, str]:
    """Those of the areas come first, so that they are the same on a map of these alone."""
    return day_colours(filter(None, result.tables[POINT_DAYS.name]["days"])) | day_colours(
        result.tables[AREAS.name]["day"]
    )


def show_day_areas(layer: QgsVectorLayer, days: Iterable[str], size_pt: float) -> None:
    looks = {"outline_color": INK, "outline_width": "0.45", "joinstyle": "round"}
    colours = day_colours(days)
    categories = [
        category(text, QgsFillSymbol.createSimple(looks | {"color": colour}), days_in_full(text))
        for text, colour in colours.items()
    ]
    layer.setRenderer(QgsCategorizedSymbolRenderer("day", categories))
    label_areas(layer, in_words("day", {text: days_in_full(text) for text in colours}), size_pt, priority=10)


def label_areas(layer: QgsVectorLayer, text: str, size_pt: float, priority: int) -> None:
    names = label(text, "", size_pt, 0)
    settings = names.settings()
    settings.isExpression = not text.isidentifier()
    settings.placement = QgsPalLayerSettings.Placement.Horizontal
    settings.priority = priority
    settings.obstacleSettings().setIsObstacle(False)
    layer.setLabeling(labelling([names]))
    layer.setLabelsEnabled(True)


def style_day_areas(layer: QgsVectorLayer, result: Answer) -> None:
    show_day_areas(layer, result.tables[AREAS.name]["day"], size_pt=15)
    layer.setOpacity(0.55)


def style_week_areas(layer: QgsVectorLayer, result: Answer) -> None:
    """Every second part is paler."""
    veil = QgsFillSymbol.createSimple({"color": "255,255,255,115", "outline_style": "no"})
    # A feature that no rule draws gets no label.
    clear = QgsFillSymbol.createSimple({"style": "no", "outline_style": "no"})
    layer.setRenderer(
        renderer([rule(tr("A: as its day"), '"week" % 2 = 1', clear), rule(tr("B: paler"), '"week" % 2 = 0', veil)])
    )
    label_areas(layer, 'char(64 + "week")', 16, priority=8)


def style_point_days(layer: QgsVectorLayer, result: Answer) -> None:
    sizes = Counter(result.tables[POINT_DAYS.name]["days"])
    far_mm = DOT_MM if sum(sizes.values()) <= MOST_LARGE_DOTS else 0.5

    def dot(colour: str) -> QgsMarkerSymbol:
        symbol = marker("circle", QColor(colour).darker(145).name(), DOT_MM, "transparent")
        symbol.setDataDefinedSize(QgsProperty.fromExpression(f"if(@map_scale < {DOTS_SCALE}, {DOT_MM}, {far_mm})"))
        return symbol

    categories = [
        category(
            text,
            dot(colour),
            f"{days_in_full(text)} ({sizes[text]:,})",
        )
        for text, colour in _colours(result).items()
        if sizes[text]
    ]
    layer.setRenderer(QgsCategorizedSymbolRenderer("days", categories))


def style_changes(layer: QgsVectorLayer, result: Answer) -> None:
    size_mm = 2.4 if len(result.tables[CHANGES.name]) <= MOST_LARGE_DOTS else 1.0
    layer.setRenderer(QgsSingleSymbolRenderer(marker("circle", "transparent", size_mm, INK, 0.25)))


STYLES = {
    CHANGES.label: style_changes,
    POINT_DAYS.label: style_point_days,
    WEEK_AREAS.label: style_week_areas,
    AREAS.label: style_day_areas,
    DAY_TOTALS.label: plain_table,
}
