"""Times of day, as people type them and as spreadsheets hold them."""

from __future__ import annotations

import re
from collections.abc import Sequence

import numpy as np
import pandas as pd

from ...base.errors import InputError
from ...base.translating import tr
from .layer import Layer, as_text
from .values import DAY_S, narrow

_DATE = re.compile(r"^\d{4}[-/]\d\d[-/]\d\d[T ]")
_CLOCK = re.compile(r"(\d{1,2})(?:[:.h]?(\d{2})(?::(\d{2})(?:\.\d+)?)?|h)?\s*(?:([ap])\.?m\.?)?")
_DAYS = re.compile(r"[01][.,](\d{3,}|75)|\d{5}[.,]\d+")
"""A time whose cell has lost its format is a fraction of a day, or a date's number with such a fraction."""
_DOUBTFUL = re.compile(r"[01][.,](25|50?)|1")
"""These are round times both as days and as hours and minutes."""
_DOTTED = re.compile(r"\d{1,2}\.\d\d?")


def clock_s(value: object, where: str) -> float:
    """Return the seconds since midnight of a time of day. Hours from 24 on mean the next day."""
    text = narrow(as_text(value))
    if _DAYS.fullmatch(text):
        return float(_days_s(text))
    if match := _CLOCK.fullmatch(_DATE.sub("", text).lower()):
        hour, minute, second = (int(part or 0) for part in match.groups()[:3])
        if hour < (13 if match[4] else 48) and minute < 60 and second < 60:
            if match[4]:
                hour = hour % 12 + (12 if match[4] == "p" else 0)
            return 3600.0 * hour + 60 * minute + second
    raise InputError(
        tr(
            '{where} is "{text}", which is not a time of day. Write it like 07:00, 1630 or 4:30 PM.',
            where=where,
            text=text,
        )
    )


def period_s(start: str, end: str, where: str) -> tuple[float, float]:
    """Return two times of day in order.

    An end at midnight is the next one. Any other end before the start means the next day, if that makes up to 12 hours.
    """
    start_s = clock_s(start, where)
    end_s = clock_s(end, where) or DAY_S
    if end_s < start_s and end_s + DAY_S - start_s > DAY_S / 2:
        raise InputError(
            tr(
                "{where} ends at {end}, before it starts at {start}. Correct it, or add 24 to the hour for the next "
                "day.",
                where=where,
                end=end,
                start=start,
            )
        )
    return start_s, end_s + DAY_S if end_s < start_s else end_s


def time_texts(layer: Layer, *fields: str) -> list[pd.Series]:
    """Return some fields of times as text for `clock_s`, with each doubtful value settled by the others.

    0.25 is a quarter of a day, which is 06:00. Only among times such as 7.30 is it 25 minutes past midnight.
    """
    columns = [layer.texts(field) for field in fields]
    texts = {text for column in columns for text in column.unique()}
    doubtful = {text for text in texts if _DOUBTFUL.fullmatch(text)}
    days = {text for text in texts if _DAYS.fullmatch(text)}
    dotted = {text for text in texts - doubtful - days if _DOTTED.fullmatch(text)}
    if doubtful and days and dotted:
        raise InputError(
            tr(
                'The times of layer "{layer}" are ambiguous: "{doubtful}" may be a fraction of a day like "{days}", '
                'or hours and minutes like "{dotted}". Write them all like 07:30.',
                layer=layer.name,
                doubtful=min(doubtful),
                days=min(days),
                dotted=min(dotted),
            )
        )
    if dotted or not (days or any(text.startswith("0") for text in doubtful)):
        return columns
    settled = {text: f"{_days_s(text) // 3600}:00" for text in doubtful}
    return [column.map(lambda text: settled.get(text, text)) for column in columns]


def _days_s(text: str) -> int:
    days = float(text.replace(",", "."))
    return round(DAY_S * (days if days < 2 else days % 1))


def times_of_day(layer: Layer, field: str, names: Sequence[str]) -> np.ndarray:
    """Return a field of times as seconds since midnight, NaN where it is empty."""
    (texts,), known = time_texts(layer, field), {"": np.nan}
    # A spreadsheet drops the zeros of 0005.
    digits = 4 if texts.str.fullmatch(r"\d{3,4}").any() else 0
    for text, name in zip(texts, names, strict=True):
        if text not in known:
            known[text] = clock_s(
                text.zfill(digits) if text.isdigit() else text,
                tr('Field "{field}" of layer "{layer}" at {name}', field=field, layer=layer.name, name=name),
            )
    return texts.map(known).to_numpy(dtype=float)
