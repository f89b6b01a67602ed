"""A schedule says on which days and in which weeks each customer is served."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.sparse.csgraph import dijkstra

from .day_patterns import VISIT_DAYS, VISIT_SHARES
from .week_fleet import StreamDay
from .week_instance import Week


class Schedule(NamedTuple):
    masks: np.ndarray
    """By customer."""
    first_weeks: np.ndarray
    """[customer, stream]"""

    def equals(self, other: Schedule) -> bool:
        return all(map(np.array_equal, self, other))


def with_weeks(week: Week, masks: np.ndarray, fills: np.ndarray) -> Schedule:
    """Cut each day's area into as many even parts as a stream has weeks, and give each part one of them.

    The cuts run across the area's longest way. Streams of one period share their parts, so that they take turns.
    """
    customers, calls = week.customers, week.calls
    first_weeks, order = np.ones((len(customers), len(week.streams)), dtype=int), np.zeros(len(customers))
    periods = np.array([stream.every_weeks for stream in week.streams])
    members, links = week.groups[0]
    for mask in np.unique(masks[members]) if week.cycle > 1 else ():
        area = np.flatnonzero(masks[members] == mask)
        # From west to east, so that a small change of the area leaves week A where it was.
        ends = sorted(_farthest_pair(links, area), key=lambda end: customers.positions[members[end], 0])
        from_start, from_end = np.minimum(dijkstra(links, indices=ends)[:, area], 1e8)
        order[members[area]] = from_start - from_end + 1e-3 * from_start
    for period in np.unique(periods[periods > 1]):
        loads = pd.Series(np.bincount(calls["customer"], fills * (periods[calls["stream"]] == period), len(customers)))
        by_day = loads.iloc[np.argsort(order, kind="stable")].groupby(pd.Series(masks))
        middles = ((by_day.cumsum() - loads / 2) / by_day.transform("sum")).fillna(0.0).to_numpy()
        part = np.where(customers.today_week > 0, customers.today_week - 1, np.minimum(middles * period, period - 1))
        for index in np.flatnonzero(periods == period):
            first_weeks[:, index] = 1 + (part.astype(int) + week.streams[index].first_week - 1) % period
    return Schedule(masks, first_weeks)


def scheduled_calls(week: Week, schedule: Schedule) -> dict[StreamDay, pd.DataFrame]:
    """Return the calls of each stream day, each with the `scale` of its task's loads."""
    calls = week.calls
    masks, visits = schedule.masks[calls["customer"]], calls["visit"].to_numpy()
    keys = [schedule.first_weeks[calls["customer"], calls["stream"]], VISIT_DAYS[masks, visits], calls["stream"]]
    return {
        StreamDay(int(first_week), int(day), week.streams[stream].name): own
        for (first_week, day, stream), own in calls.assign(scale=VISIT_SHARES[masks, visits] / calls["peak"]).groupby(
            keys
        )
    }


def _farthest_pair(links: object, area: np.ndarray) -> list[int]:
    ends = [int(area[0])]
    for _ in range(2):
        ends.append(int(area[np.nan_to_num(dijkstra(links, indices=ends[-1])[area], posinf=0.0).argmax()]))
    return ends[1:]
