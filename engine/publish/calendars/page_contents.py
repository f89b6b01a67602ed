"""What one schedule's calendar says. Needs no third-party package."""

from __future__ import annotations

from typing import Any, NamedTuple

from ...base.translating import Speech


class StreamKey(NamedTuple):
    """A line of the legend."""

    name: str
    letters: str
    """Tell the streams apart where colours do not print."""
    colour: str
    when: str


class CalendarPage(NamedTuple):
    name: str
    file_stem: str
    streams: list[StreamKey]
    days: dict[str, list[int]]
    """By ISO date, in order: the streams that are collected."""
    notes: dict[str, str]
    """By ISO date: what a holiday has moved to that day, or taken from it."""
    note_lines: list[str]
    """The same with their dates, as they are printed."""
    streets: list[str]
    """Each with its house numbers, if it is shared with another calendar."""


class PrintedYear(NamedTuple):
    """The calendars in one language."""

    speech: Speech
    heading: str
    year: int
    months: list[str]
    weekdays: list[str]
    first_weekday: int
    pages: list[CalendarPage]

    @classmethod
    def of_json(cls, parts: list[Any]) -> PrintedYear:
        year = cls(*parts)
        pages = [CalendarPage(*page) for page in year.pages]
        pages = [page._replace(streams=[StreamKey(*key) for key in page.streams]) for page in pages]
        return year._replace(speech=Speech(*year.speech), pages=pages)
