"""Figures and lists as messages show them."""

from __future__ import annotations

import re
from collections.abc import Iterable
from typing import Any

from .translating import tr

MOST_NAMED = 5


def figure(value: float) -> str:
    """Return a number with thousands separators and no needless decimals."""
    return f"{value:,.2f}".rstrip("0").rstrip(".") if abs(value) >= 1 else f"{value:.3g}"


def counted(count: int, singular: str, plural: str = "") -> str:
    return f"{count:,} {singular if count == 1 else plural or singular + 's'}"


def some_of(names: Iterable[object]) -> str:
    """List the first few names, and count the rest."""
    texts = [str(name) for name in names]
    rest = len(texts) - MOST_NAMED
    return ", ".join(texts[:MOST_NAMED]) + (f" and {rest:,} more" if rest > 0 else "")


def hours_and_minutes(seconds: float) -> str:
    hours, minutes = divmod(round(seconds / 60), 60)
    return f"{hours} h {minutes:02} min" if hours else f"{minutes} min" if seconds >= 120 else f"{seconds:.0f} s"


def clock(seconds: float) -> str:
    """Return the time of day, which rolls over at midnight."""
    minutes, second = divmod(round(seconds), 60)
    return f"{minutes // 60 % 24:02}:{minutes % 60:02}:{second:02}"


def short_clock(seconds: float) -> str:
    return clock(seconds)[:5]


def route_name(route: Any) -> str:
    """Name a row of the routes table by its number, and by the user's own name if it has one."""
    name = getattr(route, "route_name", "")
    return f"Route {route.route_id} ({name})" if isinstance(name, str) and name else f"Route {route.route_id}"


def route_title(route: Any) -> str:
    """Name a row of the routes table with its main figures, as legends do."""
    vehicle = "" if route.vehicle_type == "truck" else f" ({route.vehicle_type})"
    stops, hours = tr(counted(route.stops, "stop")), hours_and_minutes(route.duration_s)
    return f"{tr(route_name(route))}{vehicle}: {stops}, {route.distance_m / 1000:,.1f} km, {hours}"


def printable(text: str) -> str:
    """Return a text without the control characters that XML forbids."""
    return re.sub("[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]", " ", text)
