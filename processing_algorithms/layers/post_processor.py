"""Have a run's layers presented when Processing loads them into the project."""

from __future__ import annotations

from collections.abc import Mapping

from qgis.core import (
    QgsProcessingContext,
    QgsProcessingFeedback,
    QgsProcessingLayerPostProcessorInterface,
    QgsProcessingUtils,
    QgsProject,
    QgsVectorLayer,
)

from ...engine.jobs.answers import Answer
from ..host.project_layers import put_in_project
from .layer_tree import present

_waiting: set[_PostProcessor] = set()
"""Processing keeps no Python reference to a post-processor, and would find it gone."""


def style_on_load(context: QgsProcessingContext, written: Mapping[str, str], result: Answer, title: str) -> None:
    """Have the written layers presented as soon as the last of them is loaded."""
    loading = {key.lower(): place for key, place in written.items() if context.willLoadLayerOnCompletion(place)}
    loading = {name: place for name, place in loading.items() if name in result.tables}
    loaded: dict[str, QgsVectorLayer | None] = dict.fromkeys(loading)
    for name, place in loading.items():
        processor = _PostProcessor(name, loaded, result, title)
        _waiting.add(processor)
        context.layerToLoadOnCompletionDetails(place).setPostProcessor(processor)


class _PostProcessor(QgsProcessingLayerPostProcessorInterface):
    def __init__(self, name: str, loaded: dict[str, QgsVectorLayer | None], result: Answer, title: str) -> None:
        super().__init__()
        self._name = name
        self._loaded = loaded
        self.result = result
        self.title = title

    def postProcessLayer(
        self, layer: QgsVectorLayer, context: QgsProcessingContext, feedback: QgsProcessingFeedback
    ) -> None:
        self._loaded[self._name] = layer
        if None not in self._loaded.values():
            present(context.project() or QgsProject.instance(), self._loaded, self.result, self.title)
        _waiting.discard(self)


def load_results(context: QgsProcessingContext, feedback: QgsProcessingFeedback, title: str = "") -> Answer:
    """Add a finished run's layers to the project, as Processing's own dialog would. Return its result."""
    for source, details in context.layersToLoadOnCompletion().items():
        layer = context.takeResultLayer(QgsProcessingUtils.mapLayerFromString(source, context).id())
        processor = details.postProcessor()
        processor.title = title or processor.title
        layer.setName(details.name)
        put_in_project(details.project, layer, in_panel=True)
        processor.postProcessLayer(layer, context, feedback)
    return processor.result


def result_in(context: QgsProcessingContext) -> Answer | None:
    """Return the result of a finished run without loading its layers."""
    processors = (details.postProcessor() for details in context.layersToLoadOnCompletion().values())
    return next((processor.result for processor in processors if processor is not None), None)


def forget(result: Answer | None) -> None:
    """Let go of a result whose layers will not be loaded."""
    _waiting.difference_update([processor for processor in _waiting if processor.result is result])
