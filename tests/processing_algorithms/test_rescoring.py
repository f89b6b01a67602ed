"""Every plan that a planner writes is scored with the same totals, and breaks no rule. These cases need QGIS."""

import pytest
from qgis_towns import plan, points, roads

TOTALS = ("TOTAL_DISTANCE_M", "TOTAL_COST", "VEHICLES_USED", "UNSERVED_COUNT", "FUEL_L")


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


@pytest.mark.parametrize("has_shares", [True, False])
def test_parts_of_a_stop_that_is_served_in_part_stay_as_they_are(has_shares):
    job = {"ROADS": roads([(0, 0), (900, 0)]), "STOPS": points((800, 4), kg=[2500.0]), "AMOUNT_FIELD": "kg"}
    job |= {"CAPACITY": 1000, "SPLIT_LOADS": True, "VEHICLES": 1, "SHIFT_HOURS": 0.8, "REPORT": None}
    made = plan(None, None, **job)
    assert (made.collected.amount.tolist(), made.unserved.amount.tolist()) == ([1000, 1000], [500])
    if not has_shares:
        visits = made.results["VISITS"]
        visits.dataProvider().deleteAttributes([visits.fields().names().index("share")])
        visits.updateFields()
    assert_scored_as_planned(made, job)
