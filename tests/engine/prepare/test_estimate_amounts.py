"""Amounts from a census, house numbers and buildings. All figures are worked out by hand."""

import random

import pytest
import shapely
from grids import grid
from towns import layer, points, roads, run

from waste_router.engine import InputError

LINES = [[(10, 50), (90, 50)], [(90, 50), (130, 50)], [(130, 50), (190, 50)]]


def boxes(*bounds, title="wards", **fields):
    return layer("Polygon", [box and shapely.box(*box).wkt for box in bounds], title, **fields)


def wards():
    return boxes((0, 0, 100, 100), (100, 0, 200, 100), (900, 900, 990, 990), None, pop=[90, 900, 7, 3])


def estimate(given, **parameters):
    return run("estimateamounts", INPUT=given, **{"AMOUNT_PER_PERSON": 1} | parameters)


def test_each_area_s_people_go_to_its_streets_by_length_and_the_rest_is_reported():
    census = {"POPULATION": wards(), "POPULATION_FIELD": "pop"}
    outcome = estimate(
        roads(*LINES, amount=[1, 2, 3]), AMOUNT_PER_PERSON=4, SET_OUT_RATE=50, GROWTH_FACTOR=1.5, **census
    )
    assert list(outcome.output.people) == pytest.approx([80, 10 + 300, 600])
    assert list(outcome.output.amount) == pytest.approx([240, 930, 1800])
    assert (list(outcome.output.amount_2), outcome.output.geometry[0].wkt) == ([1, 2, 3], "LINESTRING (10 50, 90 50)")
    assert list(zip(outcome.unplaced.reason, outcome.unplaced.amount, strict=True)) == [
        ("too_far", 21),
        ("no_geometry", 9),
    ]
    assert list(outcome.totals.unplaced) == [0, 0, 21, 9]
    assert "10 people" in outcome.warnings


def test_points_share_evenly_and_a_block_between_streets_uses_those_around_it():
    outcome = estimate(points((5, 5), (6, 6), (150, 5), (500, 500)), POPULATION=wards(), POPULATION_FIELD="pop")
    assert list(outcome.output.amount) == [45, 45, 900, 0]
    streets = roads([(0, 0), (100, 0)], [(0, 100), (100, 100)], [(100, 0), (900, 0)], lived=[1, 1, 0])
    block = boxes((8, 8, 92, 92), pop=[30])
    outcome = estimate(streets, POPULATION=block, POPULATION_FIELD="pop", SERVE_FIELD="lived")
    assert list(outcome.output.amount) == pytest.approx([15, 15, 0])


def test_house_numbers_count_homes_and_weigh_an_area_s_streets():
    numbers = {"a": ["2", "1", "0"], "b": ["10A", "10", "0"], "c": [9, -1, 7], "d": [1, -1, None]}
    fields = {"LEFT_FROM_FIELD": "a", "LEFT_TO_FIELD": "b", "RIGHT_FROM_FIELD": "c", "RIGHT_TO_FIELD": "d"}
    streets = roads(*LINES, **numbers)
    assert list(estimate(streets, PEOPLE_PER_HOME=2, **fields).output.amount) == [20, 20, 2]
    # A quarter of the middle street's ten homes are in the first ward.
    outcome = estimate(streets, POPULATION=wards(), POPULATION_FIELD="pop", **fields)
    assert list(outcome.output.amount) == pytest.approx([72, 18 + 900 * 7.5 / 8.5, 900 / 8.5])


def test_range_may_start_at_zero_and_a_line_without_geometry_keeps_its_homes():
    streets = roads(*LINES, None, a=[0, 0, None, 2], b=[8, 99, 50, 10])
    outcome = estimate(streets, PEOPLE_PER_HOME=1, LEFT_FROM_FIELD="a", LEFT_TO_FIELD="b")
    assert list(outcome.output.amount) == [4, 50, 1, 5]
    assert "count as one house: 3." in outcome.warnings


def test_buildings_count_by_their_floor_area_and_sheds_not_at_all():
    footprints = (20, 60, 30, 70), (40, 60, 50, 70), (60, 60, 62, 62), (150, 55, 170, 65), (150, 90, 160, 99)
    job = {"BUILDINGS": boxes(*footprints, title="houses", floors=[2, None, 1, 1, 1]), "FLOORS_FIELD": "floors"}
    outcome = estimate(roads(*LINES), AREA_PER_PERSON=10, MAX_SNAP=20, **job)
    assert (list(outcome.output.people), list(outcome.unplaced.people)) == ([30, 0, 20], [9])
    outcome = estimate(roads(*LINES), MAX_SNAP=20, POPULATION=wards(), POPULATION_FIELD="pop", **job)
    assert list(outcome.output.people) == pytest.approx([90, 0, 900 * 200 / 290])
    assert outcome.unplaced.groupby("layer").people.sum().to_dict() == pytest.approx(
        {"houses": 900 * 90 / 290, "wards": 10}
    )


@pytest.mark.parametrize("seed", range(3))
def test_every_area_s_total_is_kept(seed):
    draw = random.Random(seed)
    corners = [(draw.uniform(-300, 500), draw.uniform(-300, 500)) for _ in range(12)]
    people = [draw.randint(0, 500) for _ in corners]
    areas = boxes(*((x, y, x + draw.uniform(5, 200), y + draw.uniform(5, 200)) for x, y in corners), pop=people)
    outcome = estimate(roads(*grid(3)), POPULATION=areas, POPULATION_FIELD="pop", MAX_SNAP=50)
    assert list(outcome.totals.placed + outcome.totals.unplaced) == pytest.approx(people)
    assert outcome.output.amount.sum() == pytest.approx(outcome.totals.placed.sum())
    assert outcome.output.amount.sum() + outcome.unplaced.amount.sum() == pytest.approx(sum(people))


@pytest.mark.parametrize(
    ("parameters", "message"),
    [
        ({}, "Nothing says where people live"),
        ({"POPULATION": True}, 'Population field.* of layer "wards"'),
        ({"LEFT_FROM_FIELD": "a"}, "Choose both"),
        ({"LEFT_FROM_FIELD": "a", "LEFT_TO_FIELD": "a", "BUILDINGS": True}, "Leave out one"),
    ],
)
def test_bad_input_is_refused_with_its_cure(parameters, message):
    with pytest.raises(InputError, match=message):
        estimate(
            roads(*LINES, a=[1, 2, 3]),
            **{key: wards() if value is True else value for key, value in parameters.items()},
        )
