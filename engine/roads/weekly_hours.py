"""The hours of the week in which a rule holds, as signs and OpenStreetMap's `opening_hours` give them.

Such hours are one integer with a bit for each minute from Monday 00:00, so that `|`, `&` and `~` combine them.
"""

from __future__ import annotations

import math
import re
from itertools import groupby

from ..errors import InputError
from ..inputs.clock_times import clock_s

DAYS = ("Mo", "Tu", "We", "Th", "Fr", "Sa", "Su")
WORKING_DAYS = range(5)
DAY_MINUTES = 1440
WEEK_MINUTES = 7 * DAY_MINUTES
ALWAYS = (1 << WEEK_MINUTES) - 1
_WHOLE_DAY = (1 << DAY_MINUTES) - 1

_DAY = r"(?:mo(?:n(?:day)?)?|tu(?:es?(?:day)?)?|we(?:d(?:nesday)?)?|th(?:u(?:rs?(?:day)?)?)?|fr(?:i(?:day)?)?"
_DAY += r"|sa(?:t(?:urday)?)?|su(?:n(?:day)?)?)\b\.?"
_TO = r"\s*(?:[-\u2013\u2014]|to|until|bis)\s*"
_TIME = r"\d{1,2}(?:[:.h]?\d\d(?::\d\d)?|h)?(?:\s*[ap]\.?m\.?)?"
_PART = re.compile(
    rf"[\s,&]*(?:(?P<first>{_DAY})(?:{_TO}(?P<last>{_DAY}))?:?|(?P<start>{_TIME}){_TO}(?P<end>{_TIME})"
    rf"|(?P<holidays>ph|sh)\b|(?P<off>off|closed)\b)"
)


def read_hours(text: str) -> int | None:
    """Return the hours in a text such as `22:00-06:00` or `Mo-Fr 7:30-8:30,15:00-16:00; Sa`, or None if it is unclear.

    Holidays are no working days, so what is said of them alone is passed over.
    """
    hours = 0
    for rule in filter(None, map(str.strip, text.lower().split(";"))):
        if rule in ("24/7", "always"):
            hours = ALWAYS
            continue
        parts = list(_PART.finditer(rule))
        if "".join(part[0] for part in parts) != rule:
            return None
        if parts[0]["start"] and parts[-1]["first"]:
            # As in 8am-1pm Sat.
            parts.sort(key=lambda part: not part["first"])
        days: set[int] | None = None
        has_times = False
        for part in parts:
            if part["first"] or part["holidays"]:
                days = (set() if has_times or days is None else days) | _days(part["first"], part["last"])
                has_times = False
                continue
            has_times = True
            if part["off"]:
                hours &= ~_on(days, 0, DAY_MINUTES)
            elif (period := _period(part["start"], part["end"])) is None:
                return None
            else:
                hours |= _on(days, *period)
        if not has_times:
            hours |= _on(days, 0, DAY_MINUTES)
    return hours


def _days(first: str | None, last: str | None) -> set[int]:
    if not first:
        return set()
    start, end = (DAYS.index(name[:2].title()) for name in (first, last or first))
    return {(start + step) % 7 for step in range((end - start) % 7 + 1)}


def _period(start: str, end: str) -> tuple[int, int] | None:
    """Return the first minute and the length. An end before the start is on the next day."""
    try:
        first, last = (int(clock_s(text, "") // 60) for text in (start, end))
    except InputError:
        return None
    return first, (last - first) % DAY_MINUTES or DAY_MINUTES


def _on(days: range | set[int] | None, first: int, length: int) -> int:
    hours = 0
    for day in range(7) if days is None else days:
        hours |= ((1 << min(length, WEEK_MINUTES)) - 1) << (day * DAY_MINUTES + first) % WEEK_MINUTES
    return (hours | hours >> WEEK_MINUTES) & ALWAYS


def shift_hours(start_s: float, duration_s: float, weekday: int | None = None) -> int:
    """Return the hours of a shift that begins on a weekday, or else on any day from Monday to Friday."""
    first = math.floor(start_s / 60)
    return _on(
        WORKING_DAYS if weekday is None else {weekday}, first, math.ceil(min(start_s + duration_s, 1e9) / 60) - first
    )


def hours_text(hours: int) -> str:
    """Write hours as `read_hours` reads them."""
    by_day = [_periods_text(hours >> day * DAY_MINUTES & _WHOLE_DAY) for day in range(7)]
    if len(set(by_day)) == 1:
        # A night is one period.
        return re.sub(r"^00:00(-[\d:]+),(.*)-24:00$", r"\2\1", by_day[0])
    rules = []
    for periods, run in groupby(range(7), key=by_day.__getitem__):
        first, *rest = (DAYS[day] for day in run)
        if periods:
            rules.append(f"{'-'.join([first, *rest[-1:]])} {periods}")
    return "; ".join(rules)


def _periods_text(minutes: int) -> str:
    runs = re.finditer("1+", f"{minutes:b}"[::-1])
    return ",".join("-".join(f"{minute // 60:02}:{minute % 60:02}" for minute in run.span()) for run in runs)
