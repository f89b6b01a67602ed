"""Figures and lists as messages show them."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable
from typing import Any

from .translating import tr

MOST_NAMED = 5
WEEKDAY_NAMES = ("Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday", "Sunday")
WEEKDAYS = tuple(name[:3] for name in WEEKDAY_NAMES)
"""As the results' fields hold them, in every language."""
MONTH_NAMES = (
    *("January", "February", "March", "April", "May", "June"),
    *("July", "August", "September", "October", "November", "December"),
)


def figure(value: float) -> str:
    """Return a number with thousands separators and no needless decimals."""
    return f"{value:,.2f}".rstrip("0").rstrip(".") if abs(value) >= 1 else f"{value:.3g}"


def rounded(value: float) -> str:
    """Return a measured figure with no more decimals than a reader wants."""
    return f"{value:,.0f}" if abs(value) >= 100 else figure(round(value, 1) if abs(value) >= 10 else value + 0.0)


def signed(change: float, text_of: Callable[[float], str]) -> str:
    return f"{'-' if change < 0 else '+'}{text_of(abs(change))}"


def counted(count: int, singular: str, plural: str = "") -> str:
    return f"{count:,} {singular if count == 1 else plural or singular + 's'}"


def some_of(names: Iterable[object]) -> str:
    """List the first few names, and count the rest."""
    texts = [str(name) for name in names]
    rest = len(texts) - MOST_NAMED
    return ", ".join(texts[:MOST_NAMED]) + (f" and {rest:,} more" if rest > 0 else "")


def hours_and_minutes(seconds: float) -> str:
    hours, minutes = divmod(round(seconds / 60), 60)
    return f"{hours:,} h {minutes:02} min" if hours else f"{minutes} min" if seconds >= 120 else f"{seconds:.0f} s"


def overtime_text(spare_s: float | None) -> str:
    """Say by how much a route runs over its shift, if it does by more than the rounding."""
    return tr(f"{hours_and_minutes(-spare_s)} overtime") if spare_s is not None and spare_s < -1 else ""


def clock(seconds: float) -> str:
    """Return the time of day, which rolls over at midnight."""
    minutes, second = divmod(round(seconds), 60)
    return f"{minutes // 60 % 24:02}:{minutes % 60:02}:{second:02}"


def short_clock(seconds: float) -> str:
    return clock(seconds)[:5]


def week_letter(week: float) -> str:
    return chr(ord("A") + int(week) - 1)


def days_in_full(days: str) -> str:
    """Turn a result's `Mon,Thu` into names in the user's language."""
    names = dict(zip(WEEKDAYS, WEEKDAY_NAMES, strict=True))
    return ", ".join(tr(names.get(day, day)) for day in days.split(","))


def day_title(route: Any) -> str:
    """Name the day of a row of the routes table, with its week if the cycle has several; empty if it has no day."""
    if not (day := _text(route, "day")):
        return ""
    has_weeks = (getattr(route, "cycle_weeks", 1) or 1) > 1
    return tr(f"{days_in_full(day)}, week {week_letter(route.week)}") if has_weeks else days_in_full(day)


def stream_day_title(route: Any) -> str:
    return ", ".join(filter(None, (day_title(route), _text(route, "stream"))))


def _text(row: Any, name: str) -> str:
    return value if isinstance(value := getattr(row, name, ""), str) else ""


def route_name(route: Any) -> str:
    """Name a row of the routes table by its number, the user's own name if it has one, and any day and stream."""
    about = ", ".join(filter(None, (_text(route, "route_name"), stream_day_title(route))))
    return f"Route {route.route_id} ({about})" if about else f"Route {route.route_id}"


def printable(text: str) -> str:
    """Return a text without the control characters that XML forbids."""
    return re.sub("[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]", " ", text)


def without_expressions(text: str) -> str:
    """Return a text that looks the same, in which a legend or a label of QGIS finds no [% expression %] to work out."""
    return text.replace("[%", "[\u200b%")
