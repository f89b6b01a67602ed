"""The job `matchtracks`."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np
import pandas as pd
import shapely

from ...base.progress import Progress
from ...base.translating import tr
from ...base.wording import WEEKDAYS, clock, counted, sentences
from ...jobs.results import Result, carrying
from ...streets.matching.matcher import OFF_MAP
from ...streets.network.snapping import snap_to_serve
from ...streets.network.streets import StreetNetwork
from ...tables.inputs.layer import Layer
from ...tables.inputs.points import centres, stop_ids
from .driven_work import DrivenWork, driven_work
from .halts import describe_halts
from .outings import Outing, line_of, stamps, stretches
from .road_faults import road_faults
from .servings import servings, trips_of
from .specs import DRIVEN, HALTS, ROAD_FAULTS, SERVED_TODAY, UNUSED_ROWS, TrackSettings

USUAL_SHARE = 0.5
"""A weekday is one of a point's days if it was served on this share of as many such days as on its commonest."""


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
        served = progress.wait_for(lambda: _todays_service(work, layers["stops"], settings, progress))
        today = carrying(SERVED_TODAY, served, layers["stops"])
        summary.append(_describe_service(served))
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


def stops_on(network: StreetNetwork | None, layer: Layer, settings: TrackSettings, progress: Progress) -> pd.DataFrame:
    """Return the collection points as `servings` takes them."""
    stops = pd.DataFrame({"stop_id": stop_ids(layer, settings.id_field, progress), "length_m": 0.0})
    if network is None:
        return stops.assign(point=centres(layer.shapes))
    addresses = layer.texts(settings.address_street_field).to_numpy()
    is_road = ~network.streets["is_footpath"].to_numpy()
    snapped = snap_to_serve(network, layer.shapes, is_road, settings.max_snap, addresses)
    return stops.join(snapped.assign(street=snapped["street"].where(snapped["gap_m"] <= settings.max_snap, -1)))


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


def _todays_service(work: DrivenWork, layer: Layer, settings: TrackSettings, progress: Progress) -> pd.DataFrame:
    """A point's route is that of its last visit on a usual day. A return for a missed bin makes no such day."""
    served = servings(work, stops_on(work.network, layer, settings, progress), settings.kerb)
    days = pd.Series([outing.day for outing in work.outings]).iloc[served["outing"]].to_numpy()
    served = served.assign(date=days, weekday=[day.weekday() for day in days], trip=trips_of(served, work))
    seen = served.groupby(["stop", "weekday"])["date"].transform("nunique")
    usual = served[seen >= USUAL_SHARE * seen.groupby(served["stop"]).transform("max")]
    # Of two trucks on one date, the one that served more of the points around it is taken.
    beside = usual.groupby("outing")["along_m"].diff(5).abs().fillna(np.inf)
    last = (
        usual.assign(beside=-beside).sort_values(["date", "beside"], kind="stable").drop_duplicates("stop", keep="last")
    )
    routes = [
        f"{WEEKDAYS[weekday]} {work.outings[index].truck}"
        for weekday, index in zip(last["weekday"], last["outing"], strict=True)
    ]
    since_s = last["time_s"] - [work.outings[index].midnight_s for index in last["outing"]]
    last = last.assign(today_route=routes, today_time=since_s.map(clock), since_s=since_s).sort_values(
        "since_s", kind="stable"
    )
    last = last.assign(
        today_order=last.groupby("today_route").cumcount() + 1, today_trip=last.groupby("today_route")["trip"].cummax()
    )
    weekdays = usual[["stop", "weekday"]].drop_duplicates().sort_values("weekday")
    rows = pd.DataFrame({"geometry": layer.shapes}).join(
        last.set_index("stop")[["today_route", "today_order", "today_time", "today_trip"]]
    )
    return rows.assign(
        today_days=weekdays["weekday"].map(WEEKDAYS.__getitem__).groupby(weekdays["stop"]).agg(",".join),
        times_seen=served.groupby("stop")["date"].nunique().reindex(rows.index, fill_value=0),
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


def _describe_service(served: pd.DataFrame) -> str:
    return tr(
        "The tracks show {served:,} of {points} as served, on {routes}. To plan or score against that, take the layer "
        '"{layer}" as the collection points.',
        served=int((served["times_seen"] > 0).sum()),
        points=counted(len(served), "collection point"),
        routes=counted(served["today_route"].nunique(), "route"),
        layer=tr(SERVED_TODAY.label),
    )
