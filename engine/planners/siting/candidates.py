"""Where a truck can stop, and what it costs to drive there."""

from __future__ import annotations

import networkx as nx
import numpy as np
import shapely
from scipy.sparse.csgraph import dijkstra
from scipy.spatial import cKDTree

from ...collection.service_area import ISLAND_SHARE, home_part
from ...streets.network.connectivity import drivable_parts
from ...streets.network.driving import DrivingProfile
from ...streets.network.kerb_walks import KerbWalks, Positions
from ...streets.network.snapping import snap
from ...streets.network.streets import StreetNetwork, by_street
from ...streets.roads.classes import Stopping

KERB_M = 3.0
"""From the centreline."""
SITES_PER_LOAD = 50
"""So many share the drive from the depot and back."""


def truck_streets(network: StreetNetwork, depots: np.ndarray) -> np.ndarray:
    """Tell by street whether a truck can get there and away: from the depots, or else on any part that is no island."""
    part = drivable_parts(network, DrivingProfile())
    sizes_m = np.bincount(part[part >= 0], network.length_m[part >= 0], 1)
    homes = [home_part(network, part, depot) for depot in depots]
    reached = homes or np.flatnonzero(sizes_m >= ISLAND_SHARE * sizes_m.max())
    return by_street(np.isin(part, reached) & (part >= 0))


def kerb_points(network: StreetNetwork, is_driven: np.ndarray, spacing_m: float, clearance_m: float) -> np.ndarray:
    """Return evenly spaced points along the streets, on the left and the right kerb in turn."""
    streets = network.streets
    is_fit = (streets["stopping"] < Stopping.LAST) & ~streets["is_roundabout"].astype(bool) & (streets["barrier"] == "")
    fit = np.flatnonzero(is_driven & is_fit.to_numpy())
    is_junction = network.degree[network.tail] > 2
    margins_m = np.where(is_junction, clearance_m, spacing_m / 2).reshape(-1, 2)[fit]
    room_m = np.maximum(network.street_length_m(fit) - margins_m.sum(axis=1), 0.0)
    counts = 1 + np.ceil(room_m / spacing_m).astype(int)
    row = np.repeat(np.arange(len(fit)), counts)
    rank = np.arange(len(row)) - np.repeat(np.cumsum(counts) - counts, counts)
    along_m = margins_m[row, 0] + rank * room_m[row] / np.maximum(counts[row] - 1, 1)
    along_m = np.where(counts[row] > 1, along_m, network.street_length_m(fit[row]) / 2)
    behind, middle, ahead = (
        shapely.get_coordinates(
            shapely.line_interpolate_point(network.lines[fit[row]], np.maximum(along_m + step_m, 0))
        )
        for step_m in (-0.5, 0.0, 0.5)
    )
    leftward = (ahead - behind)[:, ::-1] * (-1, 1)
    offsets_m = np.where(rank % 2, KERB_M, -KERB_M) / np.maximum(np.hypot(*leftward.T), 1e-9)
    xy = middle + leftward * offsets_m[:, None]
    if is_junction.any():
        junctions = shapely.get_coordinates(network.start_of(np.flatnonzero(is_junction)))
        xy = xy[cKDTree(junctions).query(xy)[0] >= clearance_m]
    return shapely.points(xy)


def detours_m(network: StreetNetwork, is_driven: np.ndarray, sites: Positions, depots: np.ndarray) -> np.ndarray:
    """Return the driving that each site adds: into its dead end and out, and its share of the way from a depot."""
    streets = KerbWalks(network, is_driven)
    graph = nx.Graph(streets.ends[is_driven].tolist())
    graph.remove_edges_from(list(nx.selfloop_edges(graph)))
    homes = streets.ends[snap(network, depots, is_driven)["street"], 0] if len(depots) else []
    # Where no streets form a ring, the busiest junction stands for the way through.
    through = list(nx.k_core(graph, 2)) or list(homes) or [int(network.degree.argmax())]

    def distances_m(origins: list[int]) -> np.ndarray:
        to_ends_m = dijkstra(streets.graph, indices=origins, min_only=True)[streets.ends[sites.street]]
        rest_m = streets.lengths_m[sites.street] - sites.along_m
        return np.nan_to_num(np.minimum(to_ends_m[:, 0] + sites.along_m, to_ends_m[:, 1] + rest_m), posinf=0.0)

    is_on_the_way = np.isin(streets.ends[sites.street], through).all(axis=1)
    driven_m = np.where(is_on_the_way, 0.0, distances_m(through))
    return 2 * (driven_m + (distances_m(list(homes)) / SITES_PER_LOAD if len(homes) else 0.0))
