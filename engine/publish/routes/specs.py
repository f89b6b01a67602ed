"""What the jobs that publish a written plan take and give."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

from ...base.declarations.display_settings import AmountUnitSettings, DistanceSettings
from ...base.declarations.options import LayerOption, Settings, option
from ...base.declarations.outputs import Field, FileOutput, Output
from ...base.declarations.page_settings import PrintSettings
from ...base.declarations.route_settings import ROADS
from ...base.declarations.table_settings import DateSettings
from ...base.translating import marked, reworded, tr
from ...jobs.spec import JobSpec
from ...planners.shifts.settings import WalkSettings

PLAN_ROUTES = LayerOption("routes", "Routes", "The Routes layer of a plan.", ("line",))
PLAN_LEGS = LayerOption("legs", "Legs", "The Legs layer of the same plan.", ("line",))
PLAN_VISITS = LayerOption("visits", "Visits", "The Visits layer of the same plan.", ("point",))
EARLIER = LayerOption(
    "earlier",
    "Only what differs from these visits",
    "The Visits layer of an earlier edition. Only the routes that have changed since then are printed.",
    ("point",),
    optional=True,
    advanced=True,
)
PLAN_UNSERVED = LayerOption(
    "unserved",
    "Unserved stops",
    "Adds these points to the residents' timetable, each with its nearest collection.",
    ("point", "line"),
    optional=True,
)

_ABOUT_CREDIT = marked("Such as the owner of the street data. If empty, OpenStreetMap's streets get their credit.")


def _add_layout_option() -> Any:
    about = "It is then under Project > Layouts, where it can be changed and exported again."
    return option(True, "Add the print layout to the project", about, advanced=False)


class ChosenRoutes(Settings):
    route_ids: str = option("", "Only these routes", "Route numbers with commas. Empty is all.", advanced=False)


class GpxSettings(AmountUnitSettings, ChosenRoutes):
    """All settings of `exportgpx`."""


class SheetSettings(DateSettings, PrintSettings, WalkSettings, GpxSettings):
    heading: str = option("", "Heading", "Printed on every page, such as the town's name.", advanced=False)
    credit: str = option("", "Map credit", _ABOUT_CREDIT, advanced=False)
    name_field: str = option(
        "",
        "Street name field",
        "Names the cross streets. Without it, a field called name or street is used.",
        field_of="roads",
    )
    add_layout: bool = _add_layout_option()
    edition: int = option(0, "Edition", "Printed on every page. 0 takes that of the plan, or else 1.")
    valid_from: str = option("", "Valid from", "The date from which the edition holds. Empty takes that of the plan.")
    only_on: str = option("", "Only for this date", "For the routes of one date. Empty takes that of the plan.")


class PublicMapSettings(PrintSettings, DistanceSettings):
    heading: str = option(marked("Collection days"), "Heading", "Such as the town and the date.", advanced=False)
    name_field: str = option(
        "", "Street name field", "Names are printed where they fit.", field_of="roads", advanced=False
    )
    credit: str = option("", "Map credit", _ABOUT_CREDIT, advanced=False)
    add_layout: bool = _add_layout_option()

    @property
    def shown_heading(self) -> str:
        """Ours is translated, and the user's own is not."""
        return tr(self.heading) if self.heading == type(self).heading else reworded(self.heading)


class ShiftMapSettings(PublicMapSettings):
    heading: str = option(
        marked("Collections by day and by night"), "Heading", "Such as the town and the date.", advanced=False
    )


TRACKS = Output(
    "output",
    "Trucks",
    "The routes in timed pieces, styled so that the trucks move under the Temporal Controller.",
    "LineString",
    (
        Field("route_id", int, "The route's number."),
        Field("colour", str, "The route's colour."),
        Field("begin_s", float, "When the truck enters the piece, in seconds since midnight of the first day."),
        Field("end_s", float, "When it reaches the end."),
        Field("until_s", float, "When it drives on from there."),
        Field("pass_number", int, "1 for the first truck along this street in this direction, 2 for the next."),
    ),
)

