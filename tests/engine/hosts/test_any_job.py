"""Every job is a command and a call, and a run can be repeated."""

import json
import sqlite3
from contextlib import closing

import pandas as pd
import pytest
from small_towns import houses, town

from waste_router import engine
from waste_router.engine.hosts.catalogue import CATALOGUE
from waste_router.engine.hosts.command.main import main


@pytest.fixture
def files(tmp_path):
    """The flags of a town of four houses, of which one is too heavy for a truck of 100."""
    layers = town(houses(4, kg=[10, 20, 30, 400]))
    del layers["iterations"]
    for name, layer in layers.items():
        layer.to_file(tmp_path / "town.gpkg", layer=name)
    flags = [word for name in layers for word in (f"--{name}", tmp_path / "town.gpkg")]
    return [*flags, "--amount-field", "kg", "--iterations", "50"]


@pytest.fixture
def command(capsys):
    def status_and_report(*words):
        capsys.readouterr()
        status = main([*map(str, words), "--json"])
        return status, json.loads(capsys.readouterr().out)

    return status_and_report


def amount_in(path):
    with closing(sqlite3.connect(path)) as plan:
        return plan.execute("select total(amount) from routes").fetchone()[0]


@pytest.mark.parametrize("name", CATALOGUE)
def test_each_job_names_the_input_that_it_lacks(command, name):
    status, report = command(name)
    assert (status, "is missing" in report["error"]) == (1, True)


def test_unserved_stops_fail_the_command_on_request_and_the_plan_is_still_written(command, files, tmp_path):
    words = ["planroutes", *files, "--capacity", 100, "--out", tmp_path / "plan.gpkg"]
    status, report = command(*words, "--fail-on-unserved")
    assert (status, report["numbers"]["UNSERVED_COUNT"], amount_in(tmp_path / "plan.gpkg")) == (3, 1, 60)
    assert command(*words)[0] == 0
    assert command(*words, "--capacity", 500, "--fail-on-unserved")[0] == 0


def test_a_plan_is_repeated_from_its_own_record_with_flags_on_top(command, files, tmp_path):
    first = command("planroutes", *files, "--capacity", 100, "--kerb", "right", "--out", tmp_path / "a.gpkg")[1]
    assert command("repeat", tmp_path / "a.gpkg")[1]["numbers"] == first["numbers"]
    command("repeat", tmp_path / "a.gpkg", "--capacity", 500, "--out", tmp_path / "b.gpkg")
    assert amount_in(tmp_path / "b.gpkg") == 460
    scored = command("evaluateplan", "--settings", tmp_path / "a.gpkg")[1]["numbers"]
    assert scored["TOTAL_DISTANCE_M"] == pytest.approx(first["numbers"]["TOTAL_DISTANCE_M"])
    compared = command("compareplans", "--plans", tmp_path / "a.gpkg", tmp_path / "b.gpkg")[1]
    assert "Newly served: 1 point" in compared["summary"][0]


@pytest.mark.parametrize("as_the_dialog_copies", [False, True])
def test_paths_in_a_settings_file_count_from_its_folder(command, files, tmp_path, as_the_dialog_copies):
    given = dict.fromkeys(("ROADS", "STOPS", "DEPOTS"), "town.gpkg") | {"AMOUNT_FIELD": "kg", "KERB": "right"}
    given |= {"ITERATIONS": 50, "CAPACITY": 100, "ROUTES": "TEMPORARY_OUTPUT", "FLEET": None, "out": "plan.gpkg"}
    content = {"inputs": given, "distance_units": "meters"} if as_the_dialog_copies else given
    (tmp_path / "job.json").write_text(json.dumps(content | {"algorithm": "wasterouter:planroutes"}), "utf-8-sig")
    assert command("repeat", tmp_path / "job.json", "--capacity", 25)[0] == 0
    assert amount_in(tmp_path / "plan.gpkg") == 30


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ('{"capacty": 9}', "has no parameter capacty"),
        ('{"capacity": "9 t"}', "Give a number"),
        ('{"kerb": "middle"}', "choose from"),
        ("capacity = 9", "is no settings file"),
    ],
)
def test_a_slip_in_a_settings_file_is_named(command, files, tmp_path, content, message):
    (tmp_path / "job.json").write_text(content)
    assert message in command("planroutes", *files, "--settings", tmp_path / "job.json")[1]["error"]


