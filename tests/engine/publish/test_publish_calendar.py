"""`publishcalendar` turns a week into dates, files and a page. The page is tried in headless Chromium."""

import csv
from datetime import date

import pytest
from browsers import look_up, opened
from icalendar import Calendar
from towns import points, run, table
from weeks import Town

from waste_router.engine import InputError

NEXT_YEAR = date.today().year + 1
PAGE = "collection-days.html"


def publish(week, folder, **parameters):
    layers = {name: week.results[name] for name in ("ROUTES", "LEGS", "VISITS", "UNSERVED")}
    return run("publishcalendar", **layers, OUTPUT=str(folder), **parameters)


def events(path):
    """Return the streams of each date in an iCalendar file."""
    found = Calendar.from_ical(path.read_bytes()).walk("VEVENT")
    assert len({str(event["uid"]) for event in found}) == len(found)
    return {event.decoded("dtstart").isoformat(): set(str(event["summary"]).split(", ")) for event in found}


def week_on(days, **parameters):
    """Plan a week in which the blocks have these days in turn."""
    town = Town(3)
    houses = town.houses(today=lambda stop_id, *_: days[int(stop_id.partition("-")[0]) % len(days)])
    return town.week(houses, TODAY_DAYS_FIELD="today", MOST_CHANGES=0, **parameters)


def test_the_eight_calendars_of_peel_follow_from_their_rules_and_holidays(data, tmp_path):
    days = ("monday", "tuesday", "wednesday", "thursday")
    streams = table(
        "streams",
        name=["Garbage", "Recycle", "Organic", "YardWaste", "Summer YardWaste"],
        every_weeks=[2, 2, 1, 1, 2],
        first_week=[1, 2, 1, 1, 2],
        season=["", "", "", "11 Mar-30 Jun, 30 Sep-15 Dec", "1 Jul-29 Sep"],
    )
    week = week_on([f"{day} {letter}" for day in days for letter in "AB"], STREAMS=streams)
    # Ontario's towns keep the Civic Holiday, though it is no statutory one.
    civic = table("holidays", date=["2019-08-05"], name=["Civic Holiday"])
    publish(week, tmp_path, START_DATE="2018-12-31", YEAR=2019, COUNTRY="CA-ON", HOLIDAYS=civic)
    for day in days:
        for letter in "AB":
            with (data / "peel-calendars" / f"city-{day}-{letter.lower()}.csv").open(encoding="utf-8") as file:
                rows = list(csv.DictReader(file))
            expected = {
                row["CollectionDate"]: {name for name in ("Garbage", "Recycle", "Organic", "YardWaste") if row[name]}
                for row in rows
            }
            if (day, letter) == ("wednesday", "B"):
                # The source has this one on a Thursday, with no note and no holiday before it.
                expected["2019-04-17"] = expected.pop("2019-04-18")
            ours = events(tmp_path / f"calendar-2019-{day[:3].title()}-{letter}.ics")
            assert {at: {name.removeprefix("Summer ") for name in names} for at, names in ours.items()} == expected


@pytest.mark.parametrize(
    ("rule", "cell", "expected"),
    [
        (0, "", [22, 25, 26]),
        (1, "", [22, 25]),
        (2, "", [22, 26, 25]),
        (3, "", [22, 24, 25]),
        (0, "skip", [22, 25]),
        (0, "Dienstag", [22, 23, 25]),
        (0, "28/06/2026", [22, 28, 25]),
    ],
)
def test_a_holiday_slides_the_rest_of_the_week_or_is_skipped_or_has_a_named_day(rule, cell, expected, tmp_path):
    # 24 June 2026 is a Wednesday.
    holidays = table("holidays", date=["24/06/2026"], rule=[cell])
    publish(
        week_on(["Mon", "Wed", "Thu"]), tmp_path, YEAR=2026, HOLIDAYS=holidays, HOLIDAY_RULE=rule, HOLIDAY_DAY="Fri"
    )
    dates = [at for day in ("Mon", "Wed", "Thu") for at in events(tmp_path / f"calendar-2026-{day}.ics")]
    assert [int(at[-2:]) for at in dates if "2026-06-22" <= at <= "2026-06-28"] == expected


