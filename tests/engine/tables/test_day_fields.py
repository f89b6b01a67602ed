"""A cell of days is understood whole, or asked about. The user can say what any value means."""

import pandas as pd
import pytest
from small_towns import houses, meanings, readings_of, spots, town, warnings_of, week_on

from waste_router import engine
from waste_router.engine.tables.inputs.seasons import read_season

FORTNIGHTLY = pd.DataFrame({"name": ["garbage"], "every_weeks": [2]})


def schedule(week):
    visits = week.tables["visits"].query("kind == 'collect'").sort_values("stop_id")
    return [f"{visit.day} {visit.week}" for visit in visits.itertuples()]


@pytest.mark.parametrize(
    "texts",
    [
        ("Thursday 1", "Thursday 2"),
        ("Thu 1", "Thu 2"),
        ("THU1", "THU-2"),
        ("ThursdayA", "THURSDAYB"),
        ("Thursday odd weeks", "Thursday (even)"),
        ("A Thursday", "Week B - Thursday"),
        ("Donnerstag ungerade Woche", "Donnerstag gerade Woche"),
    ],
)
def test_the_week_of_a_fortnightly_stream_is_read_beside_the_day(texts):
    assert schedule(week_on(texts, streams=FORTNIGHTLY)) == ["Thu 1", "Thu 2"]


@pytest.mark.parametrize(
    "text",
    [
        "Thursday (1 & 3)",
        "1st and 3rd Thursday",
        "Thursday 3",
        "Thursday C",
        "Monday R",
        "Monday E",
        "Monday*",
        "2 Mon",
    ],
)
def test_what_is_left_over_in_a_cell_is_asked_about(text):
    with pytest.raises(engine.InputError, match=r"MEANINGS") as question:
        week_on(["Monday", text], streams=FORTNIGHTLY)
    assert f'"{text}"' in str(question.value)


@pytest.mark.parametrize("text", ["Thursday 1", "Thu 2"])
def test_a_number_is_no_week_where_every_stream_is_weekly(text):
    with pytest.raises(engine.InputError, match="may be a day, a week or a route"):
        week_on([text])


def test_a_time_of_day_and_an_unused_week_are_read_and_quoted():
    week = week_on(["TERCA-FEIRA NOTURNO", "QUINTA-FEIRA B"])
    assert schedule(week) == ["Tue 1", "Thu 1"]
    assert 'times of day, as in "TERCA-FEIRA NOTURNO"' in warnings_of(week)
    assert 'names weeks, as in "QUINTA-FEIRA B"' in warnings_of(week)


def test_each_value_is_shown_back_with_its_count():
    notes = []
    days = ["Mon B", "Mon B", "Thursday odd weeks", "No Collection"]
    week = week_on(days, streams=FORTNIGHTLY, progress=engine.Progress(note=notes.append))
    assert readings_of(week, "today") == {
        "Mon B": (2, "Monday, week B"),
        "Thursday odd weeks": (1, "Thursday, week A"),
        "No Collection": (1, "no collection today"),
    }
    assert sum('"Mon B" (2): Monday, week B' in note for note in notes) == 1


def test_meanings_settle_days_numbers_and_column_names_and_change_no_cell():
    stops = houses(2, today=["Gold", "blue"], kg=["one bag", "30"])
    said = meanings(
        ("TODAY", "gold", "Tuesday A"),
        ("today", "Blue", "Friday B"),
        ("kg", "one bag", "7"),
        ("column", "Rhythmus", "every_weeks"),
    )
    streams = pd.DataFrame({"name": ["garbage"], "Rhythmus": [2]})
    week = week_on((), stops=stops, streams=streams, meanings=said, amount_field="kg")
    assert schedule(week) == ["Tue 1", "Fri 2"]
    assert week.tables["routes"].amount.sum() == 37
    assert readings_of(week, "today")["Gold"] == (1, "Tuesday, week A")
    assert (week.warnings, stops.today.tolist()) == ((), ["Gold", "blue"])


