"""How a plan's four layers look. Expressions hold only numbers and fixed words, never a user's text."""

from __future__ import annotations

from collections import Counter
from collections.abc import Mapping
from typing import Any

from qgis.core import (
    QgsFontMarkerSymbolLayer,
    QgsPointClusterRenderer,
    QgsProperty,
    QgsSingleSymbolRenderer,
    QgsSymbol,
    QgsSymbolLayer,
    QgsVectorLayer,
)
from qgis.PyQt.QtCore import QPointF
from qgis.PyQt.QtGui import QColor, QFont

from ...engine.base.code_words import REASONS
from ...engine.base.declarations.outputs import (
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
from ...engine.base.declarations.service_settings import NOTICED_DELAY_S
from ...engine.base.palette import ALARM, INK, PALETTE
from ...engine.base.translating import tr
from ...engine.base.wording import hours_and_minutes, number_of
from ...engine.jobs.answers import Answer
from ...engine.publish.routes.colours import route_classes, route_colours, shift_palettes
from ...engine.publish.routes.scales import NUMBERS_SCALE, STREET_SCALE
from .symbols import (
    along_lines,
    badge,
    by_scale,
    label,
    label_in_words,
    labelling,
    line,
    marker,
    plain_table,
    renderer,
    rule,
)

SIDE_OFFSET_MM = 0.7
"""Lines keep to the right, so that the two directions of a street lie side by side."""
MOST_DOTS = 3000
CLUSTER_MM = 14.0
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
    return SIDE_OFFSET_MM + (1.0 * shifts.index(shift) if shifts else 0)


def _has_streets(result: Answer) -> bool:
    return any(result.tables[ROUTES.name]["served_m"])


def route_line(colour: str, width_mm: float, far_mm: float, arrows_scale: int, **looks: Any) -> QgsSymbol:
    """Return a line that is thin and plain on a map of the town, and has its arrows on one of a few streets."""
    symbol = by_scale(line(colour, width_mm, **looks), 0, "StrokeWidth", STREET_SCALE, near=width_mm, far=far_mm)
    if offset_mm := looks.get("offset_mm"):
        by_scale(symbol, 0, "Offset", STREET_SCALE, near=offset_mm, far=round((offset_mm - SIDE_OFFSET_MM) / 2, 2))
    return by_scale(symbol, 1, "LayerEnabled", arrows_scale, near=1, far=0)


def colour_of_route(colours: Mapping[int, str]) -> str:
    """Return an expression for the colour of a feature's route."""
    pairs = ", ".join(f"'{route_id}', '{colour}'" for route_id, colour in colours.items())
    return f'map_get(map({pairs}), to_string("route_id"))'


def _number_of_route(result: Answer) -> str:
    """Return an expression for the number that a feature's route has in all its weeks."""
    routes = result.tables[ROUTES.name].itertuples()
    pairs = [f"'{route.route_id}', {number_of(route)}" for route in routes if number_of(route) != route.route_id]
    return f'coalesce(map_get(map({", ".join(pairs)}), to_string("route_id")), "route_id")' if pairs else '"route_id"'


def style_routes(layer: QgsVectorLayer, result: Answer) -> None:
    # No offset here: QGIS drops most of an offset line that runs over itself.
    rules = [
        rule(
            route_class.title,
            route_class.condition,
            route_line(route_class.colour, 0.6, 0.35, NUMBERS_SCALE, arrow_mm=3.2),
        )
        for route_class in route_classes(result)
    ]
    layer.setRenderer(renderer(rules))


def style_legs(layer: QgsVectorLayer, result: Answer) -> None:
    rules = []
    work = tr("serving") if _has_streets(result) else tr("collecting")
    for route_class in route_classes(result):
        colour = route_class.colour
        offset_mm = _offset_mm(result, route_class.shift)
        collecting = route_line(colour, 0.75, 0.42, STREET_SCALE, offset_mm=offset_mm, arrow_mm=3.0)
        driving = route_line(colour, 0.3, 0.13, NUMBERS_SCALE, offset_mm=offset_mm, dashes="1.5;1", arrow_mm=2.4)
        rules.append(rule(route_class.title, route_class.condition))
        rules[-1].appendChild(rule(work, "\"activity\" = 'collecting'", collecting, layer=1))
        rules[-1].appendChild(rule(tr("driving"), "\"activity\" = 'driving'", driving))
    layer.setRenderer(renderer(rules))
    numbers = badge(_number_of_route(result), '"is_middle" = 1', 10, colour_of_route(route_colours(result)))
    numbers.settings().displayAll = True
    layer.setLabeling(labelling([numbers]))
    layer.setLabelsEnabled(True)


def has_late_visits(result: Answer) -> bool:
    return bool(result.numbers.get("LATE_COUNT"))


def style_visits(layer: QgsVectorLayer, result: Answer) -> None:
    dot = marker("circle", PALETTE[0], 1.6)
    dot.symbolLayer(0).setDataDefinedProperty(
        QgsSymbolLayer.Property.PropertyFillColor, QgsProperty.fromExpression(colour_of_route(route_colours(result)))
    )
    stops = rule(tr("Stop"), "\"kind\" = 'collect'", dot)
    # A dot for each house or street would only speckle the lines from afar.
    is_dense = _has_streets(result) or sum(result.tables[ROUTES.name]["stops"]) > MOST_DOTS
    stops.setMinimumScale(NUMBERS_SCALE if is_dense else 2 * STREET_SCALE)
    # Only the colour of a selection makes this one show.
    selected = rule(tr("Selected stop"), "\"kind\" = 'collect'", marker("circle", "transparent", 2.6, "transparent"))
    selected.setMaximumScale(stops.minimumScale())
    depots = rule(tr("Depot"), "\"kind\" = 'start'", marker("square", INK, 3.6, outline_mm=0.4), layer=2)
    sites = rule(
        tr("Disposal site"), "\"kind\" IN ('tip', 'refill')", marker("triangle", INK, 4.8, outline_mm=0.4), layer=1
    )
    breaks = rule(tr("Break"), "\"kind\" = 'break'", marker("star", "#ffd400", 4.2, INK), layer=3)
    lock = marker("square", "transparent", 2.8, INK, 0.35)
    locks = [rule(tr("Locked stop"), '"locked" = 1', lock)] if 1 in result.tables["visits"]["locked"] else []
    is_late = f'"published_s" IS NOT NULL AND "behind_s" > {NOTICED_DELAY_S}'
    ring = marker("circle", "transparent", 4.4, ALARM, 0.6)
    title = tr("Over {time} behind its published time", time=hours_and_minutes(NOTICED_DELAY_S))
    late = [rule(title, is_late, ring, layer=1)] if has_late_visits(result) else []
    layer.setRenderer(renderer([depots, sites, breaks, *locks, *late, stops, selected]))
    layer.setLabeling(labelling([label("stop_number", "\"kind\" = 'collect'", 8, 1.0, NUMBERS_SCALE)]))
    layer.setLabelsEnabled(True)


def style_unserved(layer: QgsVectorLayer, result: Answer) -> None:
    symbol = marker("circle", "white", 3.4, ALARM, 0.45)
    cross = marker("cross2", ALARM, 1.6, ALARM, 0.5)
    symbol.appendSymbolLayer(cross.takeSymbolLayer(0))
    group = marker("diamond", ALARM, 6.4)
    count = QgsFontMarkerSymbolLayer(QFont().family(), "2", 2.1)
    count.setColor(QColor("white"))
    count.setVerticalAnchorPoint(QgsFontMarkerSymbolLayer.VerticalAnchorPoint.VCenter)
    count.setOffset(QPointF(0, -0.3))
    count.setDataDefinedProperty(QgsSymbolLayer.Property.PropertyCharacter, QgsProperty.fromExpression("@cluster_size"))
    group.appendSymbolLayer(count)
    clusters = QgsPointClusterRenderer()
    clusters.setEmbeddedRenderer(QgsSingleSymbolRenderer(symbol))
    clusters.setClusterSymbol(group)
    clusters.setTolerance(CLUSTER_MM)
    layer.setRenderer(clusters)
    layer.setLabeling(labelling([label_in_words("reason", REASONS, "", 8, 2.5, NUMBERS_SCALE)]))
    layer.setLabelsEnabled(True)


def style_unserved_streets(layer: QgsVectorLayer, result: Answer) -> None:
    symbol = line("white", 2.0)
    symbol.appendSymbolLayer(line(ALARM, 1.3, dashes="1.3;0.7").takeSymbolLayer(0))
    for index, width_mm in enumerate((2.0, 1.3)):
        by_scale(symbol, index, "StrokeWidth", STREET_SCALE, near=width_mm, far=width_mm / 2)
    layer.setRenderer(QgsSingleSymbolRenderer(symbol))
    layer.setLabeling(labelling([along_lines(label_in_words("reason", REASONS, "", 8, 1.5, NUMBERS_SCALE))]))
    layer.setLabelsEnabled(True)


def style_manoeuvres(layer: QgsVectorLayer, result: Answer) -> None:
    counts = Counter(result.tables[MANOEUVRES.name]["kind"])
    rules = []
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
