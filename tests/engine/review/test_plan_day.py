"""The routes of one date are the adopted plan's, with the exceptions that hold on it."""

import geopandas as gpd
import pandas as pd
import pytest
import shapely
from adopted import STREAMS, orders, town
from small_towns import CORNER, warnings_of

from waste_router import engine

JOB = town(streams=STREAMS, days="Mon, Tue", service_seconds=1150, start_date="2027-01-04")
MONDAY_A, TUESDAY_A, MONDAY_B = "2027-03-01", "2027-03-02", "2027-03-08"


@pytest.fixture(scope="module")
def week():
    return engine.plan_week(**{name: value for name, value in JOB.items() if name != "start_date"})


def on(week, date, *rows, **more):
    columns = ["name", "kind", "first_day", "last_day", "truck", "stream", "place"]
    table = pd.DataFrame(rows, columns=columns)
    shapes = [place and shapely.Point(CORNER + place) for place in table.pop("place")]
    given = {"exceptions": gpd.GeoDataFrame(table, geometry=shapes, crs="EPSG:32633")} if rows else {}
    return engine.run("planday", **JOB | given | more, plan=week.tables["visits"], date=date)


def due(week, number, day):
    routes = week.tables["routes"]
    return routes[(routes["week"] == number) & (routes["day"] == day)]


@pytest.mark.parametrize(("date", "number", "day"), [(MONDAY_A, 1, "Mon"), (TUESDAY_A, 1, "Tue"), (MONDAY_B, 2, "Mon")])
def test_a_date_has_the_routes_of_its_day_and_week_under_their_lasting_numbers(week, date, number, day):
    result, routes = on(week, date), due(week, number, day)
    assert orders(result) == {route.route_number: orders(week)[route.route_id] for route in routes.itertuples()}
    assert result.numbers["TOTAL_DISTANCE_M"] == pytest.approx(routes["distance_m"].sum())
    assert [result.numbers[name] for name in ("AFFECTED_COUNT", "UNSERVED_COUNT", "OVERTIME_S")] == [0, 0, 0]


def test_a_day_off_has_no_routes_and_a_holiday_moves_them(week):
    assert on(week, "2027-03-03").summary == ("The plan has no routes on Wednesday 2027-03-03.",)
    holidays = pd.DataFrame({"date": [MONDAY_A], "rule": ["slide"]})
    assert orders(on(week, TUESDAY_A, holidays=holidays)) == orders(on(week, MONDAY_A))


def test_the_others_share_a_missing_trucks_work_in_whole_pieces_after_their_own(week):
    usual = orders(on(week, MONDAY_A))
    garbage = due(week, 1, "Mon").query("stream == 'garbage'")["route_number"].tolist()
    result = on(week, MONDAY_A, routes_out=str(garbage[0]), overtime_hours=6)
    now, missing = orders(result), usual[garbage[0]]
    pieces = [now[number][len(usual[number]) :] for number in garbage[1:]]
    assert all(now[number][: len(usual[number])] == usual[number] for number in now)
    assert sorted(stop for piece in pieces for stop in piece) == sorted(missing)
    assert all(piece == missing[missing.index(piece[0]) :][: len(piece)] for piece in pieces if piece)
    over_h = (result.tables["routes"]["duration_s"] / 3600 - 8).clip(lower=0)
    assert 0 < over_h.max() <= 6
    assert result.numbers["OVERTIME_COST"] == pytest.approx(1.5 * 60 * over_h.sum())
    assert (result.numbers["UNSERVED_COUNT"], result.numbers["FAULT_COUNT"]) == (0, 0)


def test_what_does_not_fit_into_the_overtime_must_wait(week):
    route = due(week, 1, "Mon").iloc[0]
    result = on(
        week,
        MONDAY_A,
        ("Gearbox", "truck out", MONDAY_A, TUESDAY_A, route.truck.upper(), "", None),
        overtime_hours=1,
        fleet=pd.DataFrame({"name": "truck", "capacity": [9000]}),
        turn_round_minutes=300,
    )
    assert (result.tables["routes"]["duration_s"] <= 9 * 3600).all()
    assert route.truck not in set(result.tables["routes"]["truck"])
    waiting = result.tables["unserved"]
    assert 0 < len(waiting) < route.stops
    assert len(waiting) + result.tables["routes"]["stops"].sum() == due(week, 1, "Mon")["stops"].sum()
    assert any(line.startswith(f"{len(waiting)} stops must wait") for line in result.summary)


