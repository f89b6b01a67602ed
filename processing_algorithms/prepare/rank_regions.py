"""wasterouter:rankregions"""

from __future__ import annotations

from ...engine.planners.shifts.specs import RANK_REGIONS
from ..algorithm import Algorithm


class RankRegions(Algorithm):
    job = RANK_REGIONS
    title = "Rank regions by density"
    about = (
        "Ranks polygons by population density, and puts them in groups by their running share of the people. The "
        "densest groups are where a night shift is most worth its cost.",
    )
