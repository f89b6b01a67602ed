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
)
