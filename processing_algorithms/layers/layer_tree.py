"""Style a result's layers and arrange them in the layer panel."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from itertools import product

from qgis.core import QgsLayerTreeGroup, QgsProject, QgsVectorLayer

from ...engine.base.code_words import shown_name
from ...engine.base.declarations.display_settings import DisplaySettings
from ...engine.base.declarations.outputs import LEGS, MANOEUVRES, ROUTES, UNSERVED, VISITS, Output
from ...engine.base.declarations.service_outputs import ASSUMPTIONS, EFFECTS, PERIODS, PLAN_POINTS, TODAY, TRUCKS
from ...engine.base.translating import tr
from ...engine.base.wording import without_expressions
from ...engine.jobs.answers import Answer
from ...engine.planners.shifts.outputs import WALKS
from ...engine.planners.siting.specs import ASSIGNED, GIVEN_UP
from ...engine.planners.week.outputs import POINT_DAYS
from ...engine.publish.routes.colours import shift_colours
from ...engine.review.tracks.specs import BOTH_TRUCKS, HALTS, MEASURED_STOPS
from ..host.project_layers import put_in_project
from ..styles.catalogue import STYLES
from ..styles.routes import style_legs, style_visits
from ..styles.shifts import style_circles
from .day_groups import add_day_groups, routes_by_day
from .kept_inputs import keep_inputs
from .layer_groups import add_group, add_layer, filtered_copy, free_name, route_filter, top_group
from .layer_metadata import attach_record
from .plan_switches import switch_off_other_plans

STACK = ("Point", "LineString", "Polygon", "")
"""From the top of the layer panel down."""
_OUT_OF_STACK = {BOTH_TRUCKS.label: -1.0, POINT_DAYS.label: 1.5, WALKS.label: 1.5, ASSIGNED.label: 1.5}
"""Trucks are on top. A week's points lie below its routes, as part of the map of days, and so do the homes."""
_OFF = (BOTH_TRUCKS.label, GIVEN_UP.label, MEASURED_STOPS.label, HALTS.label)
"""Play switches the first on. The others would hide what their tools have found."""
_FIGURES = {output.label for output in (PLAN_POINTS, EFFECTS, TRUCKS, PERIODS, TODAY, ASSUMPTIONS)}
"""A plan has these in a folded group, switched off."""


def present(project: QgsProject, layers: Mapping[str, QgsVectorLayer], result: Answer, title: str) -> None:
    """Style the layers of a result, which are in the project, and gather them in a group at the top."""
    for name, layer in layers.items():
        attach_record(layer, result.record, name)
        # The parameter is named before it is known that streets are served, or that the plan is no week.
        if layer.name() in (tr(UNSERVED.label), tr(POINT_DAYS.label)):
            layer.setName(tr(result.outputs[name].label))
        if name == ROUTES.name:
            keep_inputs(layer, result.record.run, result.inputs)
    sources = {layer.source() for layer in layers.values()}
    for layer in project.mapLayers().values():
        # An earlier run's layer shows the table that this run has replaced.
        if layer.providerType() == "ogr" and layer.source() in sources:
            layer.reload()
    styled = {result.outputs[name]: layer for name, layer in layers.items() if result.outputs[name].label in STYLES}
    if not styled:
        return
    root = project.layerTreeRoot()
    old_nodes = [root.findLayer(layer.id()) for layer in styled.values()]
    for output, layer in styled.items():
        STYLES[output.label](layer, result)
    if ROUTES.name in layers:
        switch_off_other_plans(project, result.record.run)
    title = free_name(title, [group.name() for group in root.findGroups()])
    arrange(project, add_group(root, title, position=0), styled, result)
    for node in old_nodes:
        if node is not None:
            node.parent().removeChildNode(node)


