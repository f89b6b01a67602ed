"""The tables of what OpenStreetMap's tags mean for a refuse truck. They follow the project's wiki."""

from __future__ import annotations

from enum import IntEnum

from .conditions import CALLING
from .sizes import SIZES


class Access(IntEnum):
    OPEN = 0
    ACCESS_ONLY = 1
    CLOSED = 2


HIGHWAY_CLASSES = {
    "motorway": "motorway",
    **{f"{name}_link": "motorway" for name in ("motorway", "trunk", "primary", "secondary", "tertiary")},
    **dict.fromkeys(("trunk", "primary", "secondary", "tertiary"), "main"),
    **dict.fromkeys(("residential", "unclassified", "living_street", "road", "busway", "unknown"), "local"),
    "service": "lane",
    **dict.fromkeys(("pedestrian", "track", *(f"track_grade{grade}" for grade in range(1, 6))), "access"),
    **dict.fromkeys(("footway", "path", "steps", "cycleway", "bridleway"), "footpath"),
}
"""A way of the class `access` is a footpath unless it is a street with a name, or a sign lets vehicles in."""
SERVICE_CLASSES = {"driveway": "driveway", "parking_aisle": "parking", "parking": "parking", "slipway": "driveway"}
SERVICE_CLASSES |= dict.fromkeys(("drive-through", "drive_through", "fuel", "yard"), "driveway")
KEPT_OUT_BY = {
    "highway": {"busway"},
    "service": {"emergency_access", "bus", "busway", "busbay"},
    "smoothness": {"impassable", "very_horrible"},
    "impassable": {"yes"},
}
"""Tags that close a way unless an access tag opens it."""

MODES = ("hgv", "motor_vehicle", "vehicle", "")
"""The kinds of traffic that a truck belongs to, from the narrowest on. The first that is tagged decides."""
LIGHTER_MODES = ("goods", "motorcar")
"""Where these are kept out, so is a truck, unless `hgv` lets it in."""
ACCESS_VALUES = {
    **dict.fromkeys(("yes", "designated", "permissive", "official", "public"), Access.OPEN),
    **dict.fromkeys((*CALLING, "discouraged"), Access.ACCESS_ONLY),
    **dict.fromkeys(("no", "private", "permit", "restricted", "agricultural", "forestry", "military"), Access.CLOSED),
    **dict.fromkeys(("emergency", "psv", "bus", "taxi", "use_sidepath", "dismount", "employees"), Access.CLOSED),
}
ONEWAY_VALUES = {
    **{value: {1} for value in ("yes", "true", "1", "f")},
    **{value: {-1} for value in ("-1", "reverse", "t")},
    **{value: {1, -1} for value in ("no", "false", "0", "alternating", "b")},
    "reversible": set[int](),
}
"""The directions that each leaves open. The letters are Geofabrik's."""
ONE_WAY_BY = {"junction": {"roundabout", "circular"}, "highway": {"motorway"}}

OPEN_BARRIERS = {"no", "entrance", "cattle_grid", "toll_booth", "border_control", "height_restrictor", "kerb", "arch"}
OPEN_BARRIERS |= {"sally_port", "bump_gate", "spikes", "coupure", "checkpoint"}
GATES = {"gate", "lift_gate", "swing_gate", "sliding_gate", "sliding_beam", "hampshire_gate"}
"""Passed only to reach a stop behind them. Any barrier in neither list stops all motor vehicles."""
TURNING_PLACES = {"turning_circle", "turning_loop", "mini_roundabout"}

_PLAIN_KEYS = {"highway", "service", "name", "junction", "area", "motorroad", "layer", "bridge", "tunnel", "barrier"}
_PLAIN_KEYS |= {"locked", "opening_hours", "maxspeed", "railway", *KEPT_OUT_BY}
_RULE_KEYS = {"access", "oneway", *MODES, *LIGHTER_MODES, *(key for size in SIZES.values() for key in size.osm_keys)}


def is_read(key: str) -> bool:
    return key in _PLAIN_KEYS or key.partition(":")[0] in _RULE_KEYS