def test_without_qgis_the_other_files_are_written_and_the_pdf_is_named(command, files, tmp_path):
    command("planweek", *files, "--days", "Mon", "--out", tmp_path / "week.gpkg", "--report", tmp_path / "week.html")
    assert "<h1>week</h1>" in (tmp_path / "week.html").read_text(encoding="utf-8")
    plan = ["--plan", tmp_path / "week.gpkg"]
    _, sheets = command("routesheets", *plan, "--out", tmp_path / "sheets.pdf", "--phone-pages", tmp_path / "pages")
    assert (list(sheets["written"]), "Left out: the route sheets" in sheets["warnings"][0]) == (["phone_pages"], True)
    assert sorted(page.name for page in (tmp_path / "pages").iterdir()) == ["index.html", "offline.js", "route-1.html"]
    _, calendars = command("publishcalendar", *plan, "--start-date", "2027-01-04", "--out", tmp_path / "year")
    assert "Left out: the PDF page of each calendar" in calendars["warnings"][-1]
    assert sorted(file.suffix for file in (tmp_path / "year").iterdir()) == [".html", ".ics", ".xlsx"]
    assert '"links": ["ics"]'.replace(" ", "") in (tmp_path / "year" / "collection-days.html").read_text(
        "utf-8"
    ).replace(" ", "")


def test_a_refused_file_leaves_the_others_unwritten(command, files, tmp_path):
    (tmp_path / "mine.html").write_text("mine")
    status, report = command("planroutes", *files, "--out", tmp_path / "a.gpkg", "--report", tmp_path / "mine.html")
    assert (status, "is there already" in report["error"], (tmp_path / "a.gpkg").exists()) == (1, True, False)


def test_a_day_with_no_bin_due_is_an_empty_plan_that_can_be_published(tmp_path):
    due = engine.run("selectbins", stops=houses(2, level=[5, 9]), fill_field="level", out=tmp_path / "due.gpkg")
    assert due.numbers["SELECTED_COUNT"] == 0
    plan = engine.run("planroutes", **town(tmp_path / "due.gpkg"), out=tmp_path / "a.gpkg", report=tmp_path / "a.html")
    assert (len(plan.tables["routes"]), plan.numbers["VEHICLES_USED"]) == (0, 0)
    for stored in (plan, tmp_path / "a.gpkg"):
        engine.run("routesheets", plan=stored, phone_pages=tmp_path)
        assert "has no routes" in (tmp_path / "index.html").read_text(encoding="utf-8")
        assert engine.run("exportgpx", plan=stored, out=tmp_path / "a.gpx").numbers["TRACK_COUNT"] == 0
        assert engine.run("playroutes", plan=stored).tables["output"].empty
    with pytest.raises(engine.InputError, match="has no features"):
        engine.run("planroutes", **town(houses(2)[:0]))


def test_what_goes_wrong_in_a_night_is_among_the_warnings(command, files, tmp_path):
    command("planroutes", *files, "--capacity", 1, "--out", tmp_path / "a.gpkg")
    (tmp_path / "route-7.html").touch()
    _, pages = command("routesheets", "--plan", tmp_path / "a.gpkg", "--phone-pages", tmp_path)
    assert ["4 stops are unserved" in pages["warnings"][0], "route-7.html" in pages["warnings"][1]] == [True, True]
    assert repr(pages["numbers"]["ROUTE_COUNT"]) == "0"


def test_a_log_that_has_stopped_coming_is_noticed_today():
    log = pd.DataFrame({"bin_id": ["a", "a"], "time": ["2020-03-01 06:00", "2020-03-02 06:00"], "level": [5, 5]})
    job = {"stops": houses(1, name=["a"]), "id_field": "name", "sensor_log": log}
    assert "2020-03-02" in engine.run("selectbins", **job).summary[-1]
    assert engine.run("selectbins", **job, collection_date="today").tables["output"]["status"].tolist() == ["stale"]


def test_planning_anew_from_a_scored_plan_says_that_its_routes_are_not_kept():
    scored = engine.run("evaluateplan", **town(houses(2, route=[1, 1], order=[1, 2])))
    layers = town(houses(2))
    assert "keeps none of its routes" in engine.run("planroutes", settings=scored, **layers).warnings[0]
