"""The street network: streets, their directed segments, and the graph that they form."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property
from typing import Any

import networkx as nx
import numpy as np
import pandas as pd
import shapely

from ..declarations.street_settings import StreetSettings
from ..errors import InputError
from ..inputs.ban_table import read_bans, road_ids
from ..inputs.layer import Layer
from ..inputs.osm_tags import is_from_osm, with_picked_fields
from ..inputs.roads import read_roads
from ..progress import Progress
from ..wording import counted, some_of
from .barriers import barrier_factors
from .noding import join_lines
from .polylines import Polylines
from .turn_bans import TurnRules, turn_rules, with_copies


class StreetNetwork:
    """Streets that meet only at their ends.

    Street s has two directed segments: 2s runs as the street is drawn, and 2s + 1 against it. Offsets count from a
    segment's own start. Outside this folder, use the methods below and not that arithmetic. They also take arrays.
    """

    def __init__(
        self, streets: pd.DataFrame, factors: np.ndarray | None = None, rules: TurnRules | None = None
    ) -> None:
        self.rules = rules or TurnRules([], {})
        original = np.r_[np.arange(len(streets)), np.array(self.rules.copied, dtype=int) >> 1]
        self.original = (2 * original[:, None] + [0, 1]).ravel()
        """The segment that each is a copy of, or else itself."""
        self.is_copy = np.arange(len(original)) >= len(streets)
        """By street: it repeats another, for vehicles on which a turn ban will bind further on."""
        factors = (np.ones(len(streets)) if factors is None else factors)[original]
        self.streets = streets = with_copies(streets, self.rules.copied)
        self.lines: np.ndarray = streets["geometry"].to_numpy()
        self.tail = streets[["u", "v"]].to_numpy().ravel()
        self.head = streets[["v", "u"]].to_numpy().ravel()
        self.is_legal = streets[["forward", "backward"]].to_numpy().ravel()
        """Whether the one-way rules let each segment be driven."""
        self.length_m = np.repeat(shapely.length(self.lines), 2)
        self.speed_kph = np.repeat(streets["speed_kph"].to_numpy(), 2)
        self.factor = np.repeat(factors, 2)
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

    def street_length_m(self, street: Any) -> Any:
        return self.length_m[self.segment_of(street)]

    def start_of(self, segment: Any) -> Any:
        """Return the point at which a segment begins."""
        return shapely.get_point(self.lines[self.street_of(segment)], np.where(self.is_reversed(segment), -1, 0))

    @cached_property
    def degree(self) -> np.ndarray:
        """How many roads meet at each node. A footpath makes no junction."""
        is_road = ~(self.is_copy | self.streets["is_footpath"].to_numpy())
        return np.bincount(self.tail, np.repeat(is_road, 2))

    @cached_property
    def bearings(self) -> np.ndarray:
        """The angle at which each segment sets off, anticlockwise from east, taken over its first metres."""
        starts, ends = (shapely.get_coordinates(shapely.get_point(self.lines, end)) for end in (0, -1))
        ahead, behind = (
            shapely.get_coordinates(shapely.line_interpolate_point(self.lines, step_m)) for step_m in (10, -10)
        )
        steps = np.stack([ahead - starts, behind - ends], axis=1).reshape(-1, 2)
        return np.arctan2(steps[:, 1], steps[:, 0])

    @cached_property
    def _polylines(self) -> Polylines:
        return Polylines(self.lines)

    def course(self, segment: int, start_m: float, end_m: float) -> np.ndarray:
        """Return the vertices between two offsets on a segment, in driving order."""
        if segment & 1:
            start_m, end_m = self.length_m[segment] - start_m, self.length_m[segment] - end_m
        return self._polylines.piece(segment >> 1, start_m, end_m)

    def graph(self) -> nx.MultiDiGraph:
        """Return the legal segments in OSMnx's conventions. An edge's `segment` is its number."""
        graph = nx.MultiDiGraph(simplified=True)
        courses = np.column_stack([self.lines, shapely.reverse(self.lines)]).ravel()
        starts = shapely.get_coordinates(shapely.get_point(courses, 0)).tolist()
        graph.add_nodes_from((node, {"x": x, "y": y}) for node, (x, y) in zip(self.tail.tolist(), starts, strict=True))
        segments = np.flatnonzero(self.is_legal & np.repeat(~self.is_copy, 2))
        attributes = {
            "segment": segments,
            "geometry": courses[segments],
            "name": self.streets["name"].to_numpy()[segments >> 1],
            "oneway": ~self.is_legal[segments ^ 1],
            "reversed": segments & 1 == 1,
            "length": self.length_m[segments],
            "speed_kph": self.speed_kph[segments],
            "travel_time": 3.6 * self.length_m[segments] / self.speed_kph[segments],
        }
        rows = zip(*(values.tolist() for values in attributes.values()), strict=True)
        for u, v, row in zip(self.tail[segments].tolist(), self.head[segments].tolist(), rows, strict=True):
            graph.add_edge(u, v, **dict(zip(attributes, row, strict=True)))
        return graph


def by_street(holds: np.ndarray) -> np.ndarray:
    """Tell for each street whether something holds for either of its segments."""
    return holds.reshape(-1, 2).any(axis=1)


def build_network(
    roads: Layer,
    settings: StreetSettings,
    progress: Progress,
    *,
    barriers: Sequence[Layer] = (),
    factor_field: str = "",
    turn_bans: Layer | None = None,
) -> StreetNetwork:
    """Return the network of a road layer in metres."""
    roads, settings = with_picked_fields(roads, settings, progress)
    streets = streets_of(roads, read_roads(roads, settings, progress), settings, progress)
    factors = barrier_factors(streets["geometry"].to_numpy(), barriers, factor_field, progress)
    return StreetNetwork(streets, factors, rules_of(streets, roads, turn_bans, settings, progress))


def streets_of(roads: Layer, lines: pd.DataFrame, settings: StreetSettings, progress: Progress) -> pd.DataFrame:
    """Return the lines that were read from a layer, joined into streets."""
    streets = join_lines(
        # Of two lines with one course the first is kept, which should be the road.
        lines.sort_values("is_footpath", kind="stable", ignore_index=True),
        tolerance_m=settings.join_tolerance,
        join_crossings=settings.join_crossings,
        loose_ends_only=is_from_osm(roads, settings),
        progress=progress,
    )
    if streets.empty:
        raise InputError(
            f'Every line of layer "{roads.name}" is shorter than {settings.title("join_tolerance")}. '
            "Check the layer's CRS."
        )
    return streets


def rules_of(
    streets: pd.DataFrame, roads: Layer, table: Layer | None, settings: StreetSettings, progress: Progress
) -> TurnRules | None:
    """Return the rules of a table of turn bans, and warn of the rows that fit no turn."""
    if table is None or not (bans := read_bans(table)):
        return None
    ids = road_ids(roads, settings.road_id_field)
    rules, unmatched = turn_rules(streets.assign(road=ids[streets["feature"]]), bans)
    if len(unmatched) == len(bans) and set(ids).isdisjoint(road for ban in bans for road in ban.roads):
        raise InputError(
            f'No road that table "{table.name}" names is in layer "{roads.name}". '
            f"Choose the field with those IDs under {settings.title('road_id_field')}."
        )
    progress.note(f"Obeying {counted(len(bans) - len(unmatched), 'turn ban')}.")
    if unmatched:
        progress.warn(
            f'These rows of table "{table.name}" name roads that are missing or do not meet, and do nothing: '
            f"{some_of(ban.row for ban in unmatched)}."
        )
    return rules
