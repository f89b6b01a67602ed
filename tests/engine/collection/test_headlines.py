"""The figures that a council quotes say what they count, for which period, and against what."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from pages import report_of, words_of
from small_towns import CORNER, houses, spots, town, warnings_of

from waste_router import engine


def summary_of(result):
    return "\n".join(result.summary)


def streams(**columns):
    return pd.DataFrame(columns)


def test_six_trucks_on_two_shifts_are_six_trucks_and_twelve_crews():
    stops = houses(12, shift=["day", "night"] * 6)
    plan = engine.run("planshifts", **town(stops, pin_field="shift", radius=5000, service_seconds=5 * 3600))
    assert (plan.numbers["TRUCKS_NEEDED"], plan.numbers["CREWS_NEEDED"]) == (6, 12)
    assert sorted(plan.tables["routes"].groupby("truck")["shift"].agg(sorted)) == [["day", "night"]] * 6
    assert "6 trucks" in summary_of(plan)
    assert "12 vehicles" not in summary_of(plan)


def test_a_truck_is_back_in_time_to_be_turned_round_for_the_next_shift():
    stops = houses(3, shift=["day", "day", "night"])
    job = town(stops, pin_field="shift", radius=5000, service_seconds=12_000, shift_start="06:00", night_start="14:00")
    needed = [engine.run("planshifts", **job, turn_round_minutes=time).numbers["TRUCKS_NEEDED"] for time in (30, 90)]
    assert needed == [1, 2]


@pytest.mark.parametrize(("winter", "trucks"), [("Nov-Mar", 1), ("Oct-Mar", 2)])
def test_streams_whose_seasons_do_not_meet_share_a_truck(winter, trucks):
    kinds = streams(name=["garden", "ash"], season=["Apr-Oct", winter])
    week = engine.plan_week(**town(houses(6), streams=kinds, days="Mon", service_seconds=3600))
    assert week.numbers["TRUCKS_NEEDED"] == trucks


@pytest.mark.parametrize(("homes", "trucks"), [(["", ""], 1), (["east", "west"], 2)])
def test_a_truck_may_use_another_depot_on_another_day_unless_the_table_names_its_own(homes, trucks):
    fleet = pd.DataFrame({"name": "loader", "capacity": 900, "depot": homes, "number": 1}).drop_duplicates()
    job = town(spots((4, 50), (296, 250), day=["Mon", "Tue"]), today_days_field="day", most_changes=0, fleet=fleet)
    week = engine.plan_week(**job | {"depots": spots((0, 0), (300, 300), name=["west", "east"])})
    assert (set(week.tables["routes"]["depot"]), week.numbers["TRUCKS_NEEDED"]) == ({"east", "west"}, trucks)


def test_recycling_every_second_week_saves_a_quarter_and_no_total_rises():
    weekly, fortnightly = (
        engine.plan_week(
            **town(houses(1), streams=streams(name=["garbage", "recycling"], every_weeks=[1, weeks]), days="Mon")
        )
        for weeks in (1, 2)
    )
    for name in ("WEEKLY_COST", "WEEKLY_DISTANCE_M", "YEAR_COST"):
        assert fortnightly.numbers[name] == pytest.approx(0.75 * weekly.numbers[name])
    compared = engine.run("compareplans", plans=[weekly, fortnightly])
    assert list(compared.tables["output"]["cost"]) == pytest.approx(
        [plan.numbers["WEEKLY_COST"] for plan in (weekly, fortnightly)]
    )
    assert (
        f"{fortnightly.numbers['TOTAL_COST']:,.0f}"
        not in words_of(report_of(fortnightly)).partition("Each route's costs")[0].split()
    )


def todays_houses(count=12):
    """Three routes on Monday, each of which zigzags across the town."""
    routes = [f"R{at % 3}" for at in range(count)]
    return houses(count, id=[f"h{at}" for at in range(count)], day="Mon", route=routes, order=range(count))


def test_a_stream_whose_routes_were_not_given_saves_nothing_and_is_named():
    job = town(
        todays_houses(), days="Mon", today_days_field="day", today_route_field="route", today_order_field="order"
    )
    alone = engine.plan_week(**job, streams=streams(name=["garbage"]))
    both = engine.plan_week(**job, streams=streams(name=["garbage", "paper"]))
    assert alone.numbers["YEAR_SAVING"] > 0
    assert both.numbers["YEAR_SAVING"] == pytest.approx(alone.numbers["YEAR_SAVING"], rel=0.02)
    assert set(both.tables["today"]["stream"]) == {"garbage"}
    assert both.tables["year"].set_index("measure")["today"][["trucks", "crews"]].isna().all()
    assert "For paper, today is assumed to cost what the plan does" in summary_of(both)
    assert "understate" not in summary_of(both)


def test_today_has_one_length_wherever_it_is_scored():
    stops = todays_houses().assign(shift=["day", "day", "night"] * 4)
    job = town(stops, id_field="id")
    scored = engine.evaluate_plan(**job, route_field="route", order_field="order")
    today = {"today_route_field": "route", "today_order_field": "order"}
    week = engine.plan_week(**job, **today, days="Mon", today_days_field="day")
    shifts = engine.run("compareshifts", **job, **today, today_field="shift", radii="5000").tables["output"]
    length_m = scored.numbers["TOTAL_DISTANCE_M"]
    assert week.tables["today"]["distance_m"].sum() == pytest.approx(length_m)
    assert np.isclose(shifts["distance_m"], length_m).any()


def fortnightly_town(**fields):
    kinds = streams(name=["garbage", "recycling"], every_weeks=[1, 2])
    return town(houses(12, id=[f"h{at}" for at in range(12)], day="Mon", **fields), id_field="id", streams=kinds)


def test_without_todays_week_the_run_warns_that_weeks_may_change():
    week = engine.plan_week(**fortnightly_town(), days="Mon", today_days_field="day", most_changes=0)
    assert "TODAY_WEEK_FIELD" in warnings_of(week)
    assert "may also change week" in words_of(report_of(week))


def test_todays_week_is_kept_and_a_change_of_it_is_counted():
    job = fortnightly_town(week=["A", "B"] * 6) | {"today_days_field": "day", "today_week_field": "week", "days": "Mon"}
    week = engine.plan_week(**job, most_changes=0)
    visits = week.tables["visits"].query("stream == 'recycling' and kind == 'collect'")
    assert dict(zip(visits["stop_id"], visits["week"], strict=True)) == {f"h{at}": 1 + at % 2 for at in range(12)}
    assert week.numbers["CHANGED_COUNT"] == 0
    swapped = job | {"stops": job["stops"].assign(week=["B", "A"] * 2 + ["A", "B"] * 4)}
    scored = engine.evaluate_plan(**swapped, plan=week.tables["visits"])
    assert scored.numbers["CHANGED_COUNT"] == 4
    assert sorted(scored.tables["effects"].query("effect == 'week'")["stop_id"]) == ["h0", "h1", "h2", "h3"]


def test_days_are_evened_within_the_cap_if_that_is_the_aim():
    stops = houses(24)
    stops["day"] = np.where(stops.geometry.x.rank(method="first") <= 18, "Thu", "Fri")
    job = town(stops, days="Thu, Fri", today_days_field="day", most_changes=20, service_seconds=600, change_price=50)
    kept, evened = (engine.plan_week(**job, day_aim=aim) for aim in (0, 1))
    assert kept.numbers["CHANGED_COUNT"] == 0
    assert 2 <= evened.numbers["CHANGED_COUNT"] <= 4
    assert list(evened.tables["day_totals"]["stops"]) == [
        18 - evened.numbers["CHANGED_COUNT"],
        6 + evened.numbers["CHANGED_COUNT"],
    ]


def test_an_island_joins_the_day_around_it_if_that_is_the_aim():
    stops = houses(24)
    x, y = (stops.get_coordinates() - CORNER).to_numpy().T
    stops["day"] = np.where(x < x.mean(), "Thu", "Fri")
    stops.loc[island := int(np.argmin(x + y)), "day"] = "Fri"
    job = town(stops.assign(id=stops.index), id_field="id", days="Thu, Fri", today_days_field="day", most_changes=5)
    week = engine.plan_week(**job, day_aim=1, change_price=50)
    assert list(week.tables["effects"].query("effect == 'day'")["stop_id"]) == [str(island)]


def test_compare_counts_what_a_hauler_carries_on_only_once():
    job = town(houses(8), default_amount=100, disposal=spots((300, 300)))
    fleet = pd.DataFrame({"role": ["cart", "hauler"], "number": [2, 1], "capacity": [300, 2000]})
    transfer = engine.run("plantransfer", **job, fleet=fleet, stations=spots((100, 100)))
    direct = engine.plan_routes(**job)
    assert list(engine.run("compareplans", plans=[transfer, direct]).tables["output"]["amount"]) == [800, 800]


def test_without_the_visits_compare_gives_no_count_of_changes():
    plans = [engine.plan_routes(**town(houses(count))) for count in (4, 8)]
    assert engine.run("compareplans", plans=plans).numbers["CHANGED_COUNT"] == 4
    bare = [replace(plan, tables={"routes": plan.tables["routes"]}) for plan in plans]
    assert engine.run("compareplans", plans=bare).numbers["CHANGED_COUNT"] is None


@pytest.mark.parametrize("keep_rejected", [False, True])
def test_the_rejected_rows_of_a_list_are_counted_in_the_plans_summary(tmp_path, keep_rejected):
    rows = houses(6).get_coordinates().astype(object)
    rows.iloc[[1, 3]] = ""
    rows.assign(id=list("abcdef")).to_csv(path := tmp_path / "list.csv", index=False)
    stops = engine.run("importstops", input=path, crs="EPSG:32633", keep_rejected=keep_rejected).tables["output"]
    assert "Served 4 of 6" in summary_of(engine.plan_routes(**town(stops)))


def test_routes_of_different_shifts_are_not_called_even():
    stops = houses(2, shift=["day", "night"], seconds=[55 * 60, 88 * 60])
    plan = engine.run("planshifts", **town(stops, pin_field="shift", radius=5000, service_field="seconds"))
    assert "below the longest" not in summary_of(plan) + words_of(report_of(plan))


def test_a_fleet_list_with_a_row_for_each_truck_keeps_its_names():
    fleet = pd.DataFrame({"Truck": ["T-07", "T-12", "T-31"], "Type": "rear loader", "Capacity": 9000})
    plan = engine.plan_routes(**town(houses(4), fleet=fleet, service_seconds=3 * 3600))
    assert sorted(plan.tables["routes"]["truck"]) == sorted(plan.tables["trucks"]["truck"]) == ["T-07", "T-12"]
    assert set(plan.tables["routes"]["vehicle_type"]) == {"rear loader"}


@pytest.mark.parametrize(
    ("settings", "trucks"), [({}, 2), ({"second_rounds": 1}, 1), ({"vehicles": 1}, 1)], ids=["two", "to save", "needed"]
)
def test_one_truck_collects_a_second_stream_after_tipping_the_first(settings, trucks):
    job = town(houses(6), streams=streams(name=["garbage", "paper"]), days="Mon", turn_round_minutes=20, **settings)
    week = engine.plan_week(**job)
    assert (week.numbers["TRUCKS_NEEDED"], week.numbers["CREWS_NEEDED"]) == (trucks, trucks)
    assert week.numbers["UNSERVED_COUNT"] == 0
    if trucks == 1:
        first, second = week.tables["routes"].sort_values("start_s").itertuples()
        assert second.start_s >= first.start_s + first.duration_s + 20 * 60 - 1
        fixed = week.tables["costs"].dropna(subset="route_id")["maintenance"]
        assert sorted(fixed)[0] == 0 < sorted(fixed)[1]
        scored = engine.run(
            "evaluateplan",
            settings=week,
            plan=week.tables["visits"],
            **{role: job[role] for role in ("roads", "stops", "depots", "streams")},
        )
        assert (scored.numbers["FAULT_COUNT"], scored.numbers["TRUCKS_NEEDED"]) == (0, 1)
        assert scored.numbers["WEEKLY_COST"] == pytest.approx(week.numbers["WEEKLY_COST"])
