"""The tables of the shift algorithms."""

from __future__ import annotations

from ...base.declarations.outputs import STOP_ID, Field, Output

_ALTERNATIVES = Field("alternatives", int, "Other points within the radius; 0 for an isolated point.")

RANKED = Output(
    "output",
    "Ranked regions",
    "The regions with their own fields, densest first.",
    "MultiPolygon",
    (
        Field("rank", int, "1 for the densest."),
        Field("group", str, "A for the densest group, then B, and so on."),
        Field("people", float, "From the population field, or the number of address points."),
        Field("area_km2", float, "Square kilometres."),
        Field("density", float, "People per square kilometre."),
        Field("cum_share", float, "The percentage of all people who live here or in a denser region."),
    ),
)
COUNTED = Output(
    "output",
    "Points with alternatives",
    "The collection points with their own fields, and how many alternatives each has.",
    "Point",
    (STOP_ID, _ALTERNATIVES, Field("nearest_m", float, "The walk to the nearest alternative.")),
)
LINKS = Output(
    "links",
    "Links",
    "A straight line for each pair of points that are alternatives to each other.",
    "LineString",
    (
        Field("from_id", str, "One point's ID."),
        Field("to_id", str, "The other's."),
        Field("distance_m", float, "The walk between them."),
    ),
)
ASSIGNED = Output(
    "output",
    "Points by shift",
    "The collection points with their own fields, and the shifts in which each is served.",
    "Point",
    (
        STOP_ID,
        Field("shifts", str, "Such as day, night or day,night. Empty for a point that cannot be served."),
        _ALTERNATIVES,
        Field("in_region", int, "1 if the point must have a collection within the radius in every shift."),
        Field("reason", str, "Why the point cannot be served, as in the unserved layer."),
    ),
)
COMPARISON = Output(
    "output",
    "Shift comparison",
    "One row for each radius and set of region groups, and today's plan routed anew and as driven.",
    "",
    (
        Field("scenario", str, "Such as A-B, 100 m."),
        Field("groups", str, "The region groups that get every shift; all without regions; today for today's plan."),
        Field("population", float, "The percentage of the people who live in those groups."),
        Field("radius_m", float, "The walking radius. For today's plan, its own coverage radius."),
        Field("in_region", int, "Points that must have a collection within the radius in every shift."),
        Field("day_stops", int, "Points served in the first shift."),
        Field("night_stops", int, "Visits in the later shifts."),
        Field("routes", int, "Routes in all shifts."),
        Field("distance_m", float, "Metres driven in all shifts."),
        Field("duration_s", float, "The routes' seconds, added up."),
        Field("unserved", int, "Points left out in at least one of their shifts."),
    ),
)
