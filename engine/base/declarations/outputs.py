"""The fields of each output table, declared once for the sinks, the command line and the docs."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, replace

from ..translating import marked


@dataclass(frozen=True)
class Field:
    name: str
    kind: type
    help: str
    is_optional: bool = False
    """Empty where a job does not fill it."""


@dataclass(frozen=True)
class Output:
    name: str
    label: str
    help: str
    geometry: str
    """Point, LineString, MultiPolygon, Geometry for that of an input, or empty for a plain table."""
    fields: tuple[Field, ...]
    key_fields: tuple[str, ...] = ()
    """For the tables that make up a plan: the fields that tell it from any other layer, in every release."""

    def is_held_by(self, names: Iterable[object]) -> bool:
        return bool(self.key_fields) and set(self.key_fields) <= {str(name).casefold() for name in names}


@dataclass(frozen=True)
class FileOutput:
    """A file that is no layer. `Result.files` holds what writes it."""

    name: str
    label: str
    help: str
    formats: str
    """A file dialog's filter, such as `GPX files (*.gpx)`."""
    by_default: bool = True
    main_file: str = ""
    """If the user chooses a folder: the name of the file that is written there, with any others beside it."""
    sheets: tuple[str, ...] = ()
    """The titles in its workbook, if it has one. A workbook with any others is the user's."""
    printed: str = ""
    """What of it is a PDF layout, which only QGIS can make."""


REJECTION_FIELD = "rejection"
"""In a layer of collection points, it says why a row of their list got no position."""
STOP_ID = Field("stop_id", str, "The collection point's ID.")
POINT_KEY = Field("point_key", str, "The point's own key in the plan, which outlasts a new ID or row.", True)
ADDRESS = Field("address", str, "The point's address, if its fields were chosen.", True)
NOTE = Field("note", str, "The point's note for the crew.", True)
LIST_REJECTED_FIELD = "rejected_rows"
"""In a layer of collection points, it says how many rows of their list are not among them."""
_LASTING = (
    Field(
        "route_number", int, "The number on maps and sheets. A route has the same in each week that drives it.", True
    ),
    Field("truck", str, "The truck that drives it.", True),
    Field(
        "second_round", int, "1 if that truck and its crew have collected another stream earlier in the shift.", True
    ),
)
_ROUTE_ID = Field("route_id", int, "The route's ID, unique across shifts, days and weeks.")
_ROUTE_NAME = Field("route_name", str, "The route's name in a plan that the user gave, if it is no number.", True)
_DISTRICT = Field("district", str, "The district that the route is kept to, if the plan has any.", True)
DAY = Field("day", str, "In a week: the weekday, from Mon to Sun.", True)
WEEK = Field("week", int, "In a week: the week of the cycle, from 1. Maps and calendars call week 1 A.", True)
_STREAM_DAY = (DAY, WEEK, Field("stream", str, "In a week: what is collected.", True))
_SHIFT = Field("shift", str, "The shift's name.")
_VEHICLE_TYPE = Field("vehicle_type", str, "The kind of vehicle.")
_SEQ = Field("seq", int, "The order within the route, from 1.")
_TRIP = Field("trip", int, "The load that is being collected, from 1. The drive home belongs to the last.")
_DISTANCE = Field("distance_m", float, "Metres driven.")
_FUEL = Field("fuel_l", float, "Litres, driving and idling.")
_CO2 = Field("co2_kg", float, "From that fuel.")
SIDES = {1: "left", -1: "right"}
"""What the results call the sides of a line as it is drawn."""
_PASS = (
    Field("side", str, "For a street that is served side by side: left or right of its line as that is drawn.", True),
    Field("pass_number", int, "For a street: counts the passes in one direction, from 1.", True),
)

MANOEUVRE_COUNTS = (
    Field("u_turns", int, "Its U-turns of all kinds.", True),
    Field("reversings", int, "The dead ends that it reverses into.", True),
    Field("main_turns", int, "Its turns across the traffic of a main road.", True),
    Field("access_use", int, "How often it enters a way for access only.", True),
)

