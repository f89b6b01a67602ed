"""What `matchtracks`, `comparedriven` and `calibrate` take and give."""

from __future__ import annotations

from dataclasses import replace

from ...base.declarations.display_settings import DisplaySettings
from ...base.declarations.fleet_settings import FLEET, TURN_BANS
from ...base.declarations.options import LayerOption, option
from ...base.declarations.outputs import ADDRESS, STOP_ID, Field, Output
from ...base.declarations.route_settings import DEPOTS, DISPOSAL, ROADS, STOPS, KerbSettings, StopSettings
from ...base.declarations.street_settings import StreetSettings
from ...base.declarations.table_settings import LogSettings
from ...base.translating import marked
from ...jobs.spec import JobSpec
from ...publish.calendars.specs import HOLIDAYS, HolidaySettings
from ...publish.routes.specs import PLAN_ROUTES, PLAN_VISITS
from ...publish.routes.specs import TRACKS as MOVING_TRUCKS

TRACKS = LayerOption(
    "tracks",
    "GPS tracks",
    "The trucks' positions with their times: a CSV file, a workbook, a GPX file or a point layer, in any order.",
    (),
    is_log=True,
)
LIFTS = LayerOption(
    "lifts",
    "Lifts",
    "A row for each emptied bin, with the columns truck and time, and any of bin, weight, gross and a position.",
    (),
    optional=True,
    is_log=True,
)
TICKETS = LayerOption(
    "tickets",
    "Weighbridge tickets",
    "A row for each load, with the columns time and weight, and any of truck, stream, gross and tare.",
    (),
    optional=True,
)
AMOUNT_AREAS = LayerOption(
    "amount_areas", "Areas", "Such as wards. Each gets an amount of its own.", ("polygon",), optional=True
)
_PLACES = (
    replace(DEPOTS, optional=True, help="Without it, the places at which the trucks begin and end their days."),
    replace(DISPOSAL, help="Without it, they are found from the tickets, the weights or the tracks."),
)


class TrackSettings(DisplaySettings, KerbSettings, StreetSettings, StopSettings, LogSettings):
    time_field: str = option(
        "",
        "Time field",
        "The date and the time of each position, in one field or two. Empty finds a field with such a name.",
        field_of=TRACKS.name,
        takes_several=True,
        advanced=False,
    )
    truck_field: str = option(
        "",
        "Truck field",
        "Tells the trucks apart. Empty finds a field such as truck or vehicle.",
        field_of=TRACKS.name,
        advanced=False,
    )


class DrivenSettings(HolidaySettings, TrackSettings):
    date: str = option("", "Date", "Such as 2027-03-01. It may be empty if the tracks are of one date.", advanced=False)
    holds_from: str = option("", "The plan holds from", "Tracks of an earlier date are warned of.")
    replaced_on: str = option("", "The plan is replaced on", "Tracks of this or a later date are warned of.")


class CalibrateSettings(TrackSettings):
    amount_field: str = option(
        "",
        "Amount field",
        "What the points are thought to hold. The measured amounts keep these proportions.",
        field_of=STOPS.name,
    )
    capacity: float = option(
        9000.0, "Vehicle capacity", "For the chance of a further tip, without a fleet table.", above_least=True
    )


_TRUCK = Field("truck", str, "As the log names it.")
_DATE = Field("date", str, "On which the truck set out.")
_START = Field("start", str, "The local date and time at which it begins.")
_END = Field("end", str, "The same for its end.")
_ROUTE = Field("route_id", int, "The route of the plan.")
_STREET = Field("street", str, "The street's name, if it has one.")
HALT_KINDS = {
    "collect": marked("Collecting"),
    "tip": marked("Tipping"),
    "depot": marked("At the depot"),
    "other": marked("Break or traffic"),
}
ROAD_FAULT_KINDS = {
    "wrong_way": marked("Driven against the one-way"),
    "off_map": marked("Driven where there is no street"),
}
ROW_REASONS = {
    "no_time": marked("without a date and time"),
    "no_position": marked("without a position"),
    "no_truck": marked("without a truck"),
    "doubled": marked("doubled"),
    "wild": marked("too far from the positions before and after"),
    "no_weight": marked("without a weight above 0"),
    "too_heavy": marked("far heavier than the other loads"),
    "no_track": marked("at a time of which that truck has no track"),
}
STOP_STATES = {"served": marked("Served"), "other_truck": marked("Served by another truck"), "missed": marked("Missed")}