@pytest.mark.parametrize(
    ("parameters", "message"),
    [
        ({"COUNTRY": "Atlantis"}, r'\(COUNTRY\) is "Atlantis", which is no country'),
        ({"COUNTRY": "CA-XX"}, "no known region. Use one of CA-AB"),
        ({"START_DATE": "soon"}, r'\(START_DATE\) is "soon", which is no date'),
        ({"START_DATE": "03/04/2027"}, "may have the day or the month first"),
        ({"START_DATE": "2028-01-03", "YEAR": 2027}, "after the year 2027"),
        ({"HOLIDAYS": {"date": ["2027-12-25", "Easter"]}}, 'row 2, column "date" is "Easter", which is no date'),
        (
            {"HOLIDAYS": {"date": ["2027-12-25"], "rule": ["later"]}},
            'row 1, column "rule" is "later". Write slide, skip',
        ),
    ],
)
def test_bad_input_is_named_and_nothing_is_written(parameters, message, tmp_path):
    parameters = {key: table("holidays", **value) if key == "HOLIDAYS" else value for key, value in parameters.items()}
    with pytest.raises(InputError, match=message):
        publish(week_on(["Mon"]), tmp_path, **parameters)
    assert not list(tmp_path.iterdir())


def test_a_plan_of_one_day_has_no_calendar(tmp_path):
    with pytest.raises(InputError, match='needs the routes of "Plan the week"'):
        publish(run("planroutes", ITERATIONS=100, **Town(2).inputs()), tmp_path)


def test_a_resident_finds_the_next_collections_of_both_shifts_by_keyboard(phone, tmp_path):
    town, attack = Town(3), "</script><img src=x onerror=alert(1)> Straße 7"
    addresses = {
        stop_id: attack if stop_id == "0-0" else f"{number} Élm Road" for number, stop_id in enumerate(town.ids)
    }
    houses = points(
        *town.places, (0, 9000), id=[*town.ids, "far"], address=[*addresses.values(), "Far Farm"], owner=["secret"] * 49
    )
    week = town.week(houses, RADIUS=120)
    publish(week, tmp_path, STOPS=houses, ID_FIELD="id", ADDRESS_FIELD="address", YEAR=NEXT_YEAR)
    assert "secret" not in (tmp_path / PAGE).read_text(encoding="utf-8")

    answer = look_up(opened(phone, tmp_path / PAGE), "elm 1", "ARROW_DOWN", "ENTER").splitlines()
    visit = week.collected.set_index("stop_id").loc["0-1"]
    first = next(iter(events(tmp_path / f"calendar-{NEXT_YEAR}-{visit.day}.ics")))
    assert answer[0] == "1 Élm Road, Street 0"
    assert phone.find_element("tag name", "time").get_attribute("datetime") == first
    assert f"waste, {visit['shift']}: about {visit.arrive[:3]}{int(visit.arrive[3:5]) // 5 * 5:02}" in answer[3:5]
    assert sum(line.endswith(" m away") for line in answer[3:5]) == 1
    assert (tmp_path / phone.find_element("tag name", "a").get_dom_attribute("href")).is_file()

    assert look_up(opened(phone, tmp_path / PAGE), "strasse 7", "ENTER").startswith(attack)
    assert "No collection is planned here" in look_up(opened(phone, tmp_path / PAGE), "far", "TAB", "ENTER")
    assert look_up(phone, "ESCAPE", " away", "ENTER") == ""
    assert phone.find_element("id", "status").text.startswith("Nothing matches")


@pytest.mark.thorough
def test_the_page_holds_all_of_guelph(phone, data, tmp_path):
    files = {
        "ROADS": "Streets.shp",
        "STOPS": "Addresses.shp",
        "DEPOTS": "depot.geojson",
        "DISPOSAL": "disposal.geojson",
    }
    job = {key: str(data / "guelph" / name) for key, name in files.items()} | {"DIRECTION_FIELD": "ONE_WAY", "KERB": 1}
    week = run("planweek", **job, DEFAULT_AMOUNT=15, SERVICE_SECONDS=15, MAX_SNAP=300, ITERATIONS=3000)
    assert [len(area.geoms) for area in week.areas.geometry] == [1] * 5
    assert publish(week, tmp_path, YEAR=NEXT_YEAR, COUNTRY="CA-ON").results["ADDRESS_COUNT"] == 45_703
    visit = next(week.results["VISITS"].getFeatures("stop_id = '31415'"))
    answer = look_up(opened(phone, tmp_path / PAGE), "31415", "ENTER")
    assert answer.startswith("31415, ")
    assert f"Calendar {visit['day']}" in answer
    assert "between" in look_up(opened(phone, tmp_path / PAGE), "woolwich street", "ENTER")