ROUTES = Output(
    "routes",
    "Routes",
    "One continuous line for each vehicle and shift.",
    "LineString",
    (
        _ROUTE_ID,
        _SHIFT,
        _VEHICLE_TYPE,
        Field("depot", str, "Where it starts and ends."),
        Field("stops", int, "Collection points served."),
        Field("trips", int, "Loads tipped."),
        Field("amount", float, "Collected in all."),
        _DISTANCE,
        Field("duration_s", float, "Seconds from leaving the depot to coming back."),
        Field("wait_s", float, "The part of them spent waiting for a window to open."),
        Field("trucks", int, "1, or 2 where a tandem truck follows."),
        Field("cost", float, "The route's total in the costs table."),
        _FUEL,
        _CO2,
        _ROUTE_NAME,
        _DISTRICT,
        *MANOEUVRE_COUNTS,
        Field("far_stops", int, "Its stops that are far from their street, or across a main road.", True),
        *_STREAM_DAY,
        Field("cycle_weeks", int, "In a week: after how many weeks the plan repeats.", True),
        Field("season", str, "In a week: the part of the year in which it is driven; empty for all.", True),
        Field("served_m", float, "Where whole streets are served: the metres of that work.", True),
        Field("spare_s", float, "Seconds left of its shift; negative if it runs over.", True),
        Field("colour", str, "Its colour on the map, in reports and on the sheets, such as #1f6fc4.", True),
        Field("plan_days", str, "In a week: the weekdays on which any route of the plan is driven.", True),
        *_LASTING,
        Field("weeks", str, "In a cycle of weeks: the letters of all that drive this route, with commas.", True),
        Field("start_s", float, "When it leaves the depot, in seconds since midnight.", True),
        Field("times_a_year", float, "How often this row is driven in 52 weeks.", True),
    ),
    ("route_id", "shift", "stops", "distance_m", "duration_s"),
)
LEGS = Output(
    "legs",
    "Legs",
    "The routes in stretches of one street and one activity, drawn in the direction of travel.",
    "LineString",
    (
        _ROUTE_ID,
        _SHIFT,
        _SEQ,
        _TRIP,
        Field("activity", str, "collecting or driving."),
        Field("street", str, "The street's name, if the road layer has one."),
        _DISTANCE,
        *_STREAM_DAY,
        Field(
            "is_middle", int, "1 for the leg in the middle of its route's area, where the map puts the number.", True
        ),
    ),
    ("route_id", "seq", "activity"),
)
TIP_KINDS = ("tip", "refill")
"""The kinds of visit that end a trip."""

VISITS = Output(
    "visits",
    "Visits",
    "The timetable: each event, at the position of its collection point, depot or disposal site.",
    "Point",
    (
        _ROUTE_ID,
        _SHIFT,
        _SEQ,
        _TRIP,
        Field("kind", str, "start, collect, tip, break or end; refill for a gritter; load at a transfer station."),
        Field("stop_id", str, "The collection point's ID, or the name of the depot or site."),
        Field("stop_number", int, "Counts the route's collection points from 1; the map shows it."),
        Field("amount", float, "Collected or tipped here."),
        Field("load", float, "On board on leaving."),
        Field("volume", float, "The volume collected or tipped here."),
        Field("second", float, "The same for the second stream."),
        Field("along_m", float, "Metres along the route's line."),
        Field("arrive_s", float, "When the event begins, after any wait, in seconds since midnight of the first day."),
        Field("arrive", str, "The time of day, as HH:MM:SS."),
        Field("wait_s", float, "Seconds waited before it."),
        Field("late_s", float, "Seconds after a priced window closed; negative for seconds before it opened."),
        Field("leave_s", float, "When the event ends, in the same seconds.", True),
        replace(_VEHICLE_TYPE, is_optional=True),
        _ROUTE_NAME,
        Field("locked", int, "1 for a collection point that is to stay on its route when the plan is improved.", True),
        _DISTRICT,
        Field("share", float, "How much of the point's load is collected here: 1, or less for one of its parts.", True),
        *_STREAM_DAY,
        Field("length_m", float, "For a street: the metres served. The visit lies at their middle.", True),
        Field("kerb", str, "For a street that is served side by side: left or right of the driver.", True),
        *_PASS,
        Field("colour", str, "On a route's start: its colour, which it keeps when it is scored or edited.", True),
        *_LASTING,
        ADDRESS,
        NOTE,
        POINT_KEY,
        Field("published_s", float, "The time of day of a timetable that is kept. An early truck waits for it.", True),
        Field("earlier_s", float, "The time of day that the visit had before this plan, in seconds.", True),
        Field("behind_s", float, "Seconds after the published time, or else after the earlier one.", True),
        Field("deadline_s", float, "When its time window closes, if that is within the shift.", True),
    ),
    ("route_id", "seq", "kind", "stop_id"),
)

