"""The walk from where people live, and along the streets."""

import numpy as np
import pytest
import shapely
from grids import grid
from hypothesis import given, settings
from hypothesis import strategies as st
from small_towns import lines, spots, town, warnings_of
from walks import walks_m

from waste_router import engine


def beside_streets(seed, count):
    draw = np.random.default_rng(seed)
    blocks = np.array(grid(3))[draw.integers(24, size=count)]
    return (blocks[:, 0] + draw.uniform(0.1, 0.9, (count, 1)) * (blocks[:, 1] - blocks[:, 0]) + 3).tolist()


def served_in(result, shift):
    return result.tables["visits"].query("kind == 'collect' and shift == @shift").geometry.to_numpy()


@settings(max_examples=12)
@given(st.integers(0, 10**6), st.sampled_from([0, 1]), st.sampled_from([60, 110]), st.sampled_from([0, 1, 3]))
@pytest.mark.thorough
def test_each_home_that_can_reach_a_point_has_a_collection_in_both_shifts(seed, walk, radius_m, prefer):
    stops = spots(*beside_streets(seed, 25))
    homes = spots(*beside_streets(seed + 1, 60), people=list(range(60)))
    job = town(stops, homes=homes, people_field="people", walk=walk, radius=radius_m)
    result = engine.plan_shifts(**job, prefer=prefer)

    def walk_to(targets, *, along_streets=walk):
        if along_streets:
            return walks_m(job["roads"].geometry.to_numpy(), homes.geometry, targets).min(axis=1)
        return shapely.distance(homes.geometry.to_numpy(), shapely.multipoints(targets))

    can_reach = walk_to(stops.geometry.to_numpy()) < radius_m
    longest_m = np.maximum(*(walk_to(served_in(result, shift)) for shift in ("day", "night")))
    assert (longest_m[can_reach] < radius_m).all()
    assert result.numbers["COVERAGE_RADIUS_M"] == pytest.approx(longest_m[can_reach].max())
    assert result.numbers["BEYOND_RADIUS_COUNT"] == (~can_reach).sum()
    assert result.tables["walks"]["walk_m"][can_reach].tolist() == pytest.approx(longest_m[can_reach], abs=0.06)
    assert f"with {homes['people'][can_reach].sum():,} people" in " ".join(result.summary)
    if not walk:
        on_foot_m = np.maximum(*(walk_to(served_in(result, shift), along_streets=True) for shift in ("day", "night")))
        assert result.numbers["STREET_OVER_COUNT"] == (on_foot_m[can_reach] >= radius_m).sum()
    scored = engine.evaluate_plan(**job, plan=result.tables["visits"])
    assert scored.numbers["FAULT_COUNT"] == 0
    assert scored.tables["walks"]["walk_m"].equals(result.tables["walks"]["walk_m"])
    assert scored.tables["output"]["shifts"].tolist() == result.tables["output"]["shifts"].tolist()


def test_a_home_beyond_the_two_points_needs_its_own_in_both_shifts():
    job = town(spots((100, 3), (180, 3)), radius=100)
    assert engine.plan_shifts(**job).numbers["VISIT_COUNT"] == 2
    with_home = engine.plan_shifts(**job, homes=spots((40, 3)))
    assert with_home.tables["output"]["shifts"][0] == "day,night"


def test_a_straight_walk_across_a_block_is_also_told_along_the_streets():
    result = engine.plan_shifts(**town(spots((50, 3), (50, 97)), radius=100))
    assert (result.numbers["COVERAGE_RADIUS_M"], result.numbers["STREET_RADIUS_M"]) == pytest.approx((94, 200))
    assert "over the radius for 2 points, of 2" in " ".join(result.summary)


def test_districts_that_are_weekdays_have_their_alternatives_on_their_own_day():
    stops = spots((20, 3), (60, 3), (226, 3), (266, 3), day=["Mon", "Tue", "Mon", "Tue"])
    job = town(stops, district_field="day", district_use=1, radius=100)
    result = engine.plan_shifts(**job)
    assert result.tables["output"]["shifts"].tolist() == ["day,night"] * 4
    visits = engine.plan_shifts(**job | {"radius": 300}).tables["visits"]
    scored = engine.evaluate_plan(**job, plan=visits)
    assert scored.numbers["COVERAGE_RADIUS_M"] == pytest.approx(206)
    assert scored.numbers["FAULT_COUNT"] == 4


def test_a_week_covers_each_home_on_the_day_of_its_nearest_point():
    stops = spots((100, 3), (180, 3), (100, 203), (180, 203), today=["Mon", "Mon", "Tue", "Tue"])
    job = town(stops, today_days_field="today", most_changes=0, radius=100, homes=spots((40, 3), (140, 203)))
    assert engine.plan_week(**job).tables["output"]["shifts"].str.count(",").tolist() == [1, 0, 0, 0]


def test_homes_without_people_or_a_position_are_named():
    homes = spots((40, 3), (50, 3), people=[None, 2], name=["Elm 1", "Elm 2"])
    homes.loc[1, "geometry"] = None
    job = {"roads": lines(*grid(3)), "stops": spots((100, 3)), "homes": homes}
    warnings = warnings_of(
        engine.run("assignshifts", **job, people_field="people", home_name_field="name", iterations=9)
    )
    assert "empty for 1 home" in warnings
    assert "have no position: Elm 2" in warnings
