"""How the outputs of the tools that read GPS tracks look."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Mapping
from itertools import cycle

from qgis.core import QgsExpression, QgsFillSymbol, QgsSingleSymbolRenderer, QgsSymbol, QgsVectorLayer, QgsWkbTypes

from ...engine.base.declarations.service_settings import NOTICED_DELAY_S
from ...engine.base.palette import ALARM, GREEN, GREY, INK, PALETTE, VIOLET
from ...engine.base.translating import tr
from ...engine.base.wording import hours_and_minutes
from ...engine.jobs.answers import Answer
from ...engine.review.tracks import specs
from .playback import style_tracks
from .symbols import line, marker, plain_table, renderer, rule

AMBER = "#e69f00"


def style_driven(layer: QgsVectorLayer, result: Answer) -> None:
    trucks = sorted(set(result.tables[specs.DRIVEN.name]["truck"]))
    rules = [
        rule(truck, f"\"kind\" = 'street' AND {_equals('truck', truck)}", line(colour, 0.5))
        for truck, colour in zip(trucks, cycle(PALETTE))
    ]
    off_map = rule(tr("Off the map"), "\"kind\" = 'off_map'", line(INK, 0.4, dashes="1.5;1"), layer=1)
    layer.setRenderer(renderer([*rules, off_map]))


def style_halts(layer: QgsVectorLayer, result: Answer) -> None:
    symbols = {
        "collect": marker("circle", GREEN, 1.6),
        "other": marker("diamond", AMBER, 2.4),
        "depot": marker("square", INK, 3.2),
        "tip": marker("triangle", INK, 4.0),
    }
    _by_kind(layer, result.tables[specs.HALTS.name]["kind"], specs.HALT_KINDS, symbols)


def style_road_faults(layer: QgsVectorLayer, result: Answer) -> None:
    symbols = {"wrong_way": line(ALARM, 1.4, arrow_mm=4.0), "off_map": line(VIOLET, 1.4)}
    _by_kind(layer, result.tables[specs.ROAD_FAULTS.name]["kind"], specs.ROAD_FAULT_KINDS, symbols)
    layer.setDisplayExpression('"detail"')


def style_served(layer: QgsVectorLayer, result: Answer) -> None:
    routes = Counter(result.tables[specs.SERVED_TODAY.name]["today_route"])
    rules = [
        rule(f"{route} ({routes[route]:,})", _equals("today_route", route), _place(layer, colour))
        for route, colour in zip(sorted(filter(None, routes)), cycle(PALETTE))
    ]
    if unseen := sum(count for route, count in routes.items() if not route):
        rules.append(rule(f"{tr('Never seen served')} ({unseen:,})", '"times_seen" = 0', _place(layer, GREY)))
    layer.setRenderer(renderer(rules))


def style_stops_driven(layer: QgsVectorLayer, result: Answer) -> None:
    table = result.tables[specs.STOPS_DRIVEN.name]
    counts = Counter(table["state"])
    delays_s = [late_s for late_s, state in zip(table["late_s"], table["state"]) if state == "served"]
    late = sum(late_s > NOTICED_DELAY_S for late_s in delays_s)
    early = sum(late_s < -NOTICED_DELAY_S for late_s in delays_s)
    time = hours_and_minutes(NOTICED_DELAY_S)
    served = '"state" = \'served\' AND {}"late_s"{}'
    kinds = (
        (tr("On time"), len(delays_s) - late - early, served.format("abs(", f") <= {NOTICED_DELAY_S}"), GREY),
        (tr("Over {time} early", time=time), early, served.format("", f" < -{NOTICED_DELAY_S}"), PALETTE[0]),
        (tr("Over {time} late", time=time), late, served.format("", f" > {NOTICED_DELAY_S}"), AMBER),
        (tr(specs.STOP_STATES["other_truck"]), counts["other_truck"], _equals("state", "other_truck"), VIOLET),
    )
    rules = [
        rule(f"{title} ({count:,})", condition, marker("circle", colour, 1.7, outline_mm=0.1))
        for title, count, condition, colour in kinds
        if count
    ]
    missed = f"{tr(specs.STOP_STATES['missed'])} ({counts['missed']:,})"
    layer.setRenderer(
        renderer([rule(missed, _equals("state", "missed"), marker("triangle", ALARM, 3), layer=1), *rules])
    )


def style_missed_streets(layer: QgsVectorLayer, result: Answer) -> None:
    layer.setRenderer(QgsSingleSymbolRenderer(line(ALARM, 1.6)))


def style_extra_driving(layer: QgsVectorLayer, result: Answer) -> None:
    layer.setRenderer(QgsSingleSymbolRenderer(line(INK, 0.8, dashes="2;1.2")))


def style_measured_stops(layer: QgsVectorLayer, result: Answer) -> None:
    layer.setRenderer(QgsSingleSymbolRenderer(_place(layer, GREY)))


def _equals(field: str, value: str) -> str:
    return QgsExpression.createFieldEqualityExpression(field, value)


def _place(layer: QgsVectorLayer, colour: str) -> QgsSymbol:
    """The collection points keep their own shapes."""
    if layer.geometryType() == QgsWkbTypes.GeometryType.PolygonGeometry:
        return QgsFillSymbol.createSimple({"color": colour, "outline_color": "white"})
    is_line = layer.geometryType() == QgsWkbTypes.GeometryType.LineGeometry
    return line(colour, 0.8) if is_line else marker("circle", colour, 1.8, outline_mm=0.1)


def _by_kind(
    layer: QgsVectorLayer, kinds: Iterable[str], words: Mapping[str, str], symbols: Mapping[str, QgsSymbol]
) -> None:
    counts = Counter(kinds)
    rules = [
        rule(f"{tr(words[kind])} ({counts[kind]:,})", _equals("kind", kind), symbol, layer=height)
        for height, (kind, symbol) in enumerate(symbols.items())
        if counts[kind]
    ]
    layer.setRenderer(renderer(rules))


STYLES = {
    specs.HALTS.label: style_halts,
    specs.SERVED_TODAY.label: style_served,
    specs.STOPS_DRIVEN.label: style_stops_driven,
    specs.MEASURED_STOPS.label: style_measured_stops,
    specs.BOTH_TRUCKS.label: style_tracks,
    specs.ROAD_FAULTS.label: style_road_faults,
    specs.MISSED_STREETS.label: style_missed_streets,
    specs.EXTRA_DRIVING.label: style_extra_driving,
    specs.DRIVEN.label: style_driven,
} | {
    table.label: plain_table
    for table in (
        specs.ROUTES_DRIVEN,
        specs.MEASURED,
        specs.CHECKS,
        specs.RISKS,
        specs.MEASURED_SETTINGS,
        specs.UNUSED_ROWS,
    )
}
