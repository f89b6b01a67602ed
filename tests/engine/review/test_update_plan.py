"""An update changes an adopted plan as little as will do."""

import numpy as np
import openpyxl
import pandas as pd
import pytest
from adopted import BLOCKS, STREAMS, homes_on, keeps_order, orders, town
from small_towns import lines, spots, warnings_of

from waste_router import engine

WEEK = {"streams": STREAMS, "days": "Mon, Tue"}


@pytest.fixture(scope="module")
def week():
    return engine.plan_week(**town(**WEEK, service_seconds=300))


def updated(plan, job, **more):
    return engine.run("updateplan", plan=plan.tables["visits"], **{"try_afresh": False} | job | more)


def schedules(result):
    return result.tables["plan_points"].set_index("address")["schedule"].to_dict()


def differences(result):
    return sorted(result.tables["differences"][["kind", "address"]].fillna("").itertuples(index=False, name=None))


def test_a_list_in_another_order_and_with_other_ids_changes_nothing(week):
    stops = town()["stops"].sample(frac=1, random_state=1).assign(id=lambda rows: [f"h{at}" for at in range(len(rows))])
    result = updated(week, town(**WEEK, service_seconds=300, stops=stops))
    assert [result.numbers[f"{name}_COUNT"] for name in ("ADDED", "REMOVED", "AFFECTED")] == [0, 0, 0]
    for name in ("routes", "legs"):
        pd.testing.assert_frame_equal(result.tables[name], week.tables[name], check_exact=False)
    assert list(result.tables["visits"]["point_key"]) == list(week.tables["visits"]["point_key"])
    assert "Every route is as it was." in result.summary


def test_points_that_are_named_by_their_row_and_get_another_number_are_warned_of():
    job = town(id_field="", iterations=50)
    plan = engine.plan_routes(**job)
    for dropped, is_warned in ((job["stops"].index[-1], False), (job["stops"].index[0], True)):
        stops = job["stops"].drop(dropped).reset_index(drop=True)
        said = warnings_of(updated(plan, job | {"stops": stops}))
        assert ("The numbers of 119 points have shifted." in said, "shifted" in said) == (is_warned, is_warned)


def test_a_new_point_that_cannot_be_served_is_named(week):
    new = spots((50, 6), (5000, 5000), id=["near", "far"], address=["1 Ash", "2 Ash"], kg=10.0)
    stops = pd.concat([town()["stops"], new], ignore_index=True)
    assert "get no letter: 2 Ash." in warnings_of(updated(week, town(**WEEK, service_seconds=300, stops=stops)))


