"""How a plan remembers which of its settings were measured. Needs no third-party package.

The setting `measured` holds the dates of the logs and the values, as in `2027-03-01/2027-03-05; TIP_MINUTES: 12.5`. So
it goes wherever the plan's settings go, and a value that somebody has changed since no longer counts as measured.
"""

from __future__ import annotations

import re
from collections.abc import Mapping
from datetime import date
from typing import Any, NamedTuple

MEASURED_FIELD = "measured_amount"


class Measured(NamedTuple):
    first: str
    last: str
    names: set[str]
    """Of the settings that still have their measured values."""


def stream_field(stream: str) -> str:
    """Return the field of the points that has a stream's measured amounts."""
    return "measured_" + re.sub(r"\W+", "_", stream.casefold()).strip("_")


def measured_text(values: Mapping[str, str], first: date, last: date) -> str:
    return "; ".join([f"{first}/{last}", *(f"{name}: {value}" for name, value in values.items())])


def read_measured(settings: Any) -> Measured:
    period, *parts = settings.measured.split("; ")
    first, _, last = period.partition("/")
    values = {name.lower(): text for name, _, text in (part.partition(": ") for part in parts)}
    return Measured(
        first, last, {name for name, text in values.items() if _is_same(getattr(settings, name, None), text)}
    )


def _is_same(value: object, text: str) -> bool:
    """A window in miles shows a value rounded."""
    if isinstance(value, int | float) and re.fullmatch(r"\d+\.\d+", text):
        return abs(value - float(text)) < 0.05
    return value == text
