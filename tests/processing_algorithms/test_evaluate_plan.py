"""Scoring and improving a given plan. These cases need QGIS."""

import pytest
from grids import grid
from qgis_towns import plan, points, roads, run
from towns import cambridge

TOTALS = ("TOTAL_DISTANCE_M", "TOTAL_COST", "VEHICLES_USED", "CO2_KG")


def faults(outcome):
    return sorted(zip(outcome.faults.rule, outcome.faults.stop_id, strict=True))


def spoil(visits, number, **values):
    """Change the first visit with a number, or delete it."""
    feature = next(visit for visit in visits.getFeatures() if visit["seq"] == number)
    changes = {visits.fields().lookupField(name): value for name, value in values.items()}
    provider = visits.dataProvider()
    assert (
        provider.changeAttributeValues({feature.id(): changes}) if values else provider.deleteFeatures([feature.id()])
    )
    return feature["stop_id"]


@pytest.mark.thorough
def test_cambridge_scores_the_same_and_each_spoiling_is_found(data):
    job = cambridge(data) | {"REPORT": None, "ITERATIONS": 2000}
    made = run("planroutes", **job)
    visits = made.results["VISITS"]
    scored = run("evaluateplan", **job | {"STOPS": visits})
    assert not faults(scored)
    assert [scored.results[name] for name in TOTALS] == pytest.approx([made.results[name] for name in TOTALS], rel=1e-3)

    twice = made.collected.stop_id.iloc[-1]
    expected = {("no_route", spoil(visits, 10)), ("unknown_route", spoil(visits, 20, route_id=99))}
    expected |= {("repeated_order", spoil(visits, 31, seq=30)), ("no_route", spoil(visits, 40, stop_id=twice))}
    spoil(visits, int(made.visits.query("kind == 'tip'").seq.iloc[0]))
    found = faults(run("evaluateplan", **job, PLAN=visits))
    assert expected | {("served_twice", twice)} <= set(found)
    assert {rule for rule, _ in set(found) - expected} - {"shift_length"} == {"capacity", "served_twice"}


def test_visits_of_the_first_release_still_score():
    made = plan(roads(*grid(2)), points((50, 4), (150, 104), (30, 196)), CAPACITY=40, REPORT=None)
    visits = made.results["VISITS"]
    later = [
        visits.fields().lookupField(name)
        for name in ("leave_s", "vehicle_type", "route_name", "locked", "district", "share")
    ]
    assert visits.dataProvider().deleteAttributes(later)
    visits.updateFields()
    scored = plan(roads(*grid(2)), visits, algorithm="evaluateplan", CAPACITY=40, REPORT=None)
    assert scored.distance_m == pytest.approx(made.distance_m)
    assert not faults(scored)
