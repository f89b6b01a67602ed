import random
from itertools import product

import numpy as np
import pytest
from grids import grid
from hypothesis import given, settings
from hypothesis import strategies as st
from towns import cambridge, layer, points, roads, run

from waste_router.engine import InputError

DRIVING, DAY, EVEN, PLAIN = range(4)
WEST = "POLYGON((-1 -1, 150 -1, 150 999, -1 999, -1 -1))"


def scattered(seed, count, size_m=300):
    draw = random.Random(seed)
    return np.array([(draw.uniform(0, size_m), draw.uniform(0, size_m)) for _ in range(count)])


def within(xy, radius_m):
    return np.hypot(*(xy[:, None] - xy).T) < radius_m


def served(outcome, names=("day", "night")):
    return np.array([[name in shifts.split(",") for name in names] for shifts in outcome.output.shifts])


@settings(max_examples=25)
@given(st.integers(0, 10**6), st.integers(1, 60), st.sampled_from([20, 50, 120]), st.sampled_from(range(4)))
def test_two_shifts_need_a_visit_for_each_point_and_one_more_for_each_isolated_one(seed, count, radius_m, prefer):
    xy = scattered(seed, count)
    outcome = run("assignshifts", STOPS=points(*xy), RADIUS=radius_m, PREFER=prefer)
    near, assignment = within(xy, radius_m), served(outcome)
    assert assignment.sum() == outcome.results["VISIT_COUNT"] == count + (near.sum(axis=1) == 1).sum()
    assert (near @ assignment).all()
    assert outcome.results["VISIT_GAP_PERCENT"] == 0


@settings(max_examples=50)
@given(st.integers(0, 10**6), st.integers(2, 3), st.sampled_from([DAY, EVEN, PLAIN]))
def test_regions_pins_and_three_shifts_agree_with_brute_force(seed, shift_count, prefer):
    draw, names = random.Random(seed), ["day", "night", "dawn"][:shift_count]
    xy = scattered(seed, 8 if shift_count == 2 else 5)
    pins = [draw.choice(names) if draw.random() < 0.25 else "" for _ in xy]
    near, inside = within(xy, 160), xy[:, 0] < 150
    patterns = [pattern for pattern in product([0, 1], repeat=shift_count) if any(pattern)]
    choices = [
        [tuple(int(name == (pin or "day")) for name in names)] if pin or not is_inside else patterns
        for pin, is_inside in zip(pins, inside, strict=True)
    ]
    legal = [x for x in map(np.array, product(*choices)) if (near[inside] @ x).all()]

    def rank(x):
        return x.sum(), {DAY: x[:, 1:].sum(), EVEN: np.ptp(x.sum(axis=0)), PLAIN: 0}[prefer]

    parameters = {"STOPS": points(*xy, pin=pins), "PIN_FIELD": "pin", "REGIONS": layer("Polygon", [WEST])}
    parameters |= {"RADIUS": 160, "SHIFT_NAMES": ",".join(names), "PREFER": prefer}
    if not legal:
        with pytest.raises(InputError, match="kept out of that shift"):
            run("assignshifts", **parameters)
        return
    found = served(run("assignshifts", **parameters), names)
    assert any((found == x).all() for x in legal)
    assert rank(found) == min(map(rank, legal))


def test_pins_that_make_coverage_impossible_are_named():
    stops = points((0, 0), (10, 0), (500, 0), id=["quiet", "school", "far"], pin=["Day", "day", None])
    with pytest.raises(InputError, match=r"night shift is possible near stop quiet, school, because"):
        run("assignshifts", STOPS=stops, ID_FIELD="id", PIN_FIELD="pin")


