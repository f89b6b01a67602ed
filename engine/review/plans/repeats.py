"""Change each route of a week once, however many weeks of the cycle drive it.

An edit or an improvement works on a draft without its *repeats*: the later weeks of each stream whose routes are the
same in all its weeks. Those are then made anew from what has become of the first. A stream whose weeks were given
differently stays as it is, week by week.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable
from dataclasses import replace
from functools import cache
from itertools import count

import numpy as np
import pandas as pd

from ...collection.route_tables import Drawing
from ...planners.week.streams import Stream
from .crews import Crew
from .drafts import Draft, DraftRoute, stacked
from .given_week import DEMAND


class Repeats:
    def __init__(self, draft: Draft) -> None:
        self._draft = draft
        self._periods: dict[str, int] = {}
        """Of the streams that have repeats."""
        self._ids: dict[tuple[int, int], int] = {}
        """By the ID of a first route and a number of weeks later."""
        self._cycle = draft.service_area.fleet.cycle
        for stream in draft.week.streams if draft.week else ():
            if stream.every_weeks < self._cycle and (ids := self._paired(stream)) is not None:
                self._periods[stream.name] = stream.every_weeks
                self._ids |= ids

    def first_of(self, route_id: int | None) -> int | None:
        return next((first for (first, _), repeat in self._ids.items() if repeat == route_id), route_id)

    def changed(self, change: Callable[[Draft], Draft]) -> Draft:
        """Return the whole draft after a change of its first routes."""
        return self._with_repeats(change(self.firsts())) if self._periods else change(self._draft)

    def firsts(self) -> Draft:
        """Return the draft without the repeats. The trucks that they take are not free for other routes."""
        draft = self._draft
        if not self._periods:
            return draft
        fleet = draft.service_area.fleet
        repeats = set(self._ids.values())
        pools = {route_id: fleet.types[route.crew.vehicle_type].pool for route_id, route in draft.routes.items()}
        sizes = np.array(fleet.pool_sizes)
        free = (sizes - np.bincount(list(pools.values()), minlength=len(sizes))).reshape(self._cycle, -1)
        staying = np.bincount(
            [pool for route_id, pool in pools.items() if route_id not in repeats], minlength=len(sizes)
        )
        # A new route may be repeated too, so it needs a truck that is free in every week.
        fleet = replace(
            fleet, pool_sizes=tuple((staying + np.tile(free.min(axis=0).clip(min=0), self._cycle)).tolist())
        )
        return replace(
            draft,
            service_area=replace(draft.service_area, fleet=fleet),
            routes={route_id: route for route_id, route in draft.routes.items() if route_id not in repeats},
            unassigned=draft.unassigned[~self._is_repeat(draft.unassigned)],
            last_id=draft.next_id - 1,
        )

    def _paired(self, stream: Stream) -> dict[tuple[int, int], int] | None:
        """Return the IDs of a stream's repeats, or nothing if any of its weeks differs from the first."""
        types = self._draft.service_area.fleet.types
        by_turn: dict[int, dict[tuple, int]] = {later: {} for later in range(0, self._cycle, stream.every_weeks)}
        seen = Counter[tuple]()
        for route_id, route in self._draft.routes.items():
            vehicle = types[route.crew.vehicle_type]
            if vehicle.stream == stream.name:
                first_week = (vehicle.week - 1) % stream.every_weeks + 1
                course = first_week, vehicle.day, vehicle.shift, vehicle.name, tuple(route.pickups["stop_row"])
                seen[vehicle.week, course] += 1
                by_turn[vehicle.week - first_week][course, seen[vehicle.week, course]] = route_id
        firsts = by_turn.pop(0)
        if any(routes.keys() != firsts.keys() for routes in by_turn.values()):
            return None
        return {
            (firsts[course], later): route_id
            for later, routes in by_turn.items()
            for course, route_id in routes.items()
        }

    def _period_of(self, pickups: pd.DataFrame) -> pd.Series:
        streams = self._draft.week.streams if self._draft.week else ()
        periods = {index: self._periods.get(stream.name, self._cycle) for index, stream in enumerate(streams)}
        return pickups["stream"].map(periods).fillna(self._cycle)

    def _is_repeat(self, pickups: pd.DataFrame) -> np.ndarray:
        return (pickups["week"] > self._period_of(pickups)).to_numpy() if len(pickups) else np.zeros(0, dtype=bool)

    def _with_repeats(self, changed: Draft) -> Draft:
        fleet = self._draft.service_area.fleet
        routes = dict(changed.routes)
        new_ids = count(changed.next_id)
        collections = pd.MultiIndex.from_frame(changed.stops[[*DEMAND, "week", "day"]])
        types_a_week = len(fleet.types) // self._cycle

        def later(pickups: pd.DataFrame, weeks: int) -> pd.DataFrame:
            """Return the same pick-ups some weeks later. The types of each week are numbered alike."""

            @cache
            def shifted(types: frozenset[int] | None) -> frozenset[int] | None:
                return None if types is None else frozenset(index + weeks * types_a_week for index in types)

            pickups = pickups.assign(week=pickups["week"] + weeks)
            stop = collections.get_indexer(pd.MultiIndex.from_frame(pickups[[*DEMAND, "week", "day"]]))
            shifts = {
                name: pd.Series(map(shifted, pickups[name]), pickups.index, object)
                for name in ("permitted", "only_types")
            }
            return pickups.assign(stop=stop, **shifts)[stop >= 0]

        for first_id, route in changed.routes.items():
            period = self._periods.get(fleet.types[route.crew.vehicle_type].stream, self._cycle)
            for weeks in range(period, self._cycle, period):
                route_id = self._ids.get((first_id, weeks)) or next(new_ids)
                crew = replace(
                    route.crew, route_id=route_id, vehicle_type=route.crew.vehicle_type + weeks * types_a_week
                )
                is_as_it_was = route is self._draft.routes.get(first_id)
                routes[route_id] = (
                    self._draft.routes[route_id]
                    if is_as_it_was
                    else _repeated(route, crew, later(route.pickups, weeks), weeks)
                )
        unassigned = [changed.unassigned]
        for period, rows in (
            changed.unassigned.groupby(self._period_of(changed.unassigned)) if len(changed.unassigned) else ()
        ):
            unassigned += [later(rows, weeks) for weeks in range(int(period), self._cycle, int(period))]
        return replace(
            changed,
            service_area=replace(changed.service_area, fleet=fleet),
            routes=dict(sorted(routes.items())),
            unassigned=stacked(unassigned),
        )


def _repeated(route: DraftRoute, crew: Crew, pickups: pd.DataFrame, weeks: int) -> DraftRoute:
    route_id = crew.route_id
    tables = (
        table.assign(route_id=route_id, week=table["week"] + weeks) if len(table) else table for table in route.drawing
    )
    return replace(
        route,
        crew=crew,
        pickups=pickups,
        drawing=Drawing(*tables),
        costs=route.costs | {"route_id": route_id, "item": f"route {route_id}"},
        faults=tuple(fault._replace(route_id=route_id) for fault in route.faults),
    )
