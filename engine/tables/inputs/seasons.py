"""The part of each year in which a stream is collected, such as `Apr-Nov` or `11 Mar-28 Jun, 30 Sep-13 Dec`.

A monthly stream is a weekly one whose season is some weeks of each month: the first Tuesday lies on days 1 to 7.
"""

from __future__ import annotations

import re
from calendar import monthrange
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from datetime import date, timedelta
from functools import cache

from ...base.declarations.table_settings import say_what_it_means
from ...base.errors import InputError
from ...base.translating import marked, tr
from ...base.wording import MONTHS, all_of, sentences
from .calendar_words import ENGLISH, LANGUAGES, month_words, plain_words

LEAP_YEAR = 2024
_ALL_YEAR = ("", "all", "all year", "always", "year-round", "year round")
_TO = re.compile(r"\s*(?:[-\u2013\u2014~]|\.\.+|\b(?:to|through|until|bis|a|al|au|ate|tot|till|do)\b)\s*")
_NAME = re.compile(r"(?<![^\W\d])(?!(?:st|nd|rd|th|of|de|from)\b)[^\W\d]+")
_ISO_PERIOD = re.compile(r"(\d\d)-(\d\d)\s*(?:/|\.\.+|to|-|\u2013)\s*(\d\d)-(\d\d)")

_YEAR = [date(LEAP_YEAR + 1, 1, 1) + timedelta(days) for days in range(365)]
MonthDay = tuple[int, int]
LAST = 6
"""Stands among the counts of a weekday for its last in the month."""
_COUNTS = (marked("1st"), marked("2nd"), marked("3rd"), marked("4th"), marked("5th"), marked("last"))
_COUNT_WORDS = {"first": 1, "second": 2, "third": 3, "fourth": 4, "fifth": 5, "last": LAST}
_COUNT_WORDS |= {word: count for count, text in enumerate(_COUNTS[:-1], start=1) for word in (text, str(count))}
_FILLERS = {"and", "the", "of", "in", "each", "every", "month", "week", "weeks"}
_MONTHLY = "monthly "


