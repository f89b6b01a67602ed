"""A week is scored, edited, saved, opened again and printed like any plan."""

import subprocess
from xml.etree import ElementTree

import openpyxl
import pytest
import shapely
from panels import move_selected, settle
from qgis.core import QgsProject, QgsVectorLayer
from qgis_towns import Outcome, run
from qgis_weeks import Town, two_streams
from weeks import WORKDAYS, block_of, days_of

from waste_router.engine.review.today.specs import PLAN_WEEK
from waste_router.waste_router_plugin.panel.dock import Panel
from waste_router.waste_router_plugin.plan_files.opening import open_plan_file
from waste_router.waste_router_plugin.plan_files.saving import save_plan

FIGURES = ("TOTAL_DISTANCE_M", "VEHICLES_USED", "ROUTE_COUNT", "UNSERVED_COUNT", "YEAR_COST", "CHANGED_COUNT")


@pytest.fixture
def town():
    return Town()


def change(visits, condition, **values):
    """Set some fields of the visits that meet a condition; or without any, delete those."""
    ids, provider = [visit.id() for visit in visits.getFeatures(condition)], visits.dataProvider()
    assert ids
    cells = {visits.fields().indexOf(name): value for name, value in values.items()}
    assert provider.changeAttributeValues(dict.fromkeys(ids, cells)) if values else provider.deleteFeatures(ids)


WEEKS = {
    "one stream": lambda town: {},
    "two streams": lambda town: {"STREAMS": two_streams(visits_per_week=[2, 1], season=["", "Apr-Nov"])},
    "shifts": lambda town: {"RADIUS": 120, "STREAMS": two_streams()},
    "too few trucks": lambda town: {"VEHICLES": 1, "SERVICE_SECONDS": 3600},
    "today": lambda town: {"houses": town.houses(d=lambda *_: "Mon"), "TODAY_DAYS_FIELD": "d", "SERVICE_SECONDS": 900},
}


@pytest.mark.parametrize("kind", WEEKS)
@pytest.mark.thorough(after=1)
def test_a_planned_week_scores_as_it_was_planned(town, kind):
    week = town.week(**(job := WEEKS[kind](town)))
    scored = town.scored(week.results["VISITS"], **job)
    assert list(scored.faults.rule) == []
    assert [scored.results[name] for name in FIGURES] == pytest.approx([week.results[name] for name in FIGURES])
    columns = ["route_id", "stop_id", "day", "week", "stream", "amount"]
    # Two houses that face each other may come in either order.
    given, found = (
        outcome.visits[columns].round(6).sort_values(columns).to_numpy().tolist() for outcome in (week, scored)
    )
    assert found == given
    assert list(scored.output.schedule) == list(week.output.schedule)


def test_a_visits_layer_alone_is_enough_to_score_a_week(town):
    week = town.week(STREAMS=two_streams())
    scored = run("evaluateplan", **town.inputs(week.results["VISITS"], ID_FIELD=None))
    assert [scored.results[name] for name in (*FIGURES, "FAULT_COUNT")] == pytest.approx(
        [*(week.results[name] for name in FIGURES), 0]
    )


@pytest.mark.thorough
def test_a_missing_collection_is_found_and_improving_puts_it_on_the_points_own_day(town):
    week = town.week(STREAMS=two_streams())
    change(visits := week.results["VISITS"], "stop_id = '3-1' AND (stream = 'garbage' OR week = 2)")
    scored = town.scored(visits, STREAMS=two_streams())
    assert set(zip(scored.faults.rule, scored.faults.stop_id, strict=True)) == {("no_route", "3-1")}
    assert scored.unserved[["stop_id", "amount"]].to_numpy().tolist() == [["3-1", 26]]
    mended = town.scored(visits, STREAMS=two_streams(), IMPROVE=2)
    assert (list(mended.faults.rule), days_of(mended)) == ([], days_of(week) | {"3-1": days_of(week)["3-0"]})
    assert list(mended.output.schedule) == list(week.output.schedule)


def test_a_wrong_day_and_too_many_routes_on_a_day_are_flagged(town):
    job = {
        "houses": town.houses(days=lambda stop_id, *_: "Mon" if stop_id == "0-0" else ""),
        "DAYS_FIELD": "days",
        "VEHICLES": 1,
    }
    change(visits := town.week(**job).results["VISITS"], "day = 'Mon'", day="Tuesday")
    faults = town.scored(visits, **job).faults
    assert sorted(faults.rule) == ["day_not_allowed", "fleet_size"]


