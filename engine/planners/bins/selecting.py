"""Choose the bins that are worth a visit."""

from __future__ import annotations

from collections.abc import Mapping

from ...base.progress import Progress
from ...base.translating import tr, tr_plural
from ...base.wording import figure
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
        "threshold": tr("at or above {threshold:g}%", threshold=settings.threshold),
        "forecast": tr("that would be full before the next collection"),
        **{flag: tr(words) for flag, words in FLAGS.items()},
    }
    reasons = ", ".join(f"{count:,} {labels[status]}" for status, count in due["status"].value_counts().items())
    selected = tr_plural(
        len(bins), "Collect {number:,} of {count:,} bin", "Collect {number:,} of {count:,} bins", number=len(due)
    )
    summary = [f"{selected}: {reasons}." if reasons else f"{selected}."]
    if len(due):
        summary.append(
            tr(
                "They hold about {amount}. To route them, use the fields stop_id and amount.",
                amount=figure(round(amount, 1)),
            )
        )
    if fill_state.readings is not None:
        summary.append(tr("The log's last reading is of {time}.", time=stamp(fill_state.readings["time"].max())))
    numbers = {"SELECTED_COUNT": len(due), "FLAGGED_COUNT": int((bins["flag"] != "").sum()), "SELECTED_AMOUNT": amount}
    return Result.of(
        [carrying(SELECTED, due, fill_state.layer), carrying(SKIPPED, waiting, fill_state.layer)], numbers, summary
    )
