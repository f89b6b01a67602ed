"""What the scoring of a given plan takes and gives."""

from __future__ import annotations

from dataclasses import replace

from ...base.declarations.outputs import UNSERVED_POINTS
from ...base.declarations.service_outputs import EFFECTS, PLAN_OUTPUTS, TODAY, TODAY_NUMBERS
from ...jobs.spec import JobSpec
from ...planners.routes.specs import PLAN_ROUTES, STREET_NUMBERS
from ...planners.shifts.outputs import ASSIGNED, WALKS
from ...planners.shifts.specs import WALK_NUMBERS
from ...planners.week.outputs import WEEK_NUMBERS, WEEK_OUTPUTS
from .outputs import BEFORE_AND_AFTER, FAULTS
from .settings import EVALUATE_LAYERS, EvaluateSettings

_WHEN = {ASSIGNED.name: "For a week. A day and night plan has its points by shift here."}


EVALUATE_PLAN = JobSpec(
    "evaluateplan",
    "review.plans.evaluating.evaluate_plan",
    EVALUATE_LAYERS,
    EvaluateSettings,
    (
        *PLAN_OUTPUTS,
        BEFORE_AND_AFTER,
        FAULTS,
        *(replace(output, help=f"{_WHEN.get(output.name, 'For a week.')} {output.help}") for output in WEEK_OUTPUTS),
        UNSERVED_POINTS,
        TODAY,
        EFFECTS,
        WALKS,
    ),
    {
        **PLAN_ROUTES.numbers,
        "FAULT_COUNT": "Broken rules",
        "MOVED_COUNT": "Stops that changed crew",
        "BEFORE_DISTANCE_M": "Distance as given, with each route driven once (m)",
        "BEFORE_COST": "Cost as given, with each route driven once",
        "LATE_COUNT": "Visits over 5 minutes behind their published time",
        **WALK_NUMBERS,
        **WEEK_NUMBERS,
        **TODAY_NUMBERS,
        **STREET_NUMBERS,
    },
    chart="Each route's hours before and after, if the plan was re-ordered or improved.",
    has_report=True,
    title="Score and improve a plan",
    about=(
        "Draws any plan along the streets, adds the tips that it needs, and marks each rule that it breaks. It can "
        "then re-order each route or improve the whole plan, and shows before and after side by side.",
        "For today's plan, choose the route field and the order or time field of the collection points. For a plan "
        "from Waste Router, choose its Visits layer, with the settings with which it was made; the Waste Router panel "
        "fills those in.",
    ),
)
