"""The job `matchtracks`."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
import shapely

from ...base.declarations.outputs import Output
from ...base.progress import Progress
from ...base.translating import tr
from ...base.wording import counted, sentences
from ...jobs.results import Result, Rows, with_own_shapes
from ...streets.matching.matcher import OFF_MAP
from ...streets.network.snapping import snap_to_serve
from ...streets.network.streets import StreetNetwork, by_street
from ...tables.inputs.layer import Layer
from ...tables.inputs.points import centres, stop_ids
from .driven_work import DrivenWork, driven_work
from .halts import describe_halts
from .outings import Outing, line_of, stamps, stretches
from .road_faults import road_faults
from .specs import DRIVEN, HALTS, ROAD_FAULTS, SERVED_TODAY, UNUSED_ROWS, TrackSettings
from .todays_service import route_name, todays_service


def match_tracks(layers: Mapping[str, Layer], settings: TrackSettings, progress: Progress) -> Result:
    work = driven_work(layers, settings, progress.part(0, 0.85))
    network = work.network
    lines = pd.DataFrame(columns=["kind", "distance_m"])
    faults = pd.DataFrame()
    summary = [work.summary, describe_halts(work.halts)]
    if network is not None:
        rows = progress.wait_for(lambda: [row for outing in work.outings for row in _lines(outing, network)])
        lines = pd.DataFrame(rows) if rows else lines
        faults = progress.wait_for(lambda: road_faults(work.outings, network))
    total_m = sum(outing.along_m[-1] for outing in work.outings)
    off_map_m = lines["distance_m"][lines["kind"] == "off_map"].sum()
    if network is not None:
        summary.append(_describe_driving(work, total_m, off_map_m, len(faults), settings))
    today = (SERVED_TODAY, pd.DataFrame(columns=["times_seen"]))
    if "stops" in layers:
        stops = progress.wait_for(lambda: stops_on(work, layers["stops"], settings, progress))
        served = progress.wait_for(lambda: todays_service(work, stops, settings.kerb))
        today = as_the_stops(SERVED_TODAY, served, layers["stops"])
        summary.append(_describe_service(served, work, settings))
    work.unused.warn(progress)
    numbers = {
        "FIX_COUNT": sum(len(outing.xy) for outing in work.outings),
        "REJECTED_COUNT": int((work.unused.rows["reason"] != "gap").sum()),
        "TOTAL_DISTANCE_M": float(total_m),
        "OFF_MAP_DISTANCE_M": float(off_map_m),
        "HALT_COUNT": len(work.halts),
        "SERVED_COUNT": int((today[1]["times_seen"] > 0).sum()),
    }
    tables = [(DRIVEN, lines), (HALTS, _halt_rows(work)), today, (ROAD_FAULTS, faults), (UNUSED_ROWS, work.unused.rows)]
    return Result.of(tables, numbers, summary)


def stops_on(work: DrivenWork, layer: Layer, settings: TrackSettings, progress: Progress) -> pd.DataFrame:
    """Return the collection points as `servings` takes them."""
    stops = pd.DataFrame({"stop_id": stop_ids(layer, settings.id_field, progress), "length_m": 0.0})
    if (network := work.network) is None:
        return stops.assign(point=centres(layer.shapes))
    addresses = layer.texts(settings.address_street_field).to_numpy()
    snapped = snap_to_serve(network, layer.shapes, _within_reach(work, network), settings.max_snap, addresses)
    return stops.join(snapped.assign(street=snapped["street"].where(snapped["gap_m"] <= settings.max_snap, -1)))


def _within_reach(work: DrivenWork, network: StreetNetwork) -> np.ndarray:
    """Tell the streets that a truck has driven, or could have driven round by. A bin is put out on one of these."""
    segments = np.arange(len(network.is_legal))
    is_road = ~network.streets["is_footpath"].to_numpy()[network.street_of(segments)]
    is_driven = np.isin(segments, pd.concat(outing.pieces["segment"] for outing in work.outings))
    part = network.circuits_among(network.is_legal & is_road)
    return by_street(is_driven | ((part >= 0) & np.isin(part, part[is_driven])))


def as_the_stops(output: Output, rows: pd.DataFrame, layer: Layer) -> Rows:
    """Return a row for each collection point, with its own fields. One layer cannot hold shapes of several kinds."""
    is_mixed = len(set(shapely.get_dimensions(layer.shapes)) - {-1}) > 1
    return with_own_shapes(output, replace(layer, shapes=centres(layer.shapes)) if is_mixed else layer, rows)


def _lines(outing: Outing, network: StreetNetwork) -> Iterator[dict[str, Any]]:
    for is_off, rows in stretches(outing.pieces, outing.pieces["segment"] == OFF_MAP):
        from_m, to_m = rows["from_m"].iloc[0], rows["to_m"].iloc[-1]
        start, end = stamps([outing.time_at(from_m, on_leaving=True), outing.time_at(to_m)])
        yield {
            "truck": outing.truck,
            "date": str(outing.day),
            "start": start,
            "end": end,
            "kind": "off_map" if is_off else "street",
            "distance_m": to_m - from_m,
            "geometry": line_of(rows, network),
        }


def _halt_rows(work: DrivenWork) -> pd.DataFrame:
    halts = work.halts
    return halts.assign(
        truck=[work.outings[index].truck for index in halts["outing"]],
        date=[str(work.outings[index].day) for index in halts["outing"]],
        start=stamps(halts["start_s"]),
        end=stamps(halts["end_s"]),
        duration_s=halts["end_s"].round() - halts["start_s"].round(),
        geometry=shapely.points(halts[["x", "y"]].to_numpy()),
    )


def _describe_driving(work: DrivenWork, total_m: float, off_map_m: float, faults: int, settings: TrackSettings) -> str:
    gaps = int((work.unused.rows["reason"] == "gap").sum())
    return sentences(
        tr(
            "In that time they drove {distance}, of which {off_map} where the map has no street.",
            distance=settings.distance_text(total_m),
            off_map=settings.distance_text(off_map_m),
        ),
        tr("That leaves out {gaps} in the tracks.", gaps=counted(gaps, "gap")) if gaps else "",
        tr("The road layer seems wrong in {places}.", places=counted(faults, "place")) if faults else "",
    )


def _describe_service(served: pd.DataFrame, work: DrivenWork, settings: TrackSettings) -> str:
    lengths_m = pd.Series([each.along_m[-1] for each in work.outings], map(route_name, work.outings))
    return tr(
        "The tracks show {served:,} of {points} as served, on {routes}. Driven once each, those are usually "
        '{distance} long. To plan or score against them, take the layer "{layer}" as the collection points.',
        served=int((served["times_seen"] > 0).sum()),
        points=counted(len(served), "collection point"),
        routes=counted(served["today_route"].nunique(), "route"),
        distance=settings.distance_text(
            lengths_m.groupby(level=0).median()[served["today_route"].dropna().unique()].sum()
        ),
        layer=tr(SERVED_TODAY.label),
    )
