"""The parts of a day's area are joined across a junction, but never at another day's cost."""

import pytest
import shapely

from waste_router.engine.planners.week.day_areas import bridged


@pytest.mark.parametrize(
    ("gap", "between", "point", "parts"),
    [
        (2, (100, 0, 102, 100), (101, 90), [1, 1]),
        (2, (100, -50, 102, 100), (101, 90), [2, 1]),
        (2, (100, 0, 102, 100), (101, 2), [2, 1]),
        (50, (100, 0, 150, 100), (101, 90), [2, 1]),
    ],
    ids=["joined", "would split the other", "would take its point", "too far"],
)
def test_parts_are_joined_only_where_no_other_day_loses(gap, between, point, parts):
    monday = shapely.MultiPolygon([shapely.box(0, 0, 100, 1), shapely.box(100 + gap, 0, 200, 1)])
    areas = bridged([monday, shapely.MultiPolygon([shapely.box(*between)])], shapely.points([point]))
    assert [len(area.geoms) for area in areas] == parts
    assert areas[0].intersection(areas[1]).area < 0.1
    assert areas[1].contains(shapely.Point(point))
