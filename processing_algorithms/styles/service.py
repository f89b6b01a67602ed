"""How a plan's points and its tables of figures look."""

from __future__ import annotations

from qgis.core import QgsSingleSymbolRenderer, QgsVectorLayer

from ...engine.base.declarations.service_outputs import ASSUMPTIONS, PERIODS, PLAN_POINTS, TODAY, TRUCKS, YEAR
from ...engine.jobs.answers import Answer
from .symbols import marker, plain_table


def style_points(layer: QgsVectorLayer, result: Answer) -> None:
    layer.setRenderer(QgsSingleSymbolRenderer(marker("circle", "#6f6f6f", 1.2, "transparent")))
    layer.setDisplayExpression('coalesce("address", "stop_id")')


STYLES = {
    PLAN_POINTS.label: style_points,
    **{table.label: plain_table for table in (TRUCKS, PERIODS, YEAR, TODAY, ASSUMPTIONS)},
}