@pytest.mark.parametrize("is_able", [True, False])
def test_the_truck_of_another_stream_drives_a_second_round_if_it_may(is_able):
    fleet = pd.DataFrame({"name": ["loader", "van"], "capacity": 9000, "number": 1})
    job = JOB | {"service_seconds": 60, "days": "Mon", "fleet": fleet, "turn_round_minutes": 10}
    job["streams"] = STREAMS.assign(vehicle_types=["" if is_able else "loader", "van"])
    week = engine.plan_week(**{name: value for name, value in job.items() if name != "start_date"})
    result = engine.run("planday", **job, plan=week.tables["visits"], date=MONDAY_A, routes_out="1")
    routes = result.tables["routes"]
    assert (list(routes["stream"]), set(routes["truck"])) == (["recycling", "garbage"][: 1 + is_able], {"van"})
    removed = (result.tables["effects"]["effect"] == "removed").sum()
    assert (result.numbers["UNSERVED_COUNT"], removed) == ((0, 0) if is_able else (len(job["stops"]),) * 2)
    assert result.numbers["FAULT_COUNT"] == 0


def test_a_closure_holds_on_its_dates_and_then_ends_by_itself(week):
    closure = ("Bridge", "closure", "2027-02-01", MONDAY_A, "", "", (50, 0))
    street = shapely.Point(CORNER + closure[-1]).buffer(1)
    closed, usual = on(week, MONDAY_A, closure), on(week, MONDAY_A)
    assert usual.tables["routes"].intersects(street).any()
    assert not closed.tables["routes"].intersects(street).any()
    assert orders(on(week, "2027-03-15", closure)) == orders(usual)


def test_a_missed_bin_joins_a_route_of_its_stream_with_a_note(week):
    result = on(week, TUESDAY_A, ("Call 17", "missed", TUESDAY_A, "", "", "Recycling", (54, 4)), service_seconds=60)
    (visit,) = result.tables["visits"].query("stop_id == 'Call 17'").itertuples()
    assert (visit.stream, visit.note) == ("recycling", "Missed bin")
    assert list(result.tables["effects"].query("effect == 'added'")["stop_id"]) == ["Call 17"]


@pytest.mark.parametrize(
    ("row", "words"),
    [
        (("Fair", "party", MONDAY_A, "", "", "", (0, 0)), 'has the kind "party"'),
        (("Fair", "closure", MONDAY_B, MONDAY_A, "", "", (0, 0)), "ends before it begins"),
        (("Fair", "closure", "soon", "", "", "", (0, 0)), "which is no date"),
        (("Fair", "closure", MONDAY_A, "", "", "", None), "has no position"),
        (("Fair", "extra", MONDAY_A, "", "", "glass", (0, 0)), 'has the stream "glass"'),
    ],
)
def test_a_bad_exception_is_named(week, row, words):
    with pytest.raises(engine.InputError, match=f'"Fair".*{words}'):
        on(week, MONDAY_A, row)


def test_an_unknown_route_is_refused_and_an_unknown_truck_gets_a_warning(week):
    with pytest.raises(engine.InputError, match="Route 99 is not driven on Monday 2027-03-01"):
        on(week, MONDAY_A, routes_out="99")
    assert "no truck and no route" in warnings_of(
        on(week, MONDAY_A, ("Gearbox", "truck_out", MONDAY_A, "", "T-9", "", None))
    )


def test_a_plan_without_days_is_due_on_any_date():
    job = town(service_seconds=600)
    plan = engine.plan_routes(**job)
    result = engine.run("planday", **job, plan=plan.tables["visits"], routes_out="1", overtime_hours=8)
    assert (result.numbers["VEHICLES_USED"], result.numbers["UNSERVED_COUNT"]) == (plan.numbers["VEHICLES_USED"] - 1, 0)
