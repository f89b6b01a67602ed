"""wasterouter:plandistricts"""

from __future__ import annotations

from ...engine.planners.districts.specs import PLAN_DISTRICTS
from ..algorithm import Algorithm


class PlanDistricts(Algorithm):
    job = PLAN_DISTRICTS
    title = "Plan districts"
    about = (
        "Divides the town into compact districts that are connected along the streets and even in amount or hours, "
        "and plans the routes in each. Give the number of districts, or the most that one may hold.",
        "Choose whether the districts are crews' areas, which share the vehicles, or days of the week, which each "
        "have all of them. Change the district field of the points by hand if you like, and give it to Plan routes.",
    )
