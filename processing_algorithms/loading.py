"""Style a run's layers and put them in order when Processing loads them into the project."""

from __future__ import annotations

from collections.abc import Mapping

from qgis.core import (
    QgsLayerTreeGroup,
    QgsProcessingContext,
    QgsProcessingFeedback,
    QgsProcessingLayerPostProcessorInterface,
    QgsProject,
    QgsVectorLayer,
)

from ..engine.results import Result
from .styling import STYLES

_waiting: set[_PostProcessor] = set()
"""Processing keeps no Python reference to a post-processor, and would find it gone."""


def style_on_load(context: QgsProcessingContext, written: Mapping[str, str], result: Result, title: str) -> None:
    """Have the written layers presented as soon as the last of them is loaded."""
    loading = {key.lower(): place for key, place in written.items() if context.willLoadLayerOnCompletion(place)}
    loaded: dict[str, QgsVectorLayer | None] = dict.fromkeys(loading)
    for name, place in loading.items():
        processor = _PostProcessor(name, loaded, result, title)
        _waiting.add(processor)
        context.layerToLoadOnCompletionDetails(place).setPostProcessor(processor)


def present(project: QgsProject, layers: Mapping[str, QgsVectorLayer], result: Result, title: str) -> None:
    """Style the layers of a result, which are in the project, and gather them in a group at the top."""
    root = project.layerTreeRoot()
    group = root.insertGroup(0, title)
    for name, style in STYLES.items():
        if name in layers:
            style(layers[name], result)
            # The legs show all that the routes do, and more.
            _move(root, layers[name], group, is_visible=name != "routes" or "legs" not in layers)
            layers[name].triggerRepaint()
    # The layer panel hears of a change only, and a new group counts as expanded while it is shown shut.
    group.setExpanded(False)
    group.setExpanded(True)


def _move(root: QgsLayerTreeGroup, layer: QgsVectorLayer, group: QgsLayerTreeGroup, *, is_visible: bool) -> None:
    old = root.findLayer(layer.id())
    node = group.addLayer(layer)
    node.setItemVisibilityChecked(is_visible)
    node.setExpanded(is_visible)
    if old is not None:
        old.parent().removeChildNode(old)


class _PostProcessor(QgsProcessingLayerPostProcessorInterface):
    def __init__(self, name: str, loaded: dict[str, QgsVectorLayer | None], result: Result, title: str) -> None:
        super().__init__()
        self._name, self._loaded, self._result, self._title = name, loaded, result, title

    def postProcessLayer(
        self, layer: QgsVectorLayer, context: QgsProcessingContext, feedback: QgsProcessingFeedback
    ) -> None:
        self._loaded[self._name] = layer
        if None not in self._loaded.values():
            present(context.project() or QgsProject.instance(), self._loaded, self._result, self._title)
        _waiting.discard(self)
