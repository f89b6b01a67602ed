"""The tables of a plan that has been scored or edited."""

from __future__ import annotations

from ...base.declarations.outputs import Field, Output

FAULTS = Output(
    "faults",
    "Broken rules",
    "A point wherever the plan that is written breaks a rule.",
    "Point",
    (
        Field("rule", str, "A code that stays the same between releases."),
        Field("route_id", int, "The route that breaks it, if any one does."),
        Field("stop_id", str, "The collection point, depot or site at which it is broken."),
        Field("detail", str, "A sentence with the figures and the cure."),
    ),
)
BEFORE_AND_AFTER = Output(
    "comparison",
    "Before and after",
    "The plan as it was given, beside the plan that is written. The sums of a plan with days are for an average week.",
    "",
    (
        Field("measure", str, "Such as distance_km, hours, vehicles, cost, co2_kg or coverage_radius_m."),
        Field("before", float, "Of the plan as given."),
        Field("after", float, "Of the plan that is written."),
        Field("change", float, "After less before."),
        Field("change_percent", float, "The same as a percentage of before."),
    ),
)
BARRIERS = Output(
    "barriers",
    "Drawn barriers",
    "The lines that were drawn across streets while the plan was edited.",
    "LineString",
    (Field("number", int, "In the order of drawing."),),
)


WISHES = Output(
    "wishes",
    "Drivers' wishes",
    "The notes, deadlines and streets to avoid that were given while the plan was edited.",
    "Point",
    (
        Field("kind", str, "note, deadline or avoid."),
        Field("stop_id", str, "The point of a note or a deadline."),
        Field("point_key", str, "Its key."),
        Field("text", str, "The note, or the time of the deadline. Empty is none, whatever the point's fields say."),
        Field("route", str, "The number of the route that avoids the street."),
        Field("truck", str, "Or else the truck, on all its routes."),
    ),
)
PATCH_KEYS = {
    **dict.fromkeys(("visits", "legs", "manoeuvres"), "route_id"),
    "plan_points": "point_key",
    "output": "stop_id",
    "walks": "home_number",
}
"""The large tables of a plan, of which an edit hands over only the rows of some values of a field."""
STYLED_FIELDS = ("kind", "locked", "days", "shifts")
"""What the styles must know of all their rows."""
GIVEN_AS = {BARRIERS.name: "drawn_barriers", WISHES.name: "given_wishes"}
"""What edits have added to a plan: the input under which each of these tables is given back with it."""