@pytest.fixture
def week_panel(qgis_iface, town):
    import processing

    project, panels = QgsProject.instance(), []

    def opened(**job):
        job = town.inputs(ITERATIONS=6000, **job)
        project.addMapLayers([value for value in job.values() if isinstance(value, QgsVectorLayer)])
        processing.runAndLoadResults(
            "wasterouter:planweek", job | {output.name.upper(): "TEMPORARY_OUTPUT" for output in PLAN_WEEK.outputs}
        )
        panels.append(Panel(qgis_iface, lambda step, plan: None))
        return panels[-1]

    yield opened
    for panel in panels:
        panel.detach()
    project.clear()


def shown(panel):
    return Outcome({name.upper(): layer for name, layer in panel.plan.layers.items()}, None)


def select_points(panel, condition, output="output"):
    panel.plan.layers[output].selectByExpression(condition)
    panel.refresh()


def day_groups(project):
    return [
        (group.name().partition(":")[0], group.isVisible())
        for group in project.layerTreeRoot().findGroups()[0].findGroups()
    ]


def test_the_layers_are_grouped_by_day_and_the_panel_shows_the_day_that_is_clicked(week_panel):
    panel, project = week_panel(STREAMS=two_streams()), QgsProject.instance()
    assert day_groups(project)[:2] == [("Monday, week A", True), ("Tuesday, week A", False)]
    assert day_groups(project)[-3:-1] == [("Friday, week B", False), ("All days together", False)]
    rows = [panel.routes.topLevelItem(row) for row in range(7)]
    assert [row.text(0) for row in rows[1:]] == [
        "Mon (A)",
        "1 organics",
        "2 garbage",
        "Tue (A)",
        "3 organics",
        "4 garbage",
    ]
    panel.routes.itemClicked.emit(rows[6], 0)
    assert [name for name, is_on in day_groups(project) if is_on] == ["Tuesday, week A", "Points and figures"]


@pytest.mark.thorough
def test_a_block_moves_to_thursday_with_all_its_streams_and_is_there_after_saving(week_panel, town, tmp_path):
    panel, project = week_panel(STREAMS=two_streams()), QgsProject.instance()
    before = shown(panel)
    block = block_of(before.collected.query("day == 'Mon'").stop_id.iloc[0])
    expected = {stop_id: {"Thu"} if block_of(stop_id) == block else days for stop_id, days in days_of(before).items()}
    select_points(panel, f"stop_id LIKE '{block}-%'")
    move_selected(panel, "Thursday")
    after = shown(panel)
    assert (days_of(after), len(after.collected), list(after.faults.rule)) == (expected, 3 * len(town.ids), [])
    assert after.areas.set_index("day").geometry["Thu"].contains(shapely.Point(town.places[4 * block]))
    assert after.routes.query("day == 'Tue'").geometry.tolist() == before.routes.query("day == 'Tue'").geometry.tolist()

    save_plan(project, panel.plan, tmp_path / "week.gpkg")
    project.clear()
    panel.show_plan(open_plan_file(project, tmp_path / "week.gpkg"))
    assert days_of(shown(panel)) == expected
    assert day_groups(project)[0] == ("Monday, week A", True)
    select_points(panel, f"stop_id LIKE '{block}-%'")
    move_selected(panel, "Friday")
    assert days_of(shown(panel))[f"{block}-0"] == {"Fri"}


@pytest.mark.thorough
def test_a_move_to_a_route_of_the_other_week_changes_the_points_week(week_panel):
    panel = week_panel(STREAMS=two_streams())
    stop_id = shown(panel).collected.query("day == 'Mon' and week == 1 and stream == 'garbage'").stop_id.iloc[0]
    select_points(panel, f"stop_id = '{stop_id}'")
    panel.edit_bar.list_targets()
    menu = next(
        action
        for action in panel.edit_bar.move_button.menu().actions()
        if action.text() == "A route of Tuesday, week B"
    ).menu()
    next(action for action in menu.actions() if "garbage" in action.text()).trigger()
    settle(panel)
    assert "On another day: 1 point" in panel.edit_bar.question.text.text()
    assert shown(panel).output.set_index("stop_id").schedule[stop_id] == "organics: Mon; garbage: Mon A"
    panel.edit_bar.question.agree_button.click()
    assert shown(panel).output.set_index("stop_id").schedule[stop_id] == "organics: Tue; garbage: Tue B"


