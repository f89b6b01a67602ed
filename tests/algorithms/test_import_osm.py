"""importosm on a made-up village and on real extracts, and layers from other OpenStreetMap tools."""

import gzip
import json

import numpy as np
import osmium
import pytest
import shapely
from osm_check import Restrictions
from osm_village import VILLAGE, as_json, positions
from qgis.core import QgsProcessingException
from towns import EAST, NORTH, layer, plan, points, roads, run, table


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


def test_stops_and_railways_come_on_request(village):
    assert not {"STOPS", "RAILWAYS"} & set(run("importosm", INPUT=str(village)).results)
    outcome = run("importosm", INPUT=str(village), STOP_KINDS=3, WITH_RAILWAYS=True)
    assert outcome.stops[["stop_id", "kind", "address"]].to_numpy().tolist() == [
        ["n20", "address", "=1+1 007"],
        ["n21", "waste_basket", ""],
        ["w12", "address", "Yard 2"],
    ]
    assert list(outcome.railways.railway) == ["rail"]


@pytest.mark.parametrize(("with_geometry", "pack"), [(False, bytes), (True, bytes), (False, gzip.compress)])
def test_overpass_json_gives_the_same_as_xml(village, tmp_path, with_geometry, pack):
    (tmp_path / "export.json").write_bytes(pack(json.dumps(as_json(with_geometry=with_geometry)).encode()))
    xml, own = (run("importosm", INPUT=str(path), STOP_KINDS=3) for path in (village, tmp_path / "export.json"))
    assert [own.roads.equals(xml.roads), own.turn_bans.equals(xml.turn_bans), own.stops.equals(xml.stops)] == [True] * 3


def test_overpass_json_without_node_ids_is_joined_by_position_and_one_cut_short_is_refused(tmp_path):
    answer, path = as_json(with_geometry=True), tmp_path / "export.json"
    for element in answer["elements"]:
        element.pop("nodes", None)
    path.write_text(json.dumps(answer))
    assert run("importosm", INPUT=str(path)).results["BAN_COUNT"] == 1
    for text, message in (
        (json.dumps(answer)[:-30], "damaged or cut short"),
        (json.dumps(answer | {"remark": "runtime error: Query timed out"}), "is incomplete"),
    ):
        path.write_text(text)
        with pytest.raises(QgsProcessingException, match=message):
            run("importosm", INPUT=str(path))


def test_every_format_gives_the_same_roads(village, tmp_path):
    (tmp_path / "village.osm.gz").write_bytes(gzip.compress(village.read_bytes()))
    with osmium.SimpleWriter(str(tmp_path / "village.osm.pbf")) as writer:
        osmium.apply(str(village), writer)
    plain, *packed = (run("importosm", INPUT=f"{village}{suffix}") for suffix in ("", ".gz", ".pbf"))
    assert all(own.roads.equals(plain.roads) and own.turn_bans.equals(plain.turn_bans) for own in packed)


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


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (VILLAGE[:900].encode(), "damaged or cut short"),
        (gzip.compress(VILLAGE.encode(), mtime=0)[:300], "damaged or cut short"),
        (b"\0\0\0\x0e\n\tOSMHeader\x18 and no more", "cannot be read as OpenStreetMap data"),
        (b"", "is no .osm"),
        (b"<gpx/>", "is no .osm"),
        (b'<osm version="0.6"/>', "has no roads"),
        (b"<graphml/>", "no street graph"),
        (b"<osm>" + b"<a>" * 60, "more than 50 deep"),
        (b'<!DOCTYPE osm [<!ENTITY a "b">]><osm/>', "declares XML entities"),
    ],
    ids=range(9),
)
def test_bad_file_is_named(tmp_path, content, message):
    (tmp_path / "bad.osm").write_bytes(content)
    with pytest.raises(QgsProcessingException, match=f"bad.osm.*{message}"):
        run("importosm", INPUT=str(tmp_path / "bad.osm"))


# The stop is on the north side of a block. The west side is 100 m long, and the way round by the east is 400 m.
BLOCK = [[(0, 0), (0, 100)], [(0, 0), (150, 0), (150, 100), (0, 100)], [(0, 100), (0, 200)]]


