"""How one kind of vehicle drives, and which segments are open to it."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from ...base.declarations.route_settings import UTurns
from ...base.translating import marked, tr
from ..roads.classes import CLASSES
from ..roads.conditions import Restriction, Situation
from ..roads.sizes import SIZES
from ..roads.weekly_hours import ALWAYS, hours_text
from .streets import StreetNetwork

BARRIER = marked("a barrier")
DIRECTION_CODE = marked("a direction code")
FOOTPATH = marked("being a footpath")
TIGHT = marked("being too tight")
TRUCK_BAN = marked("a truck ban")
CLOSED_HOURS = marked("closed hours")


@dataclass(frozen=True)
class DrivingProfile:
    """A vehicle's way of driving. Paths are the cheapest at its costs per metre and per second."""

    cost_per_m: float = 0.0
    cost_per_s: float = 1.0
    cost_per_turning_s: float = 1.0
    """Apart from `cost_per_s`, so that the times of turns also steer a search for the least distance."""
    u_turn_s: float = 0.0
    u_turns: UTurns = UTurns.AT_JUNCTIONS
    reverse_s: float = 0.0
    reverses: bool = False
    """Into each dead end that has neither a turning circle nor a mark."""
    cross_turn_s: float = 0.0
    """For turning across the oncoming traffic."""
    cross_turn_dislike_s: float = 0.0
    """Added to the cost of such a turn, and not to its time."""
    keeps_left: bool = False
    top_speed_kph: float = math.inf
    slowdown: float = 1.0
    """Multiplies every travel time."""
    sizes: tuple[tuple[str, float], ...] = ()
    """By the keys of `SIZES`."""
    hours_met: frozenset[int] = frozenset()
    """The hours of the streets' restrictions that its shift overlaps."""
    obeys_ban: bool = True
    obeys_one_way: bool = True
    """A vehicle that does not is pushed by hand: it ignores all rules for traffic, and may use footpaths."""

    def closures(self, network: StreetNetwork) -> dict[str, np.ndarray]:
        """Return the segments that each rule closes to this vehicle, under the name that messages give the rule."""
        streets = network.streets
        is_driven = self.obeys_one_way
        closed = {SIZES[name].rule: network.by_segment(SIZES[name].column) < size for name, size in self.sizes}
        closed[BARRIER] = np.isinf(network.factor)
        is_barrier = network.by_segment("barrier") != ""
        is_footpath = network.by_segment("is_footpath") & is_driven
        is_banned = streets[["bans_forward", "bans_backward"]].to_numpy().ravel() & self.obeys_ban
        is_barred = is_barrier & (is_footpath | (is_banned & is_driven))
        barriers = network.by_segment("barrier")
        for name in set(barriers[is_barred]):
            closed[f"{BARRIER} ({name.replace('_', ' ')})"] = is_barred & (barriers == name)
        closed[FOOTPATH] = is_footpath & ~is_barrier
        closed[TRUCK_BAN] = is_banned & ~is_barrier
        closed[DIRECTION_CODE] = network.by_segment("is_closed") & is_driven
        closed[TIGHT] = (network.by_segment("dead_end") == "tight") & is_driven & self.obeys_ban
        for restriction, segments in network.restricted.items():
            if restriction.closes and self._is_bound_by(restriction):
                closed.setdefault(_rule_name(restriction), np.zeros(len(is_banned), dtype=bool))[segments] = True
        return {rule: segments for rule, segments in closed.items() if segments.any()}

    def open_segments(self, network: StreetNetwork) -> np.ndarray:
        is_open = network.is_legal | (not self.obeys_one_way)
        for is_closed in self.closures(network).values():
            is_open &= ~is_closed
        return is_open

    def access_only(self, network: StreetNetwork) -> np.ndarray:
        """Tell which segments this vehicle may drive only to reach a place on them."""
        classes = [name for name, rules in CLASSES.items() if rules.is_access_only and self.obeys_one_way]
        is_access_only = np.repeat(network.streets["road_class"].isin(classes).to_numpy(), 2)
        for restriction, segments in network.restricted.items():
            is_access_only[segments] |= not restriction.closes and self._is_bound_by(restriction)
        return is_access_only

    def _is_bound_by(self, restriction: Restriction) -> bool:
        hours, direction, _, _ = condition = restriction.condition
        situation = Situation(direction, ALWAYS, dict(self.sizes), is_calling=True)
        return self.obeys_one_way and (hours == ALWAYS or hours in self.hours_met) and condition.holds(situation)


def rule_in_words(rule: str) -> str:
    """Translate the name of a rule. What follows it in brackets comes from the roads."""
    name, bracket, from_the_roads = rule.partition(" (")
    return tr(name) + bracket + from_the_roads


def _rule_name(restriction: Restriction) -> str:
    hours, _, bounds, _ = restriction.condition
    if hours != ALWAYS:
        return f"{CLOSED_HOURS} ({hours_text(hours)})"
    return SIZES[bounds[0][0]].rule if bounds else TRUCK_BAN
