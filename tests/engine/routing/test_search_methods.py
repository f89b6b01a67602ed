"""The published methods' parameters, the report's curve, and the bound on the vehicles."""

import base64
import re
from pathlib import Path

import numpy as np
import pytest
from grids import grid
from towns import plan, points, roads

PLACES = np.random.default_rng(1).uniform(0, 600, (70, 2)).tolist()


def order_with(**parameters):
    job = {"CAPACITY": 300, "ITERATIONS": 15, "KERB": 1} | parameters
    return plan(roads(*grid(6)), points(*PLACES), **job).collected.stop_id.tolist()


@pytest.mark.parametrize(
    ("method", "changes"),
    [
        (1, [{"ANTS": 9}, {"Q0": 0.2}, {"TRAIL_DECAY": 0.001}]),
        (2, [{"POPULATION_SIZE": 9}, {"CROSSOVER_RATE": 0, "MUTATION_RATE": 0}, {"GENERATIONS": 1}]),
        (3, [{"PARTICLES": 2}]),
        (4, [{"PARTICLES": 2}, {"SIGMA": 0.5}]),
    ],
)
@pytest.mark.thorough(after=1)
def test_each_methods_parameters_reach_its_search(method, changes):
    usual = order_with(METHOD=method, POLISH=False)
    assert [order_with(METHOD=method, POLISH=False, **changed) == usual for changed in ({}, *changes)] == [True] + [
        False
    ] * len(changes)


def test_the_report_shows_how_the_search_closed_in(tmp_path):
    order_with(METHOD=2, ITERATIONS=20, REPORT=str(tmp_path / "report.html"))
    page = Path(tmp_path / "report.html").read_text(encoding="utf-8")
    picture = base64.b64decode(re.search(r'alt="Search" src="data:image/svg\+xml;base64,(.*?)"', page)[1]).decode()
    assert "How the search closed in" in picture


@pytest.mark.parametrize(
    ("parameters", "bound"),
    [
        # 70 stops of 5 minutes are 5.8 hours, and a tip is a quarter.
        ({"SERVICE_SECONDS": 300, "SHIFT_HOURS": 2}, 4),
        # 14 loads take 3.5 hours to tip, and the stops 0.6.
        ({"CAPACITY": 100, "SHIFT_HOURS": 1}, 5),
    ],
)
def test_no_plan_has_fewer_vehicles_than_the_bound(parameters, bound):
    outcome = plan(roads(*grid(6)), points(*PLACES), OBJECTIVE=0, **parameters)
    assert bound == outcome.results["VEHICLES_BOUND"] <= outcome.results["VEHICLES_USED"] <= bound + 1


def test_the_bound_counts_the_drives_to_the_tip():
    """Each of six loads takes 40 minutes there and back."""
    stops = points(*((9900 + 10 * index, 4) for index in range(6)))
    job = {"CAPACITY": 20, "SHIFT_HOURS": 1.5, "TIP_MINUTES": 0, "SERVICE_SECONDS": 0, "OBJECTIVE": 0}
    results = plan(roads([(0, 0), (10_000, 0)]), stops, **job).results
    assert (results["VEHICLES_BOUND"], results["VEHICLES_USED"]) == (3, 3)
