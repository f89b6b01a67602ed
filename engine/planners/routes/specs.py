"""What the jobs of route planning take and give."""

from __future__ import annotations

from ...base.declarations.outputs import SENSITIVITY
from ...base.declarations.route_settings import ROUTE_LAYERS, PlanRoutesSettings, SensitivitySettings
from ...base.declarations.service_outputs import PERIOD_NUMBERS, PLAN_OUTPUTS, TRUCK_NUMBERS
from ...jobs.spec import JobSpec

PLAN_ROUTES = JobSpec(
    "planroutes",
    "planners.routes.planning.plan_collection",
    ROUTE_LAYERS,
    PlanRoutesSettings,
    PLAN_OUTPUTS,
    {
        "TOTAL_DISTANCE_M": "Distance, with each route driven once (m)",
        **TRUCK_NUMBERS,
        "VEHICLES_USED": "Routes in a day, over all shifts",
        "VEHICLES_BOUND": "Routes in a day that any plan needs at least",
        "UNSERVED_COUNT": "Unserved stops",
        "TOTAL_COST": "Cost, with each route driven once",
        "FUEL_L": "Fuel, with each route driven once (L)",
        "CO2_KG": "CO2, with each route driven once (kg)",
        **PERIOD_NUMBERS,
        "SPREAD_PERCENT": "Shortest route below the longest of the same shift, day and stream (%)",
        "STRAY_PERCENT": "Stops away from their route's main area (%)",
        "OVERLAP_PERCENT": "Stops in another route's convex hull (%)",
        "DEADHEAD_PERCENT": "Driving without collecting (%)",
    },
    has_report=True,
    title="Plan routes",
    about=(
        "Plans collection routes along the streets. Each vehicle leaves its depot, collects, tips when it is full and "
        "after its last pick-up, and is back within the shift.",
        "On the map, solid lines are collecting and dashed lines are driving. Zoom in for the arrows and stop numbers. "
        "A red cross is a point that could not be served: its attributes say why.",
    ),
)
STREET_NUMBERS = {"SERVED_LENGTH_M": "Streets served (m)", "UNSERVED_LENGTH_M": "Streets left (m)"}
"""A plan of whole streets has these too. Each pass counts."""

SENSITIVITY_ANALYSIS = JobSpec(
    "sensitivity",
    "planners.routes.sensitivity.analyse_sensitivity",
    ROUTE_LAYERS,
    SensitivitySettings,
    (SENSITIVITY,),
    {"TOTAL_COST": "Total cost as given"},
    chart="A tornado chart of each factor's effect on the total cost.",
    has_report=True,
    title="Sensitivity of the cost",
    about=(
        "Plans for the least cost, then again with each price, the capacity and the travel time 25% and 50% lower and "
        "higher. The table and the tornado chart show what the total depends on most.",
        "The search time applies to each of up to 25 plans.",
    ),
)
