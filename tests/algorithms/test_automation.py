"""Every algorithm in the modeler, in batch mode and in another language."""

import runpy
from pathlib import Path

import pytest
from grids import grid
from qgis.core import (
    NULL,
    QgsProcessingContext,
    QgsProcessingException,
    QgsProcessingModelAlgorithm,
    QgsProcessingModelChildAlgorithm,
    QgsProcessingModelChildParameterSource,
    QgsProcessingModelOutput,
    QgsProcessingModelParameter,
    QgsProcessingOutputLayerDefinition,
    QgsProject,
)
from towns import Log, layer, plan, points, roads, run, table

from waste_router.processing_algorithms.language import load_translation
from waste_router.processing_algorithms.provider import ALGORITHMS
from waste_router.waste_router_plugin.example_model import example_model

ROOT = Path(__file__).parents[2]
NAMES = [algorithm.job.name for algorithm in ALGORITHMS]
OSM = """<osm version="0.6"><node id="1" lat="45" lon="15"/><node id="2" lat="45" lon="15.001"/>
<way id="1"><nd ref="1"/><nd ref="2"/><tag k="highway" v="residential"/></way></osm>"""


def small_inputs(folder):
    """Return values for every algorithm's required parameters by name, and what single algorithms need besides."""
    (folder / "town.osm").write_text(OSM)
    (folder / "bins.csv").write_text("name,lon,lat\na,15,45\n")
    usual = {
        "ROADS": roads(*grid(2)),
        "STOPS": points((50, 4), (150, 104), fill=[80.0, 90.0], route=[1, 1], order=[1, 2]),
        "DEPOTS": points((0, 0)),
        "DISPOSAL": points((200, 200), kg=[100.0]),
        "STATIONS": points((100, 100), capacity=[500.0]),
        "FLEET": table("fleet", role=["cart", "hauler"], number=[1, 1], capacity=[100.0, 500.0]),
        "REGIONS": layer("Polygon", ["POLYGON((0 0, 200 0, 200 200, 0 0))"], people=[10]),
        "RAILS": roads([(0, 0), (0, 200)]),
        "LOADING_STATIONS": points((0, 200)),
        "DESTINATIONS": points((0, 0)),
        "INPUT": str(folder / "bins.csv"),
    }
    made = plan(usual["ROADS"], usual["STOPS"], algorithm="planweek", ITERATIONS=1, REPORT=None).results
    usual |= {name: made[name] for name in ("ROUTES", "LEGS", "VISITS", "AREAS")}
    QgsProject.instance().addMapLayers([value for value in usual.values() if not isinstance(value, str)])
    job = {name: usual[name] for name in ("ROADS", "STOPS", "DEPOTS")} | {"ITERATIONS": 1}
    usual = {name: value if isinstance(value, str) else value.id() for name, value in usual.items()}
    files = [str(folder / f"{name}.gpkg") for name in ("near", "far")]
    for path, radius in zip(files, (200, 50), strict=True):
        sinks = {name.upper(): f"ogr:dbname='{path}' table=\"{name}\" (geom)" for name in ("routes", "visits")}
        run("planshifts", **job, **sinks, RADIUS=radius)
    usual["PLANS"] = [f"{path}|layername=routes" for path in files]
    anywhere = {"ITERATIONS": 5, "FILL_FIELD": "fill", "RADII": "100"}
    anywhere |= {"THRESHOLDS": "50", "DISTRICT_COUNT": 2, "ADD_LAYOUT": False, "RUNS": 1}
    own = {
        "estimateamounts": {"INPUT": usual["ROADS"], "POPULATION": usual["REGIONS"], "POPULATION_FIELD": "people"},
        "importosm": {"INPUT": str(folder / "town.osm")},
        "planhaul": {"DISPOSAL": usual["DISPOSAL"], "SITE_AMOUNT_FIELD": "kg"},
        "compareplans": {"VISITS": [f"{path}|layername=visits" for path in files]},
        "printshiftmap": {"VISITS": f"{files[0]}|layername=visits"},
        "rankregions": {"POPULATION_FIELD": "people"},
    }

    def parameters_of(algorithm):
        definitions = {each.name(): each for each in algorithm.parameterDefinitions() if not each.isDestination()}
        required = [
            name
            for name, each in definitions.items()
            if not each.checkValueIsAcceptable(None) and each.defaultValue() is None
        ]
        given = {name: usual[name] for name in required}
        return (
            given
            | {name: value for name, value in anywhere.items() if name in definitions}
            | own.get(algorithm.name(), {})
        )

    return parameters_of


