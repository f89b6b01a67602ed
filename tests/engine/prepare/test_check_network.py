"""checknetwork on a town with one problem of each kind."""

import pytest
from grids import grid
from towns import plan, points, roads, run, table

FAULTS = {
    "short": [(50, 203), (50, 500)],
    "over": [(150, 180), (150, 500)],
    "spur": [(200, 100), (500, 100)],
    "apart": [(-500, 0), (-300, 0)],
    "close": [(0, 50), (97, 50)],
}
STOPS = [(53, 400), (53, 450), (53, 250), (153, 450), (450, 103), (-400, 3), (50, 4)]


def town():
    names = [""] * len(grid(2)) + list(FAULTS)
    ways = ["maybe", *[""] * (len(grid(2)) + 1), "yes", "", ""]
    return roads(*grid(2), *FAULTS.values(), name=names, way=ways, repair=names)


def check(**parameters):
    usual = {"ROADS": town(), "STOPS": points(*STOPS), "DIRECTION_FIELD": "way", "GRAPHML": None}
    return run("checknetwork", **usual | parameters)


def test_each_problem_is_found_with_the_stops_that_it_cuts_off():
    outcome = check()
    found = outcome.output[["kind", "street", "stops", "unserved", "repaired"]].to_numpy().tolist()
    assert sorted(found) == [
        ["crossing", "over", 1, 1, "yes"],
        ["island", "apart", 1, 1, "no"],
        ["island", "over", 1, 1, "no"],
        ["island", "short", 3, 2, "no"],
        ["near_miss", "close", 0, 0, "no"],
        ["near_miss", "short", 3, 2, "yes"],
        ["trap", "spur", 1, 1, "no"],
        ["unknown_code", "", 0, 0, "no"],
    ]
    assert list(outcome.output.stops) == sorted(outcome.output.stops, reverse=True)
    assert all(outcome.output.cure)
    trap = outcome.output.set_index("kind").loc["trap"]
    assert (trap.detail, trap.geometry.coords[0]) == ("300 m of street can be entered but not left.", (200, 100))
    assert sum(line.length for line in outcome.cut_off.geometry) == pytest.approx(297 + 320 + 300 + 200)
    assert len(plan(town(), points(*STOPS), DIRECTION_FIELD="way").unserved) == 5


def test_repaired_copy_keeps_the_fields_and_serves_the_joined_streets():
    outcome = check()
    assert list(outcome.repaired.repair_2.fillna(""))[-5:] == list(FAULTS)
    repaired = plan(outcome.results["REPAIRED"], points(*STOPS), DIRECTION_FIELD="way", JOIN_TOLERANCE=0)
    assert set(repaired.reasons) == {"5", "6"}
    assert check(REPAIR=1).results["REPAIR_COUNT"] == 3


def test_depot_decides_which_part_is_the_town():
    streets, stops = roads([(0, 0), (100, 0)], [(5000, 0), (5300, 0)]), points((50, 4))
    assert check(ROADS=streets, STOPS=stops, DIRECTION_FIELD=None).results["CUT_OFF_COUNT"] == 1
    assert check(ROADS=streets, STOPS=stops, DIRECTION_FIELD=None, DEPOTS=stops).results["CUT_OFF_COUNT"] == 0


def test_street_that_turn_bans_close_is_a_trap():
    streets = roads([(0, 0), (100, 0)], [(100, 0), (200, 0)], [(100, 0), (100, 50)])
    outcome = run("checknetwork", ROADS=streets, TURN_BANS=table("bans", from_road=[1, 2], to_road=[3, 3]))
    assert outcome.output[["kind", "length_m"]].to_numpy().tolist() == [["trap", 50]]


def test_sound_network_has_no_problems():
    outcome = run("checknetwork", ROADS=roads(*grid(2), [(100, 100), (102, 102)]))
    assert outcome.output.empty
    assert "Found no problems." in outcome.log.notes
