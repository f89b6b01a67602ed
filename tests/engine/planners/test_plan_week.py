"""`planweek` gives every point its days, and routes that the fleet can drive on each."""

import openpyxl
import pytest
import shapely
from towns import layer, points, table
from weeks import WORKDAYS, Town, block_of, days_of, two_streams

from waste_router.engine import InputError


@pytest.fixture
def town():
    return Town()


def test_each_weekday_is_one_area_of_whole_blocks_and_the_days_are_even(town):
    week = town.week()
    visits = week.collected
    assert sorted(visits.stop_id) == sorted(town.ids)
    assert (visits.groupby(visits.stop_id.map(block_of)).day.nunique() == 1).all()
    # 24 blocks make four days of five and one of four.
    assert sorted(visits.day.value_counts()) == [16, 20, 20, 20, 20]
    assert (week.results["VEHICLES_USED"], week.results["ROUTE_COUNT"]) == (1, 5)
    assert list(week.areas.day) == list(week.routes.day) == WORKDAYS
    for area in week.areas.itertuples():
        of_day = visits[visits.day == area.day]
        assert town.is_connected(of_day.stop_id)
        assert len(area.geometry.geoms) == 1
        assert shapely.contains(area.geometry, of_day.geometry.to_numpy()).all()
    assert shapely.union_all(week.areas.geometry).area == pytest.approx(sum(area.area for area in week.areas.geometry))
    assert dict(zip(week.output.stop_id, week.output.days, strict=True)) == dict(
        zip(visits.stop_id, visits.day, strict=True)
    )
    assert set(week.legs.week) == {1}


def test_a_fortnightly_stream_halves_each_day_and_keeps_the_weekday_of_the_weekly_one(town):
    week = town.week(STREAMS=two_streams())
    visits = week.collected
    organics, garbage = (visits[visits.stream == name] for name in ("organics", "garbage"))
    assert sorted(zip(organics.stop_id, organics.week, strict=True)) == sorted(
        (stop_id, n) for stop_id in town.ids for n in (1, 2)
    )
    assert sorted(garbage.stop_id) == sorted(town.ids)
    assert (set(organics.amount), set(garbage.amount)) == ({6}, {20})
    assert (visits.groupby(visits.stop_id.map(block_of)).day.nunique() == 1).all()
    assert (garbage.groupby(garbage.stop_id.map(block_of)).week.nunique() == 1).all()
    assert set(garbage.groupby(["day", "week"]).size()) <= {8, 12}
    assert list(week.day_totals.vehicles) == [2] * 10
    assert (week.results["VEHICLES_USED"], len(week.week_areas)) == (2, 10)
    # A weekly stream is driven the same way every week.
    assert list(organics[organics.week == 1].stop_id) == list(organics[organics.week == 2].stop_id)


def test_two_fortnightly_streams_take_turns_unless_their_weeks_are_given(town):
    streams = table("streams", name=["garbage", "paper", "leaves"], every_weeks=[2, 2, 2], first_week=[None, None, 2])
    weeks = town.week(STREAMS=streams).collected.pivot(index="stop_id", columns="stream", values="week")
    assert (weeks.garbage != weeks.paper).all()
    assert (weeks.leaves == weeks.paper).all()


def test_several_visits_are_evenly_spread_and_each_takes_what_has_built_up(town):
    houses = town.houses(visits=lambda stop_id, *_: {"0-0": 3, "5-1": 2, "9-2": 5}.get(stop_id))
    week = town.week(houses, FREQUENCY_FIELD="visits", DEFAULT_AMOUNT=70)
    amounts = {
        at: dict(zip(of_stop.day, of_stop.amount.round(6), strict=True))
        for at, of_stop in week.collected.groupby("stop_id")
    }
    assert amounts["0-0"] == {"Mon": 90, "Wed": 60, "Fri": 60}
    assert amounts["5-1"] in ({"Mon": 80, "Thu": 60}, {"Tue": 80, "Fri": 60}, {"Mon": 60, "Fri": 80})
    assert amounts["9-2"] == {"Mon": 150, "Tue": 50, "Wed": 50, "Thu": 50, "Fri": 50}
    assert len(week.collected) == len(town.ids) + 2 + 1 + 4


