"""Match one row of fixes to the streets. A refuse truck may turn anywhere, and drive against a one-way, at a price."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
import pandas as pd
import shapely

from ...base.jit.decorators import make_ready
from ...base.progress import Progress
from ..network.driving import DrivingProfile
from ..network.polylines import angle_between
from ..network.streets import StreetNetwork
from ..network.turn_graph import turn_graph
from . import viterbi
from .viterbi import BROKEN, CANDIDATE, FIX, LABEL, OFF_MAP, PIECE, TALLY, WAITING, Streets, Trellis

REACH_M = 60.0
MOST_STREETS = 10
"""Of those in reach of a fix, the nearest are its candidates."""
OFF_MAP_M = 45.0
"""A fix this far from a street is as likely off the map."""
SIGMAS_M = 7.0, 20.0
"""The least and the most that the scatter of the fixes is taken to be."""
SPARSE_S, SPARSE_SIGMA_M = 10.0, 10.0
"""With so long between fixes, no neighbour outvotes one that is off, so each is trusted less."""
LEAST_STEP_SIGMAS = 3.0
BETA_M, BETA_M_PER_S, MOST_BETA_M = 5.0, 0.6, 90.0
"""The longer the time between two fixes, the more the way may differ from the straight line."""
WRONG_WAY_PER_M, FOOTPATH_PER_M = 2.2, 1.5
U_TURN_M, DEAD_END_M, RIGHT_ANGLE_M, BANNED_TURN_M = 55.0, 15.0, 8.0, 40.0
"""What turns count as."""
FIXES_PER_CALL = 500


class Matched(NamedTuple):
    pieces: pd.DataFrame
    """In driving order: `segment`, `start_m`, `end_m`, and `from_m` and `to_m` along the whole way.

    Where the map has no street, the segment is OFF_MAP, and the piece runs straight from `tail` to `head`.
    """
    along_m: np.ndarray
    """By fix. It never falls."""


def spaced_out(xy: np.ndarray, least_m: float, progress: Progress) -> np.ndarray:
    """Return the rows of the first position, and of each that lies some way from the last that was taken."""
    xy = np.array(xy, dtype=float, order="C")
    is_kept = np.zeros(len(xy), dtype=bool)
    make_ready(progress, viterbi.thin_out, xy, 0.0, is_kept)
    viterbi.thin_out(xy, float(least_m), is_kept)
    return np.flatnonzero(is_kept)


def along_all(xy: np.ndarray, kept: np.ndarray, kept_along_m: np.ndarray) -> np.ndarray:
    """Return how far along the way each fix is, by where it lies between the kept ones before and after it."""
    before = np.searchsorted(kept, np.arange(len(xy)), "right") - 1
    after = np.minimum(before + 1, len(kept) - 1)
    step = xy[kept[after]] - xy[kept[before]]
    share = ((xy - xy[kept[before]]) * step).sum(axis=1) / np.maximum((step**2).sum(axis=1), 1e-9)
    return np.maximum.accumulate(kept_along_m[before] + share.clip(0, 1) * (kept_along_m[after] - kept_along_m[before]))


class Matcher:
    def __init__(self, network: StreetNetwork, progress: Progress) -> None:
        self.network = network
        self._tree = shapely.STRtree(network.lines)
        self._streets = progress.wait_for(lambda: _priced(network))
        self._is_bend = np.bincount(network.tail) == 2
        trellis = self._trellis(np.zeros(1, FIX), np.zeros(1, CANDIDATE))
        make_ready(progress, viterbi.advance, self._streets, trellis, 0, 0)
        make_ready(progress, viterbi.choose, trellis, 0)
        make_ready(progress, viterbi.trace, self._streets, trellis, 0, 0)

    def sigma_m(self, xy: np.ndarray) -> float:
        """Estimate the scatter of the fixes from their distances to the streets, as the paper does."""
        points = shapely.points(xy[:: max(len(xy) // 200, 1)])
        _, gaps_m = self._tree.query_nearest(points, max_distance=REACH_M, return_distance=True, all_matches=False)
        return float(np.clip(1.4826 * np.median(gaps_m) if len(gaps_m) else 0.0, *SIGMAS_M))

    def match(self, xy: np.ndarray, times_s: np.ndarray, progress: Progress) -> Matched:
        sigma_m = self.sigma_m(xy[spaced_out(xy, 25.0, progress)])
        kept = np.union1d(spaced_out(xy, LEAST_STEP_SIGMAS * sigma_m, progress), [len(xy) - 1])
        is_sparse = len(xy) > 1 and np.median(np.diff(times_s)) >= SPARSE_S
        owners, candidates = self._candidates(xy[kept], max(sigma_m, SPARSE_SIGMA_M * is_sparse))
        fixes = np.zeros(len(kept), FIX)
        fixes["straight_m"][1:] = np.hypot(*np.diff(xy[kept], axis=0).T)
        since_s = times_s[kept] - times_s[np.maximum(kept - 1, 0)]
        fixes["beta_m"] = np.minimum(BETA_M * sigma_m / SIGMAS_M[0] + BETA_M_PER_S * since_s, MOST_BETA_M)
        bounds = np.searchsorted(owners, np.arange(len(kept) + 1))
        fixes["first"], fixes["end"] = bounds[:-1], bounds[1:]
        trellis = self._trellis(fixes, candidates)
        for first in range(1, len(kept), FIXES_PER_CALL):
            progress.check()
            viterbi.advance(self._streets, trellis, first, min(first + FIXES_PER_CALL, len(kept)))
        viterbi.choose(trellis, int(bounds[-2] + candidates["cost"][bounds[-2] :].argmin()))
        pieces = self._pieces(trellis, xy[kept], progress)
        steps_m = np.bincount(pieces["fix"], pieces["end_m"] - pieces["start_m"], len(kept))
        return Matched(_joined(pieces), along_all(xy, kept, steps_m.cumsum()))

    def _trellis(self, fixes: np.ndarray, candidates: np.ndarray) -> Trellis:
        count = len(self._streets.length_m)
        # Each turn is offered once from a label, and from each candidate and its twin.
        heap = np.empty(len(self._streets.onto) * 5 + 1, WAITING)
        pieces = np.empty(count + 20 * FIXES_PER_CALL, PIECE)
        return Trellis(fixes, candidates, np.zeros(count, LABEL), heap, pieces, np.zeros(1, TALLY))

    def _candidates(self, xy: np.ndarray, sigma_m: float) -> tuple[np.ndarray, np.ndarray]:
        """Return the candidates of all fixes in their order, and the fix of each."""
        network = self.network
        points = shapely.points(xy)
        fix, street = self._tree.query(shapely.box(*(xy - REACH_M).T, *(xy + REACH_M).T))
        gap_m = shapely.distance(points[fix], network.lines[street])
        fix, street, gap_m = (column[gap_m <= REACH_M] for column in (fix, street, gap_m))
        along_m = shapely.line_locate_point(network.lines[street], points[fix])
        forward = network.segment_of(street)
        near = pd.DataFrame({"fix": fix, "segment": forward, "offset_m": along_m, "gap_m": gap_m})
        # A road that is drawn in many short lines must not take all the places.
        node = np.select(
            [along_m <= 0, along_m >= network.length_m[forward]], [network.tail[forward], network.head[forward]], -1
        )
        ends = pd.concat([near.assign(node=nodes[forward]) for nodes in (network.tail, network.head)])
        least_m = ends.groupby(["fix", "node"])["gap_m"].min().reindex(pd.MultiIndex.from_arrays([fix, node]))
        near = near[~((node >= 0) & self._is_bend[node] & (least_m.to_numpy() < gap_m - 1e-6))]
        near = near.sort_values(["fix", "gap_m"]).groupby("fix").head(MOST_STREETS)
        back = near.assign(
            segment=network.twin_of(near["segment"].to_numpy()),
            offset_m=network.length_m[near["segment"]] - near["offset_m"],
        )
        off = pd.DataFrame(
            {"fix": range(len(xy)), "segment": OFF_MAP, "offset_m": 0.0, "gap_m": max(OFF_MAP_M, 4 * sigma_m)}
        )
        rows = pd.concat([near, back, off]).sort_values("fix", kind="stable")
        candidates = np.zeros(len(rows), CANDIDATE)
        candidates["segment"], candidates["offset_m"], candidates["link"] = rows["segment"], rows["offset_m"], BROKEN
        # Real fixes stray far more often than a normal distribution allows, so its tails are made exponential.
        sigmas = rows["gap_m"].to_numpy() / sigma_m
        candidates["misfit"] = np.where(sigmas < 1.5, sigmas**2 / 2, 1.5 * sigmas - 1.125)
        is_first = rows["fix"].to_numpy() == 0
        candidates["cost"][is_first] = candidates["misfit"][is_first] - candidates["misfit"][is_first].min()
        return rows["fix"].to_numpy(), candidates

    def _pieces(self, trellis: Trellis, xy: np.ndarray, progress: Progress) -> pd.DataFrame:
        parts = []
        fix = 0
        while fix < len(xy):
            progress.check()
            fix = viterbi.trace(self._streets, trellis, fix, min(fix + FIXES_PER_CALL, len(xy)))
            parts.append(trellis.pieces[: trellis.tally["pieces"][0]].copy())
        chosen = trellis.candidates[trellis.fixes["chosen"]]
        spots = xy @ [1, 1j]
        is_broken = chosen["link"] == BROKEN
        at_break = np.flatnonzero((chosen["segment"] != OFF_MAP) & (is_broken | np.roll(is_broken, -1)))
        spots[at_break] = [
            self.network.course(segment, offset_m, offset_m)[0] @ [1, 1j]
            for segment, offset_m in chosen[["segment", "offset_m"]][at_break].tolist()
        ]
        broken = np.flatnonzero(is_broken)[1:]
        ends = {"tail": spots[broken - 1], "head": spots[broken], "end_m": np.abs(spots[broken] - spots[broken - 1])}
        off = pd.DataFrame({"fix": broken, "segment": OFF_MAP, "start_m": 0.0} | ends)
        # The pieces of one step were listed last first.
        on_streets = pd.DataFrame(np.concatenate(parts)[::-1]).assign(tail=0j, head=0j)
        return pd.concat([on_streets, off]).sort_values("fix", kind="stable", ignore_index=True)


def _joined(pieces: pd.DataFrame) -> pd.DataFrame:
    """Make one piece of each pass along a segment."""
    pieces = pieces[pieces["end_m"] > pieces["start_m"]]
    goes_on = (pieces["segment"].diff() == 0) & (pieces["start_m"] == pieces["end_m"].shift())
    passes = pieces[~goes_on].assign(end_m=pieces["end_m"][~goes_on.shift(-1, fill_value=False)].to_numpy())
    length_m = passes["end_m"] - passes["start_m"]
    return (
        passes.drop(columns="fix")
        .assign(from_m=length_m.cumsum() - length_m, to_m=length_m.cumsum())
        .reset_index(drop=True)
    )


def _priced(network: StreetNetwork) -> Streets:
    """Open every street in both directions, and price what the rules forbid."""
    graph = turn_graph(network, np.ones(len(network.length_m), dtype=bool), DrivingProfile(obeys_one_way=False))
    off = np.repeat(np.arange(len(graph.segments)), np.diff(graph.first_turn))
    onto = graph.turns["onto"].astype(np.int64)
    ways = np.bincount(network.tail)[network.head[off]]
    right_angles = np.abs(angle_between(network.bearings[network.twin_of(off)] + np.pi, network.bearings[onto])) / (
        np.pi / 2
    )
    turn_m = np.where(ways > 2, RIGHT_ANGLE_M * right_angles**2, 0.0)
    turn_m = np.where(onto == network.twin_of(off), np.where(ways == 1, DEAD_END_M, U_TURN_M), turn_m)
    if banned := [run for run in network.banned if len(run) == 2]:
        turn_m += BANNED_TURN_M * pd.MultiIndex.from_arrays([off, onto]).isin(banned)
    price_per_m = np.where(network.is_legal, 1.0, WRONG_WAY_PER_M) * np.where(
        network.by_segment("is_footpath"), FOOTPATH_PER_M, 1.0
    )
    return Streets(network.length_m.copy(), price_per_m, graph.first_turn.astype(np.int64), onto, turn_m)
