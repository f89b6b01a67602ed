"""wasterouter:selectbins"""

from __future__ import annotations

from ...engine.planners.bins.specs import SELECT_BINS
from ..algorithm import Algorithm


class SelectBins(Algorithm):
    job = SELECT_BINS
    title = "Select bins to collect"
    about = (
        "Picks the bins at or above a threshold, from a fill field or a sensor log. With a log it also takes those "
        "that would be full before the next collection. Bins with a stale, missing or faulty reading are taken too.",
        "Give the result to Plan routes, with stop_id as the ID field and amount as the amount field.",
    )
