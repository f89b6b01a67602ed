"""Each awkward input gives its right result through Processing and through the command, from the same files."""

import json
import re
import subprocess
import sys
from contextlib import closing
from sqlite3 import connect

import pandas as pd
import pytest
from awkward import CASES, FEET
from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsProcessingException,
    QgsProject,
    QgsVectorFileWriter,
    QgsVectorLayer,
)
from qgis_towns import points, run
from saving import FORMS, name_in, save
from towns import CRS, NORTH

TABLES = ("routes", "legs", "visits", "unserved")
COMMANDS = """
import contextlib, io, json, sys
sys.modules['qgis'] = sys.modules['PyQt5'] = None
from waste_router.engine.hosts.command.main import main
printed = []
for arguments in json.load(sys.stdin):
    with contextlib.redirect_stdout(io.StringIO()) as log, contextlib.redirect_stderr(log):
        printed.append([main(arguments), log.getvalue()])
json.dump(printed, sys.stdout)
"""


def commands(runs):
    """Run many commands in one process without QGIS, and return the status and the output of each."""
    text = json.dumps(runs, default=str)
    done = subprocess.run([sys.executable, "-c", COMMANDS], input=text, capture_output=True, text=True, check=False)
    assert done.returncode == 0, done.stderr
    return json.loads(done.stdout)


def flags(parameters):
    given = {f"--{key.lower().replace('_', '-')}": value for key, value in parameters.items() if value is not None}
    return [flag if value is True else f"{flag}={value}" for flag, value in given.items()]


@pytest.fixture(scope="module")
def saved(provider, tmp_path_factory):
    """Each case's folder, and its parameters with files for layers."""
    cases, files = {}, {}
    for name, (_, parameters) in CASES.items():
        folder = tmp_path_factory.mktemp("case")
        for key, make in parameters.items():
            if callable(make) and (key, make) not in files:
                source, files[key, make] = make(), str(folder / f"{key}.gpkg")
                QgsVectorFileWriter.writeAsVectorFormat(source, files[key, make], "UTF-8", source.crs(), "GPKG")
        cases[name] = folder, {key: files.get((key, value), value) for key, value in parameters.items()}
    return cases


@pytest.fixture(scope="module")
def like_ours(saved, tmp_path_factory):
    """The parameters of a shift plan, which copies its points' fields. These are named like its own."""
    path = str(tmp_path_factory.mktemp("fields") / "bins.gpkg")
    stops = points((50, 4), stop_id=["theirs"], Shifts=["Mondays"], reason=["=1+1"], reason_2=["<b>"])
    QgsVectorFileWriter.writeAsVectorFormat(stops, path, "UTF-8", stops.crs(), "GPKG")
    return saved["no stops"][1] | {"STOPS": path, "RADIUS": 100}


@pytest.fixture(scope="module")
def by_command(saved, like_ours, tmp_path_factory):
    """The plan's file, the status and the output of each case, and of a table of stops and vehicles in each form."""
    jobs = dict(saved)
    for form in FORMS:
        folder = tmp_path_factory.mktemp("form")
        rows = [["fid", "name", "capacity", "kg", "lon", "lat"], [1, name_in(form), 40.5, 12.5, 15.0006, 45.15351]]
        path = save([*rows, [1, "007", 9, 7, 15.0009, 45.15351]], folder, form)
        further = {"STOPS": path, "FLEET": path, "ID_FIELD": "name", "AMOUNT_FIELD": "kg"}
        jobs[form] = folder, saved["no stops"][1] | further
    jobs["shifts"] = tmp_path_factory.mktemp("shifts"), like_ours
    runs = [["plan", *flags(parameters), "--out", folder / "plan.gpkg"] for folder, parameters in jobs.values()]
    return {name: (run[-1], *outcome) for name, run, outcome in zip(jobs, runs, commands(runs), strict=True)}


