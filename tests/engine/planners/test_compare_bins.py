"""Bins along one street, with the depot at its start."""

from dataclasses import replace

import pytest
import vrplib
from towns import plan, points, roads, table

from waste_router.engine import InputError
from waste_router.engine.hosts.catalogue import CATALOGUE
from waste_router.engine.routing.budget import Budget
from waste_router.engine.routing.solving import checked_score, solve
from waste_router.engine.routing.vrplib_files import read_problem

BLOCKS = [[(x, 0), (x + 1000, 0)] for x in range(0, 4000, 1000)]
SIDE_STREETS = [[(x, 0), (x, -500)] for x in range(1000, 4000, 1000)]
TABLE_1 = {
    "A-n33-k5": ((32, 28, 25, 21, 17, 12), (446, 431, 392, 336, 252, 180)),
    "A-n46-k7": ((45, 38, 28, 22, 18, 14), (603, 587, 475, 389, 313, 222)),
    "A-n60-k9": ((59, 41, 38, 31, 28, 19), (829, 738, 713, 586, 517, 319)),
    "P-n40-k5": ((39, 35, 32, 26, 19, 12), (618, 588, 564, 480, 351, 219)),
    "B-n78-k10": ((77, 53, 43, 27, 21, 11), (937, 848, 757, 495, 373, 189)),
    "P-n101-k4": ((100, 81, 70, 61, 55, 33), (1458, 1366, 1254, 1141, 1011, 587)),
}
"""Stops and amounts of Hannan and others (2017) at 0, 60, 70, 75, 80 and 90%, with their eight slips put right."""


def on_street(algorithm, levels, **parameters):
    places = [(1000 * number + 990, 4) for number in range(len(levels))]
    stops = points(*places, bin_id=list("abcd"[: len(levels)]), level=levels)
    usual = {"FILL_FIELD": "level", "ID_FIELD": "bin_id", "ITERATIONS": 200, "CHART": None, "REPORT": None}
    return plan(roads(*BLOCKS, *SIDE_STREETS), stops, algorithm=algorithm, **usual | parameters)


@pytest.mark.parametrize("algorithm", ["comparethresholds", "simulateweek"])
def test_no_other_aim_than_distance_is_offered(algorithm):
    job = CATALOGUE[algorithm].job
    assert not {"objective", "balance", "compactness"} & job.input_names


def test_threshold_table_matches_a_hand_calculation(tmp_path):
    chart = tmp_path / "chart.png"
    outcome = on_street("comparethresholds", [90, 80, 60, 10], THRESHOLDS="60,80,90,95", CAPACITY=400, CHART=str(chart))
    rows = outcome.output
    assert rows.stops.tolist() == [4, 3, 2, 1, 0]
    assert rows.distance_m.tolist() == pytest.approx([8000, 6000, 4000, 2000, 0])
    assert rows.saving.tolist() == pytest.approx([0, 25, 50, 75, 100])
    assert rows.collected.tolist() == pytest.approx([100 * amount / 240 for amount in (240, 230, 170, 90, 0)])
    assert rows.tightness[:4].tolist() == pytest.approx([0.6, 0.575, 0.425, 0.225])
    assert rows.best.tolist() == [0, 0, 1, 0, 0]
    assert outcome.results["RECOMMENDED_THRESHOLD"] == 80
    assert chart.stat().st_size > 10_000


@pytest.mark.parametrize("name", TABLE_1)
def test_stops_and_amounts_are_those_of_the_published_table(data, name):
    demands = vrplib.read_instance(data / "cvrp" / f"{name}.vrp")["demand"][1:].tolist()
    stops = points(*((5 * number + 5, 4) for number in range(len(demands))), demand=demands)
    parameters = {"AMOUNT_FIELD": "demand", "BIN_CAPACITY": 10, "ITERATIONS": 1, "CHART": None, "REPORT": None}
    rows = plan(roads(BLOCKS[0]), stops, algorithm="comparethresholds", **parameters).output
    assert (tuple(rows.stops), tuple(rows.amount)) == TABLE_1[name]


