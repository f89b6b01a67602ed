"""importosm on a made-up village and on real extracts, and layers from other OpenStreetMap tools."""

import gzip
import json

import osmium
import pytest
from osm_village import VILLAGE, as_json
from towns import plan, points, roads, run, table

from waste_router.engine import InputError


@pytest.fixture
def village(tmp_path):
    path = tmp_path / "village.osm"
    path.write_text(VILLAGE, encoding="utf-8")
    return path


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
    xml, unpacked = (run("importosm", INPUT=str(path), STOP_KINDS=3) for path in (village, tmp_path / "export.json"))
    assert [
        unpacked.roads.equals(xml.roads),
        unpacked.turn_bans.equals(xml.turn_bans),
        unpacked.stops.equals(xml.stops),
    ] == [True] * 3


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
        with pytest.raises(InputError, match=message):
            run("importosm", INPUT=str(path))


def test_every_format_gives_the_same_roads(village, tmp_path):
    (tmp_path / "village.osm.gz").write_bytes(gzip.compress(village.read_bytes()))
    with osmium.SimpleWriter(str(tmp_path / "village.osm.pbf")) as writer:
        osmium.apply(str(village), writer)
    plain, *packed = (run("importosm", INPUT=f"{village}{suffix}") for suffix in ("", ".gz", ".pbf"))
    assert all(outcome.roads.equals(plain.roads) and outcome.turn_bans.equals(plain.turn_bans) for outcome in packed)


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
    with pytest.raises(InputError, match=f"bad.osm.*{message}"):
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
