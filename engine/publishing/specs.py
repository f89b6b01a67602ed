"""What the jobs that publish a written plan take and give."""

from __future__ import annotations

from dataclasses import replace

from ..declarations.options import LayerOption, Settings, option
from ..declarations.outputs import Field, FileOutput, Output
from ..declarations.route_settings import ROADS
from ..jobs import JobSpec
from ..shifts.settings import WalkSettings

PLAN_ROUTES = LayerOption("routes", "Routes", "The Routes layer of a plan.", ("line",))
PLAN_LEGS = LayerOption("legs", "Legs", "The Legs layer of the same plan.", ("line",))
PLAN_VISITS = LayerOption("visits", "Visits", "The Visits layer of the same plan.", ("point",))
PLAN_UNSERVED = LayerOption(
    "unserved",
    "Unserved stops",
    "Adds these points to the residents' timetable, each with its nearest collection.",
    ("point", "line"),
    optional=True,
)


class ChosenRoutes(Settings):
    route_ids: str = option("", "Only these routes", "Route numbers with commas. Empty is all.", advanced=False)


class SheetSettings(WalkSettings, ChosenRoutes):
    heading: str = option(
        "", "Heading", "Printed on every page, such as the town and the date from which the plan holds.", advanced=False
    )
    credit: str = option("", "Map credit", "Printed on every page, such as the owner of the street data.")
    add_layout: bool = option(
        True,
        "Add the print layout to the project",
        "It is then under Project > Layouts, where it can be changed and exported again.",
        advanced=False,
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
    "publishing.sheets.compose_sheets",
    (
        PLAN_ROUTES,
        PLAN_LEGS,
        PLAN_VISITS,
        PLAN_UNSERVED,
        replace(ROADS, optional=True, help="Drawn in grey behind the routes."),
    ),
    SheetSettings,
    (),
    {"ROUTE_COUNT": "Routes printed", "PAGE_COUNT": "Pages"},
    files=(
        FileOutput(
            "output",
            "Route sheets",
            "An overview of each shift, then each route's map, timetable and directions.",
            "PDF files (*.pdf)",
        ),
        FileOutput(
            "timetable",
            "Residents' timetable",
            "Each point's time in each shift, or else its nearest alternative and the walk to it.",
            "Excel workbooks (*.xlsx)",
        ),
    ),
)
EXPORT_GPX = JobSpec(
    "exportgpx",
    "publishing.gpx.export_gpx",
    (PLAN_ROUTES, PLAN_VISITS),
    ChosenRoutes,
    (),
    {"TRACK_COUNT": "Tracks", "WAYPOINT_COUNT": "Waypoints"},
    files=(FileOutput("output", "GPX file", "A track and waypoints for each route.", "GPX files (*.gpx)"),),
    in_degrees=True,
)
PLAY_ROUTES = JobSpec(
    "playroutes",
    "publishing.playback.time_tracks",
    (PLAN_ROUTES, PLAN_VISITS),
    ChosenRoutes,
    (TRACKS,),
    {"BEGIN_S": "First departure (s since midnight)", "END_S": "Last return (s since midnight)"},
)
