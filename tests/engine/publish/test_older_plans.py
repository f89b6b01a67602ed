"""A plan of format 1 or 2 gains its trucks, its lasting routes and its periods when it is read."""

from dataclasses import replace

import pandas as pd
import pytest
from small_towns import houses, town

from waste_router import engine

SINCE_FORMAT_3 = [
    "route_number",
    "truck",
    "second_round",
    "weeks",
    "start_s",
    "times_a_year",
    "address",
    "note",
    "point_key",
]


def test_an_older_plan_has_the_same_figures_and_no_point_differs():
    streams = pd.DataFrame({"name": ["garbage", "leaves"], "every_weeks": [1, 2], "season": ["", "Apr-Oct"]})
    job = town(houses(12, id=range(12)), id_field="id", streams=streams, days="Mon, Tue", radius=150)
    week = engine.plan_week(**job)
    routes, visits = (week.tables[name].drop(columns=SINCE_FORMAT_3, errors="ignore") for name in ("routes", "visits"))
    compared = engine.run("compareplans", plans=[replace(week, tables={"routes": routes, "visits": visits}), week])
    old, new = compared.tables["output"].drop(columns=["plan", "changed", "unserved"]).to_dict("records")
    assert old == pytest.approx(new, nan_ok=True)
    assert old["trucks"] == week.numbers["TRUCKS_NEEDED"] < week.numbers["VEHICLES_USED"]
    assert compared.numbers["CHANGED_COUNT"] == 0
    scored = engine.evaluate_plan(**job, plan=visits)
    for name in ("routes", "trucks", "periods", "plan_points"):
        pd.testing.assert_frame_equal(scored.tables[name], week.tables[name], check_dtype=False)
