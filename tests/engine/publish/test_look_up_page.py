"""The residents' page, in headless Chromium with a phone's screen."""

import random
from datetime import datetime

import geopandas as gpd
import pytest
from browsers import downloaded, faults_of_access, look_up, opened, set_clock
from calendars import PAGE, publish
from made_up_addresses import made_up_addresses, with_a_slip
from towns import plan, points, roads, run, table
from weeks import Town

from waste_router.engine.hosts import sample

ATTACK = "</script><img src=x onerror=alert> Straße 7"
ADDRESSES = {
    "0-0": "Yrjönkatu 12",
    "1-0": "Simonkatu 12",
    "0-1": "3/20 Birch Road",
    "1-1": "20 Birch Road",
    "0-2": "12 B Alder Street",
    "1-2": "12A Alder Street",
    "0-3": "Annankatu 31",
    "1-3": "Mannerheimintie 5",
    "2-0": "9 Hazel Blvd",
    "2-1": "Mühlweg 6",
    "2-2": "24-28 Alder Street",
    "2-3": ATTACK,
}


@pytest.fixture(scope="module")
def page(tmp_path_factory):
    """The blocks have Monday and Tuesday in turn, and the first two are called Yrjönkatu."""
    town, folder = Town(3), tmp_path_factory.mktemp("page")
    town.roads.attributes.loc[[1, 2], "name"] = "Yrjönkatu"
    addresses = [ADDRESSES.get(stop_id, f"{number} Elm Road") for number, stop_id in enumerate(town.ids)]
    days = ["Tue" if int(stop_id.partition("-")[0]) % 2 else "Mon" for stop_id in town.ids]
    fields = {"id": [*town.ids, "far"], "address": [*addresses, "Far Farm"], "today": [*days, "Mon"]}
    houses = points(*town.places, (0, 9000), owner=["secret"] * 49, **fields)
    week = town.week(houses, ADDRESS_FIELD="address", NOTE_FIELD="owner", TODAY_DAYS_FIELD="today", MOST_CHANGES=0)
    publish(week, folder, START_DATE="2026-12-21", YEAR=2027, COUNTRY="FI", LANGUAGE="en, zh_TW")
    return folder / PAGE


def entered(phone, text):
    phone.find_element("id", "search").clear()
    phone.find_element("id", "search").click()
    return look_up(phone, text, "ENTER").splitlines()


def dates_shown(phone):
    return [element.get_attribute("datetime") for element in phone.find_elements("tag name", "time")]


def test_enter_opens_the_address_that_was_meant_and_says_if_it_was_not_typed_so(phone, page):
    assert "secret" not in page.read_text(encoding="utf-8")
    opened(phone, page)
    for typed, meant in {
        "Yrjönkatu 12": "Yrjönkatu 12",
        "20 Birch Road": "20 Birch Road",
        "12 A Alder Street": "12A Alder Street",
        "12b alder street": "12 B Alder Street",
        "Muehlweg 6": "Mühlweg 6",
    }.items():
        assert entered(phone, typed)[0] == meant
    for typed, meant in {
        "manerheimintie 5": "Mannerheimintie 5",
        "Mannerheimintie 5, Helsinki": "Mannerheimintie 5",
        "9 Hazel Boulevard": "9 Hazel Blvd",
        "26 Alder Street": "24-28 Alder Street",
        "strasse 7": ATTACK,
    }.items():
        assert entered(phone, typed)[:2] == [f'You typed "{typed}". This is the nearest match.', meant]
    for typed in ("annankatu 3", "25 Alder Street", "12 C Alder Street"):
        assert entered(phone, typed) == []
        assert phone.find_element("id", "status").text == f'There is no "{typed}" in our list. Is it one of these?'
    assert entered(phone, "12 Alder Street") == []
    assert entered(phone, "zzzz") == []
    assert phone.find_element("id", "status").text.startswith("Nothing matches")
    assert "No collection is planned here" in look_up(phone, "ESCAPE", *["BACKSPACE"] * 4, "far", "ARROW_DOWN", "ENTER")