def test_a_point_is_served_only_on_the_days_that_it_allows_and_its_block_with_it(town):
    allowed = {"0-0": "Thu", "11-0": "Thursday", "3-1": "not Mon, Tue, Wed, Thu", "7-0": "Mon", "7-1": "Tue"}
    days = days_of(town.week(town.houses(days=lambda stop_id, *_: allowed.get(stop_id, "")), DAYS_FIELD="days"))
    assert [days[stop_id] for stop_id in ("0-0", "0-3", "11-2", "3-0", "7-0", "7-1")] == [
        {day} for day in ("Thu", "Thu", "Thu", "Fri", "Mon", "Tue")
    ]


def test_a_street_that_is_closed_on_some_days_is_served_on_another():
    town = Town(closed=lambda block: {4: "Mo-Th 06:00-18:00", 16: "Tu-Su 06:00-18:00"}.get(block, ""))
    week = town.week(CLOSED_HOURS_FIELD="closed")
    assert (days_of(week)["4-0"], days_of(week)["16-0"], week.reasons) == ({"Fri"}, {"Mon"}, {})
    middle = shapely.LineString(town.blocks[4]).centroid
    assert list(week.routes.day[shapely.distance(week.routes.geometry.to_numpy(), middle) < 1]) == ["Fri"]


def test_each_stream_keeps_to_its_vehicles_its_sites_and_its_points(town):
    streams = table(
        "streams",
        name=["food", "glass"],
        vehicle_types=["small", "large"],
        sites=["Compost", "Bottle bank"],
        amount_field=["", "kg"],
    )
    week = town.week(
        town.houses(kg=lambda stop_id, *_: 30.0 * stop_id.endswith("0")),
        STREAMS=streams,
        FLEET=table("fleet", name=["small", "large"], capacity=[500, 900]),
        DISPOSAL=points((600, 600), (0, 100), name=["Compost", "Bottle bank"]),
    )
    tips = week.visits.query("kind == 'tip'")
    assert set(zip(tips.stream, tips.vehicle_type, tips.stop_id, strict=True)) == {
        ("food", "small", "Compost"),
        ("glass", "large", "Bottle bank"),
    }
    assert sorted(week.collected.query("stream == 'glass'").stop_id) == sorted(
        stop_id for stop_id in town.ids if stop_id.endswith("0")
    )


def test_too_few_trucks_give_a_full_week_and_the_number_that_is_lacking(town):
    # The 96 houses take 96 hours, and five shifts have 40.
    week = town.week(VEHICLES=1, SERVICE_SECONDS=3600)
    assert (len(week.collected), week.results["VEHICLES_USED"]) == (5 * 7, 1)
    assert sorted([*week.collected.stop_id, *week.unserved.stop_id]) == sorted(town.ids)
    assert set(week.reasons.values()) == {"fleet_too_small"}
    assert "With 2 more trucks on the busiest day" in week.warnings
    assert town.week(VEHICLES=1 + week.results["VEHICLES_LACKING"], SERVICE_SECONDS=3600).reasons == {}


def test_a_block_that_is_more_than_a_days_work_is_spread_over_the_days():
    town = Town(2)
    houses = points(*((10 * at + 5, 10) for at in range(20)), id=[str(at) for at in range(20)])
    week = town.week(houses, VEHICLES=1, SERVICE_SECONDS=5400)
    assert (week.reasons, set(week.routes.day)) == ({}, set(WORKDAYS))


def test_with_a_radius_each_day_has_both_shifts_within_reach_of_its_own_points(town):
    week = town.week(RADIUS=120)
    visits = week.collected
    assert sorted(visits.stop_id) == sorted(town.ids)
    for _, of_day in visits.groupby("day"):
        for shift in ("day", "night"):
            served = shapely.multipoints(of_day[of_day["shift"] == shift].geometry.to_numpy())
            assert shapely.distance(of_day.geometry.to_numpy(), served).max() < 120
    assert 0 < week.results["COVERAGE_RADIUS_M"] < 120


def _mostly_monday(_, x, y):
    return "Tuesday" if y > 500 else "MONDAY"


