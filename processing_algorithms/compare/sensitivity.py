"""wasterouter:sensitivity"""

from __future__ import annotations

from ...engine.planners.routes.specs import SENSITIVITY_ANALYSIS
from ..algorithm import Algorithm


class Sensitivity(Algorithm):
    job = SENSITIVITY_ANALYSIS
    title = "Sensitivity of the cost"
    about = (
        "Plans for the least cost, then again with each price, the capacity and the travel time 25% and 50% lower and "
        "higher. The table and the tornado chart show what the total depends on most.",
        "The search time applies to each of up to 25 plans.",
    )
