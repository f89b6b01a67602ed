"""How the trucks move under the Temporal Controller. The plan's first day is 1 January 2001."""

from __future__ import annotations

from qgis.core import (
    Qgis,
    QgsDateTimeRange,
    QgsFontMarkerSymbolLayer,
    QgsGeometryGeneratorSymbolLayer,
    QgsLineSymbol,
    QgsMarkerSymbol,
    QgsProperty,
    QgsSymbol,
    QgsSymbolLayer,
    QgsVectorLayer,
)
from qgis.PyQt.QtCore import QDate, QDateTime, Qt, QTime
from qgis.PyQt.QtGui import QColor, QFont

from ...engine.base.palette import INK
from ...engine.base.translating import tr
from ...engine.jobs.answers import Answer
from ...engine.publish.routes.specs import TRACKS
from ..host.worker_objects import unwatched
from .symbols import line, marker, renderer, rule

# The controller's times are read digit by digit, as QGIS's own filter reads them, so that no time zone comes in.
_NOW_S = (
    "coalesce(86400 * (day(@map_start_time) - 1) + 3600 * hour(@map_start_time) + 60 * minute(@map_start_time)"
    " + second(@map_start_time), 1e9)"
)
_DRIVEN = f'length($geometry) * clamp(0, ({_NOW_S} - "begin_s") / max("end_s" - "begin_s", 0.001), 1)'
_OFFSET_MM = '0.6 + 1.1 * (min("pass_number", 5) - 1)'
"""Each pass lies to the right of the one before."""


def moment(seconds: float) -> QDateTime:
    """Return the controller's time for the seconds since midnight of the first day."""
    return QDateTime(QDate(2001, 1, 1), QTime(0, 0), Qt.TimeSpec.UTC).addSecs(int(seconds))


def style_tracks(layer: QgsVectorLayer, result: Answer) -> None:
    colour = QgsProperty.fromField("colour")
    properties = QgsSymbolLayer.Property
    trail = line(INK, 0.8)
    trail.symbolLayer(0).setDataDefinedProperty(properties.PropertyStrokeColor, colour)
    trail.symbolLayer(0).setDataDefinedProperty(properties.PropertyOffset, QgsProperty.fromExpression(_OFFSET_MM))
    truck = marker("circle", "white", 7.0, INK, 1.0)
    truck.symbolLayer(0).setDataDefinedProperty(properties.PropertyStrokeColor, colour)
    number = QgsFontMarkerSymbolLayer(QFont().family(), "1", 3.2, QColor(INK))
    number.setDataDefinedProperty(properties.PropertyCharacter, QgsProperty.fromField("route_id"))
    truck.appendSymbolLayer(number)
    driven = _generated(f"line_substring($geometry, 0, {_DRIVEN})", trail)
    driving = _generated(f"line_interpolate_point($geometry, 0.999999 * {_DRIVEN})", truck)
    rules = [
        rule(tr("Driven"), f'"begin_s" < {_NOW_S}', driven),
        rule(tr("Truck"), f'"begin_s" <= {_NOW_S} AND {_NOW_S} < "until_s"', driving, layer=1),
    ]
    layer.setRenderer(renderer(rules))
    times = unwatched(layer.temporalProperties())
    # With a fixed range, the map would keep its first picture of the layer for every frame.
    times.setMode(Qgis.VectorTemporalMode.RedrawLayerOnly)
    times.setFixedTemporalRange(
        QgsDateTimeRange(moment(result.numbers["BEGIN_S"]), moment(result.numbers["END_S"] + 60))
    )
    times.setIsActive(True)
    # The controller takes its range from the project, since such a layer offers none. The user's own range stays.
    if (project := layer.project()) is None:
        return
    settings = project.timeSettings()
    if (
        settings.temporalRange().isInfinite()
        or settings.temporalRange().begin().date().year() == moment(0).date().year()
    ):
        settings.setTemporalRange(times.fixedTemporalRange())


def _generated(expression: str, symbol: QgsSymbol) -> QgsLineSymbol:
    kind = "Marker" if isinstance(symbol, QgsMarkerSymbol) else "Line"
    generator = QgsGeometryGeneratorSymbolLayer.create({"geometryModifier": expression, "SymbolType": kind})
    generator.setSubSymbol(symbol)
    holder = QgsLineSymbol()
    holder.changeSymbolLayer(0, generator)
    return holder


STYLES = {TRACKS.label: style_tracks}
