"""What each threshold saves and leaves behind (Hannan and others, 2017, Table 1)."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import pandas as pd

from ...base.charts import COLOURS, MARKERS, new_chart
from ...base.declarations.display_settings import DisplaySettings
from ...base.errors import InputError
from ...base.progress import Progress
from ...base.translating import tr, tr_plural
from ...base.wording import counted
from ...jobs.results import Result
from ...tables.inputs.layer import Layer
from ...tables.inputs.values import number_list
from .fill_state import ROUNDING, WAITS, current_bins, read_fill_state, statuses
from .outputs import THRESHOLDS
from .rounds import prepare_rounds, saving_percent, with_ratios
from .settings import CompareSettings


def compare_thresholds(layers: Mapping[str, Layer], settings: CompareSettings, progress: Progress) -> Result:
    title = settings.title("thresholds")
    thresholds = sorted({0.0, *number_list(settings.thresholds.replace("%", ""), title)})
    if not 1 <= thresholds[-1] <= 100:
        raise InputError(
            tr(
                '{title} is "{thresholds}". Give percentages up to 100, such as 60,70,80.',
                title=title,
                thresholds=settings.thresholds,
            )
        )
    fill_state = read_fill_state(layers, settings, progress)
    bins = current_bins(fill_state, progress)
    rounds = prepare_rounds(layers, fill_state, settings, progress)

    rows = []
    planned = {}
    for done, threshold in enumerate(thresholds):
        is_due = statuses(bins, threshold, settings.next_collection_days) != WAITS
        # Thresholds that choose the same bins share a plan, so that the search's scatter cannot tell them apart.
        if is_due.sum() not in planned:
            progress.note(
                tr_plural(
                    is_due.sum(),
                    "Planning {count:,} bin at {threshold:g}%.",
                    "Planning {count:,} bins at {threshold:g}%.",
                    threshold=threshold,
                )
            )
            share = progress.part(done / len(thresholds), (done + 1) / len(thresholds))
            planned[is_due.sum()] = rounds.collect(bins["amount"].to_numpy(), is_due, share)[0]
        rows.append(planned[is_due.sum()] | {"threshold": threshold})
    progress.reach(1)
    rounds.warn_of_missed(progress)

    table = with_ratios(pd.DataFrame(rows))
    table["saving"] = saving_percent(table["distance_m"], table["distance_m"][0])
    table["collected"] = 100 * table["amount"] / table["amount"][0] if table["amount"][0] else 100.0
    best = table.loc[table["distance_m"][table["collected"] >= settings.least_share - ROUNDING].idxmin()]
    table["best"] = table.index == best.name
    summary = [
        tr_plural(
            row.stops,
            "{threshold:g}%: {count:,} bin, {distance}, {collected:.0f}% of the waste.",
            "{threshold:g}%: {count:,} bins, {distance}, {collected:.0f}% of the waste.",
            threshold=row.threshold,
            distance=settings.distance_text(row.distance_m),
            collected=row.collected,
        )
        for row in table.itertuples()
    ]
    summary.append(
        tr(
            "Recommended: {threshold:g}%. It saves {saving:.0f}% of the driving, and collects at least "
            "{least_share:g}% of the waste.",
            threshold=best["threshold"],
            saving=best["saving"],
            least_share=settings.least_share,
        )
        if best["threshold"]
        else tr(
            "Recommended: empty every bin. No threshold saves driving and collects at least {least_share:g}% of the "
            "waste; try lower ones.",
            least_share=settings.least_share,
        )
    )
    numbers = {"RECOMMENDED_THRESHOLD": float(best["threshold"]), "SAVING_PERCENT": float(best["saving"])}
    return replace(Result.of([(THRESHOLDS, table)], numbers, summary), chart=_chart(table, best.name, settings))


def _chart(table: pd.DataFrame, best: int, display: DisplaySettings) -> Any:
    chart, axes = new_chart(tr("What each threshold saves and collects"), tr("Threshold"), tr("Percent"))
    lines = {
        tr("Driving saved"): table["saving"],
        tr("Waste collected"): table["collected"],
        tr("Tightness of the loads"): 100 * table["tightness"],
    }
    axes.axvspan(best - 0.25, best + 0.25, color="#fff3c4", zorder=0, label=tr("Recommended"))
    for (label, values), colour, marker in zip(lines.items(), COLOURS, MARKERS, strict=False):
        axes.plot(table.index, values, color=colour, marker=marker, label=label)
    ticks = [
        f"{row.threshold:g}%\n{counted(row.stops, 'bin')}\n{display.distance_text(row.distance_m)}"
        for row in table.itertuples()
    ]
    axes.set_xticks(table.index, ticks)
    axes.legend(frameon=False, loc="upper left", bbox_to_anchor=(1, 1))
    return chart