@pytest.fixture(scope="module")
def parameters_of(provider, tmp_path_factory):
    yield small_inputs(tmp_path_factory.mktemp("inputs"))
    QgsProject.instance().clear()


def run_model(model, parameters):
    import processing

    sinks = {own.name(): "TEMPORARY_OUTPUT" for own in model.destinationParameterDefinitions()}
    context = QgsProcessingContext()
    context.setProject(QgsProject.instance())
    results = processing.run(model, parameters | sinks, context=context, feedback=Log())
    return {name: results.get(name) for name in sinks}


@pytest.mark.parametrize("name", NAMES)
def test_algorithm_runs_in_a_saved_model_and_reports_if_it_plans_or_compares(provider, parameters_of, tmp_path, name):
    algorithm, model = provider.algorithm(name), QgsProcessingModelAlgorithm("model")
    child, given = QgsProcessingModelChildAlgorithm(algorithm.id()), parameters_of(algorithm)
    child.setChildId("step")
    for key in given:
        model.addModelParameter(algorithm.parameterDefinition(key).clone(), QgsProcessingModelParameter(key))
        child.addParameterSources(key, [QgsProcessingModelChildParameterSource.fromModelParameter(key)])
    keys = [own.name() for own in algorithm.destinationParameterDefinitions()]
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
        assert '<svg class="map"' in page
        assert f"wasterouter:{name}" in page


@pytest.mark.parametrize("name", NAMES)
def test_algorithm_takes_a_row_of_the_batch_table(provider, parameters_of, tmp_path, name):
    """The row is made as the batch dialog makes it, whose own widgets crash QGIS 3.22 once they are collected."""
    import processing

    algorithm = provider.algorithm(name)
    row = {
        own.name(): NULL if own.defaultValue() is None else own.defaultValue()
        for own in algorithm.parameterDefinitions()
    }
    first, *others = algorithm.destinationParameterDefinitions()
    path = tmp_path / ("out.geojson" if first.type() == "sink" else f"out.{first.defaultFileExtension()}")
    for own, text in [(first, str(path)), *((own, "") for own in others)]:
        row[own.name()] = QgsProcessingOutputLayerDefinition(text) if own.type() == "sink" else text
    processing.run(algorithm.id(), row | parameters_of(algorithm), feedback=Log())
    assert [own for own in tmp_path.iterdir() if own.stat().st_size] == [path]


def test_example_model_plans_and_prints(provider, parameters_of):
    model = example_model()
    assert model.validate() == (True, [])
    results = run_model(model, parameters_of(provider.algorithm("planroutes")) | {"TIME_LIMIT": 0.05})
    assert results["planroutes:Legs"].featureCount() > 0
    assert Path(results["routesheets:Route sheets"]).read_bytes().startswith(b"%PDF")
    assert Path(results["exportgpx:GPX file"]).read_text(encoding="utf-8").count("<trk>") == 1


def test_a_translation_reaches_dialogs_logs_errors_and_reports(provider, tmp_path):
    write_translation = runpy.run_path(str(ROOT / "scripts" / "write_translation.py"))["write_translation"]
    path = write_translation("xx", tmp_path)
    text = path.read_text(encoding="utf-8")
    for source, translation in {
        "Vehicle capacity": "載重",
        "Served {0} of {1}.": "{1} 中 {0} 個。",
        "{0} stops": "{0} 站",
        "Warnings": "警告",
        "Roads": "道路",
        'Layer "{0}" has no features. Add some, or check its filter and selection.': "{0} 是空的。",
    }.items():
        empty = f'<source>{source}</source><translation type="unfinished">'
        assert empty in text
        text = text.replace(empty, f"<source>{source}</source><translation>{translation}")
    path.write_text(text, encoding="utf-8")
    assert write_translation("xx", tmp_path).read_text(encoding="utf-8") == text
    try:
        load_translation(tmp_path, "xx_YY")
        assert provider.algorithm("planroutes").create().parameterDefinition("CAPACITY").description() == "載重"
        outcome = plan(roads(*grid(1)), points((50, 4), (50, 900)), REPORT="TEMPORARY_OUTPUT")
        assert "2 站 中 1 個。" in outcome.log.notes
        assert "<h2>警告</h2>" in Path(outcome.results["REPORT"]).read_text(encoding="utf-8")
        with pytest.raises(QgsProcessingException, match=r"^Roads 是空的。"):
            plan(roads(*grid(1)), points(title="Roads"))
    finally:
        load_translation(tmp_path, "en")
