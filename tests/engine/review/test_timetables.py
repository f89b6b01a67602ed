"""Timetabled collection: published times are kept, and lateness against them is shown."""

import openpyxl
import pandas as pd
import pytest
from adopted import town as adopted_town
from small_towns import houses, spots, town, warnings_of

from waste_router import engine
from waste_router.engine import InputError

STOPS = spots(
    *((50, 3), (150, 3), (250, 3), (250, 297)),
    route=["a"] * 4,
    comes=["1630", "1700", "1709", "1930"],
    leaves=["1638", "1718", "1712", "1935"],
    name=list("ABCD"),
)
TIMED = town(STOPS, id_field="name", departure_field="leaves", shift_start="16:00")


def collected(result):
    return result.tables["visits"].query("kind == 'collect'").set_index("stop_id")


@pytest.fixture(scope="module")
def scored():
    return engine.evaluate_plan(**TIMED, route_field="route", time_field="comes")


def test_an_early_truck_waits_and_a_late_one_is_counted(scored):
    visits = collected(scored)
    # It leaves B at 17:18, and the 100 m to C take 12 s.
    assert visits["arrive"].tolist() == ["16:30:00", "17:00:00", "17:18:12", "19:30:00"]
    assert (visits["leave_s"] - visits["arrive_s"]).tolist() == [480, 1080, 180, 300]
    assert visits["behind_s"].tolist() == pytest.approx([0, 0, 552, 0])
    assert (scored.numbers["LATE_COUNT"], scored.numbers["FAULT_COUNT"]) == (1, 0)


def test_the_kept_times_outlast_scoring_again_and_are_what_residents_read(scored, tmp_path):
    again = engine.evaluate_plan(**TIMED, today_time_field="comes", plan=scored.tables["visits"])
    assert collected(again)["arrive"].tolist() == collected(scored)["arrive"].tolist()
    tables = {name: again.tables[name] for name in ("routes", "legs", "visits")}
    engine.run("routesheets", **tables, timetable=tmp_path / "times.xlsx")
    header, *rows = openpyxl.load_workbook(tmp_path / "times.xlsx").active.values
    table = pd.DataFrame(rows, columns=header)
    assert table["day: time"].tolist() == ["16:30", "17:00", "17:09", "19:30"]
    assert table["day: the truck leaves"].tolist() == ["16:38", "17:18", "17:12", "19:35"]
    assert table["day: expected delay (min)"].fillna(0).tolist() == [0, 0, 9, 0]


def test_lateness_beyond_the_leeway_breaks_a_rule():
    result = engine.evaluate_plan(**TIMED, route_field="route", time_field="comes", keep_times_minutes=5)
    assert result.tables["faults"][["rule", "stop_id"]].to_numpy().tolist() == [["stop_window", "C"]]


def test_times_after_midnight_are_kept():
    stops = spots((50, 3), (150, 3), route=["a"] * 2, comes=["2340", "0020"])
    result = engine.evaluate_plan(**town(stops, shift_start="22:00"), route_field="route", time_field="comes")
    assert collected(result)["arrive"].tolist() == ["23:40:00", "00:20:00"]


@pytest.mark.parametrize(
    ("job", "more"),
    [("planroutes", {}), ("planweek", {}), ("planshifts", {"night_start": "19:00", "radius": 120, "shift_hours": 4})],
)
def test_planning_moves_no_time_by_more_than_is_allowed(job, more):
    visits = collected(engine.run(job, **TIMED, **more, today_time_field="comes", keep_times_minutes=10))
    for name, hours in zip("ABCD", (16.5, 17, 17.15, 19.5), strict=True):
        assert abs(visits["arrive_s"][[name]] - 3600 * hours).min() <= 600
    assert len(visits) == (6 if job == "planshifts" else 4)


def test_a_point_that_changes_its_shift_counts_among_the_moved_times():
    stops = spots((50, 3), (60, 3), comes=["1630", "1700"], name=list("AB"))
    shifts = {"shift_start": "16:00", "shift_hours": 2, "night_start": "19:00", "radius": 120}
    visits = collected(engine.plan_shifts(**town(stops, id_field="name"), **shifts, today_time_field="comes"))
    assert visits["earlier_s"].to_dict() == {"A": 16.5 * 3600, "B": 17 * 3600}
    assert visits["shift"].nunique() == 2


def test_without_a_limit_the_summary_says_how_far_the_times_have_moved():
    result = engine.plan_routes(**TIMED, today_time_field="comes")
    assert "4 of 4 times have moved by over 5 min" in " ".join(result.summary)


@pytest.mark.parametrize(("minutes", "is_kept"), [(0, False), (10, True)])
def test_an_update_keeps_the_plans_times(minutes, is_kept):
    job = adopted_town(service_seconds=120)
    plan = engine.plan_routes(**job)
    first = collected(plan).index[0]
    new = (
        job["stops"][job["stops"]["id"] == first]
        .iloc[[0] * 12]
        .assign(id=range(12), address=[f"Flat {n}" for n in range(12)])
    )
    stops = pd.concat(
        [job["stops"], new.assign(geometry=new.translate(2, 2))],
        ignore_index=True,
    )
    changed = {"stops": stops}
    update = engine.run(
        "updateplan", **job | changed, plan=plan.tables["visits"], try_afresh=False, keep_times_minutes=minutes
    )
    moves_s = (collected(update)["arrive_s"] - collected(plan)["arrive_s"]).dropna().abs()
    assert (moves_s.max() <= 600.5) == is_kept
    assert (update.numbers["UNSERVED_COUNT"], update.numbers["FAULT_COUNT"]) == (0, 0)


def test_one_comparison_has_todays_routes_and_both_methods_from_the_times_alone(scored):
    fields = {"today_route_field": "route", "today_time_field": "comes", "night_start": "19:00", "iterations": 5}
    table = engine.run("compareshifts", **TIMED | fields, radii="50,120", with_published=True).tables["output"]
    assert table["method"].tolist() == ["chosen", "chosen", "published", "published", "chosen", "published", "driven"]
    driven = table.iloc[-1]
    assert (driven["day_stops"], driven["night_stops"], driven["routes"]) == (3, 1, 1)
    assert driven["distance_m"] == scored.numbers["TOTAL_DISTANCE_M"]


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"departure_field": "", "keep_times_minutes": 5}, "needs today's times"),
        ({}, "needs the times of arrival too"),
        (
            {"today_time_field": "leaves", "departure_field": "comes"},
            "leaves stop A at 16:30, before it comes at 16:38",
        ),
    ],
)
def test_a_timetable_that_cannot_be_read_names_the_cure(changes, message):
    with pytest.raises(InputError, match=message):
        engine.plan_routes(**TIMED | changes)


def test_a_shift_that_starts_at_22_is_the_night_also_when_it_is_scored():
    job = town(houses(3), shift_start="22:00")
    visits = engine.plan_routes(**job).tables["visits"]
    assert set(visits["shift"]) == {"night"}
    assert engine.evaluate_plan(**job, plan=visits).tables["visits"]["arrive"].tolist() == visits["arrive"].tolist()
    older = engine.evaluate_plan(**job, plan=visits.assign(shift="day"))
    assert set(older.tables["routes"]["shift"]) == {"day"}
    assert 'called "day" runs from 22:00 to 06:00' in warnings_of(older)