DRIVEN = Output(
    "output",
    "As driven",
    "Each truck's way along the streets. It shows where workers were, so do not publish it.",
    "LineString",
    (
        _TRUCK,
        _DATE,
        _START,
        _END,
        Field("kind", str, "street, or off_map where the map has no street and the line follows the positions."),
        Field("distance_m", float, "Metres driven."),
    ),
)
HALTS = Output(
    "halts",
    "Halts",
    "Where the trucks stood or crept.",
    "Point",
    (
        _TRUCK,
        _START,
        _END,
        Field("kind", str, "collect, tip, depot or other."),
        Field("cause", str, "Of the kind other: break or traffic."),
        Field("duration_s", float, "Its seconds."),
        Field("lifts", int, "Those that the log has in it."),
        _DATE,
    ),
)
ROAD_FAULTS = Output(
    "road_faults",
    "Likely faults of the roads",
    "Where trucks have again and again driven against a one-way, or off the map.",
    "LineString",
    (
        Field("kind", str, "wrong_way or off_map."),
        replace(_STREET, help="Its name, or that of the street from which the trucks leave the map."),
        Field("passes", int, "How often that was seen."),
        Field("detail", str, "A sentence with the cure."),
    ),
)
UNUSED_ROWS = Output(
    "rejected",
    "Rows not used",
    "The rows of the logs that could not be used, and the gaps in the tracks.",
    "",
    (
        Field("table", str, "The log."),
        Field("row", int, "Counted from the first below the header; in a layer, the feature ID."),
        Field("reason", str, f"{', '.join(ROW_REASONS)}, or gap for the first row after one."),
        Field("detail", str, "The same in words."),
    ),
)
SERVED_TODAY = Output(
    "served",
    "Today's service",
    "The collection points with their own fields, and with the day, route, order and time that the tracks show.",
    "Point",
    (
        Field("today_days", str, "The weekdays on which it was served, such as Mon,Thu. Empty if it never was."),
        Field("today_route", str, "The weekday and the truck that served it most often."),
        Field("today_order", int, "Its place on that route."),
        Field("today_time", str, "The time of day, on the date on which that route served most."),
        Field("today_trip", int, "The load that it was part of, from 1."),
        Field("times_seen", int, "On how many dates it was served."),
    ),
)

MATCH_TRACKS = JobSpec(
    "matchtracks",
    "review.tracks.matching.match_tracks",
    (
        TRACKS,
        replace(ROADS, optional=True, help="Without them, only the halts are found."),
        replace(STOPS, optional=True, help="They get the day, the route, the order and the time of today's service."),
        *_PLACES,
        LIFTS,
        TICKETS,
        TURN_BANS,
    ),
    TrackSettings,
    (DRIVEN, HALTS, SERVED_TODAY, ROAD_FAULTS, UNUSED_ROWS),
    {
        "FIX_COUNT": "Positions used",
        "REJECTED_COUNT": "Rows not used",
        "TOTAL_DISTANCE_M": "Distance in all the tracks (m)",
        "OFF_MAP_DISTANCE_M": "Of that, off the map (m)",
        "HALT_COUNT": "Halts",
        "SERVED_COUNT": "Points that were served",
    },
    title="Match GPS tracks",
    about=(
        "Lays the trucks' GPS tracks onto the streets, and finds where they collected, tipped and paused. It lists the "
        "streets that the road layer seems to have wrong.",
        "With the collection points it writes today's service. Plan from that layer, and the saving is measured "
        "against the routes as they are really driven.",
    ),
)

ROUTES_DRIVEN = Output(
    "output",
    "Planned and driven",
    "One row for each route of the date.",
    "",
    (
        _ROUTE,
        replace(_TRUCK, help="The one that served most of its stops. Empty if none did."),
        Field("stops", int, "Planned."),
        Field("missed", int, "Those that no truck served."),
        Field("planned_m", float, "Metres."),
        Field("driven_m", float, "From leaving the depot to coming back."),
        Field("extra_m", float, "Of those, on streets that the route does not have."),
        Field("planned_s", float, "Seconds."),
        Field("driven_s", float, "From leaving the depot to coming back."),
        Field("start_delay_s", float, "By which it left later than planned; negative for earlier."),
        Field("worst_delay_s", float, "The most that it was behind the plan at a stop."),
        Field("planned_amount", float, "In all loads."),
        Field("weighed_amount", float, "By the tickets or the lifts. Empty without those."),
    ),
)
STOPS_DRIVEN = Output(
    "stops_driven",
    "Stops as served",
    "Each planned stop of the date, and when a truck came.",
    "Point",
    (
        STOP_ID,
        ADDRESS,
        _ROUTE,
        Field("state", str, "served, other_truck or missed."),
        Field("planned", str, "The time of day."),
        Field("served", str, "The same, as the track shows it."),
        Field("late_s", float, "Seconds after the planned time; negative for before."),
    ),
)
MISSED_STREETS = Output(
    "missed_streets",
    "Missed streets",
    "The blocks on which under half of a route's stops were served. Those with one name count as one street.",
    "LineString",
    (_ROUTE, _STREET, Field("stops", int, "Planned there."), Field("missed", int, "Those that no truck served.")),
)
EXTRA_DRIVING = Output(
    "extra_driving",
    "Extra driving",
    "Where a truck left the streets of its route.",
    "LineString",
    (_ROUTE, _TRUCK, _START, Field("distance_m", float, "Metres driven.")),
)
BOTH_TRUCKS = replace(
    MOVING_TRUCKS,
    name="playback",
    label="Planned and real trucks",
    help="Both move when you press Play in the panel. The real ones are black.",
)
COMPARE_DRIVEN = JobSpec(
    "comparedriven",
    "review.tracks.planned_and_driven.compare_driven",
    (TRACKS, ROADS, PLAN_ROUTES, PLAN_VISITS, LIFTS, TICKETS, *_PLACES, TURN_BANS, replace(HOLIDAYS, advanced=True)),
    DrivenSettings,
    (ROUTES_DRIVEN, STOPS_DRIVEN, MISSED_STREETS, EXTRA_DRIVING, BOTH_TRUCKS, UNUSED_ROWS),
    {
        "MISSED_COUNT": "Stops missed on the date",
        "MISSED_STREET_COUNT": "Streets missed on the date",
        "PLANNED_DISTANCE_M": "Distance planned for the routes that were driven (m)",
        "DRIVEN_DISTANCE_M": "Distance driven on them (m)",
        "EXTRA_DISTANCE_M": "Of that, on other streets (m)",
        "BEGIN_S": "First departure (s since midnight)",
        "END_S": "Last return (s since midnight)",
    },
    has_report=True,
    title="Compare with what was driven",
    about=(
        "Holds the routes of one date against the trucks' GPS tracks. It maps the missed stops and streets, the extra "
        "driving and the lateness, and gives each route's planned and real hours and load.",
        "Each route is paired with the truck that served most of its stops, so the names need not agree.",
    ),
)

