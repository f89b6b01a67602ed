"""Stops that are passes along a street: where they lie, and the parts that they are cut into.

Such a stop or pick-up reaches half its `length_m` to either side of its `along_m`.
"""

from __future__ import annotations

from collections import defaultdict
from itertools import pairwise

import numpy as np
import pandas as pd
import shapely

from ..base.translating import tr
from ..base.units import length_text
from ..streets.network.streets import StreetNetwork, by_street
from ..tables.inputs.points import centres
from .pickups import reduced
from .service_area import ServiceArea
from .stretches import BACKWARD, FORWARD, directions_of, ends_m, facility_offsets
from .unserved import cut_off_street

FIT_M = 0.5
"""How far a pass may lie off its street, or reach beyond its ends."""
SAME_M = 0.05
"""Ends of parts that are this near are one spot. A plan that was written to a file keeps them no more exactly."""
LEAST_PART_M = 0.2


def attach_passes(service_area: ServiceArea, passes: pd.DataFrame) -> pd.DataFrame:
    """Add to each pass where it lies, or why it cannot be served. Its geometry is its line, or only its middle."""
    network = service_area.network
    shapes = passes["geometry"].to_numpy()
    lengths_m = passes["length_m"].to_numpy()
    is_line = shapely.get_dimensions(shapes) == 1
    middles = centres(shapes)
    # Two streets may cross at their middles.
    quarters = shapely.line_interpolate_point(np.where(is_line, shapes, None), 0.25, normalized=True)
    quarters = np.where(is_line, quarters, middles)
    row, street = shapely.STRtree(network.lines).query(np.where(passes["is_stray"], None, middles), "dwithin", FIT_M)
    lines = network.lines[street]
    street_m = network.street_length_m(street)
    half_m = lengths_m[row] / 2
    along_m = shapely.line_locate_point(lines, middles[row])
    overhang_m = np.maximum(half_m - np.minimum(along_m, street_m - along_m), 0)
    misfit_m = overhang_m + shapely.distance(lines, middles[row]) + shapely.distance(lines, quarters[row])
    is_usable = by_street(service_area.is_usable)
    fits = pd.DataFrame({"street": street, "along_m": along_m, "rank": misfit_m + 1e-3 * ~is_usable[street]}, row)
    fits = fits[misfit_m <= FIT_M].sort_values("rank", kind="stable")
    fits = fits[~fits.index.duplicated()].reindex(range(len(passes))).set_axis(passes.index)

    attached = passes.assign(
        street=fits["street"].fillna(-1).astype(int),
        along_m=fits["along_m"],
        gap_m=0.0,
        side=passes["kerb"].astype(float),
        point=middles,
        reason="",
        detail="",
    )
    street = attached["street"].to_numpy()
    is_two_way = network.is_legal.reshape(-1, 2)[street].all(axis=1)
    is_one_way_now = service_area.is_usable.reshape(-1, 2)[street].sum(axis=1) == 1
    wanted = directions_of(service_area, attached, everywhere=True)
    is_turned_away = is_two_way & is_one_way_now & (wanted & directions_of(service_area, attached) == 0)
    for at in np.flatnonzero((street < 0) | ~is_usable[street] | is_turned_away):
        attached.loc[attached.index[at], ["reason", "detail"]] = _why(service_area, attached.iloc[at])
    return attached


def _why(service_area: ServiceArea, point: pd.Series) -> tuple[str, str]:
    if point["is_stray"]:
        return "too_far", (
            tr(
                "No street runs along it within {limit}. Add its street to the roads, move the line, or raise that "
                "limit.",
                limit=length_text(getattr(service_area.settings, "match_distance", 0)),
            )
        )
    if point["street"] < 0:
        return "unreachable", tr(
            "A barrier or a change of the roads has cut its street. Plan again, or take that away."
        )
    if by_street(service_area.is_usable)[point["street"]]:
        return "unreachable", (
            tr(
                "No vehicle can drive the street in the direction of this side, and get back. Check the bans and "
                "one-ways at its ends."
            )
        )
    return cut_off_street(service_area, point["street"], range(len(service_area.accesses)), is_whole=True)


def in_step_with(service_area: ServiceArea, points: pd.DataFrame, passes: pd.DataFrame) -> pd.DataFrame:
    """Move the attached points on served streets by up to a metre, so that cutting at them leaves no tiny parts."""
    marks_m: dict[int, list[float]] = defaultdict(list)
    for street, *ends in (*zip(passes["street"], *ends_m(passes), strict=True), *facility_offsets(service_area)):
        marks_m[street] += ends

    def moved_m(street: int, along_m: float) -> float:
        nearest_m = min(marks_m[street], key=lambda mark_m: abs(mark_m - along_m))
        return nearest_m if abs(nearest_m - along_m) <= 1 else round(along_m)

    on_served = points[points["street"].isin(passes["street"]) & (points["reason"] == "")]
    moved = pd.Series(map(moved_m, on_served["street"], on_served["along_m"]), on_served.index, float)
    return points.assign(along_m=moved.reindex(points.index).fillna(points["along_m"]))


