"""The hours of the week in which a rule holds, as signs and OpenStreetMap's `opening_hours` give them.

Such hours are one integer with a bit for each minute from Monday 00:00, so that `|`, `&` and `~` combine them.
"""

from __future__ import annotations

import math
import re
from collections.abc import Iterator
from functools import reduce
from itertools import groupby
from operator import or_
from typing import NamedTuple

from ...base.errors import InputError
from ...tables.inputs.clock_times import clock_s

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


Period = tuple[int, int]
"""The first minute of a day, and a length that may run into the next."""


class _Rule(NamedTuple):
    """What stands between two semicolons."""

    periods: dict[int, list[Period]]
    """By the day on which they begin."""
    off: int
    """The hours that it takes away."""


def read_hours(text: str) -> int | None:
    """Return the hours in a text such as `22:00-06:00` or `Mo-Fr 7:30-8:30,15:00-16:00; Sa`, or None if it is unclear.

    As in OpenStreetMap, a later rule replaces what an earlier one says of its days, and `off` takes away only the times
    before it. But a rule for exactly the days of the one before adds to it: that one would else be written for nothing.
    Holidays are no working days, so what is said of them alone is passed over.
    """
    by_day = dict.fromkeys(range(7), 0)
    last_days: set[int] = set()
    for written in filter(None, map(str.strip, text.lower().split(";"))):
        if (rule := _rule("00:00-24:00" if written in ("24/7", "always") else written)) is None:
            return None
        is_added = rule.periods.keys() == last_days
        for day, periods in rule.periods.items():
            by_day[day] = reduce(or_, (_on({day}, *period) for period in periods), by_day[day] if is_added else 0)
        by_day = {day: hours & ~rule.off for day, hours in by_day.items()}
        last_days = set(rule.periods) or last_days
    return reduce(or_, by_day.values())


def _rule(text: str) -> _Rule | None:
    parts = list(_PART.finditer(text))
    if "".join(part[0] for part in parts) != text:
        return None
    if parts[0]["start"] and parts[-1]["first"]:
        # As in 8am-1pm Sat.
        parts.sort(key=lambda part: not part["first"])
    periods: dict[int, list[Period]] = {}
    off = 0
    for group in _groups(parts):
        named = [part for part in group if part["first"] or part["holidays"]]
        days = {day for part in named for day in _days(part["first"], part["last"])} if named else set(range(7))
        read = [_period(part["start"], part["end"]) for part in group if part["start"]]
        if None in read:
            return None
        times = list(filter(None, read)) or [(0, DAY_MINUTES)]
        if group[-1]["off"]:
            off = reduce(or_, (_on(days, *period) for period in times), off)
        else:
            periods |= {day: periods.get(day, []) + times for day in days}
    return _Rule(periods, off)


def _groups(parts: list[re.Match[str]]) -> Iterator[list[re.Match[str]]]:
    """Cut a rule such as `Mo,Tu 7-9,16-18, Sa off` before each further list of days, and after each `off`."""
    group: list[re.Match[str]] = []
    for part in parts:
        if group and (group[-1]["off"] or (group[-1]["start"] and (part["first"] or part["holidays"]))):
            yield group
            group = []
        group.append(part)
    yield group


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
