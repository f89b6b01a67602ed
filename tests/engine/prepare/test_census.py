"""Census tables and house numbers as their publishers give them."""

import pytest
import shapely
from small_towns import frame, lines, warnings_of

from waste_router import engine

STREETS = [[(0, 50), (100, 50)], [(200, 50), (300, 50)]]
WEST, EAST = shapely.box(-10, 0, 110, 100), shapely.box(190, 0, 310, 100)


def estimated(areas, people):
    return engine.estimate_amounts(lines(*STREETS), population=frame(areas, people=people), population_field="people")


def test_an_area_that_is_given_twice_counts_once():
    result = estimated([WEST, EAST, shapely.reverse(WEST)], [100, 40, 100])
    assert result.tables["output"].people.tolist() == pytest.approx([100, 40])
    assert "count once: 2" in warnings_of(result)
    assert "are added up: 1" in warnings_of(estimated([WEST, WEST], [100, 7]))


@pytest.mark.parametrize("code", [-666666666, -999999999.0, "-9999", -99998, -1])
def test_a_code_for_a_missing_figure_is_empty(code):
    result = estimated([WEST, EAST], [type(code)(100), code])
    assert result.numbers["PEOPLE"] == pytest.approx(100)
    assert "code for a missing figure" in warnings_of(result)


def test_an_area_far_larger_than_its_streets_gets_a_warning():
    assert "18 km², 5,000 people" in warnings_of(estimated([shapely.box(-5900, -1000, 100, 2000)], [5000]))
    assert estimated([WEST, EAST], [100, 40]).warnings == ()


@pytest.mark.parametrize(("first", "last"), [("41-01", "41-19"), ("N12 W301", "N12 W319"), ("1A", "19")])
def test_house_numbers_are_counted_within_their_block(first, last):
    street = lines(STREETS[0], low=[first], high=[last])
    result = engine.estimate_amounts(street, left_from_field="low", left_to_field="high", people_per_home=1)
    assert (result.numbers["PEOPLE"], result.warnings) == (10, ())


def test_house_numbers_of_two_blocks_are_quoted():
    street = lines(STREETS[0], low=["41-01"], high=["43-19"])
    assert "41-01 to 43-19" in warnings_of(engine.estimate_amounts(street, left_from_field="low", left_to_field="high"))
