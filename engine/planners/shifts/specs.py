"""What the jobs of shift planning take and give."""

from __future__ import annotations

from ...base.declarations.outputs import ROUTE_OUTPUTS
from ...base.declarations.route_settings import ROUTE_LAYERS
from ...jobs.spec import JobSpec
from ..routes.specs import PLAN_ROUTES
from . import settings as shifts
from .outputs import ASSIGNED, COUNTED, LINKS, RANKED

RANK_REGIONS = JobSpec(
    "rankregions",
    "planners.shifts.regions.rank_regions",
    shifts.RANK_LAYERS,
    shifts.RankSettings,
    (RANKED,),
    {"POPULATION": "People in all regions"},
)
FIND_ALTERNATIVES = JobSpec(
    "findalternatives",
    "planners.shifts.alternatives.find_alternatives",
    shifts.ALTERNATIVE_LAYERS,
    shifts.AlternativeSettings,
    (COUNTED, LINKS),
    {"LINK_COUNT": "Links", "ISOLATED_COUNT": "Points without an alternative"},
)
ASSIGN_SHIFTS = JobSpec(
    "assignshifts",
    "planners.shifts.planning.assign_shifts",
    shifts.ASSIGN_LAYERS,
    shifts.AssignSettings,
    (ASSIGNED,),
    {
        "VISIT_COUNT": "Visits in all shifts",
        "VISIT_GAP_PERCENT": "Gap to the fewest visits that may be possible (%)",
        "COVERAGE_RADIUS_M": "Longest walk (m)",
    },
)
PLAN_SHIFTS = JobSpec(
    "planshifts",
    "planners.shifts.planning.plan_shifts",
    (*ROUTE_LAYERS, shifts.REGIONS),
    shifts.ShiftSettings,
    (ASSIGNED, *ROUTE_OUTPUTS),
    {**ASSIGN_SHIFTS.numbers, **PLAN_ROUTES.numbers},
)
