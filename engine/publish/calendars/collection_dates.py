"""Turn the days of a cycle into the dates of a year."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from datetime import date, timedelta
from functools import cached_property
from typing import NamedTuple

from ...planners.week.day_patterns import gaps
from ...tables.inputs.seasons import Season
from ...tables.inputs.weekdays import days_in
from .holiday_dates import LONGEST_MOVE, Holiday
from .specs import HolidayRule

ONE_DAY = timedelta(days=1)
SUNDAY = 6


class Collection(NamedTuple):
    usual: date
    actual: date | None
    """None if a holiday takes it away."""
    cause: str = ""
    """The holidays that move it."""


@dataclass(frozen=True)
class Almanac:
    start: date
    """Its week is the first of the cycle, and nothing is collected before it."""
    year: int
    cycle: int
    worked: int
    """A day mask."""
    holidays: Mapping[date, Holiday]

    @cached_property
    def first_weekday(self) -> int:
        """A week begins on Monday, but on Sunday or Saturday where the work runs on from those after a longer pause."""
        pauses = gaps(self.worked)
        first = max(pauses, key=pauses.__getitem__)
        return first if first >= SUNDAY - 1 and 0 in pauses and SUNDAY in pauses else 0

    def collections(self, week: int, day: int, season: Season) -> Iterator[Collection]:
        """Yield the year's collections of one day of the cycle. One that moves across the new year is in both years."""
        for collection in self.around_the_year(week, day, season):
            if self.year in (collection.usual.year, (collection.actual or collection.usual).year):
                yield collection

    def around_the_year(self, week: int, day: int, season: Season) -> Iterator[Collection]:
        """Yield those of the year before and of the next spring too. The usual date tells whether one is in season."""
        usual = self._in_week_of(self.start, day) + timedelta(weeks=week - 1)
        while usual - date(self.year, 12, 31) <= 2 * LONGEST_MOVE:
            if usual >= self.start and usual.year >= self.year - 1 and usual in season:
                yield self._with_holidays(usual)
            usual += timedelta(weeks=self.cycle)

    def _in_week_of(self, day: date, weekday: int) -> date:
        return day + timedelta((weekday - self.first_weekday) % 7 - (day.weekday() - self.first_weekday) % 7)

    def _with_holidays(self, usual: date) -> Collection:
        holiday = self.holidays.get(usual)
        if holiday is not None and holiday.rule == HolidayRule.SKIP:
            return Collection(usual, None, holiday.name)
        if holiday is not None and holiday.rule == HolidayRule.NAMED_DAY:
            named = holiday.instead if isinstance(holiday.instead, date) else self._in_week_of(usual, holiday.instead)
            return Collection(usual, named if holiday.is_as_written else self._workable(named), holiday.name)
        actual = usual
        causes = []
        for day in sorted(self._in_week_of(usual, weekday) for weekday in days_in(self.worked)):
            if day <= actual and day in self.holidays and self.holidays[day].rule == HolidayRule.SLIDE:
                actual += ONE_DAY
                causes.append(self.holidays[day].name)
        return Collection(usual, self._workable(actual), ", ".join(dict.fromkeys(filter(None, causes))))

    def _workable(self, day: date) -> date:
        """Return the first date from one on that is no holiday, and no Sunday unless Sundays are worked."""
        while day in self.holidays or (day.weekday() == SUNDAY and SUNDAY not in days_in(self.worked)):
            day += ONE_DAY
        return day
