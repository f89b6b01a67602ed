"""The graph in which one kind of vehicle's paths are found: the turns open to it, and what each costs.

Its *nodes* are the directed segments, then the states of `turn_rules.py`, and then a second version of each of those
that is for access only. A vehicle that comes from a public street is on that second version, and pays a toll to get
back onto a public street. One that sets out from a stop there is on the first, and leaves freely. So a way for access
only leads to a stop, but is never a short cut.
"""

from __future__ import annotations

import math
from enum import IntEnum
from typing import NamedTuple

import numpy as np
import pandas as pd

from ...base.declarations.route_settings import UTurns
from ...base.jit.by_reference import counts_from_the_front
from .driving import DrivingProfile
from .polylines import angle_between
from .reversals import turns_among
from .streets import StreetNetwork, by_street
from .turn_rules import BANNED, NO_REVERSAL

LEAST_TURN = math.radians(45)
STUB_M = 10.0
"""A truck cannot turn in a side street that is barred this near to its mouth."""
TOLL = 2.0**30
"""Dearer than any path, so a turn that carries it is made only where there is no other way. Tables leave it out."""
SHORT_CUT_TOLLS = 16
LAST_RESORT_S = 300.0
"""What the tables show of a toll, so that the search also prefers an order of stops that needs none."""

NODE = np.dtype(
    [
        ("length_m", "f8"),
        ("duration_s_per_m", "f8"),
        ("cost_per_m", "f8"),
        ("segment", "i4"),
        ("stands_for", "i4"),  # its segment if a vehicle on this node may stop there, or else the node itself
    ]
)
TURN = np.dtype([("onto", "i4"), ("kind", "i4"), ("duration_s", "f8"), ("cost", "f8")])


class Turn(IntEnum):
    PLAIN = 0
    ACROSS = 1
    ACROSS_MAIN_ROAD = 2
    U_AT_JUNCTION = 3
    U_ON_MAIN_ROAD = 4
    U_IN_STEPS = 5
    U_AT_DEAD_END = 6
    U_AT_CIRCLE = 7
    REVERSING = 8


@counts_from_the_front
class TurnGraph(NamedTuple):
    segments: np.ndarray
    """By node."""
    first_turn: np.ndarray
    """The turns off node n are `turns[first_turn[n] : first_turn[n + 1]]`."""
    turns: np.ndarray
    arrivals: np.ndarray
    """By segment: its second version, or else itself."""


def turn_graph(network: StreetNetwork, is_open: np.ndarray, driving: DrivingProfile) -> TurnGraph:
    """Return the turns among the open segments."""
    rules = network.rules if driving.obeys_one_way else None
    count = len(is_open)
    segment = np.r_[np.arange(count), rules.segments] if rules else np.arange(count)
    stands_for = np.where(np.r_[np.ones(count, dtype=bool), rules.may_stop], segment, -1) if rules else segment
    usable = np.flatnonzero(is_open[segment])
    rows, onto = turns_among(network.tail, segment[usable], is_open)
    turns = pd.DataFrame({"off": usable[rows], "came_by": segment[usable[rows]], "onto": onto})
    if rules:
        turns = turns.merge(rules.turns, "left", ["off", "onto"]).fillna({"leads_to": turns["onto"]})
        turns = turns.fillna(NO_REVERSAL).astype(int)
    else:
        turns = turns.assign(leads_to=onto, reversal=NO_REVERSAL)
    is_access_only = _no_thoroughfares(network, is_open, driving)
    turns = _priced(network, driving, _judged(network, driving, turns, is_access_only))

    arriving = np.flatnonzero(is_access_only[segment] & is_open[segment])
    second = np.arange(len(segment))
    second[arriving] = len(segment) + np.arange(len(arriving))
    turns = _with_arrivals(turns, second)
    turns["cost"] += turns["tolls"] * TOLL + (turns["tolls"] > 0) * LAST_RESORT_S * driving.cost_per_turning_s
    nodes = _nodes(network, driving, np.r_[segment, segment[arriving]], np.r_[stands_for, stands_for[arriving]])
    arrays = np.zeros(len(turns), TURN)
    for name in TURN.names or ():
        arrays[name] = turns["leads_to" if name == "onto" else name]
    return TurnGraph(nodes, np.searchsorted(turns["off"], np.arange(len(nodes) + 1)), arrays, second[:count])


def _nodes(network: StreetNetwork, driving: DrivingProfile, segment: np.ndarray, stands_for: np.ndarray) -> np.ndarray:
    nodes = np.zeros(len(segment), NODE)
    nodes["segment"], nodes["stands_for"] = segment, np.where(stands_for < 0, np.arange(len(nodes)), stands_for)
    nodes["length_m"] = network.length_m[segment]
    nodes["duration_s_per_m"] = 3.6 * driving.slowdown / np.minimum(network.speed_kph[segment], driving.top_speed_kph)
    nodes["cost_per_m"] = driving.cost_per_m + driving.cost_per_s * nodes["duration_s_per_m"]
    nodes["cost_per_m"] *= np.where(np.isinf(network.factor), 1.0, network.factor)[segment]
    return nodes


