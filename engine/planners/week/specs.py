"""What the planning of a week takes and gives."""

from __future__ import annotations

from ...base.declarations.outputs import ROUTE_OUTPUTS, UNSERVED_POINTS
from ...jobs.spec import JobSpec
from ..routes.specs import PLAN_ROUTES, STREET_NUMBERS
from .outputs import LETTERS, WEEK_NUMBERS, WEEK_OUTPUTS
from .settings import WEEK_LAYERS, WeekSettings

PLAN_WEEK = JobSpec(
    "planweek",
    "planners.week.planning.plan_week",
    WEEK_LAYERS,
    WeekSettings,
    (*WEEK_OUTPUTS, *ROUTE_OUTPUTS, UNSERVED_POINTS),
    {
        **PLAN_ROUTES.numbers,
        "VEHICLES_USED": "Vehicles on the busiest day",
        **WEEK_NUMBERS,
        "VEHICLES_LACKING": "Further vehicles needed",
        "COVERAGE_RADIUS_M": "Longest walk (m)",
        **STREET_NUMBERS,
    },
    files=(LETTERS,),
    has_report=True,
    title="Plan the week",
    about=(
        "Chooses each point's collection days together with the routes: the fewest vehicles, even days, and one area "
        "for each weekday. Streams may be collected several times a week, or every few weeks.",
        "With today's days it changes as few as is worth while, lists who changes, and says what a year saves. Each "
        "day has a group of layers, of which the first is switched on.",
    ),
)
