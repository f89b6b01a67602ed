"""The fields of each output table, declared once for the sinks, the command line and the docs."""

from __future__ import annotations

from dataclasses import dataclass


@dataclass(frozen=True)
class Field:
    name: str
    kind: type
    help: str


@dataclass(frozen=True)
class Output:
    name: str
    label: str
    help: str
    geometry: str
    """Point, LineString, MultiPolygon, or empty for a plain table."""
    fields: tuple[Field, ...]


STOP_ID = Field("stop_id", str, "The collection point's ID.")
_ROUTE_ID = Field("route_id", int, "The route's number, unique across shifts.")
_SHIFT = Field("shift", str, "The shift's name.")
_SEQ = Field("seq", int, "The order within the route, from 1.")
_TRIP = Field("trip", int, "The load that is being collected, from 1. The drive home belongs to the last.")
_DISTANCE = Field("distance_m", float, "Metres driven.")

ROUTES = Output(
    "routes",
    "Routes",
    "One continuous line for each vehicle and shift.",
    "LineString",
    (
        _ROUTE_ID,
        _SHIFT,
        Field("vehicle_type", str, "The kind of vehicle."),
        Field("depot", str, "Where it starts and ends."),
        Field("stops", int, "Collection points served."),
        Field("trips", int, "Loads tipped."),
        Field("amount", float, "Collected in all."),
        _DISTANCE,
        Field("duration_s", float, "Seconds from leaving the depot to coming back."),
    ),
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
    ),
)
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
        Field("kind", str, "start, collect, tip, break or end."),
        Field("stop_id", str, "The collection point's ID, or the name of the depot or site."),
        Field("stop_number", int, "Counts the route's collection points from 1; the map shows it."),
        Field("amount", float, "Collected or tipped here."),
        Field("load", float, "On board on leaving."),
        Field("along_m", float, "Metres along the route's line."),
        Field("arrive_s", float, "Seconds since midnight of the first day."),
        Field("arrive", str, "The time of day, as HH:MM:SS."),
    ),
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
    ),
)
ROUTE_OUTPUTS = (ROUTES, LEGS, VISITS, UNSERVED)
