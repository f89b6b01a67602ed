"""Every plan that a planner writes is scored with the same totals, and breaks no rule."""

import os
import random

import pytest
from grids import grid
from towns import layer, plan, points, roads, table

TOTALS = ("TOTAL_DISTANCE_M", "TOTAL_COST", "VEHICLES_USED", "UNSERVED_COUNT", "FUEL_L")
CASES = int(os.environ.get("RESCORING_CASES", "40"))


def random_job(seed):
    """Return an algorithm and its parameters. Each rule is on in some jobs, and most jobs have six or more."""
    draw = random.Random(seed)
    lines, count = grid(3, 200), draw.randint(3, 18)

    def some(*values, size=count):
        return [draw.choice(values) for _ in range(size)]

    windows = some(("", ""), ("", ""), ("07:00", "07:40"), ("07:30", "09:00"), ("06:00", "23:00"))
    places = [
        (draw.randrange(600), 200 * draw.randrange(4) + draw.choice([-5, 5]))[:: draw.choice([1, -1])] for _ in windows
    ]
    job = {
        "ROADS": roads(
            *lines,
            oneway=some(*["no"] * 6, "yes", size=len(lines)),
            width=some(*[9.0] * 7, 2.0, size=len(lines)),
        ),
        "STOPS": points(
            *places,
            name=[f"s{number}" for number in range(count)],
            kg=some(5.0, 33.3, 120.0, 450.0, 1400.0),
            vol=some(0.1, 0.4, 1.1, 1.9),
            paper=some(0.0, 5.0, 40.0),
            opens=[window[0] for window in windows],
            closes=[window[1] for window in windows],
            day=some("Mon", "Tue", "Wed", ""),
            by=some("", "", "", "big", "small"),
            seconds=some(0.0, 20.0, 240.0),
        ),
        "DEPOTS": points(*[(0, 0), (600, 300)][: draw.randint(1, 2)]),
        "ID_FIELD": "name",
        "DIRECTION_FIELD": "oneway",
        "CAPACITY": draw.choice([400, 1000, 5000]),
        "VEHICLES": draw.choice([0, 0, 1, 3]),
        "SHIFT_HOURS": draw.choice([0.8, 2, 6]),
        "TIP_MINUTES": draw.choice([0, 10]),
        "KERB": draw.randrange(3),
        "OBJECTIVE": draw.randrange(3),
        "LEFT_TURN_SECONDS": draw.choice([0, 20]),
        "DISTRICT_USE": draw.randrange(2),
        "SEED": seed,
        "REPORT": None,
    }
    sites = points((300, 600), (0, 350), opens=["06:00", "07:20"], closes=["07:50", "23:00"])
    fleet = table(
        "fleet",
        name=["big", "small"],
        capacity=[1000.0, 300.0],
        number=some(1.0, 2.0, None, size=2),
        width=[2.5, 1.5],
        speed=[None, 12.0],
        max_trips=some(None, 2.0, size=2),
        max_stops=some(None, None, 4.0, size=2),
        max_amount=some(None, None, 1500.0, size=2),
        shifts=draw.sample([draw.choice(["", "day, night"]), draw.choice(["", "day", "night"])], 2),
    )
    rules = [
        {"AMOUNT_FIELD": "kg"},
        {"AMOUNT_FIELD": "kg", "SPLIT_LOADS": True},
        {"VOLUME_FIELD": "vol", "VOLUME_CAPACITY": 1.5},
        {"SECOND_FIELD": "paper", "SECOND_CAPACITY": 90, "TANDEM": draw.random() < 0.5},
        {"OPEN_FIELD": "opens", "CLOSE_FIELD": "closes", "WINDOWS": draw.randrange(3)},
        {"DISPOSAL": sites},
        {"SERVICE_FIELD": "seconds"},
        {"BREAK_MINUTES": 10},
        {"DISTRICT_FIELD": "day"},
        {"FLEET": fleet, "WIDTH_FIELD": "width", "VEHICLE_FIELD": draw.choice(["", "by"])},
        {"BARRIER_POINTS": points((300, 200), (200, 500), factor=[None, 3.0])},
    ]
    for rule in rules:
        job |= rule if draw.random() < 0.55 else {}
    if "DISPOSAL" in job and draw.random() < 0.5:
        job |= {"SITE_OPEN_FIELD": "opens", "SITE_CLOSE_FIELD": "closes", "SITE_WINDOWS": draw.randrange(3)}
    algorithm = draw.choice(["planroutes", "planroutes", "planshifts", "plandistricts"])
    if algorithm == "plandistricts":
        job.pop("DISTRICT_FIELD", None)
        return algorithm, job | {"DISTRICT_COUNT": 2, "ITERATIONS": 100}
    method = draw.choice([0, 0, 0, 1, 2, 3, 4])
    job |= {"METHOD": method, "ITERATIONS": 2 if method else 200}
    if algorithm == "planshifts":
        job |= {"RADIUS": draw.choice([100, 350]), "DAY_SHARE": draw.choice([50, 80]), "WALK": draw.randrange(2)}
        job |= {"PREFER": draw.randrange(4), "EXTRA_VISITS": draw.random() < 0.3}
        job["REGIONS"] = draw.choice([None, layer("Polygon", ["Polygon ((-9 -9, 410 -9, 410 610, -9 610, -9 -9))"])])
    return algorithm, job


def parts(outcome):
    return sorted(
        zip(outcome.collected.stop_id, outcome.collected.route_id, outcome.collected.amount.round(3), strict=True)
    )


def assert_scored_as_planned(made, job):
    scored = plan(None, None, algorithm="evaluateplan", PLAN=made.results["VISITS"], CHART=None, **job)
    # A planner whose vehicles run out says whom it leaves without a collection in a shift.
    faults = scored.faults[~((scored.faults.rule == "coverage") & ("The vehicles that there are" in made.warnings))]
    assert faults.detail.tolist() == []
    assert parts(scored) == parts(made)
    assert [scored.results[name] for name in TOTALS] == pytest.approx([made.results[name] for name in TOTALS], rel=1e-4)
    assert scored.unserved.amount.sum() == pytest.approx(made.unserved.amount.sum())


@pytest.mark.parametrize("seed", range(CASES))
@pytest.mark.thorough(after=4)
def test_plan_under_many_rules_is_scored_as_it_was_planned(seed):
    algorithm, job = random_job(seed)
    made = plan(None, None, algorithm=algorithm, **job)
    assert set(made.collected.stop_id) | set(made.unserved.stop_id) == set(job["STOPS"].attributes["name"])
    if len(made.collected):
        assert_scored_as_planned(made, job)
    else:
        assert "fleet_too_small" not in made.reasons.values()


def test_route_of_stops_without_a_day_keeps_the_day_that_it_was_planned_for():
    stops = points((100, 4), (200, 4), (300, 4), day=["Mon", "", "Tue"], minutes=[1500.0, 1500.0, 9999.0])
    job = {"ROADS": roads([(0, 0), (900, 0)]), "STOPS": stops, "DISTRICT_FIELD": "day", "DISTRICT_USE": 1}
    job |= {"SERVICE_FIELD": "minutes", "VEHICLES": 1, "SHIFT_HOURS": 0.8, "REPORT": None}
    made = plan(None, None, **job)
    assert made.routes.district.tolist() == ["Mon", "Tue"]
    assert_scored_as_planned(made, job)
