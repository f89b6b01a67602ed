"""The driver's page, in headless Chromium with a phone's screen."""

import time

import geopandas as gpd
import pytest
from browsers import downloaded, faults_of_access, opened, served, set_clock
from pyproj import Transformer
from replays import replayed
from towns import CRS, EAST, NORTH, points, roads, run

from waste_router import engine
from waste_router.engine import InputError
from waste_router.engine.hosts import sample

HAZARD = "=Dog <b>loose</b>"


@pytest.fixture(scope="module")
def job():
    """Elm Road has 160 houses, odd on its north side. Number 7 has a note, and 9 a deadline."""
    numbers = range(1, 161)
    houses = points(
        *((5 + 10 * ((number - 1) // 2), 8 if number % 2 else -8) for number in numbers),
        address=[f"{number} Elm Road" for number in numbers],
        note=[HAZARD if number == 7 else "" for number in numbers],
        closes=["07:30" if number == 9 else "" for number in numbers],
    )
    streets = roads(
        [(-200, 0), (0, 0)], [(0, 0), (400, 0)], [(400, 0), (800, 0)], name=["Yard Lane", "Elm Road", "Elm Road"]
    )
    fields = {"ADDRESS_FIELD": "address", "NOTE_FIELD": "note", "CLOSE_FIELD": "closes", "NAME_FIELD": "name"}
    settings = {"KERB": 1, "SERVICE_SECONDS": 10, "DEFAULT_AMOUNT": 10, "SHIFT_START": "06:00", "ITERATIONS": 300}
    return {"ROADS": streets, "STOPS": houses, "DEPOTS": points((-200, 0), title="yard")} | fields | settings


@pytest.fixture(scope="module")
def kerbside(job):
    return run("planroutes", **job)


def pages_of(plan, folder, **parameters):
    layers = {name: plan.results[name] for name in ("ROUTES", "LEGS", "VISITS")}
    run("routesheets", **layers, PHONE_PAGES=str(folder), TIMETABLE=None, **parameters)
    return folder / "route-1.html"


@pytest.mark.parametrize(
    ("kind", "given", "shown"), [("residential", "", True), ("residential", "Town survey", False), ("B 12", "", False)]
)
def test_streets_of_openstreetmap_get_their_credit(kerbside, tmp_path, kind, given, shown):
    page = pages_of(kerbside, tmp_path, ROADS=roads([(-200, 0), (800, 0)], highway=[kind]), CREDIT=given)
    assert ("OpenStreetMap contributors" in page.read_text(encoding="utf-8")) == shown


def text_of(phone, name):
    return phone.find_element("id", name).text


def press(phone, name, times=1):
    for _ in range(times):
        phone.find_element("id", name).click()


def test_a_step_names_its_houses_marks_them_on_the_map_and_shows_notes_and_deadlines(phone, kerbside, tmp_path):
    opened(phone, pages_of(kerbside, tmp_path, EDITION=3, VALID_FROM="2027-03-01"))
    assert phone.find_element("css selector", "header small").text.startswith("Edition 3, from 1 Mar 2027. Printed on")
    press(phone, "next", 2)
    assert text_of(phone, "instruction").splitlines() == [
        'Follow "Elm Road"',
        "800 m · 80 stops",
        "Right: 2\u2013160 even",
    ]
    press(phone, "next")
    assert text_of(phone, "instruction").splitlines()[2:] == [
        "Right: 159\u20131 odd",
        f"7 Elm Road: {HAZARD}",
        "Elm Road 9: Serve by 07:30",
    ]
    assert text_of(phone, "street") == "Elm Road"
    assert [len(phone.find_elements("css selector", f"#houses .{kind}")) for kind in ("house", "noted")] == [78, 2]
    assert "159" in text_of(phone, "houses")
    assert faults_of_access(phone) == []
    press(phone, "mark")
    assert faults_of_access(phone) == []
    assert faults_of_access(opened(phone, tmp_path / "index.html")) == []


def test_the_step_is_kept_over_midnight_and_a_new_day_starts_at_the_top(phone, kerbside, tmp_path):
    set_clock(phone, "2027-01-04T23:50")
    press(opened(phone, pages_of(kerbside, tmp_path)), "next", 2)
    for moment, instruction in (("2027-01-05T00:20", 'Follow "Elm Road"'), ("2027-01-05T22:00", 'Leave "depot 1"')):
        set_clock(phone, moment)
        phone.refresh()
        assert text_of(phone, "instruction").startswith(instruction)


def test_the_marks_that_a_driver_sends_become_jobs_of_a_date(phone, job, kerbside, tmp_path):
    from selenium.webdriver.support.select import Select

    set_clock(phone, "2027-01-04T07:00")
    press(opened(phone, pages_of(kerbside, tmp_path)), "next", 2)
    press(phone, "mark")
    for choice, words in zip(
        phone.find_elements("tag name", "select"), ("Missed", "Not put out", "Blocked"), strict=False
    ):
        Select(choice).select_by_visible_text(words)
    phone.refresh()
    marks = tmp_path / "marks.csv"
    marks.write_bytes(downloaded(phone, phone.find_element("id", "send")))
    given = job | {"PLAN": kerbside.results["VISITS"], "MARKS": str(marks)}
    again = run("planday", **given, DATE="2027-01-04")
    assert sorted(again.collected.query("note == 'Missed bin'")["address"]) == ["2 Elm Road", "6 Elm Road"]
    assert "Not put out, so no truck goes back: 4 Elm Road." in again.log.notes
    next_round = run("planday", **given, DATE="2027-01-05")
    assert len(next_round.collected) == 160
    assert "Missed or blocked, and due again on this date anyway: 2 Elm Road, 6 Elm Road." in next_round.log.notes
    with pytest.raises(InputError, match="marked on 2027-01-04, which is after 2027-01-03"):
        run("planday", **given, DATE="2027-01-03")


def wait_until(is_so):
    deadline = time.monotonic() + 30
    while not is_so():
        assert time.monotonic() < deadline
        time.sleep(0.05)


def test_from_a_web_address_it_follows_the_browsers_position_and_works_when_the_server_is_gone(
    phone, kerbside, tmp_path
):
    pages_of(kerbside, tmp_path)
    to_degrees = Transformer.from_crs(CRS, "EPSG:4326", always_xy=True)

    def drive_to(x, y):
        longitude, latitude = to_degrees.transform(EAST + x, NORTH + y)
        position = {"longitude": longitude, "latitude": latitude, "accuracy": 5}
        before = phone.find_element("id", "truck").get_dom_attribute("d")
        phone.execute_cdp_cmd("Emulation.setGeolocationOverride", position)
        wait_until(lambda: phone.find_element("id", "truck").get_dom_attribute("d") != before)

    with served(tmp_path) as address:
        phone.execute_cdp_cmd("Browser.grantPermissions", {"permissions": ["geolocation"]})
        phone.get(f"{address}/route-1.html")
        wait_until(lambda: phone.execute_async_script("caches.match(location.href).then(kept => arguments[0](!!kept))"))
    phone.refresh()
    press(phone, "follow")
    for x in range(-200, 100, 40):
        drive_to(x, 0)
    assert (text_of(phone, "instruction").splitlines()[0], text_of(phone, "warning")) == ('Follow "Elm Road"', "")
    for y in (40, 80, 120):
        drive_to(80, y)
    assert text_of(phone, "warning") == "The truck has left the route."
    # The browser itself keeps the page from sending anything.
    assert (
        phone.execute_async_script("fetch('index.html').then(() => 'sent', () => 'refused').then(arguments[0])")
        == "refused"
    )
    assert any("Content Security Policy" in entry["message"] for entry in phone.get_log("browser"))


@pytest.mark.parametrize("seed", range(100, 106))
@pytest.mark.thorough(after=1)
def test_each_route_of_the_sample_is_followed_to_its_end_and_never_on_another_pass(phone, sample_pages, seed):
    folder, routes, streets = sample_pages
    for route in routes.itertuples():
        phone.get((folder / f"route-{route.route_id}.html").as_uri())
        replay = replayed(phone, route.geometry, streets.geometry.to_numpy(), streets.crs, seed)
        assert replay[:3] == (True, True, 0)
        assert replay.worst_m < 100


@pytest.fixture(scope="module")
def sample_pages(tmp_path_factory):
    folder = tmp_path_factory.mktemp("sample")
    layers = {
        name: gpd.read_file(sample.FOLDER / sample.FILE_NAME, layer=name)
        for name in ("roads", "stops", "depots", "disposal")
    }
    settings = {name: value for name, value in sample.SETTINGS.items() if name != "radius"}
    plan = engine.plan_routes(**layers, **settings, iterations=5000).tables
    engine.run("routesheets", **{name: plan[name] for name in ("routes", "legs", "visits")}, phone_pages=folder)
    return folder, plan["routes"], layers["roads"]
