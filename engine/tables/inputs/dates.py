"""Dates and times as sensors, spreadsheets and people write them. A moment is days since 1970, as a float."""

from __future__ import annotations

import math
import re
from collections import Counter
from collections.abc import Iterable
from datetime import date, datetime, timedelta, timezone
from typing import NamedTuple

from dateutil import parser

from ...base.declarations.table_settings import DateOrder, DateSettings
from ...base.errors import InputError
from ...base.translating import tr
from .values import DAY_S

EPOCH = datetime(1970, 1, 1)
EPOCH_IN_SPREADSHEETS = 25_569
YEARS = range(1990, 2100)
"""Any other is taken for a slip, or for a sensor whose clock was never set."""

_STAND_INS = (datetime(1904, 1, 1), datetime(1908, 3, 3))
"""dateutil takes what a text lacks from these. A whole date is read alike with both."""
_RESPELLINGS = {
    re.compile(r"(?<=\d\.) (?=\d+\.|\d{4})"): "",
    re.compile(r"(?<=\d\d )(\d\d?)\.(\d\d)(\.\d\d)?$"): r"\1:\2",
    re.compile(r"(?<=[ T])24:00(:00)?$"): "23:59:59",
    re.compile(r" ?(UTC|GMT)(?=[+-])"): "",
}
"""dateutil knows neither 14. 3. 2025 nor 18.00 nor 24:00, and takes GMT+2 for two hours behind."""
_COUNTS = {
    re.compile(r"\d{5}([.,]\d+)?"): (1.0, EPOCH_IN_SPREADSHEETS),
    re.compile(r"\d{10}(\.\d+)?"): (DAY_S, 0),
    re.compile(r"\d{13}"): (1000 * DAY_S, 0),
}
"""A spreadsheet's day number, and Unix time in seconds and milliseconds: units in a day, and days to 1970."""


class _ThisCentury(parser.parserinfo):
    def convertyear(self, year: int, century_specified: bool = False) -> int:
        return year if century_specified or year > 99 else 2000 + year


_PARSER = parser.parser(_ThisCentury())


def _zone(_name: str | None, offset_s: int | None) -> timezone | None:
    """A name such as CET is taken for the local time."""
    return None if offset_s is None else timezone(timedelta(seconds=offset_s))


class _Readings(NamedTuple):
    """What a text may stand for. The two are equal unless it has a day and a month as numbers before the year."""

    day_first: datetime | None
    month_first: datetime | None


def moments(texts: Iterable[str], order: DateOrder, where: str) -> dict[str, float]:
    """Return the moment of each text of one column, or NaN. Times stay in the zone that most of them are in."""
    written = as_written(texts, order, where)
    offsets = Counter(time.utcoffset() for time in written.values() if time and time.tzinfo)
    usual = timezone(max(offsets, key=offsets.__getitem__, default=None) or timedelta())
    return {text: _moment(time, usual) for text, time in written.items()}


def dates(texts: Iterable[str], order: DateOrder, where: str) -> dict[str, date | None]:
    """Return the date that each text of one column names, whatever its time and zone."""
    return {text: time and time.date() for text, time in as_written(texts, order, where).items()}


def is_date(text: str) -> bool:
    return any(_readings(text))


def has_time(text: str) -> bool:
    return ":" in text or any(time.time() != datetime.min.time() for time in _readings(text) if time)


def as_datetime(moment: float) -> datetime:
    return EPOCH + timedelta(seconds=round(moment * DAY_S))


def stamp(moment: float) -> str:
    return f"{as_datetime(moment):%Y-%m-%d %H:%M}"


def as_written(texts: Iterable[str], order: DateOrder, where: str) -> dict[str, datetime | None]:
    readings = {text: _readings(text) for text in texts}
    is_month_first = (order or _order_shown(readings, where)) == DateOrder.MONTH_FIRST
    return {text: both.month_first if is_month_first else both.day_first for text, both in readings.items()}


def _readings(text: str) -> _Readings:
    text = " ".join(text.upper().split())
    for form, (per_day, epoch) in _COUNTS.items():
        if form.fullmatch(text):
            counted = as_datetime(float(text.replace(",", ".")) / per_day - epoch)
            return _Readings(counted, counted)
    for spelling, usual in _RESPELLINGS.items():
        text = spelling.sub(usual, text)
    is_open = bool(re.match(r"\D*\d\d?[-/.]\d\d?[-/.]\d", text))
    try:
        first = _PARSER.parse(text, default=_STAND_INS[0], tzinfos=_zone, dayfirst=is_open)
        second = _PARSER.parse(text, default=_STAND_INS[1], tzinfos=_zone)
    except (ValueError, OverflowError):
        return _Readings(None, None)
    if first.year != second.year or {first.month, first.day} != {second.month, second.day}:
        return _Readings(None, None)
    if not is_open:
        return _Readings(first, first)
    # Where the order that was asked for is impossible, dateutil takes the other.
    leading = int(re.findall(r"\d+", text)[0])
    return _Readings(first if first.day == leading else None, second if second.month == leading else None)


def _order_shown(readings: dict[str, _Readings], where: str) -> DateOrder:
    """Work out the order of day and month from the dates that can be read in one way only."""
    day_first = [text for text, both in readings.items() if both.day_first and not both.month_first]
    month_first = [text for text, both in readings.items() if both.month_first and not both.day_first]
    doubtful = [text for text, both in readings.items() if all(both) and both.day_first != both.month_first]
    cure = tr(
        "Choose the order under {setting}, or write dates as 2025-12-31.", setting=DateSettings.title("date_order")
    )
    if day_first and month_first:
        raise InputError(
            tr(
                '{where} has the day first in "{day_first}", and the month in "{month_first}". {cure}',
                where=where,
                day_first=day_first[0],
                month_first=month_first[0],
                cure=cure,
            )
        )
    if doubtful and not (day_first or month_first):
        raise InputError(
            tr(
                '{where} is ambiguous: "{doubtful}" may have the day or the month first. {cure}',
                where=where,
                doubtful=doubtful[0],
                cure=cure,
            )
        )
    return DateOrder.MONTH_FIRST if month_first else DateOrder.DAY_FIRST


def _moment(time: datetime | None, zone: timezone) -> float:
    if time is None or time.year not in YEARS:
        return math.nan
    local = time.astimezone(zone).replace(tzinfo=None) if time.tzinfo else time
    return (local.replace(microsecond=0) - EPOCH) / timedelta(days=1)


def read_dates(places: dict[str, str], settings: DateSettings, where: str) -> dict[str, date]:
    """Return the date of each text of one column. `places` says for each where it stands."""
    read = {text: day for text, day in dates(places, settings.date_order, where).items() if day is not None}
    for text in [text for text in places if text not in read]:
        raise InputError(
            tr('{places} is "{text}", which is no date. Write it like 2027-12-25.', places=places[text], text=text)
        )
    return read