UNSERVED = Output(
    "unserved",
    "Unserved stops",
    "The collection points that are on no route, each with the reason.",
    "Point",
    (
        STOP_ID,
        Field("amount", float, "What is left there."),
        Field("reason", str, "A code that stays the same between releases."),
        Field("detail", str, "A sentence with the figures and the cure."),
        Field("stream", str, "In a week: the streams that are left there, with commas.", True),
        ADDRESS,
        NOTE,
        POINT_KEY,
    ),
    ("stop_id", "reason", "detail"),
)
PLAN_TABLES = (ROUTES, LEGS, VISITS, UNSERVED)
UNSERVED_STREETS = Output(
    UNSERVED.name,
    "Unserved streets",
    "The streets, kerbs or lanes that are on no route, each with the reason.",
    "LineString",
    (
        replace(STOP_ID, help="The street's ID."),
        *UNSERVED.fields[1:],
        Field("street", str, "Its name, if the road layer has one."),
        Field("length_m", float, "The metres that are left."),
        *_PASS,
    ),
)
"""It takes the place of the unserved stops in a plan of whole streets."""

UNSERVED_POINTS = replace(
    UNSERVED,
    name="unserved_points",
    label="Unserved points",
    help="Where points are served beside whole streets: those that are on no route, each with the reason.",
)

COSTS = Output(
    "costs",
    "Costs",
    "Each route's costs by component, and a last row that adds up each route once.",
    "",
    (
        Field("item", str, "route and its number, or total."),
        _ROUTE_ID,
        _SHIFT,
        _VEHICLE_TYPE,
        Field("maintenance", float, "The fixed cost of a truck's shift."),
        Field("labour", float, "The crews' hours."),
        Field("travel", float, "The cost per km, and all fuel."),
        Field("windows", float, "Penalties for earliness and lateness."),
        Field("unserved", float, "The penalty for the amount that is left; in the last row only."),
        Field("packing", float, "For the amount collected."),
        Field("total", float, "The sum of these six."),
        _FUEL,
        _CO2,
    ),
)
MANOEUVRES = Output(
    "manoeuvres",
    "Manoeuvres to check",
    "A point wherever a route does something that a driver should look at first.",
    "Point",
    (
        _ROUTE_ID,
        replace(_SHIFT, is_optional=True),
        Field(
            "kind",
            str,
            "u_turn_junction, u_turn_main_road, u_turn_in_steps, u_turn_dead_end, u_turn_circle, reversing, "
            "turn_across_main_road, access_only, far_from_street or across_main_road.",
        ),
        Field("street", str, "The street's name, if the road layer has one."),
        Field("stop_id", str, "The collection point, for the last two kinds.", True),
        Field("detail", str, "The same in words."),
        Field("along_m", float, "Metres along the route's line."),
    ),
)
MANOEUVRE_KINDS = {
    "u_turn_main_road": (marked("U-turn on a main road"), "u_turns"),
    "u_turn_in_steps": (marked("U-turn from one street into another"), "u_turns"),
    "u_turn_junction": (marked("U-turn at a junction"), "u_turns"),
    "reversing": (marked("Reverses into a dead end"), "reversings"),
    "access_only": (marked("Enters a way for access only"), "access_use"),
    "turn_across_main_road": (marked("Turns across a main road's traffic"), "main_turns"),
    "across_main_road": (marked("The crew crosses a main road"), "far_stops"),
    "far_from_street": (marked("The bin is far from its street"), "far_stops"),
    "u_turn_dead_end": (marked("U-turn at a dead end"), "u_turns"),
    "u_turn_circle": (marked("U-turn in a turning circle"), "u_turns"),
}
"""The words for each kind and the field of the routes that counts it, from the most to the least worth a look."""
REPORT = FileOutput(
    "report",
    "Report",
    "One page for any browser, with the map, totals, charts, unserved stops, warnings and settings.",
    "HTML files (*.html)",
)
CHART = FileOutput("chart", "Chart", "", "PNG files (*.png);;SVG files (*.svg);;PDF files (*.pdf)")
ROUTE_OUTPUTS = (ROUTES, LEGS, VISITS, UNSERVED, COSTS, MANOEUVRES)

SENSITIVITY = Output(
    "output",
    "Sensitivity",
    "The plan as given, and one row for each factor and change.",
    "",
    (
        Field("factor", str, "A cost component, capacity or travel time."),
        Field("change", int, "By how many percent the factor was changed."),
        Field("total_cost", float, "Of the best plan then."),
        Field("effect", float, "By how many percent that differs from the plan as given."),
        Field("routes", int, "Its number of routes."),
        _DISTANCE,
        Field("unserved_count", int, "Its unserved stops."),
    ),
)