@pytest.mark.parametrize(("most", "vehicles"), [(0, 3), (30, 2), (100, 1)])
def test_the_cap_on_changes_holds_and_each_change_is_listed(town, most, vehicles, tmp_path):
    # Monday has 76 houses of 15 minutes, and a truck manages 30.
    houses = town.houses(today=_mostly_monday)
    settings = {"SERVICE_SECONDS": 900, "CHANGE_PRICE": 0.01, "LETTERS": str(tmp_path / "letters.xlsx")}
    week = town.week(houses, TODAY_DAYS_FIELD="today", MOST_CHANGES=most, **settings)
    today = {
        stop_id: {_mostly_monday(stop_id, *xy)[:3].title()} for stop_id, xy in zip(town.ids, town.places, strict=True)
    }
    changed = sorted(stop_id for stop_id, days in days_of(week).items() if days != today[stop_id])
    assert week.results["VEHICLES_USED"] == vehicles
    assert len(changed) == week.results["CHANGED_COUNT"] <= most * len(town.ids) / 100
    assert sorted(week.changes.stop_id) == sorted(week.output.query("changed == 1").stop_id) == changed
    assert (
        sorted(row[0].value for row in openpyxl.load_workbook(tmp_path / "letters.xlsx").active.iter_rows(min_row=2))
        == changed
    )
    assert week.year.set_index("measure").loc["trucks", ["today", "saving"]].tolist() == [3, 3 - vehicles]
    assert any("only the change of days counts as a saving" in note for note in week.log.notes)


def test_a_high_price_keeps_todays_days_which_polygons_may_give(town):
    halves = [shapely.box(-50, -50, 290, 650).wkt, shapely.box(290, -50, 650, 650).wkt]
    areas = layer("Polygon", halves, "zones", days=["LUNES JUEVES", "Martes y viernes"])
    week = town.week(TODAY_AREAS=areas, SERVICE_SECONDS=900, CHANGE_PRICE=1e5)
    expected = [{"Mon", "Thu"} if x < 290 else {"Tue", "Fri"} for x, _ in town.places]
    assert [days_of(week)[stop_id] for stop_id in town.ids] == expected
    assert week.results["CHANGED_COUNT"] == 0


def test_todays_weeks_are_kept(town):
    houses = town.houses(today=lambda stop_id, *_: "Wed B" if block_of(stop_id) % 2 else "Wed A")
    garbage = town.week(houses, STREAMS=two_streams(), TODAY_DAYS_FIELD="today", MOST_CHANGES=0).collected.query(
        "stream == 'garbage'"
    )
    assert list(garbage.week) == [1 + block_of(stop_id) % 2 for stop_id in garbage.stop_id]


def test_todays_routes_are_the_baseline_where_they_are_known(town):
    houses = town.houses(today=lambda *_: "Mon", crew=lambda stop_id, *_: stop_id[-1])
    settings = {"TODAY_DAYS_FIELD": "today", "TODAY_ROUTE_FIELD": "crew", "MOST_CHANGES": 0, "SERVICE_SECONDS": 30}
    year = town.week(houses, **settings).year.set_index("measure")
    assert year.loc["trucks", ["today", "plan"]].tolist() == [4, 1]
    assert year.loc["distance", "saving_percent"] > 50


def test_a_year_is_52_weeks_of_each_stream_in_its_season_in_the_users_units(town):
    week = town.week(STREAMS=two_streams(season=["", "1 Jan-14 Mar"]), UNITS=1, CURRENCY="CAD")
    # The season has 73 days, a fifth of the year.
    times = week.routes.stream.map({"organics": 26, "garbage": 26 / 5})
    year = week.year.set_index("measure")
    assert list(year.unit) == ["", "", "h", "mi", "US gal", "short tons", "CAD"]
    assert year.plan["distance"] == pytest.approx(week.routes.distance_m @ times / 1609.344, abs=0.06)
    assert year.plan["fuel"] == pytest.approx(week.routes.fuel_l @ times / 3.785411784, abs=0.06)
    assert [year.plan["cost"], week.results["YEAR_COST"]] == pytest.approx([week.routes.cost @ times] * 2, abs=0.06)


