"""Attach the stops to the streets that serve them."""

from __future__ import annotations

import numpy as np
import pandas as pd
import shapely

from ..network.snapping import snap
from ..network.streets import by_street
from ..progress import Progress
from ..wording import figure
from .service_area import ServiceArea
from .unserved import closed_street


def attach_stops(service_area: ServiceArea, stops: pd.DataFrame, progress: Progress) -> pd.DataFrame:
    """Add to each stop where it is served from, or the `reason` and `detail` why it cannot be."""
    return progress.wait_for(lambda: _attached(service_area, stops))


def _attached(service_area: ServiceArea, stops: pd.DataFrame) -> pd.DataFrame:
    network, max_snap_m = service_area.network, service_area.settings.max_snap
    shapes = stops["geometry"].to_numpy()
    allowed = by_street(service_area.is_usable) & network.streets["stoppable"].to_numpy()
    attached = stops.join(snap(network, shapes, allowed)).assign(reason="", detail="")

    is_missing = shapely.is_missing(shapes)
    attached.loc[is_missing, ["reason", "detail"]] = "no_geometry", "The feature has no usable geometry. Give it one."
    far = np.flatnonzero(~is_missing & ~(attached["gap_m"] <= max_snap_m))
    nearest = snap(network, shapes[far], np.ones_like(allowed))
    attached.loc[far, "point"] = nearest["point"].to_numpy()
    for row, gap_m, street in zip(far, nearest["gap_m"], nearest["street"], strict=True):
        if gap_m > max_snap_m:
            reason = "too_far"
            detail = (
                f"The nearest street is {gap_m:,.0f} m away, and the limit is {figure(max_snap_m)} m. "
                "Move the point, add its street, or raise the limit."
            )
        elif rules := service_area.closures(street, range(len(service_area.accesses))):
            reason, detail = closed_street(rules)
        else:
            reason = "unreachable"
            detail = (
                f"A street passes {gap_m:,.0f} m away, but no vehicle can reach, stop on and leave any within "
                f"{figure(max_snap_m)} m. Check the roads here for gaps, wrong one-ways, limits and barriers."
            )
        attached.loc[row, ["reason", "detail"]] = reason, detail
    return attached