def test_a_change_of_day_that_is_refused_leaves_the_plan_as_it_was(week_panel):
    panel = week_panel()
    before = days_of(shown(panel))
    select_points(panel, "days = 'Mon'")
    move_selected(panel, "Thursday", agrees=False)
    panel.edit_bar.question.refuse_button.click()
    assert (days_of(shown(panel)), panel.edit_bar.session.edit_count) == (before, 0)
    assert panel.edit_bar.buttons.isEnabled()


def test_the_panel_gives_the_runs_own_figures(week_panel, town):
    job = {"houses": town.houses(day=lambda *_: "Mon"), "TODAY_DAYS_FIELD": "day", "STREAMS": two_streams()}
    headline = week_panel(**job).headline.text()
    numbers = town.week(**job).results
    assert headline == (
        f"{numbers['TRUCKS_NEEDED']} trucks to own. A year costs {numbers['YEAR_COST']:,.0f}. That is "
        f"{abs(numbers['YEAR_SAVING']):,.0f} {'less' if numbers['YEAR_SAVING'] > 0 else 'more'} than today. "
        f"{numbers['CHANGED_COUNT']} points change day or week."
    )


def test_one_of_several_visits_moves_alone_and_the_amounts_follow_the_gaps(week_panel, town):
    panel = week_panel(
        houses=town.houses(n=lambda stop_id, *_: 3 if stop_id == "0-0" else 1), FREQUENCY_FIELD="n", DEFAULT_AMOUNT=70
    )
    select_points(panel, "stop_id = '0-0' AND day = 'Wed'", "visits")
    move_selected(panel, "Thursday")
    visits = shown(panel).collected.query("stop_id == '0-0'")
    assert dict(zip(visits.day, visits.amount.round(6), strict=True)) == {"Mon": 90, "Thu": 90, "Fri": 30}


def test_the_report_the_sheets_and_the_gpx_name_the_day_the_week_and_the_stream(town, tmp_path):
    week = town.week(STREAMS=two_streams(), REPORT=str(tmp_path / "report.html"))
    layers = {name: week.results[name] for name in ("ROUTES", "LEGS", "VISITS")}
    name = "Route 12 (Monday, week B, garbage)"
    assert name in (tmp_path / "report.html").read_text(encoding="utf-8")
    run("exportgpx", ROUTES=layers["ROUTES"], VISITS=layers["VISITS"], OUTPUT=str(tmp_path / "week.gpx"))
    assert name in [name.text for name in ElementTree.parse(tmp_path / "week.gpx").findall("{*}trk/{*}name")]
    run("routesheets", **layers, ROUTE_IDS="12", OUTPUT=str(tmp_path / "s.pdf"), TIMETABLE=str(tmp_path / "t.xlsx"))
    text = subprocess.run(["pdftotext", tmp_path / "s.pdf", "-"], capture_output=True, text=True, check=True).stdout
    assert name in text
    assert "Monday, week B, garbage: Overview" in text
    assert "Monday, week B, garbage, day: time" in [
        cell.value for cell in openpyxl.load_workbook(tmp_path / "t.xlsx").active[1]
    ]
    assert set(run("playroutes", ROUTES=layers["ROUTES"], VISITS=layers["VISITS"]).output.route_id) == {1, 2}


def test_the_map_of_days_is_one_page_with_every_day_named(town, tmp_path):
    week = town.week(STREAMS=two_streams())
    layers = {name: week.results[name] for name in ("AREAS", "WEEK_AREAS")} | {"ROADS": town.roads}
    run("printdaymap", **layers, HEADING="Our town [% 1 + 1 %]", NAME_FIELD="name", OUTPUT=str(tmp_path / "days.pdf"))
    text = subprocess.run(["pdftotext", tmp_path / "days.pdf", "-"], capture_output=True, text=True, check=True).stdout
    assert text.count("\f") == 1
    assert all(text.count(day) >= 2 for day in WORKDAYS)
    assert "1 + 1" in text


def test_the_panel_counts_the_points_that_are_left(week_panel, town):
    houses = town.houses(kg=lambda stop_id, *_: 10**6 if stop_id.startswith("0-") else 1)
    panel = week_panel(houses=houses, AMOUNT_FIELD="kg", CAPACITY=1000)
    assert f" Unserved: {panel.plan.layers['unserved'].featureCount()} points." in panel.headline.text()
