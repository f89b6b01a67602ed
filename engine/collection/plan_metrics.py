"""What planners judge a plan by besides its length. Routes are compared only with others of their shift.

In a week, that is the shift of their own day and stream.
"""

from __future__ import annotations

import numpy as np
import pandas as pd
import shapely

from .patches import Patches, peers_of


def evenness(routes: pd.DataFrame, legs: pd.DataFrame, visits: pd.DataFrame, patches: Patches) -> dict[str, float]:
    """Return the spread of hours, how the routes mix, and the share of driving without collecting."""
    if routes.empty:
        return dict.fromkeys(("SPREAD_PERCENT", "STRAY_PERCENT", "OVERLAP_PERCENT", "DEADHEAD_PERCENT"), 0.0)
    peers = peers_of(routes)
    stops = visits[visits["kind"] == "collect"]
    durations_s = routes["duration_s"].groupby(peers.to_numpy())
    overlapping = sum(_stops_among_others(peer_stops) for _, peer_stops in stops.groupby(stops["route_id"].map(peers)))
    driving_m = legs.loc[legs["activity"] == "driving", "distance_m"].sum() if len(legs) else 0.0
    return {
        "SPREAD_PERCENT": float(100 * (1 - durations_s.min() / durations_s.max()).fillna(0).max()),
        "STRAY_PERCENT": 100 * patches.strays / max(len(stops), 1),
        "OVERLAP_PERCENT": 100 * overlapping / max(len(stops), 1),
        "DEADHEAD_PERCENT": float(100 * driving_m / (routes["distance_m"].sum() or 1.0)),
    }


def _stops_among_others(stops: pd.DataFrame) -> int:
    """Count the stops inside the convex hull of another route's stops (as do Kim, Kim and Sahoo, 2006)."""
    stops = stops.sort_values("route_id", kind="stable")
    points = np.asarray(stops["geometry"], dtype=object)
    route = pd.factorize(stops["route_id"])[0]
    hulls = shapely.convex_hull(shapely.multipoints(points, indices=route))
    hull, stop = shapely.STRtree(points).query(hulls, "contains")
    return len(np.unique(stop[hull != route[stop]]))
