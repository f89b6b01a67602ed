"""Districts that are days of the week."""

from __future__ import annotations

from collections.abc import Collection

from ..base.wording import natural
from ..tables.inputs.weekdays import understood_days

WORKDAYS = 5


def days_of_districts(names: Collection[str]) -> dict[str, tuple[int, int]]:
    """Return each district's week, from 1, and its weekday, from 0 for Monday.

    Names such as Tue or 2 say their day. Any others get the days in the order of their names. Up to seven fill one
    week, and more get Monday to Friday of several weeks.
    """
    masks, _ = understood_days(names, "", "")
    days = {name: mask.bit_length() - 1 for name, mask in masks.items() if mask.bit_count() == 1}
    if len(set(days.values())) == len(names):
        return {name: (1, day) for name, day in days.items()}
    per_week = 7 if len(names) <= 7 else WORKDAYS
    return {name: (1 + at // per_week, at % per_week) for at, name in enumerate(sorted(names, key=natural))}
