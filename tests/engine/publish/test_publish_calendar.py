"""`publishcalendar` turns a week into dates and files."""

import csv
from datetime import datetime

import pytest
from calendars import publish, week_on
from icalendar import Calendar
from openpyxl import load_workbook
from towns import run, table
from weeks import Town

from waste_router.engine import InputError


def events(path):
    """Return the streams of each date in an iCalendar file."""
    found = Calendar.from_ical(path.read_bytes()).walk("VEVENT")
    assert len({str(event["uid"]) for event in found}) == len(found)
    return {event.decoded("dtstart").isoformat(): set(str(event["summary"]).split(", ")) for event in found}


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
@pytest.mark.thorough(after=2)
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


def test_a_plan_of_one_day_gets_dates_only_with_the_towns_days(tmp_path):
    plan = run("planroutes", ITERATIONS=100, **Town(2).inputs())
    without = publish(plan, tmp_path, YEAR=2027)
    assert sorted(path.suffix for path in tmp_path.iterdir()) == [".html", ".xlsx"]
    assert "(COLLECTION_DAYS)" in without.log.notes[-1]
    publish(plan, tmp_path, YEAR=2027, COLLECTION_DAYS="Mon, Thu")
    assert list(events(tmp_path / "calendar-2027-Mon-Thu.ics"))[:3] == ["2027-01-04", "2027-01-07", "2027-01-11"]


def in_june(path):
    """Return the events as Home Assistant's library reads them, by their IDs."""
    found = pytest.importorskip("icalevents.icalevents").events(
        file=path, start=datetime(2026, 6, 1), end=datetime(2026, 6, 30)
    )
    return {event.uid: event for event in found}


@pytest.mark.parametrize("is_of_the_last_release", [False, True])
def test_a_new_heading_keeps_the_events_and_cancels_none(tmp_path, is_of_the_last_release):
    week, path = week_on(["Wed"]), tmp_path / "calendar-2026-Wed.ics"
    publish(week, tmp_path, YEAR=2026, HEADING="Elm: north, south; all")
    first = in_june(path)
    if is_of_the_last_release:
        lines = path.read_bytes().splitlines(keepends=True)
        path.write_bytes(b"".join(line for line in lines if not line.startswith(b"X-WASTE")))
    for heading in ("Elm, from March", "Elm, from May"):
        publish(week, tmp_path, YEAR=2026, HEADING=heading)
        assert {uid: event.status for uid, event in in_june(path).items()} == dict.fromkeys(first)


def test_a_corrected_file_moves_or_cancels_the_events_of_the_old_one(tmp_path):
    week, path = week_on(["Wed"]), tmp_path / "calendar-2026-Wed.ics"
    publish(week, tmp_path, YEAR=2026, HOLIDAYS=table("holidays", date=["2026-06-10"]), COLLECTION_DAYS="Mon-Fri")
    old = in_june(path)
    assert sorted(event.start.day for event in old.values()) == [3, 11, 17, 24]
    corrected = table("holidays", date=["2026-06-17", "2026-06-24"], rule=["slide", "skip"], name=["Fair", "Feast"])
    publish(week, tmp_path, YEAR=2026, HOLIDAYS=corrected)
    new = in_june(path)
    assert new.keys() == old.keys()
    assert all(new[uid].sequence > old[uid].sequence for uid in old)
    assert sorted((event.start.day, event.status or "") for event in new.values()) == [
        (3, ""),
        (10, ""),
        (18, ""),
        (24, "CANCELLED"),
    ]
    moved = next(event for event in new.values() if event.start.day == 18)
    first = week.collected["arrive"].min()
    assert moved.description.startswith(
        f"In place of Wednesday (Fair)\nwaste, day: {first[:3]}{int(first[3:5]) // 5 * 5:02} to "
    )
    assert moved.location.startswith("Street 0, Street 1")


@pytest.mark.parametrize(
    ("monthly", "days", "when"),
    [
        ("first and third", [5, 19, 2, 16, 2, 16], "1st and 3rd Tuesday of the month"),
        ("2nd, last", [12, 26, 9, 23, 9, 30], "2nd and last Tuesday of the month"),
    ],
)
def test_a_monthly_stream_comes_on_those_tuesdays_and_is_costed_so(monthly, days, when, tmp_path):
    week = week_on(["Tue"], STREAMS=table("streams", name=["glass"], monthly=[monthly]))
    publish(week, tmp_path, YEAR=2027)
    dates = list(events(tmp_path / "calendar-2027-Tue.ics"))
    assert ([int(day[-2:]) for day in dates[:6]], len(dates)) == (days, 24)
    assert week.routes["times_a_year"].tolist() == pytest.approx([24] * len(week.routes), abs=0.1)
    assert when in next(load_workbook(tmp_path / "collection-days.xlsx").active.iter_rows(2, values_only=True))


@pytest.mark.parametrize(
    ("columns", "message"),
    [
        ({"monthly": ["first Tuesday"]}, "Name no weekday"),
        ({"monthly": ["1-3"]}, 'column "monthly" is "1-3"'),
        ({"monthly": ["yes"]}, 'such as "1 and 3"'),
        ({"monthly": ["1"], "every_weeks": [2]}, "monthly and every 2 weeks"),
    ],
)
def test_an_unclear_monthly_stream_is_refused(columns, message):
    with pytest.raises(InputError, match=message):
        week_on(["Tue"], STREAMS=table("streams", name=["glass"], **columns))


def test_two_holidays_that_put_two_rounds_on_one_date_get_a_warning_and_one_does_not(tmp_path):
    week = week_on(["Mon", "Tue", "Wed", "Thu", "Fri"])
    one = publish(week, tmp_path, YEAR=2026, HOLIDAYS=table("holidays", date=["2026-12-24"]))
    assert "together" not in one.warnings
    # Friday's round slides over the Saturday and the Sunday.
    both = publish(week, tmp_path, YEAR=2026, HOLIDAYS=table("holidays", date=["2026-12-24", "2026-12-25"]))
    assert "On Monday 2026-12-28 the holidays put the rounds of 2026-12-25 and 2026-12-28 together" in both.warnings
    assert "They need 2 trucks" in both.warnings
