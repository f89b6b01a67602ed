"""A week of collections by threshold against emptying every bin, on the same inflow (Hannan and others, 2017)."""

from __future__ import annotations

import math
import re
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from ...base.errors import InputError
from ...base.progress import Progress
from ...base.translating import tr, tr_plural
from ...base.wording import WEEKDAY_NAMES, counted
from ...jobs.results import Result
from ...tables.inputs.dates import as_datetime, stamp
from ...tables.inputs.layer import Layer
from ...tables.inputs.points import centres
from .fill_rates import FULL, logged_inflow
from .fill_state import ROUNDING, WAITS, FillState, current_bins, read_fill_state, statuses
from .outputs import DAYS, OVERFLOWS
from .rounds import SUMS, Rounds, prepare_rounds, saving_percent, with_ratios
from .settings import Inflow, WeekSettings
from .simulation_chart import week_chart


@dataclass(frozen=True)
class Week:
    days: list[int]
    """Of the collections, counted from the Monday of the first."""
    bins: pd.DataFrame
    """As they stand at the first collection."""
    inflow: np.ndarray
    """[day, bin], in percent of the bin."""


def simulate_week(layers: Mapping[str, Layer], settings: WeekSettings, progress: Progress) -> Result:
    days = _collection_days(settings)
    fill_state = read_fill_state(layers, settings, progress)
    week = (_logged_week if settings.inflow == Inflow.LOGGED else _seeded_week)(fill_state, days, settings, progress)
    rounds = prepare_rounds(layers, fill_state, settings, progress)
    own_days, own_bins = _play("threshold", settings.threshold, week, rounds, settings, progress.part(0, 0.5))
    all_days, all_bins = _play("all", 0.0, week, rounds, settings, progress.part(0.5, 1))
    progress.reach(1)
    rounds.warn_of_missed(progress)

    table = with_ratios(pd.DataFrame([*own_days, *all_days]))
    bins = own_bins.join(all_bins, rsuffix="_all").assign(
        stop_id=fill_state.ids, geometry=centres(fill_state.layer.shapes)
    )
    by_threshold = own_days[-1]
    every = all_days[-1]
    numbers = {
        "SAVING_PERCENT": float(saving_percent(by_threshold["distance_m"], every["distance_m"])),
        "OVERFLOW_COUNT": int(by_threshold["overflows"]),
        "OVERFLOW_COUNT_ALL": int(every["overflows"]),
    }
    titles = {
        "threshold": tr("Threshold of {threshold:g}%", threshold=settings.threshold),
        "all": tr("Emptying every bin"),
    }
    summary = [
        tr(
            "{titles}: {visits}, {distance}, {fuel} of fuel, cost {cost}, {overflows}; {amount} is in the bins at the "
            "end.",
            titles=titles[row["policy"]],
            visits=counted(row["stops"], "visit"),
            distance=settings.distance_text(row["distance_m"]),
            fuel=settings.unit("fuel").text(row["fuel_l"]),
            cost=settings.money_text(row["cost"]),
            overflows=counted(int(row["overflows"]), "overflow"),
            amount=settings.amount_text(row["left"]),
        )
        for row in (by_threshold, every)
    ]
    return replace(Result.of([(DAYS, table), (OVERFLOWS, bins)], numbers, summary), chart=week_chart(table, titles))


def _collection_days(settings: WeekSettings) -> list[int]:
    days: list[int] = []
    for word in re.findall(r"[^\s,;.]+", settings.collection_days.lower()):
        found = [day for day, name in enumerate(WEEKDAY_NAMES) if name.lower().startswith(word) or word == str(day + 1)]
        if len(found) != 1:
            raise InputError(
                tr(
                    '{setting} has "{word}". Write days as Mon,Wed or as 1,3.',
                    setting=settings.title("collection_days"),
                    word=word,
                )
            )
        days.append(days[-1] + (found[0] - days[-1] - 1) % 7 + 1 if days else found[0])
    if len(days) < 2:
        raise InputError(
            tr("{setting} needs two days or more, such as Mon,Thu,Mon.", setting=settings.title("collection_days"))
        )
    return days


