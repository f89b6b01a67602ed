"""What the algorithms share that read a file and no layer."""

from __future__ import annotations

from typing import TYPE_CHECKING, ClassVar

from qgis.core import QgsCoordinateReferenceSystem, QgsProcessingContext, QgsProcessingParameterDefinition

from ..engine.declarations.options import Settings
from ..engine.importing.specs import ImportSpec
from ..engine.progress import Progress
from .algorithm import Algorithm

if TYPE_CHECKING:
    from ..engine.results import Result


class Importer(Algorithm):
    job: ClassVar[ImportSpec]

    def widget_for(self, name: str, label: str) -> QgsProcessingParameterDefinition | None:
        """Return the parameter for a setting that the engine takes as text, and the dialog has a better widget for."""
        raise NotImplementedError

    def addParameter(self, parameter: QgsProcessingParameterDefinition, createOutput: bool = True) -> bool:
        if better := self.widget_for(parameter.name(), parameter.description()):
            better.setHelp(parameter.help())
        return super().addParameter(better or parameter, createOutput)

    def load(
        self, settings: Settings, context: QgsProcessingContext, progress: Progress
    ) -> tuple[Result, QgsCoordinateReferenceSystem]:
        from .crs import QgisProjector, crs_named

        result, crs = self.job.load(settings, QgisProjector(context.transformContext()), progress)
        return result, crs_named(crs)
