"""What the haul takes and gives."""

from __future__ import annotations

from ...base.declarations.outputs import MANOEUVRES
from ...jobs.spec import JobSpec
from .outputs import FLOWS, MODES, PLACES, ROAD_FLOWS, TRAFFIC, UNMOVED
from .settings import HAUL_LAYERS, HaulSettings

PLAN_HAUL = JobSpec(
    "planhaul",
    "planners.haul.planning.plan_haul",
    HAUL_LAYERS,
    HaulSettings,
    (FLOWS, TRAFFIC, ROAD_FLOWS, PLACES, UNMOVED, MODES, MANOEUVRES),
    {
        "MOVED_AMOUNT": "Amount moved",
        "RAIL_AMOUNT": "Amount moved by rail",
        "UNMOVED_AMOUNT": "Amount not moved",
        "TOTAL_COST": "Total cost",
        "RISK": "Accident risk",
        "CO2_KG": "CO2 (kg)",
    },
    chart="Cost, accident risk and CO2, against those of road alone.",
    has_report=True,
    title="Plan the haul by road and rail",
    about=(
        "Sends packed waste from the disposal sites to its final destinations: by container truck to a loading "
        "station and on by train, or by truck all the way. It moves as much as it can, and then weighs cost against "
        "accident risk and emissions.",
        "On the map, orange is road and blue is rail, and the width shows the amount. A pale band adds up flows that "
        "share a line. The dashed purple lines are the plan by road alone. A red cross is waste that is left.",
    ),
)
