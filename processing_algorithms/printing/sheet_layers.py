"""The layers on the route sheets, styled for paper. Each map picks what it shows by variables of its own."""

from __future__ import annotations

import json
from collections.abc import Iterable, Mapping
from itertools import cycle
from typing import Any

from qgis.core import (
    QgsExpression,
    QgsFeatureRequest,
    QgsLabeling,
    QgsPalLayerSettings,
    QgsProcessingAlgorithm,
    QgsProcessingContext,
    QgsProperty,
    QgsRuleBasedLabeling,
    QgsSingleSymbolRenderer,
    QgsSymbol,
    QgsSymbolLayer,
    QgsVectorLayer,
)

from ...engine.base.declarations.outputs import TIP_KINDS
from ...engine.base.palette import INK
from ...engine.base.translating import tr
from ...engine.publish.routes.sheet_contents import MOST_IN_LEGEND, Sheet, Sheets, Sides
from ..layers.layer_groups import filtered_copy
from ..layers.layer_metadata import mark_as_copy
from ..styles.routes import colour_of_route
from ..styles.symbols import along_lines, badge, in_bold, label, labelling, line, marker, renderer, rule

_ON_SHEET = 'array_contains(string_to_array(@sheet_routes), to_string("route_id"))'
_ON_ROUTE = '"route_id" = to_int(@sheet_route)'
_LEG_ON_SHEET = f'{_ON_ROUTE} AND "seq" >= @sheet_first_leg AND "seq" <= @sheet_last_leg'
_STOP_ON_SHEET = f'{_ON_ROUTE} AND "seq" >= @sheet_first_visit AND "seq" <= @sheet_last_visit'
_IS_ROUND = "@sheet_numbers != '{}'"
OFFSET_MM = 0.75
DASHES = ("", "3;1.2", "0.7;0.9")
"""Tell an overview's routes apart where colours do not print."""


def copies_of_inputs(
    algorithm: QgsProcessingAlgorithm, names: Iterable[str], parameters: dict[str, Any], context: QgsProcessingContext
) -> dict[str, QgsVectorLayer]:
    """Return layers of our own on the same data, so that the user's keep their styles."""
    copies = {}
    for name in names:
        if (source := algorithm.parameterAsSource(parameters, name.upper(), context)) is not None:
            layer = algorithm.parameterAsVectorLayer(parameters, name.upper(), context)
            copies[name] = source.materialize(QgsFeatureRequest()) if layer is None else layer.clone()
            copies[name].setName(algorithm.parameterDefinition(name.upper()).description())
            copies[name].setLabelsEnabled(False)
            copies[name].setScaleBasedVisibility(False)
            mark_as_copy(copies[name])
    return copies


def map_variables(sheet: Sheet, colours: Mapping[int, str]) -> dict[str, str]:
    spans = (*sheet.leg_span, *sheet.visit_span) if sheet.whole else (0, 0, 0, 0)
    names = ("sheet_first_leg", "sheet_last_leg", "sheet_first_visit", "sheet_last_visit")
    sides = sheet.sides or Sides([], [], [], [])
    route_id = next(iter(sheet.routes))
    return dict(zip(names, map(str, spans))) | {
        "sheet_routes": ",".join(map(str, sheet.routes)),
        "sheet_route": str(route_id),
        "sheet_colour": colours[route_id],
        "sheet_left": ",".join(map(str, sides.left)),
        "sheet_right": ",".join(map(str, sides.right)),
        "sheet_numbers": json.dumps(dict(sides.numbers)),
        "sheet_houses": json.dumps(dict(sides.houses)),
        "sheet_noted": ",".join(map(str, sheet.noted)),
    }


def legend_entries(sheet: Sheet) -> tuple[list[int] | None, list[int]]:
    """Return which rules of the lines and of the visits a sheet's legend lists; None for all."""
    if sheet.whole is None:
        return None, [0, 1]
    noted = [6] if sheet.noted else []
    if sheet.sides:
        return [0, 1], [0, 1, 2, 3, 4, *noted, *([7] if sheet.sides.houses else [])]
    return [2, 1], [0, 1, 2, 3, 4, 5, *noted] if sheet.visit_span[1] else [0, 1]


