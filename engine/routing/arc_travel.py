"""The travel between the places of an arc routing file."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import dijkstra

from ..base.jit.threads import in_batches
from ..base.progress import Progress
from .arc_runs import Link
from .on_demand import are_facilities
from .problem import UNREACHABLE

ORIGINS_PER_BATCH = 64
NEAR_LINKS = 10
"""The way between two places is first looked for within so many average links."""


class ArcTravel:
    """A `TravelSource` whose measures are all one: the cost from a place's last node to another's first.

    Of two edges between the same nodes only the last is driven without serving, as in the published values. Of two
    links of a mixed network it is the cheaper.
    """

    def __init__(self, links: list[Link], ends: np.ndarray, facility_count: int) -> None:
        is_mixed = any(link.is_one_way for link in links)
        costs: dict[tuple[int, int], float] = {}
        for link in sorted(links, key=lambda arc: -arc.driving_cost) if is_mixed else links:
            costs[link.tail, link.head] = link.driving_cost
            if not link.is_one_way:
                costs[link.head, link.tail] = link.driving_cost
        nodes, numbers = np.unique(np.r_[np.array(list(costs)), ends], return_inverse=True)
        pairs, ends = np.split(numbers.reshape(-1, 2), [len(costs)])
        self._graph = sparse.csr_matrix((list(costs.values()), tuple(pairs.T)), (len(nodes), len(nodes)), dtype=float)
        self._firsts, self._lasts = ends.T
        self._facility_count, facilities = facility_count, self._firsts[:facility_count]
        self._outward = _costs_from(self._graph, facilities)[:, self._firsts]
        self._inward = _costs_from(self._graph.T, facilities)[:, self._lasts]
        self._links: dict[tuple[int, int], float] = {}
        self.shape: tuple[int, ...] = (1, len(ends), len(ends))

    def item(self, measure: int, profile: int, origin: Any, target: Any) -> Any:
        if are_facilities(origin, self._facility_count):
            return self._outward[origin, target]
        if are_facilities(target, self._facility_count):
            return self._inward[target, origin]
        if (nodes := (self._lasts[origin], self._firsts[target])) not in self._links:
            self._links[nodes] = self._link(*nodes)
        return self._links[nodes]

    def cut(
        self, profiles: Sequence[int], places: Sequence[int], measures: int, progress: Progress
    ) -> Sequence[np.ndarray]:
        table = np.empty((1, len(places), len(places)), dtype=np.float32)
        firsts = self._firsts[places]
        origins, origin_of_place = np.unique(self._lasts[places], return_inverse=True)

        def fill(batch: slice) -> None:
            rows = np.flatnonzero((batch.start <= origin_of_place) & (origin_of_place < batch.stop))
            table[0, rows] = _costs_from(self._graph, origins[batch])[:, firsts][origin_of_place[rows] - batch.start]

        in_batches(fill, len(origins), ORIGINS_PER_BATCH, progress)
        return [table] * measures

    def positions(self) -> np.ndarray:
        """Lay the places out in a plane, by how much nearer each is to one than to the other of two pairs of poles."""

        def from_pole(place: Any) -> np.ndarray:
            costs = _costs_from(self._graph, self._firsts[place])[self._firsts]
            return np.where(costs < UNREACHABLE, costs, 0.0)

        west = from_pole(from_pole(0).argmax())
        east = from_pole(west.argmax())
        north = from_pole(np.minimum(west, east).argmax())
        south = from_pole(np.minimum.reduce([west, east, north]).argmax())
        return np.column_stack([west - east, south - north])

    def _link(self, origin: int, target: int) -> float:
        if origin == target:
            return 0.0
        near = _costs_from(self._graph, origin, NEAR_LINKS * self._graph.data.mean())[target]
        return near if near < UNREACHABLE else _costs_from(self._graph, origin)[target]


def _costs_from(graph: Any, nodes: Any, limit: float = np.inf) -> np.ndarray:
    return np.minimum(dijkstra(graph, indices=nodes, limit=limit), UNREACHABLE).astype(np.float32)