MEASURED = Output(
    "output",
    "Measured values",
    "Each with the range in which it lies with a chance of 90%, and what it rests on.",
    "",
    (
        Field("measure", str, "speed, stop, u_turn, tip, amount or load."),
        Field("of", str, "The class of road, or the stream."),
        Field("area", str, "For an amount."),
        Field("value", float, "In its unit."),
        Field("low", float, "The same. For a load: one in twenty is lighter."),
        Field("high", float, "The same. For a load: one in twenty is heavier."),
        Field("unit", str, "km/h, s, min, or that of the weights."),
        Field("count", float, "The kilometres, stops, turns, tips or loads that it rests on."),
    ),
)
CHECKS = Output(
    "checks",
    "Test on other days",
    "Each truck's day, as the values that were fitted without that day predict it.",
    "",
    (
        _TRUCK,
        _DATE,
        Field("measure", str, "hours of driving and collecting, stop_hours of those at the stops, or amount."),
        Field("real", float, "As the logs have it."),
        Field("predicted", float, "In the same unit."),
        Field("error_percent", float, "Of the real figure."),
    ),
)
RISKS = Output(
    "risks",
    "Chances of each route",
    "With the measured values, and the scatter of the real days and loads.",
    "",
    (
        _ROUTE,
        Field("planned_s", float, "Its seconds in the plan."),
        Field("expected_s", float, "The same with the measured values."),
        Field("overtime_percent", float, "The chance that it runs over its shift."),
        Field("planned_amount", float, "In all its loads."),
        Field("expected_amount", float, "The same with the measured amounts."),
        Field("further_tip_percent", float, "The chance that it needs one more load than planned."),
    ),
)
MEASURED_STOPS = Output(
    "amounts",
    "Points with measured amounts",
    "The collection points with their own fields. Each stream has a further field, measured_ and its name.",
    "Point",
    (Field("measured_amount", float, "At one collection, of the stream with the most loads."),),
)
MEASURED_SETTINGS = Output(
    "settings",
    "Measured settings",
    'What to give a planner. "Plan with the measured values" in the panel does that.',
    "",
    (Field("parameter", str, "Its name."), Field("value", str, "Metric, as a script takes it.")),
)
CALIBRATE = JobSpec(
    "calibrate",
    "review.tracks.calibrating.calibrate",
    (
        replace(TRACKS, optional=True),
        replace(ROADS, optional=True, help="Needed for a speed for each class of road."),
        replace(STOPS, optional=True, help="Needed for the time and the amount of one point, unless there are lifts."),
        LIFTS,
        TICKETS,
        AMOUNT_AREAS,
        *_PLACES,
        replace(PLAN_ROUTES, optional=True, help="Each of a plan's routes gets its chances."),
        replace(PLAN_VISITS, optional=True),
        replace(FLEET, advanced=True, help="Gives the capacities of the plan's vehicles."),
        TURN_BANS,
    ),
    CalibrateSettings,
    (MEASURED, CHECKS, RISKS, MEASURED_STOPS, MEASURED_SETTINGS, UNUSED_ROWS),
    {
        "TRUCK_DAYS": "Days of one truck in the tracks",
        "SERVICE_SECONDS": "Time at each point (s)",
        "TIP_MINUTES": "Time to tip (min)",
        "TIME_ERROR_PERCENT": "Mean error of a day's hours, on days that the fit has not seen (%)",
    },
    has_report=True,
    title="Measure speeds, times and amounts",
    about=(
        "Fits the speeds, the time at a point and at the tip, and the amounts to what the trucks really did. Each "
        "value comes with its range, and the fit is tested on days that it has not seen.",
        'Then choose "Plan with the measured values" under the panel\'s Steps. With a plan, each route gets its chance '
        "of overtime and of a further tip.",
    ),
)
