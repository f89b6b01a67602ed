"""What the jobs that publish a week take and give."""

from __future__ import annotations

from dataclasses import replace

from ...base.declarations.display_settings import DistanceSettings
from ...base.declarations.options import Choice, LayerOption, option
from ...base.declarations.outputs import FileOutput
from ...base.declarations.page_settings import WORDING_LIST, PrintSettings
from ...base.declarations.route_settings import ROADS, STOPS, StopSettings
from ...base.declarations.table_settings import DateSettings
from ...jobs.spec import JobSpec
from ...planners.shifts.settings import WalkSettings
from ..routes.specs import EARLIER, PLAN_LEGS, PLAN_ROUTES, PLAN_UNSERVED, PLAN_VISITS, PublicMapSettings


class HolidayRule(Choice):
    SLIDE = 0, "slide", "The rest of the week is one day later"
    SKIP = 1, "skip", "Its collection is left out"
    NAMED_DAY = 2, "named-day", "Its collection moves to a named day of that week"
    NONE = 3, "none", "It is worked as usual"


HOLIDAYS = LayerOption(
    "holidays",
    "Holidays table",
    "Further holidays, with the columns date, last_day, name and rule: slide, skip, none, a weekday or a date.",
    (),
    optional=True,
)


class HolidaySettings(DateSettings):
    """What turns the days of a week into dates."""

    start_date: str = option(
        "",
        "Start date",
        "The plan holds from this date, such as 2027-01-04, and its week is week A. Empty is 1 January.",
        advanced=False,
    )
    country: str = option(
        "", "Holidays of a country or region", "Its ISO code, such as FI, CA-ON or DE-BW.", advanced=False
    )
    holiday_rule: HolidayRule = option(
        HolidayRule.SLIDE, "On a holiday", "The holidays table can give a date its own rule.", advanced=False
    )
    observed_days: bool = option(
        False,
        "Also the days off in place of a holiday",
        "Such as Friday 3 July where the 4th is a Saturday. Offices close then, but most towns collect.",
        advanced=False,
    )
    collection_days: str = option(
        "",
        "The town's collection days",
        "Such as Mon-Fri. A holiday on any of them moves the rest of its week. Empty takes those of the whole plan. "
        "A plan of one day is taken to be driven on each of them.",
        advanced=False,
    )
    holiday_day: str = option("Sat", "The named day", "The day to which that rule moves a holiday's collection.")


class CalendarSettings(PrintSettings, DistanceSettings, WalkSettings, StopSettings, HolidaySettings):
    year: int = option(
        0, "Year", "0 is the year of the start date, or without one the next year.", most=2099, advanced=False
    )
    heading: str = option("", "Heading", "On each calendar and on the page, such as the town's name.", advanced=False)
    address_field: str = option(
        "",
        "Address fields",
        "What residents search for, if the plan has no addresses or others are wanted. Several are joined by spaces.",
        field_of="stops",
        takes_several=True,
    )


PUBLISH_CALENDAR = JobSpec(
    "publishcalendar",
    "publish.calendars.publishing.publish_calendar",
    (
        replace(PLAN_ROUTES, help="The Routes layer of a week, or of a plan of one day."),
        PLAN_VISITS,
        replace(PLAN_LEGS, optional=True, help="Names the street of a point that has no address."),
        replace(PLAN_UNSERVED, help="The page then tells these addresses that no collection is planned."),
        replace(
            STOPS,
            geometries=("point", "line", "polygon"),
            optional=True,
            help="Needed only for a plan without addresses. They are matched by their ID and position.",
        ),
        HOLIDAYS,
        replace(EARLIER, help="Writes only the calendars that some address gets anew. The look-up page has them all."),
        replace(ROADS, optional=True, advanced=True, help="For walking along the streets, and the page's small map."),
    ),
    CalendarSettings,
    (),
    {"CALENDAR_COUNT": "Calendars", "ADDRESS_COUNT": "Addresses"},
    files=(
        FileOutput(
            "output",
            "Folder for the calendars",
            "Gets a PDF and an iCalendar file for each schedule, a spreadsheet, and the look-up page.",
            "",
            main_file="collection-days.html",
            sheets=("Addresses", "Streets", "Dates"),
            printed="the PDF page of each calendar",
        ),
        WORDING_LIST,
    ),
    title="Publish calendars",
    about=(
        "Turns a planned week into the dates of a year, with the holidays. Each schedule, such as Monday A, gets a "
        "PDF with its streets, and an iCalendar file. A spreadsheet lists the schedules by address and street.",
        "On the web page collection-days.html, a resident types a street or an address and sees the next collections. "
        "It needs no server. Put it on the town's site together with the PDF and iCalendar files.",
        "A plan of one day gets the page with its times. Give the town's collection days, and it gets dates too.",
    ),
)
PRINT_DAY_MAP = JobSpec(
    "printdaymap",
    "publish.calendars.day_map.compose_day_map",
    (
        LayerOption("areas", "Collection days", "The Collection days layer of a week.", ("polygon",)),
        LayerOption("week_areas", "Weeks of each day", "That layer of the same week.", ("polygon",), optional=True),
        replace(ROADS, optional=True, help="Drawn in grey."),
    ),
    PublicMapSettings,
    (),
    {"AREA_COUNT": "Areas"},
    files=(FileOutput("output", "Map of days", "One large page.", "PDF files (*.pdf)", printed="the map of days"),),
    title="Print the map of days",
    about=(
        "Makes a large page for the council and the public: each weekday's area with its name, the weeks of streams "
        "that are not weekly, and the streets.",
        "The page comes from a print layout, which is added to the project for you to change.",
    ),
)
