"""A plan's trucks, totals and effects are counted again from its written visits, with none of the engine's code."""

from datetime import date, timedelta
from itertools import combinations

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
from pages import report_of, words_of
from small_towns import houses, town

from waste_router import engine

DAYS = ["Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun"]
YEAR = [date(2027, 1, 1) + timedelta(days) for days in range(365)]
MONTHS = {"": range(1, 13), "Apr-Oct": range(4, 11), "Nov-Mar": (11, 12, 1, 2, 3), "Jun-Dec": range(6, 13)}
PRICES = {"fixed_cost": 80, "cost_per_km": 2, "cost_per_hour": 50, "fuel_price": 0}


def random_job(seed):
    draw = np.random.default_rng(seed)
    count = int(draw.integers(10, 25))
    today = {"day": draw.choice(DAYS[:2], count), "week": draw.choice(["A", "B"], count)}
    streams = pd.DataFrame(
        {
            "name": ["a", "b", "c"],
            "every_weeks": [1, 2, draw.choice([1, 2])],
            "season": ["", *draw.choice([*MONTHS], 2)],
        }
    )
    job = town(houses(count, id=[f"h{at}" for at in range(count)], **today), id_field="id", days="Mon, Tue", **PRICES)
    job |= {"streams": streams, "service_seconds": int(draw.choice([600, 2400])), "default_amount": 100}
    job |= {"today_days_field": "day", "today_week_field": "week", "change_price": 0, "most_changes": 50}
    job |= {"turn_round_minutes": int(draw.choice([0, 30])), "second_rounds": seed % 2}
    if seed % 3 == 0:
        job["radius"] = 150
    if seed % 4 < 2:
        job["fleet"] = pd.DataFrame({"name": ["big", "small"], "capacity": [900, 300], "number": [1, None]})
    return job


def driven(visits, job):
    """Return a row for each route of the cycle."""
    routes = visits.groupby("route_id").agg(
        {"stream": "first", "week": "first", "day": "first", "truck": "first", "vehicle_type": "first"}
        | {"shift": "first", "along_m": "max"}
    )
    begins_s, ends_s = (visits.groupby("route_id")["arrive_s"].agg(way) for way in ("min", "max"))
    midnight_s = 86400 * (7 * (routes["week"] - 1) + routes["day"].map(DAYS.index))
    months = routes["stream"].map(job["streams"].set_index("name")["season"]).map(MONTHS)
    days_in_season = months.map(lambda held: sum(day.month in held for day in YEAR))
    is_second = routes.assign(at=begins_s).sort_values("at").duplicated(["week", "day", "shift", "truck"])
    return routes.assign(
        begins_s=midnight_s + begins_s,
        ends_s=midnight_s + ends_s,
        months=months,
        times=52 / 2 * days_in_season / len(YEAR),
        is_second=is_second & (begins_s > begins_s.groupby(routes["shift"]).transform("min")),
    )


def clash(one, other, turn_round_s):
    meet = one.begins_s < other.ends_s + turn_round_s - 2 and other.begins_s < one.ends_s + turn_round_s - 2
    return meet and bool(set(one.months) & set(other.months))


def most_at_once(routes, turn_round_s):
    """No fewer trucks of a type will do than are out at one moment of one month."""
    return max(
        sum(
            month in other.months and other.begins_s <= one.begins_s < other.ends_s + turn_round_s - 2
            for other in routes
        )
        for one in routes
        for month in MONTHS[""]
    )


def new_dates(visits, job):
    """Return the points with another day than today, and those with another week of stream b."""
    made = visits[visits["kind"] == "collect"]
    today = job["stops"].set_index("id")
    days = set(made["stop_id"][made["day"] != made["stop_id"].map(today["day"])])
    of_b = made[made["stream"] == "b"]
    return days, set(of_b["stop_id"][of_b["week"] != of_b["stop_id"].map(today["week"]).map({"A": 1, "B": 2})]) - days


@pytest.mark.parametrize("seed", range(12))
@pytest.mark.thorough(after=1)
def test_every_figure_of_a_random_week_follows_from_its_visits(seed, tmp_path):
    job = random_job(seed)
    week = engine.run("planweek", **job, out=(path := tmp_path / "plan.gpkg"))
    visits = gpd.read_file(path, layer="visits")
    routes = driven(visits, job)
    turn_round_s = 60 * job["turn_round_minutes"]

    for _, of_truck in routes.groupby("truck"):
        assert of_truck["vehicle_type"].nunique() == 1
        assert not any(clash(*pair, turn_round_s) for pair in combinations(of_truck.itertuples(), 2))
    trucks = sum(most_at_once(list(rows.itertuples()), turn_round_s) for _, rows in routes.groupby("vehicle_type"))
    assert week.numbers["TRUCKS_NEEDED"] == routes["truck"].nunique() == trucks

    hours = (routes["ends_s"] - routes["begins_s"]) / 3600
    costs = 80 * ~routes["is_second"] + 2 * routes["along_m"] / 1000 + 50 * hours
    assert week.numbers["YEAR_COST"] == pytest.approx(costs @ routes["times"], rel=2e-3)
    assert week.numbers["WEEKLY_COST"] == pytest.approx(costs @ routes["times"] / 52, rel=2e-3)
    assert week.numbers["WEEKLY_DISTANCE_M"] == pytest.approx(routes["along_m"] @ routes["times"] / 52, rel=2e-3)

    days, weeks = new_dates(visits, job)
    effects = gpd.read_file(path, layer="effects")
    assert [set(effects["stop_id"][effects["effect"] == kind]) for kind in ("day", "week")] == [days, weeks]
    assert week.numbers["CHANGED_COUNT"] == len(days | weeks) <= len(job["stops"]) / 2

    cost = f"{week.numbers['YEAR_COST']:,.0f}"
    front = words_of(report_of(week)).partition("Today beside the plan")[0]
    assert f" {trucks} Trucks to own " in front
    assert f" {cost} Cost of a year " in front
    assert f" {len(days | weeks)} Points that change day or week " in front
    assert f"trucks {trucks}, crews {week.numbers['CREWS_NEEDED']}," in "\n".join(week.summary)
    assert f"cost {cost}" in "\n".join(week.summary)
    layers = {name: value for name, value in job.items() if isinstance(value, pd.DataFrame)}
    scored = engine.run("evaluateplan", settings=week, plan=visits, **layers)
    compared = engine.run("compareplans", plans=[path, scored])
    for row in compared.tables["output"].itertuples():
        assert (row.trucks, row.crews) == (trucks, week.numbers["CREWS_NEEDED"])
        assert (row.year_cost, row.cost) == pytest.approx((week.numbers["YEAR_COST"], week.numbers["WEEKLY_COST"]))
    assert compared.numbers["CHANGED_COUNT"] == 0
    assert scored.numbers["CHANGED_COUNT"] == week.numbers["CHANGED_COUNT"]