def test_a_street_lists_all_its_calendars_also_of_houses_that_are_served_from_another(phone, page):
    answer = entered(opened(phone, page), "Birch Road")
    assert answer[:2] == ["Birch Road", "This street has several calendars. Add your house number to find yours."]
    assert [line for line in answer if line.startswith(("Calendar ", "For: "))] == [
        "Calendar Monday",
        "For: 3/20",
        "Calendar Tuesday",
        "For: 20",
    ]


def test_a_reload_the_back_button_a_link_and_a_later_visit_all_show_the_address(phone, page):
    entered(opened(phone, page), "Yrjönkatu 12")
    link = phone.current_url
    entered(phone, "20 Birch Road")
    phone.refresh()
    assert phone.find_element("tag name", "h2").text == "20 Birch Road"
    phone.back()
    assert phone.find_element("tag name", "h2").text == "Yrjönkatu 12"
    phone.get("about:blank")
    assert opened(phone, page).find_element("tag name", "h2").text == "Yrjönkatu 12"
    phone.execute_script("localStorage.clear()")
    phone.get("about:blank")
    phone.get(link)
    assert phone.find_element("tag name", "h2").text == "Yrjönkatu 12"


def test_it_says_today_and_tomorrow_drops_what_is_past_and_runs_across_both_new_years(phone, page):
    entered(opened(phone, page), "Simonkatu 12")
    for moment, dates, words in [
        ("2026-12-25T12:00", ["2026-12-29", "2027-01-05"], "Tuesday, 29 December"),
        ("2027-01-11T20:30", ["2027-01-12", "2027-01-19"], "tomorrow Tuesday"),
        ("2027-01-12T05:00", ["2027-01-12", "2027-01-19"], "today Tuesday"),
        ("2027-01-12T20:30", ["2027-01-19", "2027-01-26"], "Earlier today: waste: about 0"),
        ("2027-12-29T12:00", ["2028-01-04", "2028-01-11"], "4 January 2028"),
    ]:
        set_clock(phone, moment)
        phone.refresh()
        assert dates_shown(phone)[:2] == dates
        assert words.replace(",", "") in phone.find_element("id", "answer").text.replace(",", "")


def test_a_collection_after_midnight_is_still_shown_at_five_past(phone, tmp_path):
    streets = roads([(0, 0), (100, 0)])
    night = plan(
        streets, points((50, 5), at=["1 Elm Road"]), ADDRESS_FIELD="at", SHIFT_START="23:50", DEFAULT_SPEED=0.12
    )
    assert night.collected["arrive"].iloc[0].startswith("00:15")
    publish(night, tmp_path, YEAR=2027, COLLECTION_DAYS="Mon")
    set_clock(phone, "2027-01-05T00:05")
    answer = entered(opened(phone, tmp_path / PAGE), "1 Elm Road")
    assert (dates_shown(phone)[0], answer[3]) == ("2027-01-04", "waste: about 00:15, after midnight")
    assert answer[2].startswith("tonight ")


def test_another_language_keeps_the_address_and_has_its_own_files(phone, page):
    set_clock(phone, "2027-03-01T05:00")
    entered(opened(phone, page), "Simonkatu 12")
    assert faults_of_access(phone) == []
    phone.find_element("link text", "中文").click()
    answer = phone.find_element("id", "answer")
    assert "3月2日" in answer.text
    assert "".join(sign for sign in answer.text if sign.isascii() and sign.isalpha()) == "SimonkatuEasterMondayICS"
    assert phone.execute_script("return document.documentElement.lang") == "zh-TW"
    assert (page.parent / answer.find_element("tag name", "a").get_dom_attribute("href")).name.endswith("Tue.zh_TW.ics")
    assert page.with_name("calendar-2027-Tue.zh_TW.ics").is_file()


