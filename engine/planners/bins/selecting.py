"""Choose the bins that are worth a visit."""

from __future__ import annotations

from collections.abc import Mapping

from ...base.progress import Progress
from ...base.wording import counted, figure
from ...jobs.results import Result, carrying
from ...tables.inputs.dates import stamp
from ...tables.inputs.layer import Layer
from ...tables.inputs.points import centres
from .fill_rates import FULL
from .fill_state import FLAGS, WAITS, current_bins, read_fill_state, statuses
from .outputs import SELECTED, SKIPPED
from .settings import SelectSettings


def select_bins(layers: Mapping[str, Layer], settings: SelectSettings, progress: Progress) -> Result:
    fill_state = read_fill_state(layers, settings, progress)
    bins = current_bins(fill_state, progress)
    bins = bins.assign(
        status=statuses(bins, settings.threshold, settings.next_collection_days),
        read_at=bins["time"].map(stamp, na_action="ignore"),
        days_left=((FULL - bins["level"]) / bins["fill_rate"]).where((bins["fill_rate"] > 0) & (bins["flag"] == "")),
        geometry=centres(fill_state.layer.shapes),
    )
    progress.reach(1)
    due = bins[bins["status"] != WAITS]
    waiting = bins[bins["status"] == WAITS]
    amount = float(due["amount"].sum())
    labels = {
        "threshold": f"at or above {settings.threshold:g}%",
        "forecast": "that would be full before the next collection",
        **{flag: f"with {words}" for flag, words in FLAGS.items()},
    }
    reasons = ", ".join(f"{count:,} {labels[status]}" for status, count in due["status"].value_counts().items())
    summary = [f"Collect {len(due):,} of {counted(len(bins), 'bin')}{reasons and ': '}{reasons}."]
    if len(due):
        summary.append(f"They hold about {figure(round(amount, 1))}. To route them, use the fields stop_id and amount.")
    if fill_state.readings is not None:
        summary.append(f"The log's last reading is of {stamp(fill_state.readings['time'].max())}.")
    numbers = {"SELECTED_COUNT": len(due), "FLAGGED_COUNT": int((bins["flag"] != "").sum()), "SELECTED_AMOUNT": amount}
    return Result.of(
        [carrying(SELECTED, due, fill_state.layer), carrying(SKIPPED, waiting, fill_state.layer)], numbers, summary
    )
