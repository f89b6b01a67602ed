"""Today's timetable: when the truck comes to each stop and leaves it, and the windows that keep those times."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from ...base.declarations.service_settings import TimetableSettings
from ...base.errors import InputError
from ...base.translating import tr
from ...base.wording import short_clock
from .clock_times import times_of_day
from .layer import Layer
from .values import DAY_S

LONGEST_STAY_S = DAY_S / 2
_BETWEEN_TIMES = r"(?<!^[01])[,;]"
"""A comma after a lone 0 or 1 is the decimal mark of a fraction of a day."""


def listed_times(layer: Layer, field: str, names: Sequence[str]) -> pd.Series:
    """Return the seconds since midnight of all the times that a field holds, each by the row of its stop."""
    parts = layer.texts(field).reset_index(drop=True).str.split(_BETWEEN_TIMES, regex=True).explode().str.strip()
    parts = parts[parts != ""]
    cells = replace(layer, attributes=pd.DataFrame({field: parts.to_numpy()}), shapes=layer.shapes[parts.index])
    return pd.Series(
        times_of_day(cells.without_codes([field]), field, [names[row] for row in parts.index]), parts.index
    )


def stays_s(layer: Layer, settings: TimetableSettings, names: Sequence[str]) -> np.ndarray:
    """Return how long the truck stays at each stop, on average over its visits. It is NaN without a departure."""
    if not settings.arrival_field:
        raise InputError(
            tr(
                "{departure} needs the times of arrival too. Choose {arrival}.",
                departure=settings.title("departure_field"),
                arrival=settings.title("today_time_field"),
            )
        )
    fields = settings.arrival_field, settings.departure_field
    arrivals, departures = (listed_times(layer, field, names) for field in fields)
    arrivals = arrivals[arrivals.index.isin(departures.index)]
    for row in (
        departures.groupby(level=0)
        .size()
        .sub(arrivals.groupby(level=0).size(), fill_value=0)
        .loc[lambda more: more != 0]
        .index
    ):
        raise InputError(
            tr(
                'In layer "{layer}", {name} has not as many arrivals as departures. Give each visit both.',
                layer=layer.name,
                name=names[row],
            )
        )
    stays = pd.Series((departures.to_numpy() - arrivals.to_numpy()) % DAY_S, departures.index)
    for at in np.flatnonzero(stays > LONGEST_STAY_S):
        raise InputError(
            tr(
                'In layer "{layer}", the truck leaves {name} at {departure}, before it comes at {arrival}. Correct '
                "one.",
                layer=layer.name,
                name=names[stays.index[at]],
                departure=short_clock(departures.iloc[at]),
                arrival=short_clock(arrivals.iloc[at]),
            )
        )
    return stays.groupby(level=0).mean().reindex(range(len(layer))).to_numpy()


def check_kept_times(settings: TimetableSettings) -> None:
    if settings.keep_times_minutes and not settings.today_time_field:
        raise InputError(
            tr(
                "{keep} needs today's times. Choose {field}, or set it to 0.",
                keep=settings.title("keep_times_minutes"),
                field=settings.title("today_time_field"),
            )
        )


def with_kept_times(rows: pd.DataFrame, settings: TimetableSettings) -> pd.DataFrame:
    """Narrow the windows of some stops or pick-ups to the minutes around their `earlier_s`."""
    if not (leeway_s := 60 * settings.keep_times_minutes):
        return rows
    times_s = rows["earlier_s"].to_numpy(dtype=float)
    open_s, close_s = narrowed_window(
        rows["open_s"].to_numpy(dtype=float),
        rows["close_s"].to_numpy(dtype=float),
        times_s - leeway_s,
        times_s + leeway_s,
    )
    return rows.assign(open_s=open_s, close_s=close_s)


def narrowed_window(
    open_s: np.ndarray, close_s: np.ndarray, from_s: np.ndarray, to_s: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Return the hours that two windows of a day share. Either may be NaN. If they share none, the first holds."""
    day_s = np.round((from_s + to_s - open_s - close_s) / 2 / DAY_S) * DAY_S
    first_s = np.fmax(open_s + day_s, from_s)
    last_s = np.fmin(close_s + day_s, to_s)
    is_shared = first_s <= last_s
    return np.where(is_shared, first_s % DAY_S, open_s), np.where(
        is_shared, first_s % DAY_S + last_s - first_s, close_s
    )


def seconds_after(times_s: pd.Series, others_s: pd.Series) -> pd.Series:
    """Return how much later some times of day are than others, within twelve hours either way."""
    return (times_s - others_s + DAY_S / 2) % DAY_S - DAY_S / 2
