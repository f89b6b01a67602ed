"""How a plan's four layers look. Expressions hold only numbers and fixed words, never a user's text."""

from __future__ import annotations

from collections import Counter

from qgis.core import QgsProperty, QgsSingleSymbolRenderer, QgsSymbolLayer, QgsVectorLayer

from ...engine.declarations.outputs import (
    COSTS,
    LEGS,
    MANOEUVRE_KINDS,
    MANOEUVRES,
    ROUTES,
    UNSERVED,
    UNSERVED_POINTS,
    UNSERVED_STREETS,
    VISITS,
)
from ...engine.exchange.answers import Answer
from ...engine.publishing.colours import ALARM, INK, PALETTE, route_classes, route_colours, shift_palettes
from ...engine.translating import tr
from .symbols import along_lines, label, labelling, line, marker, plain_table, renderer, rule

SIDE_OFFSET_MM = 0.55
"""Lines keep to the right, so that the two directions of a street lie side by side."""
DOTS_SCALE, STREET_DOTS_SCALE = 20_000, 6_000
NUMBERS_SCALE = 4_000
_MANOEUVRE_MARKS = {
    "u_turn_main_road": ("diamond", ALARM, 4.2),
    "u_turn_in_steps": ("diamond", PALETTE[3], 3.6),
    "u_turn_junction": ("diamond", PALETTE[4], 3.6),
    "reversing": ("triangle", ALARM, 3.4),
    "access_only": ("square", PALETTE[1], 2.8),
    "turn_across_main_road": ("pentagon", PALETTE[2], 2.8),
    "across_main_road": ("circle", ALARM, 2.0),
    "far_from_street": ("star", INK, 3.2),
    "u_turn_dead_end": ("diamond", "white", 2.6),
    "u_turn_circle": ("circle", "white", 2.2),
}


def _offset_mm(result: Answer, shift: str) -> float:
    """Return how far to the right a shift's lines are drawn, so that two shifts on one street both show."""
    shifts = list(shift_palettes(result))
    return SIDE_OFFSET_MM + (0.9 * shifts.index(shift) if shifts else 0)


def _has_streets(result: Answer) -> bool:
    return any(result.tables[ROUTES.name]["served_m"])


def style_routes(layer: QgsVectorLayer, result: Answer) -> None:
    # No offset here: QGIS drops most of an offset line that runs over itself.
    rules = [rule(own.title, own.condition, line(own.colour, 0.6, arrow_mm=3.6)) for own in route_classes(result)]
    layer.setRenderer(renderer(rules))


def style_legs(layer: QgsVectorLayer, result: Answer) -> None:
    rules, work = [], "serving" if _has_streets(result) else "collecting"
    for route_class in route_classes(result):
        collecting = line(route_class.colour, 0.8, offset_mm=_offset_mm(result, route_class.shift), arrow_mm=4.0)
        driving = line(
            route_class.colour, 0.3, offset_mm=_offset_mm(result, route_class.shift), dashes="1.5;1", arrow_mm=2.6
        )
        rules.append(rule(route_class.title, route_class.condition))
        rules[-1].appendChild(rule(work, "\"activity\" = 'collecting'", collecting, layer=1))
        rules[-1].appendChild(rule("driving", "\"activity\" = 'driving'", driving))
    layer.setRenderer(renderer(rules))


def style_visits(layer: QgsVectorLayer, result: Answer) -> None:
    dot = marker("circle", PALETTE[0], 1.6)
    pairs = ", ".join(f"'{route_id}', '{colour}'" for route_id, colour in route_colours(result).items())
    dot.symbolLayer(0).setDataDefinedProperty(
        QgsSymbolLayer.Property.PropertyFillColor,
        QgsProperty.fromExpression(f'map_get(map({pairs}), to_string("route_id"))'),
    )
    stops = rule("Stop", "\"kind\" = 'collect'", dot)
    # Dots in the middle of streets would only speckle the lines from afar.
    stops.setMinimumScale(STREET_DOTS_SCALE if _has_streets(result) else DOTS_SCALE)
    depots = rule("Depot", "\"kind\" = 'start'", marker("square", INK, 3.6, outline_mm=0.4), layer=2)
    sites = rule(
        "Disposal site", "\"kind\" IN ('tip', 'refill')", marker("triangle", INK, 4.8, outline_mm=0.4), layer=1
    )
    breaks = rule("Break", "\"kind\" = 'break'", marker("star", "#ffd400", 4.2, INK), layer=3)
    lock = marker("square", "transparent", 2.8, INK, 0.35)
    locks = [rule("Locked stop", '"locked" = 1', lock)] if 1 in result.tables["visits"]["locked"] else []
    layer.setRenderer(renderer([depots, sites, breaks, *locks, stops]))
    layer.setLabeling(labelling([label("stop_number", "\"kind\" = 'collect'", 8, 1.0, NUMBERS_SCALE)]))
    layer.setLabelsEnabled(True)


def style_unserved(layer: QgsVectorLayer, result: Answer) -> None:
    symbol = marker("circle", "white", 4.2, ALARM, 0.5)
    cross = marker("cross2", ALARM, 2.0, ALARM, 0.6)
    symbol.appendSymbolLayer(cross.takeSymbolLayer(0))
    layer.setRenderer(QgsSingleSymbolRenderer(symbol))
    layer.setLabeling(labelling([label("reason", "", 8, 2.5, NUMBERS_SCALE)]))
    layer.setLabelsEnabled(True)


def style_unserved_streets(layer: QgsVectorLayer, result: Answer) -> None:
    symbol = line("white", 2.0)
    symbol.appendSymbolLayer(line(ALARM, 1.3, dashes="1.3;0.7").takeSymbolLayer(0))
    layer.setRenderer(QgsSingleSymbolRenderer(symbol))
    layer.setLabeling(labelling([along_lines(label("reason", "", 8, 1.5, NUMBERS_SCALE))]))
    layer.setLabelsEnabled(True)


def style_manoeuvres(layer: QgsVectorLayer, result: Answer) -> None:
    counts, rules = Counter(result.tables[MANOEUVRES.name]["kind"]), []
    for rank, (kind, (title, _)) in enumerate(MANOEUVRE_KINDS.items()):
        if counts[kind]:
            shape, colour, size_mm = _MANOEUVRE_MARKS[kind]
            symbol = marker(shape, colour, size_mm, INK if colour == "white" else "white", 0.25)
            rules.append(rule(f"{tr(title)} ({counts[kind]:,})", f"\"kind\" = '{kind}'", symbol, layer=10 - rank))
    layer.setRenderer(renderer(rules))
    layer.setDisplayExpression('"detail"')


STYLES = {
    MANOEUVRES.label: style_manoeuvres,
    UNSERVED.label: style_unserved,
    UNSERVED_POINTS.label: style_unserved,
    UNSERVED_STREETS.label: style_unserved_streets,
    VISITS.label: style_visits,
    LEGS.label: style_legs,
    ROUTES.label: style_routes,
    COSTS.label: plain_table,
}
