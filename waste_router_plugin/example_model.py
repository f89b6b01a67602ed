"""The example model."""

from __future__ import annotations

from pathlib import Path

from qgis.core import QgsApplication, QgsProcessingModelAlgorithm, QgsProcessingModelChildParameterSource, QgsSettings

from ..processing_algorithms.host.packages import profile_folder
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


def add_to_models() -> str:
    """Copy the model into the user's first folder of models, unless it is there. Return its ID as an algorithm."""
    chosen = str(QgsSettings().value("Processing/Configuration/MODELS_FOLDER") or "").partition(";")[0]
    folder = Path(chosen or profile_folder() / "processing" / "models")
    model = example_model()
    if not (path := folder / EXAMPLE_MODEL.name).exists():
        folder.mkdir(parents=True, exist_ok=True)
        model.toFile(str(path))
        QgsApplication.processingRegistry().providerById("model").refreshAlgorithms()
    model.fromFile(str(path))
    return f"model:{model.name()}"