def _seeded_week(fill_state: FillState, days: list[int], settings: WeekSettings, progress: Progress) -> Week:
    draw = np.random.default_rng(settings.seed)
    count = len(fill_state.ids)
    inflow = draw.normal(settings.inflow_mean, settings.inflow_deviation, (days[-1] - days[0], count)).clip(min=0)
    if fill_state.readings is not None or settings.fill_field or settings.amount_field:
        bins = current_bins(fill_state, progress)
    else:
        progress.note(tr("No levels are given, so the bins start at random ones."))
        bins = fill_state.bins_at(math.nan, replace(progress, warn=lambda _: None))
        level = draw.uniform(0, FULL, count)
        bins = bins.assign(flag="", amount=bins["capacity"] * level / FULL)
    return Week(days, bins.assign(fill_rate=settings.inflow_mean), inflow)


def _logged_week(fill_state: FillState, days: list[int], settings: WeekSettings, progress: Progress) -> Week:
    """Begin on the first collection's weekday: from the given date on, or else as late as the log allows."""
    if (readings := fill_state.readings) is None:
        raise InputError(
            tr(
                "{setting} is to come from a sensor log. Give one, or draw it at random.",
                setting=settings.title("inflow"),
            )
        )
    length = days[-1] - days[0]
    first = readings["time"].min()
    last = readings["time"].max()
    earliest = fill_state.collection_time() - (0 if settings.collection_date.strip() else length + 6)
    start = earliest + (days[0] - as_datetime(earliest).weekday()) % 7
    if start < first - ROUNDING or start + length > last + ROUNDING:
        raise InputError(
            tr(
                "The collections would run from {start} to {other_start}, but the log runs from {first} to {last}. "
                "Change the date or the days, or draw the inflow at random.",
                start=stamp(start),
                other_start=stamp(start + length),
                first=stamp(first),
                last=stamp(last),
            )
        )
    progress.note(
        tr("The inflow is that from {start} to {other_start}.", start=stamp(start), other_start=stamp(start + length))
    )
    return Week(days, fill_state.bins_at(start, progress), logged_inflow(readings, fill_state.ids, start, length))


def _play(
    policy: str, threshold: float, week: Week, rounds: Rounds, settings: WeekSettings, progress: Progress
) -> tuple[list[dict[str, Any]], pd.DataFrame]:
    """Return a policy's row for each collection and its total, and its table by bin.

    What does not fit lies beside the bin, and is collected with it.
    """
    capacity, held = (week.bins[name].to_numpy(dtype=float, copy=True) for name in ("capacity", "amount"))
    by_bin = pd.DataFrame(0.0, week.bins.index, ["visits", "overs", "peak", "spill"])
    numbers = np.array(week.days) - week.days[0]
    rows: list[dict[str, Any]] = []
    for done, number in enumerate(numbers):
        before = held.copy()
        held += capacity * week.inflow[numbers[max(done - 1, 0)] : number].sum(axis=0) / FULL
        spill = (held - np.maximum(capacity * (1 + ROUNDING), before)).clip(min=0)
        level = FULL * held / capacity
        # Only the first collection goes by real sensors, which may be silent.
        bins = week.bins.assign(fill=level, level=level, flag="" if done else week.bins["flag"])
        days_ahead = np.diff(numbers)[done % (len(numbers) - 1)] * settings.look_ahead
        is_due = statuses(bins, threshold, days_ahead) != WAITS

        day = WEEKDAY_NAMES[week.days[done] % 7]
        progress.note(
            tr_plural(is_due.sum(), "Planning {day}: {count:,} bin.", "Planning {day}: {count:,} bins.", day=tr(day))
        )
        totals, taken = rounds.collect(held, is_due, progress.part(done / len(numbers), (done + 1) / len(numbers)))
        by_bin["visits"] += is_due & ((taken > 0) | (held == 0))
        by_bin["overs"] += spill > 0
        by_bin["spill"] += spill
        by_bin["peak"] = np.maximum(by_bin["peak"], level if done > 0 else 0.0)
        held = (held - taken).clip(min=0)
        figures = {
            "policy": policy,
            "day": day,
            "day_number": number,
            "overflows": (spill > 0).sum(),
            "left": held.sum(),
        }
        rows.append(totals | figures)
    total = {name: sum(row[name] for row in rows) for name in (*SUMS, "overflows")}
    return [*rows, rows[-1] | total | {"day": "total", "day_number": None}], by_bin