@dataclass(frozen=True)
class Season:
    periods: tuple[tuple[MonthDay, MonthDay], ...] = ()
    """The first and the last day of each; none for the whole year. One may run over the new year."""
    monthly: tuple[int, ...] = ()
    """Such as (1, 3) for the first and the third of a weekday in each month; none for all."""

    def __contains__(self, day: date) -> bool:
        at = day.month, day.day
        counts = {(day.day + 6) // 7, LAST if (day + timedelta(7)).month != day.month else 0}
        if self.monthly and counts.isdisjoint(self.monthly):
            return False
        return not self.periods or any(
            first <= at <= last if first <= last else not last < at < first for first, last in self.periods
        )

    def holds(self, other: Season) -> bool:
        return all(day in self for day in _YEAR if day in other)

    def __str__(self) -> str:
        """Write it as a plan stores it."""
        monthly = _MONTHLY + " ".join(_COUNTS[count - 1] for count in self.monthly) if self.monthly else ""
        return "; ".join(filter(None, (self._with_months(str), monthly)))

    @property
    def counts_shown(self) -> str:
        return all_of(tr(_COUNTS[count - 1]) for count in self.monthly)

    @property
    def shown(self) -> str:
        return self._with_months(tr)

    def _with_months(self, named: Callable[[str], str]) -> str:
        return ", ".join(
            "-".join(f"{day} {named(MONTHS[month - 1])}" for month, day in period) for period in self.periods
        )

    @property
    def share(self) -> float:
        """Of the days of a year."""
        return sum(day in self for day in _YEAR) / len(_YEAR)


def concurrent(seasons: Sequence[Season]) -> list[list[int]]:
    """Return the sets of some seasons that run at the same time, each as their indices."""
    return [list(together) for together in _concurrent(tuple(seasons))]


@cache
def _concurrent(seasons: tuple[Season, ...]) -> list[tuple[int, ...]]:
    return sorted({tuple(index for index, season in enumerate(seasons) if day in season) for day in _YEAR} - {()})


def read_monthly(text: str, where: str) -> tuple[int, ...]:
    """Read such as `1, 3`, `1st & 3rd` or `second and last`."""
    words = [word for word in re.findall(r"\w+", plain_words(text)) if word not in _FILLERS]
    if (
        not set(words) <= _COUNT_WORDS.keys()
        or re.search(r"\d\s*[-\u2013]|\d\.\d", text)
        or (text.strip() and not words)
    ):
        raise InputError(
            tr(
                '{where} is "{text}". Write in which weeks of the month it is collected, such as "1 and 3" or "last". '
                "Name no weekday: each point has its own.",
                where=where,
                text=text,
            )
        )
    return tuple(sorted({_COUNT_WORDS[word] for word in words}))


def read_season(text: str, where: str) -> Season:
    months, is_monthly, counts = text.partition(_MONTHLY)
    if is_monthly:
        return replace(read_season(months.rstrip("; "), where), monthly=read_monthly(counts, where))
    if len(readings := _readings(text)) == 1:
        return readings.pop()
    fault = (
        tr('{where} is "{text}", which is ambiguous.', where=where, text=text)
        if readings
        else tr('{where} is "{text}", which is no season.', where=where, text=text)
    )
    cure = tr("Write it like Apr-Nov, 4-11, or 11 Mar-28 Jun, 30 Sep-13 Dec. Leave it empty for the whole year.")
    raise InputError(sentences(fault, cure, say_what_it_means()))


def season_words(text: str) -> str:
    """Return what a text is taken for, or nothing if it is unclear."""
    return readings.pop().shown or tr("all year") if len(readings := _readings(text)) == 1 else ""


def _readings(text: str) -> set[Season]:
    if (plain := plain_words(text)) in _ALL_YEAR:
        return {Season()}
    if periods := _periods(plain, ENGLISH):
        return {Season(periods)}
    return {Season(periods) for language in LANGUAGES if (periods := _periods(plain, language))}


def _periods(text: str, language: str) -> tuple[tuple[MonthDay, MonthDay], ...]:
    periods = []
    for part in filter(None, map(str.strip, re.split(r"[,;&]|\band\b", text))):
        if iso := _ISO_PERIOD.fullmatch(part):
            part = f"{iso[2]}.{iso[1]}.-{iso[4]}.{iso[3]}."
        ends = _TO.split(part)
        if is_one_month := len(ends) == 2 and sum(bool(_NAME.search(end)) for end in ends) == 1:
            ends = _within_one_month(*ends)
        first = _month_day(ends[0], language, is_end=False)
        last = _month_day(ends[-1], language, is_end=True)
        if len(ends) > 2 or not (first and last) or (is_one_month and last < first):
            return ()
        periods.append((first, last))
    return tuple(periods)


def _within_one_month(first: str, last: str) -> list[str]:
    """Give both ends of `Jan 2-10` or `2-10 Jan` the month. `Apr-11` may be a date, a year or two months."""
    named = first if _NAME.search(first) else last
    if not re.search(r"\d", named):
        return ["", ""]
    month = re.sub(r"\d+", " ", named)
    return [end if end == named else f"{end} {month}" for end in (first, last)]


def _month_day(text: str, language: str, *, is_end: bool) -> MonthDay | None:
    """Read a month, by name or number, with or without a day. Two numbers with points are the day and the month."""
    if re.search(r"[^\w\s./]", text):
        return None
    numbers = [int(digits) for digits in re.findall(r"\d+", text)]
    names = _NAME.findall(text)
    if names:
        months = month_words(language).get(names[0], frozenset()) if len(names) == 1 else frozenset()
        numbers += months if len(months) == 1 else [0]
    elif len(numbers) > 1 and not re.fullmatch(r"\d+\. ?\d+\.", text):
        return None
    if not (1 <= len(numbers) <= 2 and 1 <= (month := numbers[-1]) <= 12):
        return None
    length = monthrange(LEAP_YEAR, month)[1]
    day = numbers[0] if len(numbers) == 2 else length if is_end else 1
    return (month, day) if 1 <= day <= length else None
