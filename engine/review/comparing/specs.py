"""What `compareplans` and `compareshifts` take and give."""

from __future__ import annotations

from collections.abc import Sized
from dataclasses import replace

from ...base.declarations.display_settings import DisplaySettings
from ...base.declarations.options import LayerOption
from ...base.declarations.outputs import ADDRESS, POINT_KEY, STOP_ID, Field, Output
from ...base.declarations.route_settings import ROUTE_LAYERS
from ...base.declarations.service_outputs import EFFECT_KINDS, LETTERS_OF_EFFECTS
from ...base.errors import InputError
from ...base.translating import tr
from ...jobs.spec import JobSpec
from ...planners.shifts.outputs import COMPARISON
from ...planners.shifts.settings import HOMES, REGIONS, CompareSettings

PLANS = LayerOption(
    "plans",
    "Plans",
    "Two or more: the Routes layer of each, or its plan file. The others are compared with the first.",
    ("line",),
    is_list=True,
)
PLAN_VISITS = LayerOption(
    "visits",
    "Their Visits layers",
    "In the same order. Needed only in a model, where the layers of a plan cannot be found by themselves.",
    ("point",),
    optional=True,
    advanced=True,
    is_list=True,
)
RECORDS = "records"
"""A further input: the `name`, and the `settings` and `inputs` as JSON, of each plan."""
OWN_TABLES = ("fleet", "streams", "depots", "disposal")
"""The inputs of a plan that are compared row by row. Like its layers, they are given under `role_of`."""

_PLAN = Field("plan", str, "The plan's name.")
TOTALS = Output(
    "output",
    "Totals of the plans",
    "One row for each plan. The sums of a plan with days are for an average week.",
    "",
    (
        _PLAN,
        Field("vehicles", int, "Routes on the busiest day."),
        Field("routes", float, "In all shifts."),
        Field("stops", float, "Visits to collection points."),
        Field("unserved", int, "Stops on no route; empty if its Unserved layer was not found."),
        Field("amount", float, "Collected at the points. What a hauler carries on is not counted again."),
        Field("distance_m", float, "Metres driven."),
        Field("duration_s", float, "The routes' seconds, added up."),
        Field("longest_s", float, "Those of the longest route."),
        Field("cost", float, "Of its routes."),
        Field("fuel_l", float, "Litres, driving and idling."),
        Field("co2_kg", float, "From that fuel."),
        Field("changed", int, "Stops that it serves otherwise than the first plan does."),
        Field("overtime_s", float, "The seconds by which its routes run over their shifts, added up.", True),
        Field("trucks", int, "To own.", True),
        Field("crews", int, "On the busiest day.", True),
        Field("year_cost", float, "Of its routes in 52 weeks.", True),
    ),
)
SIDE_BY_SIDE = Output(
    "side_by_side",
    "Plans side by side",
    "The totals and the settings that differ, as text, with a further column for each plan.",
    "",
    (Field("part", str, "totals or settings."), Field("item", str, "What the row holds.")),
)
CHANGE_KINDS = {
    {"removed": "lost", "added": "gained"}.get(effect, effect): words for effect, words in EFFECT_KINDS.items()
}
"""A stop has the first of these that applies."""
CHANGES = Output(
    "changes",
    "What changed",
    "The stops that a plan serves otherwise than the first does.",
    "Point",
    (
        STOP_ID,
        _PLAN,
        Field(
            "kind",
            str,
            "lost, gained, day, week, shift, route or time. Routes are paired by the stops that they share.",
        ),
        Field("before", str, "Its days, weeks, shifts, routes or times in the first plan."),
        Field("after", str, "The same in this plan."),
        ADDRESS,
        POINT_KEY,
    ),
)

COMPARE_PLANS = JobSpec(
    "compareplans",
    "review.comparing.side_by_side.compare_plans",
    (PLANS, PLAN_VISITS),
    DisplaySettings,
    (TOTALS, SIDE_BY_SIDE, CHANGES),
    {"PLAN_COUNT": "Plans", "CHANGED_COUNT": "Stops that the last plan serves otherwise than the first"},
    files=(replace(LETTERS_OF_EFFECTS, help=f"For the last plan. {LETTERS_OF_EFFECTS.help}"),),
    has_report=True,
    title="Compare plans",
    about=(
        "Puts two or more plans side by side: their totals, the settings in which they differ, and a map of the stops "
        "that get another day, week, shift, route or time, or are no longer served.",
        'The "Compare" tab of the Waste Router panel does the same for the plans in the project.',
    ),
)


def check_one_each(plans: Sized, visits: Sized) -> None:
    if visits and len(visits) != len(plans):
        raise InputError(
            tr(
                "There are {plans} plans and {visits} Visits layers. Give one for each, or none.",
                plans=len(plans),
                visits=len(visits),
            )
        )


def role_of(name: str, index: int) -> str:
    """Return the name under which the job gets a layer of the plan at some index."""
    return f"{name}_{index + 1}" if index else name


COMPARE_SHIFTS = JobSpec(
    "compareshifts",
    "review.comparing.shift_scenarios.compare_shifts",
    (*ROUTE_LAYERS, replace(REGIONS, help="Ranked by density into groups, which get every shift in turn."), HOMES),
    CompareSettings,
    (COMPARISON,),
    {
        "TODAY_RADIUS_M": "Longest walk today, measured as the radius is (m)",
        "ROUTING_SAVING_PERCENT": "Saved by routing today's shifts anew (%)",
    },
    chart="Distance driven against the walking radius, with a line for each set of region groups.",
    has_report=True,
    title="Compare shift plans",
    about=(
        "Plans the shifts for several walking radii and for more and more of the town, and shows what each costs in "
        "driving. Given today's shifts, it adds their longest walk and their distance when routed anew.",
        "For the study of Lin, Tsai, Chen and Kao (2011), also choose today's route and time fields, and tick Also "
        "plan each as published.",
        "The search time applies to each plan, so four radii by five groups take twenty times as long.",
    ),
)
