"""What one schedule's calendar says. Needs no third-party package."""

from __future__ import annotations

from typing import NamedTuple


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