def test_homes_at_one_spot_keep_their_order_and_their_times():
    places = [(204, 280), (209, 280), (480, 400), (480, 405), (150, 4), (150, 9), (4, 350), (9, 350)]
    job = town(
        roads=lines(*BLOCKS, ((400, 400), (460, 400))),
        stops=spots(*places, id=list("abcdefgh"), address=list("abcdefgh")),
    )
    for seed in range(4):
        plan = engine.plan_routes(**job | {"depots": spots((400 * (seed % 2), 400 * (seed // 2)))})
        result = updated(plan, job | {"depots": spots((400 * (seed % 2), 400 * (seed // 2)))})
        assert orders(result) == orders(plan)
        assert list(result.tables["visits"]["arrive_s"]) == pytest.approx(list(plan.tables["visits"]["arrive_s"]))


def test_a_new_street_gets_one_day_and_week_and_no_other_home_changes(week, tmp_path):
    street = [((400, 0), (600, 0)), ((600, 0), (600, 400))]
    stops = pd.concat([town()["stops"].drop([3, 4]), homes_on(street, 900)], ignore_index=True)
    job = town(**WEEK, service_seconds=300, stops=stops, roads=lines(*BLOCKS, *street))
    result = updated(week, job, letters=tmp_path / "letters.xlsx")
    assert [result.numbers[f"{name}_COUNT"] for name in ("ADDED", "REMOVED", "CHANGED", "FAULT")] == [6, 2, 0, 0]
    before, after = schedules(week), schedules(result)
    assert {address: after[address] for address in before if address in after}.items() <= before.items()
    assert len({after[f"{at} Elm"] for at in (903, 904, 905)}) == 1
    old, new = orders(week), orders(result)
    assert all(keeps_order(old[route_id], new[route_id]) for route_id in old)
    same = [route_id for route_id in old if old[route_id] == new[route_id]]
    routes, routes_now = (each.tables["routes"].set_index("route_id").loc[same] for each in (week, result))
    assert 0 < len(same) < len(old)
    assert routes.geom_equals_exact(routes_now, 1e-6).all()
    effects = result.tables["effects"]
    assert sorted(effects.query("effect == 'removed'")["stop_id"]) == ["h3", "h4"]
    assert result.numbers["AFFECTED_COUNT"] == (effects["effect"] != "added").sum()
    assert openpyxl.load_workbook(tmp_path / "letters.xlsx").active.max_row == 1 + 6 + 2
    assert new[1] == new[1 + result.tables["routes"]["week"].eq(1).sum()]


def test_a_look_lists_every_difference_and_plans_nothing(week):
    old = town(**WEEK, amount_field="kg", direction_field="oneway", roads=lines(*BLOCKS, oneway=["no"] * len(BLOCKS)))
    stops = pd.concat(
        [
            old["stops"].drop(0),
            homes_on(BLOCKS[:1], 900)[:1].translate(0, -40).to_frame("geometry").assign(id="h900", address="900 Elm"),
        ]
    )
    stops.loc[5, "kg"] = 30
    stops.loc[9, "geometry"] = stops.loc[[9]].translate(30, 0).iloc[0]
    roads = lines(*BLOCKS[1:], [(400, 0), (500, 0)], oneway=["yes"] + ["no"] * (len(BLOCKS) - 1))
    job = old | {"stops": stops.reset_index(drop=True), "roads": roads}
    result = updated(week, job, only_look=True, earlier_stops=old["stops"], earlier_roads=old["roads"])
    assert list(result.tables) == ["differences"]
    assert differences(result) == [
        ("changed", "5 Elm"),
        ("changed_street", ""),
        ("gone", "0 Elm"),
        ("gone_street", ""),
        ("moved", "9 Elm"),
        ("new", "900 Elm"),
        ("new_street", ""),
    ]


def two_routes(counts, **settings):
    """Each of two routes serves its own long street, and has room for ten homes."""
    streets = [((0, 0), (1000, 0)), ((0, 0), (0, 50)), ((0, 50), (1000, 50))]
    cut = [((x, y), (x + 100, y)) for y in (0, 50) for x in range(0, 1000, 100)]
    places = [(50 + 100 * at, y) for count, y in zip(counts, (-4, 54), strict=True) for at in range(count)]
    stops = spots(
        *places, id=[f"h{at}" for at in range(len(places))], address=[f"{at} Elm" for at in range(len(places))]
    )
    job = town(roads=lines(streets[1], *cut), stops=stops, service_seconds=2600, **settings)
    return job, engine.evaluate_plan(
        **job | {"stops": stops.assign(route=[1] * counts[0] + [2] * counts[1], order=range(len(stops)))},
        route_field="route",
        order_field="order",
    )


def with_home(job):
    return job | {"stops": pd.concat([job["stops"], spots((960, -4), id=["new"], address=["New"])], ignore_index=True)}


def test_an_overrun_moves_as_few_stops_as_will_do():
    job, plan = two_routes((10, 8))
    result = updated(plan, with_home(job))
    assert (result.numbers["FAULT_COUNT"], result.numbers["UNSERVED_COUNT"], result.numbers["VEHICLES_USED"]) == (
        0,
        0,
        2,
    )
    assert result.numbers["MOVED_COUNT"] <= 1
    assert all(keeps_order(old, orders(result)[route_id]) for route_id, old in orders(plan).items())


@pytest.mark.parametrize(("vehicles", "routes", "unserved"), [(0, 3, []), (2, 2, ["new"])])
def test_without_room_a_new_home_gets_a_further_truck_or_waits_and_no_old_one_is_dropped(vehicles, routes, unserved):
    job, plan = two_routes((10, 10), vehicles=vehicles)
    job["stops"] = (
        job["stops"]
        .drop([9])
        .reset_index(drop=True)
        .pipe(lambda rows: pd.concat([rows, job["stops"].loc[[9]]], ignore_index=True))
    )
    result = updated(plan, with_home(job))
    assert (result.numbers["VEHICLES_USED"], list(result.tables["unserved"]["stop_id"])) == (routes, unserved)
    assert (result.numbers["REMOVED_COUNT"], result.numbers["FAULT_COUNT"]) == (0, 0)


def test_it_says_when_planning_afresh_would_save_a_truck():
    job, plan = two_routes((10, 10))
    fewer = job | {"stops": job["stops"].iloc[[0, 1, 2, 10, 11]]}
    assert "time to plan again" not in warnings_of(updated(plan, job, try_afresh=True))
    result = updated(plan, fewer, try_afresh=True)
    assert (result.numbers["VEHICLES_USED"], result.numbers["AFRESH_TRUCKS_SAVED"]) == (2, 1)
    assert "It is time to plan again." in warnings_of(result)


def test_a_street_that_now_runs_the_other_way_is_driven_once():
    job = town(stops=homes_on(BLOCKS[:1]), direction_field="oneway")
    ways = [["yes"] + ["no"] * (len(BLOCKS) - 1), ["-1"] + ["no"] * (len(BLOCKS) - 1)]
    plan = engine.plan_routes(**job | {"roads": lines(*BLOCKS, oneway=ways[0])})
    result = updated(plan, job | {"roads": lines(*BLOCKS, oneway=ways[1])})
    assert orders(result)[1] == orders(plan)[1][::-1]


def test_the_list_of_another_town_is_refused(week):
    with pytest.raises(engine.InputError, match="No point of the plan was found"):
        updated(week, town(**WEEK, stops=spots((30, 170), id=["x"], address=["1 Oak"])))


@pytest.mark.parametrize("seed", range(8))
@pytest.mark.thorough(after=1)
def test_any_update_keeps_dates_and_order_and_accounts_for_every_point(week, seed):
    draw = np.random.default_rng(seed)
    places = draw.uniform(0, 400, (int(draw.integers(1, 25)), 2))
    new = spots(*places, id=[f"n{at}" for at in range(len(places))], address=[f"{at} Oak" for at in range(len(places))])
    old = town()["stops"].sample(frac=0.95, random_state=seed)
    new = new[[town()["stops"].distance(spot).min() > 11 for spot in new.geometry]]
    job = town(**WEEK, service_seconds=300, stops=pd.concat([old, new], ignore_index=True))
    result = updated(week, job)
    assert schedules(result).keys() == {*old["address"], *new["address"]}
    assert {address: schedules(result)[address] for address in old["address"]}.items() <= schedules(week).items()
    assert all(keeps_order(stops, orders(result).get(route_id, [])) for route_id, stops in orders(week).items())
    assert (result.numbers["ADDED_COUNT"], result.numbers["FAULT_COUNT"]) == (len(new), 0)
    scored = engine.evaluate_plan(**job, plan=result.tables["visits"])
    assert (scored.numbers["FAULT_COUNT"], scored.numbers["UNSERVED_COUNT"]) == (0, 0)
    assert scored.numbers["TOTAL_DISTANCE_M"] == pytest.approx(result.numbers["TOTAL_DISTANCE_M"])


def test_compare_agrees_with_an_update_whose_list_was_sorted_anew_and_has_no_ids():
    job = town(**WEEK, service_seconds=300, id_field="")
    plan = engine.plan_week(**job)
    stops = pd.concat([job["stops"].drop([3, 4]), spots((30, 4), address=["New"])]).sample(frac=1, random_state=1)
    result = updated(plan, job | {"stops": stops.reset_index(drop=True)})
    changes = engine.run("compareplans", plans=[plan, result]).tables["changes"]
    assert sorted(changes["address"]) == sorted(result.tables["effects"]["address"])
    assert {"3 Elm", "4 Elm", "New"} <= set(changes["address"])


def test_this_months_list_may_lack_the_columns_of_the_service_before_the_plan(week):
    result = updated(week, town(**WEEK, service_seconds=300), today_days_field="day", today_route_field="route")
    assert (result.numbers["AFFECTED_COUNT"], result.warnings) == (0, ())


def test_only_what_changed_is_published(week, tmp_path):
    result = updated(
        week,
        town(
            **WEEK,
            service_seconds=300,
            stops=pd.concat([town()["stops"], spots((30, 4), id=["n"], address=["New"])], ignore_index=True),
        ),
    )
    tables = {name: result.tables[name] for name in ("routes", "legs", "visits")} | {"earlier": week.tables["visits"]}
    engine.run("routesheets", **tables, phone_pages=tmp_path / "phone")
    engine.run("publishcalendar", **tables, year=2027, output=tmp_path / "calendars")
    numbers = result.tables["visits"].query("stop_id == 'n'")["route_number"].unique()
    assert sorted(page.name for page in (tmp_path / "phone").glob("route-*")) == sorted(
        f"route-{number}.html" for number in numbers
    )
    assert (tmp_path / "phone" / "index.html").read_text("utf-8").count('href="route-') == result.tables["routes"][
        "route_number"
    ].nunique()
    assert len(list((tmp_path / "calendars").glob("*.ics"))) == 1


def test_a_week_that_is_planned_from_an_adopted_one_keeps_its_days_within_the_cap(week):
    job = town(**WEEK, service_seconds=300) | {"days": "Mon-Fri", "seed": 5}
    assert schedules(engine.plan_week(**job)) != schedules(week)
    again = engine.plan_week(**job, adopted=week.tables["visits"], most_changes=0)
    assert schedules(again) == schedules(week)
    assert again.tables["today"]["distance_m"].sum() == pytest.approx(week.numbers["TOTAL_DISTANCE_M"], rel=0.02)
