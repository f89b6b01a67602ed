"""How the outputs of the shift algorithms look."""

from __future__ import annotations

from collections import Counter
from itertools import cycle

from qgis.core import (
    QgsCategorizedSymbolRenderer,
    QgsExpression,
    QgsFillSymbol,
    QgsMarkerSymbol,
    QgsRuleBasedLabeling,
    QgsSingleSymbolRenderer,
    QgsUnitTypes,
    QgsVectorLayer,
)
from qgis.PyQt.QtCore import QLocale
from qgis.PyQt.QtGui import QColor

from ...engine.base.code_words import shown_name
from ...engine.base.local_dates import locale_read
from ...engine.base.palette import ALARM, INK, PALETTE, SHIFT_PALETTES
from ...engine.base.translating import tr, tr_plural
from ...engine.base.wording import all_of
from ...engine.jobs.answers import Answer
from ...engine.planners.shifts.outputs import ASSIGNED, COUNTED, LINKS, RANKED, WALKS
from ...engine.publish.routes.colours import shift_colours
from ...engine.publish.routes.sheet_contents import ShiftPage
from .symbols import category, in_bold, label, labelling, line, marker, renderer, rule

DOT_MM = 2.0
SHIFT_SHAPES = ("circle", "diamond", "triangle", "star")

USUAL_RADIUS_M = 100.0


def style_assigned(layer: QgsVectorLayer, result: Answer) -> None:
    colours = shift_colours(result)
    categories = []
    sizes = Counter(text for text in result.tables["output"]["shifts"] if text is not None)
    for shifts in sorted(sizes, key=lambda text: (not text, text.count(","), text)):
        names = shifts.split(",") if shifts else []
        symbol = _dot([colours[name] for name in names]) if names else marker("cross2", ALARM, DOT_MM, ALARM, 0.4)
        title = all_of(map(shown_name, names)) or tr("not served")
        categories.append(category(shifts, symbol, f"{title} ({sizes[shifts]:,})"))
    layer.setRenderer(QgsCategorizedSymbolRenderer("shifts", categories))
    cure = in_bold(label(QgsExpression.quotedString(tr("would cover")), '"would_cover" IS NOT NULL', 9, 2.5))
    cure.settings().isExpression = cure.settings().displayAll = True
    layer.setLabeling(labelling([cure]))
    layer.setLabelsEnabled(True)


def style_walks(layer: QgsVectorLayer, result: Answer) -> None:
    """The longer the walk, the larger and darker the home."""
    step = result.settings.unit("step")
    radius_m = result.settings.radius or USUAL_RADIUS_M
    limits_m = [0, radius_m / 2, 3 * radius_m / 4, radius_m]
    looks = (("#d9d9d9", 1.0), ("#a9d18e", 1.3), ("#7b4fa3", 1.7))
    rules = [
        rule(
            tr("Walk of {low} to {high}", low=step.text(low_m), high=step.text(high_m)),
            f'"walk_m" >= {low_m} AND "walk_m" < {high_m}',
            marker("square", colour, size_mm, "#555555", 0.05),
            layer=index,
        )
        for index, (low_m, high_m, (colour, size_mm)) in enumerate(zip(limits_m, limits_m[1:], looks))
    ]
    is_over = f'coalesce("walk_m", {radius_m}) >= {radius_m}'
    rules.append(
        rule(tr("Walk of {low} or more", low=step.text(radius_m)), is_over, marker("square", ALARM, 2.0), layer=3)
    )
    layer.setRenderer(renderer(rules))
    layer.setDisplayExpression('"name"')


def _dot(colours: list[str]) -> QgsMarkerSymbol:
    """Return a dot of one colour, or a larger one of rings."""
    sizes_mm = [DOT_MM + 1.4 * ring for ring in reversed(range(len(colours)))]
    symbol = marker("circle", colours[0], sizes_mm[0], INK, 0.1)
    for colour, size_mm in zip(colours[1:], sizes_mm[1:]):
        inner = marker("circle", colour, size_mm, outline_mm=0.1)
        symbol.appendSymbolLayer(inner.takeSymbolLayer(0))
    return symbol


