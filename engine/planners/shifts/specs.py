"""What the jobs of shift planning take and give."""

from __future__ import annotations

from ...base.declarations.route_settings import ROUTE_LAYERS
from ...base.declarations.service_outputs import PLAN_OUTPUTS
from ...jobs.spec import JobSpec
from ..routes.specs import PLAN_ROUTES
from . import settings as shifts
from .outputs import ASSIGNED, COUNTED, LINKS, RANKED, WALKS

WALK_NUMBERS = {
    "STREET_RADIUS_M": "Longest walk along the streets (m)",
    "STREET_OVER_COUNT": "Homes or points that are over the radius along the streets",
    "BEYOND_RADIUS_COUNT": "Homes with no point within the radius",
}

RANK_REGIONS = JobSpec(
    "rankregions",
    "planners.shifts.regions.rank_regions",
    shifts.RANK_LAYERS,
    shifts.RankSettings,
    (RANKED,),
    {"POPULATION": "People in all regions"},
    title="Rank regions by density",
    about=(
        "Ranks polygons by population density, and puts them in groups by their running share of the people. The "
        "densest groups are where a night shift is most worth its cost.",
    ),
)
FIND_ALTERNATIVES = JobSpec(
    "findalternatives",
    "planners.shifts.alternatives.find_alternatives",
    shifts.ALTERNATIVE_LAYERS,
    shifts.AlternativeSettings,
    (COUNTED, LINKS),
    {"LINK_COUNT": "Links", "ISOLATED_COUNT": "Points without an alternative"},
    title="Find alternative collection points",
    about=(
        "Links each collection point to the others within walking distance. A resident who misses the collection at "
        "one can use an alternative in the other shift.",
        "Points with no alternative are red on the map. A shift plan has to visit them in every shift.",
    ),
)
ASSIGN_SHIFTS = JobSpec(
    "assignshifts",
    "planners.shifts.planning.assign_shifts",
    shifts.ASSIGN_LAYERS,
    shifts.AssignSettings,
    (ASSIGNED, WALKS),
    {
        "VISIT_COUNT": "Visits in all shifts",
        "VISIT_GAP_PERCENT": "Gap to the fewest visits that may be possible (%)",
        "COVERAGE_RADIUS_M": "Longest walk (m)",
        **WALK_NUMBERS,
    },
    has_report=True,
    title="Assign shifts",
    about=(
        "Decides which points are served by day and which by night, with the fewest visits that leave every point "
        "within walking distance of a collection in each shift.",
        "Many plans have that fewest number. Given the roads, it looks for the one with the shortest tours. To get "
        "the routes as well, use Plan day and night shifts.",
    ),
)
PLAN_SHIFTS = JobSpec(
    "planshifts",
    "planners.shifts.planning.plan_shifts",
    (*ROUTE_LAYERS, shifts.REGIONS, shifts.HOMES),
    shifts.ShiftSettings,
    (ASSIGNED, *PLAN_OUTPUTS, WALKS),
    {**ASSIGN_SHIFTS.numbers, **PLAN_ROUTES.numbers},
    has_report=True,
    title="Plan day and night shifts",
    about=(
        "Decides which points are served by day and which by night, so that every resident can walk to a collection "
        "in both shifts, and plans the routes of each shift.",
        "Day is warm and night is cool; a point in orange and blue is served in both. Each shift has a group of "
        "layers, in which its walking circles can be switched on.",
    ),
)