def arrange(
    project: QgsProject, group: QgsLayerTreeGroup, layers: Mapping[Output, QgsVectorLayer], result: Answer | None = None
) -> None:
    """Put styled layers into a group. A week gets a group for each day, and a shift result one for each shift."""
    by_label = {output.label: layers[output] for output in sorted(layers, key=_height)}
    has_legs = LEGS.label in by_label
    of_routes = (VISITS.label, LEGS.label, ROUTES.label)
    days = routes_by_day(by_label[ROUTES.label]) if has_legs and ROUTES.label in by_label else {}
    figures = {label: by_label.pop(label) for label in list(by_label) if ROUTES.label in by_label and label in _FIGURES}
    whole_plan = group
    for label, layer in by_label.items():
        if label in of_routes and whole_plan is group and days:
            add_day_groups(project, group, days, by_label)
            whole_plan = add_group(group, tr("All days together"), is_on=False)
        elif label in of_routes and whole_plan is group and has_legs and result and shift_colours(result):
            for shift in shift_colours(result):
                _add_shift(project, group, shift, by_label, result)
            whole_plan = add_group(group, tr("All shifts together"), is_on=False)
        # The legs show all that the routes do, and the manoeuvres would hide them.
        is_on = not (has_legs and label in (ROUTES.label, MANOEUVRES.label)) and label not in _OFF
        is_open = label != POINT_DAYS.label and layer.featureCount() != 0
        add_layer(whole_plan if label in of_routes else group, layer, is_on=is_on, is_open=is_open)
    if figures:
        folded = add_group(group, tr("Points and figures"))
        for layer in figures.values():
            add_layer(folded, layer, is_on=False, is_open=False)
        folded.setExpanded(False)


def _height(output: Output) -> tuple[float, bool, int]:
    height = _OUT_OF_STACK.get(output.label, STACK.index(output.geometry.removeprefix("Multi")))
    return height, output.label == VISITS.label, [*STYLES, output.label].index(output.label)


def rename_shift_groups(project: QgsProject, routes: QgsVectorLayer, result: Answer) -> None:
    """Bring the lengths in their names up to date."""
    top = top_group(project.layerTreeRoot().findLayer(routes.id()))
    for group, shift in product(top.findGroups() if top else (), shift_colours(result)):
        if group.name().startswith(f"{shown_name(shift)}: "):
            group.setName(_shift_title(shift, result))


def _shift_title(shift: str, result: Answer) -> str:
    distance_m = sum(result.tables["routes"].where("shift", shift)["distance_m"])
    return f"{shown_name(shift)}: {DisplaySettings.taken_from(result.settings).distance_text(distance_m)}"


def _add_shift(
    project: QgsProject, parent: QgsLayerTreeGroup, shift: str, layers: Mapping[str, QgsVectorLayer], result: Answer
) -> None:
    """Add a group of views of the plan's layers that show one shift."""
    if not (routes := result.tables["routes"].where("shift", shift)):
        return
    group = add_group(parent, _shift_title(shift, result))
    of_shift = replace(result, tables={**result.tables, "routes": routes})
    in_shift = route_filter(routes["route_id"])

    def view(label: str, name: str, condition: str, *, is_on: bool = True) -> QgsVectorLayer:
        layer = filtered_copy(layers[label], condition)
        layer.setName(without_expressions(f"{name} ({shown_name(shift)})"))
        put_in_project(project, layer)
        add_layer(group, layer, is_on=is_on, is_open=label == LEGS.label)
        return layer

    if VISITS.label in layers:
        style_visits(view(VISITS.label, tr("Visits"), in_shift), of_shift)
    style_legs(view(LEGS.label, tr("Legs"), in_shift), of_shift)
    if VISITS.label in layers and (radius_m := result.settings.radius):
        circles = view(
            VISITS.label,
            tr("{radius} circles", radius=result.settings.unit("step").short_text(radius_m)),
            f"{in_shift} AND \"kind\" = 'collect'",
            is_on=False,
        )
        style_circles(circles, shift_colours(result)[shift], radius_m)
        circles.setLabelsEnabled(False)
