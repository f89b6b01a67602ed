"""Which truck served which stop, and when.

A kerbside truck stands every few metres, and no fix tells one house from the next. So a stop counts as served on a
pass along its street if the truck took clearly longer around it than driving by would take.
"""

from __future__ import annotations

import numpy as np
import pandas as pd
import shapely

from ...base.declarations.route_settings import Kerb
from ...streets.matching.matcher import OFF_MAP
from ...streets.network.streets import StreetNetwork
from .driven_work import DrivenWork
from .halts import WIDEST_M, stays_of, stood_s
from .outings import Outing

AROUND_M, AROUND_M_PER_S = 15.0, 2.0
"""How far before and after a stop the time counts. Sparse fixes blur it further, by each second between them."""
PASSING_M_PER_S, LEAST_DELAY_S = 5.5, 3.0
AT_KERB_M = 12.0
NEIGHBOURS, OTHER_STREAM_SHARE = 3, 0.4
BEYOND_M = 25.0
"""A truck that turns round in a street serves what lies so far beyond that spot."""


def servings(work: DrivenWork, stops: pd.DataFrame, kerb: Kerb) -> pd.DataFrame:
    """Return `stop`, `outing`, `time_s` and `along_m`, once for each stop that an outing has served, in driving order.

    The stops have their `stop_id` and `point`, `length_m` above 0 for a whole street, and on roads `snap`'s columns.
    """
    rows = possible_servings(work, stops, kerb).drop(columns="is_a_pass").drop_duplicates(["stop", "outing"])
    rows = rows.sort_values(["outing", "time_s"], kind="stable")
    along_m = [work.outings[index].along_at(times_s) for index, times_s in rows.groupby("outing")["time_s"]]
    return rows.assign(along_m=np.concatenate(along_m or [[]])).reset_index(drop=True)


def possible_servings(work: DrivenWork, stops: pd.DataFrame, kerb: Kerb) -> pd.DataFrame:
    """Return each time at which an outing may have served a stop, the likeliest first.

    `is_a_pass` marks those that rest on a slow pass along the street, and not on a lift or a halt.
    """
    found = [_by_lifts(work, stops)]
    for index, outing in enumerate(work.outings):
        if work.network is not None:
            found.append(
                _on_streets(outing, work.network, stops, kerb, work.halts[work.halts["outing"] == index]).assign(
                    outing=index
                )
            )
    found += [_by_halts(work, stops), *([_in_stubs(work, work.network, stops)] if work.network is not None else [])]
    rows = pd.concat(found, ignore_index=True).reindex(columns=["stop", "outing", "time_s", "rank"])
    rows["is_a_pass"] = rows.pop("rank").notna()
    return rows.astype({"stop": int, "outing": int, "time_s": float})


def spread_m(served: pd.DataFrame) -> pd.Series:
    """Return how far a truck drove for the next few points, or the last few. One that only queued there drove far."""
    along_m = served.groupby("outing")["along_m"]
    return np.fmin(along_m.diff(NEIGHBOURS), -along_m.diff(-NEIGHBOURS)).fillna(np.inf)


def once_a_date(served: pd.DataFrame, work: DrivenWork) -> pd.DataFrame:
    """Keep one truck for each point and date. A truck that shares many of its points collects another stream."""
    keys = served[["stop"]].assign(date=[work.outings[index].day for index in served["outing"]])
    is_shared = keys.duplicated(keep=False)
    is_doubtful = is_shared & (is_shared.groupby(served["outing"]).transform("mean") < OTHER_STREAM_SHARE)
    ranked = keys.assign(spread_m=spread_m(served))[is_doubtful].sort_values("spread_m", kind="stable")
    return served.drop(index=ranked.index[ranked.duplicated(["stop", "date"])]).reset_index(drop=True)


def trips_of(served: pd.DataFrame, work: DrivenWork) -> pd.Series:
    """Return the number of the load that each serving is part of, from 1."""
    tips = stays_of(work.halts, "tip")
    trips = pd.Series(1, served.index)
    for index, times_s in served.groupby("outing")["time_s"]:
        before = np.searchsorted(tips["start_s"][tips["outing"] == index].to_numpy(), times_s)
        trips[times_s.index] = pd.factorize(before)[0] + 1
    return trips


