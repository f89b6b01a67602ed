"""wasterouter:planhaul"""

from __future__ import annotations

from ...engine.planners.haul.specs import PLAN_HAUL
from ..algorithm import Algorithm


class PlanHaul(Algorithm):
    job = PLAN_HAUL
    title = "Plan the haul by road and rail"
    about = (
        "Sends packed waste from the disposal sites to its final destinations: by container truck to a loading "
        "station and on by train, or by truck all the way. It moves as much as it can, and then weighs cost against "
        "accident risk and emissions.",
        "On the map, orange is road and blue is rail, and the width shows the amount. A pale band adds up flows that "
        "share a line. The dashed purple lines are the plan by road alone. A red cross is waste that is left.",
    )
