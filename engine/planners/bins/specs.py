"""What the smart-bin jobs take and give."""

from __future__ import annotations

from ...jobs.spec import JobSpec
from . import settings as bins
from .outputs import DAYS, OVERFLOWS, SELECTED, SKIPPED, THRESHOLDS

SELECT_BINS = JobSpec(
    "selectbins",
    "planners.bins.selecting.select_bins",
    bins.SELECT_LAYERS,
    bins.SelectSettings,
    (SELECTED, SKIPPED),
    {
        "SELECTED_COUNT": "Bins to collect",
        "FLAGGED_COUNT": "Bins with stale, missing or faulty readings",
        "SELECTED_AMOUNT": "Amount to collect",
    },
)
COMPARE_THRESHOLDS = JobSpec(
    "comparethresholds",
    "planners.bins.thresholds.compare_thresholds",
    bins.BIN_ROUTE_LAYERS,
    bins.CompareSettings,
    (THRESHOLDS,),
    {"RECOMMENDED_THRESHOLD": "Recommended threshold (%)", "SAVING_PERCENT": "Distance that it saves (%)"},
    chart="Distance, waste collected and tightness against the threshold.",
)
SIMULATE_WEEK = JobSpec(
    "simulateweek",
    "planners.bins.simulation.simulate_week",
    bins.BIN_ROUTE_LAYERS,
    bins.WeekSettings,
    (DAYS, OVERFLOWS),
    {
        "SAVING_PERCENT": "Distance that the threshold saves (%)",
        "OVERFLOW_COUNT": "Overflows with the threshold",
        "OVERFLOW_COUNT_ALL": "Overflows when every bin is emptied",
    },
    chart="Distance, fuel, cost, vehicles, tightness, efficiency and overflows by day, for both policies.",
)
