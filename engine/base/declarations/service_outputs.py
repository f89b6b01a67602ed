"""The tables that say what a plan means for a town. docs/plan-format.md explains how they fit together."""

from __future__ import annotations

from ..translating import marked
from .outputs import ADDRESS, NOTE, POINT_KEY, ROUTE_OUTPUTS, ROUTES, STOP_ID, Field, FileOutput, Output

PLAN_POINTS = Output(
    "plan_points",
    "Points of the plan",
    "One row for each collection point, served or not, with its address and its schedule.",
    "Point",
    (
        POINT_KEY,
        STOP_ID,
        ADDRESS,
        NOTE,
        Field("schedule", str, "In a week: the days of each stream, with the week's letter if not every week."),
        Field("shifts", str, "The shifts in which it is served, with commas."),
        Field("routes", str, "The numbers of the routes that serve it, with commas."),
        Field("reason", str, "Why it is not served in full, as in the unserved layer."),
    ),
)
TRUCKS = Output(
    "trucks",
    "Trucks to own",
    "One row for each truck, with the routes that it drives.",
    "",
    (
        Field("truck", str, "Its name in the fleet table, or else its type and a number."),
        Field("vehicle_type", str, "The kind of vehicle."),
        Field("depot", str, "Those from which it sets out, with commas."),
        Field("count", int, "1, or 2 with its tandem truck."),
        Field("routes", str, "The numbers of its routes, with commas."),
        Field("weekly_duration_s", float, "Its seconds on routes in an average week."),
        Field("weekly_distance_m", float, "Its metres in an average week."),
    ),
)
SUMMED = ("stops", "amount", "distance_m", "duration_s", "fuel_l", "co2_kg", "cost")
"""The fields of the routes that add up over a period."""
_OF_ROUTES = {field.name: field for field in ROUTES.fields}
PERIODS = Output(
    "periods",
    "Totals by period",
    "What the routes come to if each is driven once, in an average week, and in a year of 52 weeks.",
    "",
    (
        Field("period", str, "once, week or year."),
        Field("routes", float, "How many are driven."),
        Field("stops", float, "Visits to collection points."),
        Field("amount", float, "Collected in all."),
        Field("distance_m", float, "Metres driven."),
        Field("duration_s", float, "The routes' seconds, added up."),
        Field("fuel_l", float, "Litres, driving and idling."),
        Field("co2_kg", float, "From that fuel."),
        Field("cost", float, "Of the routes, without any penalty for what is left."),
    ),
)
ASSUMPTIONS = Output(
    "assumptions",
    "Assumptions",
    "What the figures rest on that the inputs did not say.",
    "",
    (
        Field("topic", str, "today, weeks, prices, list, work, period or trucks."),
        Field("detail", str, "One sentence."),
    ),
)
PLAN_OUTPUTS = (*ROUTE_OUTPUTS, PLAN_POINTS, TRUCKS, PERIODS, ASSUMPTIONS)

_OF_TODAY = ("route_name", "stream", "day", "week", "cycle_weeks", "season", "shift", "truck", "trucks", "times_a_year")
TODAY = Output(
    "today",
    "Today's routes",
    "The routes against which the saving is measured, one row for each time that one is driven in the cycle.",
    "",
    (
        *(_OF_ROUTES[name] for name in (*_OF_TODAY, *SUMMED)),
        Field(
            "basis",
            str,
            "as_driven; best_order if only its points were given; planned_anew if only their days; as_given for an "
            "earlier plan.",
        ),
    ),
    ("basis", "times_a_year", "distance_m", "duration_s", "cost"),
)
YEAR = Output(
    "year",
    "Figures for a year",
    "What the plan comes to in 52 weeks, each stream in its season; beside today, if that is known.",
    "",
    (
        Field("measure", str, "trucks, crews, hours, distance, fuel, co2 or cost."),
        Field("unit", str, "As the settings ask."),
        Field("plan", float, "Of this plan."),
        Field("today", float, "Of today's service. A stream that is not known today counts as in the plan."),
        Field("saving", float, "Today less the plan."),
        Field("saving_percent", float, "The same as a percentage of today."),
    ),
)
EFFECT_KINDS = {
    "removed": marked("No longer served"),
    "added": marked("Newly served"),
    "day": marked("On another day"),
    "week": marked("In another week"),
    "shift": marked("In another shift"),
    "route": marked("On another route"),
    "time": marked("Over 30 minutes earlier or later"),
}
"""A point has the first of these that applies."""
NEW_DATES = ("day", "week")
"""The effects of which a resident must be told."""
EFFECTS = Output(
    "effects",
    "Who is affected",
    "The points that are served otherwise than today, or else than in the plan as it was given.",
    "Point",
    (
        STOP_ID,
        Field("effect", str, "The first that applies of removed, added, day, week, shift, route and time."),
        Field("before", str, "Its days, weeks, shifts, routes or times before."),
        Field("after", str, "The same in this plan."),
        ADDRESS,
        POINT_KEY,
    ),
)

LETTERS_OF_EFFECTS = FileOutput(
    "letters",
    "List for the letters",
    "The points that are new or no longer served, or get another day, week or shift, for a mail merge.",
    "Excel workbooks (*.xlsx)",
    by_default=False,
    sheets=("Changes",),
)

TRUCK_NUMBERS = {"TRUCKS_NEEDED": "Trucks to own", "CREWS_NEEDED": "Crews on the busiest day"}
PERIOD_NUMBERS = {
    "WEEKLY_COST": "Cost of an average week",
    "WEEKLY_DISTANCE_M": "Distance in an average week (m)",
    "YEAR_COST": "Cost of a year",
}
TODAY_NUMBERS = {"YEAR_SAVING": "Saved in a year, against today", "AFFECTED_COUNT": "Points that are served otherwise"}
