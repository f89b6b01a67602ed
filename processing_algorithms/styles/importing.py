"""How imported layers and a network's problems look."""

from __future__ import annotations

from collections import Counter

from qgis.core import QgsSingleSymbolRenderer, QgsVectorLayer

from ...engine.base.palette import ALARM, GREY, INK, PALETTE
from ...engine.base.translating import marked, tr
from ...engine.jobs.answers import Answer
from ...engine.prepare.importing import outputs
from .symbols import label, labelling, line, marker, plain_table, renderer, rule

ONE_WAY = "#8fa9bd"
"""Pale, so that it is not taken for a route."""
TRAP = PALETTE[1]
DETAIL_SCALE = 15_000
_MARKS = {
    "island": (marked("Island"), "circle", ALARM),
    "trap": (marked("One-way trap"), "triangle", TRAP),
    "near_miss": (marked("Near miss"), "diamond", PALETTE[3]),
    "crossing": (marked("Crossing without a junction"), "square", PALETTE[0]),
    "unknown_code": (marked("Unknown code"), "pentagon", PALETTE[2]),
}


def style_problems(layer: QgsVectorLayer, result: Answer) -> None:
    counts = Counter(result.tables["output"]["kind"])
    rules = []
    for kind, (title, shape, colour) in _MARKS.items():
        if kind in counts:
            is_cause = kind in ("near_miss", "crossing")
            symbol = marker(shape, colour, 2.6 if kind == "crossing" else 3.4, outline_mm=0.3)
            rules.append(rule(f"{tr(title)} ({counts[kind]:,})", f"\"kind\" = '{kind}'", symbol, layer=int(is_cause)))
    layer.setRenderer(renderer(rules))
    layer.setLabeling(labelling([label("stops", "\"stops\" > 0 AND \"kind\" IN ('island', 'trap')", 9, 2.0)]))
    layer.setLabelsEnabled(True)
    layer.setDisplayExpression('"detail"')


def style_cut_off(layer: QgsVectorLayer, result: Answer) -> None:
    rules = [
        rule(tr(_MARKS[kind][0]), f"\"kind\" = '{kind}'", line(_MARKS[kind][2], 0.9)) for kind in ("island", "trap")
    ]
    layer.setRenderer(renderer(rules))


def style_repaired(layer: QgsVectorLayer, result: Answer) -> None:
    rules = [
        rule(tr("Repaired"), "\"repair\" <> ''", line(PALETTE[2], 0.7), layer=1),
        rule(tr("Unchanged"), "ELSE", line(GREY, 0.25)),
    ]
    layer.setRenderer(renderer(rules))


def style_roads(layer: QgsVectorLayer, result: Answer) -> None:
    is_road = "\"footpath\" = 'no' AND \"truck_ban\" <> 'yes' AND \"barrier\" = ''"
    is_access_only = "\"road_class\" IN ('access', 'parking', 'driveway')"
    barriers = rule(tr("Bollard, gate or limit"), "\"barrier\" <> ''", line(INK, 1.3), layer=5)
    arrows = rule(tr("Its direction"), f"{is_road} AND \"oneway\" = 'yes'", line(ONE_WAY, 0.1, arrow_mm=2.6), layer=3)
    footpaths = rule(tr("Footpath"), "\"footpath\" = 'yes'", line("#7fb58f", 0.2, dashes="0.8;0.8"))
    for detail in (arrows, footpaths, barriers):
        detail.setMinimumScale(DETAIL_SCALE)
    rules = [
        rule(tr("Two-way"), f"{is_road} AND NOT {is_access_only} AND \"oneway\" = 'no'", line(GREY, 0.35), layer=1),
        rule(tr("One-way"), f"{is_road} AND NOT {is_access_only} AND \"oneway\" = 'yes'", line(ONE_WAY, 0.35), layer=2),
        arrows,
        rule(tr("Access only"), f"{is_road} AND {is_access_only}", line("#d9b36c", 0.35), layer=2),
        rule(tr("Closed at some hours"), f"{is_road} AND \"shut_hours\" <> ''", line("#c9a3dc", 0.5), layer=4),
        rule(tr("No trucks"), "\"footpath\" = 'no' AND \"truck_ban\" = 'yes'", line("#e6a0a0", 0.3)),
        barriers,
        footpaths,
    ]
    layer.setRenderer(renderer(rules))


def style_osm_stops(layer: QgsVectorLayer, result: Answer) -> None:
    rules = [
        rule(tr("Waste container"), "\"kind\" <> 'address'", marker("square", PALETTE[2], 1.8), layer=1),
        rule(tr("Address"), "\"kind\" = 'address'", marker("circle", TRAP, 1.2, outline_mm=0.1)),
    ]
    layer.setRenderer(renderer(rules))


def style_imported(layer: QgsVectorLayer, result: Answer) -> None:
    layer.setRenderer(QgsSingleSymbolRenderer(marker("circle", PALETTE[0], 1.8)))


def style_doubtful(layer: QgsVectorLayer, result: Answer | None = None) -> None:
    layer.setRenderer(QgsSingleSymbolRenderer(marker("diamond", TRAP, 3.0, outline_mm=0.3)))
    layer.setLabeling(labelling([label("address", "TRUE", 8, 2.0)]))
    layer.setLabelsEnabled(True)
    layer.setDisplayExpression('"detail"')


def style_railways(layer: QgsVectorLayer, result: Answer) -> None:
    layer.setRenderer(QgsSingleSymbolRenderer(line(INK, 0.4, dashes="2;1")))


STYLES = {
    outputs.PROBLEMS.label: style_problems,
    outputs.OSM_STOPS.label: style_osm_stops,
    outputs.IMPORTED.label: style_imported,
    outputs.DOUBTFUL.label: style_doubtful,
    outputs.CUT_OFF.label: style_cut_off,
    outputs.REPAIRED.label: style_repaired,
    outputs.OSM_RAILWAYS.label: style_railways,
    outputs.OSM_ROADS.label: style_roads,
    outputs.OSM_BANS.label: plain_table,
    outputs.REJECTED.label: plain_table,
}
