"""What the algorithms share that read a file."""

from __future__ import annotations

from typing import ClassVar

from qgis.core import QgsProcessingParameterDefinition

from ..engine.prepare.importing.specs import ImportSpec
from .algorithm import Algorithm


class Importer(Algorithm):
    job: ClassVar[ImportSpec]

    def widget_for(self, name: str, label: str) -> QgsProcessingParameterDefinition | None:
        """Return the parameter for a setting that the engine takes as text, and the dialog has a better widget for."""
        raise NotImplementedError

    def addParameter(self, parameter: QgsProcessingParameterDefinition, createOutput: bool = True) -> bool:
        if better := self.widget_for(parameter.name(), parameter.description()):
            better.setHelp(parameter.help())
        return super().addParameter(better or parameter, createOutput)
