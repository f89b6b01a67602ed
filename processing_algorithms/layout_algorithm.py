"""What the algorithms share that print a layout, and may leave it in the project."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING, Any, ClassVar

from qgis.core import (
    QgsPrintLayout,
    QgsProcessingAlgorithm,
    QgsProcessingContext,
    QgsProcessingFeedback,
    QgsProject,
    QgsVectorLayer,
)

from ..engine.base.progress import Progress
from ..engine.base.translating import for_readers, tr
from .algorithm import Algorithm

if TYPE_CHECKING:
    from ..engine.hosts.parent.jobs import RemoteEngine
    from ..engine.jobs.answers import Answer


class LayoutAlgorithm(Algorithm):
    add_to_project: Callable[[], str] | None = None
    """Set by a run whose layout is to be kept. It returns the layout's name."""

    def flags(self) -> Any:
        # A layout belongs to the main thread.
        return super().flags() | QgsProcessingAlgorithm.Flag.FlagNoThreading

    def postProcessAlgorithm(self, context: QgsProcessingContext, feedback: QgsProcessingFeedback) -> dict[str, Any]:
        if self.add_to_project is not None and not feedback.isCanceled():
            feedback.pushInfo(tr('The layout "{layout}" is under Project > Layouts.', layout=self.add_to_project()))
        self.add_to_project = None
        return {}


class PublicMapAlgorithm(LayoutAlgorithm):
    """It prints a map for the public."""

    layout_name: ClassVar[str]

    def lay_out(self, project: QgsProject, answer: Answer, layers: dict[str, QgsVectorLayer]) -> list[QgsPrintLayout]:
        """Style the copies of the inputs, and return a layout for each page. Further copies are put among them."""
        raise NotImplementedError

    def compute(
        self, engine: RemoteEngine, parameters: dict[str, Any], context: QgsProcessingContext, progress: Progress
    ) -> Answer:
        from .printing.pdf_pages import add_layouts, print_layouts
        from .printing.sheet_layers import copies_of_inputs

        # The copies come first: the user may remove a layer while the engine works.
        layers = copies_of_inputs(self, [layer.name for layer in self.job.layers], parameters, context)
        result = super().compute(engine, parameters, context, progress.part(0, 0.3))
        project = context.project() or QgsProject()
        with for_readers(result.speech):
            layouts = self.lay_out(project, result, layers)
            title = result.settings.shown_heading
        if result.settings.add_layout and context.project():
            self.add_to_project = partial(add_layouts, project, layouts, tr(self.layout_name), list(layers.values()))
        # The layout only points to its layers, so they and its project are held until it has been printed.
        self._printed = project, layers
        write = partial(print_layouts, layouts, title, progress.part(0.3, 1))
        return replace(result, files={"output": write})
