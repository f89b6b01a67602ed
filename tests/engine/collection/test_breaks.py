"""Breaks that must fall within a drive or a pass. The times are worked out by hand, at 30 km/h."""

import pytest
from towns import plan, points, roads, run

from waste_router import engine

BREAK = {"BREAK_MINUTES": 30, "BREAK_FROM": "10:00", "BREAK_TO": "10:15"}


def test_the_break_falls_within_a_long_drive():
    streets = roads([(0, 0), (60_000, 0)])
    job = BREAK | {
        "SHIFT_START": "09:00",
        "SHIFT_HOURS": 5,
        "TIP_MINUTES": 0,
        "SERVICE_SECONDS": 60,
        "U_TURN_SECONDS": 0,
    }
    stops = points((60_000, 4))
    outcome = plan(streets, stops, **job)
    visits = outcome.visits.set_index("kind")
    assert visits["arrive"][["break", "collect", "end"]].tolist() == ["10:00:00", "11:30:00", "13:31:00"]
    assert visits["along_m"]["break"] == pytest.approx(30_000)
    assert visits["geometry"]["break"].x == pytest.approx(30_000)
    scored = run(
        "evaluateplan", ROADS=streets, STOPS=stops, DEPOTS=points((0, 0)), PLAN=outcome.results["VISITS"], **job
    )
    assert scored.faults.empty
    assert scored.visits["arrive"].tolist() == outcome.visits["arrive"].tolist()


def test_the_break_interrupts_a_long_pass():
    job = BREAK | {"SHIFT_START": "09:00", "SHIFT_HOURS": 3.3, "TIP_MINUTES": 0, "U_TURN_SECONDS": 0, "ITERATIONS": 20}
    streets = roads([(0, 0), (16_000, 0)])
    result = engine.run("planstreets", ROADS=streets, DEPOTS=points((0, 0)), SERVICE_SPEED=8, PASSES=0, **job)
    visits = result.tables["visits"].set_index("kind")
    assert result.numbers["UNSERVED_COUNT"] == 0
    swept = visits.loc[["collect"]]
    assert (swept["leave_s"] - swept["arrive_s"]).sum() == pytest.approx(2.5 * 3600)
    assert swept["arrive_s"].iloc[0] < visits["arrive_s"]["break"] == 10 * 3600 < swept["leave_s"].iloc[0]
    assert swept["leave_s"].iloc[-1] == pytest.approx(11.5 * 3600)
    assert result.tables["routes"]["duration_s"].tolist() == pytest.approx([(2.5 + 16 / 30) * 3600])


def test_a_break_that_can_follow_a_visit_does():
    stops = points(*[(x, 4) for x in range(1000, 10_000, 500)])
    visits = plan(roads([(0, 0), (10_000, 0)]), stops, SHIFT_START="09:00", SERVICE_SECONDS=300, **BREAK).visits
    at = visits.index[visits["kind"] == "break"][0]
    assert visits["along_m"][at] == visits["along_m"][at - 1]
