"""The sizes of a vehicle that a street may limit, and the units that limits and speeds are given in."""

from __future__ import annotations

import math
import re
from typing import NamedTuple

from ...base.translating import marked
from ...tables.inputs.values import SPEED_UNITS, measure

FOOT_M, SHORT_TON_T = 0.3048, 0.90718
METRES = {"m": 1.0, "cm": 0.01, "ft": FOOT_M, "feet": FOOT_M, "'": FOOT_M, "in": FOOT_M / 12, "inches": FOOT_M / 12}
TONNES = {"t": 1.0, "tonnes": 1.0, "kg": 0.001, "st": SHORT_TON_T, "lt": 1.01605, "lb": 0.00045359, "lbs": 0.00045359}
MOST_LIMIT = 200.0
"""In metres or tonnes. A higher figure is in centimetres or kilograms."""
NO_LIMIT = {"", "0", "999", "9999", "none", "no", "default", "unsigned", "no_sign", "no_indications"}
_FEET_AND_INCHES = re.compile(r"""(\d+)\s*(?:'|ft)[\s-]*(\d+(?:\.\d+)?)\s*(?:"|''|in)?""")
_WORDS = re.compile(r"[A-Z]+(?![a-z])|[A-Z]?[a-z]+")


class Size(NamedTuple):
    column: str
    """Of the streets, and of the imported roads."""
    setting: str
    """Names the field that holds the limit."""
    units: dict[str, float]
    measure: str
    """What messages call the vehicle's size."""
    rule: str
    """What messages call the limit."""
    osm_keys: tuple[str, ...]


SIZES = {
    "width": Size(
        "width_m",
        "width_field",
        METRES,
        marked("width"),
        marked("a width limit"),
        ("maxwidth", "maxwidth:physical", "width"),
    ),
    "weight": Size(
        "weight_t",
        "weight_field",
        TONNES,
        marked("weight"),
        marked("a weight limit"),
        ("maxweight", "maxweightrating", "maxgcweight"),
    ),
    "height": Size(
        "height_m",
        "height_field",
        METRES,
        marked("height"),
        marked("a height limit"),
        ("maxheight", "maxheight:physical"),
    ),
    "length": Size("max_len_m", "length_field", METRES, marked("length"), marked("a length limit"), ("maxlength",)),
    "axle_load": Size(
        "axle_t", "axle_load_field", TONNES, marked("axle load"), marked("an axle load limit"), ("maxaxleload",)
    ),
}
"""By their names in the fleet table."""


def limit_value(text: str, units: dict[str, float], plain: float = 1.0) -> float:
    """Return a limit in metres or tonnes, the lowest if there are several, or NaN. A bare number is worth `plain`."""

    def one(part: str) -> float:
        if units is METRES and (match := _FEET_AND_INCHES.fullmatch(part)):
            return FOOT_M * (int(match[1]) + float(match[2]) / 12)
        return measure(part, units | {"": plain})

    values = (one(part.strip()) for part in text.lower().split(";"))
    return min((value for value in values if 0 < value <= MOST_LIMIT), default=math.nan)


def us_unit(units: dict[str, float]) -> str:
    return "mph" if units is SPEED_UNITS else "ft" if units is METRES else "st"


def named_unit(field: str, units: dict[str, float]) -> str:
    """Return the unit that a field's name gives, if any."""
    words = [word.lower() for word in _WORDS.findall(field)]
    # A short word is a unit only at the end of a name: in ST_WEIGHT and FT_WIDTH it is none.
    if len(words) > 1 and words[-1] in units:
        return words[-1]
    return next((name for name in ("mph", "kph", "kmh", "km/h") if name in field.lower() and name in units), "")
