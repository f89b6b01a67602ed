"""What the algorithms share that print a layout, and may leave it in the project."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from qgis.core import QgsProcessingAlgorithm, QgsProcessingContext, QgsProcessingFeedback

from ..engine.translating import tr
from .algorithm import Algorithm


class LayoutAlgorithm(Algorithm):
    add_to_project: Callable[[], str] | None = None
    """Set by a run whose layout is to be kept. It returns the layout's name."""

    def flags(self) -> Any:
        # A layout belongs to the main thread.
        return super().flags() | QgsProcessingAlgorithm.Flag.FlagNoThreading

    def postProcessAlgorithm(self, context: QgsProcessingContext, feedback: QgsProcessingFeedback) -> dict[str, Any]:
        if self.add_to_project is not None and not feedback.isCanceled():
            feedback.pushInfo(tr(f'The layout "{self.add_to_project()}" is under Project > Layouts.'))
        self.add_to_project = None
        return {}
