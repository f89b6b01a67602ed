"""Inputs that users really bring, each with its right result. Coordinates are metres."""

import math

import pytest
from grids import MAIN, RING
from qgis.PyQt.QtCore import QTime
from qgis_towns import EAST, NORTH, layer, points, roads, table

CROSSING = [(0, 0), (100, 100)], [(20, 0), (80, 100)]
FEET = "EPSG:2263"
CASES = {}


def case(name, expected, **parameters):
    """`expected` is an error's text, or a map of what the plan shows. A callable parameter is a layer to be made."""
    usual = {"ROADS": lambda: roads(MAIN), "STOPS": lambda: points((50, 4)), "DEPOTS": lambda: points((0, 0))}
    CASES[name] = expected, usual | {"OBJECTIVE": 1, "ITERATIONS": 300} | parameters


def reprojected(source, crs):
    import processing

    parameters = {"INPUT": source, "TARGET_CRS": crs, "OUTPUT": "memory:"}
    return processing.run("native:reprojectlayer", parameters)["OUTPUT"]


def metres(distance_m):
    return pytest.approx(distance_m, rel=0.005)


for crs in ("EPSG:4326", "EPSG:3857", FEET):
    case(
        f"roads in {crs}",
        {"distance_m": metres(400), "reasons": {"3": "too_far"}},
        ROADS=lambda crs=crs: reprojected(roads(*RING), crs),
        STOPS=lambda: reprojected(points((50, 4), (50, 190), (50, 210)), "EPSG:4326"),
    )
case("no CRS", 'Layer "STOPS" has no coordinate reference system', STOPS=lambda: points((50, 4), crs=""))
case("another continent", 'Layer "STOPS" lies more than 100 km', STOPS=lambda: points((50, 4), crs="EPSG:32610"))
case("swapped", "X and Y swapped", STOPS=lambda: points((NORTH - EAST, EAST - NORTH)))
case(
    "multipart, Z, M, empty, doubled and closed lines",
    {"distance_m": metres(400)},
    ROADS=lambda: layer(
        "MultiLineStringZM",
        [
            "MULTILINESTRING ZM ((0 0 5 1, 100 0 9 2, 100 100 70 3, 0 100 2 4, 0 0 5 5))",
            "MULTILINESTRING ZM ((100 0 0 0, 0 0 0 0), (100 0 0 0, 100 0 0 0))",
            "MULTILINESTRING ZM EMPTY",
            None,
        ],
    ),
)
case(
    "curves",
    {"distance_m": metres(200 + 100 * math.pi)},
    ROADS=lambda: layer("CompoundCurve", ["COMPOUNDCURVE((0 0, 100 0), CIRCULARSTRING(100 0, 150 50, 100 100))"]),
)
case(
    "multipoints and NULL",
    {"order": ["1"], "amounts": [20], "reasons": {"2": "no_geometry"}},
    STOPS=lambda: layer("MultiPoint", ["MULTIPOINT((50 4), (60 4))", None]),
)
case(
    "polygon served from its frontage",
    {"order": ["1"]},
    STOPS=lambda: layer("Polygon", ["POLYGON((40 90, 60 90, 60 400, 40 400, 40 90))"]),
)
case(
    "side streets without a vertex, or short",
    {"distance_m": metres(2 * (150 + 300 + 300)), "reasons": {}},
    ROADS=lambda: roads(MAIN, [(100, 0.3), (100, 300)], [(150, 0), (150, -300)]),
    STOPS=lambda: points((103, 250), (153, -250)),
)
for field, expected in ((None, {"distance_m": metres(800)}), ("level", {"reasons": {"1": "unreachable"}})):
    case(
        f"shared inner vertex, level field {field}",
        expected,
        ROADS=lambda: roads([(0, 0), (100, 0), (200, 0)], [(100, -300), (100, 0), (100, 300)], level=[0, 1]),
        STOPS=lambda: points((103, 250)),
        LEVEL_FIELD=field,
    )
for joins, expected in ((None, {"reasons": {"1": "unreachable"}, "says": ["in 1 place"]}), (True, {"reasons": {}})):
    case(
        f"crossing, joined {joins}",
        expected,
        ROADS=lambda: roads(*CROSSING),
        STOPS=lambda: points((21, 0)),
        MAX_SNAP=5,
        JOIN_CROSSINGS=joins,
    )


