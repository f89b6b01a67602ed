"""wasterouter:plantransfer"""

from __future__ import annotations

from ...engine.planners.transfer.specs import PLAN_TRANSFER
from ..algorithm import Algorithm


class PlanTransfer(Algorithm):
    job = PLAN_TRANSFER
    title = "Plan with transfer stations"
    about = (
        "Carts feed transfer stations, haulers empty them, and direct trucks run straight to the landfill. It brings "
        "as much as it can to the landfill, with the least driving, and no station ever overflows.",
        "The fleet table needs the columns role, number and capacity. The log gives an upper bound on the amount, so "
        "you can tell whether a longer search could help or more vehicles are needed.",
    )
