"""The street network: streets, their directed segments, and the graph that they form."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property

import networkx as nx
import numpy as np
import pandas as pd
import shapely

from ..errors import InputError
from ..inputs.layer import Layer
from ..inputs.roads import read_roads
from ..progress import Progress
from ..street_settings import StreetSettings
from .barriers import barrier_factors
from .joining import join_lines
from .polylines import Polylines


class StreetNetwork:
    """Streets that meet only at their ends.

    Street s has two directed segments: 2s runs as the street is drawn, and 2s + 1 against it. So `segment >> 1` is a
    segment's street and `segment ^ 1` its twin. Offsets count from a segment's own start.
    """

    def __init__(self, streets: pd.DataFrame, factors: np.ndarray | None = None) -> None:
        self.streets = streets
        self.lines: np.ndarray = streets["geometry"].to_numpy()
        self.tail = streets[["u", "v"]].to_numpy().ravel()
        self.head = streets[["v", "u"]].to_numpy().ravel()
        self.is_legal = streets[["forward", "backward"]].to_numpy().ravel()
        """Whether the one-way rules let each segment be driven."""
        self.length_m = np.repeat(shapely.length(self.lines), 2)
        self.speed_kph = np.repeat(streets["speed_kph"].to_numpy(), 2)
        self.factor = np.repeat(np.ones(len(streets)) if factors is None else factors, 2)
        """What barriers multiply each segment's cost by; infinite where they close it."""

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

    def graph(self, is_open: np.ndarray | None = None) -> nx.MultiDiGraph:
        """Return the legal segments, or those given, in OSMnx's conventions. An edge's `segment` is its number."""
        graph = nx.MultiDiGraph(simplified=True)
        courses = np.column_stack([self.lines, shapely.reverse(self.lines)]).ravel()
        starts = shapely.get_coordinates(shapely.get_point(courses, 0)).tolist()
        graph.add_nodes_from((node, {"x": x, "y": y}) for node, (x, y) in zip(self.tail.tolist(), starts, strict=True))
        segments = np.flatnonzero(self.is_legal if is_open is None else is_open)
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


def build_network(
    roads: Layer,
    settings: StreetSettings,
    progress: Progress,
    *,
    barriers: Sequence[Layer] = (),
    factor_field: str = "",
) -> StreetNetwork:
    """Return the network of a road layer in metres."""
    streets = join_lines(
        read_roads(roads, settings, progress),
        tolerance_m=settings.join_tolerance,
        join_crossings=settings.join_crossings,
        progress=progress,
    )
    if streets.empty:
        raise InputError(
            f'Every line of layer "{roads.name}" is shorter than {settings.title("join_tolerance")}. '
            "Check the layer's CRS."
        )
    return StreetNetwork(streets, barrier_factors(streets["geometry"].to_numpy(), barriers, factor_field, progress))
