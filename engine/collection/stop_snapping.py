"""Attach the stops to the streets that serve them."""

from __future__ import annotations

import networkx as nx
import numpy as np
import pandas as pd
import shapely

from ..base.progress import Progress
from ..base.translating import tr, tr_plural
from ..base.units import length_text
from ..base.wording import some_of
from ..streets.network.driving import TIGHT
from ..streets.network.snapping import snap, snap_to_serve
from ..streets.network.streets import by_street
from .service_area import ServiceArea
from .street_parts import attach_passes, in_step_with
from .unserved import Reason, cut_off_street


def attach_stops(service_area: ServiceArea, stops: pd.DataFrame, progress: Progress) -> pd.DataFrame:
    """Add to each stop where it is served from, or the `reason` and `detail` why it cannot be."""
    is_pass = stops["length_m"] > 0
    if not is_pass.any():
        return progress.wait_for(lambda: _attached(service_area, stops, progress))
    tables = [progress.wait_for(lambda: attach_passes(service_area, stops[is_pass]))]
    if len(points := stops[~is_pass]):
        points = attach_stops(service_area, points.reset_index(drop=True), progress).set_axis(points.index)
        tables.append(in_step_with(service_area, points, tables[0]))
    return pd.concat(tables).loc[stops.index]


def _attached(service_area: ServiceArea, stops: pd.DataFrame, progress: Progress) -> pd.DataFrame:
    network = service_area.network
    max_snap_m = service_area.settings.max_snap
    shapes = stops["geometry"].to_numpy()
    addresses = stops["address_street"].to_numpy()
    is_usable = by_street(service_area.is_usable)
    mouths = _mouths(service_area)
    snapped = snap_to_serve(network, shapes, is_usable | ~shapely.is_missing(mouths), max_snap_m, addresses)
    is_near = (snapped["gap_m"] <= max_snap_m).to_numpy()
    if len(strays := np.flatnonzero(is_near & (addresses != "") & ~snapped.pop("is_named"))):
        progress.warn(
            tr_plural(
                len(strays),
                "No open street within {max_snap} has the name in the address of {count:,} stop, so the nearest "
                "serves them: {listed}.",
                "No open street within {max_snap} has the name in the address of {count:,} stops, so the nearest "
                "serves them: {listed}.",
                max_snap=length_text(max_snap_m),
                listed=some_of(dict.fromkeys(addresses[strays])),
            )
        )
    if len(carried := np.flatnonzero(is_near & ~is_usable[snapped["street"]])):
        spots = mouths[snapped["street"].to_numpy()[carried]]
        at_mouth = snap(network, spots, is_usable & network.is_stoppable).set_axis(carried)
        at_mouth = at_mouth.assign(gap_m=shapely.distance(shapes[carried], spots), side=0.0)
        for column in ("street", "along_m", "gap_m", "side"):
            snapped.loc[carried, column] = at_mouth[column]
        progress.note(
            tr_plural(
                len(carried),
                "Served at the mouth of a street that is too tight: {count:,} stop.",
                "Served at the mouth of a street that is too tight: {count:,} stops.",
            )
        )
    attached = stops.join(snapped).assign(reason="", detail="")

    is_missing = shapely.is_missing(shapes)
    attached.loc[is_missing, ["reason", "detail"]] = (
        "no_geometry",
        tr("The feature has no usable geometry. Give it one."),
    )
    if "rejection" in stops and (is_rejected := is_missing & (stops["rejection"] != "")).any():
        attached.loc[is_rejected, "reason"] = "rejected_row"
        attached.loc[is_rejected, "detail"] = stops["rejection"][is_rejected]
    if len(far := np.flatnonzero(~is_missing & ~is_near)):
        # A footpath is nearer to many a house than its street is, and is not the trouble.
        nearest = snap(network, shapes[far], ~network.streets["is_footpath"].to_numpy())
        any_line = snap(network, shapes[far], np.ones_like(is_usable))
        nearest = nearest.where(nearest["gap_m"] <= max_snap_m, any_line, axis=0)
        attached.loc[far, "point"] = nearest["point"].to_numpy()
        attached.loc[far, ["reason", "detail"]] = [
            _why(service_area, stop.street, stop.gap_m) for stop in nearest.itertuples()
        ]
    return attached


def _why(service_area: ServiceArea, street: int, gap_m: float) -> Reason:
    limit = service_area.settings.max_snap
    if gap_m > limit:
        return "too_far", (
            tr(
                "The nearest street is {gap} away, and the limit is {limit}. Move the point, add its street, or raise "
                "the limit.",
                gap=length_text(gap_m),
                limit=length_text(limit),
            )
        )
    if not service_area.network.is_stoppable[street]:
        return "unreachable", (
            tr(
                "No vehicle may stop on the motorway, slip road or tunnel {gap} away, and none reaches another street "
                "within {limit}. Move the point, or raise the limit.",
                gap=length_text(gap_m),
                limit=length_text(limit),
            )
        )
    return cut_off_street(service_area, street, range(len(service_area.accesses)))


def _mouths(service_area: ServiceArea) -> np.ndarray:
    """Return for each street that is too tight, or lies behind one, the nearest point that a vehicle gets to."""
    network = service_area.network
    mouths = np.full(len(network.lines), None)
    closures = service_area.accesses[0].closures
    if TIGHT not in closures:
        return mouths
    is_usable = by_street(service_area.is_usable)
    is_tight = by_street(closures[TIGHT])
    is_shut = by_street(np.any(list(closures.values()), axis=0))
    ends = network.tail.reshape(-1, 2)
    reached = dict(
        zip(
            network.tail[is_usable_segment := np.repeat(is_usable, 2)].tolist(),
            np.flatnonzero(is_usable_segment),
            strict=True,
        )
    )
    is_inland = ~np.isin(ends, list(reached)).any(axis=1)
    streets = np.flatnonzero(~is_usable & (is_tight | (~is_shut & is_inland)))
    lanes = nx.MultiGraph()
    lanes.add_weighted_edges_from((*ends[street].tolist(), network.street_length_m(street)) for street in streets)
    if doors := reached.keys() & lanes.nodes:
        walks_m, paths = nx.multi_source_dijkstra(lanes, doors)
        for street in streets[np.isin(ends[streets, 0], list(paths))]:
            door = paths[min(ends[street].tolist(), key=walks_m.__getitem__)][0]
            mouths[street] = network.start_of(reached[door])
    return mouths
