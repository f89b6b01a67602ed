"""wasterouter:planstreets"""

from __future__ import annotations

from ...engine.planners.whole_streets.specs import PLAN_STREETS
from ..algorithm import Algorithm


class PlanStreets(Algorithm):
    job = PLAN_STREETS
    title = "Plan whole streets"
    about = (
        "Plans routes that serve whole streets: for sweeping, for gritting, or for waste where there are no address "
        "points. It needs only the roads and a depot. All streets are served, unless you choose some by a field, by "
        "areas, or by other lines.",
        'For a sweeper choose "Once for each kerb". For a gritter choose "Once for each lane" and "Spread the load, '
        'and refill". For waste, "Estimate amounts" gives each street its amount.',
        "On the map, thick lines are serving and dashed lines are driving. A red dotted line is a street that could "
        "not be served: its attributes say why.",
    )