@pytest.mark.parametrize(
    ("fields", "distance_m"),
    [
        ({"highway": ["residential"]}, 400),
        ({"highway": ["footway"]}, 1000),
        ({"highway": ["construction"]}, 1000),
        ({"highway": ["residential"], "oneway": ["-1"]}, 700),
        ({"highway": ["residential"], "access": ["private"]}, 1000),
        ({"highway": ["residential"], "access": ["no"], "hgv": ["yes"]}, 400),
        ({"highway": ["residential"], "maxheight": ["3.1"]}, 1000),
        ({"highway": ["residential"], "other_tags": ['"lit"=>"yes","oneway"=>"yes"']}, 700),
        ({"fclass": ["residential"], "oneway": ["T"]}, 700),
        ({"fclass": ["steps"]}, 1000),
    ],
)
def test_layers_from_quickosm_and_geofabrik_need_no_field_set(fields, distance_m):
    others = {name: ["residential" if name in ("highway", "fclass") else None] * 2 for name in fields}
    streets = roads(*BLOCK, **{name: fields[name] + others[name] for name in fields})
    outcome = plan(streets, points((3, 190)), VEHICLE_HEIGHT=3.5, ITERATIONS=50, REPORT=None)
    assert outcome.distance_m == pytest.approx(distance_m)
    assert "fields were picked" in " ".join(outcome.log.notes)


def test_picking_can_be_switched_off_and_leaves_a_towns_own_layer_alone():
    stop = points((3, 190))
    assert plan(roads(*BLOCK, highway=["footway"] * 3), stop, PICK_FIELDS=False).distance_m == pytest.approx(400)
    assert plan(roads(*BLOCK, highway=["N", "Y", "N"], oneway=["yes"] * 3), stop).distance_m == pytest.approx(400)


def test_footpath_is_no_junction_to_turn_at_but_takes_a_handcart():
    streets = roads([(0, 0), (100, 0), (200, 0)], [(100, 0), (100, 300)], highway=["residential", "footway"])
    by_truck = plan(streets, points((50, 4), (103, 250)))
    assert (by_truck.distance_m, by_truck.reasons) == (pytest.approx(400), {"2": "no_access"})
    cart = table("fleet", capacity=[100], obeys_one_way=["no"])
    assert plan(streets, points((103, 250)), FLEET=cart).distance_m == pytest.approx(800)


def plan_on(streets, count, **parameters):
    """Plan made-up stops at the middles of central residential streets."""
    chosen = streets.getFeatures("highway = 'residential'")
    middles = np.array(
        [shapely.from_wkb(bytes(own.geometry().asWkb())).interpolate(0.4, normalized=True).coords[0] for own in chosen]
    )
    central = middles[np.argsort(np.hypot(*(middles - np.median(middles, axis=0)).T))[: 20 * count]]
    places = {"STOPS": in_degrees(*central[:: len(central) // count][:count]), "DEPOTS": in_degrees(central[1])}
    return run("planroutes", ROADS=streets, REPORT=None, ITERATIONS=1, **places, **parameters)


@pytest.mark.parametrize("name", ["krems.osm.gz", "gelibolu.graphml"])
def test_real_file_imports_and_routes(data, name):
    imported = run("importosm", INPUT=str(data / "osm" / name)).results
    assert plan_on(imported["ROADS"], 20, TURN_BANS=imported["TURN_BANS"]).results["UNSERVED_COUNT"] <= 2


def test_no_route_in_heidelberg_makes_a_banned_turn(data):
    path = data / "osm" / "heidelberg.osm.pbf"
    imported = run("importosm", INPUT=str(path), EXTENT="8.66,8.70,49.395,49.42 [EPSG:4326]").results
    restrictions, verdicts = Restrictions(path), []
    for bans in (None, imported["TURN_BANS"]):
        outcome = plan_on(imported["ROADS"], 150, TURN_BANS=bans, CAPACITY=100)
        judged = [restrictions.judge(course) for course in courses(outcome.results["ROUTES"])]
        verdicts.append([set().union(*own) for own in zip(*judged, strict=True)])
    (broken_without, _), (broken, met) = verdicts
    assert broken_without
    assert not broken
    assert len(met) > 50
