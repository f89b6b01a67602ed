"""Name the streets that meet at a spot on a route."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np
import pandas as pd
import shapely

from ...streets.roads.reading import name_field_of
from ...tables.inputs.layer import Layer

REACH_M = 2.0


class Junctions:
    """They come from the roads. Without those, only the streets that some route drives are known."""

    def __init__(self, layers: Mapping[str, Layer], name_field: str, legs: pd.DataFrame) -> None:
        self.has_roads = "roads" in layers
        self.name_field = name_field_of(layers["roads"], name_field) if self.has_roads else ""
        if self.has_roads:
            self.lines, self.names = layers["roads"].shapes, layers["roads"].texts(self.name_field).to_numpy()
        else:
            self.lines = legs["geometry"].to_numpy()
            self.names = legs["street"].to_numpy()
        self._tree = shapely.STRtree(self.lines)

    def within(self, area: shapely.Geometry) -> np.ndarray:
        """Return the rows of the lines that enter an area."""
        return np.sort(self._tree.query(area, "intersects"))

    def cross_streets(self, spot: shapely.Point, street: str) -> list[str]:
        names = self.names[self.within(spot.buffer(REACH_M, quad_segs=2))]
        return [name for name in dict.fromkeys(names) if name and name != street]

    def ways_out(self, spot: shapely.Point) -> int:
        """Return 1 at a dead end, 2 along a street, and more at a junction; 0 if the roads do not say."""
        if not self.has_roads:
            return 0
        rim = spot.buffer(REACH_M, quad_segs=2).exterior
        crossings = shapely.get_coordinates(shapely.intersection(self.lines[self.within(rim)], rim))
        return len(np.unique(crossings.round(1), axis=0))
