"""wasterouter:evaluateplan"""

from __future__ import annotations

from ...engine.review.plans.specs import EVALUATE_PLAN
from ..algorithm import Algorithm


class EvaluatePlan(Algorithm):
    job = EVALUATE_PLAN
    title = "Score and improve a plan"
    about = (
        "Draws any plan along the streets, adds the tips that it needs, and marks each rule that it breaks. It can "
        "then re-order each route or improve the whole plan, and shows before and after side by side.",
        "For today's plan, choose the route field and the order or time field of the collection points. For a plan "
        "from Waste Router, choose its Visits layer, with the settings with which it was made; the Waste Router panel "
        "fills those in.",
    )