def _on_streets(
    outing: Outing, network: StreetNetwork, stops: pd.DataFrame, kerb: Kerb, halts: pd.DataFrame
) -> pd.DataFrame:
    passes = outing.pieces[outing.pieces["segment"] != OFF_MAP]
    passes = passes.assign(street=network.street_of(passes["segment"].to_numpy()))
    pairs = passes.merge(stops[["street", "along_m", "side", "length_m"]].reset_index(names="stop"), on="street")
    segment = pairs["segment"].to_numpy()
    is_reversed = network.is_reversed(segment)
    offset_m = np.where(is_reversed, network.length_m[segment] - pairs["along_m"], pairs["along_m"])
    passed_m = np.clip(offset_m, pairs["start_m"], pairs["end_m"])
    along_m = pairs["from_m"] + passed_m - pairs["start_m"]
    around_m = AROUND_M + AROUND_M_PER_S * min(np.median(np.diff(outing.times_s)), 30) if len(pairs) else 0.0
    # The time at a tip, at the depot or on a break serves nobody.
    idle = halts[halts["kind"].isin(["tip", "depot"]) | (halts["cause"] == "break")]
    first_s, last_s = (
        times_s - stood_s(idle, times_s)
        for times_s in (outing.time_at(along_m - around_m), outing.time_at(along_m + around_m, on_leaving=True))
    )
    delay_s = last_s - first_s - 2 * around_m / PASSING_M_PER_S
    has_one_kerb = {Kerb.EITHER: False, Kerb.RIGHT: True, Kerb.LEFT: True}.get(kerb, network.is_main[pairs["street"]])
    is_two_way = network.is_legal[segment] & network.is_legal[network.twin_of(segment)]
    is_across = np.where(is_reversed, -pairs["side"], pairs["side"]) == (-1 if kerb.keeps_left else 1)
    is_served = (delay_s >= LEAST_DELAY_S) | (pairs["length_m"] > 0)
    is_served &= (np.abs(offset_m - passed_m) <= BEYOND_M) & ~(has_one_kerb & is_two_way & is_across)
    # The truck creeps up to a house, and so gets there about half-way through the time around it.
    time_s = (outing.time_at(along_m - WIDEST_M / 8) + outing.time_at(along_m + WIDEST_M / 8)) / 2
    found = pd.DataFrame({"stop": pairs["stop"], "time_s": time_s, "rank": delay_s * np.where(is_across, 0.7, 1.0)})
    return found[is_served].sort_values("rank", ascending=False, kind="stable")


def _by_lifts(work: DrivenWork, stops: pd.DataFrame) -> pd.DataFrame:
    """A lift belongs to the stop with its bin's ID, if that is near, and else to the nearest."""
    lifts = work.lifts
    xy = lifts[["x", "y"]].to_numpy(dtype=float, copy=True)
    for index, rows in lifts.groupby("outing").indices.items():
        xy[rows] = np.where(np.isnan(xy[rows]), work.outings[index].xy_at(lifts["time_s"].to_numpy()[rows]), xy[rows])
    places, points = shapely.points(xy), stops["point"].to_numpy()
    stop = np.full(len(lifts), -1)
    lift, nearest = shapely.STRtree(points).query_nearest(places, WIDEST_M, all_matches=False)
    stop[lift] = nearest
    named = (
        lifts["bin"]
        .map(pd.Series(range(len(stops)), stops["stop_id"]).groupby(level=0).first())
        .fillna(-1)
        .to_numpy(dtype=int)
    )
    stop = np.where((named >= 0) & (shapely.distance(places, points[named]) <= 4 * WIDEST_M), named, stop)
    return lifts[["outing", "time_s"]].assign(stop=stops.index[stop])[stop >= 0]


def _by_halts(work: DrivenWork, stops: pd.DataFrame) -> pd.DataFrame:
    """In a yard, or without roads, a collecting halt serves the stops around it."""
    halts = work.halts[work.halts["kind"] == "collect"]
    is_off_map = np.ones(len(halts), dtype=bool)
    for index, rows in halts.groupby("outing").indices.items():
        outing = work.outings[index]
        piece = np.searchsorted(outing.pieces["to_m"].to_numpy()[:-1], outing.along_at(halts["end_s"].to_numpy()[rows]))
        is_off_map[rows] = outing.pieces["segment"].to_numpy()[piece] == OFF_MAP if len(outing.pieces) else True
    halts = halts[is_off_map]
    places, points = shapely.points(halts[["x", "y"]].to_numpy()), stops["point"].to_numpy()
    halt, stop = shapely.STRtree(points).query(places, "dwithin", WIDEST_M)
    found = halts.iloc[halt].assign(stop=stops.index[stop], time_s=halts["start_s"].to_numpy()[halt])
    return found.iloc[np.argsort(shapely.distance(places[halt], points[stop]), kind="stable")]


def _in_stubs(work: DrivenWork, network: StreetNetwork, stops: pd.DataFrame) -> pd.DataFrame:
    """A few metres into a side street are lost in the noise of the way, but a halt there is not."""
    stops = stops[stops["street"] >= 0]
    kerbs = shapely.line_interpolate_point(network.lines[stops["street"]], stops["along_m"])
    halts = work.halts[work.halts["kind"] == "collect"]
    halt, stop = shapely.STRtree(kerbs).query(shapely.points(halts[["x", "y"]].to_numpy()), "dwithin", AT_KERB_M)
    found = halts.iloc[halt].assign(stop=stops.index[stop], street=stops["street"].to_numpy()[stop])
    passed = [
        (index, street) for index, outing in enumerate(work.outings) for street in set(outing.pieces["segment"] // 2)
    ]
    return found[~pd.MultiIndex.from_frame(found[["outing", "street"]]).isin(passed)].rename(
        columns={"start_s": "time_s"}
    )
