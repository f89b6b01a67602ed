"""How districts look."""

from __future__ import annotations

from collections.abc import Callable

from qgis.core import (
    QgsCategorizedSymbolRenderer,
    QgsFillSymbol,
    QgsSingleSymbolRenderer,
    QgsSymbol,
    QgsVectorLayer,
)
from qgis.PyQt.QtGui import QColor

from ...engine.base.palette import INK, PALETTE
from ...engine.base.translating import tr_plural
from ...engine.base.wording import hours_and_minutes
from ...engine.jobs.answers import Answer
from ...engine.planners.districts.specs import CENTRES, DISTRICTS, MEMBERS
from ...engine.publish.routes.colours import route_colours
from .symbols import category, label, labelling, marker

FILL_ALPHA = 45


def _by_district(layer: QgsVectorLayer, result: Answer, symbol: Callable[[str], QgsSymbol]) -> None:
    """Colour each district like the first of its routes."""
    colours = route_colours(result)
    routes = list(result.tables["routes"].itertuples())
    first_routes = {route.district: route.route_id for route in reversed(routes)}
    categories = [
        category(
            int(district.district),
            symbol(colours.get(first_routes.get(str(district.district), 0), PALETTE[-1])),
            tr_plural(
                district.stops,
                "District {district}: {count:,} stop, {time}",
                "District {district}: {count:,} stops, {time}",
                district=district.district,
                time=hours_and_minutes(3600 * district.hours),
            ),
        )
        for district in result.tables[DISTRICTS.name].itertuples()
    ]
    layer.setRenderer(QgsCategorizedSymbolRenderer("district", categories))


def _area(colour: str) -> QgsSymbol:
    symbol = QgsFillSymbol.createSimple({"outline_color": INK, "outline_width": "0.35"})
    fill = QColor(colour)
    fill.setAlpha(FILL_ALPHA)
    symbol.setColor(fill)
    return symbol


def style_districts(layer: QgsVectorLayer, result: Answer) -> None:
    _by_district(layer, result, _area)


def style_members(layer: QgsVectorLayer, result: Answer) -> None:
    _by_district(layer, result, lambda colour: marker("circle", colour, 1.2, outline_mm=0.05))


def style_centres(layer: QgsVectorLayer, result: Answer) -> None:
    layer.setRenderer(QgsSingleSymbolRenderer(marker("diamond", "white", 3.4, INK, 0.5)))
    layer.setLabeling(labelling([label("district", "", 14, 2.0)]))
    layer.setLabelsEnabled(True)


STYLES = {CENTRES.label: style_centres, MEMBERS.label: style_members, DISTRICTS.label: style_districts}