@pytest.mark.parametrize(
    ("parameters", "message"),
    [
        ({"RADIUS": 0}, "RADIUS"),
        ({"RADIUS": -5}, "RADIUS"),
        ({"SHIFT_NAMES": "day"}, "2 to 8 different names"),
        ({"SHIFT_NAMES": "day, Day"}, "2 to 8 different names"),
        ({"WALK": 1}, "Choose a road layer"),
        ({"PIN_FIELD": "pin"}, '"noon" at stop 1, which is no shift'),
    ],
)
def test_impossible_settings_are_refused(parameters, message):
    with pytest.raises(InputError, match=message):
        run("assignshifts", STOPS=points((0, 0), pin=["noon"]), **parameters)


@pytest.mark.thorough
def test_radius_that_would_fill_the_memory_is_refused_with_one_that_works():
    stops = points(*scattered(1, 6000, 5000))
    with pytest.raises(InputError, match=r"A radius of [\d,]+ m would work") as caught:
        run("assignshifts", STOPS=stops, RADIUS=50_000)
    radius_m = float(str(caught.value).split()[-4].replace(",", ""))
    assert run("assignshifts", STOPS=stops, RADIUS=radius_m).results["VISIT_COUNT"] == 6000


def test_point_that_no_truck_can_serve_is_nobodys_alternative():
    stops = points((50, 60), (50, 110), None)
    outcome = run("assignshifts", STOPS=stops, ROADS=roads([(0, 0), (100, 0)]), ITERATIONS=100)
    assert list(zip(outcome.output.shifts, outcome.output.reason, strict=True)) == [
        ("day,night", ""),
        ("", "too_far"),
        ("", "no_geometry"),
    ]


def test_with_roads_each_of_two_near_streets_is_driven_in_one_shift_only():
    streets = roads([(0, 0), (0, 40)], [(0, 0), (900, 0)], [(0, 40), (900, 40)])
    stops = points(*[(x, y) for y in (3, 37) for x in range(100, 900, 25)])
    outcome = run("assignshifts", STOPS=stops, ROADS=streets, DEPOTS=points((0, 20)), RADIUS=45, ITERATIONS=5000)
    assert {frozenset(outcome.output.shifts[:32]), frozenset(outcome.output.shifts[32:])} == {
        frozenset(["day"]),
        frozenset(["night"]),
    }


def test_input_fields_are_kept_and_none_is_overwritten(tmp_path):
    stops = points((0, 0), (10, 0), Shifts=["old", None], fid=[7, 7], kg=[1.5, None])
    output = run("assignshifts", STOPS=stops, OUTPUT=str(tmp_path / "out.gpkg")).output
    assert sorted(output.shifts) == ["day", "night"]
    assert (list(output.Shifts_2.dropna()), list(output.fid_2), list(output.kg.dropna())) == (["old"], [7, 7], [1.5])


def test_only_the_densest_regions_get_a_night_shift():
    regions = layer("Polygon", [WEST, "POLYGON((150 -1, 999 -1, 999 999, 150 999, 150 -1))"], people=[600, 400])
    parameters = {"REGIONS": regions, "POPULATION_FIELD": "people", "REGION_SHARE": 50}
    assert list(run("assignshifts", STOPS=points((0, 0), (500, 0)), **parameters).output.shifts) == ["day,night", "day"]


def test_walk_along_streets_goes_round_the_block():
    stops, streets = points((200, 5), (200, 95)), roads(*grid(1, 400), [(0, 100), (400, 100)])
    counts = [
        run("assignshifts", STOPS=stops, ROADS=streets, WALK=walk, PREFER=PLAIN).results["VISIT_COUNT"]
        for walk in (0, 1)
    ]
    assert counts == [2, 4]


def test_cambridge_needs_its_barrels_plus_the_isolated_ones(data):
    parameters = {key: cambridge(data)[key] for key in ("STOPS", "ID_FIELD")}
    assert run("assignshifts", **parameters, PREFER=PLAIN).results["VISIT_COUNT"] == 1013
    assert run("findalternatives", **parameters).results["ISOLATED_COUNT"] == 1013 - 990