def style_for_paper(layers: dict[str, QgsVectorLayer], sheets: Sheets) -> None:
    """Also add `facilities`, for the insets: to sift all visits of a town for each would take longer than its map."""
    layers["facilities"] = filtered_copy(layers["visits"], "\"kind\" <> 'collect'")
    layers["facilities"].setName(tr("Depots and sites"))
    layers["facilities"].setRenderer(renderer(_facility_rules(0.7)))
    layers["routes"].setRenderer(renderer([rule(tr("Route"), _ON_ROUTE, _in_colour(line(INK, 0.25)))]))
    if "roads" in layers:
        layers["roads"].setRenderer(QgsSingleSymbolRenderer(line("#b4b4b4", 0.2)))
    has_names = "roads" in layers and bool(sheets.name_field)
    if has_names:
        field = QgsExpression.quotedColumnRef(sheets.name_field)
        _label(layers["roads"], _street_names(field, "@sheet_last_visit > 0"))
    _style_legs(layers["legs"], has_streets=sheets.has_streets)
    names = [] if has_names else [_street_names('"street"', f"{_LEG_ON_SHEET} AND @sheet_last_visit > 0")]
    _label(layers["legs"], *names, *_side_numbers())
    _style_visits(layers["visits"])


def _in_colour(symbol: QgsSymbol) -> QgsSymbol:
    colour = QgsProperty.fromExpression("@sheet_colour")
    symbol.symbolLayer(0).setDataDefinedProperty(QgsSymbolLayer.Property.PropertyStrokeColor, colour)
    return symbol


def _on_side(side: str) -> str:
    return f'{_LEG_ON_SHEET} AND array_contains(string_to_array(@sheet_{side}), to_string("seq"))'


def _style_legs(layer: QgsVectorLayer, *, has_streets: bool) -> None:
    collects = f"{_LEG_ON_SHEET} AND \"activity\" = 'collecting'"
    work = tr("Serving") if has_streets else tr("Collecting")
    driving = line("#444444", 0.25, offset_mm=OFFSET_MM / 2, dashes="1.4;0.9", arrow_mm=2.0)
    plain = line(INK, 0.7, offset_mm=OFFSET_MM * 0.7, arrow_mm=2.8)
    rules = [
        rule(
            tr("Serve this side, in the order of the numbers")
            if has_streets
            else tr("Collect on this side, in the order of the numbers"),
            _on_side("right"),
            _in_colour(line(INK, 0.9, offset_mm=OFFSET_MM, arrow_mm=2.6)),
            layer=1,
        ),
        rule(tr("Driving only"), f"{_LEG_ON_SHEET} AND \"activity\" = 'driving'", driving),
        rule(work, f"{collects} AND NOT {_IS_ROUND}", _in_colour(plain), layer=1),
        rule(work, _on_side("left"), _in_colour(line(INK, 0.9, offset_mm=-OFFSET_MM, arrow_mm=2.6)), layer=1),
    ]
    layer.setRenderer(renderer(rules))


def _street_names(expression: str, condition: str) -> QgsRuleBasedLabeling.Rule:
    names = along_lines(label(expression, condition, 5.5, 1.3))
    settings = names.settings()
    settings.isExpression = True
    settings.priority = 4
    flags = QgsLabeling.LinePlacementFlag
    settings.lineSettings().setPlacementFlags(QgsLabeling.LinePlacementFlags(flags.AboveLine | flags.BelowLine))
    settings.lineSettings().setOverrunDistance(4)
    settings.obstacleSettings().setIsObstacle(False)
    return names


def _side_numbers() -> list[QgsRuleBasedLabeling.Rule]:
    """Without the map's orientation, below a line is to its right."""
    flags = QgsLabeling.LinePlacementFlag
    rules = []
    for flag, condition in (
        (flags.BelowLine, _on_side("right")),
        (flags.AboveLine, f"{_on_side('left')} AND NOT ({_on_side('right')})"),
    ):
        rules.append(in_bold(label('map_get(from_json(@sheet_numbers), to_string("seq"))', condition, 7.5, 1.3)))
        settings = rules[-1].settings()
        settings.isExpression = True
        settings.priority = 10
        settings.placement = QgsPalLayerSettings.Placement.Line
        settings.lineSettings().setPlacementFlags(QgsLabeling.LinePlacementFlags(flag))
        settings.lineSettings().setOverrunDistance(5)
        settings.obstacleSettings().setIsObstacle(False)
    return rules


def _visits(name: str, kinds: tuple[str, ...], *look: Any, condition: str = _ON_SHEET, layer: int = 1) -> Any:
    listed = ", ".join(f"'{kind}'" for kind in kinds)
    return rule(name, f'"kind" IN ({listed}) AND {condition}', marker(*look), layer=layer)


