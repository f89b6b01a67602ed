"""Bad input gets a plain error, and nothing is lost."""

import pytest
from towns import EAST, NORTH, layer, plan, points, roads

from waste_router.engine import InputError

MAIN = [(0, 0), (100, 0)]


@pytest.mark.parametrize(
    ("parameters", "message"),
    [
        (lambda: {"STOPS": points()}, 'Layer "bins" has no features'),
        (lambda: {"ROADS": roads()}, 'Layer "streets" has no features'),
        (lambda: {"DEPOTS": points(title="yard")}, 'Layer "yard" has no features'),
        (lambda: {"DEPOTS": points(None, title="yard")}, '"depot 1" in layer "yard" has no usable geometry'),
        (lambda: {"DISPOSAL": points((0, 5000), name=["Tip"])}, '"Tip" in layer "bins" has no street within 1,000 m'),
        (lambda: {"STOPS": points((50, 4), crs="")}, 'Layer "bins" has no coordinate reference system'),
        (lambda: {"ROADS": roads(MAIN, crs="")}, 'Layer "streets" has no coordinate reference system'),
        (lambda: {"ROADS": roads(MAIN, crs="EPSG:4326")}, 'layer "streets" are impossible in its CRS'),
        (lambda: {"STOPS": points((50, 4), crs="EPSG:32610")}, 'Layer "bins" lies more than 100 km'),
        (lambda: {"STOPS": points((NORTH - EAST, EAST - NORTH))}, "X and Y swapped"),
        (lambda: {"ROADS": layer("Point", [(0, 0)], "dots")}, 'Layer "dots" has no lines'),
        (lambda: {"CAPACITY": 0}, r"\(CAPACITY\) is 0. Set it to more than 0"),
        (lambda: {"DEFAULT_SPEED": 0}, "DEFAULT_SPEED"),
        (lambda: {"SHIFT_HOURS": -1}, "SHIFT_HOURS"),
        (lambda: {"SHIFT_START": "dawn"}, '"dawn", which is not a time of day'),
        (lambda: {"AMOUNT_FIELD": "kg"}, 'Layer "bins" has no field "kg"'),
        (lambda: {"STOPS": points((5, 4), kg=[-3]), "AMOUNT_FIELD": "kg"}, 'stop 1 has "-3"'),
        (lambda: {"STOPS": points((5, 4), kg=["n/a"]), "AMOUNT_FIELD": "kg"}, 'stop 1 has "n/a"'),
        (lambda: {"STOPS": points((5, 4), kg=["1,200"]), "AMOUNT_FIELD": "kg"}, "ambiguous"),
    ],
)
def test_error_names_what_is_wrong_without_a_traceback(parameters, message):
    with pytest.raises(InputError, match=message) as caught:
        plan(roads(MAIN), points((50, 4)), **parameters())
    assert "Traceback" not in str(caught.value)


def test_amounts_typed_as_text_are_read_and_empty_ones_counted():
    stops = points(*[(10 * n, 4) for n in range(1, 5)], Weight_KG=["12,5", "1 200", " 7 ", ""])
    outcome = plan(roads(MAIN), stops, AMOUNT_FIELD="weight kg")
    assert list(outcome.collected.sort_values("stop_id").amount) == [12.5, 1200, 7, 20]
    assert "empty for 1 stop" in outcome.warnings


def test_repeated_ids_are_named_and_all_served():
    outcome = plan(roads(MAIN), points((10, 4), (20, 4), (30, 4), id=["A-1", "A-1", "007"]), ID_FIELD="id")
    assert sorted(outcome.collected.stop_id) == ["007", "A-1", "A-1"]
    assert "repeats these IDs: A-1" in outcome.warnings
