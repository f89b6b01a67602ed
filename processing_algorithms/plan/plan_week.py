"""wasterouter:planweek"""

from __future__ import annotations

from ...engine.planners.week.specs import PLAN_WEEK
from ..algorithm import Algorithm


class PlanWeek(Algorithm):
    job = PLAN_WEEK
    title = "Plan the week"
    about = (
        "Chooses each point's collection days together with the routes: the fewest vehicles, even days, and one area "
        "for each weekday. Streams may be collected several times a week, or every few weeks.",
        "With today's days it changes as few as is worth while, lists who changes, and says what a year saves. Each "
        "day has a group of layers, of which the first is switched on.",
    )
