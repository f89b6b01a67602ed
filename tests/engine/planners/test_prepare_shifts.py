"""rankregions and findalternatives."""

import pytest
from towns import layer, points, roads, run

from waste_router.engine import InputError


def strip(west, width):
    return f"POLYGON(({west} 0, {west + width} 0, {west + width} 1000, {west} 1000, {west} 0))"


def test_regions_are_grouped_by_their_running_share_of_the_people():
    shapes = [strip(0, 4000), strip(4000, 1000), strip(5000, 1000), strip(6000, 500)]
    regions = layer("Polygon", shapes, ward=["farms", "town", "suburb", "centre"], Pop=[100, 300, 200, 400])
    ranked = run("rankregions", REGIONS=regions, POPULATION_FIELD="pop", SHARES="50,90").output
    assert list(ranked.ward) == ["centre", "town", "suburb", "farms"]
    assert list(ranked.density) == pytest.approx([800, 300, 200, 25])
    assert list(ranked.cum_share) == [40, 70, 90, 100]
    assert list(ranked.group) == ["A", "A", "B", "C"]


def test_addresses_are_counted_once_even_on_a_border_or_in_an_invalid_polygon():
    regions = layer("Polygon", [strip(0, 1000), "POLYGON((1000 0, 2000 1000, 2000 0, 1000 1000, 1000 0))", None])
    outcome = run("rankregions", REGIONS=regions, ADDRESSES=points((10, 10), (1000, 500), (1900, 500), (9000, 0), None))
    assert list(outcome.output.people) == [2, 1, 0]
    assert "have no area: 3" in outcome.warnings


def test_ranking_needs_some_population():
    with pytest.raises(InputError, match="layer of address points"):
        run("rankregions", REGIONS=layer("Polygon", [strip(0, 1)]))


def test_alternatives_are_nearer_than_the_radius():
    stops = points((0, 0), (30, 40), (130, 40), None, id=["a", "b", "c", "d"])
    outcome = run("findalternatives", STOPS=stops, ID_FIELD="id", RADIUS=100)
    assert list(outcome.output.alternatives) == [1, 1, 0, 0]
    assert outcome.links[["from_id", "to_id", "distance_m"]].values.tolist() == [["a", "b", 50]]
    assert "no position: d" in outcome.warnings


def test_no_links_is_a_result_too():
    assert run("findalternatives", STOPS=points((0, 0))).results["ISOLATED_COUNT"] == 1


def test_walk_follows_the_streets_and_ignores_one_ways():
    streets = roads([(100, 0), (0, 0)], [(100, 0), (100, 40)], [(0, 40), (100, 40)], way=["yes"] * 3)
    stops = points((80, 1), (70, 39), (10, 39), (80, 1))
    links = run("findalternatives", STOPS=stops, ROADS=streets, DIRECTION_FIELD="way", WALK=1).links
    walks = {link.from_id + link.to_id: link.distance_m for link in links.itertuples()}
    assert walks == pytest.approx({"12": 90, "14": 0, "23": 60, "24": 90}, abs=1e-6)
