"""The bins as they stand at a collection: their levels, amounts and fill rates, and which of them are due."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from datetime import date

import numpy as np
import pandas as pd

from ...base.errors import InputError
from ...base.progress import Progress
from ...base.translating import marked, tr, tr_plural
from ...base.wording import some_of
from ...tables.inputs.dates import has_time, moments, stamp
from ...tables.inputs.layer import Layer
from ...tables.inputs.points import stop_ids
from ...tables.inputs.values import quantities
from .fill_rates import FULL, fill_rates
from .sensor_log import USUAL_NAMES, log_field, percentages, read_log
from .settings import FillSettings

FLAGS = {
    "stale": marked("with a stale reading"),
    "missing": marked("with no reading"),
    "faulty": marked("with a last level off the scale"),
}
WAITS = "below"
ROUNDING = 1e-9


@dataclass(frozen=True)
class FillState:
    layer: Layer
    ids: np.ndarray
    readings: pd.DataFrame | None
    settings: FillSettings

    def collection_time(self) -> float:
        """Return when the bins are looked at: a day stands for its last reading. Without a log it is NaN."""
        if self.readings is None:
            return math.nan
        times = self.readings["time"]
        text = self.settings.collection_date.strip()
        if not text:
            return float(times.max())
        if text.casefold() == "today":
            text = date.today().isoformat()
        title = self.settings.title("collection_date")
        if math.isnan(now := moments([text], self.settings.date_order, title)[text]):
            raise InputError(
                tr(
                    '{title} is "{text}", which is no date. Write it as 2025-12-31 or 2025-12-31 07:00.',
                    title=title,
                    text=text,
                )
            )
        now = now if has_time(text) else times[times < now + 1].clip(lower=now).max()
        if not now >= times.min():
            first = stamp(times.min())
            last = stamp(times.max())
            raise InputError(
                tr(
                    "{title} is {text}, before the log begins. Choose a date from {first} to {last}.",
                    title=title,
                    text=text,
                    first=first,
                    last=last,
                )
            )
        return float(now)

    def bins_at(self, now: float, progress: Progress) -> pd.DataFrame:
        """Return a row for each bin: `fill` as read, the `level` and `amount` expected now, `capacity`, `flag`."""
        settings = self.settings
        names = [tr("bin {stop_id}", stop_id=stop_id) for stop_id in self.ids]
        amount, capacity = (
            quantities(self.layer, f, names) for f in (settings.amount_field, settings.bin_capacity_field)
        )
        if len(void := np.flatnonzero(capacity == 0)):
            raise InputError(
                tr(
                    'Field "{bin_capacity_field}" of layer "{layer}" is 0 at {listed}. Enter more than 0, or leave it '
                    "empty.",
                    bin_capacity_field=settings.bin_capacity_field,
                    layer=self.layer.name,
                    listed=some_of(names[row] for row in void),
                )
            )
        is_stated = ~np.isnan(capacity)
        capacity = np.nan_to_num(capacity, nan=settings.bin_capacity)
        if self.readings is not None:
            bins = self._logged(self.readings, now)
        else:
            if settings.fill_field:
                fill, is_off = percentages(self.layer, settings.fill_field, names, settings, progress)
            else:
                capacity *= np.where(is_stated, 1, np.fmax(np.ceil(amount / capacity - ROUNDING), 1))
                fill = FULL * amount / capacity
                is_off = np.zeros(len(amount), dtype=bool)
            flag = np.select([is_off, np.isnan(fill)], ["faulty", "missing"], "")
            bins = pd.DataFrame({"fill": fill, "level": fill, "flag": flag, "time": np.nan, "fill_rate": np.nan})
        for flag, ids in pd.Series(self.ids).groupby(bins["flag"].where(bins["flag"] != "")):
            progress.warn(
                tr_plural(
                    len(ids),
                    "Flagged and collected: {count:,} bin {flags} ({listed}).",
                    "Flagged and collected: {count:,} bins {flags} ({listed}).",
                    flags=tr(FLAGS[flag]),
                    listed=some_of(ids),
                )
            )
        level = bins["level"].where(bins["flag"] == "", FULL)
        capacity = (FULL * amount / level).where(
            (amount > 0) & (level > 0) & (bins["flag"] == "") & ~is_stated, capacity
        )
        amount = np.where(np.isnan(amount), capacity * level / FULL, amount)
        return bins.assign(stop_id=self.ids, level=level, capacity=capacity, amount=amount)

    def _logged(self, readings: pd.DataFrame, now: float) -> pd.DataFrame:
        past = readings[readings["time"] <= now + ROUNDING]
        newest, bins = (
            rows.drop_duplicates("stop_id", keep="last").set_index("stop_id").reindex(self.ids)
            for rows in (past, past.dropna(subset="fill"))
        )
        rates = fill_rates(past[past["time"] >= now - self.settings.history_days]).reindex(self.ids).to_numpy()
        age = now - bins["time"]
        faults = [newest["time"].isna(), newest["fill"].isna(), 24 * age > self.settings.stale_hours + 1e-6]
        return bins.assign(
            fill_rate=rates,
            level=np.minimum(bins["fill"] + np.nan_to_num(rates) * age, FULL),
            flag=np.select(faults, ["missing", "faulty", "stale"], ""),
        ).reset_index(drop=True)


def read_fill_state(layers: Mapping[str, Layer], settings: FillSettings, progress: Progress) -> FillState:
    layer = layers["stops"]
    log = layers.get("sensor_log")
    if log is None:
        return FillState(layer, stop_ids(layer, settings.id_field, progress), None, settings)
    id_field, *others = (log_field(log, settings, name) for name in USUAL_NAMES)
    settings = replace(settings, id_field=settings.id_field or layer.find(id_field, *USUAL_NAMES["log_id_field"]))
    if not settings.id_field:
        raise InputError(
            tr(
                'Choose {setting} of layer "{layer}", which ties the bins to the log.',
                setting=settings.title("id_field"),
                layer=layer.name,
            )
        )
    is_last = ~layer.stored(settings.id_field).duplicated(keep="last").to_numpy()
    if all(layer.find(field) for field in others) and not is_last.all():
        progress.note(
            tr('Layer "{layer}" holds readings. The last feature with each ID stands for its bin.', layer=layer.name)
        )
        layer = replace(layer, attributes=layer.attributes[is_last], shapes=layer.shapes[is_last])
    ids = stop_ids(layer, settings.id_field, progress)
    return FillState(layer, ids, progress.wait_for(lambda: read_log(log, ids, settings, progress)), settings)


def current_bins(fill_state: FillState, progress: Progress) -> pd.DataFrame:
    """Return the bins at the collection that the settings name."""
    settings = fill_state.settings
    now = fill_state.collection_time()
    if fill_state.readings is not None:
        progress.note(tr("The levels are those at {time}.", time=stamp(now)))
    elif not (settings.fill_field or settings.amount_field):
        raise InputError(
            tr("The bins have no levels. Choose {setting}, or give a sensor log.", setting=settings.title("fill_field"))
        )
    return progress.wait_for(lambda: fill_state.bins_at(now, progress))


def statuses(bins: pd.DataFrame, threshold: float, days_ahead: float) -> np.ndarray:
    """Return why each bin is collected, or that it waits."""
    would_fill = (bins["level"] + bins["fill_rate"] * days_ahead >= FULL - ROUNDING) & (days_ahead > 0)
    reasons = [bins["flag"] != "", bins["fill"] >= threshold - ROUNDING, would_fill]
    return np.select(reasons, [bins["flag"].to_numpy(dtype=str), "threshold", "forecast"], WAITS)
