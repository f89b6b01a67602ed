"""What the jobs of shift planning take and give."""

from __future__ import annotations

from ..collection.specs import PLAN_ROUTES
from ..declarations.outputs import ROUTE_OUTPUTS
from ..declarations.route_settings import ROUTE_LAYERS
from ..jobs import JobSpec
from . import settings as shifts
from .outputs import ASSIGNED, COUNTED, LINKS, RANKED

RANK_REGIONS = JobSpec(
    "rankregions",
    "shifts.regions.rank_regions",
    shifts.RANK_LAYERS,
    shifts.RankSettings,
    (RANKED,),
    {"POPULATION": "People in all regions"},
)
FIND_ALTERNATIVES = JobSpec(
    "findalternatives",
    "shifts.alternatives.find_alternatives",
    shifts.ALTERNATIVE_LAYERS,
    shifts.AlternativeSettings,
    (COUNTED, LINKS),
    {"LINK_COUNT": "Links", "ISOLATED_COUNT": "Points without an alternative"},
)
ASSIGN_SHIFTS = JobSpec(
    "assignshifts",
    "shifts.planning.assign_shifts",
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
    "shifts.planning.plan_shifts",
    (*ROUTE_LAYERS, shifts.REGIONS),
    shifts.ShiftSettings,
    (ASSIGNED, *ROUTE_OUTPUTS),
    {**ASSIGN_SHIFTS.numbers, **PLAN_ROUTES.numbers},
)
