"""wasterouter:assignshifts"""

from __future__ import annotations

from ...engine.planners.shifts.specs import ASSIGN_SHIFTS
from ..algorithm import Algorithm


class AssignShifts(Algorithm):
    job = ASSIGN_SHIFTS
    title = "Assign shifts"
    about = (
        "Decides which points are served by day and which by night, with the fewest visits that leave every point "
        "within walking distance of a collection in each shift.",
        "Many plans have that fewest number. Given the roads, it looks for the one with the shortest tours. To get "
        "the routes as well, use Plan day and night shifts.",
    )
