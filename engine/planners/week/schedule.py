"""A schedule says on which days and in which weeks each customer is served."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy import sparse
from scipy.sparse.csgraph import dijkstra

from ...base.progress import Progress
from ..districts.graph import FAR_M
from .day_patterns import VISIT_DAYS, VISIT_SHARES
from .neighbours import TOLERANCE, connected_and_even
from .week_fleet import StreamDay
from .week_instance import Week


class Schedule(NamedTuple):
    masks: np.ndarray
    """By customer."""
    first_weeks: np.ndarray
    """[customer, stream]"""

    def equals(self, other: Schedule) -> bool:
        return all(map(np.array_equal, self, other))


def with_weeks(week: Week, masks: np.ndarray, fills: np.ndarray, progress: Progress) -> Schedule:
    """Cut each day's area into as many even parts as a stream has weeks, and give each part one of them.

    Streams of one period share their parts, so that they take turns.
    """
    customers, calls, (members, links) = week.customers, week.calls, week.groups[0]
    first_weeks = np.ones((len(customers), len(week.streams)), dtype=int)
    periods = np.array([stream.every_weeks for stream in week.streams])
    for period in np.unique(periods[periods > 1]):
        loads = np.bincount(calls["customer"], fills * (periods[calls["stream"]] == period), len(customers)) + 1e-9
        parts = np.zeros(len(customers), dtype=int)
        for mask in np.unique(masks[members]):
            area = np.flatnonzero(masks[members] == mask)
            cut = _cut_across(links, area, customers.positions[members], loads[members], period)
            parts[members[area]] = _joined(
                links[area][:, area], cut, loads[members[area]], week.settings.seed, progress
            )
        parts = np.where(customers.today_week > 0, customers.today_week - 1, parts)
        for index in np.flatnonzero(periods == period):
            first_weeks[:, index] = 1 + (parts + week.streams[index].first_week - 1) % period
    return Schedule(masks, first_weeks)


def scheduled_calls(week: Week, schedule: Schedule) -> dict[StreamDay, pd.DataFrame]:
    """Return the calls of each stream day, each with the `scale` of its task's loads."""
    calls = week.calls
    masks = schedule.masks[calls["customer"]]
    visits = calls["visit"].to_numpy()
    keys = [schedule.first_weeks[calls["customer"], calls["stream"]], VISIT_DAYS[masks, visits], calls["stream"]]
    return {
        StreamDay(int(first_week), int(day), week.streams[stream].name): of_day
        for (first_week, day, stream), of_day in calls.assign(
            scale=VISIT_SHARES[masks, visits] / calls["peak"]
        ).groupby(keys)
    }


def _cut_across(
    links: sparse.csr_matrix, area: np.ndarray, positions: np.ndarray, loads: np.ndarray, count: int
) -> np.ndarray:
    """Number even slices of an area along its longest way. They run from the west, so a small change keeps them."""
    ends = [int(area[0])]
    for _ in range(2):
        ends.append(int(area[np.nan_to_num(dijkstra(links, indices=ends[-1])[area], posinf=0.0).argmax()]))
    ends = sorted(ends[1:], key=lambda end: positions[end, 0])
    from_start, from_end = np.minimum(dijkstra(links, indices=ends)[:, area], FAR_M)
    order = np.argsort(from_start - from_end + 1e-3 * from_start, kind="stable")
    middles = (loads[area][order].cumsum() - loads[area][order] / 2) / loads[area].sum()
    return np.minimum(middles * count, count - 1).astype(int)[np.argsort(order)]


def _joined(
    links: sparse.csr_matrix, parts: np.ndarray, loads: np.ndarray, seed: int, progress: Progress
) -> np.ndarray:
    """Return the parts of an area, each in one piece if it can be so and stay as even."""
    used, labels = np.unique(parts, return_inverse=True)
    is_open = np.ones((len(parts), len(used)), dtype=bool)
    joined = connected_and_even(links, labels, is_open, loads, np.zeros(len(used)), seed, progress)
    before, after = (np.bincount(parts, loads).max() for parts in (labels, joined))
    return used[joined] if after <= before * (1 + 3 * TOLERANCE) else parts