def _facility_rules(size: float) -> list[Any]:
    return [
        _visits(tr("Depot"), ("start",), "square", INK, 3.4 * size, layer=2),
        _visits(tr("Disposal site"), TIP_KINDS, "triangle", INK, 4.6 * size),
    ]


def _style_visits(layer: QgsVectorLayer) -> None:
    first, last = (f'"seq" = @sheet_{end}_visit AND {_ON_ROUTE}' for end in ("first", "last"))
    dots = f"NOT {_IS_ROUND} AND {_STOP_ON_SHEET}"
    houses = f"{_STOP_ON_SHEET} AND @sheet_houses != '{{}}'"
    numbered_houses = f"{houses} AND strpos(@sheet_houses, '\"' || \"seq\" || '\":') > 0"
    noted = f'{_STOP_ON_SHEET} AND array_contains(string_to_array(@sheet_noted), to_string("seq"))'
    rules = [
        *_facility_rules(1.0),
        _visits(tr("Break"), ("break",), "star", "#ffd400", 5.0, INK, condition=_STOP_ON_SHEET, layer=3),
        _visits(tr("This map starts"), ("collect",), "circle", "white", 4.0, INK, 1.0, condition=first, layer=4),
        _visits(tr("This map ends"), ("collect",), "diamond", INK, 4.8, "white", 0.4, condition=last, layer=3),
        _visits(tr("Stop, with its number"), ("collect",), "circle", "white", 1.2, INK, condition=dots, layer=0),
        _visits(tr("Note or deadline"), ("collect",), "square", "#ff8c00", 2.4, INK, condition=noted, layer=2),
        _visits(tr("House, with its number"), ("collect",), "circle", INK, 0.7, INK, 0.0, condition=houses, layer=0),
    ]
    layer.setRenderer(renderer(rules))
    # A shapefile has cut the field's name short.
    number = next((name for name in layer.fields().names() if name.startswith("stop_numb")), "seq")
    # The spaces keep two numbers from reading as one.
    labels = [in_bold(label(f"' ' || \"{number}\" || ' '", f"{dots} AND \"kind\" = 'collect'", 6.5, 0.4))]
    labels.append(label('map_get(from_json(@sheet_houses), to_string("seq"))', numbered_houses, 4.8, 0.3))
    labels[-1].settings().priority = 3
    labels[-1].settings().obstacleSettings().setIsObstacle(False)
    for word, condition in ((tr("Start"), first), (tr("End"), last)):
        labels.append(in_bold(label(QgsExpression.quotedString(word.upper()), condition, 9, 2.4)))
        labels[-1].settings().priority = 10
        labels[-1].settings().displayAll = True
    for label_settings in labels:
        label_settings.settings().isExpression = True
    facilities = label("kind", f"\"kind\" IN ('start', 'tip', 'refill') AND {_ON_SHEET}", 6, 0)
    facilities.settings().drawLabels = False
    facilities.settings().obstacleSettings().setFactor(2.0)
    _label(layer, *labels, facilities)


def style_overview(layer: QgsVectorLayer, titles: Mapping[int, str], colours: Mapping[int, str]) -> None:
    """Show the legs of some routes, each route with its number."""
    rules = []
    for (route_id, title), dashes in zip(titles.items(), cycle(DASHES)):
        symbol = line(colours[route_id], 0.5, dashes=dashes if len(titles) <= MOST_IN_LEGEND else "")
        rules.append(rule(title, f'"route_id" = {route_id} AND "activity" = \'collecting\'', symbol, layer=1))
    rules.append(rule(tr("Driving only"), f"\"activity\" = 'driving' AND {_ON_SHEET}", line("#666666", 0.12)))
    layer.setRenderer(renderer(rules))
    # The legs of the first release know no middle.
    is_middle = '"is_middle" = 1' if "is_middle" in layer.fields().names() else '"seq" % 60 = 5'
    numbers = badge('"route_id"', f"{is_middle} AND {_ON_SHEET}", 10, colour_of_route(colours))
    numbers.settings().displayAll = True
    _label(layer, numbers)


def _label(layer: QgsVectorLayer, *labels: QgsRuleBasedLabeling.Rule) -> None:
    layer.setLabeling(labelling(list(labels)))
    layer.setLabelsEnabled(True)
