"""The residents' timetable: when each point is served in each shift, or where to walk instead."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np
import pandas as pd
import shapely
from scipy.spatial import cKDTree

from ..declarations.street_settings import StreetSettings
from ..errors import InputError
from ..inputs.layer import Layer
from ..network.building import build_network
from ..network.footpaths import Footpaths
from ..progress import Progress
from ..shifts.settings import Walk
from ..wording import short_clock
from .plan_layers import WrittenPlan
from .specs import SheetSettings

CANDIDATES = 12
"""Along the streets, the nearest collection is looked for among this many that are nearest in a straight line."""
LONGEST_WALK_M = 5000.0


def residents_table(
    plan: WrittenPlan, layers: Mapping[str, Layer], settings: SheetSettings, progress: Progress
) -> pd.DataFrame:
    """Return a row for each point, with the spreadsheet's headings. All routes count, also those not printed."""
    visits = plan.tables["visits"]
    visits = visits[visits["kind"] == "collect"].sort_values("arrive_s", kind="stable")
    routes = plan.tables["routes"].set_index("route_id")
    rows = pd.concat([visits, *([plan.tables["unserved"]] if len(plan.tables.get("unserved", ())) else [])])
    keys = pd.Series(list(zip(rows["stop_id"], shapely.to_wkb(rows["geometry"].to_numpy()), strict=True)))
    point = pd.factorize(keys)[0]
    points = rows.iloc[np.unique(point, return_index=True)[1]].reset_index(drop=True)
    of_route = {name: visits["route_id"].map(routes[name]) for name in ("shift", "district")}
    visits = visits.assign(point=point[: len(visits)], **of_route)
    shapes = points["geometry"].to_numpy()
    footpaths = _footpaths(layers, settings, shapes, progress)

    table = pd.DataFrame({"Collection point": points["stop_id"]})
    for shift in routes["shift"].unique():
        in_shift = visits[visits["shift"] == shift]
        times = [short_clock(seconds) for seconds in in_shift["arrive_s"]]
        in_shift = in_shift.assign(time=times, route=in_shift["route_id"].astype(str))
        served = in_shift.groupby("point")[["district", "time", "route"]].agg(_listed)
        if has_districts := (in_shift["district"] != "").any():
            table[f"{shift}: district"] = served["district"]
        table[f"{shift}: time"], table[f"{shift}: route"] = served["time"], served["route"].map(_number)
        lacking = np.setdiff1d(np.flatnonzero(~shapely.is_missing(shapes)), served.index)
        if len(lacking) and len(served):
            nearest, walks_m = _nearest(shapes, lacking, served.index.to_numpy(), footpaths, progress)
            other = pd.DataFrame(
                {
                    f"{shift}: nearest alternative": points["stop_id"].to_numpy()[nearest],
                    f"{shift}: its time": served["time"][nearest].to_numpy(),
                    f"{shift}: walk (m)": walks_m.round(),
                },
                index=lacking,
            )
            if has_districts:
                other.insert(1, f"{shift}: its district", served["district"][nearest].to_numpy())
            table = table.join(other[np.isfinite(walks_m)])
    return table.sort_values(
        "Collection point",
        key=lambda ids: ids.str.casefold().str.replace(r"\d+", lambda digits: digits[0].zfill(12), regex=True),
    )


def _listed(texts: pd.Series) -> str:
    return ", ".join(dict.fromkeys(texts))


def _number(text: str) -> int | str:
    return int(text) if text.isdigit() else text


def _footpaths(
    layers: Mapping[str, Layer], settings: SheetSettings, points: np.ndarray, progress: Progress
) -> Footpaths | None:
    if settings.walk == Walk.STRAIGHT:
        return None
    if "roads" not in layers:
        raise InputError(f"{settings.title('walk')} is along the streets. Choose a road layer, or the straight line.")
    network = progress.wait_for(lambda: build_network(layers["roads"], StreetSettings(), progress))
    return Footpaths(network, points, LONGEST_WALK_M)


def _nearest(
    shapes: np.ndarray, lacking: np.ndarray, served: np.ndarray, footpaths: Footpaths | None, progress: Progress
) -> tuple[np.ndarray, np.ndarray]:
    """Return the served point that is nearest to each of some others, and the walk to it."""
    count = 1 if footpaths is None else min(CANDIDATES, len(served))
    tree = cKDTree(shapely.get_coordinates(shapes[served]))
    walks_m, nearest = tree.query(shapely.get_coordinates(shapes[lacking]), list(range(1, count + 1)))
    if footpaths is not None:
        on_foot_m = footpaths.between(np.repeat(lacking, count), served[nearest].ravel(), LONGEST_WALK_M, progress)
        walks_m = np.maximum(walks_m, on_foot_m.reshape(walks_m.shape))
    best = np.arange(len(lacking)), walks_m.argmin(axis=1)
    return served[nearest[best]], walks_m[best]
