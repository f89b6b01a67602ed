"""Whatever the mix of rules, a week serves or lists each point, keeps its fleet, and scores without a fault."""

from itertools import pairwise, product

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
import shapely

from waste_router import engine


def frame(shapes, **fields):
    return (
        gpd.GeoDataFrame(fields, geometry=list(shapes), crs="EPSG:32633")
        .translate(500_000, 5_000_000)
        .to_frame("geometry")
        .assign(**fields)
    )


def random_week(seed):
    draw = np.random.default_rng(seed)

    def one(*choices):
        return choices[draw.integers(len(choices))]

    corners, count = [150 * at for at in range(one(2, 3, 4))], one(1, 2, 7, 25, 40)
    ends = [((a, at), (b, at)) for at, (a, b) in product(corners, pairwise(corners))]
    lines = shapely.linestrings([*ends, *(np.flip(pair, axis=1) for pair in ends)])

    def column(*choices):
        return [one(*choices) for _ in range(count)]

    fields = {
        "id": [f"p{at}" for at in range(count)],
        "kg": column(10, 40, 90, one(10, 700)),
        "visits": column(None, None, 1, 2, 0),
        "allows": column("", "", "", "not Tue", "Mon, Thu"),
        "today": column("Mon", "Thu", "Mon/Thu", "Tue B", ""),
        "closes": column("", "", "10:00"),
        "ward": column("east", "west"),
    }
    fields["visits"][0] = 1
    job = {
        "roads": frame(lines, closed=[one("", "", "", "Mo 06:00-12:00") for _ in lines]),
        "stops": frame(shapely.points(draw.uniform(0, corners[-1], (count, 2))), **fields),
        "depots": frame([shapely.Point(0, 0)]),
        "id_field": "id",
        "amount_field": "kg",
        "capacity": 300,
        "days": one("Mon-Fri", "Mon-Sun", "Mon, Tue, Thu"),
        "service_seconds": one(30, 1500),
        "objective": one(0, 0, 1, 2),
        "kerb": one(0, 1),
        "iterations": 1500,
    }
    further = {
        "streams": pd.DataFrame({"name": ["a", "b"], "every_weeks": [one(1, 2), one(1, 2, 4)]}),
        "fleet": pd.DataFrame({"name": ["big", "small"], "capacity": [300, 100], "number": [1, 2]}),
        "vehicles": one(1, 2),
        "frequency_field": "visits",
        "days_field": "allows",
        "today_days_field": "today",
        "close_field": "closes",
        "district_field": "ward",
        "closed_hours_field": "closed",
        "split_loads": True,
        "break_minutes": 30,
        "radius": 90,
    }
    return job | {name: value for name, value in further.items() if draw.random() < 0.35}


@pytest.mark.parametrize("seed", [70, *range(14, 24)])
@pytest.mark.thorough(after=2)
def test_a_random_week_keeps_every_rule(seed):
    job = random_week(seed)
    week = engine.plan_week(**job, most_changes=(100, 20)[seed % 2])
    visits, routes, left = (week.tables[name] for name in ("visits", "routes", "unserved"))
    assert {*visits.stop_id[visits.kind == "collect"], *left.stop_id} == set(job["stops"].id)
    most = 3 if "fleet" in job else job.get("vehicles", np.inf)
    assert max(routes.groupby(["week", "day", "shift"]).truck.nunique(), default=0) <= most
    if len(routes):
        scored = engine.evaluate_plan(**job, plan=visits)
        assert set(scored.tables["faults"].rule) <= ({"coverage"} if len(left) else set())
        assert set(scored.tables["unserved"].stop_id) == set(left.stop_id)
        assert scored.numbers["TOTAL_DISTANCE_M"] == pytest.approx(week.numbers["TOTAL_DISTANCE_M"])
