"""Every tool that takes a plan accepts every plan that a planner, a scoring or an edit writes, broken rules and all."""

import random
import re
import subprocess
from datetime import date, timedelta

import pytest
from drives import fixes_of, saved
from grids import grid
from panels import move
from qgis_towns import plan, points, roads, run, table

from waste_router.engine.base.wording import WEEKDAYS

TAKING_A_PLAN = {"routesheets", "exportgpx", "playroutes", "compareplans", "evaluateplan", "publishcalendar"}
TAKING_A_PLAN |= {"printshiftmap", "printdaymap", "updateplan", "planday", "comparedriven", "calibrate"}
PLANNERS = ("planroutes", "planweek", "planshifts", "planstreets", "plandistricts")


def random_job(draw):
    count = draw.randint(4, 10)
    places = [(draw.randrange(400), 200 * draw.randrange(3) + 5) for _ in range(count)]
    windows = [draw.choice([("", ""), ("", ""), ("07:30", "09:00"), ("00:05", "07:10")]) for _ in places]
    stops = points(
        *places,
        (9000, 9000),
        name=[f"s{number}" for number in range(count + 1)],
        opens=[opens for opens, _ in windows] + [""],
        closes=[closes for _, closes in windows] + [""],
        route=[draw.choice("AB") for _ in range(count + 1)],
        time=[f"00:{draw.randrange(20):02}" for _ in range(count + 1)],
    )
    job = {"ROADS": roads(*grid(2, 200)), "STOPS": stops, "DEPOTS": points((0, 0)), "ID_FIELD": "name", "RADIUS": 150}
    job |= {"SERVICE_SECONDS": 300, "SHIFT_HOURS": 3, "DISTRICT_COUNT": 2, "ITERATIONS": 100, "CHART": None}
    rules = [
        {"OPEN_FIELD": "opens", "CLOSE_FIELD": "closes", "WINDOWS": draw.randrange(3)},
        {"BREAK_MINUTES": 10},
        {"CAPACITY": 15, "SPLIT_LOADS": True},
        {"DISPOSAL": points((400, 400))},
    ]
    return job | {key: value for rule in rules if draw.random() < 0.5 for key, value in rule.items()}


def take(made, other, job, folder):
    """Give a plan's layers to each tool that they are for. Return the names of those tools."""
    layers = {name: made[name] for name in ("ROUTES", "LEGS", "VISITS", "UNSERVED")}
    routes = list(made["ROUTES"].getFeatures())
    tools = {
        "routesheets": {"ADD_LAYOUT": False, "ROUTE_IDS": str(routes[0]["route_id"]), "PHONE_PAGES": str(folder)},
        "exportgpx": {},
        "playroutes": {},
        "compareplans": {"PLANS": [other["ROUTES"], made["ROUTES"]], "VISITS": [other["VISITS"], made["VISITS"]]},
    }
    if routes[0]["day"]:
        tools["publishcalendar"] = {}
        tools["printdaymap"] = {"AREAS": made["AREAS"], "ADD_LAYOUT": False}
    if len({route["shift"] for route in routes}) > 1:
        tools["printshiftmap"] = {"ADD_LAYOUT": False}
    for name, parameters in tools.items():
        run(name, **layers | parameters)
    run("evaluateplan", **job, PLAN=made["VISITS"])
    updated = run("updateplan", **job, PLAN=made["VISITS"], TRY_AFRESH=False).results
    assert (updated["REMOVED_COUNT"], updated["CHANGED_COUNT"]) == (0, 0)
    day = date(2027, 1, 4) + timedelta(WEEKDAYS.index(routes[0]["day"]) if routes[0]["day"] else 0)
    run("planday", **job, PLAN=made["VISITS"], DATE=str(day), ROUTES_OUT=str(routes[0]["route_id"]))
    corners = [(0, 0, 300), (200, 0, 60), (200, 200, 60), (0, 200, 60), (0, 0, 300)]
    tracks = saved(fixes_of(corners, f"{day} 07:00"), folder / "gps.csv")
    logs = {"ROADS": job["ROADS"], "ROUTES": made["ROUTES"], "VISITS": made["VISITS"], "TRACKS": tracks}
    run("comparedriven", **logs)
    run("calibrate", **logs)
    return {*tools, "evaluateplan", "updateplan", "planday", "comparedriven", "calibrate"}


