"""How the outputs of the haul look."""

from __future__ import annotations

from qgis.core import QgsProperty, QgsSingleSymbolRenderer, QgsSymbolLayer, QgsVectorLayer

from ...engine.base.palette import ALARM, INK, PALETTE
from ...engine.base.translating import tr
from ...engine.jobs.answers import Answer
from ...engine.planners.haul.outputs import FLOWS, MODES, PLACES, ROAD_FLOWS, TRAFFIC, UNMOVED
from .routes import style_unserved
from .symbols import label, labelling, line, marker, plain_table, renderer, rule

THINNEST_MM = 0.4
WIDEST_MM = 4.0


def _by_mode(layer: QgsVectorLayer, result: Answer, colours: tuple[str, str], arrow_mm: float) -> None:
    """Draw rail and road with their width by amount, on the one scale that flows and traffic share."""
    largest = max(result.tables[TRAFFIC.name]["amount"], default=1.0)
    width = QgsProperty.fromExpression(f'max({THINNEST_MM}, {WIDEST_MM} * "amount" / {largest})')
    rules = []
    for height, (mode, colour) in enumerate(zip(("rail", "road"), colours)):
        symbol = line(colour, 1.5, arrow_mm=arrow_mm)
        symbol.symbolLayer(0).setDataDefinedProperty(QgsSymbolLayer.Property.PropertyStrokeWidth, width)
        title = tr("By rail") if mode == "rail" else tr("By road")
        rules.append(rule(title, f"\"mode\" = '{mode}'", symbol, layer=height))
    layer.setRenderer(renderer(rules))


def style_flows(layer: QgsVectorLayer, result: Answer) -> None:
    _by_mode(layer, result, (PALETTE[0], PALETTE[1]), arrow_mm=4.0)


def style_traffic(layer: QgsVectorLayer, result: Answer) -> None:
    _by_mode(layer, result, ("#9cc3ec", "#ffcf8f"), arrow_mm=0)


def style_road_flows(layer: QgsVectorLayer, result: Answer) -> None:
    layer.setRenderer(QgsSingleSymbolRenderer(line(PALETTE[3], 0.4, dashes="2;1.5")))


def style_places(layer: QgsVectorLayer, result: Answer) -> None:
    is_usable = "coalesce(\"problem\", '') = ''"
    looks = {
        "site": (tr("Disposal site"), marker("triangle", INK, 4.8, outline_mm=0.4)),
        "station": (tr("Loading station"), marker("circle", "white", 3.4, PALETTE[0], 0.7)),
        "destination": (tr("Destination"), marker("diamond", PALETTE[2], 5.6, outline_mm=0.4)),
    }
    rules = [rule(title, f"\"kind\" = '{kind}' AND {is_usable}", symbol) for kind, (title, symbol) in looks.items()]
    rules.append(rule(tr("Cannot be used"), f"NOT {is_usable}", marker("circle", ALARM, 3.4)))
    layer.setRenderer(renderer(rules))
    layer.setLabeling(labelling([label("name", "", 9, 3.0)]))
    layer.setLabelsEnabled(True)


STYLES = {
    UNMOVED.label: style_unserved,
    PLACES.label: style_places,
    FLOWS.label: style_flows,
    TRAFFIC.label: style_traffic,
    ROAD_FLOWS.label: style_road_flows,
    MODES.label: plain_table,
}
