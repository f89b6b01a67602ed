"""What the planning of a week takes and gives."""

from __future__ import annotations

from ...base.declarations.outputs import UNSERVED_POINTS
from ...base.declarations.service_outputs import EFFECTS, PLAN_OUTPUTS, TODAY, TODAY_NUMBERS
from ...jobs.spec import JobSpec
from ...planners.routes.specs import PLAN_ROUTES, STREET_NUMBERS
from ...planners.week.outputs import LETTERS, WEEK_NUMBERS, WEEK_OUTPUTS
from ...planners.week.settings import WEEK_LAYERS, WeekSettings

PLAN_WEEK = JobSpec(
    "planweek",
    "review.today.planning.plan_from_today",
    WEEK_LAYERS,
    WeekSettings,
    (*WEEK_OUTPUTS, *PLAN_OUTPUTS, UNSERVED_POINTS, TODAY, EFFECTS),
    {
        **PLAN_ROUTES.numbers,
        "VEHICLES_USED": "Routes on the busiest day, of all seasons",
        **TODAY_NUMBERS,
        **WEEK_NUMBERS,
        "VEHICLES_LACKING": "Further trucks needed",
        "COVERAGE_RADIUS_M": "Longest walk (m)",
        **STREET_NUMBERS,
    },
    files=(LETTERS,),
    has_report=True,
    title="Plan the week",
    about=(
        "Chooses each point's collection days together with the routes: the fewest trucks, even days, and one area "
        "for each weekday. Streams may be collected several times a week, or every few weeks.",
        "With today's days it changes as few as is worth while, lists who changes, and says what a year saves. Each "
        "day has a group of layers, of which the first is switched on.",
    ),
)
