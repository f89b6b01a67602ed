"""Which street, and which side of it, a bin is served from."""

import pytest
from grids import grid
from osm_towns import imported, tagged_layer
from towns import plan, points, roads

STREET = [(0, 0), (300, 0)]
BACK_STREET = [(0, 0), (0, 40), (300, 40)]


def served_from(outcome):
    return set(outcome.legs.query("activity == 'collecting'").street)


def test_houses_at_the_ends_of_driveways_are_served_from_the_street():
    drives = [([(x, 0), (x, 30)], "highway=service|service=driveway") for x in range(50, 300, 50)]
    outcome = plan(tagged_layer([(STREET, ""), *drives]), points(*((x, 32) for x in range(50, 300, 50))))
    assert (outcome.distance_m, outcome.reasons) == (pytest.approx(600), {})


def test_imported_address_is_served_from_its_own_street(tmp_path):
    ways = [(STREET, "name=Elm Street"), (BACK_STREET, "highway=service|service=alley|name=Alley")]
    town = imported(tmp_path, ways, {(100, 36): "addr:housenumber=5|addr:street=Elm Street"}, STOP_KINDS=1).results
    assert served_from(plan(town["ROADS"], town["STOPS"])) == {"Elm Street"}


@pytest.mark.parametrize(
    ("address", "name"),
    [
        ("ELM ST.", "Elm Street"),
        ("12a Elm St", "Elm Street"),
        ("Muellerstr. 5 b", "Müllerstraße"),
        ("100 N Main St Apt 4", "North Main Street"),
        ("12, rue de la Paix", "Rue de la Paix"),
        ("7 5th Ave", "Fifth Avenue"),
    ],
)
def test_address_finds_its_street_however_it_is_spelled(address, name):
    streets, house = roads(STREET, BACK_STREET, name=[name, "Oak Road"]), points((100, 30), street=[address])
    assert served_from(plan(streets, house)) == {"Oak Road"}
    assert served_from(plan(streets, house, ADDRESS_STREET_FIELD="street")) == {name}


def test_address_whose_street_is_out_of_reach_is_counted():
    streets, house = roads(STREET, BACK_STREET, name=["Elm", "Oak"]), points((100, 30), street=["Elm"])
    outcome = plan(streets, house, ADDRESS_STREET_FIELD="street", MAX_SNAP=20)
    assert (served_from(outcome), "1 stop, so the nearest serves them: Elm." in outcome.warnings) == ({"Oak"}, True)


@pytest.mark.parametrize(("north_m", "street"), [(24, "Elm"), (36, "Alley")])
def test_alley_serves_only_a_bin_that_stands_by_it(north_m, street):
    streets = tagged_layer([(STREET, "name=Elm"), (BACK_STREET, "highway=service|service=alley|name=Alley")])
    assert served_from(plan(streets, points((100, north_m)))) == {street}


@pytest.mark.parametrize(("name", "street"), [("", "Elm"), ("|name=Market", "Market")])
def test_service_road_with_a_name_is_a_street_like_any_other(name, street):
    streets = tagged_layer([(STREET, "name=Elm"), (BACK_STREET, f"highway=service{name}")])
    assert served_from(plan(streets, points((100, 24)))) == {street}


@pytest.mark.parametrize(
    ("fields", "parameter"),
    [
        ({"highway": ["primary", "residential"], "bridge": ["viaduct", None]}, None),
        ({"highway": ["primary_link", "residential"]}, None),
        ({"rank": ["Motorway", "Local"]}, "CLASS_FIELD"),
        ({"rank": ["On ramp", "Local"]}, "CLASS_FIELD"),
        ({"rank": [1, 0]}, "LEVEL_FIELD"),
    ],
)
def test_truck_does_not_stop_on_a_viaduct_slip_road_or_motorway(fields, parameter):
    streets = roads([(-50, 0), (300, 0)], [(-50, 0), (-50, 10), (300, 10)], name=["High", "Low"], **fields)
    assert served_from(plan(streets, points((50, 2)), (-50, 0), **{parameter: "rank"} if parameter else {})) == {"Low"}


@pytest.mark.parametrize(
    ("kerb", "further", "passes"),
    [
        (0, {}, 1),
        (0, {"SIDES_FIELD": "one"}, 2),
        (1, {}, 2),
        (1, {"SIDES_FIELD": "both"}, 1),
        (3, {"CLASS_FIELD": "local"}, 1),
        (3, {"CLASS_FIELD": "arterial"}, 2),
    ],
)
def test_sides_are_served_in_one_pass_or_two_street_by_street(kerb, further, passes):
    streets = roads(*grid(1), **{name: [value] * 4 for name, value in further.items()})
    job = {name: name for name in further} | {"KERB": kerb, "DISPOSAL": points((100, 0)), "SERVICE_SECONDS": 0}
    along_m = plan(streets, points((50, 4), (50, -4)), **job).collected.along_m
    assert along_m.nunique() == passes


def test_crew_that_would_cross_a_main_road_is_listed():
    outcome = plan(roads(STREET, rank=["main"]), points((50, 4), (60, -4)), CLASS_FIELD="rank")
    assert len(outcome.manoeuvres.query("kind == 'across_main_road'")) == 1


def test_compactness_keeps_both_sides_of_a_block_on_one_route():
    lines = grid(6)
    houses = [
        ((a[0] + b[0]) / 2 + side * (b[1] - a[1]) / 20, (a[1] + b[1]) / 2 + side * (b[0] - a[0]) / 20)
        for a, b in lines
        for side in (-1, 1)
    ]
    job = {"KERB": 1, "OBJECTIVE": 0, "SERVICE_SECONDS": 600, "ITERATIONS": 20_000, "SHIFT_HOURS": 3}

    def split_blocks(compactness):
        visits = plan(roads(*lines), points(*houses), COMPACTNESS=compactness, **job).collected
        return (visits.groupby((visits.stop_id.astype(int) - 1) // 2).route_id.nunique() > 1).sum()

    assert split_blocks(20) <= 8 < 16 < split_blocks(0)
