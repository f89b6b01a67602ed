"""Which segments a vehicle can reach and leave."""

from __future__ import annotations

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from .driving import DrivingProfile
from .streets import StreetNetwork
from .turn_graph import TurnGraph, turn_graph


def circuits(network: StreetNetwork, driving: DrivingProfile) -> np.ndarray:
    """Label the open segments by the part of the street graph that can be driven round; -1 for those in none."""
    return network.circuits_among(driving.open_segments(network), obeys_one_way=driving.obeys_one_way)


def turn_circuits(graph: TurnGraph) -> np.ndarray:
    """Label the nodes by the part that can be driven round by the turns allowed; -1 for those in none."""
    size = len(graph.segments)
    place = graph.segments["stands_for"]
    off = np.repeat(place, np.diff(graph.first_turn))
    onto = place[graph.turns["onto"]]
    # A city has half a million turns, which are arrays already.
    turns = sparse.csr_matrix((np.ones(len(off)), (off, onto)), (size, size))
    _, part = connected_components(turns, connection="strong")
    return np.where(np.isin(part, part[off[part[off] == part[onto]]]), part, -1)[place]


def drivable_parts(network: StreetNetwork, driving: DrivingProfile) -> np.ndarray:
    """Label the segments that are open to a vehicle by the part that it can drive round; -1 for the rest."""
    part = circuits(network, driving)
    return turn_circuits(turn_graph(network, part >= 0, driving))[: len(part)] if network.banned else part


def passed_segments(graph: TurnGraph, part: np.ndarray, homes: np.ndarray) -> np.ndarray:
    """Return the segments of the nodes in the same parts as some segments, also those where no vehicle may stop."""
    return np.unique(graph.segments["segment"][np.isin(part, part[homes]) & (part >= 0)])


def round_trip_segments(graph: TurnGraph, homes: list[int], count: int) -> np.ndarray:
    """Tell on which segments a vehicle can stop on its way from one of the home segments and back."""
    part = turn_circuits(graph)[:count]
    return np.isin(part, part[homes]) & (part >= 0)
