"""The fewest routes, by a linear program of vehicles and loads on the streets (after Gavish and Graves, 1978).

    minimise    the routes
    subject to  at each junction as many vehicles leave as come, and all load goes on, but for what is tipped
                each street with stops is driven, in their direction if they have one, and a dead end both ways
                no more load enters a street and is picked up on it than the vehicles on it can carry
                each route leaves a depot, and ends with the drive from a site to a depot
                the driving and the standing fit into the routes' shifts

Turns take no time, and vehicles and loads may be fractions. So no plan has fewer routes.
"""

from __future__ import annotations

import math
from typing import Any

import numpy as np
import pandas as pd
from scipy import sparse
from scipy.sparse.csgraph import dijkstra

from ..base.highs import Program, solve_program
from ..base.kept import Kept
from ..base.progress import SILENT
from .service_area import ServiceArea

MOST_SEGMENTS = 12_000
"""A larger network would take more than a few seconds, and gets no such bound."""
_ANSWERS = Kept[float](8)
"""Most edits of a plan leave its program as it is."""


def routes_by_flow(service_area: ServiceArea, collected: pd.DataFrame, standing_s: float) -> float:
    """`collected` has the `segment` and the `amount` of each visit, and whether it `is_either_way`."""
    network = service_area.network
    types = service_area.fleet.types
    shift_s = max(vehicle.max_duration_s for vehicle in types)
    seconds = _driving_s(service_area)
    segments = np.flatnonzero(np.isfinite(seconds))
    if len(segments) > MOST_SEGMENTS or math.isinf(shift_s):
        return 0.0
    of_facilities = [
        {segment for access in service_area.accesses for segment, _ in access.facility_spots[place].entries}
        for place in range(len(service_area.facilities))
    ]
    # A route need not drive all of a street on which it begins, tips or ends.
    partly = network.street_of(np.array([*set().union(*of_facilities)], dtype=int))
    seconds = np.where(np.isin(network.street_of(np.arange(len(seconds))), partly), 0.0, seconds)
    depots, sites = (
        np.unique(network.tail[[segment for of_place in places for segment in of_place]])
        for places in (of_facilities[: service_area.depot_count], of_facilities[service_area.depot_count :])
    )
    loads = collected["amount"].to_numpy(dtype=float) / max(vehicle.capacity for vehicle in types)
    program = _program(
        service_area, segments, seconds[segments] / shift_s, depots, sites, collected, loads, standing_s / shift_s
    )
    parts = program.rows.data, program.rows.indices, program.lower, program.row_lower
    key = Kept.key_of(*(np.round(part, 7) for part in parts))
    return _ANSWERS.get(key, lambda: max(solve_program(program, math.inf, SILENT).bound * (1 - 1e-6), 0.0))


def _driving_s(service_area: ServiceArea) -> np.ndarray:
    """Return the least time on each segment; infinite where no vehicle passes."""
    network = service_area.network
    seconds = np.full(len(network.length_m), np.inf)
    for access in service_area.accesses:
        nodes = access.graph.segments[np.diff(access.graph.first_turn) > 0]
        np.minimum.at(seconds, nodes["segment"], nodes["length_m"] * nodes["duration_s_per_m"])
    return seconds


def _program(
    service_area: ServiceArea,
    segments: np.ndarray,
    times: np.ndarray,
    depots: np.ndarray,
    sites: np.ndarray,
    collected: pd.DataFrame,
    loads: np.ndarray,
    standing: float,
) -> Program:
    """Times are in shifts, and loads in full vehicles.

    The columns are, for each segment, its vehicles, the load that enters it, and the load that is picked up on it in
    place of on its twin. Then come the routes that leave each depot, those that end at each site, and what is tipped.
    """
    network = service_area.network
    count = len(segments)
    junctions = network.tail.max() + 1

    def marks(rows: np.ndarray, size: int) -> sparse.csr_matrix:
        return sparse.csr_matrix((np.ones(len(rows)), (rows, np.arange(len(rows)))), (size, len(rows)))

    leaving, coming = marks(network.tail[segments], junctions), marks(network.head[segments], junctions)
    segment = collected["segment"].to_numpy(dtype=int)
    is_either = collected["is_either_way"].to_numpy(dtype=bool)
    own_loads = np.bincount(segment[~is_either], loads[~is_either], len(network.tail))[segments]
    streets, street = np.unique(network.street_of(segment[is_either]), return_inverse=True)
    on_street = marks(network.street_of(segments), len(network.lines))[streets]
    shared = np.flatnonzero(on_street.getnnz(axis=0))
    is_an_end = network.degree_among(np.ones(len(network.lines))) == 1
    is_an_end[np.r_[depots, sites]] = False
    is_dead_end = is_an_end[network.tail.reshape(-1, 2)[streets]].any(axis=1)
    picked = marks(shared, count)
    fastest = pd.Series(times + 1e-12).groupby([network.tail[segments], network.head[segments]]).min()
    links = sparse.csr_matrix(
        (fastest.to_numpy(), tuple(map(fastest.index.get_level_values, (1, 0)))), (junctions,) * 2
    )
    home = np.minimum(dijkstra(links, indices=depots, min_only=True)[sites], 1.0)
    each = sparse.identity(count)
    from_depots, at_sites = marks(depots, junctions), marks(sites, junctions)
    either_loads = np.bincount(street, loads[is_either], len(streets))
    blocks: list[tuple[list[Any], Any, Any]] = [
        ([coming - leaving, None, None, from_depots, -at_sites, None], 0.0, 0.0),
        (
            [None, coming - leaving, coming @ picked, None, None, -at_sites],
            -(coming @ own_loads),
            -(coming @ own_loads),
        ),
        ([each, -each, -picked, None, None, None], own_loads, np.inf),
        ([on_street, None, None, None, None, None], 1.0 + is_dead_end, np.inf),
        (
            [None, None, on_street @ picked, None, None, None],
            either_loads,
            either_loads,
        ),
        ([sparse.csr_matrix(-times), None, None, np.ones((1, len(depots))), -home[None], None], standing, np.inf),
    ]
    heights = [next(part for part in parts if part is not None).shape[0] for parts, _, _ in blocks]
    least = np.concatenate([np.broadcast_to(block[1], height) for block, height in zip(blocks, heights, strict=True)])
    most = np.concatenate([np.broadcast_to(block[2], height) for block, height in zip(blocks, heights, strict=True)])
    rows = sparse.bmat([parts for parts, _, _ in blocks], "csr")
    cost = np.r_[np.zeros(2 * count + len(shared)), np.ones(len(depots)), np.zeros(2 * len(sites))]
    lower = np.r_[np.isin(segments, segment[~is_either]), np.zeros(len(cost) - count)]
    return Program(cost, lower, np.full(len(cost), np.inf), rows, least, most, fractions=len(cost))
