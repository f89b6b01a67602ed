"""An area in degrees."""

from __future__ import annotations

from typing import NamedTuple

from ...base.errors import InputError
from ...base.translating import tr


class Extent(NamedTuple):
    west: float
    south: float
    east: float
    north: float

    @classmethod
    def read(cls, text: str) -> Extent:
        try:
            extent = cls(*map(float, text.split(",")))
        except (TypeError, ValueError):
            extent = cls(0, 0, 0, 0)
        if not (-180 <= extent.west < extent.east <= 180 and -90 <= extent.south < extent.north <= 90):
            raise InputError(
                tr(
                    'The extent "{text}" is no area in degrees. Check its CRS, or give west,south,east,north.',
                    text=text,
                )
            )
        return extent

    def holds(self, longitude: float, latitude: float) -> bool:
        return self.west <= longitude <= self.east and self.south <= latitude <= self.north
