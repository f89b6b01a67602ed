"""Cut the fixes into outings, each a day's work of one truck, and lay them on the streets."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date, timedelta
from itertools import pairwise

import numpy as np
import pandas as pd
import shapely

from ...base.progress import Progress
from ...base.translating import tr
from ...base.wording import hours_and_minutes
from ...streets.matching.matcher import OFF_MAP, Matched, Matcher, along_all, spaced_out
from ...streets.network.streets import StreetNetwork
from ...tables.inputs.dates import EPOCH
from ...tables.inputs.values import DAY_S
from .logs import Unused

REST_S, LONGEST_S = 4 * 3600, 20 * 3600
"""An outing ends where the truck has not moved for so long. One that has no such rest ends at midnight."""
MOVE_M = 100.0
GAP_S = 300.0
"""Nothing is drawn across a longer time without a fix, in which the truck has moved."""
UNMATCHED_STEP_M = 20.0


@dataclass(frozen=True)
class Outing:
    truck: str
    day: date
    times_s: np.ndarray
    """Since 1970, on the local clock."""
    xy: np.ndarray
    along_m: np.ndarray
    """How far it has driven at each fix."""
    pieces: pd.DataFrame
    """As `Matched` has them, and with the number of their `part` between the gaps."""

    def time_at(self, along_m: object, *, on_leaving: bool = False) -> np.ndarray:
        """Return when the truck reached some spots of its way, or left them."""
        nudge_m = 1e-3 if on_leaving else -1e-3
        return np.interp(
            np.asarray(along_m) + nudge_m, self.along_m + 1e-9 * np.arange(len(self.along_m)), self.times_s
        )

    def along_at(self, times_s: object) -> np.ndarray:
        return np.interp(times_s, self.times_s, self.along_m)

    def xy_at(self, times_s: np.ndarray) -> np.ndarray:
        return np.column_stack([np.interp(times_s, self.times_s, axis) for axis in self.xy.T])

    @property
    def midnight_s(self) -> float:
        return (self.day - EPOCH.date()).days * DAY_S


def day_of(time_s: float) -> date:
    return EPOCH.date() + timedelta(days=time_s // DAY_S)


def stamps(times_s: object) -> np.ndarray:
    """Return local times as 2027-03-01 07:15:30."""
    moments = np.round(np.asarray(times_s, dtype=float)).astype("datetime64[s]")
    return np.array([text.replace("T", " ") for text in np.datetime_as_string(moments).tolist()], dtype=object)


def days_of_work(fixes: pd.DataFrame, progress: Progress) -> Iterator[tuple[date, pd.DataFrame]]:
    """Yield the date on which a truck first moved, and the fixes of that outing with their local `time_s`."""
    for _, rows in fixes.groupby("truck", sort=False):
        times_s = rows["time_s"].to_numpy()
        moves = spaced_out(rows[["x", "y"]].to_numpy(), MOVE_M, progress)
        cuts = [
            _rest_in(times_s, last, following)
            for last, following in pairwise([*moves, len(rows) - 1])
            if times_s[following] - times_s[last] > REST_S
        ]
        for first, end in pairwise([0, *cuts, len(rows)]):
            outing = rows.iloc[first:end].assign(time_s=times_s[first:end] + rows["offset_s"].iat[first])
            moved_s = outing["time_s"].iloc[moves[(moves > first) & (moves < end)] - first]
            if len(moved_s) and moved_s.iloc[-1] - moved_s.iloc[0] > LONGEST_S:
                yield from ((day_of(day * DAY_S), part) for day, part in outing.groupby(outing["time_s"] // DAY_S))
            else:
                yield day_of((moved_s if len(moved_s) else outing["time_s"]).iloc[0]), outing


def _rest_in(times_s: np.ndarray, last: int, following: int) -> int:
    """Return the first fix after the longest gap between two, or the middle one if the receiver never slept."""
    gaps_s = np.diff(times_s[last : following + 1])
    return last + 1 + (int(gaps_s.argmax()) if gaps_s.max() > GAP_S else len(gaps_s) // 2)


def outing_of(day: date, fixes: pd.DataFrame, matcher: Matcher | None, progress: Progress) -> Outing:
    times_s, xy = fixes["time_s"].to_numpy(), fixes[["x", "y"]].to_numpy()
    pieces, along_m = [], [np.zeros(1)]
    for part, (first, end) in enumerate(pairwise([0, *_after_gaps(fixes), len(fixes)])):
        rows = slice(first, end)
        matched = matcher.match(xy[rows], times_s[rows], progress) if matcher else _unmatched(xy[rows], progress)
        so_far_m = along_m[-1][-1]
        ends = {name: matched.pieces[name] + so_far_m for name in ("from_m", "to_m")}
        pieces.append(matched.pieces.assign(part=part, **ends))
        along_m.append(matched.along_m + so_far_m)
    return Outing(
        fixes["truck"].iat[0], day, times_s, xy, np.concatenate(along_m[1:]), pd.concat(pieces, ignore_index=True)
    )


def list_gaps(fixes: pd.DataFrame, table: str, unused: Unused) -> None:
    rows = _after_gaps(fixes)
    details = [
        tr(
            "{truck} has no position for {time}, and has moved. Nothing is drawn there.",
            truck=fixes["truck"].iat[0],
            time=hours_and_minutes(gap_s),
        )
        for gap_s in fixes["time_s"].diff().iloc[rows]
    ]
    unused.add(table, fixes.index[rows], "gap", details)


def _after_gaps(fixes: pd.DataFrame) -> np.ndarray:
    steps = fixes[["time_s", "x", "y"]].diff()
    return np.flatnonzero((steps["time_s"] > GAP_S) & (np.hypot(steps["x"], steps["y"]) > MOVE_M))


def _unmatched(xy: np.ndarray, progress: Progress) -> Matched:
    kept = spaced_out(xy, UNMATCHED_STEP_M, progress)
    spots = xy[kept] @ [1, 1j]
    along_m = np.r_[0, np.abs(np.diff(spots)).cumsum()]
    ends = {"tail": spots[:-1], "head": spots[1:], "from_m": along_m[:-1], "to_m": along_m[1:]}
    pieces = pd.DataFrame({"segment": OFF_MAP, "start_m": 0.0, "end_m": np.diff(along_m)} | ends)
    return Matched(pieces, along_all(xy, kept, along_m))


def line_of(pieces: pd.DataFrame, network: StreetNetwork) -> shapely.LineString:
    """Return the line of some pieces that follow each other."""
    courses = [
        network.course(segment, start_m, end_m)
        if segment != OFF_MAP
        else [(tail.real, tail.imag), (head.real, head.imag)]
        for segment, start_m, end_m, tail, head in pieces[["segment", "start_m", "end_m", "tail", "head"]].itertuples(
            index=False
        )
    ]
    return shapely.linestrings(np.concatenate([courses[0], *(course[1:] for course in courses[1:])]))


def stretches(pieces: pd.DataFrame, kinds: pd.Series) -> Iterator[tuple[object, pd.DataFrame]]:
    """Yield each run of pieces of one kind, which no gap breaks, with that kind."""
    runs = ((kinds != kinds.shift()) | (pieces["part"].diff() != 0)).cumsum()
    for _, rows in pieces.groupby(runs):
        yield kinds[rows.index[0]], rows