def test_a_shift_plan_of_one_day_shows_the_alternative_on_a_map_and_in_the_residents_own_calendar(phone, tmp_path):
    town = Town(3)
    houses = town.houses(address=lambda stop_id, *_: f"{town.ids.index(stop_id) + 1} Élm Road, the far side; up")
    shifts = run("planshifts", ITERATIONS=2000, **town.inputs(houses, RADIUS=120, ADDRESS_FIELD="address"))
    visit = shifts.collected.drop_duplicates("stop_id", keep=False).iloc[0]
    time = f"{visit.arrive[:3]}{int(visit.arrive[3:5]) // 5 * 5:02}"
    publish(shifts, tmp_path, UNITS=1)
    answer = entered(opened(phone, tmp_path / PAGE), visit.address)
    assert answer[1] == "On each collection day"
    assert f"waste, {visit['shift']}: about {time}" in answer[2:4]
    (elsewhere,) = [line for line in answer[2:4] if line.endswith(" ft away")]
    home, truck = (phone.find_element("css selector", f"path.{kind}").rect for kind in ("home", "truck"))
    frame = phone.find_element("tag name", "svg").rect
    assert home != truck
    assert all(0 < mark["x"] - frame["x"] < frame["width"] > mark["y"] - frame["y"] > 0 for mark in (home, truck))
    assert phone.find_elements("css selector", "path.street")
    assert faults_of_access(phone) == []

    publish(shifts, tmp_path, YEAR=2027, COLLECTION_DAYS="Wed", HOLIDAYS=table("holidays", date=["2027-01-06"]))
    phone.refresh()
    content = downloaded(phone, phone.find_element("css selector", "button.link"))
    assert max(map(len, content.split(b"\r\n"))) <= 75
    events = pytest.importorskip("icalevents.icalevents").events(
        string_content=content, start=datetime(2027, 1, 1), end=datetime(2027, 1, 10)
    )
    by_shift = {event.summary == f"waste, {visit['shift']}": event for event in events}
    assert (f"{by_shift[True].start:%d %H:%M}", by_shift[True].location) == (f"07 {time}", visit.address)
    assert f" at {by_shift[False].location}, " in elsewhere


def test_account_numbers_are_not_published(tmp_path):
    town = Town(2)
    houses = town.houses(account=lambda stop_id, *_: f"77001{town.ids.index(stop_id):03}")
    published = publish(town.week(houses, ID_FIELD="account"), tmp_path)
    assert "are not published" in published.warnings
    assert "77001" not in (tmp_path / PAGE).read_text(encoding="utf-8")


@pytest.mark.parametrize("source", ["made up", "sample"])
def test_an_exact_address_comes_first_and_one_with_a_slip_among_the_first_three(phone, source, tmp_path):
    addresses = made_up_addresses(2000)
    if source == "sample":
        stops = gpd.read_file(sample.FOLDER / sample.FILE_NAME, layer="stops")
        addresses = sorted(set(stops["address"].dropna()))
    places = [(at % 100, 5) for at in range(len(addresses))]
    made = plan(
        roads([(0, 0), (100, 0)]),
        points(*places, at=addresses),
        ADDRESS_FIELD="at",
        SERVICE_SECONDS=1,
        DEFAULT_AMOUNT=1,
        ITERATIONS=1,
    )
    publish(made, tmp_path)
    chance = random.Random(1)
    script = """return arguments[0].map(text => {
        search.value = text;
        search.dispatchEvent(new Event("input"));
        return [...matches.querySelectorAll("button")].slice(0, 3).map(button => button.textContent);
    })"""
    opened(phone, tmp_path / PAGE).set_script_timeout(300)
    exact = phone.execute_script(script, addresses)
    assert [
        address for address, found in zip(addresses, exact, strict=True) if found[0].lower() != address.lower()
    ] == []
    slipped = phone.execute_script(script, [with_a_slip(address, chance) for address in addresses])
    hits = sum(address in found for address, found in zip(addresses, slipped, strict=True))
    assert hits >= 0.95 * len(addresses)
