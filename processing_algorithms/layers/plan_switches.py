"""Switch whole plans on and off in the layer panel, so that one never lies on top of another."""

from __future__ import annotations

from collections.abc import Collection, Iterator

from qgis.core import QgsLayerTreeGroup, QgsLayerTreeNode, QgsMapLayer, QgsProject

from ...engine.base.declarations.outputs import ROUTES
from ...engine.tables.run_record import COPY_PREFIX
from .layer_groups import top_group
from .layer_metadata import COPY_PROPERTY, attached_run

_WAS_ON = "waste_router/was_on"

Switches = dict[tuple[str, ...], bool]
"""Which nodes of a plan's group are ticked, by their names from that group down."""


def switch_off(project: QgsProject, layer_ids: Collection[str]) -> None:
    for node in _nodes_of(project.layerTreeRoot(), layer_ids):
        if node.itemVisibilityChecked():
            node.setCustomProperty(_WAS_ON, "yes")
            node.setItemVisibilityChecked(False)
            node.setExpanded(False)


def switch_on(project: QgsProject, layer_ids: Collection[str]) -> None:
    """Bring back what was switched off here. Within a plan's group, each layer stays as the user left it."""
    for node in _nodes_of(project.layerTreeRoot(), layer_ids):
        if node.customProperty(_WAS_ON) or isinstance(node, QgsLayerTreeGroup):
            node.removeCustomProperty(_WAS_ON)
            node.setItemVisibilityCheckedParentRecursive(True)
            node.setExpanded(True)
            _restore_within(node)


def _restore_within(group: QgsLayerTreeNode) -> None:
    """While a group held a layer of no plan, its parts were switched off one by one."""
    for node in group.children():
        if node.customProperty(_WAS_ON):
            node.removeCustomProperty(_WAS_ON)
            node.setItemVisibilityChecked(True)
        _restore_within(node)


def switch_off_other_plans(project: QgsProject, run: str) -> None:
    layers = [layer for layer in project.mapLayers().values() if not layer.customProperty(COPY_PROPERTY)]
    runs = {layer.id(): attached_run(layer) for layer in layers}
    for other in {of_run for of_run, output in runs.values() if output == ROUTES.name} - {run}:
        switch_off(project, [layer_id for layer_id, (of_run, _) in runs.items() if of_run == other])


def switches_around(project: QgsProject, layer: QgsMapLayer) -> Switches:
    return {names: node.itemVisibilityChecked() for names, node in _named_nodes(project, layer)}


def restore_switches(project: QgsProject, layer: QgsMapLayer, switches: Switches) -> None:
    for names, node in _named_nodes(project, layer):
        node.setItemVisibilityChecked(switches.get(names, node.itemVisibilityChecked()))


def _named_nodes(project: QgsProject, layer: QgsMapLayer) -> Iterator[tuple[tuple[str, ...], QgsLayerTreeNode]]:
    """What follows a colon in a name is a figure, which edits change."""
    node = project.layerTreeRoot().findLayer(layer.id())
    waiting: list[tuple[tuple[str, ...], QgsLayerTreeNode]] = [((), top)] if node and (top := top_group(node)) else []
    for above, group in waiting:
        children = [((*above, child.name().partition(":")[0]), child) for child in group.children()]
        waiting += children
        yield from children


def _nodes_of(group: QgsLayerTreeGroup, layer_ids: Collection[str]) -> Iterator[QgsLayerTreeNode]:
    """Yield the outermost groups that hold nothing but some layers, and those of the layers that are in none."""
    for node in group.children():
        if not isinstance(node, QgsLayerTreeGroup):
            yield from [node] if node.layerId() in layer_ids else ()
        elif is_own := [
            child.layerId() in layer_ids for child in node.findLayers() if not _is_copied_input(child.layer())
        ]:
            yield from [node] if all(is_own) else _nodes_of(node, layer_ids)


def _is_copied_input(layer: QgsMapLayer | None) -> bool:
    return layer is not None and f"|layername={COPY_PREFIX}" in layer.source()