def _no_thoroughfares(network: StreetNetwork, is_open: np.ndarray, driving: DrivingProfile) -> np.ndarray:
    """Tell which segments a vehicle enters only for a stop.

    Beside those for access only, they are the one-ways that lead to or from nothing else, and the stubs of side streets
    that are closed near their mouths.
    """
    is_access_only = driving.access_only(network)
    if is_access_only.any():
        is_access_only |= is_open & (network.circuits_among(is_open & ~is_access_only) < 0)
    degree = network.degree_among(by_street(driving.open_segments(network) & ~is_access_only))
    is_road_or_barrier = ~network.streets["is_footpath"].to_numpy() | (network.streets["barrier"].to_numpy() != "")
    is_barred = (degree == 1) & (network.degree_among(is_road_or_barrier) > 1)
    is_stub = (network.length_m < STUB_M) & is_barred[network.head] & (degree[network.tail] >= 3)
    return is_access_only | np.repeat(by_street(is_stub), 2)


def _judged(
    network: StreetNetwork, driving: DrivingProfile, turns: pd.DataFrame, is_access_only: np.ndarray
) -> pd.DataFrame:
    """Return the turns that can be made, each with its `kind` and `tolls`.

    Turning on the spot needs a junction, a turning circle, or no other way on. Only the streets that this vehicle may
    drive through make a junction or a way on.
    """
    off, came_by, onto, reversal = (turns[name].to_numpy() for name in ("off", "came_by", "onto", "reversal"))
    node = network.head[came_by]
    is_open = driving.open_segments(network)
    all_ways = network.degree_among(by_street(is_open))
    public_ways = network.degree_among(by_street(is_open & ~is_access_only))
    ways = np.where(is_access_only[came_by], all_ways[node], public_ways[node])
    is_on_the_spot = onto == came_by ^ 1
    is_banned = turns["leads_to"].to_numpy() == BANNED
    is_way_on = ~is_on_the_spot & (is_access_only[came_by] | ~is_access_only[onto]) & ~(is_banned & (ways >= 3))
    is_dead_end = np.bincount(off, is_way_on)[off] == 0
    has_circle = np.bincount(network.tail, network.streets[["turns_at_start", "turns_at_end"]].to_numpy().ravel()) > 0
    is_on_main = network.degree_among(network.is_main) > 0
    mark = network.by_segment("dead_end")[came_by]
    reverses = (ways == 1) & ((mark == "reverse") | ((mark == "") & driving.reverses & ~has_circle[node]))

    passed = [network.head[list(run[:-1])] for run in network.reversals] if driving.obeys_one_way else []
    # The last entry answers for NO_REVERSAL.
    passes_main = np.array([*(is_on_main[nodes].any() for nodes in passed), False])[reversal]
    is_bend = np.array([*((all_ways[nodes] < 3).all() for nodes in passed), False])[reversal]
    leftward = angle_between(network.bearings[came_by ^ 1] + np.pi, network.bearings[onto])
    is_across = (all_ways[node] >= 3) & ((-leftward if driving.keeps_left else leftward) > LEAST_TURN)
    kinds = {
        Turn.REVERSING: is_on_the_spot & reverses & driving.obeys_one_way,
        Turn.U_AT_CIRCLE: is_on_the_spot & has_circle[node],
        Turn.U_AT_DEAD_END: is_on_the_spot & is_dead_end,
        Turn.U_ON_MAIN_ROAD: (is_on_the_spot & is_on_main[node]) | (passes_main & ~is_bend),
        Turn.U_AT_JUNCTION: is_on_the_spot,
        Turn.U_IN_STEPS: reversal != NO_REVERSAL,
        Turn.ACROSS_MAIN_ROAD: is_across & is_on_main[node],
        Turn.ACROSS: is_across,
    }
    kind = np.select(list(kinds.values()), list(kinds), Turn.PLAIN)
    is_avoidable = np.where(is_on_the_spot, ~is_dead_end, (reversal != NO_REVERSAL) & ~is_bend)
    is_unwanted = {
        UTurns.AT_JUNCTIONS: False,
        UTurns.OFF_MAIN_ROADS: kind == Turn.U_ON_MAIN_ROAD,
        UTurns.LAST_RESORT: True,
    }[driving.u_turns]
    turns = turns.assign(kind=kind, tolls=(is_avoidable & is_unwanted & driving.obeys_one_way).astype(int))
    return turns[~is_banned & (~is_on_the_spot | is_dead_end | (ways >= 3) | has_circle[node])]


def _priced(network: StreetNetwork, driving: DrivingProfile, turns: pd.DataFrame) -> pd.DataFrame:
    kind = turns["kind"].to_numpy()
    is_across = np.isin(kind, (Turn.ACROSS, Turn.ACROSS_MAIN_ROAD))
    reverse_s = np.nan_to_num(network.by_segment("reverse_s"), nan=driving.reverse_s)[turns["came_by"]]
    duration_s = driving.slowdown * np.select(
        [kind == Turn.PLAIN, is_across, kind == Turn.REVERSING], [0, driving.cross_turn_s, reverse_s], driving.u_turn_s
    )
    priced_s = duration_s + np.where(is_across, driving.cross_turn_dislike_s, 0.0)
    return turns.assign(duration_s=duration_s, cost=driving.cost_per_turning_s * priced_s)


def _with_arrivals(turns: pd.DataFrame, second: np.ndarray) -> pd.DataFrame:
    """Lead all turns onto the second versions of nodes, except those that come from a first version."""
    is_inside, stays_inside = (second[turns[end]] >= len(second) for end in ("off", "leads_to"))
    inner = turns[is_inside]
    inner = inner.assign(
        off=second[inner["off"]],
        leads_to=second[inner["leads_to"]],
        tolls=inner["tolls"] + np.where(stays_inside[is_inside], 0, SHORT_CUT_TOLLS),
    )
    turns = turns.assign(leads_to=np.where(is_inside, turns["leads_to"], second[turns["leads_to"]]))
    return pd.concat([turns, inner], ignore_index=True) if len(inner) else turns
