"""importosm on a made-up village and on real extracts, and layers from other OpenStreetMap tools."""

import numpy as np
import pytest
import shapely
from osm_check import Restrictions
from osm_village import VILLAGE, positions
from qgis_towns import layer, run
from towns import EAST, NORTH


def in_degrees(*places):
    return layer("Point", [(x - EAST, y - NORTH) for x, y in places], "places", "EPSG:4326")


def courses(output):
    return [[(vertex.x(), vertex.y()) for vertex in line.geometry().vertices()] for line in output.getFeatures()]


@pytest.fixture
def village(tmp_path):
    path = tmp_path / "village.osm"
    path.write_text(VILLAGE, encoding="utf-8")
    return path


def test_tags_become_fields(village):
    outcome = run("importosm", INPUT=str(village))
    by_way = outcome.roads.drop_duplicates("osm_id").set_index("osm_id")
    main = by_way.loc["1"]
    assert (main["name"], main.highway, main.oneway, main.speed_kph) == ("<b>A & B</b>", "primary", "no", 48)
    assert by_way.loc["4", ["width_m", "weight_t", "height_m", "level"]].tolist() == [2.2, 7.5, 3.81, 1]
    assert by_way.index[by_way.footpath == "yes"].tolist() == ["6"]
    assert by_way.index[by_way.truck_ban == "yes"].tolist() == ["7"]
    assert "9" not in by_way.index
    backwards = courses(outcome.results["ROADS"])[by_way.road_id["8"] - 1]
    assert (by_way.oneway["8"], backwards) == ("yes", positions(10, 4))
    assert "1 way that its border cuts" in " ".join(outcome.log.notes)


def test_extent_narrows_a_file(village):
    outcome = run("importosm", INPUT=str(village), EXTENT="14.9995,15.0005,44.9995,45.0005 [EPSG:4326]")
    assert set(outcome.roads.osm_id) == {"1"}


def test_restriction_via_a_way_is_obeyed_and_one_for_buses_is_not(village):
    imported = run("importosm", INPUT=str(village))
    assert list(imported.turn_bans.osm_id) == ["1"]
    places = {"STOPS": in_degrees((15.00203, 45.0008)), "DEPOTS": in_degrees((15, 45)), "ITERATIONS": 200}
    verdicts = []
    for bans in (None, imported.results["TURN_BANS"]):
        outcome = run("planroutes", ROADS=imported.results["ROADS"], TURN_BANS=bans, **places)
        verdicts.append(Restrictions(village).judge(courses(outcome.results["ROUTES"])[0])[0])
    assert verdicts == [{1}, set()]
    assert "DIRECTION_FIELD: oneway; SPEED_FIELD: speed_kph" in " ".join(outcome.log.notes)
    assert not outcome.warnings


# The stop is on the north side of a block. The west side is 100 m long, and the way round by the east is 400 m.


def plan_on(streets, count, **parameters):
    """Plan made-up stops at the middles of central residential streets."""
    chosen = streets.getFeatures("highway = 'residential'")
    middles = np.array(
        [
            shapely.from_wkb(bytes(street.geometry().asWkb())).interpolate(0.4, normalized=True).coords[0]
            for street in chosen
        ]
    )
    central = middles[np.argsort(np.hypot(*(middles - np.median(middles, axis=0)).T))[: 20 * count]]
    places = {"STOPS": in_degrees(*central[:: len(central) // count][:count]), "DEPOTS": in_degrees(central[1])}
    return run("planroutes", ROADS=streets, REPORT=None, ITERATIONS=1, **places, **parameters)


@pytest.mark.parametrize("name", ["krems.osm.gz", "gelibolu.graphml"])
def test_real_file_imports_and_routes(data, name):
    imported = run("importosm", INPUT=str(data / "osm" / name)).results
    assert plan_on(imported["ROADS"], 20, TURN_BANS=imported["TURN_BANS"]).results["UNSERVED_COUNT"] <= 2


@pytest.mark.thorough
def test_no_route_in_heidelberg_makes_a_banned_turn(data):
    path = data / "osm" / "heidelberg.osm.pbf"
    imported = run("importosm", INPUT=str(path), EXTENT="8.66,8.70,49.395,49.42 [EPSG:4326]").results
    restrictions, verdicts = Restrictions(path), []
    for bans in (None, imported["TURN_BANS"]):
        outcome = plan_on(imported["ROADS"], 150, TURN_BANS=bans, CAPACITY=100)
        judged = [restrictions.judge(course) for course in courses(outcome.results["ROUTES"])]
        verdicts.append([set().union(*verdicts) for verdicts in zip(*judged, strict=True)])
    (broken_without, _), (broken, met) = verdicts
    assert broken_without
    assert not broken
    assert len(met) > 50
