"""What the user sees and does around a run."""

import pytest
from grids import grid
from qgis.core import (
    QgsExpression,
    QgsProcessingContext,
    QgsProcessingParameterDefinition,
    QgsProject,
    QgsRenderContext,
)
from qgis_towns import Log, plan, points, roads

from waste_router.processing_algorithms.provider import ALGORITHMS


@pytest.mark.parametrize("kind", ALGORITHMS)
def test_every_parameter_has_help(provider, kind):
    assert all(parameter.help() for parameter in provider.algorithm(kind().name()).parameterDefinitions())


def test_promised_names_and_enum_orders_hold(provider):
    algorithm = provider.algorithm("planroutes")
    promised = """ROADS STOPS DEPOTS DISPOSAL ID_FIELD AMOUNT_FIELD DEFAULT_AMOUNT SERVICE_SECONDS CAPACITY VEHICLES
        SHIFT_START SHIFT_HOURS TIP_MINUTES DIRECTION_FIELD SPEED_FIELD DEFAULT_SPEED KERB MAX_SNAP OBJECTIVE METHOD
        FLEET TIME_LIMIT ITERATIONS SEED ROUTES LEGS VISITS UNSERVED"""
    parameters = {parameter.name(): parameter for parameter in algorithm.parameterDefinitions()}
    assert set(promised.split()) <= parameters.keys()
    optional = QgsProcessingParameterDefinition.Flag.FlagOptional
    required = [name for name, p in parameters.items() if not p.flags() & optional and p.defaultValue() is None]
    assert required == ["ROADS", "STOPS", "DEPOTS"]
    assert [option.split()[0] for option in parameters["KERB"].options()[:3]] == ["Both", "Right-hand", "Left-hand"]
    assert [option.split()[-1] for option in parameters["OBJECTIVE"].options()] == ["time", "distance", "cost"]
    assert [option.split()[0] for option in parameters["METHOD"].options()][:3] == ["Ruin", "Ant", "Genetic"]


def test_progress_rises_and_the_log_ends_with_a_summary():
    log, shares = Log(), []
    log.progressChanged.connect(shares.append)
    plan(roads(*grid(2)), points((50, 4), (50, 900)), log=log)
    assert shares == sorted(shares)
    assert shares[-1] == 100
    notes = [note for note in log.notes if not note.startswith("Results")]
    assert notes[-6] == "Served 1 of 2 stops."
    assert notes[-1].startswith("Unserved: 1 too far")


@pytest.mark.parametrize("at_percent", [0, 5, 30, 96])
def test_cancel_stops_the_run_and_writes_nothing(tmp_path, at_percent):
    log = Log()
    log.progressChanged.connect(lambda percent: percent >= at_percent and log.cancel())
    outcome = plan(roads(*grid(2)), points((50, 4), (150, 104)), log=log, ROUTES=str(tmp_path / "routes.gpkg"))
    assert not outcome.results
    assert not list(tmp_path.iterdir())


def test_layers_load_styled_and_in_order():
    import processing

    project = QgsProject.instance()
    project.clear()
    parameters = dict.fromkeys(["ROUTES", "LEGS", "VISITS", "UNSERVED"], "TEMPORARY_OUTPUT") | {
        "ROADS": roads(*grid(4), name=["<b>A & B</b>'=1+1"] * 40),
        "STOPS": points((50, 4), (350, 396), (50, 900)),
        "DEPOTS": points((0, 0), (400, 400)),
        "DISPOSAL": points((100, 100), (300, 300)),
        "OBJECTIVE": 1,
        "ITERATIONS": 500,
    }
    processing.runAndLoadResults("wasterouter:planroutes", parameters)
    nodes = project.layerTreeRoot().findGroup("Plan routes").findLayers()
    assert [node.name() for node in nodes] == ["Unserved stops", "Visits", "Legs", "Routes"]
    visits, legs = nodes[1].layer(), nodes[2].layer()
    assert visits.labelsEnabled()
    assert not any(
        QgsExpression(rule.filterExpression()).hasParserError() for rule in legs.renderer().rootRule().children()
    )

    renderer, context = legs.renderer().clone(), QgsRenderContext()
    context.expressionContext().setFields(legs.fields())
    renderer.startRender(context, legs.fields())
    looks = {}
    for leg in legs.getFeatures():
        context.expressionContext().setFeature(leg)
        (symbol,) = renderer.symbolsForFeature(leg, context)
        looks[leg["route_id"], leg["activity"]] = (symbol.color().name(), symbol.symbolLayer(0).width())
    renderer.stopRender(context)
    assert len(set(looks.values())) == 4
    project.clear()


def test_help_opens_the_jobs_section_of_the_manual(provider, tmp_path, monkeypatch):
    monkeypatch.setattr("waste_router.resources.MANUAL", tmp_path)
    assert provider.algorithm("exportgpx").helpUrl() == ""
    (tmp_path / "publishing.html").touch()
    assert provider.algorithm("exportgpx").helpUrl() == f"{tmp_path.as_uri()}/publishing.html#gpx"


def test_dialog_takes_miles_and_feet_and_hands_on_metres(provider):
    from processing.gui.wrappers import WidgetWrapperFactory

    algorithm = provider.algorithm("planshifts").create()
    assert algorithm.createCustomParametersWidget(None) is None
    context = QgsProcessingContext()
    names = ("UNITS", "RADIUS", "DEFAULT_SPEED")
    units, radius, speed = (WidgetWrapperFactory.create_wrapper(algorithm.parameterDefinition(n), None) for n in names)
    widgets = [(each.createWrappedWidget(context), each.createWrappedLabel()) for each in (units, radius, speed)]
    for each in (radius, speed):
        each.postInitialize([units, radius, speed])
    radius.setParameterValue(100, context)
    units.setParameterValue(1, context)
    assert [label.text()[-5:] for _, label in widgets[1:]] == [" (ft)", "(mph)"]
    assert (widgets[1][0].value(), radius.parameterValue()) == (328.1, 100)
    widgets[2][0].setValue(20)
    assert speed.parameterValue() == pytest.approx(32.18688)
    for_a_batch = algorithm.create()
    assert "class" not in for_a_batch.parameterDefinition("RADIUS").metadata()["widget_wrapper"]
