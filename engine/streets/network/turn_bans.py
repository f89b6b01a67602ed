"""Find the runs of segments that a table of turn bans forbids."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence

import numpy as np
import pandas as pd

from ..roads.ban_table import Ban
from .reversals import Run


class Junctions:
    """Which segments follow which, and which make up each road."""

    def __init__(self, streets: pd.DataFrame) -> None:
        self._tail, self._head = (streets[ends].to_numpy().ravel() for ends in (["u", "v"], ["v", "u"]))
        self._is_legal = streets[["forward", "backward"]].to_numpy().ravel()
        self._road = np.repeat(streets["road"].to_numpy(), 2)
        self._leaving = pd.Series(self._tail).groupby(self._tail).indices
        self._of_road = pd.Series(self._road).groupby(self._road).indices

    def after(self, segment: int) -> list[int]:
        return self._leaving[self._head[segment]].tolist()

    def has_one_way_in(self, segment: int) -> bool:
        return bool(self._is_legal[self._leaving[self._tail[segment]] ^ 1].sum() == 1)

    def is_legal(self, run: Run) -> bool:
        return bool(self._is_legal[list(run)].all())

    def runs(self, ban: Ban) -> list[Run]:
        """Return each way of driving a ban's roads in order."""
        runs: list[Run] = [(int(s),) for s in self._of_road.get(ban.roads[0], ()) if _runs_as(s, ban.from_sign)]
        for step, road in enumerate(ban.roads[1:], start=2):
            runs = [(*run, onto) for run in runs for onto in self._onto(run[-1], road)]
            if step < len(ban.roads):
                runs = [longer for run in runs for longer in self._along(run)]
        return [run for run in runs if _runs_as(run[-1], ban.to_sign)]

    def _onto(self, segment: int, road: str) -> list[int]:
        if self._road[segment] == road:
            return [segment ^ 1]
        return [onto for onto in self.after(segment) if self._road[onto] == road]

    def _along(self, run: Run) -> Iterator[Run]:
        """Yield a run, and its extensions by each further block of its last road."""
        while True:
            yield run
            last = run[-1]
            ahead = [s for s in self.after(last) if self._road[s] == self._road[last] and s & 1 == last & 1]
            if not ahead or ahead[0] in run:
                return
            run = (*run, ahead[0])


def _runs_as(segment: int, sign: int) -> bool:
    return sign != (1 if segment & 1 else -1)


def banned_runs(streets: pd.DataFrame, bans: Sequence[Ban]) -> tuple[frozenset[Run], list[Ban]]:
    """Return the runs that some bans forbid, and the bans whose roads are missing or do not meet."""
    junctions = Junctions(streets)
    banned = set()
    unmatched = []
    for ban in bans:
        if not (runs := junctions.runs(ban)):
            unmatched.append(ban)
        for run in filter(junctions.is_legal, _departures(runs, junctions) if ban.is_only else runs):
            while len(run) > 2 and junctions.has_one_way_in(run[1]):
                run = run[1:]
            banned.add(run)
    return frozenset(banned), unmatched


def _departures(runs: list[Run], junctions: Junctions) -> list[Run]:
    """Return the runs that set out like one of these, and then leave them all."""
    ways_on: dict[Run, set[int]] = defaultdict(set)
    for run in runs:
        for length in range(1, len(run)):
            ways_on[run[:length]].add(run[length])
    return [
        (*start, onto) for start, ways in ways_on.items() for onto in junctions.after(start[-1]) if onto not in ways
    ]
