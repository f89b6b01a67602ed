"""The classes of road that matter to a collection vehicle, and the words and codes that road layers have for them."""

from __future__ import annotations

import re
from enum import IntEnum
from typing import NamedTuple

from ...base.translating import marked


class Stopping(IntEnum):
    """How willingly a point is served from a street."""

    FIRST = 0
    SECOND = 1
    """If it is much nearer than any street of the first kind."""
    LAST = 2
    """If no other street is in reach."""
    NEVER = 3


class RoadClass(NamedTuple):
    is_main: bool = False
    is_access_only: bool = False
    stopping: Stopping = Stopping.FIRST


CLASSES = {
    "motorway": RoadClass(is_main=True, stopping=Stopping.NEVER),
    "main": RoadClass(is_main=True),
    "local": RoadClass(),
    "lane": RoadClass(stopping=Stopping.SECOND),
    "access": RoadClass(is_access_only=True),
    "parking": RoadClass(is_access_only=True, stopping=Stopping.SECOND),
    "driveway": RoadClass(is_access_only=True, stopping=Stopping.LAST),
    "footpath": RoadClass(),
}
IN_WORDS = {
    "motorway": marked("motorway, where no truck stops"),
    "main": marked("main road"),
    "local": marked("local street"),
    "lane": marked("back lane"),
    "access": marked("for access only"),
    "parking": marked("parking aisle"),
    "driveway": marked("driveway"),
    "footpath": marked("footpath"),
}
_WORDS = {
    "motorway": "motorway freeway expressway interstate autobahn autoroute autopista autosnelweg ramp slip link "
    "bretelle s1100 s1630",
    "footpath": "footpath footway path walkway sidewalk steps stairway cycleway bridleway trail sentier escalier "
    "s1710 s1720 s1820 s1830",
    "driveway": "driveway drive-through",
    "parking": "parking s1780",
    "access": "access private destination delivery restricted pedestrian track s1500 s1740 s1750",
    "lane": "lane laneway alley alleyway service s1640 s1730",
    "local": "local residential minor unclassified living collector quiet s1400",
    "main": "main major arterial principal highway trunk primary secondary tertiary s1200",
}
"""The first class with a word in a value counts. The codes are those of the US Census's TIGER files."""
_PHRASES = {"a road": "main", "b road": "main", "minor arterial": "main", "local access road": "local"}
_PHRASES |= {f"{kind} access{road}": "motorway" for kind in ("limited", "controlled") for road in ("", " highway")}
_PHRASES |= {
    # Canada's National Road Network has Freeway and Autoroute as classes of their own.
    **dict.fromkeys(("expressway highway", "route express", "artère"), "main"),
    **dict.fromkeys(("route collectrice", "resource recreation", "winter", "hiver"), "local"),
    "route d accès ressources site récréatif": "local",
    "ruelle voie": "lane",
    **dict.fromkeys(("rapid transit", "réservée transport commun"), "access"),
}
_PHRASES |= {"secondary access road": "lane", "classified unnumbered": "local", "road": "local", "street": "local"}


def class_named(text: str) -> str:
    """Return the class that a value such as `Major Arterial` or `motorway_link` stands for, or an empty string."""
    words = re.findall(r"[^\W_]+(?:-[^\W_]+)*", text.lower())
    named = (name for name, known in _WORDS.items() if set(known.split()) & set(words))
    return _PHRASES.get(" ".join(words)) or next(named, "")
