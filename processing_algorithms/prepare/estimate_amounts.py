"""wasterouter:estimateamounts"""

from __future__ import annotations

from ...engine.prepare.amounts.specs import ESTIMATE_AMOUNTS
from ..algorithm import Algorithm


class EstimateAmounts(Algorithm):
    job = ESTIMATE_AMOUNTS
    title = "Estimate amounts"
    about = (
        "Gives each street or point an amount of waste. Choose population areas and their field, or the fields of the "
        "house numbers, or buildings. Population areas together with one of the other two are best.",
        'Use the result as the roads of "Plan whole streets", or as the collection points of any planner, with '
        "amount as the amount field.",
    )
