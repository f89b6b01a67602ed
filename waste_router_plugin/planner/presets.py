"""Made-up vehicles of the usual kinds, to start from."""

from __future__ import annotations

from typing import Any, NamedTuple

from ...engine.base.declarations.route_settings import DeadEnds, Kerb, UTurns
from ...engine.base.declarations.work_settings import Passes
from ...engine.base.translating import marked

_ON_THE_LEFT = {Kerb.RIGHT: Kerb.LEFT, Kerb.RIGHT_ON_MAIN: Kerb.LEFT_ON_MAIN}


class Preset(NamedTuple):
    vehicle: dict[str, str]
    """A row of the fleet table. Its capacity is in kilograms."""
    values: dict[str, Any]

    def settings(self, *, keeps_left: bool) -> dict[str, Any]:
        kerb = self.values["kerb"]
        return self.values | {"kerb": _ON_THE_LEFT.get(kerb, kerb) if keeps_left else kerb}


def _preset(
    sizes: str,
    kerb: Kerb,
    turning: tuple[UTurns, DeadEnds, float],
    times: tuple[float, float, float],
    passes: Passes = Passes.BY_KERB,
    **cells: str,
) -> Preset:
    vehicle = dict(zip(("capacity", "width", "height", "length", "weight"), sizes.split()))
    values = dict(zip(("u_turns", "dead_ends", "u_turn_seconds"), turning))
    values |= zip(("service_seconds", "tip_minutes", "service_speed"), times)
    return Preset(vehicle | cells, {"kerb": kerb, "passes": passes, **values})


PRESETS = {
    marked("Side loader"): _preset(
        "9000 2.55 3.8 10 26", Kerb.RIGHT, (UTurns.OFF_MAIN_ROADS, DeadEnds.TURN, 30), (15, 15, 4)
    ),
    marked("Rear loader"): _preset(
        "10000 2.55 3.5 9.5 26", Kerb.RIGHT_ON_MAIN, (UTurns.OFF_MAIN_ROADS, DeadEnds.REVERSE, 30), (20, 15, 3)
    ),
    marked("Container truck"): _preset(
        "11000 2.55 4 10.5 26", Kerb.RIGHT, (UTurns.LAST_RESORT, DeadEnds.REVERSE, 45), (120, 20, 3)
    ),
    marked("Handcart"): _preset(
        "150 0.9 1.2 1.5 0.2",
        Kerb.EITHER,
        (UTurns.AT_JUNCTIONS, DeadEnds.TURN, 0),
        (45, 5, 1.5),
        speed="4",
        obeys_one_way="no",
        obeys_ban="no",
        fixed_cost="5",
        cost_per_km="0",
        cost_per_hour="25",
        fuel_per_km="0",
        idle_fuel_per_hour="0",
    ),
    marked("Sweeper"): _preset(
        "2000 1.9 2.5 5.5 10.5", Kerb.RIGHT, (UTurns.AT_JUNCTIONS, DeadEnds.TURN, 15), (30, 20, 8), Passes.EACH_KERB
    ),
}
"""By their titles. The times are the seconds at a point, the minutes of a tip, and the km/h along a whole street."""
