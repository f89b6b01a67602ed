"""The example model."""

from __future__ import annotations

from qgis.core import QgsProcessingModelAlgorithm, QgsProcessingModelChildParameterSource

from ..resources import EXAMPLE_MODEL


def example_model() -> QgsProcessingModelAlgorithm:
    """Return the model with a value for every setting: the designer marks a step red if it lacks one."""
    model = QgsProcessingModelAlgorithm()
    model.fromFile(str(EXAMPLE_MODEL))
    for step in map(model.childAlgorithm, model.childAlgorithms()):
        for parameter in step.algorithm().parameterDefinitions():
            if parameter.defaultValue() is not None and parameter.name() not in step.parameterSources():
                value = QgsProcessingModelChildParameterSource.fromStaticValue(parameter.defaultValue())
                step.addParameterSources(parameter.name(), [value])
    return model
