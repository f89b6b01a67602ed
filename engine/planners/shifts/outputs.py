"""The tables of the shift algorithms."""

from __future__ import annotations

from ...base.declarations.outputs import STOP_ID, Field, Output

_ALTERNATIVES = Field("alternatives", int, "Other points within the radius; 0 for an isolated point.")

_WALK = Field("walk_m", float, "The walk to the nearest collection, in the shift in which that is farthest.", True)
_STREET_WALK = Field(
    "street_walk_m", float, "The same along the streets, if the plan measures in straight lines.", True
)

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
        _WALK,
        _STREET_WALK,
        Field(
            "lacks", str, "The shifts in which it, or a home that it is nearest to, has no collection in reach.", True
        ),
        Field("would_cover", str, "The shifts in which a further visit here would mend that.", True),
    ),
)
WALKS = Output(
    "walks",
    "Walks from the homes",
    "Each home, with the longest walk that it has in any shift. Written only if homes are given.",
    "Point",
    (
        Field("home_number", int, "Its row in the layer of homes, from 1."),
        Field("name", str, "Its address, or else its feature ID."),
        Field("people", float, "From the people field, or else 1."),
        _WALK,
        Field("shift", str, "The shift of that walk."),
        Field("stop_id", str, "The point that it leads to."),
        _STREET_WALK,
        Field("in_rule", int, "0 for a home outside the regions, or with no point at all within the radius."),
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
        Field("method", str, "chosen for the method that was set, published for Lin's own, or driven.", True),
        Field("street_radius_m", float, "The longest walk along the streets, if they are measured straight.", True),
    ),
)
