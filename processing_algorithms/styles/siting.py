"""How the sites of containers and their homes look."""

from __future__ import annotations

from collections.abc import Callable

from qgis.core import QgsSingleSymbolRenderer, QgsVectorLayer

from ...engine.base.palette import ALARM, INK, WALK_COLOURS
from ...engine.base.translating import tr
from ...engine.jobs.answers import Answer
from ...engine.planners.siting.specs import ASSIGNED, GIVEN_UP, SITE_FIGURES, SITES, walk_classes
from .symbols import by_scale, label, labelling, marker, plain_table, renderer, rule

NEAR_SCALE = 6000
LABEL_SCALE = 3000


def style_sites(layer: QgsVectorLayer, result: Answer) -> None:
    def square(colour: str, outline: str) -> object:
        return by_scale(marker("square", colour, 3, outline, 0.3), 0, "Size", NEAR_SCALE, near=3.2, far=1.7)

    rules = [rule(tr("New site"), "\"status\" IS NOT 'kept'", square(INK, "white"))]
    if "kept" in result.tables[SITES.name]["status"]:
        rules.append(rule(tr("Site of today"), "\"status\" = 'kept'", square("white", INK)))
    layer.setRenderer(renderer(rules))
    layer.setLabeling(labelling([label("site_id", "", 9, 1.8, LABEL_SCALE)]))
    layer.setLabelsEnabled(True)
    # Adding a site by hand then takes one click. Its fields are filled in for the user.
    form = layer.editFormConfig()
    form.setSuppress(form.FeatureFormSuppress.SuppressOn)
    layer.setEditFormConfig(form)


def style_homes(layer: QgsVectorLayer, result: Answer) -> None:
    with result.settings.reading():
        classes = walk_classes(result.settings.radius or result.numbers["LONGEST_WALK_M"])
    rules = [
        rule(
            title,
            f'"reason" IS NULL AND "walk_m" >= {low} AND "walk_m" < {high}',
            by_scale(marker("circle", colour, 1.5, outline_mm=0.01), 0, "Size", NEAR_SCALE, near=1.9, far=1.0),
            layer=height,
        )
        for height, ((low, high, title), colour) in enumerate(zip(classes, WALK_COLOURS))
    ]
    cross = marker("cross2", ALARM, 2.4, ALARM, 0.5)
    layer.setRenderer(
        renderer([*rules, rule(tr("No site within reach"), '"reason" IS NOT NULL', cross, layer=len(rules))])
    )
    layer.renderer().setUsingSymbolLevels(True)


def style_given_up(layer: QgsVectorLayer, result: Answer) -> None:
    layer.setRenderer(QgsSingleSymbolRenderer(marker("square", "transparent", 1.8, "#8a8a8a", 0.25)))


STYLES: dict[str, Callable[[QgsVectorLayer, Answer], None]] = {
    SITES.label: style_sites,
    GIVEN_UP.label: style_given_up,
    ASSIGNED.label: style_homes,
    SITE_FIGURES.label: plain_table,
}
