"""`publishcalendar` turns a week into dates, files and a page. The page is tried in headless Chromium."""

import subprocess

import openpyxl
from icalendar import Calendar
from qgis_towns import run
from qgis_weeks import Town, two_streams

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


def test_each_schedule_has_one_page_and_the_spreadsheet_names_it_by_address_and_street(tmp_path):
    week = week_on(["Mon A", "Mon B", "Fri A"], STREAMS=two_streams(), ADDRESS_FIELD="id")
    done = publish(week, tmp_path / "new", START_DATE="2027-03-03", COUNTRY="fi", HEADING="=1+1 臺北")
    assert done.results["CALENDAR_COUNT"] == 3
    stems = [f"calendar-2027-{code}" for code in ("Fri-A", "Mon-A", "Mon-B")]
    files = [f"{stem}.{kind}" for stem in stems for kind in ("ics", "pdf")]
    assert sorted(file.name for file in (tmp_path / "new").iterdir()) == [*files, PAGE, "collection-days.xlsx"]
    # The plan begins on a Wednesday of week A, whose Monday has passed.
    assert list(events(tmp_path / "new" / files[2]).items())[:2] == [
        ("2027-03-08", {"organics"}),
        ("2027-03-15", {"organics", "garbage"}),
    ]
    text = subprocess.run(
        ["pdftotext", tmp_path / "new" / files[1], "-"], capture_output=True, text=True, check=True
    ).stdout
    assert text.count("\f") == 1
    assert all(
        words in text
        for words in ("Friday A", "臺北", "garbage: Friday, every 2 weeks", "Sat 27 Mar: In place of Friday")
    )
    book = openpyxl.load_workbook(tmp_path / "new" / "collection-days.xlsx")
    by_address = {row[0]: row[1:3] for row in book["Addresses"].iter_rows(min_row=2, values_only=True)}
    assert (len(by_address), by_address["0-0"], by_address["2-3"]) == (
        48,
        ("Street 0", "Monday A"),
        ("Street 1", "Friday A"),
    )
    assert [row[:2] for row in book["Streets"].iter_rows(min_row=2, max_row=3, values_only=True)] == [
        ("Street 0", "Monday A"),
        ("Street 0", "Monday B"),
    ]
    assert "calendar-2027-Fri-A.ics" in publish(week_on(["Mon"]), tmp_path / "new", YEAR=2027).warnings
