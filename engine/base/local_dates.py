"""Dates and times of day as the readers of a published page write them."""

from __future__ import annotations

from datetime import date, datetime, time
from functools import cache

from .later_packages import later_package
from .translating import spoken

PLAIN_LOCALE = "en_GB"


def local_time(minute: int) -> str:
    """Return a minute of the day."""
    speech = spoken()
    return _time_in(speech.locale, minute) if speech and speech.locale else f"{minute // 60:02}:{minute % 60:02}"


@cache
def _time_in(locale: str, minute: int) -> str:
    return later_package("babel.dates").format_time(time(*divmod(minute, 60)), "short", locale=locale)


def local_date(day: date, parts: str = "yMMMd") -> str:
    """`parts` is a skeleton of Unicode's, such as MMMEd for the weekday, the day and the month in their short forms."""
    moment = datetime(day.year, day.month, day.day)
    return later_package("babel.dates").format_skeleton(parts, moment, locale=locale_read())


def month_names() -> list[str]:
    names = later_package("babel.dates").get_month_names("wide", "stand-alone", locale_read())
    return [names[month] for month in range(1, 13)]


def short_day_names() -> list[str]:
    names = later_package("babel.dates").get_day_names("abbreviated", "stand-alone", locale_read())
    return [names[day] for day in range(7)]


def first_weekday() -> int:
    """Return the day with which a printed week begins, from 0 for Monday."""
    return later_package("babel").Locale.parse(locale_read()).first_week_day


def locale_read() -> str:
    return speech.locale if (speech := spoken()) and speech.locale else PLAIN_LOCALE
