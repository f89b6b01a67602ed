"""An instance's travel tables: whole if that is small enough, and else worked out as they are asked for."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from itertools import pairwise
from typing import Any

import numpy as np

from ..base.progress import Progress
from ..routing.on_demand import OnDemand, are_facilities
from ..routing.problem import UNREACHABLE, Matrix
from ..streets.network.dijkstra import Rows
from ..streets.network.shortest_paths import PathFinder
from ..streets.network.streets import StreetNetwork
from .service_area import ServiceArea
from .tasks import ServiceArc

RUN_ON_BONUS_M = 1e-3
"""Taken off the drive from a stretch to the next on its street, so that of equal plans the one in street order wins."""


def _empty(*shape: int) -> Rows:
    return Rows(*(np.empty(shape, dtype=np.float32) for _ in Rows._fields))


class TravelMatrix:
    """A `TravelSource` for an instance's places, which are its facilities and then its arcs."""

    def __init__(
        self, service_area: ServiceArea, path_finders: Sequence[PathFinder], arcs: Mapping[int, ServiceArc]
    ) -> None:
        self._path_finders = path_finders
        self._arcs = arcs
        self._facility_count = len(service_area.facilities)
        self._profiles = service_area.fleet.profiles
        self._homes = service_area.homes
        self.shape = (len(path_finders), *[self._facility_count + len(arcs)] * 2)
        self._links: dict[tuple[int, int, int], list[float]] = {}
        self._from_facilities = self._to_facilities = _empty(0)

    def whole(self, progress: Progress) -> list[Matrix]:
        """Return the three tables over all pairs of places."""
        tables = _empty(*self.shape)
        for profile, path_finder in enumerate(self._path_finders):
            share = progress.part(profile / self.shape[0], (profile + 1) / self.shape[0])
            path_finder.fill(Rows(*(table[profile] for table in tables)), share)
        self._lead_home(tables)
        self._favour_street_order(tables.cost, range(self.shape[0]), range(self.shape[1]))
        return [Matrix(*travel) for travel in zip(tables, self._within(), strict=True)]

    def on_demand(self, progress: Progress) -> list[Matrix]:
        """Return three tables that hold only the travel from and to the facilities."""
        facilities = range(self._facility_count)
        self._from_facilities, self._to_facilities = (
            _empty(self.shape[0], len(facilities), self.shape[1]) for _ in range(2)
        )
        for profile, path_finder in enumerate(self._path_finders):
            path_finder.fill(Rows(*(table[profile] for table in self._from_facilities)), progress, facilities)
            path_finder.mirrored().fill(Rows(*(table[profile] for table in self._to_facilities)), progress, facilities)
        self._lead_home(self._from_facilities)
        return [Matrix(OnDemand(self, measure), within) for measure, within in enumerate(self._within())]

    def cut(
        self, profiles: Sequence[int], places: Sequence[int], measures: int, progress: Progress
    ) -> Sequence[np.ndarray]:
        tables = _empty(len(profiles), len(places), len(places))[:measures]
        index = np.array(places)
        count = int((index < self._facility_count).sum())
        # The search from an arc ends when it has met the other arcs, however far the facilities are.
        stand_ins = np.where(index < self._facility_count, index[-1], index)
        for row, profile in enumerate(profiles):
            from_arcs = [table[row, count:] for table in tables]
            self._path_finders[profile].fill(from_arcs, progress, index[count:], stand_ins)
            for table, outward, inward in zip(tables, self._from_facilities, self._to_facilities, strict=False):
                table[row, :, :count] = inward[profile, index[:count]][:, index].T
                table[row, :count] = outward[profile, index[:count]][:, index]
        self._favour_street_order(tables[0], profiles, places)
        return tables

    def item(self, measure: int, profile: int, origin: Any, target: Any) -> Any:
        if are_facilities(origin, self._facility_count):
            return self._from_facilities[measure][profile, origin, target]
        if are_facilities(target, self._facility_count):
            return self._to_facilities[measure][profile, target, origin]
        if (profile, origin, target) not in self._links:
            self._links[profile, origin, target] = self._path_finders[profile].link(origin, target)
        return self._links[profile, origin, target][measure]

    def _within(self) -> Rows:
        within = Rows(*np.zeros((len(Rows._fields), *self.shape[:2])))
        places = np.array(list(self._arcs), dtype=int)
        segments = np.array([arc.segment for arc in self._arcs.values()], dtype=int)
        lengths_m = np.array([arc.end_m - arc.start_m for arc in self._arcs.values()])
        work_s = np.array([arc.work_s for arc in self._arcs.values()])
        for profile, (path_finder, driving) in enumerate(zip(self._path_finders, self._profiles, strict=True)):
            driven = path_finder.graph.segments[segments]
            slower_s = np.maximum(work_s - lengths_m * driven["duration_s_per_m"], 0.0)
            within.cost[profile, places] = lengths_m * driven["cost_per_m"] + slower_s * driving.cost_per_s
            within.duration_s[profile, places] = lengths_m * driven["duration_s_per_m"] + slower_s
            within.distance_m[profile, places] = lengths_m
        return within

    def _lead_home(self, tables: Rows) -> None:
        """Let no task follow a home, in tables whose first rows are the facilities'."""
        for table in tables:
            table[:, list(self._homes), self._facility_count :] = UNREACHABLE

    def _favour_street_order(self, cost: np.ndarray, profiles: Sequence[int], places: Sequence[int]) -> None:
        bonuses = np.float32(
            [RUN_ON_BONUS_M * self._path_finders[p].graph.segments["cost_per_m"].max() for p in profiles]
        )
        arcs = sorted((self._arcs[place].segment, place, at) for at, place in enumerate(places) if place in self._arcs)
        for (segment, _, before), (next_segment, _, after) in pairwise(arcs):
            if segment == next_segment:
                link = (after, before) if StreetNetwork.is_reversed(segment) else (before, after)
                cost[:, link[0], link[1]] -= bonuses
