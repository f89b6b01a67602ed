"""The Python API and the command replace no input, and no file of anybody else's."""

import re
import sqlite3
from contextlib import closing

import openpyxl
import pyogrio
import pytest
from small_towns import houses, town

from waste_router import engine
from waste_router.engine.base.declarations.outputs import CHART, REPORT
from waste_router.engine.hosts.command.main import main
from waste_router.engine.publish.routes.templates import RESOURCES
from waste_router.engine.tables.storage.own_files import is_own_file


@pytest.fixture
def plan_file(tmp_path):
    engine.write_geopackage(engine.plan_routes(**town(houses(4))), tmp_path / "plan.gpkg")
    return tmp_path / "plan.gpkg"


@pytest.mark.parametrize("role", ["plan", "stops"])
def test_a_result_is_not_written_over_the_table_that_its_run_read(plan_file, role):
    before = plan_file.read_bytes()
    scored = engine.evaluate_plan(**town(houses(4)) | {role: f"{plan_file}|layername=visits"})
    with pytest.raises(engine.InputError, match=f"would overwrite the input {role.upper()}"):
        engine.write_geopackage(scored, plan_file)
    assert plan_file.read_bytes() == before


def test_a_result_may_join_its_inputs_in_their_geopackage(tmp_path):
    houses(4).to_file(path := tmp_path / "town.gpkg", layer="homes")
    for _ in range(2):
        engine.write_geopackage(engine.plan_routes(**town(f"{path}|layername=homes")), path)
    assert {"homes", "routes"} <= set(pyogrio.list_layers(path)[:, 0])


def test_no_file_of_the_api_replaces_a_strangers(tmp_path):
    job = town(houses(4, today=["Sat"] * 4), today_days_field="today")
    week = engine.plan_week(**job)
    scored = engine.evaluate_plan(**job, plan=week.tables["visits"], improve=1)
    writers = {
        "plan.gpkg": lambda path: engine.write_geopackage(week, path),
        "letters.xlsx": week.files["letters"],
        **dict.fromkeys(("chart.png", "chart.svg", "chart.pdf", "chart.jpg"), scored.save_chart),
    }
    for name, write in writers.items():
        (path := tmp_path / name).write_text("the user's own")
        with pytest.raises(engine.InputError, match="is there already"):
            write(path)
        assert path.read_text() == "the user's own"
        path.write_text("")
        write(path)
        write(path)
        assert path.stat().st_size > 1000


def test_a_workbook_of_ours_is_the_users_once_it_has_been_changed(tmp_path):
    write = engine.plan_week(**town(houses(4, today=["Sat"] * 4), today_days_field="today")).files["letters"]
    for change in (
        lambda book: book.create_sheet("Budget"),
        lambda book: setattr(book.properties, "lastModifiedBy", "x"),
    ):
        (path := tmp_path / "letters.xlsx").unlink(missing_ok=True)
        write(path)
        change(book := openpyxl.load_workbook(path))
        book.save(path)
        with pytest.raises(engine.InputError, match="has been changed since"):
            write(path)


def test_no_file_of_the_command_replaces_a_strangers(tmp_path, capsys):
    town(None)["roads"].to_file(roads := tmp_path / "roads.gpkg")
    (problem := tmp_path / "a.vrp").write_text(
        "TYPE : TSP\nDIMENSION : 3\nEDGE_WEIGHT_TYPE : EUC_2D\nNODE_COORD_SECTION\n1 0 0\n2 0 3\n3 4 0\nEOF\n"
    )
    check = ["check-network", "--roads", roads]
    commands = {
        "out.gpkg": [*check, "--out"],
        "out.graphml": [*check, "--out", tmp_path / "other.gpkg", "--graphml"],
        "out.sol": ["solve", problem, "--iterations", 5, "--out"],
    }
    for name, words in commands.items():
        (path := tmp_path / name).write_text("the user's own")
        assert main([*map(str, words), str(path)]) == 1
        assert ("is there already" in capsys.readouterr().err, path.read_text()) == (True, "the user's own")
        path.unlink()
        assert [main([*map(str, words), str(path)]) for _ in range(2)] == [0, 0]


def test_a_database_that_is_no_geopackage_is_not_replaced(tmp_path):
    with closing(sqlite3.connect(tmp_path / "plan.gpkg")) as database:
        database.execute("create table bills (amount)")
    with pytest.raises(engine.InputError, match="is there already"):
        engine.write_geopackage(engine.plan_routes(**town(houses(1))), tmp_path / "plan.gpkg")


def test_pages_and_charts_without_the_mark_are_known_by_their_form(tmp_path):
    """Version 0.1.0 wrote them so, and scripts go on writing over them."""
    from matplotlib.figure import Figure

    pages = [
        (RESOURCES / "templates" / f"{name}.html.jinja").read_text("utf-8")
        for name in ("report", "look_up", "phone_index")
    ]
    # A route's page has changed its form since.
    pages += ["<style>svg { display: block; width: 100%; height: 42vh; background: #fafaf7; --px: 4px }</style>"]
    for page in pages:
        (tmp_path / "page.html").write_text(re.sub("<meta name=.generator.*", "", page), "utf-8")
        assert is_own_file(REPORT, tmp_path / "page.html"), page
    for path in (tmp_path / f"chart.{ending}" for ending in ("png", "svg", "pdf")):
        for size, is_ours in (((8, 5), True), ((11.5, 5.5), True), ((6.4, 4.8), False)):
            Figure(figsize=size, dpi=130).savefig(path)
            assert is_own_file(CHART, path) == is_ours, (path, size)