def show_stops_by_shift(layer: QgsVectorLayer, page: ShiftPage) -> None:
    """Style a Visits layer for the public. A later shift's mark is darker and smaller, and shows on an earlier."""
    # The marks share one page.
    size_mm = min(max(110 / page.point_count**0.5, 0.8), 4.5)
    conditions = (
        f"{QgsExpression.quotedColumnRef(field)} = {QgsExpression.quotedString(value)}"
        for field, value in page.chosen.items()
    )
    on_page = " AND ".join(["\"kind\" = 'collect'", *conditions])
    rules = []
    times = []
    for index, ((name, title), shape, palette) in enumerate(
        zip(page.shifts, cycle(SHIFT_SHAPES), cycle(SHIFT_PALETTES))
    ):
        colour = QColor(palette[0]).lighter(80 if index else 125).name()
        symbol = marker(shape, colour, size_mm * (0.85 if index else 1), "white" if index else INK, size_mm / 25)
        condition = f'{on_page} AND "shift" = {QgsExpression.quotedString(name)}'
        if title:
            rules.append(rule(title, condition, symbol, layer=index))
            times.append(_times(layer, condition, QColor(palette[0]).darker(190), size_mm))
    if page.has_several:
        # Two marks on each other make this one, so only the legend needs it.
        both = rules[0].symbol().clone()
        both.appendSymbolLayer(rules[1].symbol().symbolLayer(0).clone())
        rules.append(
            rule(
                tr("The truck comes here in both shifts")
                if len(rules) == 2
                else tr("The truck comes here in several shifts"),
                "FALSE",
                both,
            )
        )
    layer.setRenderer(renderer(rules))
    layer.setLabeling(labelling(times))
    layer.setLabelsEnabled(page.has_times)


def _times(layer: QgsVectorLayer, condition: str, colour: QColor, mark_mm: float) -> QgsRuleBasedLabeling.Rule:
    """A time is rounded down to the minute, as in the timetable."""
    known = ", ".join(f'"{name}"' for name in layer.fields().names() if name.startswith("published"))
    seconds = f'round(coalesce({known + ", " if known else ""}"arrive_s"))'
    moment = f"make_datetime(2001, 1, 1, floor({seconds} / 3600) % 24, floor({seconds} / 60) % 60, 0)"
    locale = locale_read()
    pattern = QgsExpression.quotedString(QLocale(locale).timeFormat(QLocale.FormatType.ShortFormat))
    clock = f"format_date({moment}, {pattern}, {QgsExpression.quotedString(locale)})"
    times = in_bold(label(clock, condition, 7, mark_mm / 2))
    settings = times.settings()
    text = settings.format()
    text.setColor(colour)
    settings.setFormat(text)
    settings.isExpression = True
    settings.priority = 10
    return times


def style_circles(layer: QgsVectorLayer, colour: str, radius_m: float) -> None:
    """Show the walking radius around each point. The layer is faded as a whole, so overlaps do not darken."""
    circle = marker("circle", colour, 2 * radius_m, QColor(colour).darker(160).name(), 0.1)
    circle.setSizeUnit(QgsUnitTypes.RenderUnit.RenderMetersInMapUnits)
    layer.setRenderer(QgsSingleSymbolRenderer(circle))
    layer.setOpacity(0.25)


def style_ranked(layer: QgsVectorLayer, result: Answer) -> None:
    table = result.tables["output"]
    categories = []
    groups = sorted(set(table["group"]) - {None})
    for index, name in enumerate(groups):
        regions = table.where("group", name)
        most = max(share or 0 for share in regions["cum_share"])
        colour = QColor.fromHslF(0.76, 0.45, 0.35 + 0.57 * index / max(len(groups) - 1, 1)).name()
        title = tr_plural(
            len(regions),
            "{name}: {count:,} region, up to {most:.0f}% of the people",
            "{name}: {count:,} regions, up to {most:.0f}% of the people",
            name=name,
            most=most,
        )
        symbol = QgsFillSymbol.createSimple({"color": colour, "outline_color": "white"})
        categories.append(category(name, symbol, title))
    layer.setRenderer(QgsCategorizedSymbolRenderer("group", categories))
    layer.setOpacity(0.7)


def style_counted(layer: QgsVectorLayer, result: Answer) -> None:
    rules = [
        rule(tr("no alternative"), '"alternatives" = 0', marker("circle", ALARM, 3.2), layer=1),
        rule(tr("one alternative"), '"alternatives" = 1', marker("circle", PALETTE[1], 2.2)),
        rule(tr("several"), '"alternatives" > 1', marker("circle", PALETTE[0], 1.6)),
    ]
    layer.setRenderer(renderer(rules))


def style_links(layer: QgsVectorLayer, result: Answer) -> None:
    layer.setRenderer(QgsSingleSymbolRenderer(line("#8fb4dc", 0.2)))


STYLES = {
    ASSIGNED.label: style_assigned,
    COUNTED.label: style_counted,
    LINKS.label: style_links,
    RANKED.label: style_ranked,
    WALKS.label: style_walks,
}
