"""wasterouter:findalternatives"""

from __future__ import annotations

from ...engine.planners.shifts.specs import FIND_ALTERNATIVES
from ..algorithm import Algorithm


class FindAlternatives(Algorithm):
    job = FIND_ALTERNATIVES
    title = "Find alternative collection points"
    about = (
        "Links each collection point to the others within walking distance. A resident who misses the collection at "
        "one can use an alternative in the other shift.",
        "Points with no alternative are red on the map. A shift plan has to visit them in every shift.",
    )