ROUTE_SHEETS = JobSpec(
    "routesheets",
    "publish.routes.sheets.compose_sheets",
    (
        PLAN_ROUTES,
        PLAN_LEGS,
        PLAN_VISITS,
        PLAN_UNSERVED,
        replace(ROADS, optional=True, help="Drawn in grey behind the routes, with the names of the cross streets."),
        EARLIER,
    ),
    SheetSettings,
    (),
    {"ROUTE_COUNT": "Routes printed", "PAGE_COUNT": "Pages"},
    files=(
        FileOutput(
            "output",
            "Route sheets",
            "An overview of each shift, then each route's maps and directions.",
            "PDF files (*.pdf)",
            printed="the route sheets",
        ),
        FileOutput(
            "timetable",
            "Residents' timetable",
            "Each point's time in each shift, or else its nearest alternative and the walk to it.",
            "Excel workbooks (*.xlsx)",
            sheets=("Timetable",),
        ),
        FileOutput(
            "phone_pages",
            "Folder for the phone pages",
            "Gets one web page for each route, with its map and directions. It can follow the truck, also offline.",
            "",
            by_default=False,
            main_file="index.html",
        ),
    ),
    title="Print route sheets",
    about=(
        "Makes a PDF for the crews: an overview of each shift, then each route's maps and street-by-street "
        "directions. It also writes the residents' timetable as a spreadsheet, and on request a web page for each "
        "driver's phone.",
        "The pages come from a print layout, which is added to the project for you to change. For a logo on all pages, "
        " change a copy of resources/templates/route_sheet.qpt in the plugin's folder, and "
        "choose it as the TEMPLATE under the advanced parameters.",
    ),
)
PRINT_SHIFT_MAP = JobSpec(
    "printshiftmap",
    "publish.routes.shift_map.compose_shift_map",
    (
        replace(PLAN_VISITS, help="The Visits layer of a plan with several shifts."),
        replace(ROADS, optional=True, help="Drawn in grey."),
    ),
    ShiftMapSettings,
    (),
    {"SHIFT_COUNT": "Shifts"},
    files=(
        FileOutput(
            "output", "Day and night map", "One large page.", "PDF files (*.pdf)", printed="the day and night map"
        ),
    ),
    title="Print the day and night map",
    about=(
        "Makes a large page for the public: where the truck comes by day and where by night, with the hours and the "
        "streets. The shifts differ in shape too, so it can be printed in grey.",
        "The page comes from a print layout, which is added to the project for you to change.",
    ),
)
EXPORT_GPX = JobSpec(
    "exportgpx",
    "publish.routes.gpx.export_gpx",
    (PLAN_ROUTES, PLAN_VISITS),
    GpxSettings,
    (),
    {"TRACK_COUNT": "Tracks", "WAYPOINT_COUNT": "Waypoints"},
    files=(FileOutput("output", "GPX file", "A track and waypoints for each route.", "GPX files (*.gpx)"),),
    in_degrees=True,
    title="Export GPX",
    about=(
        "Writes each route as a track, and its stops, tips and break as waypoints, for a navigation app.",
        "For one truck's device, give its number under Only these routes. Have the app follow the track: one that "
        "finds its own way between the waypoints knows nothing of the kerb side or the barriers.",
    ),
)
PLAY_ROUTES = JobSpec(
    "playroutes",
    "publish.routes.playback.time_tracks",
    (PLAN_ROUTES, PLAN_VISITS),
    ChosenRoutes,
    (TRACKS,),
    {"BEGIN_S": "First departure (s since midnight)", "END_S": "Last return (s since midnight)"},
    title="Play the routes",
    about=(
        "Makes a layer on which the trucks move along the streets under the Temporal Controller. Each pass along a "
        "street is drawn beside the one before.",
        "The Play button of the Waste Router panel runs this, and sets the controller up. The plan's first day is "
        "shown as 1 January 2001.",
    ),
)
