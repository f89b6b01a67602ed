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
    title="Select bins to collect",
    about=(
        "Picks the bins at or above a threshold, from a fill field or a sensor log. With a log it also takes those "
        "that would be full before the next collection. Bins with a stale, missing or faulty reading are taken too.",
        "Give the result to Plan routes, with stop_id as the ID field and amount as the amount field.",
    ),
)
COMPARE_THRESHOLDS = JobSpec(
    "comparethresholds",
    "planners.bins.thresholds.compare_thresholds",
    bins.BIN_ROUTE_LAYERS,
    bins.CompareSettings,
    (THRESHOLDS,),
    {"RECOMMENDED_THRESHOLD": "Recommended threshold (%)", "SAVING_PERCENT": "Distance that it saves (%)"},
    chart="Distance, waste collected and tightness against the threshold.",
    has_report=True,
    title="Compare bin thresholds",
    about=(
        "Routes the bins that each threshold selects, for the least distance, and shows the driving that it saves "
        "and the waste that it leaves. It recommends the shortest that still collects enough.",
        "The search time applies to each threshold.",
    ),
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
    has_report=True,
    title="Simulate a week of bins",
    about=(
        "Fills the bins day by day, at random or as a sensor log shows, and collects them in two ways: by threshold, "
        "and by emptying every bin. It gives distance, fuel and cost by day, and the overflows of each bin.",
        "The search time applies to each collection day of both policies.",
    ),
)
