"""The tables of a week, beside those of every plan."""

from __future__ import annotations

from ...base.declarations.outputs import DAY, STOP_ID, WEEK, Field, FileOutput, Output
from ...base.declarations.service_outputs import YEAR

_DAYS = Field("days", str, "Its weekdays, such as Mon or Mon,Thu. Empty if it is not served.")
_SCHEDULE = Field("schedule", str, "The days of each stream, with the week's letter where it is not every week.")
_TODAY = Field("today", str, "Its weekdays today, if they are known.")
_STOPS = Field("stops", int, "The collection points in it.")

POINT_DAYS = Output(
    "output",
    "Points by day",
    "The collection points with their own fields, and the days on which each is served.",
    "Point",
    (
        STOP_ID,
        _DAYS,
        _SCHEDULE,
        Field("shifts", str, "The shifts in which it is served, with commas."),
        _TODAY,
        Field("changed", int, "1 if its days or weeks are not today's."),
        Field("reason", str, "Why it is not served in full, as in the unserved layer."),
    ),
)
AREAS = Output(
    "areas",
    "Collection days",
    "The map of days: one area for each weekday, or for each pattern of days. Its borders run between the blocks.",
    "MultiPolygon",
    (Field("day", str, "Such as Mon, or Mon,Thu."), Field("name", str, "The same in full."), _STOPS),
)
WEEK_AREAS = Output(
    "week_areas",
    "Weeks of each day",
    "The parts of each day's area that have the same weeks. Empty if every stream is collected every week.",
    "MultiPolygon",
    (
        Field("day", str, "That of the area."),
        Field("week", int, "The first week in which the first stream that is not weekly is collected here."),
        Field("name", str, "Such as Monday A."),
        _STOPS,
    ),
)
CHANGES = Output(
    "changes",
    "Points that change day",
    "The collection points whose days or weeks are not today's, with their own fields.",
    "Point",
    (STOP_ID, _TODAY, _DAYS, _SCHEDULE),
)
DAY_TOTALS = Output(
    "day_totals",
    "Totals by day",
    "One row for each day of the cycle.",
    "",
    (
        WEEK,
        DAY,
        Field("vehicles", int, "Its routes, in all shifts and seasons."),
        Field("stops", int, "Visits to collection points."),
        Field("amount", float, "Collected in all."),
        Field("hours", float, "The routes' hours, added up."),
        Field("distance_km", float, "Driven in all."),
        Field("cost", float, "Of its routes."),
    ),
)
LETTERS = FileOutput(
    "letters",
    "List for the letters",
    "The points that change day, with their own fields, for a mail merge.",
    "Excel workbooks (*.xlsx)",
    by_default=False,
    sheets=("Changes",),
)
WEEK_OUTPUTS = (POINT_DAYS, AREAS, WEEK_AREAS, CHANGES, DAY_TOTALS, YEAR)
WEEK_NUMBERS = {
    "ROUTE_COUNT": "Routes in the cycle",
    "CHANGED_COUNT": "Points that change day or week",
    "DAY_SPREAD_PERCENT": "Shortest day below the longest (%)",
}
