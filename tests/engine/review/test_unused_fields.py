"""A run warns of an obvious field that it was not given."""

import pytest
from grids import grid
from towns import plan, points, roads


@pytest.mark.parametrize(
    ("field", "values", "parameter"),
    [
        ("ONE_WAY", ["NO", "NO", "NO", "YES"], "DIRECTION_FIELD"),
        ("Direction", ["0", "0", "0", "-1"], "DIRECTION_FIELD"),
        ("SPEED_MPH", [25, 25, 0, 30], "SPEED_FIELD"),
        ("Max Height", [None, None, None, "3.5 m"], "HEIGHT_FIELD"),
        ("ONE_WAY", ["NO"] * 4, ""),
        ("Direction", ["North", "South", "East", "W"], ""),
        ("SPEED_BUMPS", ["yes", "no", "no", "no"], ""),
    ],
)
def test_a_road_field_is_named_only_if_its_values_fit_and_it_is_left_out(field, values, parameter):
    streets, stops = roads(*grid(1), **{field: values}), points((50, 4))
    warned = [warning for warning in plan(streets, stops, ITERATIONS=1).log.warnings if "is not used" in warning]
    assert [(f'"{field}"' in warning, f"({parameter})" in warning) for warning in warned] == [(True, True)] * bool(
        parameter
    )
    if parameter:
        assert "is not used" not in plan(streets, stops, ITERATIONS=1, **{parameter: field}).warnings
