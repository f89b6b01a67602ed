"""How one kind of vehicle gets about: the segments and turns open to it, and what each costs."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from ..jit.by_reference import counts_from_the_front
from .streets import StreetNetwork
from .turn_bans import BANNED

LEAST_TURN = math.radians(45)
SEGMENT = np.dtype([("length_m", "f8"), ("duration_s_per_m", "f8"), ("cost_per_m", "f8")])
TURN = np.dtype([("onto", "i8"), ("duration_s", "f8"), ("cost", "f8")])


@dataclass(frozen=True)
class DrivingProfile:
    """A vehicle's way of driving. Paths are the cheapest at its costs per metre and per second."""

    cost_per_m: float = 0.0
    cost_per_s: float = 1.0
    u_turn_s: float = 0.0
    cross_turn_s: float = 0.0
    """For turning across the oncoming traffic."""
    keeps_left: bool = False
    top_speed_kph: float = math.inf
    slowdown: float = 1.0
    """Multiplies every travel time."""
    width_m: float = 0.0
    weight_t: float = 0.0
    obeys_ban: bool = True
    obeys_one_way: bool = True
    """A vehicle that does not is pushed by hand: it also ignores turn bans, and may use footpaths."""
    height_m: float = 0.0

    def closures(self, network: StreetNetwork) -> dict[str, np.ndarray]:
        """Return the streets that each rule closes to this vehicle, under the name that messages give the rule."""
        streets = network.streets
        return {
            "a barrier": np.isinf(network.factor[::2]),
            "its width": streets["width_m"].to_numpy() < self.width_m,
            "its weight limit": streets["weight_t"].to_numpy() < self.weight_t,
            "its height limit": streets["height_m"].to_numpy() < self.height_m,
            "being a footpath": streets["is_footpath"].to_numpy() & self.obeys_one_way,
            "a truck ban": streets["is_banned"].to_numpy() & self.obeys_ban,
        }

    def open_segments(self, network: StreetNetwork) -> np.ndarray:
        is_closed = np.repeat(np.any(list(self.closures(network).values()), axis=0), 2)
        return (network.is_legal if self.obeys_one_way else np.repeat(~network.is_copy, 2)) & ~is_closed


@counts_from_the_front
class TurnGraph(NamedTuple):
    """The graph that paths are found in. Its nodes are directed segments, and its edges are turns."""

    segments: np.ndarray
    first_turn: np.ndarray
    """The turns off segment s are `turns[first_turn[s] : first_turn[s + 1]]`."""
    turns: np.ndarray


def _strong_parts(tails: np.ndarray, heads: np.ndarray, size: int) -> np.ndarray:
    edges = sparse.csr_matrix((np.ones(len(tails)), (tails, heads)), (size, size))
    return connected_components(edges, connection="strong")[1]


def circuits(network: StreetNetwork, is_open: np.ndarray) -> np.ndarray:
    """Label the open segments by the part of the network that can be driven round; -1 for those in none."""
    part_of_node = _strong_parts(network.tail[is_open], network.head[is_open], network.tail.max() + 1)
    part = part_of_node[network.tail]
    return np.where(is_open & (part == part_of_node[network.head]), part, -1)


def turn_graph(network: StreetNetwork, is_open: np.ndarray, driving: DrivingProfile) -> TurnGraph:
    """Return the turns among the open segments. A U-turn needs a junction, or a spot with no other way on."""
    segments = np.zeros(len(is_open), SEGMENT)
    segments["length_m"] = network.length_m
    segments["duration_s_per_m"] = 3.6 * driving.slowdown / np.minimum(network.speed_kph, driving.top_speed_kph)
    segments["cost_per_m"] = driving.cost_per_m + driving.cost_per_s * segments["duration_s_per_m"]
    segments["cost_per_m"] *= np.where(np.isinf(network.factor), 1.0, network.factor)

    usable = np.flatnonzero(is_open)
    real = np.unique(network.original[usable])
    by_tail = real[np.argsort(network.tail[real], kind="stable")]
    first, last = (np.searchsorted(network.tail[by_tail], network.head[usable], side) for side in ("left", "right"))
    exits = last - first
    off = np.repeat(usable, exits)
    onto = by_tail[np.arange(len(off)) + np.repeat(first - (exits.cumsum() - exits), exits)]
    is_u_turn = onto == network.original[off] ^ 1
    is_junction = network.degree[network.head[off]] >= 3
    is_allowed = ~is_u_turn | is_junction | (np.repeat(exits, exits) == 1)
    if driving.obeys_one_way:
        onto = _under_the_bans(network, off, onto)
    is_allowed &= (onto != BANNED) & is_open[onto]
    off, onto, is_junction, is_u_turn = (values[is_allowed] for values in (off, onto, is_junction, is_u_turn))
    leftward = (network.bearings[onto] - network.bearings[off ^ 1]) % (2 * np.pi) - np.pi
    is_across = is_junction & ((-leftward if driving.keeps_left else leftward) > LEAST_TURN)

    turns = np.zeros(len(off), TURN)
    turns["onto"] = onto
    turns["duration_s"] = driving.slowdown * np.select([is_u_turn, is_across], [driving.u_turn_s, driving.cross_turn_s])
    turns["cost"] = driving.cost_per_s * turns["duration_s"]
    return TurnGraph(segments, np.searchsorted(off, np.arange(len(segments) + 1)), turns)


def _under_the_bans(network: StreetNetwork, off: np.ndarray, onto: np.ndarray) -> np.ndarray:
    """Return the segment that each turn really leads onto."""
    leads_to, onto = network.rules.leads_to, onto.copy()
    ruled = np.flatnonzero(np.isin(off, [segment for segment, _ in leads_to]))
    onto[ruled] = [leads_to.get(turn, turn[1]) for turn in zip(off[ruled].tolist(), onto[ruled].tolist(), strict=True)]
    return onto


def turn_circuits(graph: TurnGraph) -> np.ndarray:
    """Label the segments by the part that can be driven round by the turns allowed; -1 for those in none."""
    off, onto = np.repeat(np.arange(len(graph.segments)), np.diff(graph.first_turn)), graph.turns["onto"]
    part = _strong_parts(off, onto, len(graph.segments))
    return np.where(np.isin(part, part[off[part[off] == part[onto]]]), part, -1)


def drivable_parts(network: StreetNetwork, driving: DrivingProfile) -> np.ndarray:
    """Label the segments that are open to a vehicle by the part that it can drive round; -1 for the rest."""
    part = circuits(network, driving.open_segments(network))
    return turn_circuits(turn_graph(network, part >= 0, driving)) if network.rules.leads_to else part


def round_trip_segments(graph: TurnGraph, homes: list[int]) -> np.ndarray:
    """Tell which segments a vehicle can reach from one of the home segments and return from."""
    part = turn_circuits(graph)
    return np.isin(part, part[homes]) & (part >= 0)
