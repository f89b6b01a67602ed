"""The layers on the route sheets, styled for paper. Each map picks what it shows by variables of its own."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from itertools import cycle
from typing import Any

from qgis.core import (
    QgsFeatureRequest,
    QgsPalLayerSettings,
    QgsProcessingAlgorithm,
    QgsProcessingContext,
    QgsRuleBasedLabeling,
    QgsSingleSymbolRenderer,
    QgsVectorLayer,
)

from ...engine.declarations.outputs import TIP_KINDS
from ...engine.publishing.colours import INK
from ...engine.publishing.sheet_contents import Sheet
from ..layer_metadata import mark_as_copy
from ..styles.symbols import along_lines, label, labelling, line, marker, renderer, rule

_ON_SHEET = 'array_contains(string_to_array(@sheet_routes), to_string("route_id"))'
_LEG_ON_SHEET = f'{_ON_SHEET} AND "seq" >= @sheet_first_leg AND "seq" <= @sheet_last_leg'
_STOP_ON_SHEET = f'{_ON_SHEET} AND "seq" >= @sheet_first_visit AND "seq" <= @sheet_last_visit'
ROUTE_COLOUR = "#1f5fb0"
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


def map_variables(sheet: Sheet, in_detail: bool) -> dict[str, str]:
    """Return the variables of a map. One that is not in detail has all the legs of its routes, and no stops."""
    spans = (*sheet.leg_span, *sheet.visit_span) if in_detail else (0, 10**9, 0, 0)
    names = ("sheet_first_leg", "sheet_last_leg", "sheet_first_visit", "sheet_last_visit")
    return dict(zip(names, map(str, spans), strict=True)) | {"sheet_routes": ",".join(map(str, sheet.routes))}


def style_for_paper(layers: Mapping[str, QgsVectorLayer]) -> None:
    if "roads" in layers:
        layers["roads"].setRenderer(QgsSingleSymbolRenderer(line("#c8c8c8", 0.2)))
    collecting = line(ROUTE_COLOUR, 0.7, offset_mm=0.45, arrow_mm=3.4)
    driving = line("#444444", 0.25, offset_mm=0.45, dashes="1.4;0.9", arrow_mm=2.4)
    rules = [
        rule("Collecting", f"{_LEG_ON_SHEET} AND \"activity\" = 'collecting'", collecting, layer=1),
        rule("Driving without collecting", f"{_LEG_ON_SHEET} AND \"activity\" = 'driving'", driving),
    ]
    layers["legs"].setRenderer(renderer(rules))
    _label(layers["legs"], along_lines(label("street", f"{_LEG_ON_SHEET} AND @sheet_last_visit > 0", 6, 1.2)))

    def visits(name: str, kinds: tuple[str, ...], *look: Any, condition: str = _ON_SHEET, layer: int = 1) -> Any:
        listed = ", ".join(f"'{kind}'" for kind in kinds)
        return rule(name, f'{condition} AND "kind" IN ({listed})', marker(*look), layer=layer)

    rules = [
        visits("Depot", ("start",), "square", INK, 3.4, layer=2),
        visits("Disposal site", TIP_KINDS, "triangle", INK, 4.6),
        visits("Break", ("break",), "star", "#ffd400", 5.0, INK, condition=_STOP_ON_SHEET, layer=3),
        visits("Stop, with its number", ("collect",), "circle", "white", 1.2, INK, condition=_STOP_ON_SHEET, layer=0),
    ]
    layers["visits"].setRenderer(renderer(rules))
    # A shapefile has cut the field's name short.
    number = next((name for name in layers["visits"].fields().names() if name.startswith("stop_numb")), "seq")
    # The spaces keep two numbers from reading as one.
    numbers = label(f"' ' || \"{number}\" || ' '", f"{_STOP_ON_SHEET} AND \"kind\" = 'collect'", 6.5, 0.4)
    numbers.settings().isExpression = True
    _bold(numbers.settings())
    facilities = label("kind", f"{_ON_SHEET} AND \"kind\" IN ('start', 'tip', 'refill')", 6, 0)
    facilities.settings().drawLabels = False
    facilities.settings().obstacleSettings().setFactor(2.0)
    _label(layers["visits"], numbers, facilities)


def style_overview(layer: QgsVectorLayer, titles: Mapping[int, str], colours: Mapping[int, str]) -> None:
    """Show some routes, each with its number along its line."""
    rules = [
        rule(title, f'"route_id" = {route_id}', line(colours[route_id], 0.55, dashes=dashes))
        for (route_id, title), dashes in zip(titles.items(), cycle(DASHES))
    ]
    layer.setRenderer(renderer(rules))
    numbers = along_lines(label("route_id", _ON_SHEET, 11, 0))
    settings = numbers.settings()
    settings.placement = QgsPalLayerSettings.Placement.Horizontal
    settings.repeatDistance = 170
    text = _bold(settings)
    text.buffer().setSize(1.3)
    settings.setFormat(text)
    _label(layer, numbers)


def _bold(settings: QgsPalLayerSettings) -> Any:
    text = settings.format()
    font = text.font()
    font.setBold(True)
    text.setFont(font)
    settings.setFormat(text)
    return text


def _label(layer: QgsVectorLayer, *labels: QgsRuleBasedLabeling.Rule) -> None:
    layer.setLabeling(labelling(list(labels)))
    layer.setLabelsEnabled(True)
