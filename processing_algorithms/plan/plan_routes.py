"""wasterouter:planroutes"""

from __future__ import annotations

from ...engine.planners.routes.specs import PLAN_ROUTES
from ..algorithm import Algorithm


class PlanRoutes(Algorithm):
    job = PLAN_ROUTES
    title = "Plan routes"
    about = (
        "Plans collection routes along the streets. Each vehicle leaves its depot, collects, tips when it is full and "
        "after its last pick-up, and is back within the shift.",
        "On the map, solid lines are collecting and dashed lines are driving. Zoom in for the arrows and stop numbers. "
        "A red cross is a point that could not be served: its attributes say why.",
    )
