"""The layers and settings of `planweek`."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

from ...base.declarations.display_settings import DisplaySettings
from ...base.declarations.options import Choice, LayerOption, Settings, option
from ...base.declarations.route_settings import DISPOSAL, ROUTE_LAYERS, StreetRouteSettings
from ...base.declarations.service_settings import TodayRouteSettings
from ...base.declarations.work_settings import with_streets
from ..shifts.settings import HOMES, REGIONS, ShiftSettings

MOST_WEEKS = 8


STREAMS = LayerOption(
    "streams",
    "Streams table",
    "One row for each kind of waste, with the columns name, every_weeks, visits_per_week, amount_field, amount, "
    "vehicle_types, sites, season and monthly. Only the name is needed. Without it, one stream is collected weekly.",
    (),
    optional=True,
)
TODAY_AREAS = LayerOption(
    "today_areas",
    "Today's collection areas",
    "Polygons with a field that names today's days. They count for points that have no days of their own.",
    ("polygon",),
    optional=True,
)
ADOPTED = LayerOption(
    "adopted",
    "Visits layer of the plan in force",
    "Its days, weeks and routes are taken for today's, in place of any fields.",
    ("point",),
    optional=True,
    advanced=True,
)
_AFTER_SITES = ROUTE_LAYERS.index(DISPOSAL) + 1
WEEK_LAYERS = with_streets(
    (
        *ROUTE_LAYERS[:_AFTER_SITES],
        STREAMS,
        TODAY_AREAS,
        *ROUTE_LAYERS[_AFTER_SITES:],
        REGIONS,
        replace(HOMES, advanced=True),
        ADOPTED,
    )
)


class DayAim(Choice):
    SAVING = 0, "saving", "Save trucks and money, with as few changes as can be"
    EVEN = 1, "even", "Also make the days even, and remove islands"


class SecondRounds(Choice):
    IF_NEEDED = 0, "if-needed", "Only where the trucks would run out"
    TO_SAVE = 1, "to-save", "Also where that saves a truck"
    NEVER = 2, "never", "Never"


def working_days_option(*, advanced: bool) -> Any:
    return option("Mon-Fri", "Working days", "Such as Mon-Fri, Mon-Sat or Mon, Tue, Thu.", advanced=advanced)


def today_days_option(*, advanced: bool) -> Any:
    return option(
        "",
        "Today's days field",
        "Such as Mon, Tue/Fri, MWF, 1,3,5 or Monday B. With it the plan reports who changes, and what it saves.",
        field_of="stops",
        advanced=advanced,
    )


class DaySettings(DisplaySettings, TodayRouteSettings):
    """What planning and scoring a week share."""

    days: str = working_days_option(advanced=True)
    frequency_field: str = option(
        "",
        "Visits a week field",
        "How often a point's weekly streams are collected, on evenly spread days. Where it is empty, the stream says.",
        field_of="stops",
    )
    days_field: str = option(
        "",
        "Allowed days field",
        "The days on which a point may be served, such as Mon-Wed or not Sat. Empty is any working day.",
        field_of="stops",
    )
    today_days_field: str = today_days_option(advanced=True)
    today_week_field: str = option(
        "",
        "Today's week field",
        "Such as A and B, or 1 and 2: the week in which the first stream that is not weekly is collected today.",
        field_of="stops",
    )
    today_shift_field: str = option(
        "",
        "Today's shift field",
        "Today's routes of different shifts are taken to share their trucks.",
        field_of="stops",
    )
    today_areas_field: str = option(
        "", "Today's days field of the areas", "Empty looks for a field named day or days.", field_of="today_areas"
    )
    day_language: str = option(
        "", "Language of the day names", "A code such as es, de or nl. It is needed only where a name is ambiguous."
    )


class ChangeSettings(Settings):
    change_price: float = option(
        1.0,
        "Price of a point that changes day",
        "In the currency of the costs. A point gets new days only if that saves more than this every week.",
    )
    most_changes: float = option(
        100.0, "Most points that change day or week (%)", "0 keeps today's days, and plans only the routes.", most=100
    )
    day_aim: DayAim = option(
        DayAim.SAVING,
        "Change days in order to",
        "An island is a few blocks whose day is not that of the streets around them. The cap holds for both aims.",
    )
    second_rounds: SecondRounds = option(
        SecondRounds.IF_NEEDED,
        "A truck may collect a second stream in its shift",
        "After it has tipped the first and been back at its depot. Not in a plan with day and night shifts.",
    )


class WeekSettings(StreetRouteSettings, ShiftSettings, ChangeSettings, DaySettings):
    """All settings of `planweek`."""

    days: str = working_days_option(advanced=False)
    today_days_field: str = today_days_option(advanced=False)
    radius: float = option(
        0.0,
        "Walking radius (m)",
        "Above 0, each day has day and night shifts, and each of its points a collection this near in both.",
        most=1e6,
    )
    night_start: str = option(
        "",
        "Night shift start",
        "With more than two shifts, a list with commas. Empty spreads the shifts evenly over the 24 hours.",
    )