def test_no_point_vanishes_however_odd(town):
    houses = points(
        (60, 15),
        (60, 5000),
        None,
        (140, 15),
        (260, 15),
        id=list("abcde"),
        visits=[1, 1, 1, 0, 2],
        kg=[1, 1, 1, 1, 10**6],
    )
    week = town.week(houses, FREQUENCY_FIELD="visits", AMOUNT_FIELD="kg")
    assert week.reasons == {"b": "too_far", "c": "no_geometry", "d": "nothing_to_collect", "e": "over_capacity"}
    assert list(week.collected.stop_id) == ["a"]
    assert len(week.output) == 5


def test_iterations_and_a_seed_give_the_same_week_again(town):
    one, other = (town.week(STREAMS=two_streams(visits_per_week=[2, 1])).collected for _ in range(2))
    assert one[["stop_id", "day", "week", "seq"]].equals(other[["stop_id", "day", "week", "seq"]])


def _with(value):
    return lambda stop_id, *_: value if stop_id == "2-1" else None


BAD_INPUTS = {
    r'row 1 \("food"\), column "visits_per_week" is 6, more than the working days, Mon,Tue,Wed,Thu,Fri': lambda _: {
        "STREAMS": table("streams", name=["food"], visits_per_week=[6])
    },
    r'Stop 2-1 of layer "houses" needs 6 visits a week, .*\(DAYS\)': lambda town: {
        "houses": town.houses(n=_with(6)),
        "FREQUENCY_FIELD": "n",
    },
    r"allows only days that are not worked at stop 2-1 \(Sat\)": lambda town: {
        "houses": town.houses(d=_with("Saturday")),
        "DAYS_FIELD": "d",
    },
    r'at stop 2-1 has "T". Does it mean Tuesday or Thursday\?': lambda town: {
        "houses": town.houses(d=_with("T")),
        "TODAY_DAYS_FIELD": "d",
    },
    r'row 2 \("garbage"\), column "vehicle_types" has "crane", which is no vehicle type': lambda _: {
        "STREAMS": two_streams(vehicle_types=["", "crane"])
    },
    r'row 1 \("organics"\), column "vehicle_types" is "van", and the fleet table has no such vehicle': lambda _: {
        "STREAMS": two_streams(vehicle_types=["van", ""]),
        "FLEET": table("fleet", name=["van", "truck"], capacity=[500, 900], number=[0, 2]),
    },
    r'column "sites" has "moon", which is no disposal site': lambda _: {"STREAMS": two_streams(sites=["Moon", ""])},
    r'column "amount_field" is "kilos", which is no field of layer "houses"': lambda _: {
        "STREAMS": two_streams(amount_field=["kilos", ""])
    },
    r'column "season" is "summer", which is no season': lambda _: {"STREAMS": two_streams(season=["summer", ""])},
    "repeat only after 12 weeks": lambda _: {"STREAMS": table("streams", name=["a", "b"], every_weeks=[3, 4])},
    r'\(DAYS\) has "Funday". That names no days': lambda _: {"DAYS": "Funday"},
}


@pytest.mark.parametrize("message", BAD_INPUTS)
def test_bad_input_is_named_with_its_row_or_point(town, message):
    with pytest.raises(InputError, match=message):
        town.week(**BAD_INPUTS[message](town))


def test_an_allowed_day_that_is_not_worked_is_named_and_passed_over(town):
    houses = town.houses(days=lambda stop_id, *_: {"2-1": "Tue/Sat", "3-1": "not Sun"}.get(stop_id))
    week = town.week(houses, DAYS_FIELD="days")
    assert days_of(week)["2-1"] == {"Tue"}
    assert "not worked at stop 2-1 (Sat). " in week.warnings


def test_a_day_of_today_that_is_not_worked_is_named_and_changes(town):
    houses = town.houses(today=lambda stop_id, *_: "Sat" if block_of(stop_id) == 2 else "Mon")
    week = town.week(houses, TODAY_DAYS_FIELD="today", MOST_CHANGES=0)
    assert sorted(week.changes.stop_id) == ["2-0", "2-1", "2-2", "2-3"]
    assert "2-0 (Sat)" in week.warnings
    assert "4 points cannot keep today's days" in week.warnings
