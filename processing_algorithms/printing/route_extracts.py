"""Give a route's maps only its own features while they are printed.

The styles pick a route by expressions, which QGIS would try on every visit of the town that lies within a map. The
layout itself keeps the whole layers, so that it can be saved with a project.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import contextmanager

from qgis.core import QgsFeatureRequest, QgsLayoutItemMap, QgsVectorLayer


class RouteExtracts:
    def __init__(self, layers: Sequence[QgsVectorLayer]) -> None:
        """Take the layers that have a `route_id`."""
        self._layers = layers
        self._pages: dict[int, tuple[int, list[QgsLayoutItemMap]]] = {}
        self._route_id: int | None = None
        self._extracts: dict[str, QgsVectorLayer] = {}
        """Of that route, by the whole layer's ID."""

    def add_page(self, page: int, route_id: int, maps: list[QgsLayoutItemMap]) -> None:
        self._pages[page] = route_id, maps

    @contextmanager
    def shown(self, page: int) -> Iterator[None]:
        route_id, maps = self._pages.get(page, (self._route_id, []))
        if route_id != self._route_id:
            self._extracts = {layer.id(): _extract(layer, f'"route_id" = {route_id}') for layer in self._layers}
            self._route_id = route_id
        whole = [item.layers() for item in maps]
        try:
            for item, layers in zip(maps, whole):
                item.setLayers([self._extracts.get(layer.id(), layer) for layer in layers])
            yield
        finally:
            for item, layers in zip(maps, whole):
                item.setLayers(layers)


def _extract(layer: QgsVectorLayer, condition: str) -> QgsVectorLayer:
    extract = layer.materialize(QgsFeatureRequest().setFilterExpression(condition))
    extract.setRenderer(layer.renderer().clone())
    if layer.labelsEnabled():
        extract.setLabeling(layer.labeling().clone())
        extract.setLabelsEnabled(True)
    return extract
