"""Dates and times as sensors, spreadsheets and people write them. A moment is days since 1970, as a float."""

from __future__ import annotations

import math
import re
from collections import Counter
from collections.abc import Iterable
from datetime import datetime, timedelta
from typing import NamedTuple

from ..errors import InputError
from ..inputs.clock_times import clock_s
from ..inputs.values import DAY_S
from ..wording import MONTH_NAMES
from .settings import DateOrder, FillSettings

EPOCH = datetime(1970, 1, 1)
EPOCH_IN_SPREADSHEETS = 25_569
YEARS = range(1990, 2100)
"""Any other is taken for a slip, or for a sensor whose clock was never set."""

_WEEKDAY = r"(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? )?"
_TIME = r"\.?(?:(?:t|,? )(?P<time>\d[\d:.h]*(?: ?[ap]\.?m\.?)?) ?(?:z|utc|gmt)?(?P<offset>[+-]\d\d(?::?\d\d)?)?)?"
_FORMS = [
    re.compile(_WEEKDAY + date + _TIME)
    for date in (
        r"(?P<year>\d{4})[-/.](?P<month>\d\d?)[-/.](?P<day>\d\d?)",
        r"(?P<year>\d{4})(?P<month>\d\d)(?P<day>\d\d)",
        r"(?P<day>\d\d?)(?:[-/]|\. ?)(?P<either>\d\d?)(?:[-/]|\. ?)(?P<year>\d{4}|\d\d)",
        r"(?P<day>\d\d?)(?:st|nd|rd|th|\.)?[- ](?P<name>[a-z]{3,9})\.?,?[- ](?P<year>\d{4}|\d\d)",
        r"(?P<name>[a-z]{3,9})\.? (?P<day>\d\d?)(?:st|nd|rd|th)?,? (?P<year>\d{4})",
    )
]
_COUNTS = {
    re.compile(r"\d{5}([.,]\d+)?"): (1.0, EPOCH_IN_SPREADSHEETS),
    re.compile(r"\d{10}(\.\d+)?"): (DAY_S, 0),
    re.compile(r"\d{13}"): (1000 * DAY_S, 0),
}
"""A spreadsheet's day number, and Unix time in seconds and milliseconds: units in a day, and days to 1970."""


class _Written(NamedTuple):
    year: int
    month: int
    day: int
    may_swap: bool
    """Whether the day may be the month, and the month the day."""
    time_s: float
    offset_s: float | None


def moments(texts: Iterable[str], order: DateOrder, where: str) -> dict[str, float]:
    """Return the moment of each text of one column, or NaN. Times stay in the zone that most of them are in."""
    written = {text: _written(" ".join(text.lower().split())) for text in texts}
    read = {text: own for text, own in written.items() if own}
    is_month_first = (order or _order_shown(read, where)) == DateOrder.MONTH_FIRST
    offsets = Counter(own.offset_s for own in read.values() if own.offset_s is not None)
    usual_s = max(offsets, key=offsets.__getitem__, default=0.0)
    return {text: _moment(own, is_month_first, usual_s) if own else math.nan for text, own in written.items()}


def has_time(text: str) -> bool:
    written = _written(text.strip().lower())
    return ":" in text or bool(written and written.time_s)


def as_datetime(moment: float) -> datetime:
    return EPOCH + timedelta(seconds=round(moment * DAY_S))


def stamp(moment: float) -> str:
    return f"{as_datetime(moment):%Y-%m-%d %H:%M}"


def _written(text: str) -> _Written | None:
    for form, (per_day, epoch) in _COUNTS.items():
        if form.fullmatch(text):
            at = as_datetime(float(text.replace(",", ".")) / per_day - epoch)
            return _Written(at.year, at.month, at.day, False, 3600 * at.hour + 60 * at.minute + at.second, None)
    if not (match := next(filter(None, (form.fullmatch(text) for form in _FORMS)), None)):
        return None
    parts = match.groupdict()
    named = (number for number, name in enumerate(MONTH_NAMES, start=1) if name.lower().startswith(parts["name"]))
    month = next(named, 0) if "name" in parts else int(parts.get("month") or parts["either"])
    try:
        time_s = clock_s(parts["time"], "") if parts["time"] else 0.0
    except InputError:
        return None
    offset_s = 0.0 if text.endswith(("z", "utc", "gmt")) else None
    if offset := (parts["offset"] or "").replace(":", ""):
        offset_s = 3600.0 * int(offset[:3]) + 60 * int(offset[0] + (offset[3:] or "0"))
    year = int(parts["year"]) + (2000 if len(parts["year"]) == 2 else 0)
    return _Written(year, month, int(parts["day"]), "either" in parts, time_s, offset_s)


def _order_shown(read: dict[str, _Written], where: str) -> DateOrder:
    """Work out the order of day and month from the dates that can be read in one way only."""
    open_dates = {text: own for text, own in read.items() if own.may_swap and own.day != own.month}
    day_first = [text for text, own in open_dates.items() if 0 < own.month <= 12 < own.day <= 31]
    month_first = [text for text, own in open_dates.items() if 0 < own.day <= 12 < own.month <= 31]
    doubtful = [text for text, own in open_dates.items() if max(own.day, own.month) <= 12]
    cure = f"Choose the order under {FillSettings.title('date_order')}, or write dates as 2025-12-31."
    if day_first and month_first:
        raise InputError(f'{where} has the day first in "{day_first[0]}", and the month in "{month_first[0]}". {cure}')
    if doubtful and not (day_first or month_first):
        raise InputError(f'{where} is ambiguous: "{doubtful[0]}" may have the day or the month first. {cure}')
    return DateOrder.MONTH_FIRST if month_first else DateOrder.DAY_FIRST


def _moment(written: _Written, is_month_first: bool, usual_offset_s: float) -> float:
    month, day = (written.day, written.month) if written.may_swap and is_month_first else (written.month, written.day)
    try:
        days = (datetime(written.year, month, day) - EPOCH).days
    except ValueError:
        return math.nan
    shift_s = 0.0 if written.offset_s is None else usual_offset_s - written.offset_s
    return days + (written.time_s + shift_s) / DAY_S if written.year in YEARS else math.nan