def shown(tables, routes, log, says):
    visits, unserved, legs = tables["visits"], tables["unserved"], tables["legs"]
    collected = visits[visits.kind == "collect"]
    order = list(collected.stop_id)
    codes = [name.removesuffix(" first") for name in order if name.endswith(" first")]
    is_forward = {code: order.index(f"{code} first") < order.index(f"{code} second") for code in codes}
    return {
        "ways": {code: 0 if f"{code} spur" in order else 1 if is_forward[code] else -1 for code in codes},
        "has_unknown_codes": "unknown codes" in log,
        "distance_m": tables["routes"].distance_m.sum(),
        "duration_s": tables["routes"].duration_s.sum(),
        "north_m": routes.extent().yMaximum() - NORTH,
        "order": order,
        "gaps_m": sorted(collected.along_m.astype(float).diff().dropna().round()),
        "served": len(order),
        "amounts": list(collected.amount),
        "clocks": list(collected.arrive),
        "kinds": " ".join(visits.kind),
        "collecting_m": round(legs.distance_m[legs.activity == "collecting"].sum()),
        "streets": set(legs.street),
        "reasons": dict(zip(unserved.stop_id, unserved.reason, strict=True)),
        "details": {detail.partition(",")[0] for detail in unserved.detail},
        "says": [text for text in says if text in log],
    }


def check(expected, tables, routes, log):
    found = shown(tables, routes, log, expected.get("says", []))
    assert {key: found[key] for key in expected} == expected


@pytest.mark.parametrize("name", CASES)
def test_through_processing(saved, name):
    expected, parameters = CASES[name][0], saved[name][1] | {"REPORT": None}
    if isinstance(expected, str):
        with pytest.raises(QgsProcessingException, match=re.escape(expected)):
            run("planroutes", **parameters)
    else:
        outcome = run("planroutes", **parameters)
        check(expected, {name: getattr(outcome, name) for name in TABLES}, outcome.results["ROUTES"], outcome.warnings)


@pytest.mark.parametrize("name", CASES)
def test_through_the_command(by_command, name):
    expected, (path, status, log) = CASES[name][0], by_command[name]
    assert (status, path.exists()) == ((1, False) if isinstance(expected, str) else (0, True)), log
    if isinstance(expected, str):
        assert expected in log
    else:
        with closing(connect(path)) as plan:
            tables = {name: pd.read_sql(f"select * from {name}", plan) for name in TABLES}
        check(expected, tables, QgsVectorLayer(f"{path}|layername=routes"), log)


@pytest.mark.parametrize("form", FORMS)
def test_table_through_the_command(by_command, form):
    """The same through Processing is in test_tables.py."""
    path, status, log = by_command[form]
    assert status == 0, log
    with closing(connect(path)) as plan:
        amounts = dict(plan.execute("select stop_id, amount from visits where kind = 'collect'"))
    assert amounts == {name_in(form): 12.5, "007": 7}


@pytest.mark.parametrize("door", ["processing", "command"])
def test_copied_fields_named_like_ours_keep_their_values_and_so_do_ours(request, like_ours, tmp_path, door):
    if door == "command":
        path, status, log = request.getfixturevalue("by_command")["shifts"]
        assert status == 0, log
    else:
        run("planshifts", **like_ours, OUTPUT=str(path := tmp_path / "output.gpkg"))
    with closing(connect(path)) as plan:
        rows = plan.execute("select stop_id, shifts, stop_id_2, Shifts_2, reason_2, reason_2_2 from output").fetchall()
    assert rows == [("1", "day,night", "theirs", "Mondays", "=1+1", "<b>")]


@pytest.mark.parametrize("crs", ["EPSG:4326", FEET])
def test_crs_of_the_project_changes_nothing(saved, crs):
    import processing

    project = QgsProject.instance()
    project.setCrs(QgsCoordinateReferenceSystem(crs), True)
    try:
        results = processing.run("wasterouter:planroutes", saved["curves"][1] | {"ROUTES": "memory:"})
    finally:
        project.clear()
    (route,) = results["ROUTES"].getFeatures()
    assert results["ROUTES"].crs().authid() == CRS
    assert [results["TOTAL_DISTANCE_M"], route.geometry().length()] == [CASES["curves"][0]["distance_m"]] * 2
