"""Every algorithm in the modeler, in batch mode and in another language."""

from pathlib import Path

import pytest
from qgis.core import (
    NULL,
    QgsProcessingContext,
    QgsProcessingModelAlgorithm,
    QgsProcessingModelChildAlgorithm,
    QgsProcessingModelChildParameterSource,
    QgsProcessingModelOutput,
    QgsProcessingModelParameter,
    QgsProcessingOutputLayerDefinition,
    QgsProject,
)
from qgis_towns import Log

from waste_router.processing_algorithms.provider import ALGORITHMS
from waste_router.waste_router_plugin.example_model import example_model

ROOT = Path(__file__).parents[2]
NAMES = [algorithm.job.name for algorithm in ALGORITHMS]


def run_model(model, parameters):
    import processing

    sinks = {parameter.name(): "TEMPORARY_OUTPUT" for parameter in model.destinationParameterDefinitions()}
    context = QgsProcessingContext()
    context.setProject(QgsProject.instance())
    results = processing.run(model, parameters | sinks, context=context, feedback=Log())
    return {name: results.get(name) for name in sinks}


@pytest.mark.parametrize("name", NAMES)
@pytest.mark.thorough(after=5)
def test_algorithm_runs_in_a_saved_model_and_reports_if_it_plans_or_compares(provider, parameters_of, tmp_path, name):
    algorithm, model = provider.algorithm(name), QgsProcessingModelAlgorithm("model")
    child, given = QgsProcessingModelChildAlgorithm(algorithm.id()), parameters_of(algorithm)
    child.setChildId("step")
    for key in given:
        model.addModelParameter(algorithm.parameterDefinition(key).clone(), QgsProcessingModelParameter(key))
        child.addParameterSources(key, [QgsProcessingModelChildParameterSource.fromModelParameter(key)])
    keys = [parameter.name() for parameter in algorithm.destinationParameterDefinitions()]
    outputs = {key: QgsProcessingModelOutput(key) for key in (keys[0], "REPORT") if key in keys}
    for key, output in outputs.items():
        output.setChildId("step")
        output.setChildOutputName(key)
    child.setModelOutputs(outputs)
    model.addChildAlgorithm(child)
    saved = QgsProcessingModelAlgorithm()
    assert model.toFile(str(tmp_path / "own.model3"))
    assert saved.fromFile(str(tmp_path / "own.model3"))

    results = run_model(saved, given)
    first = results[f"step:{keys[0]}"]
    assert Path(first).stat().st_size if isinstance(first, str) else first.isValid()
    if algorithm.groupId() in ("plan", "compare"):
        page = Path(results["step:REPORT"]).read_text(encoding="utf-8")
        assert ('<img alt="Chart"' if name == "compareoptions" else '<svg class="map"') in page
        assert f"wasterouter:{name}" in page


@pytest.mark.parametrize("name", NAMES)
@pytest.mark.thorough(after=4)
def test_algorithm_takes_a_row_of_the_batch_table(provider, parameters_of, tmp_path, name):
    """The row is made as the batch dialog makes it, whose own widgets crash QGIS 3.22 once they are collected."""
    import processing

    algorithm = provider.algorithm(name)
    row = {
        parameter.name(): NULL if parameter.defaultValue() is None else parameter.defaultValue()
        for parameter in algorithm.parameterDefinitions()
    }
    first, *others = algorithm.destinationParameterDefinitions()
    path = tmp_path / ("out.geojson" if first.type() == "sink" else f"out.{first.defaultFileExtension()}")
    for destination, text in [(first, str(path)), *((destination, "") for destination in others)]:
        row[destination.name()] = QgsProcessingOutputLayerDefinition(text) if destination.type() == "sink" else text
    processing.run(algorithm.id(), row | parameters_of(algorithm), feedback=Log())
    assert [file for file in tmp_path.iterdir() if file.stat().st_size] == [path]


def test_example_model_plans_and_prints(provider, parameters_of):
    model = example_model()
    assert model.validate() == (True, [])
    results = run_model(model, parameters_of(provider.algorithm("planroutes")) | {"TIME_LIMIT": 0.05})
    assert results["planroutes:Legs"].featureCount() > 0
    assert Path(results["routesheets:Route sheets"]).read_bytes().startswith(b"%PDF")
    assert Path(results["exportgpx:GPX file"]).read_text(encoding="utf-8").count("<trk>") == 1
