"""Style a result's layers and arrange them in the layer panel."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace

from qgis.core import QgsLayerTreeGroup, QgsProject, QgsProviderRegistry, QgsVectorLayer

from ..engine.declarations.outputs import LEGS, MANOEUVRES, ROUTES, VISITS
from ..engine.exchange.answers import Answer
from ..engine.publishing.colours import shift_colours
from ..engine.translating import tr
from ..engine.wording import figure
from .kept_inputs import keep_inputs
from .layer_metadata import attach_record
from .styles.catalogue import STYLES
from .styles.routes import style_legs, style_visits
from .styles.shifts import style_circles

STACK = ("Point", "LineString", "Polygon", "")
"""From the top of the layer panel down."""


def present(project: QgsProject, layers: Mapping[str, QgsVectorLayer], result: Answer, title: str) -> None:
    """Style the layers of a result, which are in the project, and gather them in a group at the top."""
    for name, layer in layers.items():
        attach_record(layer, result.record, name)
        if name == ROUTES.name:
            keep_inputs(layer, result.record.run, result.inputs)
    sources = {layer.source() for layer in layers.values()}
    for layer in project.mapLayers().values():
        # An earlier run's layer shows the table that this run has replaced.
        if layer.providerType() == "ogr" and layer.source() in sources:
            layer.reload()
    by_label = {result.outputs[name].label: layer for name, layer in layers.items()}
    heights = {own.label: STACK.index(own.geometry.removeprefix("Multi")) for own in result.outputs.values()}
    order = sorted((own for own in STYLES if own in by_label), key=lambda name: (heights[name], name == VISITS.label))
    styled = {label: by_label[label] for label in order}
    if not styled:
        return
    root = project.layerTreeRoot()
    old_nodes = [root.findLayer(layer.id()) for layer in styled.values()]
    group = add_group(root, title, position=0)
    is_by_shift = bool(shift_colours(result)) and LEGS.label in styled
    whole_plan = group
    for label, layer in styled.items():
        STYLES[label](layer, result)
        if is_by_shift and label in (VISITS.label, LEGS.label, ROUTES.label) and whole_plan is group:
            for shift in shift_colours(result):
                _add_shift(project, group, shift, styled, result)
            whole_plan = add_group(group, tr("All shifts together"), is_on=False)
        add_layer(
            whole_plan if label in (VISITS.label, LEGS.label, ROUTES.label) else group,
            layer,
            is_on=is_shown(label, has_legs=LEGS.label in styled),
        )
    for node in old_nodes:
        if node is not None:
            node.parent().removeChildNode(node)


def is_shown(label: str, *, has_legs: bool) -> bool:
    """Tell whether an output is drawn at first. The legs show all that the routes do; manoeuvres would hide them."""
    return not (has_legs and label in (ROUTES.label, MANOEUVRES.label))


def _add_shift(
    project: QgsProject, parent: QgsLayerTreeGroup, shift: str, layers: Mapping[str, QgsVectorLayer], result: Answer
) -> None:
    """Add a group of views of the plan's layers that show one shift."""
    if not (routes := result.tables["routes"].where("shift", shift)):
        return
    group = add_group(parent, f"{shift}: {sum(routes['distance_m']) / 1000:,.1f} km")
    of_shift = replace(result, tables={**result.tables, "routes": routes})
    in_shift = f'"route_id" IN ({", ".join(map(str, routes["route_id"]))})'

    def view(label: str, name: str, condition: str, *, is_on: bool = True) -> QgsVectorLayer:
        layer = _filtered_copy(layers[label], condition)
        layer.setName(f"{tr(name)} ({shift})")
        project.addMapLayer(layer, False)
        add_layer(group, layer, is_on=is_on, is_open=label == LEGS.label)
        return layer

    if VISITS.label in layers:
        style_visits(view(VISITS.label, "Visits", in_shift), of_shift)
    style_legs(view(LEGS.label, "Legs", in_shift), of_shift)
    if VISITS.label in layers and (radius_m := result.settings.radius):
        circles = view(
            VISITS.label, f"{figure(radius_m)} m circles", f"{in_shift} AND \"kind\" = 'collect'", is_on=False
        )
        style_circles(circles, shift_colours(result)[shift], radius_m)
        circles.setLabelsEnabled(False)


def _filtered_copy(layer: QgsVectorLayer, condition: str) -> QgsVectorLayer:
    copy = layer.clone()
    if layer.providerType() == "ogr":
        # In QGIS 3.22, setSubsetString turns on a GeoPackage's write-ahead log, and its open layers then fail to count.
        registry = QgsProviderRegistry.instance()
        source = registry.encodeUri("ogr", registry.decodeUri("ogr", layer.source()) | {"subset": condition})
        copy.setDataSource(source, layer.name(), "ogr")
    else:
        copy.setSubsetString(condition)
    return copy


def add_group(parent: QgsLayerTreeGroup, name: str, *, position: int = -1, is_on: bool = True) -> QgsLayerTreeGroup:
    group = parent.insertGroup(position, name)
    group.setItemVisibilityChecked(is_on)
    group.setExpanded(False)
    return group


def add_layer(group: QgsLayerTreeGroup, layer: QgsVectorLayer, *, is_on: bool, is_open: bool = True) -> None:
    node = group.addLayer(layer)
    node.setItemVisibilityChecked(is_on)
    node.setExpanded(False)
    # The panel opens a node only on a change, and only once it has children.
    node.setExpanded(is_on and is_open)
    group.setExpanded(group.itemVisibilityChecked())
    layer.triggerRepaint()
