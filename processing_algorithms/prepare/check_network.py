"""wasterouter:checknetwork"""

from __future__ import annotations

from ...engine.prepare.importing.specs import CHECK_NETWORK
from ..algorithm import Algorithm


class CheckNetwork(Algorithm):
    job = CHECK_NETWORK
    title = "Check the road network"
    about = (
        "Finds what keeps a truck from a street: islands, one-way traps, near misses, crossings without a junction and "
        "unknown codes. Each comes with its cure, and with the number of collection points that it cuts off.",
        "The problems that cut off the most come first in the table. Plan with the repaired copy, or correct your own "
        "layer at the marks.",
    )