def test_default_search_is_no_longer_than_the_published_table(data):
    problem = read_problem(data / "cvrp" / "A-n33-k5.vrp")
    for threshold, published in {60: 629, 70: 585, 75: 533, 80: 457, 90: 374}.items():
        due = [task for task in problem.tasks if 10 * task.amount >= threshold * -(-task.amount // 10)]
        of_due = replace(problem, tasks=tuple(due))
        assert checked_score(of_due, solve(of_due, budget=Budget(iterations=20_000))).distance_m <= published


def test_week_with_a_steady_inflow_matches_a_hand_calculation(tmp_path):
    steady = {"INFLOW_MEAN": 20, "INFLOW_DEVIATION": 0, "COLLECTION_DAYS": "Sat, monday, 3", "CAPACITY": 500}
    outcome = on_street("simulateweek", [90, 65], **steady, CHART=str(tmp_path / "chart.png"))
    by_threshold, every = (rows for _, rows in outcome.output.groupby("policy", sort=False))
    assert by_threshold.day.tolist() == ["Saturday", "Monday", "Wednesday", "total"]
    assert by_threshold.amount.tolist() == pytest.approx([90, 105, 80, 275])
    assert every.amount.tolist() == pytest.approx([155, 80, 80, 315])
    assert by_threshold.distance_m.tolist() == pytest.approx([2000, 4000, 2000, 8000])
    assert by_threshold.overflows.tolist() == [0, 1, 0, 1]
    first, hours = by_threshold.iloc[0], by_threshold.duration_s[0] / 3600
    assert first.fuel_l == pytest.approx(2 * 0.89 + 3 * (30 + 900) / 3600)
    assert first.cost == pytest.approx(60 * hours + 1.5 * first.fuel_l + 2 * 0.5)
    assert (by_threshold.tightness[3], by_threshold.efficiency[3]) == pytest.approx((275 / 1500, 275 / 8))
    # Only Saturday's drive from one bin to the other counts, and the idling.
    assert every.fuel_per_unit.iloc[0] == pytest.approx((0.89 + 3 * (60 + 900) / 3600) / 155)
    by_bin = outcome.overflows.set_index("stop_id").loc["b"]
    assert by_bin[["visits", "overs", "peak", "spill", "overs_all"]].tolist() == pytest.approx([1, 1, 105, 5, 0])
    assert on_street("simulateweek", [90, 65], **steady, LOOK_AHEAD=True).results["OVERFLOW_COUNT"] == 0


@pytest.mark.parametrize("seed", [1, 2])
def test_both_policies_get_the_same_seeded_inflow_and_lose_none(seed):
    outcome = on_street("simulateweek", [0] * 4, FILL_FIELD="", SEED=seed, CAPACITY=130)
    totals = outcome.output.query("day == 'total'")
    by_threshold, every = totals.amount + totals.left
    assert by_threshold == pytest.approx(every)
    assert totals.amount.min() > 0
    assert totals.stops.tolist()[0] < totals.stops.tolist()[1] == 20


def test_logged_inflow_is_replayed_and_bridges_an_emptying():
    times = [f"2025-03-{day:02}" for day in range(2, 8)]
    log = table("readings", bin_id=["a"] * 6, time=times, level=[0, 10, 40, 0, 20, 40])
    outcome = on_street("simulateweek", [0], SENSOR_LOG=log, INFLOW=1, COLLECTION_DAYS="Mon,Tue,Thu")
    assert outcome.output.query("policy == 'all'").amount.tolist() == pytest.approx([10, 30, 40, 80])
    with pytest.raises(InputError, match="but the log runs from 2025-03-02"):
        on_street("simulateweek", [0], SENSOR_LOG=log, INFLOW=1)


@pytest.mark.parametrize(
    ("algorithm", "parameters", "message"),
    [
        ("simulateweek", {"COLLECTION_DAYS": "Mon,T"}, 'has "t"'),
        ("simulateweek", {"INFLOW": 1}, "is to come from a sensor log"),
        ("comparethresholds", {"THRESHOLDS": "0.6,0.7"}, "Give percentages"),
    ],
)
def test_bad_settings_are_named(algorithm, parameters, message):
    with pytest.raises(InputError, match=message):
        on_street(algorithm, [50], **parameters)
