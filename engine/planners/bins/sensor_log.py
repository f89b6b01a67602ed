"""Read fill levels, from a field or from a sensor log. What cannot be used is counted and named."""

from __future__ import annotations

import re
from collections.abc import Sequence

import numpy as np
import pandas as pd

from ...base.errors import InputError
from ...base.progress import Progress
from ...base.translating import tr, tr_plural
from ...base.wording import figure, some_of
from ...tables.inputs.columns import read_columns
from ...tables.inputs.dates import moments
from ...tables.inputs.layer import Layer, plain_name
from ...tables.inputs.values import quantities
from .settings import FillSettings

USUAL_NAMES = {
    "log_id_field": ("bin_id", "bin", "stop_id", "serial_number", "serial", "sensor_id", "sensor", "device_id", "id"),
    "log_time_field": ("timestamp", "date_time", "read_at", "date", "time"),
    "log_level_field": ("level", "fill", "fill_level", "fullness", "latest_fullness", "fill_percent", "percent"),
}
SMALL_SCALE_SHARE = 0.1
"""Levels that never pass this share of the stated scale are likely to be on another."""


def log_field(log: Layer, settings: FillSettings, name: str) -> str:
    if field := getattr(settings, name) or log.find(*USUAL_NAMES[name]) or _with_unit(log, USUAL_NAMES[name]):
        return field
    raise InputError(
        tr(
            'Choose {setting} from the columns of table "{log}": {listed}.',
            setting=settings.title(name),
            log=log.name,
            listed=some_of(log.attributes.columns),
        )
    )


def _with_unit(log: Layer, names: Sequence[str]) -> str:
    """Return the only column that has one of some names before a bracket, as in `Fill level (%)`."""
    known = set(map(plain_name, names))
    found = [field for field in log.attributes if plain_name(re.split(r"[(\[%]", str(field))[0]) in known]
    return found[0] if len(found) == 1 else ""


def percentages(
    layer: Layer, field: str, names: Sequence[str], settings: FillSettings, progress: Progress
) -> tuple[np.ndarray, np.ndarray]:
    """Return a field's levels in percent, NaN where there is none; and which were given, but are off the scale."""
    texts = layer.texts(field)
    bare = texts.str.normalize("NFKC").str.removesuffix("%").str.strip().astype(object)
    numbers = bare.where(bare.str.fullmatch(r"\+?(\d+([.,]\d*)?|[.,]\d+)([eE][+-]?\d+)?").astype(bool), "")
    is_typed = layer.column(field).map(lambda value: isinstance(value, str)).astype(bool)
    cells = numbers.where(is_typed, pd.to_numeric(numbers.where(~is_typed), errors="coerce"))
    levels = quantities(Layer(layer.name, pd.DataFrame({field: cells}), layer.shapes, layer.crs), field, names)
    is_given = (texts != "").to_numpy()
    is_off = is_given & ~(levels <= settings.full_level * (1 + 1e-9))

    where = tr('Field "{field}" of layer "{layer}"', field=field, layer=layer.name)
    full = figure(settings.full_level)
    if is_off.any():
        listed = some_of(
            tr('"{texts}" at {names}', texts=texts.iloc[row], names=names[row]) for row in np.flatnonzero(is_off)
        )
        fault = tr_plural(
            is_off.sum(),
            "{where} has {count:,} level off the scale of 0 to {full}: {listed}.",
            "{where} has {count:,} levels off the scale of 0 to {full}: {listed}.",
            where=where,
            full=full,
            listed=listed,
        )
        if is_off.sum() > is_given.sum() / 2:
            raise InputError(
                tr("{fault} Check the field, and {setting}.", fault=fault, setting=settings.title("full_level"))
            )
        progress.warn(tr("{fault} A bin whose last level is one of these is flagged and collected.", fault=fault))
    elif 0 < (highest := np.nanmax(levels, initial=0)) <= SMALL_SCALE_SHARE * settings.full_level:
        progress.warn(
            tr(
                "{where} never passes {highest} on a scale of 0 to {full}. Check {setting}.",
                where=where,
                highest=figure(highest),
                full=full,
                setting=settings.title("full_level"),
            )
        )
    return np.where(is_off, np.nan, 100 * levels / settings.full_level), is_off


