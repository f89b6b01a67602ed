"""wasterouter:planshifts"""

from __future__ import annotations

from ...engine.planners.shifts.specs import PLAN_SHIFTS
from ..algorithm import Algorithm


class PlanShifts(Algorithm):
    job = PLAN_SHIFTS
    title = "Plan day and night shifts"
    about = (
        "Decides which points are served by day and which by night, so that every resident can walk to a collection "
        "in both shifts, and plans the routes of each shift.",
        "Day is warm and night is cool; a point in orange and blue is served in both. Each shift has a group of "
        "layers, in which its walking circles can be switched on.",
    )
