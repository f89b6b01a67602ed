"""The street network: streets, their directed segments, and the graph that they form."""

from __future__ import annotations

from functools import cached_property
from typing import Any

import networkx as nx
import numpy as np
import pandas as pd
import shapely

from ..roads.classes import CLASSES, Stopping
from ..roads.conditions import Restriction
from ..roads.sizes import SIZES
from .polylines import Polylines, end_bearings
from .reversals import Reversal, Run, find_reversals
from .street_graph import graph_of
from .turn_rules import TurnRules, turn_rules

COLUMNS = {
    "feature": "The position in the road layer of the feature that the street is a part of.",
    "geometry": "Its line, in metres.",
    "u, v": "The nodes at its start and end.",
    "name, speed_kph": "As in the road layer, unless the class has a speed of its own.",
    "layer_kph": "The speed that the road layer gives, which may split a class.",
    "forward, backward": "Whether the one-way rules let it be driven as it is drawn, and against that.",
    "level, from_level, to_level": "Steps above the ground, along it and at its ends.",
    "road_class": "A key of `CLASSES`.",
    "stopping": "A `Stopping`.",
    "is_footpath, is_closed": "Closed to all but handcarts, or by its direction code.",
    "barrier": "For the short line that stands for a bollard, gate or sign: what stands there.",
    "bans_forward, bans_backward": "Whether trucks are banned in each direction.",
    "width_m, weight_t, height_m, max_len_m, axle_t": "The limits of `SIZES`; infinite where there is none.",
    "restrictions": "A tuple of each further `Restriction`.",
    "sides": "both, one, right, left, or empty for what the settings say.",
    "dead_end, reverse_s": "turn, reverse, tight or empty; and its own time to reverse, or NaN.",
    "is_roundabout": "Whether it is a part of one.",
    "turns_at_start, turns_at_end": "Whether there is a turning circle.",
}
"""Of the table of streets. `read_roads` makes all but the nodes."""


class StreetNetwork:
    """Streets that meet only at their ends.

    Street s has two directed segments: 2s runs as the street is drawn, and 2s + 1 against it. Offsets count from a
    segment's own start. Outside this folder, use the methods below and not that arithmetic. They also take arrays.
    """

    def __init__(
        self, streets: pd.DataFrame, factors: np.ndarray | None = None, banned: frozenset[Run] = frozenset()
    ) -> None:
        self.streets = streets
        self.banned = banned
        self.lines: np.ndarray = streets["geometry"].to_numpy()
        self.tail = streets[["u", "v"]].to_numpy().ravel()
        self.head = streets[["v", "u"]].to_numpy().ravel()
        self.is_legal = streets[["forward", "backward"]].to_numpy().ravel()
        """Whether the one-way rules let each segment be driven."""
        self.length_m = np.repeat(shapely.length(self.lines), 2)
        self.speed_kph = self.by_segment("speed_kph")
        self.factor = np.repeat(np.ones(len(streets)) if factors is None else factors, 2)
        """What barriers multiply each segment's cost by; infinite where they close it."""

    @staticmethod
    def street_of(segment: Any) -> Any:
        return segment >> 1

    @staticmethod
    def is_reversed(segment: Any) -> Any:
        """Tell whether a segment runs against its street as that is drawn."""
        return segment & 1 == 1

    @staticmethod
    def segment_of(street: Any, *, is_reversed: bool = False) -> Any:
        return 2 * street + 1 if is_reversed else 2 * street

    @staticmethod
    def twin_of(segment: Any) -> Any:
        """Return the segment of the same street in the other direction."""
        return segment ^ 1

    def by_segment(self, column: str) -> np.ndarray:
        return np.repeat(self.streets[column].to_numpy(), 2)

    def street_length_m(self, street: Any) -> Any:
        return self.length_m[self.segment_of(street)]

    def start_of(self, segment: Any) -> Any:
        """Return the point at which a segment begins."""
        return shapely.get_point(self.lines[self.street_of(segment)], np.where(self.is_reversed(segment), -1, 0))

    def degree_among(self, counts: np.ndarray) -> np.ndarray:
        """Return how many of some streets meet at each node."""
        return np.bincount(self.tail, np.repeat(counts, 2))

    @cached_property
    def graph(self) -> nx.MultiDiGraph:
        """The legal segments as an OSMnx graph. An edge's key is its segment."""
        return graph_of(self.streets)

    def circuits_among(self, is_open: np.ndarray, *, obeys_one_way: bool = True) -> np.ndarray:
        """Label some segments by the part of the graph that can be driven round on them; -1 for those in none."""
        flags = is_open.tolist()
        graph = nx.DiGraph()
        graph.add_edges_from((u, v) for u, v, segment in self.graph.edges(keys=True) if flags[segment])
        parts = nx.strongly_connected_components if obeys_one_way else nx.weakly_connected_components
        part_of_node = np.full(self.tail.max() + 1, -1)
        for label, nodes in enumerate(parts(graph)):
            part_of_node[list(nodes)] = label
        part = part_of_node[self.tail]
        return np.where(is_open & (part == part_of_node[self.head]), part, -1)

    @cached_property
    def degree(self) -> np.ndarray:
        """How many roads meet at each node. A footpath makes no junction."""
        return self.degree_among(~self.streets["is_footpath"].to_numpy())

    @cached_property
    def is_stoppable(self) -> np.ndarray:
        """By street."""
        return self.streets["stopping"].to_numpy() != Stopping.NEVER

    @cached_property
    def is_main(self) -> np.ndarray:
        """By street."""
        return self.streets["road_class"].isin([name for name, rules in CLASSES.items() if rules.is_main]).to_numpy()

    @cached_property
    def restricted(self) -> dict[Restriction, list[int]]:
        """The segments that each restriction lies on."""
        segments: dict[Restriction, list[int]] = {}
        for street, restrictions in enumerate(self.streets["restrictions"]):
            for restriction in restrictions:
                both = {1: 2 * street, -1: 2 * street + 1}
                segments.setdefault(restriction, []).extend(
                    both[sign] for sign in both if restriction.condition.direction != -sign
                )
        return segments

    @cached_property
    def limited_sizes(self) -> set[str]:
        """The keys of `SIZES` that some street sets a limit to."""
        limited = {name for name, size in SIZES.items() if np.isfinite(self.streets[size.column]).any()}
        return limited | {size for restriction in self.restricted for size, _, _ in restriction.condition.bounds}

    @cached_property
    def bearings(self) -> np.ndarray:
        """The angle at which each segment sets off, anticlockwise from east."""
        return end_bearings(self.lines).ravel()

    @cached_property
    def reversals(self) -> list[Reversal]:
        is_road = self.is_legal & ~self.by_segment("is_footpath")
        return find_reversals(self.tail, self.lines, is_road, self.by_segment("is_roundabout"))

    @cached_property
    def rules(self) -> TurnRules:
        return turn_rules(self.tail, self.banned, self.reversals)

    @cached_property
    def _polylines(self) -> Polylines:
        return Polylines(self.lines)

    def course(self, segment: int, start_m: float, end_m: float) -> np.ndarray:
        """Return the vertices between two offsets on a segment, in driving order."""
        if segment & 1:
            start_m = self.length_m[segment] - start_m
            end_m = self.length_m[segment] - end_m
        return self._polylines.piece(segment >> 1, start_m, end_m)


def by_street(holds: np.ndarray) -> np.ndarray:
    """Tell for each street whether something holds for either of its segments."""
    return holds.reshape(-1, 2).any(axis=1)