def read_log(log: Layer, ids: np.ndarray, settings: FillSettings, progress: Progress) -> pd.DataFrame:
    """Return the readings by `stop_id` and `time`. `fill` is in percent, and NaN for a level off the scale."""
    id_field, time_field, level_field = (log_field(log, settings, name) for name in USUAL_NAMES)
    own_ids = log.stored(id_field)
    times = log.texts(time_field)
    used = [id_field, time_field, level_field]
    if not settings.log_time_field and time_field == log.find("date") and (clock := log.find("time")):
        times = (times + " " + log.texts(clock)).str.strip()
        used.append(clock)
    read_columns(log, dict.fromkeys(used, ()), progress)
    is_filled = ((own_ids != "") | (times != "") | (log.texts(level_field) != "")).to_numpy()
    if not is_filled.any():
        raise InputError(tr('Table "{log}" has no readings. Check its filter, or use a fill field.', log=log.name))

    stop_id = own_ids.map(_matched(set(own_ids), ids))
    if (is_unknown := is_filled & stop_id.isna().to_numpy()).any():
        listed = some_of(f'"{name}" ({count:,})' for name, count in own_ids[is_unknown].value_counts().items())
        fault = tr_plural(
            is_unknown.sum(),
            'Table "{log}" has {count:,} reading for unknown bins: {listed}.',
            'Table "{log}" has {count:,} readings for unknown bins: {listed}.',
            log=log.name,
            listed=listed,
        )
        if stop_id.isna().all():
            raise InputError(
                tr(
                    "{fault} The bins are called {listed}. Check {setting}.",
                    fault=fault,
                    listed=some_of(ids),
                    setting=settings.title("id_field"),
                )
            )
        progress.warn(tr("{fault} They are not used. Add those bins, or correct the IDs.", fault=fault))

    where = tr('Field "{time_field}" of table "{log}"', time_field=time_field, log=log.name)
    time = times.map(moments(times.unique(), settings.date_order, where)).astype(float)
    if (is_unread := is_filled & time.isna().to_numpy()).any():
        listed = some_of(
            tr('"{text}" for bin {name}', text=text, name=name)
            for text, name in zip(times[is_unread], own_ids[is_unread], strict=True)
        )
        fault = tr_plural(
            is_unread.sum(),
            "{where} has {count:,} unreadable date: {listed}.",
            "{where} has {count:,} unreadable dates: {listed}.",
            where=where,
            listed=listed,
        )
        if time.isna().all():
            raise InputError(tr("{fault} Check the field, and write dates as 2025-12-31 07:00.", fault=fault))
        progress.warn(tr("{fault} Those readings are not used. Write dates as 2025-12-31 07:00.", fault=fault))

    names = [tr("bin {name} on {time}", name=name, time=time) for name, time in zip(own_ids, times, strict=True)]
    fill, is_off = percentages(log, level_field, names, settings, progress)
    readings = pd.DataFrame({"stop_id": stop_id.to_numpy(), "time": time.to_numpy(), "fill": fill})
    readings = readings[is_off | ~np.isnan(fill)].dropna(subset=["stop_id", "time"])
    if readings.empty:
        raise InputError(
            tr('No row of table "{log}" has a known bin, a date and a level. Check the log\'s fields.', log=log.name)
        )
    # Of two readings at one time, the fuller is believed.
    readings = readings.sort_values(["stop_id", "time", "fill"], na_position="first")
    return readings.drop_duplicates(["stop_id", "time"], keep="last").reset_index(drop=True)


def _matched(logged: set[str], ids: np.ndarray) -> dict[str, str]:
    """Match IDs as typed, or else without the case and the leading zeros that a spreadsheet loses."""

    def loose(text: str) -> str:
        return text.casefold().lstrip("0") or text[:1]

    known = pd.Series(pd.unique(ids), [loose(bin_id) for bin_id in pd.unique(ids)], dtype=object)
    exact = set(ids)
    only = known[~known.index.duplicated(keep=False)].to_dict()
    return {
        logged_id: logged_id if logged_id in exact else only[loose(logged_id)]
        for logged_id in logged
        if logged_id in exact or loose(logged_id) in only
    }
