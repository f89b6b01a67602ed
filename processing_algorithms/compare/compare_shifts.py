"""wasterouter:compareshifts"""

from __future__ import annotations

from ...engine.review.comparing.specs import COMPARE_SHIFTS
from ..algorithm import Algorithm


class CompareShifts(Algorithm):
    job = COMPARE_SHIFTS
    title = "Compare shift plans"
    about = (
        "Plans the shifts for several walking radii and for more and more of the town, and shows what each costs in "
        "driving. Given today's shifts, it adds their longest walk and their distance when routed anew.",
        "The search time applies to each plan, so four radii by five groups take twenty times as long.",
    )