def test_these_are_all_tools_that_take_a_plan(provider):
    def takes_a_plan(algorithm):
        inputs = {parameter.name() for parameter in algorithm.parameterDefinitions() if not parameter.isDestination()}
        return inputs & {"ROUTES", "VISITS", "PLAN", "PLANS", "WEEK_AREAS"}

    assert {algorithm.name() for algorithm in provider.algorithms() if takes_a_plan(algorithm)} == TAKING_A_PLAN


@pytest.mark.parametrize("seed", range(40))
@pytest.mark.thorough(after=1)
def test_a_plan_is_taken_as_planned_and_when_scored_under_tighter_rules(seed, tmp_path):
    draw, planner = random.Random(seed), PLANNERS[seed % len(PLANNERS)]
    job = random_job(draw)
    job["RADIUS"] *= planner == "planshifts" or (planner == "planweek" and draw.random() < 0.5)
    if planner == "planstreets":
        job = {key: value for key, value in job.items() if not key.endswith("_FIELD")} | {
            "STOPS": job["ROADS"],
            "CAPACITY": 900,
        }
    made = plan(None, None, algorithm=planner, **job).results
    tighter = job | {"SHIFT_HOURS": 0.1, "CAPACITY": job.get("CAPACITY", 50), "VEHICLES": 1}
    scored = run("evaluateplan", **tighter, PLAN=made["VISITS"]).results
    assert scored["FAULT_COUNT"] > 0
    assert take(made, scored, job, tmp_path) == take(scored, made, tighter, tmp_path)


@pytest.mark.parametrize("seed", range(8))
@pytest.mark.thorough(after=1)
def test_todays_routes_are_taken_although_they_set_out_before_midnight(seed, tmp_path):
    job = random_job(random.Random(seed)) | {"RADIUS": 0, "DEFAULT_SPEED": 1}
    scored = run("evaluateplan", **job, ROUTE_FIELD="route", TIME_FIELD="time").results
    take(scored, scored, job, tmp_path)


def test_a_plan_that_an_edit_has_overloaded_is_taken_and_its_overtime_marked(open_panel, tmp_path):
    stops = points((50, 4), (150, 4), (4, 150), (4, 250), name=list("abcd"), route=[1, 1, 2, 2], order=[1, 2, 1, 2])
    job = {"SERVICE_SECONDS": 1200, "SHIFT_HOURS": 1}
    panel = open_panel(streets := roads(*grid(3)), stops, **job)
    given = {name.upper(): layer for name, layer in panel.plan.layers.items()}
    move(panel, "cd", "Route 1")
    edited = {name.upper(): layer for name, layer in panel.plan.layers.items()}
    (route,) = edited["ROUTES"].getFeatures()
    overtime = f"{round(-route['spare_s'] / 60)} min overtime"
    take(
        edited, given, job | {"ROADS": streets, "STOPS": stops, "DEPOTS": points((0, 0)), "ID_FIELD": "name"}, tmp_path
    )
    assert overtime in (tmp_path / "route-1.html").read_text(encoding="utf-8")
    assert overtime in printed(edited, tmp_path)
    compared = run(
        "compareplans", PLANS=[given["ROUTES"], edited["ROUTES"]], VISITS=[given["VISITS"], edited["VISITS"]]
    )
    assert compared.output.overtime_s.tolist() == pytest.approx([0, -route["spare_s"]])


def printed(made, folder, tool="routesheets"):
    layers = {name: made[name] for name in ("ROUTES", "LEGS", "VISITS")}
    run(tool, **layers, OUTPUT=str(folder / f"{tool}.pdf"), ADD_LAYOUT=False)
    text = subprocess.check_output(["pdftotext", folder / f"{tool}.pdf", "-"], text=True)
    return " ".join(text.replace("\u200b", "").split())


def test_names_that_look_like_expressions_stay_text_on_paper(tmp_path):
    fleet = table("fleet", name=["truck [% 41+1 %]"], capacity=[900.0])
    job = {"FLEET": fleet, "RADIUS": 500, "SHIFT_NAMES": "early [% 41+1 %],late [% 41+1 %]", "ITERATIONS": 50}
    made = plan(roads(*grid(2)), points((50, 4), (150, 4)), algorithm="planshifts", **job).results
    for tool, name in (("routesheets", "truck"), ("printshiftmap", "late")):
        text = printed(made, tmp_path, tool)
        assert f"{name} [% 41+1 %]" in text.lower()
        assert not re.search("(truck|early|late) 42", text.lower())
