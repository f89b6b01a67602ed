"""Holiday lists as they are published, and address lists that have changed since the plan."""

import io

import openpyxl
import pandas as pd
import pytest
from small_towns import calendars, houses, town, warnings_of, week_on

from waste_router import engine

DAYS = ["Mon", "Tue", "Wed", "Thu", "Fri"]


@pytest.fixture(scope="module")
def week():
    return week_on(DAYS)


def pages(result):
    return {page.name[:3]: page for page in result.contents[0].pages}


def moves(week, year=2027, **settings):
    """Return for each weekday the dates that a holiday has given it or taken from it."""
    return {
        day: sorted(page.notes) for day, page in pages(calendars(week, year=year, **settings)).items() if page.notes
    }


def holidays(text):
    return pd.read_csv(io.StringIO(text), sep=";", dtype=str)


def test_a_holiday_may_last_several_days_and_its_columns_may_be_plural(week):
    table = holidays("date;last_day;Rules\n2027-08-02;2027-08-03;skip")
    assert moves(week, holidays=table) == {"Mon": ["2027-08-02"], "Tue": ["2027-08-03"]}


def test_a_column_that_is_not_used_is_named(week):
    result = calendars(week, year=2027, holidays=holidays("date;applies to\n2027-08-02;recycling"))
    assert "not used: applies to" in warnings_of(result)


def test_a_national_list_is_read_in_its_own_language_and_with_its_old_years(week):
    table = holidays("Data;Dia da Semana;Feriado\n21/04/1975;segunda-feira;Tiradentes\n26/03/2027;sexta-feira;Paixão")
    assert pages(calendars(week, year=2027, holidays=table))["Fri"].notes == {
        "2027-03-27": "In place of Friday (Paixão)"
    }


def test_two_rounds_are_each_brought_forward_by_a_day(week):
    table = holidays("date;rule\n2027-03-25;Wednesday\n2027-03-26;Thursday")
    assert moves(week, holidays=table) == {"Thu": ["2027-03-24"], "Fri": ["2027-03-25"]}


def test_a_collection_that_moves_into_the_next_year_stays_on_the_calendar(week):
    page = pages(calendars(week, year=2027, holidays=holidays("date;rule\n2027-12-31;2028-01-02")))["Fri"]
    assert page.notes["2027-12-31"] == "Moved to 2 Jan 2028"
    assert list(page.days)[-2:] == ["2027-12-24", "2028-01-02"]


@pytest.mark.parametrize("table", ["date;rule\n2027-12-31;2027-01-02", "date;last_day\n2027-12-24;2027-01-02"])
def test_a_date_in_the_wrong_year_is_asked_about(week, table):
    with pytest.raises(engine.InputError, match=r'row 1.*"2027-01-02"'):
        calendars(week, year=2027, holidays=holidays(table))


def test_a_holiday_is_on_the_date_that_is_written_whatever_its_zone(week):
    times = ("2027-01-01T00:00:00+02:00", "2027-12-24T00:00:00+02:00", "2027-06-25T00:00:00+03:00")
    table = pd.DataFrame({"date": times, "rule": "skip"})
    assert moves(week, holidays=table) == {"Fri": ["2027-01-01", "2027-06-25", "2027-12-24"]}


def test_a_day_off_in_place_of_a_holiday_is_worked_unless_it_is_chosen(week):
    notes = []
    result = calendars(week, engine.Progress(note=notes.append), year=2026, country="US")
    assert "2026-07-03" in pages(result)["Fri"].days
    assert "Sat 2026-07-04 Independence Day" in " ".join(notes)
    assert "Fri 2026-07-03" in warnings_of(result)
    assert "Some regions have further holidays" in warnings_of(result)
    assert "2026-07-03" not in pages(calendars(week, year=2026, country="US", observed_days=True))["Fri"].days


@pytest.mark.parametrize("filtered", [("routes",), ("routes", "visits")])
def test_friday_slides_also_where_only_its_routes_are_published(week, filtered):
    fridays = {name: week.tables[name].query("day == 'Fri'") for name in filtered}
    assert moves(week, holidays=holidays("date\n2027-08-04"), **fridays) == {"Fri": ["2027-08-07"]}


def test_a_filtered_plan_of_an_earlier_release_is_asked_for_its_days(week):
    fridays = {name: week.tables[name].query("day == 'Fri'") for name in ("routes", "visits")}
    fridays["routes"] = fridays["routes"].drop(columns="plan_days", errors="ignore")
    fridays["holidays"] = holidays("date\n2027-08-04")
    assert "COLLECTION_DAYS" in warnings_of(calendars(week, year=2027, **fridays))
    assert moves(week, collection_days="Mon-Fri", **fridays) == {"Fri": ["2027-08-07"]}


@pytest.fixture(scope="module")
def homes():
    return houses(20, today=DAYS * 4, address=[f"house {number}" for number in range(20)])


@pytest.fixture(scope="module")
def without_ids(homes):
    return week_on((), stops=homes)


def published_days(week, stops, folder):
    result = calendars(week, stops=stops.reset_index(drop=True), address_field="address")
    result.files["output"](folder / "page.html")
    rows = openpyxl.load_workbook(folder / "page.xlsx")["Addresses"].iter_rows(min_row=2, values_only=True)
    return {address: calendar[:3] for address, _, calendar, *_ in rows}


@pytest.mark.parametrize("noise_m", [0, 1])
def test_each_house_keeps_its_day_when_the_list_has_been_sorted(without_ids, homes, tmp_path, noise_m):
    stops = homes.sort_values("today").set_geometry(homes.translate(noise_m))
    assert published_days(without_ids, stops, tmp_path) == dict(zip(homes.address, homes.today, strict=True))


@pytest.mark.parametrize("added", [0, 1])
def test_a_deleted_house_gives_no_other_its_day(without_ids, homes, tmp_path, added):
    new = homes[:added].assign(address="new house").set_geometry(homes[:added].translate(20))
    with pytest.raises(engine.InputError, match="does not have: 3"):
        published_days(without_ids, pd.concat([homes.drop(index=3), new]), tmp_path)


def test_flats_with_different_days_are_refused_once_the_order_has_changed(tmp_path):
    flats = houses(3, today=DAYS[:3], address=["flat 1", "flat 2", "house"])
    flats.loc[1, "geometry"] = flats.geometry[0]
    week = week_on((), stops=flats)
    assert published_days(week, flats, tmp_path) == {"flat 1": "Mon", "flat 2": "Tue", "house": "Wed"}
    with pytest.raises(engine.InputError, match="share a position but not their days"):
        published_days(week, flats[::-1], tmp_path)


def test_a_plan_is_scored_on_the_same_houses_when_the_list_has_been_sorted(without_ids, homes):
    stops = homes.sort_values("today").reset_index(drop=True)
    scored = engine.evaluate_plan(**town(stops), plan=without_ids.tables["visits"], today_days_field="today")
    assert scored.numbers["TOTAL_DISTANCE_M"] == pytest.approx(without_ids.numbers["TOTAL_DISTANCE_M"])
    assert (scored.numbers["CHANGED_COUNT"], "found by position" in warnings_of(scored)) == (0, True)


def test_numbers_in_place_of_addresses_get_a_warning(week):
    assert "5 points have no address" in warnings_of(calendars(week, year=2027))