def coded_streets(codes):
    """For each code, a dead end that only a two-way code opens, and a loop whose order shows the direction."""
    lines, way = [[(100 * n - 100, 0), (100 * n, 0)] for n in range(len(codes) + 1)], [None] * (len(codes) + 1)
    for n, code in enumerate(codes):
        x = 100 * n
        lines += [[(x, 0), (x, -100)], [(x, 0), (x, 100)], [(x, 100), (x + 50, 100), (x + 50, 0)]]
        way += [code, code, None]
    return roads(*lines, way=way)


def coded_stops(codes):
    parts = {"spur": -80, "first": 30, "second": 70}
    places = {f"{code} {part}": (100 * n + 2, y) for n, code in enumerate(codes) for part, y in parts.items()}
    return points(*places.values(), name=list(places))


for name, forward, backward, both in (
    (
        "text",
        ["YES", "y", "true", "1", "F", "ft", "forward"],
        ["-1", "reverse", "T", "TF", "backward", "back"],
        ["No", "n", "false", "0", "b", "both", None],
    ),
    ("numbers", [1], [-1], [0, None]),
):
    signs = dict.fromkeys(forward, 1) | dict.fromkeys(backward, -1) | dict.fromkeys(both, 0)
    case(
        f"direction: each code, as {name}",
        {"ways": {str(code): sign for code, sign in signs.items()}, "has_unknown_codes": False},
        ROADS=lambda codes=signs: coded_streets(codes),
        STOPS=lambda codes=signs: coded_stops(codes),
        **{"DIRECTION_FIELD": "way", "BACKWARD_CODES": "back", "ID_FIELD": "name", "MAX_SNAP": 10},
    )
for name, fields, expected in (
    (
        "own and unknown codes",
        {"way": ["back", "odd", "odd", ""]},
        {"order": ["2", "1"], "says": ['"odd" on 2 lines'], "has_unknown_codes": True},
    ),
    (
        "roundabout",
        {"way": [""] * 4, "junction": ["roundabout"] * 4},
        {"order": ["1", "2"], "has_unknown_codes": False},
    ),
):
    case(
        f"direction: {name}",
        expected,
        ROADS=lambda fields=fields: roads(*RING, **fields),
        STOPS=lambda: points((50, 4), (50, 96)),
        DIRECTION_FIELD="way",
        BACKWARD_CODES="back",
    )
case("T and F alone", "true and false", ROADS=lambda: roads(*RING, way=["T", "F", "F", "F"]), DIRECTION_FIELD="way")
case(
    "speeds",
    {"duration_s": pytest.approx(720 * (4 / 18 + 1 / 50 + 1 / 48.28 + 1 / 30), rel=1e-3), "says": ["for 4 lines"]},
    ROADS=lambda: roads(
        *([(x, 0), (x + 100, 0)] for x in range(0, 700, 100)), kph=[None, "0", "-1", "50", "30 mph", "50;30", "signals"]
    ),
    **{"SPEED_FIELD": "kph", "DEFAULT_SPEED": 18, "U_TURN_SECONDS": 0, "TIP_MINUTES": 0, "SERVICE_SECONDS": 0},
)
case(
    "spur, island, tunnel and motorway",
    {"north_m": 0, "served": 4, "reasons": {"5": "unreachable"}},
    ROADS=lambda: roads(
        MAIN,
        *([(x, 20 * (x == 80)), (x, 300)] for x in (40, 80, 120, 160)),
        [(160, 0), (200, 0)],
        way=["", "yes", "", "", "", ""],
        tunnel=["", "", "", "yes", "", ""],
        highway=["residential"] * 4 + ["motorway", "residential"],
    ),
    STOPS=lambda: points((43, 60), (83, 60), (123, 60), (163, 60), (43, 250)),
    DIRECTION_FIELD="way",
)
case(
    "three of twenty far away",
    {
        "served": 17,
        "reasons": dict.fromkeys(["S17", "S18", "S19"], "too_far"),
        "details": {"The nearest street is 400 m away"},
    },
    STOPS=lambda: points(*((5 + 9 * n, 4 if n < 17 else 400) for n in range(20)), id=[f"S{n}" for n in range(20)]),
    ID_FIELD="id",
)
for kerb, way, passes in ((0, "", 1), (1, "", 2), (2, "yes", 1)):
    case(
        f"both sides, kerb {kerb}",
        {"served": 2, "collecting_m": 100 * passes},
        ROADS=lambda way=way: roads(*RING, [(100, 0), (150, 0)], way=[way, "", "", "", ""]),
        STOPS=lambda: points((50, 4), (50, -4)),
        DIRECTION_FIELD="way",
        KERB=kerb,
    )
