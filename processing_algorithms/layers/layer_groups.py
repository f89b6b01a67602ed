"""Groups in the layer panel, and views of a layer that show some of its routes."""

from __future__ import annotations

from collections.abc import Collection, Iterable
from itertools import count

from qgis.core import QgsLayerTreeGroup, QgsLayerTreeNode, QgsProviderRegistry, QgsVectorLayer


def route_filter(route_ids: Iterable[int]) -> str:
    return f'"route_id" IN ({", ".join(str(int(route_id)) for route_id in route_ids)})'


def filtered_copy(layer: QgsVectorLayer, condition: str) -> QgsVectorLayer:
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


def top_group(node: QgsLayerTreeNode) -> QgsLayerTreeGroup | None:
    """Return the outermost group that a layer is in, if any."""
    group = None
    while (node := node.parent()).parent() is not None:
        group = node
    return group


def free_name(name: str, taken: Collection[str]) -> str:
    return next(free for number in count(1) if (free := f"{name} {number}" if number > 1 else name) not in taken)


def add_layer(group: QgsLayerTreeGroup, layer: QgsVectorLayer, *, is_on: bool, is_open: bool = True) -> None:
    node = group.addLayer(layer)
    node.setItemVisibilityChecked(is_on)
    node.setExpanded(False)
    # The panel opens a node only on a change, and only once it has children.
    node.setExpanded(is_on and is_open)
    group.setExpanded(group.itemVisibilityChecked())
    layer.triggerRepaint()
