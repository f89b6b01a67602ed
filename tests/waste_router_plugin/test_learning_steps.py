"""From the sample's tracks to a measured plan, by the panel's steps."""

import sqlite3
from contextlib import closing
from dataclasses import replace

import pytest
from planners import plan, settle
from qgis.core import QgsProject, QgsTemporalNavigationObject

from waste_router.engine.base.errors import InputError
from waste_router.waste_router_plugin.panel.player import Player
from waste_router.waste_router_plugin.plan_files.project_plans import plans_in
from waste_router.waste_router_plugin.plan_files.steps import (
    TODAYS_ROUTES,
    Step,
    algorithm_of,
    measured_scenario,
    parameters_for,
    with_prompts,
)
from waste_router.waste_router_plugin.planner.layer_guesses import guessed_layer
from waste_router.waste_router_plugin.planner.scenarios import answers_for
from waste_router.waste_router_plugin.sample_project import SAMPLES


def take(step, plan=None, usual=None, **changes):
    import processing

    parameters = parameters_for(step, plan, QgsProject.instance(), usual or {})
    sinks = algorithm_of(step).destinationParameterDefinitions()
    outputs = {sink.name(): "TEMPORARY_OUTPUT" for sink in sinks if sink.type() == "sink"}
    return processing.runAndLoadResults(algorithm_of(step).id(), parameters | outputs | changes)


def test_the_tracks_are_chosen_once_and_each_step_takes_what_the_last_has_found(window, qgis_iface, tmp_path):
    project = QgsProject.instance()
    settle(window)
    project.clear()
    _, sample = SAMPLES["GPS tracks and weighbridge tickets"](project, tmp_path)
    with pytest.raises(InputError, match="no measured values"):
        measured_scenario(None, project)
    matched = take(Step("matchtracks", takes_plan=True), usual=sample)
    assert [guessed_layer(role, project) for role in ("roads", "stops")] == [sample["ROADS"], matched["SERVED"]]

    scored = take(TODAYS_ROUTES, usual=sample)
    assert scored["TOTAL_DISTANCE_M"] == pytest.approx(matched["TOTAL_DISTANCE_M"] / 3, rel=0.06)
    (today,) = plans_in(project)
    compared = take(Step("comparedriven", takes_plan=True), today, DATE="2025-09-15")
    assert compared["MISSED_COUNT"] == pytest.approx(6, abs=4), "six were skipped, and a fix every 15 s blurs a few"
    trucks = project.layerTreeRoot().findLayer(compared["PLAYBACK"])
    assert not trucks.isVisible()
    qgis_iface.mapCanvas().setTemporalController(QgsTemporalNavigationObject(qgis_iface.mapCanvas()))
    player = Player(qgis_iface, today, [])
    assert trucks.isVisible()
    player.stop()
    assert not trucks.isVisible()

    measured = take(Step("calibrate", takes_plan=True), today)
    assert measured["SERVICE_SECONDS"] == pytest.approx(40, rel=0.1)
    algorithm, parameters = measured_scenario(today, project)
    answers = answers_for(algorithm, parameters | {"ITERATIONS": 20}, "Measured", window.form.answers, project)
    window.open_with(replace(answers, folder=str(tmp_path), prints={"sheets": False, "map": False}))
    plan(window)
    record = plans_in(project)[0].record
    assert (record.name, record.settings["AMOUNT_FIELD"]) == ("Measured", "measured_amount")
    assert record.settings["SERVICE_SECONDS"] == measured["SERVICE_SECONDS"]
    today_s = sum(route["duration_s"] for route in plans_in(project)[0].layers["today"].getFeatures())
    assert (record.settings["DAYS"], today_s / 3600) == ("Mon", pytest.approx(8.8, rel=0.04)), "as the trucks took"
    assert parameters_for(Step("matchtracks", takes_plan=True), today, project, {})["STOPS"] == sample["STOPS"]
    with closing(sqlite3.connect(plans_in(project)[0].path)) as file:
        assert not [name for (name,) in file.execute("SELECT name FROM sqlite_master") if "track" in name]


def test_a_step_asks_for_its_tracks_and_does_not_offer_another_layer():
    step = Step("comparedriven", takes_plan=True)
    assert with_prompts(step, {}) == {"TRACKS": "Choose a layer or a file"}
    assert with_prompts(step, {"TRACKS": "gps.csv"}) == {"TRACKS": "gps.csv"}