case(
    "dead end in street order",
    {"gaps_m": [0, 20, 20, 20, 40], "collecting_m": 200},
    STOPS=lambda: points(*((x, 4) for x in (20, 40, 60, 60, 80, 120))),
)
case(
    "two tips",
    {"kinds": "start collect collect tip collect collect tip end"},
    STOPS=lambda: points(*((x, 4) for x in (20, 40, 160, 180))),
    DISPOSAL=lambda: points((100, 0), (200, 0)),
    **{"CAPACITY": 2, "DEFAULT_AMOUNT": 1, "VEHICLES": 1},
)
case(
    "too heavy, too far and too few",
    {"reasons": {"1": "over_capacity", "2": "shift_too_short", "3": "fleet_too_small"}},
    ROADS=lambda: roads([(0, 0), (100, 0), (30_000, 0)], [(100, 0), (100, 50)]),
    STOPS=lambda: points((20, 4), (29_000, 4), (40, 4), (60, 4), kg=[999, 1, 1, 5]),
    **{"AMOUNT_FIELD": "kg", "CAPACITY": 100, "VEHICLES": 1, "SHIFT_HOURS": 1, "SERVICE_SECONDS": 1500},
)
case(
    "everything on one junction",
    {"kinds": "start collect tip end"},
    ROADS=lambda: roads(MAIN, [(100, 0), (100, 50)]),
    **dict.fromkeys(["STOPS", "DEPOTS", "DISPOSAL"], lambda: points((100, 0))),
)
case("no stops", 'Layer "STOPS" has no features', STOPS=points)
for start, opens, clock in (
    ("22:00", "24:10", "00:10:00"),
    ("1630", QTime(17, 0), "17:00:00"),
    ("4:30 PM", "1645", "16:45:00"),
):
    case(
        f"shift from {start}",
        {"clocks": [clock]},
        STOPS=lambda opens=opens: points((50, 4), opens=[opens], closes=["25:00"]),
        **{"SHIFT_START": start, "OPEN_FIELD": "opens", "CLOSE_FIELD": "closes"},
    )
case(
    "amounts as text, IDs as typed, and loose column names",
    {"order": ["007", "A-1", "A-1", "x"], "amounts": [12.5, 1200, 7, 20], "says": ["empty for 1 stop", "IDs: A-1"]},
    STOPS=lambda: points(
        *((x, -4) for x in (20, 40, 60, 80)),
        Stop_ID=["007", "A-1", "A-1", "x"],
        weight_in_=["12,5", "1 200", " 7 ", ""],
    ),
    **{"ID_FIELD": "stop id", "AMOUNT_FIELD": "Weight_in_kg", "KERB": 1},
)
case(
    "negative and n/a",
    'stop 1 has "-3", stop 2 has "n/a"',
    STOPS=lambda: points((20, 4), (40, 4), kg=["-3", "n/a"]),
    AMOUNT_FIELD="kg",
)
case("1,200 alone", "ambiguous", STOPS=lambda: points((20, 4), kg=["1,200"]), AMOUNT_FIELD="kg")
case(
    "fields named like ours, and markup",
    {"order": ["1", "2"], "amounts": [20, 20], "streets": {"<b>A & B</b>", "=1+1"}},
    ROADS=lambda: roads([(0, 0), (100, 0)], [(100, 0), (200, 0)], name=["<b>A & B</b>", "=1+1"]),
    STOPS=lambda: points((20, -4), (140, -4), amount=[1, 1], stop_id=["a", "a"], route_id=[9, 9]),
    FLEET=lambda: table("fleet", Capacity=[50]),
    KERB=1,
)
