"""The times of a long log, as seconds on the town's own clock."""

from __future__ import annotations

import re
from datetime import datetime, timezone, tzinfo

import numpy as np
import pandas as pd
from dateutil import tz

from ...base.declarations.table_settings import LogSettings
from ...base.errors import InputError
from ...base.translating import tr
from .dates import EPOCH, YEARS, as_written

HOUR_S = 3600.0
_CLOCK = r"^(?P<hour>.*?\d):(?P<minute>[0-5]\d)(?::(?P<second>[0-5]\d(?:[.,]\d+)?))?(?P<rest>(?!\d).*)$"
_UNIX_TIME = re.compile(r"\d{10}(\.\d+)?|\d{13}")


def log_times(texts: pd.Series, settings: LogSettings, where: str) -> pd.DataFrame:
    """Return `time_s` since 1970, which is NaN where a text is no time, and `offset_s`, which makes that local.

    A time without a zone is local already. A log has millions of times but few hours, so only those are parsed.
    """
    codes, distinct = pd.factorize(texts)
    distinct = pd.Series(distinct, dtype=object)
    parts = distinct.str.extract(_CLOCK)
    hours = (parts["hour"] + ":00:00" + parts["rest"]).fillna(distinct)
    within_s = 60 * parts["minute"].astype(float) + parts["second"].str.replace(",", ".").astype(float).fillna(0.0)
    zone = local_zone(settings)
    read = {
        text: _seconds(text, time, zone, has_zone=bool(settings.time_zone))
        for text, time in as_written(hours.unique(), settings.date_order, where).items()
    }
    rows = np.array([read[text] for text in hours], dtype=float).reshape(-1, 2)
    rows[:, 0] += within_s.fillna(0.0).to_numpy()
    return pd.DataFrame(rows[codes], texts.index, ["time_s", "offset_s"])


def local_zone(settings: LogSettings) -> tzinfo:
    """Without a name, it is that of this computer."""
    if (zone := tz.gettz(settings.time_zone.strip() or None)) is None:
        raise InputError(
            tr(
                '{setting} is "{text}", which is no time zone. Write one such as America/Toronto or UTC+8.',
                setting=settings.title("time_zone"),
                text=settings.time_zone,
            )
        )
    return zone


def _seconds(text: str, time: datetime | None, zone: tzinfo, *, has_zone: bool) -> tuple[float, float]:
    if time is None or time.year not in YEARS:
        return np.nan, 0.0
    if _UNIX_TIME.fullmatch(text):
        time = time.replace(tzinfo=timezone.utc)
    if (offset := time.utcoffset()) is None:
        return (time - EPOCH).total_seconds(), 0.0
    # A time that is written with an offset is taken to be the town's.
    local = offset if offset and not has_zone else time.astimezone(zone).utcoffset()
    return time.timestamp(), local.total_seconds() if local else 0.0
