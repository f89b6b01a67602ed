"""wasterouter:comparethresholds"""

from __future__ import annotations

from ...engine.planners.bins.specs import COMPARE_THRESHOLDS
from ..algorithm import Algorithm


class CompareThresholds(Algorithm):
    job = COMPARE_THRESHOLDS
    title = "Compare bin thresholds"
    about = (
        "Routes the bins that each threshold selects, for the least distance, and shows the driving that it saves "
        "and the waste that it leaves. It recommends the shortest that still collects enough.",
        "The search time applies to each threshold.",
    )