def parts_between(
    network: StreetNetwork, pickups: pd.DataFrame, start_m: np.ndarray, end_m: np.ndarray
) -> pd.DataFrame:
    """Return a part of each of some passes, with its share of the loads and of the time."""
    shares = (end_m - start_m) / pickups["length_m"].to_numpy()
    along_m = (start_m + end_m) / 2
    segments = network.segment_of(pickups["street"].to_numpy())
    courses = [shapely.linestrings(network.course(*piece)) for piece in zip(segments, start_m, end_m, strict=True)]
    return reduced(pickups, shares).assign(
        along_m=along_m,
        length_m=end_m - start_m,
        work_s=pickups["work_s"] * shares,
        service_s=pickups["service_s"] * shares,
        geometry=pd.array(courses, dtype=object),
        point=shapely.line_interpolate_point(network.lines[pickups["street"]], along_m),
        part=shares,
    )


def cut_passes(service_area: ServiceArea, pickups: pd.DataFrame, load_counts: np.ndarray) -> pd.DataFrame:
    """Return the pick-ups with each pass cut after every full load, and wherever a vehicle may have to halt on it.

    That is at a depot or site, and at a point that is served in its direction. Without those cuts a vehicle would have
    to drive the street a second time to get there.
    """
    is_pass = (pickups["length_m"] > 0).to_numpy()
    if not is_pass.any():
        return pickups
    halts = defaultdict(list)
    for street, along_m in facility_offsets(service_area):
        halts[street].append((along_m, FORWARD | BACKWARD))
    pickups = pickups.reset_index(drop=True)
    rows = pickups.assign(directions=directions_of(service_area, pickups), loads=load_counts)
    for point in rows[~is_pass].itertuples():
        halts[point.street].append((point.along_m, point.directions))

    parts = []
    for street_pass, start_m, end_m in zip(rows[is_pass].itertuples(), *ends_m(rows[is_pass]), strict=True):
        met_m = {
            at_m
            for at_m, directions in halts.get(street_pass.street, ())
            if directions & street_pass.directions and not street_pass.lane
        }
        inner_m = sorted(at_m for at_m in met_m if start_m + LEAST_PART_M < at_m < end_m - LEAST_PART_M)
        load_m = street_pass.length_m / street_pass.loads
        cuts_m = []
        for from_m, to_m in pairwise([start_m, *inner_m, end_m]):
            full_m = from_m + load_m * np.arange(1, (to_m - from_m) / load_m - 1e-9)
            cuts_m += [from_m, *np.minimum(full_m, to_m - min(LEAST_PART_M, load_m / 2))]
        if len(cuts_m) > 1:
            parts += [(street_pass.Index, *ends) for ends in pairwise([*cuts_m, end_m])]
    if not parts:
        return pickups
    owners, start_m, end_m = map(np.array, zip(*parts, strict=True))
    cut = parts_between(service_area.network, pickups.loc[owners], start_m, end_m)
    return pd.concat([pickups.drop(index=owners), cut]).sort_index(kind="stable").reset_index(drop=True)


def parts_around(
    network: StreetNetwork, passes: pd.DataFrame, visits: pd.DataFrame, stops: pd.DataFrame
) -> pd.DataFrame:
    """Return the part of each pass that a visit names by its middle and its `length_m`.

    Parts that are meant to touch each other, or a stop, are made to do so exactly. Else a vehicle would drive round the
    block for an overlap of a hair's breadth.
    """
    street = passes["street"].to_numpy()
    along_m = shapely.line_locate_point(network.lines[street], visits["geometry"].to_numpy())
    first_m, last_m = ends_m(passes)
    half_m = np.minimum(visits["length_m"].to_numpy(), passes["length_m"].to_numpy()) / 2
    along_m = np.clip(np.nan_to_num(along_m), first_m + half_m, np.maximum(last_m - half_m, first_m + half_m))
    known: dict[int, list[float]] = defaultdict(list)
    stops = stops[stops["street"].isin(street)]
    for stop_street, *ends in zip(stops["street"], *ends_m(stops), strict=True):
        known[stop_street] += ends

    def aligned(on_street: int, at_m: float) -> float:
        known[on_street].append(at_m)
        return next(other_m for other_m in known[on_street] if abs(other_m - at_m) <= SAME_M)

    start_m, end_m = (np.array(list(map(aligned, street, along_m + sign * half_m))) for sign in (-1, 1))
    is_crushed = end_m <= start_m
    start_m = np.where(is_crushed, along_m - half_m, start_m)
    end_m = np.where(is_crushed, along_m + half_m, end_m)
    return parts_between(network, passes, start_m, end_m)


def gaps_between(network: StreetNetwork, passes: pd.DataFrame, served: pd.DataFrame) -> pd.DataFrame:
    """Return the parts of some passes that the served parts, which name them by their `stop`, leave out."""
    spans = defaultdict(list)
    for stop, *ends in zip(served["stop"], *ends_m(served), strict=True):
        spans[stop].append(ends)
    gaps = []
    for row, (stop, reached_m, last_m) in enumerate(zip(passes["stop"], *ends_m(passes), strict=True)):
        for start_m, end_m in (*sorted(spans[stop]), (last_m, last_m)):
            if start_m - reached_m > (SAME_M if spans[stop] else 0):
                gaps.append((row, reached_m, start_m))
            reached_m = max(reached_m, end_m)
    rows, start_m, end_m = np.array(gaps).reshape(-1, 3).T
    return parts_between(network, passes.iloc[rows.astype(int)], start_m, end_m)