def test_meanings_that_apply_to_nothing_or_contradict_each_other_are_named():
    week = week_on(["Mon"], meanings=meanings(("today", "Mnday", "Mon"), ("tody", "x", "Tue")))
    assert '"mnday" in today, "x" in tody' in warnings_of(week)
    with pytest.raises(engine.InputError, match='the meanings "Mon" and "Tue"'):
        week_on(["x"], meanings=meanings(("today", "x", "Mon"), ("Today", "X", "Tue")))


def test_meanings_leave_the_plans_own_fields_alone():
    job = town(
        houses(2, day=["Mon", "Thu"]),
        today_days_field="day",
        meanings=meanings(("day", "Mon", "Tue"), ("day", "Thu", "Mon")),
    )
    week = engine.plan_week(**job, most_changes=0)
    assert schedule(engine.evaluate_plan(**job, plan=week.tables["visits"])) == schedule(week) == ["Tue 1", "Mon 1"]


def test_shifts_and_seasons_are_shown_back():
    streams = pd.DataFrame({"name": ["trees", "waste"], "season": ["Jan 2-10", None]})
    week = week_on(["Mon"], streams=streams)
    assert readings_of(week, "season") == {"Jan 2-10": (1, "2 Jan-10 Jan"), "": (1, "all year")}
    shifts = engine.plan_shifts(**town(houses(2, pin=["Both", ""]), pin_field="pin", radius=500))
    assert readings_of(shifts, "pin") == {"Both": (1, "day and night"), "": (1, "no shift of its own")}


@pytest.mark.parametrize("text", ["Jan 2-10", "2-10 Jan", "January 2nd to 10th", "2.-10. Januar", "2 a 10 de enero"])
def test_a_season_within_one_month_names_it_once(text):
    assert str(read_season(text, "")) == "2 Jan-10 Jan"


@pytest.mark.parametrize("text", ["Apr-11", "Jan 10-2", "Apr-Nov*", "Apr-Nov (if dry)"])
def test_a_season_that_is_not_understood_whole_is_asked_about(text):
    with pytest.raises(engine.InputError, match="no season"):
        read_season(text, "")


def test_a_meaning_holds_however_a_computer_stores_its_accents():
    result = week_on(
        ["Gr\u00fcn", "Cafe\u0301"], meanings=meanings(("today", "Gru\u0308n", "Tue"), ("today", "Caf\u00e9", "Fri"))
    )
    assert sorted(result.tables["routes"]["day"]) == ["Fri", "Tue"]
    assert "no layer has" not in warnings_of(result)


def test_a_house_that_names_no_week_takes_that_of_its_neighbour():
    today = ["Thu B", "Thu", "Thu A", "Thu"]
    stops = spots((40, 4), (60, 4), (240, 304), (260, 304), today=today)
    result = week_on(today, stops=stops, streams=pd.DataFrame({"name": ["paper"], "every_weeks": [2]}))
    visits = result.tables["visits"].query("kind == 'collect'").sort_values("stop_id")
    assert visits["week"].tolist() == [2, 2, 1, 1]
    assert "2 points have a day today but no week" in warnings_of(result)


def test_a_meaning_that_is_not_understood_is_quoted_with_its_value():
    with pytest.raises(engine.InputError, match=r'has "ask yard" with the meaning "unknown"\. That names no days'):
        week_on(["ask yard"], meanings=meanings(("today", "ask yard", "unknown")))


def test_a_depots_list_of_unlike_trucks_has_one_of_each():
    fleet = pd.DataFrame({"Truck": ["T-01", "T-02"], "Payload (kg)": [100, 90]})
    result = engine.plan_routes(**town(houses(3), fleet=fleet.assign(max_trips=1), default_amount=80))
    assert sorted(result.tables["routes"]["vehicle_type"]) == ["T-01", "T-02"]
