"""Figures and lists as messages show them."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable
from typing import Any, SupportsInt

from .code_words import shown_name
from .local_dates import local_time
from .translating import formatted, tr, tr_plural

MOST_NAMED = 5
WEEKS_A_YEAR = 52
WEEKDAY_NAMES = ("Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday", "Sunday")
"""The names of days and months are in the catalogue, and go through `tr` where they are shown."""
WEEKDAYS = tuple(name[:3] for name in WEEKDAY_NAMES)
"""As the results' fields hold them, in every language."""
MONTH_NAMES = (
    *("January", "February", "March", "April", "May", "June"),
    *("July", "August", "September", "October", "November", "December"),
)
MONTHS = tuple(name[:3] for name in MONTH_NAMES)


def figure(value: float) -> str:
    """Return a number with thousands separators and no needless decimals."""
    if abs(value) < 1:
        return formatted(value, ".3g")
    decimals = f"{value:.2f}".partition(".")[2].rstrip("0")
    return formatted(value, f",.{len(decimals)}f")


def rounded(value: float) -> str:
    """Return a measured figure with no more decimals than a reader wants."""
    return (
        formatted(value, ",.0f") if abs(value) >= 100 else figure(round(value, 1) if abs(value) >= 10 else value + 0.0)
    )


def signed(change: float, text_of: Callable[[float], str]) -> str:
    return f"{'-' if change < 0 else '+'}{text_of(abs(change))}"


def counted(count: SupportsInt, singular: str, plural: str = "") -> str:
    """Return a count with its noun, for a list of figures. A sentence about one count takes `tr_plural` as a whole."""
    return tr_plural(count, *counted_forms(singular, plural))


def counted_forms(singular: str, plural: str = "") -> tuple[str, str]:
    return "{count:,} " + singular, "{count:,} " + (plural or singular + "s")


def all_of(names: Iterable[str]) -> str:
    *others, last = list(names) or [""]
    return tr("{others} and {last}", others=", ".join(others), last=last) if others else last


def any_of(names: Iterable[str]) -> str:
    *others, last = list(names) or [""]
    return tr("{others} or {last}", others=", ".join(others), last=last) if others else last


def sentences(*texts: str) -> str:
    """Join whole sentences, of which some may be empty."""
    return " ".join(filter(None, texts))


def some_of(names: Iterable[object]) -> str:
    """List the first few names, and count the rest."""
    texts = [str(name) for name in names]
    rest = len(texts) - MOST_NAMED
    listed = ", ".join(texts[:MOST_NAMED])
    return (
        tr_plural(rest, "{listed} and {count:,} more", "{listed} and {count:,} more", listed=listed)
        if rest > 0
        else listed
    )


def hours_and_minutes(seconds: float) -> str:
    hours, minutes = divmod(round(seconds / 60), 60)
    if hours:
        return tr("{hours:,} h {minutes:02} min", hours=hours, minutes=minutes)
    return tr("{minutes} min", minutes=minutes) if seconds >= 120 else tr("{seconds:.0f} s", seconds=seconds)


def overtime_text(spare_s: float | None) -> str:
    """Say by how much a route runs over its shift, if it does by more than the rounding."""
    return tr("{time} overtime", time=hours_and_minutes(-spare_s)) if spare_s is not None and spare_s < -1 else ""


def clock(seconds: float) -> str:
    """Return the time of day, which rolls over at midnight."""
    minutes, second = divmod(round(seconds), 60)
    return f"{minutes // 60 % 24:02}:{minutes % 60:02}:{second:02}"


def short_clock(seconds: float) -> str:
    return local_time(round(seconds) // 60 % (24 * 60))


def period_text(start_s: float, end_s: float) -> str:
    return tr("{start} to {end}", start=short_clock(start_s), end=short_clock(end_s))


def week_letter(week: float) -> str:
    return chr(ord("A") + int(week) - 1)


def day_name(day: int) -> str:
    """Name a weekday, counted from 0 for Monday."""
    return tr(WEEKDAY_NAMES[day])


def days_in_short(days: str) -> str:
    """Turn a result's `Mon,Thu` into the same in the user's language."""
    return ",".join(tr(day) if day in WEEKDAYS else day for day in days.split(","))


def days_in_full(days: str) -> str:
    """Turn a result's `Mon,Thu` into names in the user's language."""
    names = dict(zip(WEEKDAYS, WEEKDAY_NAMES))
    return ", ".join(tr(names.get(day, day)) for day in days.split(","))


def day_title(route: Any) -> str:
    """Name the day of a row of the routes table, with its week if the cycle has several; empty if it has no day."""
    if not (day := _text(route, "day")):
        return ""
    has_weeks = (getattr(route, "cycle_weeks", 1) or 1) > 1
    return (
        tr("{days}, week {week}", days=days_in_full(day), week=week_letter(route.week))
        if has_weeks
        else days_in_full(day)
    )


def stream_day_title(route: Any) -> str:
    """Name a route's day and its stream, and its weeks unless it is driven in all."""
    weeks = _text(route, "weeks").split(",")
    days = days_in_full(_text(route, "day"))
    if len(weeks) == 1:
        days = day_title(route)
    elif len(weeks) < route.cycle_weeks:
        days = tr("{days}, weeks {weeks}", days=days, weeks=all_of(weeks))
    return ", ".join(filter(None, (days, shown_name(_text(route, "stream")))))


def number_of(route: Any) -> int:
    """Return the number by which people know a row of the routes table, in whichever week it is."""
    number: Any = getattr(route, "route_number", None)
    return int(number) if str(number).removesuffix(".0").isdigit() else route.route_id


def _text(row: Any, name: str) -> str:
    return value if isinstance(value := getattr(row, name, ""), str) else ""


def route_name(route: Any) -> str:
    """Name a row of the routes table by its number, the user's own name if it has one, and any day and stream."""
    about = ", ".join(filter(None, (_text(route, "route_name"), stream_day_title(route))))
    return (
        tr("Route {route} ({about})", route=number_of(route), about=about)
        if about
        else tr("Route {route}", route=number_of(route))
    )


def capitalised(text: str) -> str:
    """Unlike `str.capitalize`, this leaves the further letters as they are."""
    return text[:1].upper() + text[1:]


def natural(text: str) -> list[object]:
    """A key that sorts "route 2" before "route 10"."""
    return [int(part) if index % 2 else part.casefold() for index, part in enumerate(re.split(r"(\d+)", text))]


def printable(text: str) -> str:
    """Return a text without the control characters that XML forbids."""
    return re.sub("[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]", " ", text)


def without_expressions(text: str) -> str:
    """Return a text that looks the same, in which a legend or a label of QGIS finds no [% expression %] to work out."""
    return text.replace("[%", "[\u200b%")


def file_stem(name: str) -> str:
    """Return a name without what some system forbids in that of a file."""
    stem = re.sub(r'[<>:"/\\|?*\x00-\x1f]', " ", name)[:120].strip(" .") or "Plan"
    return f"{stem}_" if re.fullmatch(r"con|prn|aux|nul|com\d|lpt\d", stem, re.IGNORECASE) else stem
