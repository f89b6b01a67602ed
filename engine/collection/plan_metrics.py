"""What planners judge a plan by besides its length. Routes are compared only with others of their shift.

In a week, that is the shift of their own day and stream.
"""

from __future__ import annotations

import numpy as np
import pandas as pd
import shapely


def evenness(routes: pd.DataFrame, legs: pd.DataFrame, visits: pd.DataFrame) -> dict[str, float]:
    """Return the spread of hours, the overlap and the share of driving without collecting, from a plan's tables."""
    if routes.empty:
        return dict.fromkeys(("SPREAD_PERCENT", "OVERLAP_PERCENT", "DEADHEAD_PERCENT"), 0.0)
    peers = ["shift", *(["week", "day", "stream"] if routes["day"].notna().any() else [])]
    durations_s = routes.groupby(peers)["duration_s"]
    stops = visits[visits["kind"] == "collect"]
    overlapping = sum(
        _stops_among_others(own)
        for _, own in stops.groupby(visits["route_id"].map(durations_s.ngroup().set_axis(routes["route_id"])))
    )
    driving_m = legs.loc[legs["activity"] == "driving", "distance_m"].sum() if len(legs) else 0.0
    return {
        "SPREAD_PERCENT": float(100 * (1 - durations_s.min() / durations_s.max()).fillna(0).max()),
        "OVERLAP_PERCENT": 100 * overlapping / max(len(stops), 1),
        "DEADHEAD_PERCENT": float(100 * driving_m / (routes["distance_m"].sum() or 1.0)),
    }


def _stops_among_others(stops: pd.DataFrame) -> int:
    """Count the stops inside the convex hull of another route's stops (as do Kim, Kim and Sahoo, 2006)."""
    stops = stops.sort_values("route_id", kind="stable")
    points, route = np.asarray(stops["geometry"], dtype=object), pd.factorize(stops["route_id"])[0]
    hulls = shapely.convex_hull(shapely.multipoints(points, indices=route))
    hull, stop = shapely.STRtree(points).query(hulls, "contains")
    return len(np.unique(stop[hull != route[stop]]))
