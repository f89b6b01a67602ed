"""wasterouter:simulateweek"""

from __future__ import annotations

from ...engine.planners.bins.specs import SIMULATE_WEEK
from ..algorithm import Algorithm


class SimulateWeek(Algorithm):
    job = SIMULATE_WEEK
    title = "Simulate a week of bins"
    about = (
        "Fills the bins day by day, at random or as a sensor log shows, and collects them in two ways: by threshold, "
        "and by emptying every bin. It gives distance, fuel and cost by day, and the overflows of each bin.",
        "The search time applies to each collection day of both policies.",
    )
